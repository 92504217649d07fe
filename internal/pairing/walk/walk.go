// Package walk finds the files of an archive in a stable order, in which each signature stands before its
// content. A [Pool] works on several at once, and hands on the results in that order.
package walk

import (
	"errors"
	"io"
	"io/fs"
	"iter"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format/unpack"
	"github.com/pngdsig/pngdsig/internal/pairing"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// A Selection says which files a job is about.
type Selection struct {
	// FS, if set, is where the paths lead in place of the operating system. It holds no links.
	FS fs.FS
	// Paths are files and folders. What is named twice is found twice.
	Paths []string
	// Filter chooses among what is met in folders. A named file is always found.
	Filter Filter
	// Shard chooses among all that is found.
	Shard Shard
	// Ignore, if set, is true of the job's own outputs, which are then not found in folders.
	// The temporary files of package atomicfile never are.
	Ignore func(path string) bool
	// Unpack is true where packages stand for folders.
	Unpack bool
	// Below is the Relative of the package whose files the Paths lead to, where that was met in a folder.
	Below string
}

// An Entry is a file, or something that could not be reached.
type Entry struct {
	// Path opens the file, unless Named is true and it is Stdin.
	Path string
	// Relative is the path below the named folder, with forward slashes. For a named file it is Path, cleaned.
	Relative string
	// Named is false for what was met in a folder.
	Named bool
	// Err says why Path is not to be opened: it is [Entry.PassedOver], or could not be reached.
	Err error

	pairing.Relation
	// IsStream is true of a named pipe and of standard input.
	IsStream bool
	// Given is set by the caller of the walk, where the user said what goes with the file.
	Given *Given

	folder bool // with Err: files may lie hidden below it
}

// Walk finds the files: Paths in the order given, and each folder by name, except that x.png.p7s
// comes before x.png. It opens nothing but folders, and holds the names of only those that it is in.
// Symbolic links are followed, but no folder is walked twice for one of the Paths.
func (s Selection) Walk() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		cleaned := make([]string, len(s.Paths))
		for i, name := range s.Paths {
			cleaned[i] = filepath.Clean(name)
		}
		inShard := func(e Entry) bool { return !s.Shard.Holds(e) || yield(e) }
		for i, relation := range pairing.Order(cleaned) {
			w := walker{Selection: s, yield: inShard}
			if !w.named(Entry{Path: s.Paths[i], Relative: filepath.ToSlash(cleaned[i]), Named: true, Relation: relation}) {
				return
			}
		}
	}
}

// IsFolder reports whether a path, as a user names it, leads to a folder.
func IsFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir() && path != Stdin
}

// Files returns where the paths lead.
func (s Selection) Files() tree.Tree { return tree.Tree{FS: s.FS} }

// A walker walks one named path. Its methods return false once no more is wanted.
type walker struct {
	Selection
	yield func(Entry) bool
	trees map[string]bool // the real paths of the named folder, and of those reached by a link
	root  string
}

func (w *walker) named(e Entry) bool {
	if e.Path == Stdin {
		e.IsStream = true
		return w.yield(e)
	}
	info, err := w.Files().Stat(e.Path)
	switch {
	case err != nil:
		return w.unreachable(e, err)
	case !info.IsDir():
		e.IsStream = !info.Mode().IsRegular()
		return w.yield(e)
	}
	w.root = e.Path
	if w.FS == nil {
		w.root, err = RealPath(e.Path)
	}
	if err != nil {
		return w.unreadableFolder(e, err)
	}
	w.trees = map[string]bool{w.root: true}
	return w.folder(e, w.Below, w.root)
}

func (w *walker) unreachable(e Entry, err error) bool {
	e.Err = err
	e.folder = filepath.Ext(e.Path) == ""
	return w.yield(e)
}

func (w *walker) unreadableFolder(e Entry, err error) bool {
	e.Err = err
	e.folder = true
	return w.yield(e)
}

// RealPath returns the absolute path of a file, with no links in it.
func RealPath(name string) (string, error) {
	name, err := filepath.EvalSymlinks(name)
	if err != nil || filepath.IsAbs(name) {
		return name, err
	}
	here, err := os.Getwd()
	if err == nil {
		here, err = filepath.EvalSymlinks(here)
	}
	return filepath.Join(here, name), err
}

// folder walks e, which lies at relative below the named folder and at resolved in the file system.
func (w *walker) folder(e Entry, relative, resolved string) bool {
	// Not filepath.Join, which would change the meaning of link/../name.
	prefix := e.Path
	if prefix == "." {
		prefix = ""
	} else if !os.IsPathSeparator(prefix[len(prefix)-1]) {
		prefix += string(filepath.Separator)
	}
	names, kinds, err := w.list(e.Path, prefix, relative)
	if err != nil && !w.unreadableFolder(e, err) {
		return false
	}
	for i, relation := range pairing.Order(names) {
		child := Entry{Path: prefix + names[i], Relative: path.Join(relative, names[i]), Relation: relation}
		if !w.child(child, kinds[names[i]], resolved) {
			return false
		}
	}
	return true
}

var temporaryName = regexp.MustCompile(`^` + regexp.QuoteMeta(atomicfile.TempPrefix) + `[A-Z2-7]{26,}$`)

// list returns the sorted names that are wanted, as far as they can be read, and the kinds of all but regular files.
func (w *walker) list(folder, prefix, relative string) (names []string, kinds map[string]fs.FileMode, err error) {
	file, err := w.Files().Open(folder)
	if err != nil {
		return nil, nil, err
	}
	defer func() { _ = file.Close() }()
	opened, isFolder := file.(fs.ReadDirFile)
	if !isFolder {
		return nil, nil, fs.ErrInvalid
	}
	kinds = map[string]fs.FileMode{}
	for err == nil {
		var batch []fs.DirEntry
		batch, err = opened.ReadDir(1024)
		for _, found := range batch {
			name := found.Name()
			kind := found.Type()
			// What a link leads to is not known yet, so it is kept like a folder.
			mayHoldFiles := kind&(fs.ModeDir|fs.ModeSymlink) != 0 || w.seemsPackage(name)
			isTemporary := w.FS == nil && temporaryName.MatchString(name)
			if !w.Filter.Keeps(path.Join(relative, name), mayHoldFiles) ||
				kind.IsRegular() && (isTemporary || w.Ignore != nil && w.Ignore(prefix+name)) {
				continue
			}
			names = append(names, name)
			if !kind.IsRegular() {
				kinds[name] = kind
			}
		}
	}
	slices.Sort(names)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return names, kinds, err
}

func (w *walker) seemsPackage(name string) bool { return w.Unpack && unpack.HasPackageName(name) }

func (w *walker) child(e Entry, kind fs.FileMode, parent string) bool {
	switch {
	case kind.IsRegular():
	case kind.IsDir():
		resolved := filepath.Join(parent, filepath.Base(e.Path))
		if !w.trees[resolved] {
			return w.folder(e, e.Relative, resolved)
		}
		e.Err = ErrWalked
	default:
		return w.other(e)
	}
	return w.yield(e)
}

// other looks at a link, or at what is neither a regular file nor a folder.
func (w *walker) other(e Entry) bool {
	info, err := os.Stat(e.Path)
	isWanted := w.Filter.Keeps(e.Relative, w.seemsPackage(e.Path))
	switch {
	case err == nil && info.IsDir():
		return w.linkedFolder(e)
	case err != nil && (filepath.Ext(e.Path) == "" || isWanted):
		return w.unreachable(e, err)
	case !isWanted:
		return true
	case info.Mode().Type()&^fs.ModeIrregular != 0: // Windows calls some cloud files irregular.
		e.Err = ErrNotRegular
	}
	return w.yield(e)
}

func (w *walker) linkedFolder(e Entry) bool {
	target, err := RealPath(e.Path)
	if err != nil {
		return w.unreadableFolder(e, err)
	}
	if slices.Contains(lineage(w.root), target) || slices.ContainsFunc(lineage(target), func(p string) bool { return w.trees[p] }) {
		e.Err = ErrWalked
		return w.yield(e)
	}
	w.trees[target] = true
	return w.folder(e, e.Relative, target)
}

// lineage returns an absolute path and the folders above it.
func lineage(name string) []string {
	if parent := filepath.Dir(name); parent != name {
		return append(lineage(parent), name)
	}
	return []string{name}
}
