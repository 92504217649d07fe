package ers

import (
	"bufio"
	"bytes"
	"cmp"
	"errors"
	"io"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// usualDigest is what content is hashed with before the tokens have said which digest they use.
const usualDigest = algo.SHA256

// constructedIA5String is the tag of an IA5String in pieces (X.690, 8.23.6).
const constructedIA5String = ber.IA5String | 0x20

// errNotTimeStampedData means that the bytes are in some other format.
var errNotTimeStampedData = msg.Error(msg.ERSNotEnvelope)

// A Stream reads a TimeStampedData whose content may be too large for memory.
// Reading from it gives that content; Finish gives the rest.
type Stream struct {
	Attached bool

	in      *ber.Stream
	content io.Reader
	data    *TimeStampedData
}

// NewStream reads up to the content.
func NewStream(in *bufio.Reader) (*Stream, error) {
	head, _ := in.Peek(32)
	if !BeginsTimeStampedData(head) {
		return nil, errNotTimeStampedData
	}
	d := &TimeStampedData{covered: &cades.Content{}}
	s := &Stream{in: ber.NewStream(in), content: bytes.NewReader(nil), data: d}
	if err := s.readHead(); err != nil {
		return nil, malformed(msg.ERSMalformedEnvelope, err)
	}
	atEvidence := s.in.Has(ber.Context(0)) || s.in.Has(ber.Context(1)) || s.in.Has(ber.Context(2))
	s.Attached = s.in.More() && !atEvidence
	if s.Attached {
		d.Attached = true
		d.given = true
		d.covered.Want(usualDigest)
		_, _ = d.covered.Write(d.prefix) // It never fails.
		s.content = io.TeeReader(s.in.Octets("content"), d.covered)
	}
	return s, nil
}

func (s *Stream) readHead() error {
	s.in.Enter(ber.Sequence, "ContentInfo")
	s.in.Element("contentType")
	s.in.Enter(ber.Context(0), "content")
	s.in.Enter(ber.Sequence, "TimeStampedData")
	r := ber.NewReader(s.field("version"))
	readVersion(r)
	if s.in.Has(ber.IA5String) || s.in.Has(constructedIA5String) {
		s.data.URI = optionalText(r.Open(s.field("dataUri")), ber.IA5String, "dataUri")
	}
	if s.in.Has(ber.Sequence) {
		s.data.readMetaData(r.Open(s.field("metaData")))
	}
	return cmp.Or(s.in.Err(), r.Err())
}

func (s *Stream) field(name string) []byte {
	raw := s.in.Element(name)
	s.data.Raw = append(s.data.Raw, raw...)
	return raw
}

func (s *Stream) Read(p []byte) (int, error) { return s.content.Read(p) }

// Finish reads what is left of the content and the structure, and nothing after it.
func (s *Stream) Finish() (*TimeStampedData, error) {
	_, _ = io.Copy(io.Discard, s.content) // The stream keeps any error.
	r := ber.NewReader(s.field("temporalEvidence"))
	s.in.Leave("TimeStampedData")
	s.in.Leave("content")
	s.in.Leave("ContentInfo")
	if err := s.in.Err(); err != nil {
		return nil, malformed(msg.ERSMalformedEnvelope, err)
	}
	s.data.readEvidence(r)
	if errors.Is(r.Err(), ErrOtherEvidence) {
		return nil, ErrOtherEvidence
	}
	if err := r.Err(); err != nil {
		return nil, malformed(msg.ERSMalformedEnvelope, err)
	}
	return s.data, nil
}
