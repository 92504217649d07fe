package pairing

import (
	"path"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/policy"
)

// Documents returns the parts in the file that a person could save as files of their own, outermost first.
func (f *File) Documents() (documents []*cover.Part) {
	isSignedForm := func(part *cover.Part) bool {
		return slices.ContainsFunc(f.Signatures, func(s *cover.Signature) bool { return s.Covers(part) })
	}
	for part := range f.Root.All() {
		switch part.Kind {
		case cover.EnvelopeContent, cover.SignedPart, cover.Attachment, cover.Entry:
			if !inControl(part) {
				documents = append(documents, part)
			}
		case cover.LineEnds:
			if isSignedForm(part) {
				documents = append(documents, part)
			}
		}
	}
	return documents
}

func inControl(part *cover.Part) bool {
	for holder := range part.Outwards() {
		if holder.Kind == cover.Control {
			return true
		}
	}
	return false
}

// Shown returns what a viewer of the file would show, once every wrapper is off: an image, an envelope's
// innermost content, a container's entries, or the contents of a detached file. Whatever chain the file has
// covers all of it. There is nothing where the file holds one document and the user named another.
func (f *File) Shown() []*cover.Part {
	path := f.Path()
	image := slices.IndexFunc(path, func(part *cover.Part) bool { return format.IsImage(format.Format(part.Format)) })
	switch {
	case f.Noted(cover.RuleContent, cover.Failed):
		return nil
	case image >= 0:
		return path[image : image+1]
	case f.IsDetached() || f.Set() != nil:
		return f.Set()
	}
	return path[len(path)-1:]
}

// PicturedEntry picks the entry of a container that a preview shows: the first picture that a passed
// signature covers, else the first that anything covers.
func PicturedEntry(entries []policy.Entry) (policy.Entry, bool) {
	pictures := slices.DeleteFunc(slices.Clone(entries), func(e policy.Entry) bool {
		extension := strings.ToLower(path.Ext(e.Name))
		return !e.Covered || !slices.Contains([]string{".png", ".apng", ".jng", ".jpg", ".jpeg", ".tif", ".tiff"}, extension)
	})
	if len(pictures) == 0 {
		return policy.Entry{}, false
	}
	signed := slices.IndexFunc(pictures, func(e policy.Entry) bool {
		return slices.ContainsFunc(e.CoveredBy, func(c policy.Cover) bool { return c.Signer != "" && c.Verdict == policy.Passed })
	})
	return pictures[max(signed, 0)], true
}

// IsPicture reports whether a part was read to its end, and is of a format that a preview can show.
func IsPicture(part *cover.Part) bool {
	if part.Content() == nil {
		return false
	}
	head, _ := part.Content().Head()
	kind, _ := filetype.Of(head)
	return format.IsImage(format.Format(part.Format)) || dsig.Begins(head) || kind.Type == filetype.JPEG || kind.Type == filetype.TIFF
}
