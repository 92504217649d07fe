package preserve

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"syscall"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/sign/internal/hashtree"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// writers is how many records wait for the disk at once, so that the file system commits them together.
const writers = 32

// write gives the evidence its records before any file that relies on it.
func (r *run) write(ctx context.Context, items []*item, trees map[pkix.Digest]*hashtree.Stamped) error {
	firstFile := slices.IndexFunc(items, func(it *item) bool { return !it.evidence })
	for _, part := range [][]*item{items[:max(0, firstFile)], items[max(0, firstFile):]} {
		var batch atomicfile.Batch
		err := each(ctx, writers, part, func(it *item) error {
			defer r.advance(true, len(items))
			tree := trees[it.entry.Digest()]
			err := r.writeRecord(ctx, it, tree, &batch)
			switch {
			case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT), errors.Is(err, syscall.EFBIG):
				return err // Every further record would meet it too.
			case err == nil:
				r.settle(it, Result{Written: true, Renewed: it.state == renewal, Token: tree.Token()})
			case isRenewedAlike(it, err):
				r.settle(it, Result{})
			default:
				r.settle(it, Result{Err: err})
			}
			return nil
		})
		batch.Finish()
		if err != nil {
			return err
		}
	}
	return nil
}

// isRenewedAlike reports whether a run that shares the evidence folder did the item's work first.
// Its timestamp renewal is no substitute for a new hash tree.
func isRenewedAlike(it *item, err error) bool {
	overtaken := errors.Is(err, fs.ErrExist) || errors.Is(err, atomicfile.ErrChanged)
	if !it.evidence || !overtaken {
		return false
	}
	record, err := readRecord(it.record)
	if err != nil {
		return false
	}
	links := record.Check()
	return it.state == first || it.sum == "" || links[len(links)-1].Digest == it.digest
}

func (r *run) writeRecord(ctx context.Context, it *item, tree *hashtree.Stamped, batch *atomicfile.Batch) (err error) {
	var old oldRecord
	if it.state == renewal {
		old, err = r.reread(ctx, it)
		if err != nil {
			return err
		}
	}
	encoded, err := tree.Record(it.entry, old.Record)
	if errors.Is(err, hashtree.ErrRecordChanged) {
		return errRecordChanged(it)
	} else if err != nil {
		return err
	}
	file, err := batch.Create(it.record)
	if err != nil {
		return err
	}
	defer file.Discard()
	tokens, err := store(it, file, encoded, tree.Token())
	if err != nil {
		return err
	}
	if !it.evidence && (it.manyTokens || tokens >= manyTokens) {
		defer r.takeTurn(it.file)()
		if err := r.checkLimits(ctx, it, file.Name(), tree.Token()); err != nil {
			return err
		}
	}
	if err := batch.Commit(file, old.info, it.checkUnchanged); err != nil {
		return err
	}
	r.countCost(old.largeBytes, file.NotKept)
	return nil
}

func (it *item) checkUnchanged() error {
	if it.sum == "" {
		return nil
	}
	return it.version.check(it.file)
}

func (r *run) countCost(largeBytes int, notKept []string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if largeBytes > 0 {
		r.totals.LargeRecords++
		r.totals.LargeBytes += largeBytes
	}
	for _, attribute := range notKept {
		if !slices.Contains(r.totals.NotKept, attribute) {
			r.totals.NotKept = append(r.totals.NotKept, attribute)
		}
	}
}

// An oldRecord is one that is being renewed, with the validation data of its last token.
type oldRecord struct {
	*ers.Record
	info       fs.FileInfo // from before it was read
	largeBytes int         // of the large statuses that were added
}

func errRecordChanged(it *item) error {
	return fmt.Errorf("cannot write %s: %w", it.record, atomicfile.ErrChanged)
}

// reread returns the record that the item's entry was made from, unless that has changed.
func (r *run) reread(ctx context.Context, it *item) (oldRecord, error) {
	info, err := os.Stat(it.record)
	if err != nil {
		return oldRecord{}, err
	}
	record, err := readRecord(it.record)
	if err != nil {
		return oldRecord{}, err
	}
	links := record.Check()
	last := links[len(links)-1].Token
	if last == nil || !r.wasExamined(last) {
		return oldRecord{}, errRecordChanged(it)
	}
	examined, err := r.examineLast(ctx, last)
	if err != nil {
		return oldRecord{}, err
	}
	record, err = hashtree.WithValidationData(record, examined.embedded)
	return oldRecord{Record: record, info: info, largeBytes: largeBytes(examined.embedded)}, err
}

// store writes a record and reads it back. It returns the number of its tokens.
func store(it *item, file *atomicfile.File, encoded []byte, token *tsa.Token) (int, error) {
	if _, err := file.Write(encoded); err != nil {
		return 0, err
	}
	stored := make([]byte, len(encoded))
	if _, err := file.ReadAt(stored, 0); err != nil {
		return 0, fmt.Errorf("its new record cannot be read back: %w", err)
	}
	record, err := ers.Parse(stored)
	if limits.Exceeded(err) {
		return 0, fmt.Errorf("%w: %w", ErrRecordFull, err)
	}
	var links []ers.Link
	if err == nil {
		links, err = checkStored(it, record, token)
	}
	if err != nil {
		return 0, fmt.Errorf("its new record is not sound: %w", err)
	}
	return len(links), nil
}

// checkStored reads a record as a validator will: each tree must lead to its token, the newest must
// hold what was hashed, and it must end in the token that was validated.
func checkStored(it *item, record *ers.Record, token *tsa.Token) ([]ers.Link, error) {
	var objects []ers.Object
	if it.sum != "" {
		objects = append(objects, sums{it.entry.Digest(): []byte(it.sum)})
	}
	links := record.Check(objects...)
	last := links[len(links)-1]
	if last.Err != nil {
		return nil, last.Err
	}
	for _, link := range links {
		if link.Err != nil && !errors.Is(link.Err, cades.ErrNoContent) && !errors.Is(link.Err, errNotHashed) {
			return nil, link.Err
		}
	}
	if !bytes.Equal(cades.Wrap(last.Token.Data.Raw), cades.Wrap(token.Data.Raw)) {
		return nil, errors.New("it does not end in the new timestamp")
	}
	return links, nil
}
