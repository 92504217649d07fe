package preserve

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"syscall"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/sign/internal/hashtree"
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
			err := r.writeRecord(ctx, it, trees[it.entry.Digest()], &batch)
			switch {
			case errors.Is(err, syscall.ENOSPC), errors.Is(err, syscall.EDQUOT), errors.Is(err, syscall.EFBIG):
				return err // Every further record would meet it too.
			case it.evidence && (errors.Is(err, fs.ErrExist) || errors.Is(err, hashtree.ErrRecordChanged)):
				r.settle(it, Result{}) // A run that shares the folder was quicker.
			default:
				r.settle(it, Result{Err: err, Written: err == nil, Renewed: err == nil && it.state == renewal})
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

func (r *run) writeRecord(ctx context.Context, it *item, tree *hashtree.Stamped, batch *atomicfile.Batch) (err error) {
	var old *ers.Record
	if it.state == renewal {
		old, err = r.reread(ctx, it)
		if err != nil {
			return err
		}
	}
	encoded, err := tree.Record(it.entry, old)
	if err != nil {
		return err
	}
	return batch.Write(it.record, encoded, it.state == renewal, func(stored []byte) error {
		if err := checkStored(it, stored, tree.Token()); err != nil {
			return fmt.Errorf("its new record is not sound: %w", err)
		}
		if it.sum == "" {
			return nil
		}
		return it.version.check(it.file)
	})
}

// reread returns the record that the item's entry was made from, unless that has changed.
func (r *run) reread(ctx context.Context, it *item) (*ers.Record, error) {
	record, err := readRecord(it.record)
	if err != nil {
		return nil, err
	}
	links := record.Check()
	last := links[len(links)-1].Token
	if last == nil {
		return nil, hashtree.ErrRecordChanged
	}
	examined, err := r.examineLast(ctx, last)
	if err != nil {
		return nil, err
	}
	return hashtree.WithValidationData(record, examined.items)
}

// checkStored reads a record as a validator will: each tree must lead to its token, the newest must
// hold what was hashed, and it must end in the token that was validated.
func checkStored(it *item, stored, token []byte) error {
	record, err := ers.Parse(stored)
	if err != nil {
		return err
	}
	var objects []ers.Object
	if it.sum != "" {
		objects = append(objects, sums{it.entry.Digest(): []byte(it.sum)})
	}
	links := record.Check(objects...)
	last := links[len(links)-1]
	if last.Err != nil {
		return last.Err
	}
	for _, link := range links {
		if link.Err != nil && !errors.Is(link.Err, cades.ErrNoContent) && !errors.Is(link.Err, errNotHashed) {
			return link.Err
		}
	}
	if !bytes.Equal(cades.Wrap(last.Token.Data.Raw), token) {
		return errors.New("it does not end in the new timestamp")
	}
	return nil
}
