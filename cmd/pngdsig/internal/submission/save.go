package submission

import (
	"archive/zip"
	"cmp"
	"context"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/content"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// saveOf says, from a result alone, what can be taken out of its file.
func saveOf(file *verify.File) (save Save, possible bool) {
	save = Save{Of: plaintext.Line(file.Path), SHA256: file.SHA256}
	switch {
	case file.Original != nil:
		save.Kind = SaveOriginal
		save.Unconfirmed = file.Original.Verdict != policy.Passed
	case file.Verdict != policy.Passed || !slices.ContainsFunc(file.Basis, unwraps):
		return Save{}, false
	case file.Assurance == policy.Dated:
		save.Kind = SaveDated
	default:
		save.Kind = SaveSigned
	}
	return save, true
}

// unwraps is true of a step out of an envelope, a mail or a container, whose content no viewer opens by itself.
func unwraps(step policy.Step) bool {
	return slices.Contains([]cover.Kind{cover.EnvelopeContent, cover.SignedPart, cover.Attachment, cover.Entry}, cover.Kind(step.Kind))
}

// writeOriginal returns the name to save it under. What was written counts only where there is no error.
func writeOriginal(ctx context.Context, out io.Writer, files tree.Tree, file *verify.File) (string, error) {
	changed := cmp.Or(file.Original.FoundIn, &file.Document)
	opened, err := files.Open(changed.Path)
	if err != nil {
		return "", err
	}
	defer func() { _ = opened.Close() }()
	failed, seeks := opened.(io.ReaderAt)
	if !seeks {
		return "", errors.ErrUnsupported
	}
	original, err := file.Original.Open(ctx, failed, changed.Size)
	if err == nil {
		_, err = io.Copy(out, original)
	}
	return withSuffix(changed.Path, "-original"+path.Ext(changed.Path)), err
}

// writeContent is writeOriginal for what a file's basis covers. Several documents go into one ZIP.
func writeContent(ctx context.Context, out io.Writer, files tree.Tree, file *verify.File) (string, error) {
	covered, err := content.Open(ctx, files, file)
	if err != nil {
		return "", err
	}
	defer covered.Close()
	switch len(covered.Documents) {
	case 0:
		return "", msg.Error(msg.SubmissionNotSaved)
	case 1:
		return path.Base(covered.Documents[0].Name), covered.CopyTo(out)
	}
	return withSuffix(file.Path, "-documents.zip"), writeZIP(out, covered)
}

func withSuffix(name, suffix string) string {
	return strings.TrimSuffix(path.Base(name), path.Ext(name)) + suffix
}

// writeZIP reads the file once, which gives the documents one after another.
func writeZIP(out io.Writer, covered *content.Content) error {
	archive := zip.NewWriter(out)
	entries := make([]io.Writer, len(covered.Documents))
	for i, document := range covered.Documents {
		entries[i] = &zipEntry{archive: archive, name: document.Name}
	}
	if err := covered.CopyTo(entries...); err != nil {
		return err
	}
	for _, entry := range entries {
		if err := entry.(*zipEntry).begin(); err != nil { // An empty document has had no write.
			return err
		}
	}
	return archive.Close()
}

// A zipEntry begins at its first byte. Package zip refuses a write to one after the next has begun.
type zipEntry struct {
	archive *zip.Writer
	name    string
	out     io.Writer
}

func (e *zipEntry) begin() (err error) {
	if e.out == nil {
		e.out, err = e.archive.Create(e.name)
	}
	return err
}

func (e *zipEntry) Write(p []byte) (int, error) {
	if len(p) == 0 {
		return 0, nil
	}
	if err := e.begin(); err != nil {
		return 0, err
	}
	return e.out.Write(p)
}
