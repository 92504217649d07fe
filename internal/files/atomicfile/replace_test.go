package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

func statOf(t *testing.T, path string) fs.FileInfo {
	t.Helper()
	info, err := os.Stat(path)
	if err != nil {
		t.Fatal(err)
	}
	return info
}

func oldFile(t *testing.T) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "scan.png")
	if err := Write(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	return path
}

func replace(path string, old fs.FileInfo, check func() error) error {
	f, err := Create(path)
	if err != nil {
		return err
	}
	defer f.Discard()
	if _, err := f.WriteString("newer"); err != nil {
		return err
	}
	return f.Replace(old, check)
}

func TestOfManyWritersOneReplacesTheFile(t *testing.T) {
	path := oldFile(t)
	old := statOf(t, path)
	dawdle := func() error { // between the comparison and the rename
		time.Sleep(50 * time.Millisecond)
		return nil
	}
	var succeeded atomic.Int32
	var writers sync.WaitGroup
	for range 8 {
		writers.Go(func() {
			if err := replace(path, old, dawdle); err == nil {
				succeeded.Add(1)
			} else if !errors.Is(err, ErrChanged) {
				t.Error(err)
			}
		})
	}
	writers.Wait()
	names, _ := os.ReadDir(filepath.Dir(path))
	if succeeded.Load() != 1 || len(names) != 1 {
		t.Errorf("%d succeeded, and left %v", succeeded.Load(), names)
	}
}

func TestARemovedFileIsNotBroughtBack(t *testing.T) {
	path := oldFile(t)
	old := statOf(t, path)
	if err := os.Remove(path); err != nil {
		t.Fatal(err)
	}
	if err := replace(path, old, func() error { return nil }); !errors.Is(err, ErrChanged) {
		t.Error(err)
	}
}

func TestALockThatIsKeptIsNotAwaitedForEver(t *testing.T) {
	path := oldFile(t)
	unlock, _ := tryLock(path)
	defer unlock()
	defer func(usual time.Duration) { lockWait = usual }(lockWait)
	lockWait = 20 * time.Millisecond
	if err := replace(path, statOf(t, path), func() error { return nil }); !errors.Is(err, errLocked) {
		t.Error(err)
	}
}
