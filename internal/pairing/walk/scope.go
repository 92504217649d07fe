package walk

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format/unpack"
	"github.com/pngdsig/pngdsig/internal/limits"
)

// Split returns the named folders, cleaned, and the folder above the named files if there are any.
func (s Selection) Split() (folders []string, above string) {
	for _, path := range s.Paths {
		if path == Stdin {
			continue
		}
		info, err := os.Stat(path)
		switch {
		case err == nil && info.IsDir(), err != nil && filepath.Ext(path) == "":
			folders = append(folders, filepath.Clean(path))
		case s.Unpack && len(s.Paths) <= limits.ReportRoots.Max && isPackage(path):
			folders = append(folders, unpack.RootOf(filepath.Clean(path)))
		default:
			above = CommonFolder(above, filepath.Dir(path))
		}
	}
	return slices.Compact(folders), above
}

func isPackage(path string) bool {
	if !unpack.HasPackageName(path) {
		return false
	}
	p, err := unpack.Open(tree.Tree{}, path)
	if err == nil {
		p.Close()
	}
	return err == nil
}

// CommonFolder returns the deepest folder at or above two cleaned ones, of which the first may be empty.
func CommonFolder(a, b string) string {
	if a == "" {
		return b
	}
	for {
		_, inside := Below(a, b)
		if inside || a == filepath.Dir(a) {
			return a
		}
		a = filepath.Dir(a)
	}
}

// Below returns the rest of a cleaned path that is spelled as lying at or below a cleaned folder.
func Below(folder, path string) (rest string, inside bool) {
	const separator = string(filepath.Separator)
	switch folder {
	case path:
		return ".", true
	case ".":
		return path, !filepath.IsAbs(path) && path != ".." && !strings.HasPrefix(path, ".."+separator)
	}
	return strings.CutPrefix(path, strings.TrimSuffix(folder, separator)+separator)
}

// A Scope tells of a file, without looking for it, whether a Selection's walk would find it.
type Scope struct {
	selection Selection
	here      string
	folders   map[string]string // the named folders as they are spelled, by their absolute paths
}

// Scope looks at the named paths once.
func (s Selection) Scope() Scope {
	scope := Scope{selection: s, folders: map[string]string{}}
	scope.here, _ = os.Getwd() // Without it, relative paths are compared as they are.
	folders, _ := s.Split()
	for _, folder := range folders {
		scope.folders[scope.Absolute(folder)] = Spell(folder)
	}
	return scope
}

// Absolute is the same for every spelling of a path, links aside.
func (s Scope) Absolute(path string) string { return absolute(s.here, path) }

// Find returns the entry that a file below a named folder would be. Wanted is false where a pattern
// leaves it out, or it belongs to another shard.
func (s Scope) Find(path string) (e Entry, inFolder, wanted bool) {
	path = s.Absolute(path)
	for _, above := range lineage(path)[1:] {
		named, found := s.folders[above]
		if !found {
			continue
		}
		inFolder = true
		rest, _ := Below(above, path)
		e = Entry{Path: filepath.Join(named, rest), Relative: filepath.ToSlash(rest)}
		if s.selection.Filter.Keeps(s.asFolders(e.Relative), false) {
			return e, true, s.holds(named, e)
		}
	}
	return e, inFolder, false
}

// asFolders spells a path as patterns see it.
func (s Scope) asFolders(relative string) string {
	if s.selection.Unpack {
		return unpack.AsFolders(relative)
	}
	return relative
}

// holds puts the files of a package in the shard of that package.
func (s Scope) holds(named string, e Entry) bool {
	if s.selection.Unpack && unpack.Outermost(named+"/") != named+"/" {
		return s.InShard(e.Path)
	} else if s.selection.Unpack {
		e.Relative = unpack.Outermost(e.Relative)
	}
	return s.selection.Shard.Holds(e)
}

// InShard reports whether a file would belong to this shard if it were named.
func (s Scope) InShard(path string) bool {
	if s.selection.Unpack {
		path = unpack.Outermost(path)
	}
	return s.selection.Shard.Holds(Entry{Path: path, Relative: filepath.ToSlash(filepath.Clean(path)), Named: true})
}

// Elsewhere gives take the path of each file of the other shards.
func (s Scope) Elsewhere(take func(path string)) {
	if s.selection.Shard == (Shard{}) {
		return
	}
	for e := range s.selection.Whole().Walk() {
		if !s.selection.Shard.Holds(e) {
			take(e.Path)
		}
	}
}
