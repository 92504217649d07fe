package unpack

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/files/tree"
)

// A Finder finds the files of packages again by their paths, once the walk has gone by. It keeps the
// last package open. The zero value looks in the operating system. It is not safe for concurrent use.
type Finder struct {
	Files tree.Tree

	open []*Package // each lies in the one before it
}

// TreeOf returns where a path leads, which is good until the next call. That is the Finder's own
// Files unless the path goes through a package that can be opened.
func (f *Finder) TreeOf(name string) tree.Tree {
	files := f.Files
	slashed := filepath.ToSlash(name)
	depth := 0
	for end := 0; ; end += len(mark) {
		next := strings.Index(slashed[end:], mark+"/")
		if next < 0 {
			return files
		}
		end += next
		if p := f.packageAt(depth, files, name[:end]); p != nil {
			files = tree.Tree{FS: p}
			depth++
		}
	}
}

func (f *Finder) packageAt(depth int, files tree.Tree, name string) *Package {
	if depth < len(f.open) && f.open[depth].Root == RootOf(name) {
		return f.open[depth]
	}
	// The limits are those of one walk, and a Finder may come back to a package many times.
	var before allowance
	if depth > 0 {
		before = *f.open[depth-1].left
		defer func() { *f.open[depth-1].left = before }()
	}
	p, err := Open(files, name)
	if err != nil {
		return nil
	}
	f.closeFrom(depth)
	f.open = append(f.open, p)
	return p
}

func (f *Finder) closeFrom(depth int) {
	for _, p := range slices.Backward(f.open[depth:]) {
		p.Close()
	}
	f.open = f.open[:depth]
}

// Close releases what is open.
func (f *Finder) Close() { f.closeFrom(0) }
