// Package pdf reads the signatures and document timestamps of a PDF (ISO 32000-2, 12.8; ETSI EN 319 142-1).
// Package history finds them, and says what each revision changed.
package pdf

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/format/pdf/history"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// Tells knows a PDF that begins with its header.
func Tells(head []byte, _ reader.Setting) bool { return bytes.HasPrefix(head, []byte("%PDF-")) }

// Reader reads a PDF. Of one with no signature it states nothing.
type Reader struct{}

// Read implements reader.Reader.
func (Reader) Read(in *reader.Input) error {
	hasHeader := Tells(in.Head(reader.HeadBytes), in.Setting)
	var isSigned bool
	err := in.AtRandom(func(all *io.SectionReader) error {
		document, err := history.Read(in.Context(), all, all.Size())
		if err != nil {
			return err
		}
		isSigned = len(document.Signatures) > 0 || document.HasUnreadSignature
		return state(in, all, document)
	})
	if err == nil && !hasHeader && !isSigned {
		return in.Foreign(filetype.Named(filetype.PDF)) // It may be any text that speaks of PDFs.
	}
	return err
}

func state(in *reader.Input, all io.ReaderAt, document *history.Document) error {
	const mostStrayRanges = 4 // Each takes a pass of its own.
	values := make([]*value, len(document.Signatures))
	var ranges []*cover.Ranges
	strays := 0
	for i, s := range document.Signatures {
		v := parse(s)
		values[i] = v
		if limits.Exceeded(v.err) {
			return v.err
		}
		if err := in.CountSignature(v.size); err != nil {
			return err
		}
		if !s.IsWhole {
			strays++
		}
		if s.IsWhole || len(s.Ranges) > 0 && strays <= mostStrayRanges {
			v.ranges = &cover.Ranges{Of: s, Digests: v.digests()}
			ranges = append(ranges, v.ranges)
		}
	}
	slices.SortStableFunc(ranges, func(a, b *cover.Ranges) int { return cmp.Compare(a.Of.Revision, b.Of.Revision) })
	buffer := make([]byte, 64<<10)
	err := in.Part.HoldRanges(document, ranges, func(out io.Writer, start, end int64) error {
		n, err := io.CopyBuffer(out, reader.Cancellable{Context: in.Context(), In: io.NewSectionReader(all, start, end-start)}, buffer)
		if err == nil && n != end-start {
			return msg.Error(msg.InputChanged)
		}
		return err
	})
	if err != nil {
		return err
	}
	for _, v := range values {
		v.state(in.Part)
	}
	for _, item := range document.Store {
		holder := in.Part.Holding(item.Revision)
		holder.Stored = append(holder.Stored, cades.Item{Kind: itemKinds[item.Kind], DER: item.DER})
	}
	noteStructure(in, document)
	return nil
}

var itemKinds = map[history.ItemKind]cades.ItemKind{history.Certificate: cades.Certificate, history.CRL: cades.CRL, history.OCSP: cades.OCSP}

func noteStructure(in *reader.Input, document *history.Document) {
	isLocked := errors.Is(document.Fault, history.ErrLocked)
	switch {
	case document.HasUnreadSignature:
		reader.NoteUnread(in.Part, msg.PDFSignatureUnread(msg.Of(document.Fault)))
	case len(document.Signatures) == 0:
		if isLocked && in.Depth == 0 {
			in.Part.Warn(cover.RulePDFStructure, msg.Of(document.Fault))
		}
	case document.Fault != nil:
		in.Part.Fail(cover.RulePDFStructure, msg.PDFNeedsRepair(msg.Of(document.Fault)))
	default:
		in.Part.Pass(cover.RulePDFStructure, msg.PDFStructureSound)
	}
}
