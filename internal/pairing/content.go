package pairing

import (
	"path/filepath"
	"slices"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// takeContent gives a detached file its content, and compares any other with the content that was named.
func (f *File) takeContent() error {
	var paths []string
	if f.options.Content != "" {
		paths = append(paths, f.options.Content)
	}
	if len(f.options.Group) > 0 && f.Format != reader.EvidenceRecord {
		paths = f.options.Group[len(f.options.Group)-1:]
		f.Root.Warn(cover.RuleContent, msg.ERSLastContentOnly)
	}
	if f.IsDetached() {
		return f.attach(paths)
	}
	if err := f.Check(); err != nil || len(paths) == 0 {
		return err
	}
	return f.compareWith(paths[0])
}

// attach seeks the content beside the file where none was named. That there is none is a finding, not an error.
func (f *File) attach(paths []string) error {
	if len(paths) == 0 && f.options.Path != "" {
		found, err := findContent(f.ctx, f.options.Files, f.options.Path)
		if err != nil {
			return err
		}
		f.noteNoneFits(found.tried)
		if found.path != "" {
			paths = []string{found.path}
		}
	}
	if f.Format == reader.EvidenceRecord && len(paths) > 0 {
		paths = append(paths, f.options.Group...)
	}
	if err := limits.RecordHashes.Check(len(paths)); err != nil {
		return err
	}
	var parts []*cover.Part
	for _, path := range paths {
		source := f.source(path)
		f.contentSource = source
		parts = append(parts, format.Content(source, nil))
		f.Contents = append(f.Contents, Companion{Path: path, Part: parts[len(parts)-1]})
		suspectLineEnds(f.File, source)
	}
	f.Attach(parts...)
	if err := f.Check(); err != nil {
		return err
	}
	for _, part := range parts {
		if err := part.Hash(); err != nil { // Even where no claim could use it, the report names it.
			return err
		}
	}
	return nil
}

func (f *File) noteNoneFits(tried []string) {
	var names []msg.Text
	for _, path := range tried {
		names = append(names, msg.Verbatim(filepath.Base(path)))
	}
	if len(names) > 0 {
		f.Root.Fail(cover.RuleSidecar, msg.SidecarNoneFits(names))
	}
}

// compareWith demands that the named content is a document in the file.
func (f *File) compareWith(path string) error {
	documents := f.Documents()
	if len(documents) == 0 {
		f.Root.Warn(cover.RuleContent, msg.ContainerContentUnused)
		return nil
	}
	named := format.Content(f.source(path), nil)
	if err := named.Hash(); err != nil {
		return err
	}
	f.Contents = []Companion{{Path: path, Part: named}}
	i := slices.IndexFunc(documents, named.Equals)
	digests := msg.DigestsOfContents(documents[0].SHA256(), named.SHA256())
	switch {
	case i >= 0 && documents[i].Kind == cover.Entry:
		f.Root.Pass(cover.RuleContent, msg.ASiCNamedEqual(documents[i].Name))
	case i >= 0:
		f.Root.Pass(cover.RuleContent, msg.ContainerContentEqual)
	case f.Format == reader.ASiC && len(documents) == 1:
		f.Root.Fail(cover.RuleContent, msg.DigestsAside(msg.ASiCNamedDiffers, digests))
	case f.Format == reader.ASiC: // Nothing tells which entry was meant.
		f.Root.Fail(cover.RuleContent, msg.ASiCNamedDiffers)
	default:
		f.Root.Fail(cover.RuleContent, msg.DigestsAside(msg.ContainerContentDiffers, digests), f.Signatures...)
	}
	return nil
}
