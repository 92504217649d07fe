package walk

import (
	"errors"
	"iter"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// Why an entry is passed over.
var (
	ErrNotRegular = msg.Error(msg.RunNotRegular)
	ErrWalked     = msg.Error(msg.RunWalked)
	ErrMetBefore  = msg.Error(msg.RunMetBefore)
)

// PassedOver reports whether the entry is not to be opened, though nothing is wrong with it.
func (e Entry) PassedOver() bool {
	return errors.Is(e.Err, ErrNotRegular) || errors.Is(e.Err, ErrWalked) || errors.Is(e.Err, ErrMetBefore)
}

// Promises reports whether the name ends in one of the extensions, in any letter case.
func (e Entry) Promises(extensions ...string) bool {
	return slices.Contains(extensions, strings.ToLower(filepath.Ext(e.Path)))
}

// Distinct gives ErrMetBefore to each entry that leads to the same file as an earlier one.
func Distinct(entries iter.Seq[Entry]) iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		met := map[key]bool{}
		for e := range entries {
			target, err := RealPath(e.Path)
			if err == nil && e.Err == nil {
				if met[keyOf(target)] {
					e.Err = ErrMetBefore
				}
				met[keyOf(target)] = true
			}
			if !yield(e) {
				return
			}
		}
	}
}

// Without returns the selection less what lies in a folder of results, unless the input itself lies there.
func (s Selection) Without(folder string) Selection {
	s.Ignore = func(path string) bool { return LiesBelow(path, folder) && !LiesBelow(s.Paths[0], folder) }
	return s
}

// LiesBelow compares folders by identity, so that links and letter case do not matter.
func LiesBelow(path, folder string) bool {
	wanted, err := os.Stat(folder)
	if err != nil {
		return false
	}
	path, _ = filepath.Abs(path) // Without it, the path lies below nothing.
	return slices.ContainsFunc(lineage(path)[1:], func(above string) bool {
		info, err := os.Stat(above)
		return err == nil && os.SameFile(info, wanted)
	})
}
