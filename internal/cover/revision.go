package cover

import (
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/format/pdf/history"
)

// Ranges are the bytes of a PDF that one of its signatures or document timestamps is over.
type Ranges struct {
	Of      *history.Signature
	Digests []algo.Digest // that it will need
	Part    *Part         // HoldRanges sets it
}

// A CopyFunc writes the bytes of a part from start up to end.
type CopyFunc func(out io.Writer, start, end int64) error

// HoldRanges says that p is a PDF with this history, and makes a part for each of the ranges, which are given oldest first.
// Those of a whole revision hold all earlier ones, and so a proof for them dates all that came before.
func (p *Part) HoldRanges(of *history.Document, all []*Ranges, copySpan CopyFunc) error {
	p.History = of
	holder := p
	for _, r := range slices.Backward(all) {
		if r.Of.IsWhole {
			holder = holder.Hold(Revision)
			r.Part = holder
		} else {
			r.Part = p.Hold(Revision)
		}
		r.Part.signedBy = r.Of
		if showsAll(of, r.Of) {
			r.Part.original = p
		}
	}

	// One hash runs through the file, and each revision's starts from it. That is p's own, unless that has gone too far.
	own := runningHash{content: p.content, offset: p.size}
	separate := runningHash{content: &cades.Content{}}
	isOtherDigest := func(digest algo.Digest) bool { return digest != algo.SHA256 }
	from := map[*Ranges]*runningHash{}
	for _, r := range all {
		switch {
		case !r.Of.IsWhole || !p.IsFirstReading():
		case !p.lent && !p.ended && p.size <= r.Of.Hole.Start && !slices.ContainsFunc(r.Digests, isOtherDigest):
			from[r] = &own
		default:
			from[r] = &separate
			separate.content.Want(append(r.Digests, algo.SHA256)...)
		}
	}
	for _, r := range all {
		if err := r.fill(from[r], copySpan); err != nil {
			return err
		}
		p.hashedAhead = own.offset
	}
	return nil
}

// showsAll reports whether a viewer of the PDF shows nothing but what the signature's ranges hold. Anyone can get
// a timestamp, so one stands for the PDF only where nobody signed it.
func showsAll(pdf *history.Document, s *history.Signature) bool {
	standsForSigner := s.IsTimestamp() && len(pdf.Signers()) > 0
	return s.IsWhole && pdf.Fault == nil && pdf.ChangesAfter(s.Revision) <= history.Invisible && !standsForSigner
}

// A runningHash has taken in a part up to the offset.
type runningHash struct {
	content *cades.Content
	offset  int64
}

// fill writes the ranges to their part. The first is left to the running hash, if there is one.
func (r *Ranges) fill(running *runningHash, copySpan CopyFunc) error {
	part := r.Part
	spans := r.Of.Ranges
	switch asked := part.file.requests[part.first]; {
	case running != nil:
		if err := copySpan(running.content, running.offset, spans[0].End); err != nil {
			return err
		}
		running.offset = spans[0].End
		part.content = running.content.Fork()
		part.size = running.offset
		spans = spans[1:]
	case part.IsFirstReading():
		part.Want(r.Digests...)
	case asked == nil || !asked.wantsBytes():
		return nil
	}
	for _, span := range spans {
		if err := copySpan(part, span.Start, span.End); err != nil {
			return err
		}
	}
	part.End()
	return nil
}

// Holding returns the least part of a PDF that holds all of the revision with this index.
func (p *Part) Holding(revision int) *Part {
	for _, part := range p.parts {
		if part.signedBy != nil && part.signedBy.IsWhole && part.signedBy.Revision >= revision {
			return part.Holding(revision)
		}
	}
	return p
}

// PDF returns the PDF whose own signature or document timestamp this is, if any.
func (c *Claim) PDF() *Part {
	if c == nil || c.InPDF == nil {
		return nil
	}
	part := c.in
	for part.History == nil {
		part = part.holder
	}
	return part
}
