package tree

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// Links says what becomes of a link to a folder. One to a file is always followed.
type Links bool

const (
	// SkipFolderLinks is for trust anchors, so that a link cannot add more of them unnoticed.
	SkipFolderLinks Links = false
	// FollowFolderLinks is for evidence, since a file that is passed over may be a revocation.
	FollowFolderLinks Links = true
)

// EachFile visits the root if it is a file, and otherwise each regular file below it that is not hidden.
// What cannot be examined below the root is visited with its error, and the walk goes on unless visit fails.
func (t Tree) EachFile(root string, links Links, visit func(path string, err error) error) error {
	info, err := t.Stat(root)
	if err != nil || !info.IsDir() {
		return visit(root, nil)
	}
	w := walk{Tree: t, links: links, visit: visit, linked: []fs.FileInfo{info}}
	return w.folder(root)
}

type walk struct {
	Tree
	links  Links
	visit  func(path string, err error) error
	linked []fs.FileInfo // the root, and the folders that links have led to
}

func (w *walk) folder(folder string) error {
	entries, err := w.ReadDir(folder)
	if err != nil {
		return w.visit(folder, err)
	}
	for i := 0; err == nil && i < len(entries); i++ {
		if !strings.HasPrefix(entries[i].Name(), ".") {
			err = w.entry(filepath.Join(folder, entries[i].Name()), entries[i])
		}
	}
	return err
}

func (w *walk) entry(path string, entry fs.DirEntry) error {
	info, err := w.Stat(path)
	switch {
	case err != nil:
		return w.visit(path, err)
	case entry.IsDir():
		return w.folder(path)
	case info.Mode().IsRegular():
		return w.visit(path, nil)
	case !info.IsDir(), w.links == SkipFolderLinks:
		return nil
	}
	alreadyWalked := slices.ContainsFunc(w.linked, func(met fs.FileInfo) bool { return os.SameFile(met, info) })
	if alreadyWalked {
		return nil
	}
	w.linked = append(w.linked, info)
	return w.folder(path)
}
