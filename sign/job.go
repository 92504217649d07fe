package sign

import (
	"context"
	"io"
	"time"

	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/sign/internal/staging"
)

// A Job is one file.
type Job struct {
	// In names the input, and is opened unless Reader is set.
	// A Reader need not seek: it is copied to the temporary folder until the result is checked.
	In     string
	Reader io.Reader
	// Out is the path of the result, unless Writer is set. Where it is In, the input is replaced.
	Out    string
	Writer io.Writer
	// Force replaces any other file at Out, and an input that a detached signature beside it covers.
	Force bool
	// MakeFolders makes those that Out lies in, if need be.
	MakeFolders bool

	// Replace makes Sign drop the image's pairs, and Detached makes it write a CMS file of its own.
	Replace, Detached bool
	// SkipSigned makes Sign and Countersign write nothing where each key has done that work already: in the
	// input or, with Detached, in the signature at Out. It has no effect on a stream.
	SkipSigned bool

	// Content is the file under a detached signature. If it is empty, that is x.png for x.png.p7s.
	Content string
	// Layer, if not zero, is the layer that Extend or Countersign is to add to.
	Layer int
	// DueBefore, if not zero, makes Extend leave a file that passes and needs no new timestamp before then.
	DueBefore time.Time
	// OnlyIfChanged makes Extend write nothing, rather than a copy, where it adds nothing.
	OnlyIfChanged bool
}

func (j Job) open(ctx context.Context) (*staging.Source, error) {
	if j.Detached {
		return staging.Open(ctx, j.In, j.Reader, false)
	}
	// A result for a stream is checked and then sent, so nobody else may change its parts in between.
	return staging.OpenDecoded(ctx, j.In, j.Reader, j.Writer != nil)
}

// An Outcome is what was done to a file.
type Outcome struct {
	Changed bool
	// Signatures are those that were made or extended, as the validator found them.
	Signatures []policy.Signature
	// Renewal is that of the whole file. It is empty unless the file passes.
	policy.Renewal
	// NotDue is true where DueBefore left the file as it is.
	NotDue bool
	// SignedBefore is true where SkipSigned left the file as it is. The Signatures are then the earlier ones.
	SignedBefore bool
	Notes        []Note
}
