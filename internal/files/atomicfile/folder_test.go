package atomicfile

import (
	"errors"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"testing/synctest"
)

func TestLatecomersShareTheNextSyncOfAFolder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		disk := make(chan struct{})
		queue := newSyncQueue(func(string) { <-disk })
		var returned atomic.Int32
		for range 5 {
			go func() {
				queue.await("scans")
				returned.Add(1)
			}()
			synctest.Wait()
		}
		for _, want := range []int32{1, 5} {
			disk <- struct{}{}
			synctest.Wait()
			if returned.Load() != want {
				t.Errorf("%d had returned, not %d", returned.Load(), want)
			}
		}
		if len(queue.running)+len(queue.next) > 0 {
			t.Error("the queue keeps a folder that is done")
		}
	})
}

func TestAnObjectionLeavesTheOldFile(t *testing.T) {
	folder := t.TempDir()
	path := filepath.Join(folder, "scan.png")
	if err := Write(path, []byte("old")); err != nil {
		t.Fatal(err)
	}
	f, err := Create(path)
	if err != nil {
		t.Fatal(err)
	}
	objection := errors.New("it changed")
	err = f.Replace(statOf(t, path), func() error { return objection })
	kept, _ := os.ReadFile(path)
	names, _ := os.ReadDir(folder)
	if !errors.Is(err, objection) || string(kept) != "old" || len(names) != 1 {
		t.Errorf("got %v, with %q among %v", err, kept, names)
	}
}
