package pairing

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
)

// A search is the outcome of looking for a sidecar's content.
type search struct {
	path  string
	tried []string // where there is no content: the neighbours that did not fit
}

// findContent finds what a sidecar is about. The long spelling names its file, whether or not that fits, so
// that an altered file is told as such. The short one names no file, so only a digest can pair it.
func findContent(ctx context.Context, files tree.Tree, sidecar string) (search, error) {
	fitting := func(paths []string) string {
		i := slices.IndexFunc(paths, func(path string) bool { return fitsFile(ctx, files, sidecar, path) })
		if i < 0 {
			return ""
		}
		return paths[i]
	}
	var named string
	if files.IsRegular(Bare(sidecar)) {
		named = Bare(sidecar)
	}
	if filepath.Ext(named) != "" {
		return search{path: cmp.Or(fitting(signaturesBeside(files, sidecar, named)), named)}, ctx.Err()
	}
	neighbours, err := Neighbours(files, sidecar)
	switch {
	case limits.Exceeded(err) && named != "", len(neighbours) == 1 && neighbours[0] == named:
		return search{path: named}, nil
	case err != nil:
		return search{}, err
	}
	path := cmp.Or(fitting(neighbours), named)
	if path != "" {
		return search{path: path}, ctx.Err()
	}
	return search{tried: slices.DeleteFunc(neighbours, HasSidecarName)}, ctx.Err()
}

// signaturesBeside returns those of a file that a token or a record with the file's name may be over instead.
func signaturesBeside(files tree.Tree, sidecar, file string) []string {
	if !hasTimeName(sidecar) {
		return nil
	}
	found, _ := Sidecars(files, file, format.SignatureExtensions) // With too many to try, it is the file's.
	return slices.DeleteFunc(found, hasTimeName)
}

// ContentOf returns the path of the content that lies beside a sidecar, if any does.
func ContentOf(ctx context.Context, files tree.Tree, sidecar string) (string, error) {
	found, err := findContent(ctx, files, sidecar)
	return found.path, err
}

// A sidecar is a file that was read as being about another.
type sidecar struct {
	*format.File
	path string
}

// A subject is a file that a sidecar may be about.
type subject struct {
	*cover.Part
	source *format.Source
}

// readSidecar states that a sidecar is about the subject, or else one of the others, and checks that. Only a
// detached file, or an envelope whose content is the very file, can cover it.
func readSidecar(source *format.Source, path string, about subject, others []*cover.Part) (sidecar, error) {
	read, err := format.Read(source)
	s := sidecar{File: read, path: path}
	if errors.Is(err, reader.ErrUnknownFormat) {
		return s, nil
	} else if err != nil {
		return s, err
	}
	if read.IsDetached() {
		claim := read.Detached()
		claim.Over = []*cover.Part{about.Part}
		if len(read.Signatures) == 0 {
			claim.Candidates = append([]*cover.Part{about.Part}, others...)
		}
		suspectLineEnds(read, about.source)
	}
	for _, claim := range s.envelopes() {
		claim.Copies = about.Part
	}
	return s, read.Check()
}

// envelopes returns the claims over content that is all that the sidecar shows.
func (s sidecar) envelopes() []*cover.Claim {
	path := s.Path()
	isContent := func(part *cover.Part) bool {
		return slices.Contains(path, part) && (part.Kind == cover.EnvelopeContent || part.Kind == cover.SignedPart)
	}
	return slices.DeleteFunc(s.Claims(), func(claim *cover.Claim) bool {
		return !slices.ContainsFunc(slices.Concat(claim.Over, claim.Candidates), isContent)
	})
}

// fits reports whether the sidecar is shown to be about what it was read against, whatever the trust.
func (s sidecar) fits() bool {
	if s.IsDetached() {
		return s.Detached().Fits() || s.Noted(cover.RuleLineEnds, cover.Failed)
	}
	return slices.ContainsFunc(s.Claims(), func(claim *cover.Claim) bool {
		return claim.Copies != nil && claim.In().Kind != cover.Control && claim.Covers(claim.Copies)
	})
}

// isDamaged is true of a signature, a token or a record that cannot say what it is about.
func (s sidecar) isDamaged() bool {
	isDetachable := s.Format == reader.CMS || s.Format == reader.Timestamp || s.Format == reader.EvidenceRecord
	return isDetachable && len(s.Claims()) == 0 && s.Noted(cover.RuleStructure, cover.Failed)
}

// readAgainst reads a sidecar as being about the file at a path.
func readAgainst(ctx context.Context, files tree.Tree, path, content string) (sidecar, error) {
	source := format.Path(ctx, files, content)
	return readSidecar(format.Path(ctx, files, path), path, subject{Part: format.Content(source, nil), source: source}, nil)
}

func fitsFile(ctx context.Context, files tree.Tree, path, content string) bool {
	read, err := readAgainst(ctx, files, path, content)
	return err == nil && read.fits()
}

// Guarded returns the sidecars and records that a change of the file would break. One in the short
// spelling is among them unless it is shown to be about another file.
func Guarded(ctx context.Context, path string) ([]string, error) {
	var files tree.Tree
	found, err := Sidecars(files, path, format.SignatureExtensions)
	return slices.DeleteFunc(found, func(other string) bool {
		if namesFile(other, path) {
			return false
		}
		read, err := readAgainst(ctx, files, other, path)
		if err != nil || read.fits() {
			return false
		}
		content, _ := ContentOf(ctx, files, other) // In doubt, it is guarded.
		return len(read.envelopes()) > 0 || content != "" && content != path || HasSidecarName(path)
	}), err
}
