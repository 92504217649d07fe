package content

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/files/scratch"
	"github.com/pngdsig/pngdsig/internal/format/unpack"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/verify"
)

// A Saver writes the content of passed files below a folder. It replaces nothing.
type Saver struct {
	folder string
	root   *os.Root // which no link leads out of
	finder unpack.Finder

	mirrored    string // the absolute path of the folder above all that was named
	alone       string // the one file that was named, if there is only one
	holdsInputs bool
	isWalked    bool // it lies below a named folder
}

// NewSaver makes the folder, if need be. The paths and roots are those of the run. Call Close unless it fails.
func NewSaver(folder string, paths []string, roots []verify.Root) (*Saver, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	root, err := os.OpenRoot(folder)
	s := &Saver{folder: folder, root: root}
	if len(paths) == 1 {
		s.alone = paths[0]
	}
	for _, named := range paths {
		s.isWalked = s.isWalked || walk.IsFolder(named) && walk.LiesBelow(folder, named)
	}
	for _, named := range roots {
		s.mirrored = walk.CommonFolder(s.mirrored, absolute(named.Path))
		s.holdsInputs = s.holdsInputs || walk.LiesBelow(filepath.Join(named.Path, "file"), folder)
	}
	return s, err
}

// Holds reports whether a file lies in the Saver's folder, and so is no input. It is safe for concurrent use.
func (s *Saver) Holds(path string) bool { return !s.holdsInputs && walk.LiesBelow(path, s.folder) }

// Notes say that the run leaves out the files in the Saver's folder, where it would have met them.
func (s *Saver) Notes() []msg.Text {
	if s.isWalked && !s.holdsInputs {
		return []msg.Text{msg.SavedFolderLeftOut(s.folder)}
	}
	return nil
}

// Close releases the folder.
func (s *Saver) Close() {
	s.finder.Close()
	_ = s.root.Close() // Nothing is written through it but folders.
}

// Save writes the documents of a passed file, and returns the paths of those that it could write.
func (s *Saver) Save(ctx context.Context, file *verify.File) (saved []string, err error) {
	c, err := Open(ctx, s.finder.TreeOf(file.Path), file)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	if len(c.Documents) == 0 {
		return nil, errors.New("no document was found in it")
	}
	// All are copied in one reading, and a container may have more than can be open at once.
	copies, err := scratch.Create()
	if err != nil {
		return nil, err
	}
	defer copies.Discard()
	var outs []io.Writer
	var sections []*io.SectionReader
	var offset int64
	for _, document := range c.Documents {
		outs = append(outs, io.NewOffsetWriter(copies, offset))
		sections = append(sections, io.NewSectionReader(copies, offset, document.Size()))
		offset += document.Size()
	}
	if err := c.CopyTo(outs...); err != nil {
		return nil, err
	}
	var failure error // the first
	for i, document := range c.Documents {
		name := filepath.FromSlash(path.Join(s.folderFor(file.Path, c.HasOwnNames), document.Name))
		if err := s.write(ctx, name, sections[i]); err == nil {
			saved = append(saved, filepath.Join(s.folder, name))
		} else if failure == nil {
			failure = err
		}
	}
	return saved, failure
}

// folderFor mirrors the named folders. Among several files, one that names its own documents gets
// a folder of its own, so that it cannot take the name of another's.
func (s *Saver) folderFor(file string, hasOwnNames bool) string {
	if file == s.alone {
		return "."
	}
	below, _ := walk.Below(s.mirrored, absolute(walk.Spell(file)))
	below = filepath.ToSlash(below)
	if hasOwnNames {
		return safePath(unpack.RootOf(below))
	}
	if folder := path.Dir(below); folder != "." {
		return safePath(folder)
	}
	return "."
}

func absolute(name string) string {
	whole, _ := filepath.Abs(name) // The walk has found files through it.
	return whole
}

// write leaves alone a file that has these bytes already.
func (s *Saver) write(ctx context.Context, name string, data *io.SectionReader) error {
	whole := filepath.Join(s.folder, name)
	if err := s.root.MkdirAll(filepath.Dir(name), 0o777); err != nil {
		return fmt.Errorf("cannot write %s: %w", whole, err)
	}
	info, err := s.root.Lstat(name)
	switch {
	case err == nil && info.Mode().IsRegular() && info.Size() == data.Size() && holds(s.root, name, data):
		return nil
	case err == nil:
		return fmt.Errorf("%s exists with other content, and is not replaced", whole)
	case !errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("cannot write %s: %w", whole, err)
	}
	out, err := atomicfile.Create(whole)
	if err != nil {
		return err
	}
	defer out.Discard()
	if _, err := batch.Pour(ctx, out, data); err != nil {
		return err
	}
	return out.CommitNew()
}

func holds(root *os.Root, name string, data io.Reader) bool {
	file, err := root.Open(name)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }()
	digestOf := func(in io.Reader) (string, error) {
		hash := sha256.New()
		_, err := io.Copy(hash, in)
		return string(hash.Sum(nil)), err
	}
	present, errPresent := digestOf(file)
	wanted, errWanted := digestOf(data)
	return errPresent == nil && errWanted == nil && present == wanted
}
