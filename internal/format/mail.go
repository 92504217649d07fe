package format

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/format/smime"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/tsa"
)

// mailEntry does not list .eml, so that an unsigned mail in a folder is skipped.
func mailEntry() entry {
	inside := func(head []byte, contentType string) bool {
		kind := smime.Begins(head)
		return kind.IsRead() || contentType == oid.Data && kind != smime.NotMIME
	}
	return entry{name: CMS, extensions: []string{".m7m", ".smime"}, sniff: IsMail, read: (*walk).mail, inside: inside}
}

// A mailReading is the state of one message in a walk.
type mailReading struct {
	*walk
	at   nesting
	kind smime.Kind
	// encoded and decoded are the envelope of an .m7m. Its token may be over either.
	encoded, decoded *cades.Content
}

// mail reads a signed message, or the MIME entity inside an envelope.
func (w *walk) mail(in *bufio.Reader, at nesting) error {
	head, _ := in.Peek(min(in.Size(), smime.HeadBytes())) // A failure comes back at the next read.
	m := &mailReading{walk: w, at: at, kind: smime.Begins(head)}
	switch {
	case m.kind.IsRead():
	case at.depth > 0:
		return w.entity(in, at)
	default:
		w.file.Format = Unknown
		return Refuse(in)
	}
	if err := limits.Envelopes.Check(at.depth + 1); err != nil {
		return err
	}
	w.sawMail = true
	if m.kind == smime.Detached {
		return m.readMultipart(in)
	}
	return m.readOpaque(in)
}

// readOpaque reads a message whose content is inside its CMS, with or without the token of an .m7m.
func (m *mailReading) readOpaque(in io.Reader) error {
	facts := &m.file.Facts
	before := len(facts.Seals)
	handler := smime.Handler{Envelope: m.readEnvelope}
	if m.kind == smime.M7M {
		m.encoded = m.meetContent()
		m.decoded = m.meetContent()
		handler.Sealed = func([]algo.Digest) (stored, canonical io.Writer) { return m.encoded, nil }
	}
	message, err := smime.Read(in, handler)
	if err != nil {
		return err
	}
	m.judgeSurroundings(message)
	if message.Timestamp == nil {
		return nil
	}
	enclose(facts.Seals[before:], nil, m.encoded, m.decoded)
	return m.readToken(message.Timestamp)
}

func (m *mailReading) readEnvelope(body io.Reader) error {
	if m.decoded != nil {
		body = io.TeeReader(body, m.decoded)
	}
	in := bufio.NewReaderSize(body, smime.HeadBytes())
	head, _ := in.Peek(4 << 10) // A failure comes back at the next read.
	kind, isOther := filetype.Of(head)
	var err error
	switch {
	case m.kind == smime.Opaque && m.at.depth == 0 && tsa.BeginsResponse(head):
		m.file.Format = Timestamp
		err = m.response(in, m.at)
	case cades.Begins(head) || !isOther:
		err = m.envelope(in, m.at)
	case m.at.depth == 0:
		m.file.Format = Unknown
		kind.Noun = msg.TypeMailHolding(kind.Noun)
		return &ForeignError{Kind: kind}
	}
	if err == nil {
		_, err = in.WriteTo(io.Discard)
	}
	return err
}

// readToken adds the timestamp of an .m7m, over the form of the envelope that its imprint fits.
func (m *mailReading) readToken(der []byte) error {
	stamp := &policy.Stamp{Over: []*cades.Content{m.decoded}}
	m.file.Facts.Stamps = append(m.file.Facts.Stamps, stamp)
	m.noteHidden(der, nil)
	token, err := tsa.Parse(m.cutElement(der))
	if limits.Exceeded(err) {
		return err
	} else if err != nil {
		stamp.Faults = []policy.Check{{ID: policy.CheckStructure, Status: policy.CheckFailed, Wording: msg.MailTokenUnreadable(msg.Of(err))}}
		return m.grow(len(der))
	}
	stamp.Token = token
	m.hashAgain(m.encoded, token.Digest)
	m.hashAgain(m.decoded, token.Digest)
	m.pending = append(m.pending, func() {
		sum, err := m.encoded.Sum(token.Digest)
		if err == nil && bytes.Equal(sum, token.Imprint) {
			stamp.Over[0] = m.encoded
		}
	})
	return m.grow(len(der))
}

// entity reads the content of an envelope that is a MIME entity.
func (w *walk) entity(in io.Reader, at nesting) error {
	parts := w.newAttachments(at)
	faults, err := smime.Attachments(in, parts.read)
	parts.finish()
	if w.sawMail { // A plain envelope is not opened by a mail program.
		w.noteFaults(faults)
	}
	return err
}

// attachments are the leaves of one signed MIME entity.
type attachments struct {
	*walk
	at     nesting
	before int // seals
	count  int
}

func (w *walk) newAttachments(at nesting) *attachments {
	at.contentType = ""
	return &attachments{walk: w, at: at, before: len(w.file.Facts.Seals)}
}

// read validates whatever signed thing a leaf is. The first picture is the message's payload.
func (a *attachments) read(_ smime.Part, leaf io.Reader) error {
	a.count++
	in := bufio.NewReaderSize(leaf, smime.HeadBytes())
	head, _ := in.Peek(4 << 10) // A failure comes back at the next read.
	payload := a.Payload
	if a.file.HasPayload || !mayShowPicture(head) {
		a.Payload = nil
	}
	before := len(a.file.Facts.Seals)
	err := a.nested(in, a.at)
	a.Payload = payload
	a.numberImages(a.file.Facts.Seals[before:])
	if errors.Is(err, smime.ErrUndecodable) {
		a.file.HasPayload = false
	}
	return err
}

func mayShowPicture(head []byte) bool {
	kind, _ := filetype.Of(head)
	return Tell(head).IsImage() || cades.Begins(head) || kind.Type == filetype.JPEG || kind.Type == filetype.TIFF
}

// numberImages numbers a leaf's images on from those before, so that each seal has a place of its own.
func (a *attachments) numberImages(seals []*policy.Seal) {
	last := 0
	all := a.file.Facts.Seals
	for _, seal := range all[a.before : len(all)-len(seals)] {
		last = max(last, seal.Image)
	}
	if a.count > 1 && slices.ContainsFunc(seals, func(s *policy.Seal) bool { return s.Image == 0 }) {
		last++
	}
	for _, seal := range seals {
		seal.Image += last
	}
}

// finish says of the signatures in one leaf among several that they do not speak for the message.
func (a *attachments) finish() {
	if a.count < 2 {
		return
	}
	for _, seal := range a.file.Facts.Seals[a.before:] {
		seal.Scope = policy.ScopeEmbedded
	}
}
