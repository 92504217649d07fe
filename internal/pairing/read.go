// Package pairing is the only code that says which files go together: a file, the content of a detached
// signature, token or record, and the sidecars in the long spelling, x.png.p7s, and the short one, x.p7s.
//
// Names only propose. Anyone can give a true signature over something else a sidecar's name, so what a
// sidecar covers is for package cover to say, from the file's own bytes.
package pairing

import (
	"context"
	"errors"
	"io"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/reader"
)

// Options say what goes with a file.
type Options struct {
	// Files is where paths lead.
	Files tree.Tree
	// Path, if set, is that of the file itself. Its content and its sidecars are sought beside it.
	Path string
	// Content, if set, is the file that the user named as its content. That must exist, and content
	// inside the file must equal it. Group are the further contents of an evidence record.
	Content string
	Group   []string

	// NoSidecars leaves all sidecars alone, and Except leaves some.
	NoSidecars bool
	Except     []string
	// Records are the file's, so that one which does not fit counts against it.
	Records []string
	// PossibleRecords count only where they fit the file, its content or one of its signatures.
	PossibleRecords []string
	// RecordsOf, if set, returns further records of its content or of a sidecar, which count only where they fit.
	RecordsOf func(path string) []string
	// Tentative is true where the result of a detached signature most likely holds this file already.
	// If the file has no signature of its own, its sidecars are then only listed, as Waiting.
	Tentative bool

	contentBytes io.Reader // if set, they stand in for the file that Content names
}

// A File is a file with all that goes with it, checked. Close it in any case.
type File struct {
	*format.File
	Source *format.Source
	// Contents are the other files that it was checked against.
	Contents []Companion
	// Sidecars are the files whose claims are among its own.
	Sidecars []Companion
	// Waiting are the sidecars that a Tentative reading passed over.
	Waiting []string

	ctx           context.Context
	options       Options
	sources       []*format.Source
	contentSource *format.Source // of the last of the Contents of a detached file
}

// A Companion is another file that goes with the one in hand.
type Companion struct {
	Path string
	*cover.Part
}

// Read reads in, from where it stands to its end, and then all that goes with it. A file of no known
// format is refused with reader.ErrUnknownFormat, unless a sidecar speaks of it. The File is never nil.
func Read(ctx context.Context, in io.Reader, options Options) (*File, error) {
	once, isRepeated := in.(*Once)
	if isRepeated {
		return once.read(ctx, options)
	}
	f, refusal := open(ctx, format.Stream(ctx, in), options)
	if refusal != nil && !errors.Is(refusal, reader.ErrUnknownFormat) {
		return f, refusal
	}
	if refusal == nil {
		if err := f.takeContent(); err != nil {
			return f, err
		}
	}
	if err := f.takeSidecars(); err != nil {
		return f, err
	}
	if len(f.Sidecars) > 0 || f.Noted(cover.RuleSidecar, cover.Failed) {
		return f, nil
	}
	return f, refusal
}

func open(ctx context.Context, source *format.Source, options Options) (f *File, err error) {
	f = &File{Source: source, ctx: ctx, options: options, sources: []*format.Source{source}}
	f.File, err = format.Read(source)
	return f, err
}

// source opens nothing yet.
func (f *File) source(path string) *format.Source {
	source := format.Path(f.ctx, f.options.Files, path)
	if f.options.contentBytes != nil && path == f.options.Content {
		source = format.Stream(f.ctx, f.options.contentBytes)
	}
	f.sources = append(f.sources, source)
	return source
}

// Close removes the copies of any pipes. Until then, and while its reader stays open, every part can be read again.
func (f *File) Close() {
	for _, source := range f.sources {
		source.Close()
	}
}

// A Once is a file that is judged several times, as at two dates. Read goes over its bytes once, and then
// repeats what it found, so every call must have the same Options. It is not safe for concurrent use.
type Once struct {
	*io.SectionReader
	file *File
}

// File returns what was found, or nil before a reading has succeeded.
func (o *Once) File() *File { return o.file }

func (o *Once) read(ctx context.Context, options Options) (*File, error) {
	if o.file != nil {
		return o.file, ctx.Err()
	}
	file, err := Read(ctx, io.NewSectionReader(o.SectionReader, 0, o.Size()), options)
	if err == nil {
		o.file = file
	}
	return file, err
}
