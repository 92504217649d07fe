package smime

import (
	"bufio"
	"bytes"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/tsa"
)

// Tells knows a signed message, or one whose headers are too long to tell. As the plain data of an
// envelope it knows any MIME entity, since a part of that may be signed.
func Tells(head []byte, at reader.Setting) bool {
	if at.Depth == 0 {
		return Begins(head).IsRead() || HeadersOutlast(head)
	}
	kind := BeginsContent(head)
	return kind.IsRead() || at.ContentType == oid.Data && kind != NotMIME
}

// Reader reads a signed message, or the MIME entity inside an envelope.
type Reader struct {
	Kind Kind // as which it read the stream
}

// Read implements reader.Reader.
func (r *Reader) Read(in *reader.Input) error {
	kind := Begins(in.Head(HeadBytes()))
	if in.Depth > 0 {
		kind = BeginsContent(in.Head(HeadBytes()))
	}
	r.Kind = kind
	switch {
	case kind.IsRead():
	case in.Depth > 0:
		return readEntity(in)
	default:
		return reader.ErrOtherFormat
	}
	if err := in.CheckDepth(); err != nil {
		return err
	}
	if kind == Detached {
		return readMultipart(in)
	}
	return readOpaque(in, kind)
}

// readOpaque reads a message whose content is inside its CMS, with or without the token of an .m7m.
func readOpaque(in *reader.Input, kind Kind) error {
	var encoded, decoded *cover.Part // The token of an .m7m may be over either.
	handler := Handler{
		Sealed: func([]algo.Digest) (stored, canonical io.Writer) {
			encoded = in.Part.Hold(cover.MailBody)
			return encoded, nil
		},
		Envelope: func(body io.Reader) error {
			if encoded == nil {
				decoded = in.Part.Hold(cover.MailBody)
				in.Part.ShowsOnly(decoded)
			} else {
				decoded = encoded.Hold(cover.Decoded)
				in.Part.ShowsOnly(encoded)
				encoded.ShowsOnly(decoded)
			}
			return readBody(in, kind, decoded, body)
		},
	}
	message, err := Read(in, handler)
	if err != nil {
		return err
	}
	noteSurroundings(in.Part, message)
	for _, s := range in.Part.Signatures() {
		if s.In() == decoded {
			s.Senders = message.senders()
		}
	}
	if message.Timestamp == nil {
		return nil
	}
	assertion := &cover.TimeAssertion{}
	if decoded != nil {
		encoded.End()
		assertion.Over = []*cover.Part{decoded}
		assertion.Candidates = []*cover.Part{encoded}
	}
	return stateToken(in, assertion, message.Timestamp)
}

func readBody(in *reader.Input, kind Kind, part *cover.Part, from io.Reader) error {
	body := buffered(from)
	head, _ := body.Peek(4 << 10) // A failure comes back at the next read.
	found, isOther := filetype.Of(head)
	switch {
	case kind == Opaque && in.Depth == 0 && tsa.BeginsResponse(head):
		return in.Unwrapped(part, body, reader.Timestamp)
	case cades.Begins(head) || !isOther:
		return in.Unwrapped(part, body, reader.CMS)
	}
	found.Noun = msg.TypeMailHolding(found.Noun)
	if err := in.Foreign(found); err != nil {
		return err
	}
	return reader.Stream(part, body, func(*bufio.Reader) error { return nil })
}

func stateToken(in *reader.Input, assertion *cover.TimeAssertion, der []byte) (err error) {
	reader.NoteHidden(in.Part, der, nil)
	assertion.Token, err = tsa.Parse(cutElement(in.Part, der))
	if limits.Exceeded(err) {
		return err
	} else if err != nil {
		assertion.Faults = []cover.Finding{cover.Fault(cover.RuleStructure, msg.MailTokenUnreadable(msg.Of(err)))}
	}
	in.Part.StateTimeAssertion(assertion)
	return in.CountSignature(len(der))
}

// readMultipart reads a multipart/signed (RFC 8551, 3.5.3). Its content lies in the file, as an envelope's does.
func readMultipart(in *reader.Input) error {
	stored := in.Part.Hold(cover.SignedPart)
	canonical := in.Part.Hold(cover.LineEnds)
	leaves := &attachments{in: in, entity: stored}
	handler := leaves.handler()
	handler.Sealed = func(announced []algo.Digest) (io.Writer, io.Writer) {
		stored.Want(announced...)
		canonical.Want(announced...)
		return stored, canonical
	}
	message, err := Read(in, handler)
	if err != nil {
		return err
	}
	stored.End()
	canonical.End()
	noteSurroundings(in.Part, message)
	var data *cades.SignedData
	if message.Signature != nil {
		data, err = cades.Parse(cutElement(in.Part, message.Signature))
		reader.NoteHidden(in.Part, message.Signature, data)
	}
	if data == nil {
		stored.Drop() // What lay inside must not speak for the message.
		if err == nil {
			return nil
		}
		return in.Unreadable(err)
	}
	if data.Attached { // Programs differ on which of the two they check, and which they show.
		in.Part.Fail(cover.RuleUnsealed, msg.MailTwoContents)
	}
	if len(data.Signers) > 0 {
		in.Part.ShowsOnly(stored)
	}
	in.Part.StateSignature(signatureOver(stored, canonical, message, data))
	return in.CountSignature(len(message.Signature))
}

// signatureOver claims the canonical form only of text. Anything else is another file with other line ends.
func signatureOver(stored, canonical *cover.Part, message *Message, data *cades.SignedData) *cover.Signature {
	s := &cover.Signature{Claim: cover.Claim{Over: []*cover.Part{stored}}, Form: cover.FormEnveloping, Layer: 1, Data: data}
	switch {
	case !message.CanonicalDiffers:
		canonical.Drop()
	case message.Binary:
		s.Causes = []cover.Cause{{Form: canonical, Fault: cover.Fault(cover.RuleLineEnds, msg.MailBinaryConverted)}}
	default:
		canonical.Converts(stored)
		s.Over = []*cover.Part{canonical}
		s.Candidates = []*cover.Part{stored}
	}
	for _, form := range slices.Concat(s.Over, s.Candidates) {
		s.Causes = append(s.Causes, message.quoting.causes(form)...)
	}
	s.Senders = message.senders()
	return s
}

// cutElement returns the ASN.1 element that a MIME part begins with, and judges what follows it.
func cutElement(message *cover.Part, der []byte) []byte {
	element, rest, err := ber.Split(der)
	if err != nil {
		return der
	}
	reader.NoteEnd(message, bufio.NewReader(bytes.NewReader(rest)))
	return element.Raw
}
