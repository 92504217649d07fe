// Package unpack makes a folder of a package: a plain ZIP, or a mail that is not itself signed. It
// writes nothing to disk. The file data/x.png in bag.zip gets the path bag.zip!/data/x.png.
//
// Nothing signs a package, so a stranger can make one say anything. What must hold is that a path
// names the bytes that any other program would unpack there. Where programs could differ on an entry,
// it cannot be opened; where they could differ on which entries there are, neither can the package.
package unpack

import (
	"bufio"
	"errors"
	"io"
	"io/fs"
	"path"
	"path/filepath"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format/asic/strictzip"
	"github.com/pngdsig/pngdsig/internal/format/smime"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// mark follows a package's name in the paths of its files.
const mark = "!"

// ErrNoPackage means that a file is of another kind, or holds nothing to unpack.
var ErrNoPackage = errors.New("it is no package")

// A Package is a file system in which the paths below its Root lead to its files. It is safe for concurrent use.
type Package struct {
	// Root is the path of the package's own file, with the mark.
	Root string
	// IsDocument is true of a ZIP that is laid out as one document, and is unpacked because of its name.
	IsDocument bool

	name    string
	source  fs.File
	top     *node
	cleaned string // the Root, as a file system is asked for it
	depth   int    // of the packages round it
	left    *allowance
}

// An allowance is what a package and all within it may still expand to. Their factors would multiply otherwise.
type allowance struct {
	bytes     int64
	entries   int
	folders   int
	mailBytes int
}

func (a *allowance) spend(entries int, bytes int64) error {
	a.entries += entries
	a.bytes -= bytes
	if a.bytes < 0 {
		return limits.ZIPExpansion
	}
	return limits.ZIPEntries.Check(a.entries)
}

// Open lists a package, which may lie in another. Call Close unless it fails. Packages that lie in
// one share its limits, and so must be opened one at a time.
func Open(files tree.Tree, name string) (*Package, error) {
	if !files.IsRegular(name) {
		return nil, ErrNoPackage
	}
	source, err := files.Open(name)
	if err != nil {
		return nil, ErrNoPackage // The file's own result says why.
	}
	root := RootOf(name)
	p := &Package{Root: root, name: name, source: source, top: newFolder(root), cleaned: path.Clean(filepath.ToSlash(root))}
	if err := p.list(files); err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

// Close releases the package's file.
func (p *Package) Close() { _ = p.source.Close() }

func (p *Package) list(files tree.Tree) error {
	info, err := p.source.Stat()
	if err != nil {
		return ErrNoPackage
	}
	p.left = &allowance{bytes: max(int64(limits.ZIPFreeBytes.Max), info.Size()*int64(limits.ZIPExpansion.Max))}
	if outer, isNested := files.FS.(*Package); isNested {
		p.depth = outer.depth + 1
		p.left = outer.left
	}
	in := bufio.NewReaderSize(p.source, smime.HeadBytes())
	magic, _ := in.Peek(4) // What cannot be read is no package.
	whole, isRandom := p.source.(io.ReaderAt)
	beginsAsZIP := strictzip.Begins(magic)
	err = ErrNoPackage
	if !beginsAsZIP {
		err = p.listMail(in)
	}
	// Unzip programs begin at the end, so they open a ZIP whatever stands before it.
	if errors.Is(err, ErrNoPackage) && isRandom && (beginsAsZIP || isNamed(p.name, ".zip")) {
		err = p.listZIP(io.NewSectionReader(whole, 0, info.Size()))
	}
	if err != nil {
		return err
	}
	if _, err := files.Stat(p.Root); err == nil {
		return msg.Error(msg.UnpackNameTaken(filepath.Base(p.Root)))
	}
	p.top.sort()
	return nil
}

func (p *Package) checkDepth() error { return limits.PackageDepth.Check(p.depth + 1) }
