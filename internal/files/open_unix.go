//go:build unix

package files

import (
	"errors"
	"io/fs"
	"os"
	"syscall"
)

// Open is like os.Open, but does not try to make the file pollable. That costs four system calls, and fails
// for a regular file. As a result, closing a pipe does not end a read that waits on it.
func Open(path string) (*os.File, error) {
	for {
		descriptor, err := syscall.Open(path, syscall.O_RDONLY|syscall.O_CLOEXEC, 0)
		if err == nil {
			return os.NewFile(uintptr(descriptor), path), nil
		}
		if !errors.Is(err, syscall.EINTR) {
			return nil, &fs.PathError{Op: "open", Path: path, Err: err}
		}
	}
}
