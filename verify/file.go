package verify

import (
	"cmp"
	"context"
	"errors"
	"io"
	"io/fs"

	"github.com/pngdsig/pngdsig/internal/bundle"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
)

// ErrUnknownFormat is in the Err of a file that is nothing that can hold a signature.
var ErrUnknownFormat = reader.ErrUnknownFormat

// An Input is one file to validate.
type Input struct {
	// Path names the file in the report, and is opened unless Reader is set.
	Path string
	// Reader is read to its end. If it cannot seek, a temporary copy is kept while it is read.
	Reader io.Reader
	// Content is the path of the data under a detached signature or a token.
	// If it is empty, that is x.png for x.png.p7s or x.p7s, unless there is a Reader and no FS.
	Content string
	// FS, if set, is where Path and Content lead in place of the operating system.
	FS fs.FS
	// Beside, if set, says what else goes with the file.
	Beside *Beside
}

// Beside amends what is validated with a file. By itself a Verifier takes the records beside it, such as
// x.png.ers, and its other sidecars where it has no signature of its own. With a Reader and no FS it takes none.
type Beside struct {
	// Group are paths of contents after the Input's own, where the file is an evidence record over several.
	Group []string
	// Records are paths of evidence records of the file. One that does not fit counts against it.
	Records []string
	// PossibleRecords may be those of another file, and count only where they fit.
	PossibleRecords []string
	// Except are sidecars to leave alone, each spelled with the same folder as the Path.
	Except []string
}

func (input Input) pairingOptions() pairing.Options {
	beside := cmp.Or(input.Beside, &Beside{})
	options := pairing.Options{
		Files: tree.Tree{FS: input.FS}, Content: input.Content, Group: beside.Group,
		Records: beside.Records, PossibleRecords: beside.PossibleRecords, Except: beside.Except,
	}
	if input.Reader == nil || input.FS != nil {
		options.Path = input.Path
	}
	return options
}

// Verify validates one file, whose format is told from its content. It has no error of its own:
// a file that cannot be read gets the verdict [policy.Error].
func (v *Verifier) Verify(ctx context.Context, input Input) File {
	return v.verify(ctx, input, input.pairingOptions()).File
}

func (v *Verifier) verify(ctx context.Context, input Input, options pairing.Options) (tried attempt) {
	tried.File = input.with(func(in io.Reader, file *File) error {
		read, err := pairing.Read(ctx, in, options)
		defer read.Close() //nolint:staticcheck // Read returns a File to close with any error.
		tried.waiting = read.Waiting
		return v.judgeRead(ctx, read, file, err)
	})
	return tried
}

// judgeRead fills in the result of a file that has been read, unless that ended in an error.
func (v *Verifier) judgeRead(ctx context.Context, read *pairing.File, file *File, err error) error {
	file.Format = Format(read.Format)
	file.Size = read.Root.Size()
	file.SHA256 = read.Root.SHA256()
	if err != nil {
		return err
	}
	if len(read.Contents) > 0 {
		contents := documentsOf(read.Contents)
		file.Content = &contents[0]
		file.Group = append(file.Group, contents[1:]...)
	}
	file.Sidecars = documentsOf(read.Sidecars)
	file.Regions = regionsOf(read)
	file.Mail = mailOf(read)
	file.LooksLike = looksOf(read)
	file.Result, err = v.judge(ctx, &policy.Case{Cover: read.File.File})
	if err == nil {
		v.seekOriginal(ctx, file, read)
		v.seekRevision(ctx, file, read)
	}
	return err
}

func documentsOf(companions []pairing.Companion) (documents []Document) {
	for _, companion := range companions {
		documents = append(documents, Document{Path: companion.Path, Size: companion.Size(), SHA256: companion.SHA256()})
	}
	return documents
}

// VerifyCertificate validates the path and revocation status of a certificate, with no rule on its key
// usage. Of a chain it takes the lowest, and whatever else the file holds serves as evidence.
func (v *Verifier) VerifyCertificate(ctx context.Context, input Input) File {
	return input.with(func(in io.Reader, file *File) error {
		data, err := files.ReadAll(in, limits.EvidenceBytes)
		if err != nil {
			return err
		}
		sum := format.SumOf(data)
		file.Size = sum.Size
		file.SHA256 = sum.SHA256
		evidence, err := bundle.Parse(data)
		if errors.Is(err, bundle.ErrNothing) || err == nil && len(evidence.Certificates) == 0 {
			return errNoCertificate
		} else if err != nil {
			return err
		}
		file.Format = Certificate
		file.Result, err = v.judge(ctx, &policy.Case{Certificate: bundle.Leaves(evidence.Certificates)[0], Companions: evidence})
		return err
	})
}

// with opens the file for validate, and turns its error into a result.
func (input Input) with(validate func(io.Reader, *File) error) File {
	file := File{Document: Document{Path: input.Path}, Format: Unknown, Regions: []Region{}}
	in := input.Reader
	if in == nil {
		opened, err := tree.Tree{FS: input.FS}.Open(input.Path)
		if err != nil {
			return Unreadable(input.Path, err)
		}
		defer func() { _ = opened.Close() }()
		in = opened
	}
	if err := validate(in, &file); err != nil {
		file.Result = refusal(input.Path, err)
		file.Err = err
	}
	return file
}

// Unreadable returns the result for a file that could not be reached.
func Unreadable(path string, err error) File {
	return File{Document: Document{Path: path}, Format: Unknown, Result: refusal(path, err), Regions: []Region{}, Err: err}
}

func refusal(path string, err error) policy.Result {
	var onPath *fs.PathError
	switch {
	case errors.Is(err, ErrUnknownFormat), limits.Exceeded(err):
		return policy.RefusalOf(msg.VerdictRefused(msg.Of(err)))
	case errors.As(err, &onPath) && onPath.Path == path:
		err = onPath.Err // The result names the file already.
	}
	return policy.RefusalOf(msg.InputUnreadable(msg.Of(err)))
}
