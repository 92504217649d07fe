// Package history reads what happened to a PDF: its revisions, the signatures in each, the validation data
// that was stored, and what each revision changed after the first signature. It compares no digests.
package history

import (
	"cmp"
	"context"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/internal/format/pdf/syntax"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Document is the facts of one PDF.
type Document struct {
	// Revisions run from the oldest. Bytes after the last readable one count as a revision that changes content.
	Revisions  []Revision
	Signatures []*Signature // with the document timestamps, in the order in which they were added
	Store      []Item
	Fields     []Field // of the last readable revision
	Encrypted  bool

	// Fault says why viewers may differ on the document, or why it cannot be read at all.
	Fault error
	// HasUnreadSignature says that no signature could be read, though the bytes seem to hold one.
	HasUnreadSignature bool
}

// A Revision is the file up to End.
type Revision struct {
	End int64
	// Kind is the gravest of the Changes. It is None up to the first signature, where nothing is compared.
	Kind    Kind
	Changes []Change
	// Fields names each field that was there before and was filled in, signed or made to look different.
	Fields []string
	// PlacesMark says that a signer chose where to draw, and did not only sign a field that was waiting there.
	PlacesMark bool
}

// A Field is a named field of the form.
type Field struct {
	Name, Type string
	Filled     bool
}

// ChangesAfter returns the gravest kind of change in the revisions after the one with this index.
func (d *Document) ChangesAfter(revision int) Kind {
	kind := None
	for _, later := range d.Revisions[revision+1:] {
		kind = max(kind, later.Kind)
	}
	return kind
}

// Signers returns the signatures that are no timestamps.
func (d *Document) Signers() []*Signature {
	return slices.DeleteFunc(slices.Clone(d.Signatures), (*Signature).IsTimestamp)
}

// ErrLocked is in the Fault of a document that cannot be decrypted.
var ErrLocked = syntax.ErrLocked

// A reader holds what Read has found so far.
type reader struct {
	Document
	file *syntax.File
	size int64

	signatures map[signatureKey]*Signature
	stored     map[syntax.Span]bool
	heldBytes  int
	signedEnd  int64 // of the last whole signature
}

// Read returns an error only where the bytes cannot be read, or seem to be signed and pass a limit.
func Read(ctx context.Context, in io.ReaderAt, size int64) (*Document, error) {
	r := &reader{file: syntax.Open(ctx, in, size), size: size, signatures: map[signatureKey]*Signature{}, stored: map[syntax.Span]bool{}}
	last, found, tail := r.lastRevision()
	if found {
		r.readRevisions(last, tail)
	} else {
		r.Fault = tail
	}
	if !r.file.HasHeader() {
		r.Fault = msg.Error(msg.PDFNoHeader)
	}
	if len(r.Signatures) == 0 {
		r.Fault = cmp.Or(r.Fault, tail)
		r.HasUnreadSignature = r.Fault != nil && r.file.Contains("/ByteRange")
	}
	err := r.file.Err()
	if limits.Exceeded(err) {
		// A PDF that nobody signed need not be understood, and may yet have a signature beside it.
		if again := syntax.Open(ctx, in, size); len(r.Signatures) == 0 && !again.Contains("/ByteRange") && again.Err() == nil {
			return &Document{Fault: err}, nil
		}
	}
	if err != nil {
		return nil, err
	}
	return &r.Document, nil
}

// lastRevision returns the last revision that can be read, and what is wrong with any bytes after it.
func (r *reader) lastRevision() (last syntax.Revision, found bool, tail error) {
	const mostAttempts = 64
	attempts := 0
	for revision, err := range r.file.Endings(syntax.Span{End: r.size}) {
		if err == nil {
			_, err = r.file.View(revision)
		}
		if err == nil {
			if revision.SpaceEnd < r.size {
				tail = cmp.Or(tail, msg.Error(msg.PDFBytesAfterEnd(r.size-revision.LineEnd)))
			}
			return revision, true, tail
		}
		tail = cmp.Or(tail, err)
		if attempts++; attempts == mostAttempts {
			break
		}
	}
	return last, false, cmp.Or(tail, msg.Error(msg.PDFNoEnd))
}

// revisionsUpTo returns the revisions that the last one builds on, and those that its signatures name.
func (r *reader) revisionsUpTo(last syntax.Revision, final *outline) []syntax.Revision {
	all := append(r.file.Ancestors(last), last)
	search := func(end, window int64) {
		for revision, err := range r.file.Endings(syntax.Span{Start: end - window, End: min(end, last.End)}) {
			if err == nil && !slices.Contains(all, revision) {
				all = append(append(all, revision), r.file.Ancestors(revision)...)
			}
			if r.file.Stop(limits.PDFSections.Check(len(all) / 2)) {
				return
			}
		}
	}
	values := final.signatureValues()
	for _, value := range values {
		ranges := byteRanges(final.view, value.dict)
		if len(ranges) > 0 && !slices.ContainsFunc(all, func(known syntax.Revision) bool { return known.EndsAt(ranges[len(ranges)-1].End) }) {
			search(ranges[len(ranges)-1].End, 256)
		}
	}
	isSigner := func(value signatureValue) bool { return final.view.Name(value.dict["SubFilter"]) != RFC3161 }
	if !slices.ContainsFunc(values, isSigner) {
		search(last.End, 256<<10) // An update with no /Prev may have left the signatures behind.
	}
	slices.SortFunc(all, func(a, b syntax.Revision) int { return cmp.Compare(a.End, b.End) })
	return slices.Compact(all)
}

func (r *reader) readRevisions(last syntax.Revision, tail error) {
	final := r.outlineOf(last)
	if final.view == nil {
		r.Fault = final.err
		return
	}
	var earlier *outline
	firstSigned := -1
	for i, revision := range r.revisionsUpTo(last, final) {
		now := final
		if revision != last {
			now = r.outlineOf(revision)
		}
		r.Revisions = append(r.Revisions, Revision{End: revision.LineEnd})
		r.collectSignatures(now, revision)
		storeGrew := len(r.Signatures) > 0 && r.collectStore(now)
		switch {
		case firstSigned >= 0:
			compare(r.file, earlier, now, &r.Revisions[i], storeGrew)
		case len(r.Signatures) > 0:
			firstSigned = i
		}
		if r.file.Err() != nil {
			return
		}
		earlier = now
	}
	r.Fields = final.fields()
	r.Encrypted = final.view.Trailer["Encrypt"] != nil
	r.Fault = final.err
	if firstSigned >= 0 {
		r.Fault = cmp.Or(r.Fault, r.checkStructure(final.view, last, firstSigned))
	}
	if tail != nil {
		unreadable := Revision{End: r.size}
		unreadable.add(Content, msg.PDFChangeUnreadable(msg.Of(tail)))
		r.Revisions = append(r.Revisions, unreadable)
	}
}

// checkStructure returns an error if viewers may differ on what the last revision shows.
func (r *reader) checkStructure(view *syntax.View, last syntax.Revision, firstSigned int) error {
	_ = view.TakeErr() // What was met so far is in the revisions' changes.
	reach := view.Reach(view.Trailer["Root"])
	if err := cmp.Or(view.Irregularity(), view.TakeErr()); err != nil {
		return err
	}
	for _, s := range r.Signatures {
		holders := 0
		for _, span := range reach.Spans {
			if s.IsWhole && span.Overlaps(s.Hole) {
				holders++
			}
		}
		if r.file.Spend(len(reach.Spans) / 16); holders > 1 {
			return msg.Error(msg.PDFHoleInUse(s.Field))
		}
	}

	if view.LosesObjects() && last.SpaceEnd == r.size {
		return msg.Error(msg.PDFBytesAfterEnd(r.size - last.LineEnd))
	}
	// A file of this size is shown as its first table has it, whatever was added and signed later.
	if r.file.LinearizedSize() == r.size && (len(r.Revisions) > 1 || r.size > r.Revisions[0].End && r.Signatures[0].IsWhole) {
		return msg.Error(msg.PDFFalselyLinearized)
	}

	if signers := r.Signers(); len(signers) > 0 {
		firstSigned = slices.MinFunc(signers, func(a, b *Signature) int { return a.Revision - b.Revision }).Revision
	}
	// What the signed bytes hold beside the listed objects matters only where unsigned bytes can decide whether
	// a viewer rebuilds the tables. Padding can make it do so. An update can keep it from doing so for a missing object.
	from := r.Revisions[firstSigned].End
	isPadded := r.file.NeedsSearch(last) && last.SpaceEnd == r.size
	if isPadded || reach.HasLooseEnd && firstSigned < len(r.Revisions)-1 {
		from = 0
	}
	offset, found := view.FindStray(from, reach)
	if !found {
		return nil
	}
	stray := msg.PDFStray(offset)
	holder := slices.IndexFunc(r.Revisions, func(revision Revision) bool { return offset < revision.End })
	if holder <= firstSigned {
		return msg.Error(stray)
	}
	r.Revisions[holder].add(Content, msg.PDFChangeUnreadable(stray))
	return nil
}
