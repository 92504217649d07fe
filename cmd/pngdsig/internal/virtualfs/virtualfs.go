// Package virtualfs makes a file system of files that were handed over: uploads, or the entries of an archive.
package virtualfs

import (
	"fmt"
	"io"
	"io/fs"
	"maps"
	"path"
	"slices"
	"strings"
	"time"
)

// Files is a file system of what a user handed over, and of nothing else. The zero value is empty.
type Files struct{ top node }

// Add enters a file, and returns its path. The name is only a label: what would lead out of a folder
// is dropped from it, and a name that is taken gets a number.
func (f *Files) Add(name string, data *io.SectionReader) string {
	steps := strings.FieldsFunc(strings.ToValidUTF8(name, "\uFFFD"), func(c rune) bool { return c == '/' || c == '\\' })
	steps = slices.DeleteFunc(steps, func(step string) bool { return step == "." || step == ".." })
	if len(steps) == 0 || len(steps) == 1 && steps[0] == "-" { // A run takes - for standard input.
		steps = []string{"unnamed"}
	}
	at := &f.top
	for i, step := range steps {
		at = at.child(step, i < len(steps)-1)
		steps[i] = at.name
	}
	at.data = data
	return strings.Join(steps, "/")
}

// Section returns the bytes of the file at a path that Add gave.
func (f *Files) Section(name string) *io.SectionReader { return f.find(name).data }

func (f *Files) find(name string) *node {
	at := &f.top
	for step := range strings.SplitSeq(name, "/") {
		if name != "." && at != nil {
			at = at.children[step]
		}
	}
	return at
}

// Open implements fs.FS.
func (f *Files) Open(name string) (fs.File, error) {
	at := f.find(name)
	switch {
	case at == nil:
		return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
	case !at.IsDir():
		return openFile{SectionReader: io.NewSectionReader(at.data, 0, at.Size()), node: at}, nil
	}
	return &openFolder{node: at, unread: slices.Sorted(maps.Keys(at.children))}, nil
}

// Stat implements fs.StatFS. Unlike Open, it does not list a folder.
func (f *Files) Stat(name string) (fs.FileInfo, error) {
	at := f.find(name)
	if at == nil {
		return nil, &fs.PathError{Op: "stat", Path: name, Err: fs.ErrNotExist}
	}
	return at, nil
}

// A node is a file or a folder, and its own fs.FileInfo.
type node struct {
	name     string
	data     *io.SectionReader // nil for a folder
	children map[string]*node
}

// child returns the folder of that name, or else a new node.
func (n *node) child(name string, folder bool) *node {
	free := name
	stem, _, _ := strings.Cut(name, ".")
	for number := 2; n.children[free] != nil; number++ {
		if folder && n.children[free].IsDir() {
			return n.children[free]
		}
		free = fmt.Sprintf("%s (%d)%s", stem, number, name[len(stem):])
	}
	if n.children == nil {
		n.children = map[string]*node{}
	}
	n.children[free] = &node{name: free}
	return n.children[free]
}

func (n *node) Name() string { return path.Base(n.name) }
func (n *node) IsDir() bool  { return n.data == nil }
func (n *node) Sys() any     { return nil }

// ModTime lies long ago, and moves when a folder gains a file. So a listing that was kept can be told to hold.
func (n *node) ModTime() time.Time { return time.Unix(int64(len(n.children)), 0) }

func (n *node) Size() int64 {
	if n.IsDir() {
		return 0
	}
	return n.data.Size()
}

func (n *node) Mode() fs.FileMode {
	if n.IsDir() {
		return fs.ModeDir | 0o500
	}
	return 0o400
}

type openFile struct {
	*io.SectionReader
	node *node
}

func (f openFile) Stat() (fs.FileInfo, error) { return f.node, nil }
func (f openFile) Close() error               { return nil }

type openFolder struct {
	node   *node
	unread []string
}

func (f *openFolder) Stat() (fs.FileInfo, error) { return f.node, nil }
func (f *openFolder) Close() error               { return nil }
func (f *openFolder) Read([]byte) (int, error)   { return 0, fs.ErrInvalid }

func (f *openFolder) ReadDir(most int) ([]fs.DirEntry, error) {
	if most > 0 && len(f.unread) == 0 {
		return nil, io.EOF
	}
	if most <= 0 || most > len(f.unread) {
		most = len(f.unread)
	}
	entries := make([]fs.DirEntry, most)
	for i, name := range f.unread[:most] {
		entries[i] = fs.FileInfoToDirEntry(f.node.children[name])
	}
	f.unread = f.unread[most:]
	return entries, nil
}
