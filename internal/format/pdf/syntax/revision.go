package syntax

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Revision is a beginning of the file that is a PDF by itself: it ends with startxref and %%EOF (7.5.5),
// and holds each table that this leads to.
type Revision struct {
	// End is the offset after %%EOF, LineEnd after the line end that follows, and SpaceEnd after all white space.
	End, LineEnd, SpaceEnd int64

	keywordAt, table int64
}

// EndsAt reports whether the bytes up to the offset are this revision, with any white space after it.
func (r Revision) EndsAt(offset int64) bool { return r.End <= offset && offset <= r.SpaceEnd }

// revisionAt reads the revision that the keyword startxref at the offset closes.
func (f *File) revisionAt(keywordAt int64) (Revision, error) {
	p := f.parserAt(keywordAt-1, f.size)
	isWord := !isRegular(p.next()) && p.take("startxref") && isSpace(p.peek())
	// Viewers that meet other white space here, or much of it, miss the number and rebuild the table.
	const longestEnding = 128
	p.lineEnd()
	isPlain := isDigit(p.peek())
	table, hasTable := p.unsigned(math.MaxInt64)
	if p.skipSpace(); !isWord || !isPlain || !hasTable || p.pos > longestEnding || !p.take("%%EOF") {
		return Revision{}, msg.Error(msg.PDFMalformed(p.offset()))
	}
	r := Revision{End: p.offset(), keywordAt: keywordAt, table: table}
	p.take("\r")
	p.take("\n")
	r.LineEnd = p.offset()
	r.SpaceEnd = f.SkipSpace(r.LineEnd)
	chain, err := f.chain(table)
	for _, s := range chain {
		// The first table of a linearized file is no revision: it leads on to a later one.
		if s.reach > keywordAt {
			return Revision{}, s.malformed()
		}
	}
	return r, err
}

// Endings yields what each startxref in the span closes, from the last to the first.
func (f *File) Endings(within Span) iter.Seq2[Revision, error] {
	return func(yield func(Revision, error) bool) {
		for at := range f.findBackwards("startxref", Span{max(within.Start, 1), min(within.End, f.size)}) {
			r, err := f.revisionAt(at)
			if !yield(r, cmp.Or(f.err, err)) {
				return
			}
		}
	}
}

// Ancestors returns the earlier revisions whose tables this one builds on.
func (f *File) Ancestors(r Revision) []Revision {
	var found []Revision
	chain, _ := f.chain(r.table) // It was read for r.
	for _, s := range chain {
		p := f.parserAt(s.end, r.keywordAt)
		if p.skip(); p.take("startxref") {
			if earlier, err := f.revisionAt(p.offset() - int64(len("startxref"))); err == nil {
				found = append(found, earlier)
			}
		}
	}
	return found
}

// NeedsSearch reports whether so much follows the revision that viewers, which look at the last 1024 bytes
// of a file, miss its table and build their own.
func (f *File) NeedsSearch(r Revision) bool { return f.size-r.keywordAt > 1000 }

// LosesObjects reports whether so much follows the revision that even Poppler builds its own table,
// and whether there are compressed objects, which it then does not find.
func (v *View) LosesObjects() bool {
	const searched = 16 << 10
	isCompressed := func(e entry) bool { return e.kind == compressed }
	return v.file.size-v.End > searched && slices.ContainsFunc(v.sections, func(s *section) bool { return slices.ContainsFunc(s.entries, isCompressed) })
}

// LinearizedSize returns the size that the file must have for viewers to read it by its first table (F.3.3), or 0.
func (f *File) LinearizedSize() int64 {
	p := f.parserAt(0, 4096)
	p.skip()
	_, object := p.indirect()
	dict, _ := object.(Dict)
	if size, isInteger := dict["L"].(Integer); isInteger && dict.Has("Linearized") {
		return int64(size)
	}
	return 0
}
