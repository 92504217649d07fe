// Package scratch keeps track of temporary files and folders, so that a program which has to end
// in the middle of its work can remove them first.
package scratch

import (
	"os"
	"sync"
)

var (
	mu    sync.Mutex
	paths = map[string]struct{}{}
)

// Track notes a temporary file or folder that was just made.
func Track(path string) {
	mu.Lock()
	defer mu.Unlock()
	paths[path] = struct{}{}
}

// Remove deletes a tracked path, if it is still there. Where that fails, it stays tracked.
func Remove(path string) error {
	err := os.RemoveAll(path)
	if err == nil {
		Forget(path)
	}
	return err
}

// Forget stops tracking a path that was renamed.
func Forget(path string) {
	mu.Lock()
	defer mu.Unlock()
	delete(paths, path)
}

// RemoveAll deletes every tracked path that it can.
func RemoveAll() {
	mu.Lock()
	defer mu.Unlock()
	for path := range paths {
		_ = os.RemoveAll(path) // The program is about to end.
	}
}
