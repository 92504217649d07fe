package liststore

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
)

// keptFor is how long a replaced list stays on disk, for a run that began with it.
const keptFor = 14 * 24 * time.Hour

// ErrChanged means that another update was committed since the store was opened.
var ErrChanged = errors.New("the EU trust store changed during the update")

// A Verified list is one to be stored.
type Verified struct{ Signed, Canonical []byte }

// Commit gives the store a new index, and the lists that it lacks for that. The lists are whole before
// the index names them, and the index is replaced in one step. So a store is whole at every moment, and readers need no lock.
func (s *Store) Commit(ctx context.Context, index Index, lists []Verified) error {
	if err := os.MkdirAll(filepath.Join(s.Folder, listsFolder), 0o777); err != nil {
		return err
	}
	unlock, err := lock(ctx, filepath.Join(s.Folder, "lock"))
	if err != nil {
		return err
	}
	defer unlock()
	current, err := readRegular(IndexPath(s.Folder))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if !bytes.Equal(current, s.index) {
		return ErrChanged
	}
	for _, list := range lists {
		hash := HashOf(list.Signed)
		if err := errors.Join(ctx.Err(), replace(s.path(hash, signedExt), list.Signed)); err != nil {
			return err
		}
		_ = replace(s.path(hash, cacheExt), list.Canonical) // A reader makes it if it is absent.
	}
	index.Format = storeFormat
	encoded, err := json.MarshalIndent(index, "", "  ")
	if err != nil {
		return err
	}
	if err := replace(IndexPath(s.Folder), append(encoded, '\n')); err != nil {
		return err
	}
	s.tidy(index)
	return nil
}

// tidy removes old lists, and what a killed update left. What it cannot remove only takes room.
func (s *Store) tidy(index Index) {
	now := time.Now()
	for _, entry := range slices.Concat(s.Lists, index.Lists) {
		if isHash(entry.SHA256) {
			_ = os.Chtimes(s.path(entry.SHA256, signedExt), now, now) // When it was last in use.
		}
	}
	for _, folder := range []string{s.Folder, filepath.Join(s.Folder, listsFolder)} {
		entries, _ := os.ReadDir(folder)
		for _, entry := range entries {
			info, err := entry.Info()
			if err == nil && isLitter(entry.Name(), now.Sub(info.ModTime()), index) {
				_ = os.Remove(filepath.Join(folder, entry.Name()))
			}
		}
	}
}

// isLitter knows only the store's own kinds of name, since the folder may be one that holds other files.
func isLitter(name string, age time.Duration, index Index) bool {
	if strings.HasPrefix(name, atomicfile.TempPrefix) {
		return age > MaxAge
	}
	extension := filepath.Ext(name)
	hash := strings.TrimSuffix(name, extension)
	if !isHash(hash) || slices.ContainsFunc(index.Lists, func(entry Entry) bool { return entry.SHA256 == hash }) {
		return false
	}
	return extension == cacheExt || extension == signedExt && age > keptFor
}

// lock waits until no other process commits. The system ends a lock with its process, so none is ever stale.
func lock(ctx context.Context, path string) (unlock func(), err error) {
	const patience = time.Minute
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	unlock = func() { _ = file.Close() }
	ctx, cancel := context.WithTimeoutCause(ctx, patience, errors.New("another update has held it for a minute"))
	defer cancel()
	for err == nil {
		var locked bool
		locked, err = tryLock(file)
		if locked {
			return unlock, nil
		}
		select {
		case <-ctx.Done():
			err = context.Cause(ctx)
		case <-time.After(20 * time.Millisecond):
		}
	}
	unlock()
	return nil, fmt.Errorf("cannot lock %s: %w", path, err)
}
