package cades

import (
	"bufio"
	"bytes"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/oid"
)

// A Stream reads a SignedData whose content may be too large for memory.
// Reading from it gives that content; Finish gives the rest.
type Stream struct {
	ContentType string
	Attached    bool

	in      *ber.Stream
	content io.Reader
	wrapped bool
	legacy  bool     // see ErrLegacyContent
	headers []byte   // all that is stored before the first field
	fields  [][]byte // of the SignedData, as it would be without content
}

// NewStream reads up to the content, all of which will also be written to content,
// under the digests that the structure announces.
func NewStream(in *bufio.Reader, content *Content) (*Stream, error) {
	if head, _ := in.Peek(32); !Begins(head) {
		return nil, ErrNotSignedData
	}
	s := &Stream{in: ber.NewStream(in), content: bytes.NewReader(nil)}
	var headers bytes.Buffer
	s.in.Tee = &headers
	s.in.Enter(ber.Sequence, "SignedData")
	s.wrapped = s.in.Has(ber.OID)
	if s.wrapped {
		s.in.Element("contentType")
		s.in.Enter(ber.Context(0), "content")
		s.in.Enter(ber.Sequence, "SignedData")
	}
	s.in.Tee = nil
	s.headers = headers.Bytes()
	version := s.in.Element("version")
	digests := s.in.Element("digestAlgorithms")

	var encap bytes.Buffer
	s.in.Tee = io.MultiWriter(&encap, &content.archives)
	s.in.Enter(ber.Sequence, "encapContentInfo")
	contentType := s.in.Element("eContentType")
	s.Attached = s.in.More()
	if s.Attached {
		s.in.Tee = &content.archives
		s.in.Enter(ber.Context(0), "eContent")
		s.content = io.TeeReader(s.openContent(), content)
		s.fields = [][]byte{version, digests, ber.Encode(ber.Sequence, contentType)}
	} else {
		s.in.Leave("encapContentInfo")
		s.fields = [][]byte{version, digests, encap.Bytes()}
	}
	if err := s.in.Err(); err != nil {
		return nil, malformed(err)
	}
	r := ber.NewReader(digests)
	if announced := readDigests(r); s.Attached {
		content.Want(announced...)
	}
	s.ContentType = r.Open(contentType).OID("eContentType")
	if err := r.Err(); err != nil {
		return nil, malformed(err)
	}
	return s, nil
}

func (s *Stream) openContent() io.Reader {
	const constructed = 0x20
	s.legacy = s.in.More() && !s.in.Has(ber.OctetString) && !s.in.Has(ber.OctetString|constructed)
	if s.legacy {
		return bytes.NewReader(s.in.Element("eContent"))
	}
	return s.in.Octets("eContent")
}

func (s *Stream) Read(p []byte) (int, error) { return s.content.Read(p) }

// Finish reads what is left of the content and the structure, and nothing after it.
func (s *Stream) Finish() (*SignedData, error) {
	if s.Attached {
		if _, err := io.Copy(io.Discard, s.content); err != nil {
			return nil, malformed(err)
		}
		s.in.Leave("eContent")
		s.in.Leave("encapContentInfo")
	}
	s.in.Tee = nil
	const allFields = 6 // RFC 5652, 5.1
	for len(s.fields) < allFields && s.in.More() {
		s.fields = append(s.fields, s.in.Element("SignedData"))
	}
	var endMarks bytes.Buffer
	s.in.Tee = &endMarks
	s.in.Leave("SignedData")
	if s.wrapped {
		s.in.Leave("content")
		s.in.Leave("ContentInfo")
	}
	if err := s.in.Err(); err != nil {
		return nil, malformed(err)
	}
	sd, err := Parse(s.withoutContent(endMarks.Bytes()))
	if err != nil {
		return nil, err
	}
	sd.Attached = s.Attached
	sd.streamed = true
	sd.legacyContent = s.legacy
	return sd, nil
}

// withoutContent encodes what was read. A detached signature stays exactly as it is stored, since an
// evidence record inside it covers those bytes (ETSI TS 119 122-3, 5.2).
func (s *Stream) withoutContent(endMarks []byte) []byte {
	if s.Attached {
		return contentInfo(s.fields)
	}
	return bytes.Join(slices.Concat([][]byte{s.headers}, s.fields, [][]byte{endMarks}), nil)
}

// Wrap puts a ContentInfo around a SignedData that has none.
func Wrap(der []byte) []byte {
	if ber.NewLimitedReader(der, limits.Elements).Enter(ber.Sequence, "SignedData").Has(ber.OID) {
		return der
	}
	return contentInfo([][]byte{ber.NewReader(der).Any("SignedData").Body})
}

// contentInfo encodes a SignedData's fields, copying them only once.
func contentInfo(fields [][]byte) []byte {
	size := 0
	for _, field := range fields {
		size += len(field)
	}
	head := ber.AppendHeader(nil, ber.Sequence, size)
	head = append(ber.AppendHeader(ber.EncodeOID(oid.SignedData), ber.Context(0), len(head)+size), head...)
	return ber.Encode(ber.Sequence, append([][]byte{head}, fields...)...)
}
