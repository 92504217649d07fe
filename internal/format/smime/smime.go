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
	"github.com/pngdsig/pngdsig/internal/format/reader"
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
	// Signed gets, in the place of its leaves, each multipart/signed within that part, with its headers.
	Signed func(Part, io.Reader) error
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

	quoting quoting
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
	// IsAll is true where the signed bytes hold nothing else that a viewer could show.
	IsAll bool
}

// Begins tells the kind of a file from its first bytes, at best HeadBytes of them.
func Begins(head []byte) Kind { return findStart(armor.Text(head)).kind }

// BeginsContent is Begins for what an envelope holds. Any mail may have an envelope as its first
// attachment, so here an .m7m must show its token too, or the boundary of Dike, the program that writes them.
func BeginsContent(head []byte) Kind {
	text := armor.Text(head)
	s := findStart(text)
	if s.kind != M7M {
		return s.kind
	}
	parts := partsInView(s.header, text[s.bodyOffset():])
	isPair := len(parts) == 2 && (parts[0].isEnvelope() && parts[1].isTimestamp() || parts[0].isTimestamp() && parts[1].isEnvelope())
	isFromDike := len(parts) == 1 && strings.EqualFold(s.parameters["boundary"], "Dike")
	if isPair || isFromDike {
		return M7M
	}
	return OtherMIME
}

// HeadersOutlast reports whether head is several kibibytes of header fields, with no end in view.
func HeadersOutlast(head []byte) bool {
	s := findStart(armor.Text(head))
	return s.outlasts()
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
	parts := partsInView(h, body)
	return len(parts) > 0 && (parts[0].isEnvelope() || parts[0].isTimestamp())
}

// partsInView returns the headers of up to three parts that begin within the first bytes of a multipart's body.
func partsInView(h header, body []byte) (parts []header) {
	for len(parts) < 3 {
		_, rest, found := bytes.Cut(body, []byte("--"+h.parameters["boundary"]))
		if !found || bytes.HasPrefix(rest, []byte("--")) {
			break
		}
		_, body, _ = bytes.Cut(rest, []byte("\n"))
		parts = append(parts, parseHeader(body))
	}
	return parts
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
	s := findStart(head)
	h := s.header
	if h.state == unfinished && len(head) == text.Size() {
		return nil, limits.MIMEHeaderBytes
	}
	m := &Message{Kind: s.kind, FromLine: strings.TrimSpace(string(s.fromLine)), Headers: h.fields}
	w := &walk{Handler: handler, message: m, isEMLX: s.countLine != nil}
	w.noteHeader(h, Top)
	if len(s.skipped) > 0 {
		w.note(Fault{Kind: LinesBefore, Place: Top})
	}
	skip(text, s.bodyOffset())
	if w.isEMLX {
		text = buffered(&emlxBody{in: text, left: s.emlxBytes() - int64(len(s.skipped)+h.length), walk: w})
	}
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
	if w.lacksBody {
		m.Signature = nil // There is nothing to check it against.
	}
	return m, nil
}

// Attachments gives the handler each decoded leaf of a MIME entity, such as the content of an opaque
// message. What has no MIME headers is one leaf.
func Attachments(in io.Reader, handler Handler) ([]Fault, error) {
	w := &walk{Handler: handler, message: &Message{}}
	err := w.entity(in, 0)
	return w.message.Faults, err
}

func buffered(in io.Reader) *bufio.Reader {
	return bufio.NewReaderSize(&reader.Sticky{In: in}, HeadBytes())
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
