package batch

import (
	"errors"
	"io/fs"
	"iter"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/verify"
)

// company says what goes with an entry, other than what the Verifier finds beside it.
func (r *Run) company(e Entry) *verify.Beside {
	company := &verify.Beside{Records: r.Records}
	folder, _ := filepath.Split(e.Path)
	for name := range strings.FieldsFuncSeq(e.signatures, func(c rune) bool { return c == 0 }) {
		company.Except = append(company.Except, folder+filepath.Base(name))
	}
	switch {
	case r.RecordTree == "" || e.stream:
	case !e.Named || folder == "":
		company.Records = slices.Concat(r.Records, r.recordsInTree(e.Relative))
	default:
		company.PossibleRecords = r.recordsOfNamed(e.Path)
	}
	return company
}

func (r *Run) recordsInTree(below string) []string {
	usual := pairing.RecordPath("", r.RecordTree, below)
	found, err := pairing.Sidecars(r.files(), pairing.Bare(usual), []string{pairing.RecordExtension})
	if err != nil {
		return []string{usual} // Whatever keeps it from being read is then reported.
	}
	return slices.DeleteFunc(found, func(path string) bool { return pairing.Bare(path) != pairing.Bare(usual) })
}

// recordsOfNamed tries each folder above a file as the one that the tree mirrors.
func (r *Run) recordsOfNamed(path string) (records []string) {
	parts := strings.Split(filepath.ToSlash(absolute(r.history.here, path)), "/")
	for i := range parts {
		below := strings.Join(parts[i:], "/")
		if filepath.IsLocal(below) {
			records = append(records, r.recordsInTree(below)...)
		}
	}
	return records
}

// entries is the walk less the tree of records, and then the files that are gone from under their records.
func (r *Run) entries() iter.Seq[Entry] {
	if r.RecordTree == "" {
		return r.Walk()
	}
	return func(yield func(Entry) bool) {
		tree := absolute(r.history.here, r.RecordTree)
		for e := range r.Walk() {
			_, inTree := Below(tree, absolute(r.history.here, e.Path))
			if (e.Named || !inTree || !pairing.IsRecord(e.Path)) && !yield(e) {
				return
			}
		}
		for _, path := range r.Paths {
			info, err := r.files().Stat(path)
			if err == nil && info.IsDir() && !r.yieldGone(path, yield) {
				return
			}
		}
	}
}

func (r *Run) yieldGone(folder string, yield func(Entry) bool) bool {
	for record := range (Selection{FS: r.FS, Paths: []string{r.RecordTree}, Ignore: r.Ignore}).Walk() {
		e := record
		if !record.folder {
			e = Entry{Relative: pairing.Bare(record.Relative), Err: msg.Error(msg.SidecarFileGone(record.Path))}
			e.Path = filepath.Join(folder, filepath.FromSlash(e.Relative))
			if !pairing.IsRecord(record.Path) || !r.Filter.keeps(e.Relative, false) || !r.isGone(e.Path) {
				continue
			}
		}
		if r.Shard.holds(e) && !yield(e) {
			return false
		}
	}
	return true
}

// isGone is false of a file that cannot be reached, since the walk reports that.
func (r *Run) isGone(path string) bool {
	info, err := r.files().Stat(path)
	if err != nil {
		return !errors.Is(err, fs.ErrPermission)
	}
	return !info.Mode().IsRegular()
}
