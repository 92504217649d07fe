// Package baseline compares the files of a run with an earlier report: what is the same, new,
// renewed, changed or missing. The report is read once, and a few dozen bytes of memory are kept for each file.
package baseline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/reportfile"
	"github.com/pngdsig/pngdsig/internal/format/unpack"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/verify"
)

// A Baseline is an earlier report, as a [batch.Baseline].
type Baseline struct {
	// ID and Notes belong in the head of the new report.
	ID    verify.Baseline
	Notes []msg.Text

	store   *store
	scope   walk.Scope
	present []verify.Root
	moves   []move
	// spelled is true where a path holds an escape, and so may not be the file's name.
	spelled bool

	finder  *unpack.Finder
	renames *renames // nil until a new file is met

	sample      sample
	backslashed sample // of the paths that may be those of Windows
	common      string // the folder above all earlier files
}

// Open reads a report, and finds its roots among those of the selection. Call Close unless it fails.
func Open(ctx context.Context, path string, selection walk.Selection, roots []verify.Root) (*Baseline, error) {
	records, err := newStore()
	if err != nil {
		return nil, err
	}
	b := &Baseline{store: records, scope: selection.Scope(), present: roots, finder: &unpack.Finder{}}
	scanned, err := reportfile.Scan(ctx, path, b.enter)
	if err == nil {
		err = records.finish()
	}
	if err == nil && b.isFromWindows(scanned.Head.Roots) {
		scanned.Head.Roots = rootsFromWindows(scanned.Head.Roots)
		err = b.convertFromWindows()
	}
	if err == nil {
		err = b.place(path, scanned.Head)
	}
	if err == nil {
		err = b.checkOverlap(path, scanned.Head)
	}
	if err != nil {
		b.Close()
		return nil, err
	}
	b.ID = verify.Baseline{Path: path, SHA256: scanned.SHA256, ValidationTime: scanned.Head.ValidationTime}
	if scanned.Incomplete || scanned.Head.Shard != "" && scanned.Head.Shard != selection.Shard.String() {
		b.Notes = append(b.Notes, msg.BaselineIncomplete)
	}
	return b, nil
}

// Close removes the temporary file.
func (b *Baseline) Close() {
	b.store.file.Discard()
	b.finder.Close()
}

func (b *Baseline) stat(path string) error {
	_, err := b.finder.TreeOf(path).Stat(path)
	return err
}

func (b *Baseline) exists(path string) bool { return b.stat(path) == nil }

func (b *Baseline) enter(file *verify.File) error {
	if file.SinceBaseline == verify.Missing {
		return nil // The report says that there is no such file.
	}
	if err := b.add(recordOf(file)); err != nil {
		return err
	}
	if file.Content == nil || file.Path == "" {
		return nil
	}
	return b.add(record{Path: file.Content.Path, SHA256: file.Content.SHA256, Verdict: file.Verdict, Sidecar: file.Path})
}

func (b *Baseline) add(r record) error {
	if r.Sidecar != "" || r.Path == walk.Stdin {
		return b.store.add(r)
	}
	b.spelled = b.spelled || strings.Contains(r.Path, `\x`)
	b.sample.add(filepath.Clean(r.Path))
	if strings.Contains(r.Path, `\`) {
		b.backslashed.add(filepath.Clean(r.Path))
	}
	b.common = walk.CommonFolder(b.common, filepath.Dir(r.Path))
	return b.store.add(r)
}

// rootsOf infers a root where the report records none.
func (b *Baseline) rootsOf(head verify.Head) (roots []verify.Root) {
	for _, root := range head.Roots {
		roots = append(roots, verify.Root{Path: filepath.Clean(root.Path), Listed: root.Listed})
	}
	if len(roots) > 0 || b.common == "" {
		return roots
	}
	listed := strings.Contains(head.Replay, " --files-from ") || strings.Contains(head.Replay, b.sample.paths[0])
	return []verify.Root{{Path: b.common, Listed: listed}}
}

func (b *Baseline) place(path string, head verify.Head) error {
	var leftOut []string
	b.moves, leftOut = placing{scope: b.scope, exists: b.exists, earlier: b.rootsOf(head), present: b.present, sample: b.sample.paths}.moves()
	if len(b.moves) == 0 && len(leftOut) > 0 && len(b.present) > 0 {
		return fmt.Errorf("%s: its files lay below %s, and none of the named paths can be told to be that", path, strings.Join(leftOut, ", "))
	}
	for _, root := range leftOut {
		b.Notes = append(b.Notes, msg.BaselineLeftOut(root))
	}
	for _, m := range b.moves {
		if m.from.Path != m.to {
			b.Notes = append(b.Notes, msg.BaselineMoved(m.from.Path, m.to))
		}
	}
	if listed, found := b.listed(); found && slices.ContainsFunc(b.moves, func(m move) bool { return !m.from.Listed }) {
		b.Notes = append(b.Notes, msg.BaselineOnlyNamed(listed))
	}
	return nil
}

// checkOverlap refuses a baseline against which every file would be new, and none missing.
func (b *Baseline) checkOverlap(path string, head verify.Head) error {
	var folders []string
	for _, root := range b.present {
		folders = append(folders, root.Path)
	}
	emptyShard := head.Shard != "" && len(b.store.slots) == 0
	if len(folders) == 0 || emptyShard {
		return nil
	}
	errFound := errors.New("a file lies below a named folder")
	err := b.store.each(func(r record, _ int64) error {
		now := b.scope.Absolute(b.whereIs(r.Path).path)
		if slices.ContainsFunc(folders, func(folder string) bool { return isBelow(b.scope.Absolute(folder), now) }) {
			return errFound
		}
		return nil
	})
	if errors.Is(err, errFound) {
		return nil
	}
	return cmp.Or(err, fmt.Errorf("%s: it has no file below %s, so nothing would be compared", path, strings.Join(folders, ", ")))
}

// listed returns the folder above the files that this run names.
func (b *Baseline) listed() (folder string, found bool) {
	at := slices.IndexFunc(b.present, func(root verify.Root) bool { return root.Listed })
	if at < 0 {
		return "", false
	}
	return b.present[at].Path, true
}

// slotsOf returns the slots of a file of this run. It has several where the baseline spells it in several ways.
func (b *Baseline) slotsOf(path string) (slots []int) {
	try := func(earlier string) {
		if at, found := b.store.find(earlier); found {
			slots = append(slots, at)
		}
	}
	absolute := b.scope.Absolute(path)
	for _, m := range b.moves {
		if rest, inside := walk.Below(b.scope.Absolute(m.to), absolute); inside {
			try(filepath.Join(m.from.Path, rest))
		}
	}
	if spelled := walk.Spell(path); len(slots) == 0 && b.scope.Absolute(b.whereIs(spelled).path) == absolute {
		try(spelled)
	}
	return slots
}

// A location is where an earlier file would lie in this run.
type location struct {
	path   string
	listed bool // the baseline has it from a list of files
}

// whereIs goes by the deepest root above an earlier path. What lies below none stays where it was.
func (b *Baseline) whereIs(earlier string) location {
	earlier = filepath.Clean(earlier)
	where := location{path: earlier}
	shortest := len(earlier) + 1
	for _, m := range b.moves {
		if rest, inside := walk.Below(m.from.Path, earlier); inside && len(rest) < shortest {
			shortest = len(rest)
			where = location{path: filepath.Join(m.to, rest), listed: m.from.Listed}
		}
	}
	return where
}

// HasResult reports whether the baseline has a result for the file. It is safe for concurrent use.
func (b *Baseline) HasResult(path string) bool {
	return slices.ContainsFunc(b.slotsOf(path), func(at int) bool { return !b.store.slots[at].onlyContent })
}

// Knows reports whether the baseline has the file, if only as the content of a sidecar. It is safe for concurrent use.
func (b *Baseline) Knows(path string) bool { return len(b.slotsOf(path)) > 0 }

// Meet notes that the run has accounted for a file.
func (b *Baseline) Meet(path string) {
	for _, at := range b.slotsOf(path) {
		b.store.met[at] = true
	}
}

func (b *Baseline) recordAt(path string) (r record, found bool, err error) {
	slots := b.slotsOf(path)
	if len(slots) == 0 {
		return r, false, nil
	}
	r, err = b.store.read(slots[0])
	return r, true, err
}

// Missing gives take a result for each earlier file that this run should have met, and did not.
func (b *Baseline) Missing(take func(verify.File) error) error {
	if b.spelled {
		b.scope.Elsewhere(b.Meet) // The shard of such a file cannot be told from its path in a report.
	}
	return b.store.unmet(func(r record) error {
		path, wanted := b.wanted(r)
		if !wanted {
			return nil
		}
		return take(missing(path, r.Verdict, b.renamedTo(r)))
	})
}

// wanted reports whether an earlier file that was not met is for this run to report.
func (b *Baseline) wanted(r record) (path string, wanted bool) {
	where := b.whereIs(r.Path)
	err := b.stat(where.path)
	gone := errors.Is(err, fs.ErrNotExist)
	if r.Path == walk.Stdin || r.SHA256 == "" && err == nil {
		return "", false // The latter is a folder that could not be read.
	}
	if e, inFolder, wanted := b.scope.Find(where.path); inFolder {
		return e.Path, wanted
	}
	// A list that is made from the folder, or by a shell's pattern, lacks what was deleted.
	_, lists := b.listed()
	return where.path, lists && where.listed && gone && b.scope.InShard(where.path)
}
