// Package atomicfile writes a file that appears whole or not at all.
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/pngdsig/pngdsig/internal/files/scratch"
)

// TempPrefix begins the name of a file that is still being written, or whose writer was killed.
const TempPrefix = ".pngdsig-"

// A File is written under a temporary name beside its final one. Call Discard, usually by defer,
// whether or not it was committed.
type File struct {
	*os.File
	path      string
	discarded bool

	// NotKept names what could not be taken over from the file that is replaced: its owner, its group
	// or an extended attribute.
	NotKept []string
}

// Create starts a file that will be named path. Where that is a symbolic link its target is
// meant. An existing file's permissions are kept, and on Linux and macOS also its owner, group and
// extended attributes, as far as the user may set them.
func Create(path string) (*File, error) {
	old, err := os.Lstat(path)
	if err == nil {
		if target, err := filepath.EvalSymlinks(path); err == nil {
			path = target
		}
		old, err = os.Stat(path)
	}
	if err == nil && !old.Mode().IsRegular() {
		return nil, fmt.Errorf("cannot write %s: it is not a regular file", path)
	}
	mode := fs.FileMode(0o666)
	if old != nil {
		mode = 0o600 // Nobody else may open it before it has the old file's permissions.
	}
	temporary, err := os.OpenFile(filepath.Join(filepath.Dir(path), TempPrefix+rand.Text()), os.O_RDWR|os.O_CREATE|os.O_EXCL|openFlags, mode)
	if err != nil {
		return nil, cannotWrite(path, err)
	}
	scratch.Track(temporary.Name())
	f := &File{File: temporary, path: path}
	if old != nil {
		f.NotKept = copyAttributes(temporary, path, old)
		if err := temporary.Chmod(old.Mode().Perm()); err != nil {
			f.Discard()
			return nil, cannotWrite(path, err)
		}
	}
	return f, nil
}

// cannotWrite names the file that the user asked for, not the temporary one.
func cannotWrite(path string, err error) error {
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

// Write names, in its errors, the file that was asked for.
func (f *File) Write(p []byte) (int, error) {
	n, err := f.File.Write(p)
	if err != nil {
		err = cannotWrite(f.path, err)
	}
	return n, err
}

// Commit syncs the file and gives it its name, in place of any file that has it.
func (f *File) Commit() error { return f.commit(os.Rename) }

// CommitNew is Commit, but fails with fs.ErrExist where the name is taken.
func (f *File) CommitNew() error { return f.commit(renameNew) }

func linkNew(from, to string) error {
	err := os.Link(from, to)
	if err == nil {
		_ = os.Remove(from) // The file has its name, and no walk takes the other for a document.
		return nil
	}
	if errors.Is(err, fs.ErrExist) {
		return err
	}
	// Some file systems have no hard links.
	if _, err := os.Lstat(to); err == nil {
		return fs.ErrExist
	}
	return os.Rename(from, to)
}

func (f *File) commit(rename func(from, to string) error) error {
	err := f.name(rename)
	f.Discard()
	if err == nil {
		folderSyncs.await(filepath.Dir(f.path))
	}
	return err
}

func (f *File) name(rename func(from, to string) error) error {
	err := f.Sync()
	if err == nil {
		err = f.Close()
	}
	if err == nil {
		err = rename(f.Name(), f.path)
	}
	if objected, ok := errors.AsType[objection](err); ok {
		return objected.error
	}
	if err != nil {
		return cannotWrite(f.path, err)
	}
	scratch.Forget(f.Name())
	f.discarded = true
	return nil
}

// Discard removes the temporary file, if it is still there.
func (f *File) Discard() {
	if f.discarded {
		return
	}
	_ = f.Close()
	f.discarded = scratch.Remove(f.Name()) == nil
}

// Write writes a whole file.
func Write(path string, data []byte) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Discard()
	if _, err := f.Write(data); err != nil {
		return err
	}
	return f.Commit()
}
