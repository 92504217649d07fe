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
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

// ErrUnknownFormat is in the Err of a file that is nothing that can hold a signature.
var ErrUnknownFormat = format.ErrUnknownFormat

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

func (input Input) company() format.Company {
	beside := cmp.Or(input.Beside, &Beside{})
	return format.Company{Records: beside.Records, PossibleRecords: beside.PossibleRecords, Except: beside.Except, Apart: input.Reader != nil}
}

// Verify validates one file, whose format is told from its content. It has no error of its own:
// a file that cannot be read gets the verdict [policy.Error].
func (v *Verifier) Verify(ctx context.Context, input Input) File {
	return v.validate(ctx, input, func(in io.Reader, kept *format.Kept, file *File) (*policy.Case, error) {
		options := format.Options{Files: tree.Tree{FS: input.FS}, ContentPath: input.Content, ContentNamed: input.Content != "", Keep: kept}
		if input.Reader == nil || input.FS != nil {
			options.Path = input.Path
		}
		if input.Beside != nil {
			options.Group = input.Beside.Group
		}
		read, err := format.ReadOrRepeat(ctx, in, options, input.company())
		file.Format = Format(read.Format)
		file.Size = read.Size
		file.SHA256 = read.SHA256
		if err != nil {
			return nil, err
		}
		if read.Content.SHA256 != "" {
			file.Content = &Document{Path: read.ContentPath, Size: read.Content.Size, SHA256: read.Content.SHA256}
		}
		for i, sum := range read.Group {
			file.Group = append(file.Group, Document{Path: options.Group[i], Size: sum.Size, SHA256: sum.SHA256})
		}
		for _, sidecar := range read.Sidecars {
			file.Sidecars = append(file.Sidecars, Document{Path: sidecar.Path, Size: sidecar.Size, SHA256: sidecar.SHA256})
		}
		file.Regions = regionsOf(read.Layout, read.Size)
		return &read.Facts, nil
	})
}

// VerifyCertificate validates the path and revocation status of a certificate, with no rule on its key
// usage. Of a chain it takes the lowest, and whatever else the file holds serves as evidence.
func (v *Verifier) VerifyCertificate(ctx context.Context, input Input) File {
	return v.validate(ctx, input, func(in io.Reader, _ *format.Kept, file *File) (*policy.Case, error) {
		data, err := files.ReadAll(in, limits.EvidenceBytes)
		if err != nil {
			return nil, err
		}
		sum := format.SumOf(data)
		file.Size = sum.Size
		file.SHA256 = sum.SHA256
		evidence, err := bundle.Parse(data)
		if errors.Is(err, bundle.ErrNothing) || err == nil && len(evidence.Certificates) == 0 {
			return nil, errNoCertificate
		} else if err != nil {
			return nil, err
		}
		file.Format = Certificate
		return &policy.Case{Certificate: bundle.Leaves(evidence.Certificates)[0], Companions: evidence}, nil
	})
}

func (v *Verifier) validate(ctx context.Context, input Input, read func(io.Reader, *format.Kept, *File) (*policy.Case, error)) File {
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
	var kept format.Kept
	defer kept.Close()
	facts, err := read(in, &kept, &file)
	if err == nil {
		file.Result, err = v.judge(ctx, facts)
	}
	if err != nil {
		file.Result = refusal(input.Path, err)
		file.Err = err
	}
	v.seekOriginal(ctx, &file, &kept)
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
