package syntax

import (
	"slices"
	"strconv"
)

// FindStray looks, from an offset on, for what a viewer that rebuilds the tables would take up and the tables
// do not list: an object or a trailer. It may stand anywhere, even in a string or in the data of a stream.
func (v *View) FindStray(from int64, reach Reach) (offset int64, found bool) {
	f := v.file
	rest := Span{from, v.End}
	for at := range f.find("trailer", rest) {
		isListed := slices.ContainsFunc(v.sections, func(s *section) bool { return s.trailerAt == at })
		f.Spend(len(v.sections) / 16)
		p := f.parserAt(at+int64(len("trailer")), v.End)
		if p.skip(); !isListed && p.take("<<") {
			return at, true
		}
	}
	for at := range f.find("obj", rest) {
		if start, number, isHeader := f.headerBefore(at); isHeader && v.isStray(start, number, reach) {
			return start, true
		}
	}
	return 0, false
}

// headerBefore reads the two numbers before the keyword obj, as loosely as any viewer does.
// A number that it cannot make out is returned as -1.
func (f *File) headerBefore(keywordAt int64) (start, number int64, isHeader bool) {
	const window = 128
	if f.hasWord(keywordAt-3, "end") {
		return 0, 0, false
	}
	before := f.bytes(Span{keywordAt - window, keywordAt})
	i := len(before)
	skip := func(matches func(int) bool) string {
		end := i
		for i > 0 && matches(int(before[i-1])) {
			i--
		}
		return string(before[i:end])
	}
	isGap := func(c int) bool { return isSpace(c) || c == '\v' || c == '+' }
	gap := skip(isGap)
	generation := skip(isDigit)
	gap += skip(isGap)
	digits := skip(isDigit)
	start = keywordAt - int64(len(before)-i)
	if digits == "" || generation == "" {
		// A comment or a long gap may stand between the words.
		endsComment := slices.ContainsFunc([]byte(gap), func(c byte) bool { return c == '\n' || c == '\r' }) && !f.isWordAt(keywordAt+3)
		return start, -1, i == 0 || endsComment
	}
	number, err := strconv.ParseInt(digits, 10, 32)
	if err != nil || i == 0 {
		return start, -1, true
	}
	return start, number, true
}

// isWordAt reports whether a letter stands at the offset, so that a keyword before it only begins a longer word.
func (f *File) isWordAt(offset int64) bool {
	next := f.bytes(Span{offset, offset + 1})
	return len(next) == 1 && isRegular(int(next[0]))
}

// placeOf returns the offset of an object, or of the stream that holds it. It is 0 for one that is not in use.
func (v *View) placeOf(number uint32) int64 {
	return v.file.SkipSpace(v.locate(number).offset)
}

func (v *View) isStray(start, number int64, reach Reach) bool {
	if number < 0 {
		return true
	}
	// The last definition wins, so an object that is listed further on does no harm.
	isOverridden := func(number uint32) bool { return v.placeOf(number) >= start }
	if reach.Numbers[uint32(number)] && !isOverridden(uint32(number)) {
		return true
	}
	if v.isTable(start) {
		return false
	}
	p := v.file.parserAt(start, v.End)
	_, object := p.indirect()
	stream, isStream := object.(*Stream)
	switch {
	case !p.ok():
		return true
	case !isStream:
		return false
	case stream.Dict.Has("Root") || v.Name(stream.Dict["Type"]) == "XRef":
		return !v.repeatsTable(start, reach)
	case !stream.Dict.Has("First"):
		return false
	}
	members := v.decodeObjectStream(stream)
	return members.err != nil || slices.ContainsFunc(members.numbers, func(member uint32) bool {
		return reach.Numbers[member] && !isOverridden(member)
	})
}

// repeatsTable reports whether a cross-reference stream that nothing leads to says only what the next table says.
// PDFBox writes one into each update of a hybrid file.
func (v *View) repeatsTable(start int64, reach Reach) bool {
	var next *section
	for _, s := range v.sections {
		if s.offset > start && (next == nil || s.offset < next.offset) {
			next = s
		}
	}
	stream := v.file.section(start)
	if next == nil || stream.err != nil {
		return false
	}
	for _, key := range []Name{"Root", "Encrypt", "Prev"} {
		if !Identical(stream.trailer[key], next.trailer[key]) {
			return false
		}
	}
	return !slices.ContainsFunc(stream.entries, func(e entry) bool {
		i, listed := slices.BinarySearchFunc(next.entries, e, byNumber)
		return reach.Numbers[e.number] && (!listed || next.entries[i] != e)
	})
}
