// Package tree looks paths up in a caller's fs.FS, or else in the operating system.
package tree

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/limits"
)

// A Tree resolves paths. The zero Tree uses the operating system. With an FS, no path leads outside it.
type Tree struct{ FS fs.FS }

func inFS(name string) string { return path.Clean(filepath.ToSlash(name)) }

// Open opens a file for reading.
func (t Tree) Open(name string) (fs.File, error) {
	if t.FS == nil {
		return files.Open(name)
	}
	return t.FS.Open(inFS(name))
}

// Stat follows links.
func (t Tree) Stat(name string) (fs.FileInfo, error) {
	if t.FS == nil {
		return os.Stat(name)
	}
	return fs.Stat(t.FS, inFS(name))
}

// IsRegular reports whether a plain file has the name. Opening anything else may never return.
func (t Tree) IsRegular(name string) bool {
	info, err := t.Stat(name)
	return err == nil && info.Mode().IsRegular()
}

// ReadDir lists a folder, sorted by name.
func (t Tree) ReadDir(name string) ([]fs.DirEntry, error) {
	if t.FS == nil {
		return os.ReadDir(name)
	}
	return fs.ReadDir(t.FS, inFS(name))
}

// ReadFile reads a file within the limit. Its errors name the file.
func (t Tree) ReadFile(name string, limit limits.Limit) ([]byte, error) {
	if t.FS == nil {
		return files.Read(name, limit)
	}
	file, err := t.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	data, err := files.ReadAll(file, limit)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return data, nil
}
