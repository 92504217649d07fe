package pairing

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"reflect"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pngdsig/pngdsig/internal/files/tree"
)

const (
	// keptFolders and keptNames bound the listings in memory. A list of files may jump among many folders.
	keptFolders = 1 << 10
	keptNames   = 1 << 20
	// manyNames is the size from which a folder is too dear to list for each of its files.
	manyNames = 256
	// coarsestClock is the longest time within which a file system gives two changes one date.
	coarsestClock = 2 * time.Second
	// restFactor keeps listing to a twentieth of the time, where a large folder changes all along.
	restFactor = 20
)

// A listing is the names in a folder, in the order of their folded spellings.
type listing []spelled

type spelled struct {
	name, folded string
	index        int // in the list that it came from, where that matters
}

func (l listing) sort() {
	slices.SortFunc(l, func(a, b spelled) int {
		return cmp.Or(strings.Compare(a.folded, b.folded), strings.Compare(a.name, b.name))
	})
}

// sidecarsOf returns the names that are spelled as sidecars of a file, whatever their extension: first
// in the long spelling, and then in the short one.
func (l listing) sidecarsOf(name string) listing {
	return slices.Concat(l.extending(name), l.extending(Bare(name)))
}

func (l listing) from(folded string) listing {
	i, _ := slices.BinarySearchFunc(l, folded, func(s spelled, folded string) int { return strings.Compare(s.folded, folded) })
	return l[i:]
}

// spelling returns the names that equal this one once folded.
func (l listing) spelling(name string) (names listing) {
	folded := Fold(name)
	for rest := l.from(folded); len(rest) > 0 && rest[0].folded == folded; rest = rest[1:] {
		names = append(names, rest[0])
	}
	return names
}

// extending returns the names that are the stem and one extension.
func (l listing) extending(stem string) (names listing) {
	prefix := Fold(stem) + "."
	for rest := l.from(prefix); stem != "" && len(rest) > 0; {
		extension, found := strings.CutPrefix(rest[0].folded, prefix)
		if !found {
			break
		}
		if first, _, further := strings.Cut(extension, "."); further {
			rest = rest.from(prefix + first + "/") // '/' follows '.', so this passes all of scan.2019.*.
			continue
		}
		names = append(names, rest[0])
		rest = rest[1:]
	}
	return names
}

// A snapshot is a listing, and what tells whether it still holds.
type snapshot struct {
	in     fs.FS
	folder string

	size atomic.Int64 // the number of names

	mutex        sync.Mutex
	names        listing
	state        fs.FileInfo
	began, ended time.Time
}

// recent holds the folders that were last asked about, the latest first.
var recent struct {
	sync.Mutex
	snapshots []*snapshot
}

func list(files tree.Tree, folder string) (listing, error) {
	folder = cmp.Or(folder, ".")
	state, err := files.Stat(folder)
	if err != nil {
		return nil, err
	}
	s := snapshotOf(files, folder)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.holds(state) {
		return s.names, nil
	}
	s.state = nil
	s.began = time.Now()
	s.names, err = read(files, folder)
	s.ended = time.Now()
	s.size.Store(int64(len(s.names)))
	if err == nil {
		s.state = state
	}
	if files.FS != nil && len(s.names) < manyNames {
		forget(s) // A caller's files may be large, and in memory.
	}
	return s.names, err
}

func (s *snapshot) holds(now fs.FileInfo) bool {
	if s.state == nil || s.in == nil && !os.SameFile(s.state, now) {
		return false
	}
	changed := now.ModTime()
	settled := !changed.IsZero() && changed.Equal(s.state.ModTime()) && s.began.Sub(changed) > coarsestClock
	return settled || len(s.names) >= manyNames && time.Since(s.ended) < restFactor*s.ended.Sub(s.began)
}

func snapshotOf(files tree.Tree, folder string) *snapshot {
	s := &snapshot{in: files.FS, folder: folder}
	if files.FS != nil && !reflect.ValueOf(files.FS).Comparable() {
		return s
	}
	recent.Lock()
	defer recent.Unlock()
	i := slices.IndexFunc(recent.snapshots, func(kept *snapshot) bool { return kept.folder == folder && kept.in == files.FS })
	if i >= 0 {
		s = recent.snapshots[i]
		recent.snapshots = slices.Delete(recent.snapshots, i, i+1)
	}
	recent.snapshots = slices.Insert(recent.snapshots, 0, s)
	if i < 0 {
		forgetOldest()
	}
	return s
}

// forgetOldest keeps the latest few listings whatever their size, since the workers are in those folders.
func forgetOldest() {
	const inUse = 4
	names := 0
	for i, s := range recent.snapshots {
		names += int(s.size.Load())
		if i == keptFolders || i >= inUse && names > keptNames {
			recent.snapshots = slices.Delete(recent.snapshots, i, len(recent.snapshots))
			return
		}
	}
}

func forget(s *snapshot) {
	recent.Lock()
	defer recent.Unlock()
	recent.snapshots = slices.DeleteFunc(recent.snapshots, func(kept *snapshot) bool { return kept == s })
}

func read(files tree.Tree, folder string) (names listing, err error) {
	opened, err := files.Open(folder)
	if err != nil {
		return nil, err
	}
	defer func() { _ = opened.Close() }()
	entries, ok := opened.(fs.ReadDirFile)
	if !ok {
		return nil, errors.ErrUnsupported
	}
	for err == nil {
		var batch []fs.DirEntry
		batch, err = entries.ReadDir(1024)
		for _, entry := range batch {
			names = append(names, spelled{name: entry.Name(), folded: Fold(entry.Name())})
		}
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	names.sort()
	return names, nil
}
