package preserve

import (
	"context"
	"fmt"
	"hash/crc32"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/verify"
)

// manyTokens is where a record or a file begins to be validated before the record is written. The
// limits count a file, its sidecars and all their records together, so a record alone cannot tell.
const manyTokens = 32

func countTimestamps(signatures []policy.Signature) (count int) {
	for _, s := range signatures {
		count += len(s.Timestamps) + countTimestamps(s.CounterSignatures)
		for _, record := range s.EvidenceRecords {
			count += len(record.Timestamps)
		}
	}
	return count
}

// takeTurn keeps a file and its sidecars from being checked at once, each against the other's old
// record. It also holds the number of validations to Jobs.
func (r *run) takeTurn(file string) (done func()) {
	stem := pairing.Stem(file)
	turn := &r.turns[crc32.ChecksumIEEE([]byte(stem))%uint32(len(r.turns))]
	turn.Lock()
	return turn.Unlock
}

// checkLimits refuses the new record, which lies at draft, if it takes its file past a limit. The
// record of a sidecar counts for the sidecar's content too.
func (r *run) checkLimits(ctx context.Context, it *item, draft string, token *tsa.Token) error {
	v, err := r.Open(r.timeAfter(token))
	if err != nil {
		return err
	}
	files := []string{it.file}
	if pairing.HasSidecarName(it.file) {
		content, _ := pairing.ContentOf(ctx, tree.Tree{}, it.file) // Where there is none, its path is empty.
		files = slices.DeleteFunc(append(files, content), func(path string) bool { return path == "" })
	}
	for _, file := range files {
		records := recordsOf(file, filepath.Dir(it.record))
		others := slices.DeleteFunc(slices.Clone(records), func(path string) bool { return path == filepath.Clean(it.record) })
		with := v.Verify(ctx, verify.Input{Path: file, Beside: &verify.Beside{Records: append(others, draft), Except: []string{it.record}}})
		if !isRefused(with) {
			continue
		}
		refusedAnyway := isRefused(v.Verify(ctx, verify.Input{Path: file, Beside: &verify.Beside{Records: records}})) // It may be gone.
		if !refusedAnyway {
			why := strings.ReplaceAll(with.Wording.String(), filepath.Base(draft), filepath.Base(it.record))
			return fmt.Errorf("%w: %s", ErrRecordFull, why)
		}
	}
	return ctx.Err()
}

// recordsOf returns the records that the folder holds of the file and of its sidecars.
func recordsOf(file, folder string) (records []string) {
	sidecars, _ := pairing.Sidecars(tree.Tree{}, file, format.SignatureExtensions) // The validation meets any fault.
	for _, path := range append(sidecars, file) {
		record := pairing.RecordPath(path, folder, "")
		if (tree.Tree{}).IsRegular(record) {
			records = append(records, record)
		}
	}
	return records
}

// isRefused reports whether the validator gave the file up, or ran out of steps on it.
func isRefused(found verify.File) bool {
	return found.Verdict == policy.Error || found.Code == msg.PathSearchStopped(msg.Text{}).Code()
}
