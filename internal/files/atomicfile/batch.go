package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// A Batch writes many small files. Each is synced before it takes its name, but each folder only
// once, by Finish. It is safe for concurrent use, which lets a file system sync many files together.
type Batch struct {
	mu      sync.Mutex
	folders map[string]bool
}

// Create is the package's Create, and makes the file's folders if need be.
func (b *Batch) Create(path string) (*File, error) {
	f, err := Create(path)
	if errors.Is(err, fs.ErrNotExist) {
		return b.createWithFolders(path)
	}
	return f, err
}

// Commit is Replace or, where old is nil, CommitNew with the same last check.
func (b *Batch) Commit(f *File, old fs.FileInfo, check func() error) error {
	b.note(filepath.Dir(f.path))
	return f.name(func(from, to string) error {
		if old != nil {
			return renameOver(from, to, old, check)
		}
		if err := check(); err != nil {
			return objection{error: err}
		}
		return renameNew(from, to)
	})
}

func (b *Batch) createWithFolders(path string) (*File, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return nil, cannotWrite(path, err)
	}
	for folder := filepath.Dir(path); folder != filepath.Dir(folder); folder = filepath.Dir(folder) {
		b.note(filepath.Dir(folder)) // It may have gained a name.
	}
	return Create(path)
}

func (b *Batch) note(folder string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.folders == nil {
		b.folders = map[string]bool{}
	}
	b.folders[folder] = true
}

// Finish makes the names last. Call it once no Commit is running.
func (b *Batch) Finish() {
	for folder := range b.folders {
		syncFolder(folder)
	}
}
