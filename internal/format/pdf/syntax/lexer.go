package syntax

import (
	"math"
	"strconv"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// endOfData stands for the byte after the last.
const endOfData = -1

// A parser reads objects from the file, or from the data of an object stream. Its first error sticks.
type parser struct {
	file *File
	data []byte
	pos  int
	// base is the offset of data in the file, and end is where reading stops.
	base, end int64
	// inStream says that data is all there is, and that base is the offset of its object stream.
	inStream bool
	err      error

	// lax says that the syntax had a slip which viewers forgive.
	lax    bool
	refs   []Ref
	values int

	// valuesAtDict is the count of values when the last dictionary was opened.
	valuesAtDict int
	// longStringEnd is the end of the last long string that was the first value in a dictionary.
	longStringEnd int64
}

// parserAt returns a parser that is good until the next is made: they share a buffer.
func (f *File) parserAt(offset, end int64) *parser {
	return &parser{file: f, data: f.scratch[:0], base: offset, end: min(end, f.size)}
}

func (p *parser) offset() int64 { return p.base + int64(p.pos) }

func (p *parser) fail() {
	if p.err == nil {
		p.err = msg.Error(msg.PDFMalformed(p.offset()))
	}
}

// ok reports whether parsing may go on.
func (p *parser) ok() bool {
	if p.err == nil {
		p.err = p.file.err
	}
	return p.err == nil
}

// forget drops what has been read, so that a long table needs no long buffer.
func (p *parser) forget() {
	if p.pos > blockSize {
		p.base += int64(p.pos)
		p.data = p.data[:0]
		p.pos = 0
	}
}

// peek returns the next byte, or endOfData.
func (p *parser) peek() int {
	if p.pos < len(p.data) {
		return int(p.data[p.pos])
	}
	return p.fill()
}

func (p *parser) fill() int {
	if p.inStream || p.base < 0 || p.file.Stop(limits.PDFObjectBytes.Check(len(p.data))) {
		return endOfData
	}
	start := p.base + int64(len(p.data))
	more := min(max(256, len(p.data)), mebibyte)
	p.file.Spend(more / 64)
	p.data = p.file.appendSpan(p.data, Span{start, min(start+int64(more), p.end)})
	p.file.scratch = p.data
	if p.pos < len(p.data) {
		return int(p.data[p.pos])
	}
	return endOfData
}

const mebibyte = 1 << 20

func (p *parser) next() int {
	c := p.peek()
	if c != endOfData {
		p.pos++
	}
	return c
}

// The classes of 7.2.3.
func isSpace(c int) bool {
	return c == ' ' || c == '\n' || c == '\r' || c == '\t' || c == '\f' || c == 0
}

func isDigit(c int) bool { return '0' <= c && c <= '9' }

func isRegular(c int) bool {
	switch c {
	case endOfData, '(', ')', '<', '>', '[', ']', '{', '}', '/', '%':
		return false
	}
	return !isSpace(c)
}

func hexValue(c int) int {
	switch {
	case isDigit(c):
		return c - '0'
	case 'a' <= c && c <= 'f':
		return c - 'a' + 10
	case 'A' <= c && c <= 'F':
		return c - 'A' + 10
	}
	return -1
}

func (p *parser) skipSpace() {
	for isSpace(p.peek()) {
		p.pos++
	}
}

// lineEnd passes over the end of a line in a table, and any blanks round it. It reports whether there was one.
// Viewers read tables with code of their own, which knows no other white space.
func (p *parser) lineEnd() (found bool) {
	for c := p.peek(); c == ' ' || c == '\r' || c == '\n'; c = p.peek() {
		found = found || c != ' '
		p.pos++
	}
	return found && !isSpace(p.peek())
}

// skip passes over white space and comments.
func (p *parser) skip() {
	for p.skipSpace(); p.peek() == '%'; p.skipSpace() {
		for c := p.peek(); c != endOfData && c != '\n' && c != '\r'; c = p.peek() {
			p.pos++
		}
	}
}

// take passes over the text if it comes next.
func (p *parser) take(text string) bool {
	start := p.pos
	for i := range len(text) {
		if p.next() != int(text[i]) {
			p.pos = start
			return false
		}
	}
	return true
}

// word returns the regular characters that come next. They are good until more is read.
func (p *parser) word() []byte {
	start := p.pos
	for isRegular(p.peek()) {
		p.pos++
	}
	p.lax = p.lax || p.pos-start > longestWord
	return p.data[start:p.pos]
}

// unsigned reads a whole number up to the maximum, after any white space.
func (p *parser) unsigned(maximum int64) (n int64, found bool) {
	p.skipSpace()
	start := p.pos
	for isDigit(p.peek()) && n < math.MaxInt64/100 {
		n = n*10 + int64(p.next()-'0')
	}
	p.lax = p.lax || p.pos-start > longestWord
	return n, p.pos > start && n <= maximum && !isDigit(p.peek())
}

// number reads a word by 7.3.3. Viewers make different things of other spellings, such as 1e3 and --1.
func (p *parser) number(word []byte) Object {
	digits := 0
	points := 0
	for i, c := range word {
		switch {
		case isDigit(int(c)):
			digits++
		case c == '.':
			points++
		case i > 0 || c != '+' && c != '-':
			p.fail()
			return nil
		}
	}
	if digits == 0 || points > 1 {
		p.fail()
		return nil
	}
	if points == 0 {
		if n, err := strconv.ParseInt(string(word), 10, 64); err == nil {
			return Integer(n)
		}
		p.lax = true
	}
	x, err := strconv.ParseFloat(string(word), 64)
	if err != nil {
		p.fail()
	}
	return Real(x)
}

// name reads what follows a solidus (7.3.5).
func (p *parser) name() Name {
	word := p.word()
	var buffer [32]byte
	name := buffer[:0]
	for i := 0; i < len(word); i++ {
		c := word[i]
		isEscape := c == '#' && i+2 < len(word) && hexValue(int(word[i+1])) >= 0 && hexValue(int(word[i+2])) >= 0
		switch {
		case isEscape:
			c = byte(hexValue(int(word[i+1]))<<4 | hexValue(int(word[i+2])))
			i += 2
		case c == '#':
			p.lax = true // Before PDF 1.2 it stood for itself.
		case c == 0x80 || c == 0xff:
			p.lax = true // PDFium takes these for white space.
		}
		if c == 0 {
			p.fail() // It ends the name for some viewers.
		}
		name = append(name, c)
	}
	p.lax = p.lax || len(name) > longestName
	return Name(name)
}

// hexString reads what follows a less-than sign (7.3.4.3).
func (p *parser) hexString() String {
	start := p.offset() - 1
	var decoded []byte
	isHigh := true
	for c := p.next(); c != '>'; c = p.next() {
		digit := hexValue(c)
		switch {
		case digit >= 0 && isHigh:
			decoded = append(decoded, byte(digit<<4))
			isHigh = false
		case digit >= 0:
			decoded[len(decoded)-1] |= byte(digit)
			isHigh = true
		case !isSpace(c):
			p.fail()
			return String{}
		}
	}
	if p.inStream {
		return String{Bytes: string(decoded)}
	}
	return String{Bytes: string(decoded), Hex: Span{start, p.offset()}}
}

// literalString reads what follows a left parenthesis (7.3.4.2). Line ends stay as they are, as in viewers.
func (p *parser) literalString() String {
	var decoded []byte
	for depth := 1; ; {
		c := p.next()
		switch c {
		case endOfData:
			p.fail()
			return String{}
		case '(':
			depth++
		case ')':
			if depth--; depth == 0 {
				return String{Bytes: string(decoded)}
			}
		case '\\':
			decoded = p.escape(decoded)
			continue
		}
		decoded = append(decoded, byte(c))
	}
}

var escapes = map[int]int{'n': '\n', 'r': '\r', 't': '\t', 'b': '\b', 'f': '\f'}

func (p *parser) escape(decoded []byte) []byte {
	isOctal := func(c int) bool { return '0' <= c && c <= '7' }
	c := p.next()
	switch {
	case c == '\r':
		p.take("\n")
		return decoded
	case c == '\n':
		return decoded
	case isOctal(c):
		c -= '0'
		for i := 0; i < 2 && isOctal(p.peek()); i++ {
			c = c*8 + p.next() - '0'
		}
	case escapes[c] != 0:
		c = escapes[c]
	}
	return append(decoded, byte(c))
}
