package verify

import (
	"context"
	"errors"
	"path/filepath"
	"strings"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/asic"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/policy"
)

// kindOf says what a foreign file is.
func kindOf(file *File) filetype.Kind {
	var foreign *reader.ForeignError
	name := filetype.Unknown
	switch err := file.Err; {
	case isUnsignedPDF(file):
		return filetype.Kind{Type: filetype.PDF, Noun: msg.TypePDF, Signing: filetype.SeemsUnsigned}
	case errors.As(err, &foreign):
		return foreign.Kind
	case errors.Is(err, walk.ErrNotRegular):
		name = filetype.Special
	case errors.Is(err, walk.ErrWalked):
		name = filetype.FolderLink
	}
	return filetype.Kind{Type: name, Noun: name.Noun()}
}

// isForeign is true of a file that could be read, and is not what the walk is after.
func (r *walker) isForeign(file *File) bool {
	if r.Certificates {
		return file.Format == Unknown && file.SHA256 != ""
	}
	return errors.Is(file.Err, ErrUnknownFormat) || isUnsignedPDF(file)
}

// isUnsignedPDF is true of a PDF with no signature and no sidecar. Folders are full of those, and nobody meant to sign them.
func isUnsignedPDF(file *File) bool { return file.Format == PDF && file.Verdict == policy.Unsigned }

// promised are the extensions with which a file is never skipped.
func (r *walker) promised() []string {
	if r.Certificates {
		return []string{".cer", ".crt", ".cert", ".p7b", ".p7c"}
	}
	return format.Extensions
}

func (r *walker) takesAll(e walk.Entry) bool { return r.All || e.Given != nil && e.Given.All }

// skipIfForeign leaves a refusal as it is where the file was named, or its name promises a format.
func (r *walker) skipIfForeign(e walk.Entry, found *Found) {
	file := &found.File
	isForeign := e.Err == nil && r.isForeign(file)
	if !isForeign && !e.PassedOver() {
		return
	}
	isRepeated := e.Given != nil && e.Given.Repeated
	breaksPromise := e.Promises(r.promised()...) && !isCompanion(file) && !isXMLContainer(e, file)
	switch {
	case !isRepeated && (e.Named || breaksPromise):
	case r.takesAll(e) && !errors.Is(e.Err, walk.ErrWalked): // The files behind such a link have their results.
		giveVerdict(file)
	case !isRepeated:
		kind := kindOf(file)
		found.Disposition = Skipped
		found.Likeness = Likeness{LooksLike: string(kind.Type), SeemsSigned: kind.Signing == filetype.SeemsSigned}
	}
}

// isCompanion reports whether macOS wrote the file beside another, whose extension it then has.
// The name alone is not enough, since anything could hide behind it.
func isCompanion(file *File) bool {
	return strings.HasPrefix(filepath.Base(file.Path), "._") && kindOf(file).Type == filetype.AppleDouble
}

// isXMLContainer is true of an ASiC that is what its name promises, but is sealed in a way that is not read.
func isXMLContainer(e walk.Entry, file *File) bool {
	found := kindOf(file).Type
	return e.Promises(asic.Extensions...) && (found == filetype.ZIPWithXAdES || found == filetype.ZIPWithXMLRecord)
}

// giveVerdict turns the refusal of a foreign file into a verdict. One that seems signed is never called unsigned.
func giveVerdict(file *File) {
	kind := kindOf(file)
	file.Verdict = policy.Unsigned
	file.Reason = ""
	remedy := msg.Text{}
	if kind.Signing == filetype.SeemsSigned {
		file.Verdict = policy.Indeterminate
		file.Reason = policy.FormatFailure
		remedy = msg.Text(msg.RemedyValidatorOfFormat)
	} else if holdsSignedFiles(file) {
		file.Verdict = policy.Indeterminate
		file.Reason = policy.FormatFailure
	}
	restate(&file.Outcome, msg.SkipNoSignature(kind.Wording()), remedy)
	file.Err = nil
}

// completeDigest reads to its end a foreign file that was refused at its beginning.
func completeDigest(ctx context.Context, files tree.Tree, file *File) error {
	source := format.Path(ctx, files, file.Path)
	defer source.Close()
	whole := format.Content(source, nil)
	err := whole.Hash()
	file.Size = whole.Size()
	file.SHA256 = whole.SHA256()
	return err
}
