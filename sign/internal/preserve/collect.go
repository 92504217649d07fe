package preserve

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"iter"
	"os"
	"path/filepath"
)

// collect lists the pairs of a file and its record, each once. Saved evidence among them is set apart, as its folders.
func (r *run) collect(ctx context.Context, pairs iter.Seq2[string, string]) (items []*item, evidenceFolders map[string]bool, err error) {
	here, err := os.Getwd()
	if err != nil {
		return nil, nil, err
	}
	absolute := func(path string) string {
		if filepath.IsAbs(path) {
			return filepath.Clean(path)
		}
		return filepath.Join(here, path)
	}
	evidenceFolders = map[string]bool{}
	owners := map[[sha256.Size]byte]*item{}
	for file, record := range pairs {
		if ctx.Err() != nil {
			break
		}
		it := &item{file: file, record: record}
		key := sha256.Sum256([]byte(absolute(record)))
		owner := owners[key]
		switch {
		case record == "" || absolute(record) == absolute(file):
			r.settle(it, Result{Err: errors.New("its record needs a path of its own")})
		case isSavedEvidence(file):
			evidenceFolders[filepath.Dir(file)] = true
		case owner == nil:
			owners[key] = it
			items = append(items, it)
		case absolute(owner.file) != absolute(file):
			r.settle(it, Result{Err: fmt.Errorf("%s would be its record, and that of %s too", record, owner.file)})
		}
	}
	return items, evidenceFolders, ctx.Err()
}
