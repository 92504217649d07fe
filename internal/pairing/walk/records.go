package walk

import (
	"errors"
	"io/fs"
	"iter"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing"
)

// A RecordTree is a folder that mirrors the named one with evidence records. The zero value is none.
type RecordTree struct {
	Selection
	Folder string
}

// RecordsOf returns the records in the tree of a file that lies beside the entry, or is the entry. They are
// sure to be its own only where it is known which folder the tree mirrors.
func (t RecordTree) RecordsOf(e Entry, file string) (records []string, areSure bool) {
	folder, name := filepath.Split(file)
	switch {
	case t.Folder == "" || e.IsStream:
		return nil, true
	case !e.Named:
		return t.recordsAt(path.Join(path.Dir(e.Relative), name)), true
	case folder == "":
		return t.recordsAt(name), true
	}
	here, _ := os.Getwd() // Without it, only the folders that the path spells out are tried.
	parts := strings.Split(filepath.ToSlash(absolute(here, file)), "/")
	for i := range parts {
		below := strings.Join(parts[i:], "/")
		if filepath.IsLocal(below) {
			records = append(records, t.recordsAt(below)...)
		}
	}
	return records, false
}

func (t RecordTree) recordsAt(below string) []string {
	usual := pairing.RecordPath("", t.Folder, below)
	found, err := pairing.Sidecars(t.Files(), pairing.Bare(usual), []string{pairing.RecordExtension})
	if err != nil {
		return []string{usual} // Whatever keeps it from being read is then reported.
	}
	return slices.DeleteFunc(found, func(path string) bool { return pairing.Bare(path) != pairing.Bare(usual) })
}

// Entries is the walk less the tree of records, and then the files that are gone from under their records.
func (t RecordTree) Entries() iter.Seq[Entry] {
	if t.Folder == "" {
		return t.Walk()
	}
	return func(yield func(Entry) bool) {
		here, _ := os.Getwd() // Without it, relative paths are compared as they are.
		tree := absolute(here, t.Folder)
		for e := range t.Walk() {
			_, inTree := Below(tree, absolute(here, e.Path))
			if (e.Named || !inTree || !pairing.IsRecord(e.Path)) && !yield(e) {
				return
			}
		}
		for _, path := range t.Paths {
			info, err := t.Files().Stat(path)
			if err == nil && info.IsDir() && !t.yieldGone(path, yield) {
				return
			}
		}
	}
}

func (t RecordTree) yieldGone(folder string, yield func(Entry) bool) bool {
	for record := range (Selection{FS: t.FS, Paths: []string{t.Folder}, Ignore: t.Ignore}).Walk() {
		e := record
		if !record.folder {
			e = Entry{Relative: pairing.Bare(record.Relative), Err: msg.Error(msg.SidecarFileGone(record.Path))}
			e.Path = filepath.Join(folder, filepath.FromSlash(e.Relative))
			if !pairing.IsRecord(record.Path) || !t.Filter.Keeps(e.Relative, false) || !t.isGone(e.Path) {
				continue
			}
		}
		if t.Shard.Holds(e) && !yield(e) {
			return false
		}
	}
	return true
}

// isGone is false of a file that cannot be reached, since the walk reports that.
func (t RecordTree) isGone(path string) bool {
	info, err := t.Files().Stat(path)
	if err != nil {
		return !errors.Is(err, fs.ErrPermission)
	}
	return !info.Mode().IsRegular()
}
