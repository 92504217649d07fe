// Package smime streams a signed S/MIME message (RFC 8551) or an Italian .m7m in constant memory,
// and states what in it is signed and what is not. It checks no signature.
//
// It splits multiparts itself, because mime/multipart does not give a part's bytes as stored.
package smime

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"strings"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/limits"
)

// A Kind is what a file's first bytes show it to be.
type Kind string

// The kinds. Read takes the first three.
const (
	Opaque    Kind = "opaque"
	Detached  Kind = "multipart-signed"
	M7M       Kind = "m7m"
	Encrypted Kind = "encrypted"
	OtherSign Kind = "other-signature" // multipart/signed with another protocol, such as OpenPGP
	OtherMIME Kind = "other-mime"      // no signature at the top; a part may have one
	NotMIME   Kind = ""
)

// IsRead reports whether Read takes this kind.
func (k Kind) IsRead() bool { return k == Opaque || k == Detached || k == M7M }

// HeadBytes is how much Begins needs to see past the longest headers that are read.
func HeadBytes() int { return limits.MIMEHeaderBytes.Max }

// ErrNotSigned means that the input is of no kind that Read takes.
var ErrNotSigned = errors.New("not a signed S/MIME message")

// A Handler is given what is too large to keep. Any field may be nil, and no reader need be finished.
type Handler struct {
	// Sealed returns writers for the first part of a multipart/signed, as stored and with CR LF line
	// ends. The digests are those that the unsigned micalg announces. For an .m7m, stored gets the
	// body of the envelope's part before decoding, and canonical gets nothing.
	Sealed func(announced []algo.Digest) (stored, canonical io.Writer)
	// Attachment gets each leaf within the first part of a multipart/signed, decoded.
	Attachment func(Part, io.Reader) error
	// Envelope gets the decoded CMS of an opaque message or an .m7m.
	Envelope func(io.Reader) error
}

// A Message is the facts of one file. All text in it comes from the file.
type Message struct {
	Kind     Kind
	FromLine string  // of an mbox; unsealed
	Headers  []Field // at the top; unsealed
	// PartHeaders are those of the signature's part, or of an .m7m's two; unsealed.
	PartHeaders        []Field
	Preamble, Epilogue Text
	Signature          []byte // of a multipart/signed, decoded; nil where there is none
	Timestamp          []byte // of an .m7m, decoded; nil where there is none
	Extra              []Part // beyond the two; unsealed
	// CanonicalDiffers is true where the signed part has a bare LF, so that its two forms differ.
	CanonicalDiffers bool
	// Binary is true where the signed part holds bytes that are not lines of text. Then a signature
	// over the canonical form does not vouch for what is stored.
	Binary bool
	Faults []Fault
}

// Text is unsealed bytes, of which only the first are kept.
type Text struct {
	Head []byte
	Size int64
}

// A Part describes one MIME entity.
type Part struct {
	MediaType string // empty where it states none
	Name      string // the file name that it suggests
}

// Begins tells the kind of a file from its first bytes, at best HeadBytes of them.
func Begins(head []byte) Kind {
	_, text := cutFromLine(armor.Text(head))
	h := parseHeader(text)
	if h.state == noHeader {
		return NotMIME
	}
	return kindOf(h, text[h.length:])
}

// HeadersOutlast reports whether head is several kibibytes of header fields, with no end in view.
func HeadersOutlast(head []byte) bool {
	const fewestBytes = 8 << 10
	const fewestFields = 4
	if len(head) < fewestBytes {
		return false
	}
	_, text := cutFromLine(armor.Text(head))
	h := parseHeader(text)
	return h.state == unfinished && len(h.fields) >= fewestFields
}

func kindOf(h header, body []byte) Kind {
	switch mediaType := h.mediaType; {
	case mediaType == "multipart/encrypted":
		return Encrypted
	case h.isEnvelope(): // Its content says what it holds, whatever smime-type claims.
		return Opaque
	case mediaType == "multipart/signed":
		protocol := strings.ToLower(h.parameters["protocol"])
		if protocol == "" || isSignatureType(protocol) {
			return Detached
		}
		return OtherSign
	case mediaType == "multipart/mixed" && beginsM7M(h, body):
		return M7M
	case mediaType != "", h.value("mime-version") != "":
		return OtherMIME
	}
	return NotMIME
}

func beginsM7M(h header, body []byte) bool {
	_, rest, _ := bytes.Cut(body, []byte("--"+h.parameters["boundary"]))
	_, rest, _ = bytes.Cut(rest, []byte("\n"))
	first := parseHeader(rest)
	return first.isEnvelope() || first.isTimestamp()
}

func cutFromLine(text []byte) (line, rest []byte) {
	end := bytes.IndexByte(text, '\n')
	if !bytes.HasPrefix(text, []byte("From ")) || end < 0 {
		return nil, text
	}
	return text[:end+1], text[end+1:]
}

// Read reads in to its end. What is wrong with a message is a Fault. An error is ErrNotSigned, a
// limit, or one from in or the handler.
func Read(in io.Reader, handler Handler) (*Message, error) {
	raw := bufio.NewReader(in)
	head, err := peek(raw, raw.Size())
	if err != nil {
		return nil, err
	}
	text := buffered(armor.TextReader(raw, head))
	head, err = peek(text, text.Size())
	if err != nil {
		return nil, err
	}
	line, rest := cutFromLine(head)
	h := parseHeader(rest)
	if h.state == unfinished && len(head) == text.Size() {
		return nil, limits.MIMEHeaderBytes
	}
	m := &Message{Kind: kindOf(h, rest[h.length:]), FromLine: strings.TrimSpace(string(line)), Headers: h.fields}
	w := &walk{Handler: handler, message: m}
	w.noteHeader(h, Top)
	skip(text, len(line)+h.length)
	switch m.Kind {
	case Opaque:
		err = w.envelope(h, text, Top)
	case Detached:
		err = w.outer(h, text, w.detachedPart)
	case M7M:
		err = w.outer(h, text, w.m7mPart)
	default:
		err = ErrNotSigned
	}
	if err != nil {
		return nil, err
	}
	w.noteAbsent()
	return m, nil
}

// Attachments gives visit each decoded leaf of a MIME entity, such as the content of an opaque
// message. What has no MIME headers is one leaf.
func Attachments(in io.Reader, visit func(Part, io.Reader) error) ([]Fault, error) {
	w := &walk{Handler: Handler{Attachment: visit}, message: &Message{}}
	err := w.entity(in, 0)
	return w.message.Faults, err
}

func buffered(in io.Reader) *bufio.Reader {
	return bufio.NewReaderSize(&sticky{in: in}, HeadBytes())
}

// A sticky reader repeats its first error, which bufio hands over only once.
type sticky struct {
	in  io.Reader
	err error
}

func (s *sticky) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.in.Read(p)
	}
	return n, s.err
}

// peek returns fewer than n bytes only at the end.
func peek(in *bufio.Reader, n int) ([]byte, error) {
	data, err := in.Peek(n)
	if errors.Is(err, io.EOF) {
		return data, nil
	}
	return data, err
}

// skip passes over bytes that have been peeked, which cannot fail.
func skip(in *bufio.Reader, n int) { _, _ = in.Discard(n) }

func drain(in io.Reader) error {
	_, err := io.Copy(io.Discard, in)
	return err
}
