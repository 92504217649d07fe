package syntax

import (
	"cmp"
	"math"
	"slices"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

type entryKind uint8

// The types of 7.5.8.3.
const (
	free entryKind = iota
	plain
	compressed
)

// An entry says where an object is.
type entry struct {
	offset     int64 // or the number of its object stream
	number     uint32
	index      uint32 // in its object stream
	generation uint16
	kind       entryKind
	// hybrid says that the entry is in the stream of a hybrid section, which some viewers pass over.
	// contested adds that the section's table calls the object free.
	hybrid, contested bool
}

// A section is one cross-reference table or stream, with its trailer.
type section struct {
	offset, end int64
	trailerAt   int64 // the offset of the keyword, in a table
	streamAt    int64 // the offset of the stream object's number, in a stream or a hybrid
	reach       int64 // the end of all that it consists of
	entries     []entry
	trailer     Dict
	// irregular says that it can be read, but that viewers would repair it or read it differently.
	irregular bool
	// lax says that it has a slip which is borne only in signed bytes, and laxHybrid that the stream of a hybrid has.
	lax, laxHybrid bool
	err            error
}

func (s *section) malformed() error { return msg.Error(msg.PDFBadTable(s.offset)) }

func (f *File) section(offset int64) *section {
	if s := f.sections[offset]; s != nil {
		return s
	}
	s := &section{offset: offset}
	f.sections[offset] = s
	if f.Stop(limits.PDFSections.Check(len(f.sections))) {
		s.err = f.err
		return s
	}
	p := f.parserAt(offset, f.size)
	if p.skipSpace(); p.take("xref") {
		s.err = f.readTable(s, p)
	} else {
		s.err = f.readTableStream(s)
	}
	s.sortEntries()
	if s.err == nil && s.trailerAt != 0 && s.trailer.Has("XRefStm") {
		s.err = f.addHybridStream(s)
	}
	s.lax = s.lax || !s.hasUsualNumbers()
	s.reach = max(s.reach, s.end)
	s.err = cmp.Or(f.err, s.err)
	return s
}

// hasUsualNumbers reports whether each viewer would make room for the objects.
func (s *section) hasUsualNumbers() bool {
	size, _ := s.trailer["Size"].(Integer)
	return 0 < size && size <= mostObjectsForAll && !slices.ContainsFunc(s.entries, func(e entry) bool { return e.number >= mostObjectsForAll })
}

func (f *File) addEntry(s *section, e entry) bool {
	// Some writers list an unused number as in use at offset 0.
	if e.kind == free || e.kind == plain && e.offset == 0 {
		e = entry{number: e.number}
	}
	if e.number == 0 && e.kind != free {
		s.irregular = true
	}
	s.entries = append(s.entries, e)
	f.entries++
	return !f.Stop(limits.PDFObjects.Check(f.entries))
}

func byNumber(a, b entry) int { return cmp.Compare(a.number, b.number) }

func (s *section) sortEntries() {
	slices.SortStableFunc(s.entries, byNumber)
	s.entries = slices.CompactFunc(s.entries, func(a, b entry) bool {
		if a.number == b.number && a != b {
			s.irregular = true
		}
		return a.number == b.number
	})
}

// readTable reads what follows the keyword xref (7.5.4).
func (f *File) readTable(s *section, p *parser) error {
	s.lax = !p.lineEnd()
	for p.skipSpace(); !p.take("trailer"); p.skipSpace() {
		first, hasFirst := p.unsigned(maxNumber)
		s.lax = s.lax || !p.take(" ") || !isDigit(p.peek())
		count, hasCount := p.unsigned(maxNumber - first)
		if !hasFirst || !hasCount {
			return s.malformed()
		}
		s.lax = !p.lineEnd() || s.lax
		p.skipSpace()
		for i := range count {
			e, found := tableEntry(s, p, i == count-1)
			// Viewers take this for a table that was meant to begin at 0, and renumber it.
			if first == 1 && i == 0 && e.kind == free {
				s.irregular = s.irregular || e.generation == maxGeneration
				s.lax = true
			}
			e.number = uint32(first + i)
			if !found || !f.addEntry(s, e) {
				return s.malformed()
			}
		}
		p.forget()
	}
	s.trailerAt = p.offset() - int64(len("trailer"))
	trailer, isDict := p.value(0).(Dict)
	if !p.ok() || !isDict {
		return cmp.Or(p.err, s.malformed())
	}
	s.trailer = trailer
	s.end = p.offset()
	s.lax = s.lax || p.lax
	return nil
}

func tableEntry(s *section, p *parser, isLast bool) (e entry, found bool) {
	const entrySize = 20
	p.forget()
	start := p.pos
	offset, hasOffset := p.unsigned(math.MaxInt64)
	offsetSize := p.pos - start
	generation, hasGeneration := p.unsigned(99_999)
	p.skipSpace()
	letter := p.next()
	textSize := p.pos - start
	isPlain := textSize == entrySize-2 && p.data[start+10] == ' ' && p.data[start+16] == ' ' && p.lineEnd()
	s.lax = s.lax || !isPlain
	p.skipSpace()
	// Some viewers count twenty bytes to an entry, and others read words.
	size := p.pos - start
	if offsetSize != 10 || textSize != entrySize-2 || size < entrySize || size > entrySize && !isLast {
		s.irregular = true
	}
	e = entry{offset: offset, generation: uint16(min(generation, maxGeneration))}
	if letter == 'n' {
		e.kind = plain
	}
	return e, hasOffset && hasGeneration && (letter == 'f' || letter == 'n' && generation <= maxGeneration)
}

// readTableStream reads a cross-reference stream (7.5.8), whose dictionary holds only direct objects.
func (f *File) readTableStream(s *section) error {
	s.streamAt = f.SkipSpace(s.offset)
	p := f.parserAt(s.streamAt, f.size)
	_, object := p.indirect()
	stream, isStream := object.(*Stream)
	if !p.ok() || !isStream || stream.Dict["Type"] != Name("XRef") || !stream.hasClearFilters() {
		return s.malformed()
	}
	s.trailer = stream.Dict
	s.lax = p.lax || !stream.hasUsualFilter()
	direct := &View{file: f, End: f.size}
	data, err := direct.Decode(stream)
	if err != nil {
		return err
	}
	_, s.end = direct.extent(stream)

	widths := integers(stream.Dict["W"], 8)
	index := integers(stream.Dict["Index"], maxNumber)
	if !stream.Dict.Has("Index") {
		index = integers(Array{Integer(0), stream.Dict["Size"]}, maxNumber)
	}
	if len(widths) != 3 || widths[1] == 0 || index == nil || len(index)%2 != 0 {
		return s.malformed()
	}
	s.lax = s.lax || widths[0] > 4 || widths[2] > 4 // Poppler rebuilds a table with a wider type.
	size := widths[0] + widths[1] + widths[2]
	for run := range slices.Chunk(index, 2) {
		if run[0]+run[1] > maxNumber || run[1]*size > int64(len(data)) {
			return s.malformed()
		}
		for i := range run[1] {
			e, found := streamEntry(data, widths)
			e.number = uint32(run[0] + i)
			if !found || !f.addEntry(s, e) {
				return s.malformed()
			}
			data = data[size:]
		}
	}
	return nil
}

func streamEntry(data []byte, widths []int64) (e entry, found bool) {
	var fields [3]uint64
	for i, width := range widths {
		for _, c := range data[:width] {
			fields[i] = fields[i]<<8 | uint64(c)
		}
		data = data[width:]
	}
	if widths[0] == 0 {
		fields[0] = uint64(plain)
	}
	switch fields[0] {
	case uint64(free):
		return entry{}, true
	case uint64(plain):
		return entry{kind: plain, offset: int64(fields[1]), generation: uint16(fields[2])}, fields[1] < math.MaxInt64/2 && fields[2] <= maxGeneration
	case uint64(compressed):
		return entry{kind: compressed, offset: int64(fields[1]), index: uint32(fields[2])}, fields[1] <= maxNumber && fields[2] <= maxNumber
	}
	return entry{}, false
}

// integers returns an array of direct integers from 0 to the maximum, or nil if it is anything else.
func integers(o Object, maximum int64) []int64 {
	array, isArray := o.(Array)
	if !isArray {
		return nil
	}
	all := make([]int64, len(array))
	for i, element := range array {
		n, isInteger := element.(Integer)
		if !isInteger || n < 0 || int64(n) > maximum {
			return nil
		}
		all[i] = int64(n)
	}
	return all
}

// addHybridStream adds the entries that the table leaves to a stream (7.5.8.4).
func (f *File) addHybridStream(s *section) error {
	offset, isInteger := s.trailer["XRefStm"].(Integer)
	if !isInteger || offset <= 0 || int64(offset) >= f.size {
		return s.malformed()
	}
	stream := &section{offset: int64(offset)}
	if err := f.readTableStream(stream); err != nil {
		return err
	}
	stream.sortEntries()
	s.irregular = s.irregular || stream.irregular
	s.laxHybrid = stream.lax || !stream.hasUsualNumbers()
	s.streamAt = stream.streamAt
	s.reach = stream.end
	inTable := len(s.entries)
	for _, e := range stream.entries {
		i, listed := slices.BinarySearchFunc(s.entries[:inTable], e, byNumber)
		if listed && s.entries[i] != e {
			s.laxHybrid = true // PDFium lets the stream overrule the table.
		}
		e.hybrid = true
		switch {
		case !listed:
			s.entries = append(s.entries, e)
		case s.entries[i].kind == free && e.kind != free:
			e.contested = true
			s.entries[i] = e
		}
	}
	return nil
}

// chain returns the section at the offset and all that come before it by /Prev, newest first.
func (f *File) chain(offset int64) ([]*section, error) {
	var chain []*section
	seen := map[int64]bool{}
	for f.Spend(4) {
		if offset <= 0 || offset >= f.size || seen[offset] {
			return nil, msg.Error(msg.PDFBadTable(offset))
		}
		seen[offset] = true
		s := f.section(offset)
		if s.err != nil {
			return nil, s.err
		}
		chain = append(chain, s)
		if !s.trailer.Has("Prev") {
			return chain, nil
		}
		previous, isInteger := s.trailer["Prev"].(Integer)
		if !isInteger {
			return nil, s.malformed()
		}
		if previous == 0 {
			s.lax = true
			return chain, nil
		}
		offset = int64(previous)
	}
	return nil, f.err
}
