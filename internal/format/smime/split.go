package smime

import (
	"bufio"
	"bytes"
	"io"
)

// paddingBytes is the most white space after a delimiter.
const paddingBytes = 1000

// A splitter reads the sections of a multipart (RFC 2046, 5.1.1), each to its own io.EOF: the
// preamble, each part, then the epilogue.
type splitter struct {
	in        *bufio.Reader
	delimiter []byte
	note      func(FaultKind)
	// wary is true where a line that begins as any delimiter does is a fault. Programs that misread a comment
	// in the Content-Type find another boundary, and a stranger could put its delimiters into unsigned text.
	wary bool

	ready    int  // bytes at the front of in that are known to be content
	ends     bool // the section ends after them
	trailing int  // then so many bytes of delimiter follow; 0 at the end of the input
	atStart  bool // nothing of this section has been scanned
	bareLF   bool // the last delimiter's line ended in LF alone
	closing  bool // the delimiter that is ahead is the last
	closed   bool // this section is the epilogue
}

func newSplitter(in *bufio.Reader, boundary string, note func(FaultKind)) *splitter {
	const longest = 1000 // A longer one is noted as a bad boundary.
	return &splitter{in: in, delimiter: []byte("--" + boundary[:min(len(boundary), longest)]), note: note, atStart: true}
}

func (s *splitter) Read(p []byte) (int, error) {
	for s.ready == 0 {
		if s.ends {
			return 0, io.EOF
		}
		if err := s.scan(); err != nil {
			return 0, err
		}
	}
	n, err := s.in.Read(p[:min(len(p), s.ready)])
	s.ready -= n
	return n, err
}

// next leaves this section, and reports whether the one that follows is a part.
func (s *splitter) next() (bool, error) {
	if err := drain(s); err != nil {
		return false, err
	}
	if s.trailing == 0 {
		s.note(Unclosed)
		return false, nil
	}
	skip(s.in, s.trailing)
	s.trailing = 0
	s.ends = false
	s.atStart = true
	s.closed = s.closing
	return !s.closed, nil
}

// scan finds how much of what is ahead is content.
func (s *splitter) scan() error {
	const lineEnd = 2
	margin := len(s.delimiter) + len("--") + paddingBytes + lineEnd
	wanted := max(s.in.Buffered(), 2*margin)
	window, err := peek(s.in, wanted)
	if err != nil {
		return err
	}
	s.ends = len(window) < wanted
	s.ready = len(window)
	limit := len(window) // A delimiter that begins before this is in view to its line's end.
	if !s.ends {
		limit -= margin
		s.ready = limit - lineEnd
	}
	for at := 0; ; at++ {
		i := bytes.Index(window[at:], s.delimiter)
		at += i
		if i < 0 || at >= limit || s.delimits(window, at) {
			break
		}
	}
	if s.wary && s.hasRivalDelimiter(window) {
		s.note(NearBoundary)
	}
	s.atStart = false
	return nil
}

// hasRivalDelimiter looks at each line that begins within the content that is ready.
func (s *splitter) hasRivalDelimiter(window []byte) bool {
	content := window[:s.ready]
	if !s.ends {
		content = window[:s.ready+len("--")]
	}
	isFirst := s.atStart && bytes.HasPrefix(content, []byte("--"))
	return isFirst || bytes.Contains(content, []byte("\n--")) || bytes.Contains(content, []byte("\r--"))
}

// delimits reports whether the boundary at window[at:] ends the section, and if so marks that end.
func (s *splitter) delimits(window []byte, at int) bool {
	before := window[:at]
	afterCR := bytes.HasSuffix(before, []byte("\r"))
	if !afterCR && !bytes.HasSuffix(before, []byte("\n")) && (at > 0 || !s.atStart) {
		return false
	}
	rest, closing := bytes.CutPrefix(window[at+len(s.delimiter):], []byte("--"))
	padding, _, isWhole := bytes.Cut(rest[:min(len(rest), paddingBytes)], []byte("\n"))
	switch {
	case s.closed:
		s.note(PartAfterEnd)
		return false
	case afterCR, !isWhole && len(rest) >= paddingBytes, len(bytes.Trim(bytes.TrimSuffix(padding, []byte("\r")), " \t")) > 0:
		s.note(NearBoundary)
		return false
	}
	// The line end before a delimiter belongs to it. Between LF delimiters, a CR is content.
	before = bytes.TrimSuffix(before, []byte("\n"))
	if !s.bareLF {
		before = bytes.TrimSuffix(before, []byte("\r"))
	}
	s.ready = len(before)
	s.trailing = len(window) - len(rest) + min(len(rest), len(padding)+1) - s.ready
	s.ends = true
	s.closing = closing
	s.bareLF = !bytes.HasSuffix(padding, []byte("\r"))
	return true
}
