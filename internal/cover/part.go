package cover

import (
	"encoding/hex"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/format/pdf/history"
)

// A Part is one run of bytes: a file, or something in it. Its reader writes those bytes to it once,
// in order, and then calls End. Nothing is over a part that was not ended.
type Part struct {
	Kind Kind
	Name string // of an entry or an attachment; text from the file
	// Format is what the bytes were read as, if anything.
	Format string
	// Lenient is true where, under a signature that passes, whatever is merely unproven in here only warns.
	Lenient bool
	// History is set where the bytes are a PDF, and Stored is validation data in them that belongs to no claim.
	History *history.Document
	Stored  []cades.Item

	file   *File
	holder *Part   // whose bytes hold all of these
	parts  []*Part // that it holds, in the order of the reading
	shown  []*Part // the next step on the path
	// original is the part of which this one is the LineEnds form, or the Revision that shows all.
	original   *Part
	signedBy   *history.Signature // whose ranges it is
	references []Reference
	fault      func(Reference, State) Finding

	content  *cades.Content
	lent     bool   // another writer fills the content
	data     []byte // all of the bytes, where they are inMemory
	inMemory bool
	size     int64
	// hashedAhead is how many bytes the content has taken in from elsewhere than Write.
	hashedAhead int64
	sha256      string
	ended       bool
	dropped     bool
	faulty      bool // it has a failed Finding
	detached    bool // it is a signature, a token or a record whose content is elsewhere

	// first is set in a later reading: the part of the first reading that this one repeats.
	first  *Part
	copies []io.Writer
}

// Hold starts a part whose bytes all lie within p's.
func (p *Part) Hold(kind Kind) *Part {
	part := &Part{Kind: kind, file: p.file, holder: p, content: &cades.Content{}}
	if p.first == nil {
		part.content.Want(algo.SHA256)
	} else {
		p.file.repeat(part, p.first.parts, len(p.parts))
	}
	p.parts = append(p.parts, part)
	return part
}

// HoldBytes is Hold for bytes in memory. The part is ended.
func (p *Part) HoldBytes(kind Kind, data []byte) *Part {
	part := p.Hold(kind)
	part.content = cades.ContentOf(data)
	part.data = data
	part.inMemory = true
	part.size = int64(len(data))
	part.End()
	return part
}

// Want names digests that claims will need, before any byte is written. It only spares a later reading.
func (p *Part) Want(digests ...algo.Digest) {
	if p.first == nil {
		p.content.Want(digests...)
	}
}

// Lend returns the Content for a cades.Stream to fill, since some timestamps also hash the bytes round it.
// The part's bytes must still be written to the part.
func (p *Part) Lend() *cades.Content {
	p.lent = true
	return p.content
}

// Write fails only where a copy that was asked for does.
func (p *Part) Write(data []byte) (int, error) {
	known := min(max(p.hashedAhead-p.size, 0), int64(len(data)))
	p.size += int64(len(data))
	if !p.lent {
		_, _ = p.content.Write(data[known:]) // It never fails.
	}
	for _, out := range p.copies {
		if _, err := out.Write(data); err != nil {
			return 0, err
		}
	}
	return len(data), nil
}

// End says that all of the bytes have been written.
func (p *Part) End() {
	p.ended = true
	sum, _ := p.content.Sum(algo.SHA256) // Only a later reading takes none.
	p.sha256 = hex.EncodeToString(sum)
}

// Drop takes back a part that broke off, with all that was stated of it and in it.
func (p *Part) Drop() { p.dropped = true }

// Retract takes back all that was stated of p and in it. Its bytes remain.
func (p *Part) Retract() {
	f := p.file
	f.Signatures = slices.DeleteFunc(f.Signatures, func(s *Signature) bool { return s.in == p })
	f.TimeAssertions = slices.DeleteFunc(f.TimeAssertions, func(a *TimeAssertion) bool { return a.in == p })
	f.Findings = slices.DeleteFunc(f.Findings, func(finding Finding) bool { return finding.In == p })
	for _, part := range p.parts {
		part.Drop()
	}
	p.Format = ""
	p.History = nil
	p.Stored = nil
	p.shown = nil
	p.detached = false
}

// ShowsOnly states the next step: a viewer of p shows nothing that matters but these parts, which are of one Kind.
func (p *Part) ShowsOnly(parts ...*Part) { p.shown = parts }

// Converts says that p is the original with CR LF line ends, and that the original is text.
func (p *Part) Converts(original *Part) { p.original = original }

// Size is the number of bytes.
func (p *Part) Size() int64 { return p.size }

// SHA256 is in hexadecimal. It is empty where the part could not be read to its end.
func (p *Part) SHA256() string { return p.sha256 }

// Equals reports whether both parts were read to their ends, and have the same bytes.
func (p *Part) Equals(other *Part) bool { return p.ended && other.ended && p.sha256 == other.sha256 }

// Content returns the digests, or nil where there is no part or it could not be read to its end.
func (p *Part) Content() *cades.Content {
	if p == nil || !p.ended {
		return nil
	}
	return p.content
}

// Identity is Content, but never nil. It only tells parts apart.
func (p *Part) Identity() *cades.Content { return p.content }

// Parts returns those that p holds directly.
func (p *Part) Parts() []*Part {
	return slices.DeleteFunc(slices.Clone(p.parts), func(part *Part) bool { return part.dropped })
}

// All yields p and every part within it, each before those that it holds.
func (p *Part) All() iter.Seq[*Part] {
	return func(yield func(*Part) bool) { p.visit(yield) }
}

func (p *Part) visit(yield func(*Part) bool) bool {
	if p.dropped {
		return true
	}
	return yield(p) && !slices.ContainsFunc(p.parts, func(part *Part) bool { return !part.visit(yield) })
}

// Outwards yields p, and then each part that holds it.
func (p *Part) Outwards() iter.Seq[*Part] {
	return func(yield func(*Part) bool) {
		for part := p; part != nil && yield(part); {
			part = part.holder
		}
	}
}

// LiesIn reports whether p is the other part, or lies within it.
func (p *Part) LiesIn(other *Part) bool {
	for part := range p.Outwards() {
		if part == other {
			return true
		}
	}
	return false
}

func (p *Part) isDropped() bool {
	for part := range p.Outwards() {
		if part.dropped {
			return true
		}
	}
	return false
}

// EntryName names the entries, and the attachments among several, that p is or lies in.
func (p *Part) EntryName() string {
	var names []string
	for part := range p.Outwards() {
		isSole := part.Kind == Attachment && slices.Contains(part.holder.shown, part)
		if part.Name != "" && !isSole {
			names = append(names, part.Name)
		}
	}
	slices.Reverse(names)
	return strings.Join(names, "!/")
}

// Envelopes counts the envelopes and signed mails round p, as far as the nearest entry.
func (p *Part) Envelopes() (count int) {
	for part := range p.Outwards() {
		switch part.Kind {
		case Entry, Control:
			return count
		case EnvelopeContent, SignedPart:
			count++
		}
	}
	return count
}
