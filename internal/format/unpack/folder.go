package unpack

import (
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"time"
)

// A node is a file or a folder in a package, and its own fs.FileInfo.
type node struct {
	name     string
	children map[string]*node // nil for a file
	names    []string         // of the children, sorted

	size    int64
	open    func() (io.ReaderAt, error)
	refusal error // why it is not to be opened
	counted bool  // it is a ZIP, and what it expands to has been spent
}

func newFolder(name string) *node { return &node{name: name, children: map[string]*node{}} }

// add returns the file at a path, and how many of the steps it had to make. The file is nil where it and a folder would have one name.
func (n *node) add(steps []string) (file *node, made int) {
	for i, step := range steps {
		isLast := i == len(steps)-1
		if n.children[step] == nil {
			made++
			n.children[step] = &node{name: step}
			if !isLast {
				n.children[step] = newFolder(step)
			}
		}
		n = n.children[step]
		if n.IsDir() == isLast {
			return nil, made
		}
	}
	return n, made
}

func (n *node) find(steps []string) *node {
	for _, step := range steps {
		if n != nil {
			n = n.children[step]
		}
	}
	return n
}

func (n *node) sort() {
	n.names = slices.Sorted(maps.Keys(n.children))
	for _, child := range n.children {
		child.sort()
	}
}

func (n *node) Name() string { return path.Base(n.name) }
func (n *node) IsDir() bool  { return n.children != nil }
func (n *node) Size() int64  { return n.size }
func (n *node) Sys() any     { return nil }

// ModTime lies long ago, which tells whoever keeps a folder's listing that it holds.
func (n *node) ModTime() time.Time { return time.Unix(0, 0) }

func (n *node) Mode() fs.FileMode {
	if n.IsDir() {
		return fs.ModeDir | 0o500
	}
	return 0o400
}

func (p *Package) find(op, name string) (*node, error) {
	found := p.top
	if rest, isBelow := strings.CutPrefix(name, p.cleaned+"/"); isBelow {
		found = found.find(strings.Split(rest, "/"))
	} else if name != p.cleaned {
		found = nil
	}
	if found == nil {
		return nil, &fs.PathError{Op: op, Path: name, Err: fs.ErrNotExist}
	}
	return found, nil
}

// Stat implements fs.StatFS.
func (p *Package) Stat(name string) (fs.FileInfo, error) {
	found, err := p.find("stat", name)
	if err != nil {
		return nil, err
	}
	return found, nil
}

// Open implements fs.FS. A file can be read in any order.
func (p *Package) Open(name string) (fs.File, error) {
	found, err := p.find("open", name)
	switch {
	case err != nil:
		return nil, err
	case found.IsDir():
		return &openFolder{node: found, unread: found.names}, nil
	case found.refusal != nil:
		return nil, found.refusal
	}
	in, err := found.open()
	if err != nil {
		return nil, err
	}
	return &openFile{SectionReader: io.NewSectionReader(in, 0, found.size), node: found}, nil
}

type openFile struct {
	*io.SectionReader
	node *node
}

func (f *openFile) Stat() (fs.FileInfo, error) { return f.node, nil }
func (f *openFile) Close() error               { return nil }

type openFolder struct {
	node   *node
	unread []string
}

func (f *openFolder) Stat() (fs.FileInfo, error) { return f.node, nil }
func (f *openFolder) Close() error               { return nil }
func (f *openFolder) Read([]byte) (int, error)   { return 0, fs.ErrInvalid }

func (f *openFolder) ReadDir(most int) (entries []fs.DirEntry, err error) {
	if most > 0 && len(f.unread) == 0 {
		return nil, io.EOF
	}
	for len(f.unread) > 0 && (most <= 0 || len(entries) < most) {
		entries = append(entries, fs.FileInfoToDirEntry(f.node.children[f.unread[0]]))
		f.unread = f.unread[1:]
	}
	return entries, nil
}
