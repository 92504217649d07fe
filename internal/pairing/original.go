package pairing

import (
	"io"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format"
)

// A DetachedContent is a file that a signature in another file is directly over.
type DetachedContent struct {
	*cover.Part
	// Path is empty where it is the file in hand, and the signature is a sidecar.
	Path   string
	Source *format.Source
}

// ContentOf returns what a detached signature of the file is over, unless that is a lesser part, or not at hand.
func (f *File) ContentOf(s *cover.Signature) (DetachedContent, bool) {
	switch {
	case s.Form != cover.FormDetached || len(s.Over) != 1:
	case s.Over[0] == f.Root:
		return DetachedContent{Part: f.Root, Source: f.Source}, true
	case len(f.Contents) == 1 && s.Over[0] == f.Contents[0].Part:
		path := f.Contents[0].Path
		return DetachedContent{Part: s.Over[0], Path: path, Source: f.contentSource}, true
	}
	return DetachedContent{}, false
}

// ReadWith reads the file and all that goes with it once more, with other bytes in the place of a content.
// The File is nil only with an error.
func (f *File) ReadWith(content DetachedContent, instead io.Reader) (again *File, err error) {
	options := f.options
	options.Tentative = false
	if content.Path == "" {
		return Read(f.ctx, instead, options)
	}
	options.Content = content.Path
	options.contentBytes = instead
	err = f.Root.ReadWith(func(in io.Reader) (err error) {
		again, err = Read(f.ctx, in, options)
		return err
	})
	return again, err
}
