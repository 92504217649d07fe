package preserve

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/sign/internal/hashtree"
	"github.com/pngdsig/pngdsig/tsa/ers"
	"github.com/pngdsig/pngdsig/verify"
)

// readRecord refuses what is not a regular file, since opening a pipe would wait for ever.
func readRecord(path string) (*ers.Record, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return nil, fmt.Errorf("its record %s is not a regular file", path)
	}
	data, err := files.Read(path, limits.SignatureBytes)
	if err != nil {
		return nil, err
	}
	if blocks, err := armor.Blocks(data); err == nil && len(blocks) == 1 && !ers.Begins(data) {
		data = blocks[0].DER // It was saved as text.
	}
	record, err := ers.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("its record %s cannot be read: %w", path, err)
	}
	return record, nil
}

// prepareRecorded deals with a file that has a record, and leaves any other unrecorded.
func (r *run) prepareRecorded(ctx context.Context, it *item) error {
	record, err := readRecord(it.record)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	links := record.Check()
	for _, link := range links {
		if link.Err != nil && !errors.Is(link.Err, cades.ErrNoContent) {
			return fmt.Errorf("its record %s is broken: %w", it.record, link.Err)
		}
	}
	last := links[len(links)-1]
	r.noteDigest(last.Digest)
	if _, err := os.Stat(it.file); errors.Is(err, fs.ErrNotExist) {
		it.note().missing = true
	}
	if !r.Renew {
		return r.leave(ctx, it, record)
	}
	examined, err := r.examineLast(ctx, last.Token)
	if err != nil {
		return err
	}
	if !examined.due {
		r.settle(it, Result{})
		return nil
	}
	return r.prepareRenewal(ctx, it, record, examined)
}

func (r *run) noteDigest(digest pkix.Digest) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.strongest = max(r.strongest, slices.Index(Digests, digest))
}

// leave checks that a record which stays as it is still covers its file.
func (r *run) leave(ctx context.Context, it *item, record *ers.Record) error {
	if missing := it.findings != nil; !missing {
		digests := record.Digests() // The newest chain's is last.
		sums, err := it.hash(ctx, digests[len(digests)-1], digests...)
		if err != nil {
			return err
		}
		if err := checkFit(it, record, sums); err != nil {
			return err
		}
	}
	r.settle(it, Result{})
	return nil
}

func checkFit(it *item, record *ers.Record, file sums) error {
	for _, link := range record.Check(file) {
		if errors.Is(link.Err, cades.ErrDigestMismatch) {
			return fmt.Errorf("%w %s", ErrMisfit, it.record)
		} else if link.Err != nil {
			return fmt.Errorf("its record %s: %w", it.record, link.Err)
		}
	}
	return nil
}

func (r *run) prepareRenewal(ctx context.Context, it *item, record *ers.Record, examined *examination) error {
	if err := r.checkOutsideBag(it); err != nil {
		return err
	}
	if examined.lacksStatus != nil && r.StatusRequired {
		return fmt.Errorf("the policy requires a status for the authority of its record: %s", examined.lacksStatus.Message)
	}
	record, err := hashtree.WithValidationData(record, examined.embedded)
	if err != nil {
		return fmt.Errorf("its record %s cannot take the validation data of its last timestamp: %w", it.record, err)
	}
	if r.Digest == "" {
		it.entry, err = hashtree.RenewTimestamp(record)
	} else {
		err = r.prepareHashTree(ctx, it, record)
	}
	if err != nil {
		return err
	}
	if !slices.Contains(Digests, it.entry.Digest()) {
		return fmt.Errorf("%w: %s", ErrOldDigest, it.entry.Digest())
	}
	if fault := examined.fault; fault != nil {
		it.note().today = policy.Outcome{Verdict: examined.verdict, Message: fault.Message, Code: fault.Code, Wording: fault.Wording}
	}
	it.state = renewal
	return nil
}

func (r *run) prepareHashTree(ctx context.Context, it *item, record *ers.Record) error {
	sums, err := it.hash(ctx, r.Digest, record.Digests()...)
	if err != nil {
		return err
	}
	if err := checkFit(it, record, sums); err != nil {
		return err
	}
	// One other hash is as a rule the file's neighbour in the tree, though it may be a second member.
	others := hashtree.Others(record)
	if others > 1 && !r.Force {
		return fmt.Errorf("%w: it lists %d other hashes", ErrGroup, others)
	}
	if others > 0 {
		it.note().leftOut = others
	}
	it.entry, err = hashtree.RenewHashTree(record, r.Digest, sums)
	if err != nil {
		return err
	}
	return r.validate(ctx, it, true)
}

func (r *run) prepareFirst(ctx context.Context, it *item) error {
	if err := r.checkOutsideBag(it); err != nil {
		return err
	}
	digest := cmp.Or(r.Digest, Digests[r.strongest]) // No record is being read meanwhile.
	sums, err := it.hash(ctx, digest)
	if err != nil {
		return err
	}
	it.entry, err = hashtree.First(digest, sums)
	if err != nil {
		return err
	}
	if err := r.validate(ctx, it, false); err != nil {
		return err
	}
	it.state = first
	return nil
}

// hash reads the file, and remembers its version and its sum in the digest of the new tree.
func (it *item) hash(ctx context.Context, digest pkix.Digest, more ...pkix.Digest) (found sums, err error) {
	if it.evidence {
		more = append(more, algo.SHA256)
	}
	found, it.version, err = hashFile(ctx, it.file, append(more, digest)...)
	if err != nil {
		return nil, err
	}
	if it.evidence && !strings.HasPrefix(filepath.Base(it.file), hex.EncodeToString(found[algo.SHA256])) {
		return nil, errMisnamed
	}
	it.digest = digest
	it.sum = string(found[digest])
	return found, nil
}

// validate notes what a record cannot mend, and keeps the evidence that it must date.
func (r *run) validate(ctx context.Context, it *item, recorded bool) error {
	if it.evidence {
		return nil
	}
	v, err := r.today()
	if err != nil {
		return err
	}
	found := v.Verify(ctx, inputOf(it, recorded))
	switch {
	case found.Verdict == policy.Passed, found.Verdict == policy.Unsigned, errors.Is(found.Err, verify.ErrUnknownFormat):
	case found.Verdict == policy.Indeterminate && !r.TrustsSigners: // Nothing could pass.
	default:
		it.note().today = found.Outcome
	}
	it.manyTokens = countTimestamps(found.Signatures)+len(found.Timestamps) >= manyTokens
	r.keep(found.Evidence)
	return nil
}

// inputOf names the record only where it is not beside the file, where the verifier finds it anyway.
func inputOf(it *item, recorded bool) verify.Input {
	input := verify.Input{Path: it.file}
	if recorded && it.record != pairing.RecordPath(it.file, "", "") {
		input.Beside = &verify.Beside{Records: []string{it.record}}
	}
	return input
}
