package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"time"
)

// ErrChanged means that the file to be replaced is no longer the one that the writer read.
var ErrChanged = errors.New("another run or program changed it in the meantime")

var errLocked = errors.New("another run or program keeps it locked")

// lockWait is far longer than a writer of ours holds a lock, which is for one check and one rename.
var lockWait = 30 * time.Second

// Replace is Commit for a file that was made from the one that it replaces. Old is that file, as
// os.Stat gave it before it was read. Of several writers that began from it, one succeeds and the
// others get ErrChanged. Check may object too. It is asked last, after the wait for the disk.
func (f *File) Replace(old fs.FileInfo, check func() error) error {
	return f.commit(func(from, to string) error { return renameOver(from, to, old, check) })
}

// An objection is the error of a caller's check, which is returned in its own words.
type objection struct{ error }

// renameOver holds a lock from the comparison to the rename, so that no writer can come between them.
func renameOver(from, to string, old fs.FileInfo, check func() error) error {
	unlock, err := lock(to)
	if err != nil {
		return err
	}
	defer unlock()
	now, err := os.Stat(to)
	if err != nil || !os.SameFile(now, old) || now.Size() != old.Size() || !now.ModTime().Equal(old.ModTime()) {
		return ErrChanged
	}
	if err := check(); err != nil {
		return objection{error: err}
	}
	return os.Rename(from, to)
}

// lock waits for other writers of the file. The system frees the lock of a writer that is killed.
func lock(path string) (unlock func(), err error) {
	for end := time.Now().Add(lockWait); time.Now().Before(end); time.Sleep(5 * time.Millisecond) {
		unlock, busy := tryLock(path)
		if !busy {
			return unlock, nil
		}
	}
	return nil, errLocked
}
