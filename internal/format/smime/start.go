package smime

import (
	"bytes"
	"regexp"
	"strconv"
)

// A start is how a file begins, up to the end of the message's headers.
type start struct {
	fromLine  []byte // of an mbox
	countLine []byte // of an .emlx
	skipped   []byte // lines that an exporter put first
	header
	kind Kind
}

// bodyOffset is where the message's body begins.
func (s *start) bodyOffset() int {
	return len(s.fromLine) + len(s.countLine) + len(s.skipped) + s.length
}

// emlxCount is the first line of Apple Mail's files: the length of the message, padded with spaces.
var emlxCount = regexp.MustCompile(`^(\d{1,10}) *\r?\n`)

func (s *start) emlxBytes() int64 {
	count, _ := strconv.ParseInt(string(bytes.TrimSpace(s.countLine)), 10, 64) // The pattern admits only digits.
	return count
}

// findStart reads the beginning of a text. A count or other lines are passed over only where a signed
// message follows them.
func findStart(text []byte) start {
	var s start
	if end := bytes.IndexByte(text, '\n'); bytes.HasPrefix(text, []byte("From ")) && end >= 0 {
		s.fromLine = text[:end+1]
	}
	rest := text[len(s.fromLine):]
	s.readHeader(rest)
	lacksHeader := len(s.fields) == 0 || s.isBroken && s.mediaType == ""
	if !lacksHeader {
		return s
	}
	later := s
	if s.fromLine == nil {
		later.countLine = emlxCount.Find(rest)
		rest = rest[len(later.countLine):]
	}
	if later.skipLines(rest) {
		return later
	}
	return s
}

func (s *start) readHeader(text []byte) {
	s.header = parseHeader(text)
	s.kind = kindOf(s.header, text[s.length:])
}

// skipLines seeks a signed message behind a few lines of text and blocks of fields: Exchange's banner,
// the greeting of a POP or IMAP server, or the head of an HTTP response.
func (s *start) skipLines(text []byte) bool {
	const mostSteps = 12
	for range mostSteps {
		rest := text[len(s.skipped):]
		s.readHeader(rest)
		if s.kind.IsRead() || s.outlasts() && s.value("received") != "" {
			return true
		}
		step := s.length
		if step == 0 {
			step = bytes.IndexByte(rest, '\n') + 1
		}
		if step == 0 || bytes.ContainsFunc(rest[:step], isBinary) {
			return false
		}
		s.skipped = text[:len(s.skipped)+step]
	}
	return false
}

func isBinary(c rune) bool { return c < ' ' && c != '\t' && c != '\r' && c != '\n' }

// outlasts reports whether the header is several kibibytes of fields, with no end in view.
func (s *start) outlasts() bool {
	const fewestBytes = 7 << 10
	const fewestFields = 4
	return s.state == unfinished && s.length >= fewestBytes && len(s.fields) >= fewestFields
}
