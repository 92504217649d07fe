package ber

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"math"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Stream reads elements that may be too large for memory. Like a Reader, it keeps its first failure.
type Stream struct {
	// Tee, if set, is given every byte as it is consumed.
	Tee io.Writer

	in     *bufio.Reader
	offset int64
	open   []frame
	kept   int // bytes returned by Element
	copied int // elements among those
	err    error
}

// A frame is a constructed element that has been entered.
type frame struct {
	end        int64 // its own end, or for an indefinite length that of its parent
	indefinite bool
}

// NewStream returns a Stream that takes from in no more than the elements that it reads.
func NewStream(in *bufio.Reader) *Stream {
	return &Stream{in: in, open: []frame{{end: math.MaxInt64}}}
}

// Err returns the first failure.
func (s *Stream) Err() error { return s.err }

func (s *Stream) fail(field string, err error) {
	if errors.Is(err, io.EOF) {
		err = ErrTruncated
	}
	if err != nil && s.err == nil {
		s.err = msg.Error(msg.BERField(field, msg.Of(err)), err)
	}
}

// ahead returns the next few bytes of the current element.
func (s *Stream) ahead(field string) []byte {
	head, err := s.in.Peek(int(min(maxHeader, s.open[len(s.open)-1].end-s.offset)))
	if !errors.Is(err, io.EOF) {
		s.fail(field, err)
	}
	return head
}

// More reports whether the current element has another child.
func (s *Stream) More() bool {
	if s.err != nil {
		return false
	}
	current := s.open[len(s.open)-1]
	if current.indefinite {
		return !isEndOfContents(s.ahead("element")) && s.err == nil
	}
	return s.offset < current.end
}

// Has reports whether the next element has the tag.
func (s *Stream) Has(tag Tag) bool {
	return s.More() && bytes.HasPrefix(s.ahead("element"), []byte{byte(tag)})
}

// consume passes n bytes to out, which may be nil, and to the Tee.
func (s *Stream) consume(out io.Writer, n int64, field string) {
	for n > 0 && s.err == nil {
		block, err := s.in.Peek(int(min(n, int64(s.in.Size()))))
		s.fail(field, err)
		for _, w := range [...]io.Writer{out, s.Tee} {
			if w != nil {
				_, err := w.Write(block)
				s.fail(field, err)
			}
		}
		_, _ = s.in.Discard(len(block)) // These bytes are buffered.
		s.offset += int64(len(block))
		n -= int64(len(block))
	}
}

// begin consumes the next header and makes its element the current one.
func (s *Stream) begin(out io.Writer, field string) header {
	if s.err != nil {
		return header{}
	}
	h, err := parseHeader(s.ahead(field))
	s.fail(field, err)
	s.consume(out, int64(h.size), field)
	s.fail(field, limits.Depth.Check(len(s.open)))
	entered := frame{end: s.open[len(s.open)-1].end, indefinite: h.length == indefinite}
	if h.length > entered.end-s.offset {
		s.fail(field, ErrTruncated)
	} else if !entered.indefinite {
		entered.end = s.offset + h.length
	}
	if s.err == nil {
		s.open = append(s.open, entered)
	}
	return h
}

func (s *Stream) finish(out io.Writer, field string) {
	if s.More() {
		s.fail(field, msg.Error(msg.BERTrailingData))
	}
	if s.err != nil {
		return
	}
	if s.open[len(s.open)-1].indefinite {
		s.consume(out, 2, field)
	}
	s.open = s.open[:len(s.open)-1]
}

// Enter steps into the next element, which must have the tag.
func (s *Stream) Enter(tag Tag, field string) {
	if h := s.begin(nil, field); s.err == nil && h.tag != tag {
		s.fail(field, wrongTag(h.tag, tag))
	}
}

// Leave steps out of the current element, which must have no children left.
func (s *Stream) Leave(field string) { s.finish(nil, field) }

// Element reads the next element whole. All such elements together stay within limits.SignatureBytes.
func (s *Stream) Element(field string) []byte {
	raw := limits.Buffer{Expected: limits.SignatureBytes.Max + maxHeader*limits.Depth.Max}
	s.copyElement(&raw, field)
	s.kept += len(raw.Bytes)
	return raw.Bytes
}

func (s *Stream) copyElement(out *limits.Buffer, field string) {
	h := s.begin(out, field)
	if int64(s.kept+len(out.Bytes))+h.length > int64(limits.SignatureBytes.Max) {
		s.fail(field, limits.SignatureBytes)
	}
	s.copied++
	if s.copied > limits.OpenElements.Max {
		s.fail(field, limits.OpenElements)
	}
	s.consume(out, h.length, field)
	for h.length == indefinite && s.More() {
		s.copyElement(out, field)
	}
	s.finish(out, field)
}

// Octets returns a reader of the next element, an OCTET STRING of any form.
// It must be read to its end before the Stream is used again.
func (s *Stream) Octets(field string) io.Reader {
	return &octetReader{stream: s, field: field, depth: len(s.open)}
}

type octetReader struct {
	stream  *Stream
	field   string
	depth   int // of the stream outside the string
	started bool
	left    int64 // in the current piece
}

func (o *octetReader) Read(p []byte) (int, error) {
	s := o.stream
	for o.left == 0 && s.err == nil {
		switch {
		case o.started && len(s.open) == o.depth:
			return 0, io.EOF
		case o.started && !s.More():
			s.Leave(o.field)
		default:
			o.started = true
			if h := s.begin(nil, o.field); h.tag == OctetString {
				o.left = h.length
			} else if h.tag != OctetString|constructed {
				s.fail(o.field, wrongTag(h.tag, OctetString))
			}
		}
	}
	if s.err != nil {
		return 0, s.err
	}
	out := bytes.NewBuffer(p[:0:len(p)])
	s.consume(out, min(o.left, int64(len(p))), o.field)
	o.left -= int64(out.Len())
	return out.Len(), s.err
}
