package batch

import (
	"errors"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"

	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// withRecords yields each file with the path of its record, which need not exist: beside it, or in the folder of records.
// A record is never itself one of the files. One that is named, or whose file is gone, stands for that file.
func withRecords(s walk.Selection, records string) iter.Seq2[walk.Entry, string] {
	return func(yield func(walk.Entry, string) bool) {
		for e := range s.Walk() {
			file, record, wanted := pairWithRecord(s, e, records)
			if wanted && !yield(file, record) {
				return
			}
		}
		if records == "" || len(s.Paths) != 1 || isFile(s.Paths[0]) {
			return
		}
		for e := range (walk.Selection{Paths: []string{records}, Shard: s.Shard}).Walk() {
			if e.Err != nil || e.Named || !pairing.IsRecord(e.Path) || !s.Filter.Keeps(fileOfRecord(e.Relative), false) {
				continue
			}
			file := filepath.Join(s.Paths[0], filepath.FromSlash(fileOfRecord(e.Relative)))
			if isAbsent(file) && holdsRecord(e.Path) && !yield(walk.Entry{Path: file}, e.Path) {
				return
			}
		}
	}
}

func pairWithRecord(s walk.Selection, e walk.Entry, records string) (found walk.Entry, record string, wanted bool) {
	below := e.Relative
	if e.Named {
		below = ""
	}
	ordinary := pairing.RecordPath(e.Path, records, below)
	if e.Err != nil || e.IsStream || !pairing.IsRecord(e.Path) {
		return e, ordinary, true
	}
	file := fileOfRecord(e.Path)
	switch {
	case !e.Named && records == "" && e.Path == pairing.RecordPath(file, "", "") && isFile(file):
		return found, "", false // Sound or not, it is dealt with as its file's record.
	case !e.Named && records != "" && walk.LiesBelow(e.Path, records) && (holdsRecord(e.Path) || !walk.LiesBelow(filepath.Join(s.Paths[0], "file"), records)):
		return found, "", false // In a folder that holds only records, so is a damaged one.
	case !holdsRecord(e.Path):
		return e, ordinary, true // Other formats have this extension too.
	}
	return walk.Entry{Path: file}, e.Path, e.Named || records == "" || isAbsent(file)
}

func fileOfRecord(path string) string { return path[:len(path)-len(filepath.Ext(path))] }

func isAbsent(path string) bool {
	_, err := os.Lstat(path)
	return errors.Is(err, fs.ErrNotExist)
}

func holdsRecord(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	head := make([]byte, 64)
	n, _ := io.ReadFull(file, head) // What cannot be read is no record, and is reported as a file.
	return ers.Begins(head[:n])
}
