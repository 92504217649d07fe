package smime

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"mime/quotedprintable"
	"regexp"

	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/format/reader"
)

// ErrUndecodable ends a body whose transfer encoding is broken. A handler may hand it back: it
// becomes the fault Undecodable.
var ErrUndecodable = errors.New("the transfer encoding is broken")

// base64DER is how a SEQUENCE begins in base64, which it cannot in binary.
var base64DER = regexp.MustCompile(`^\s*M[A-P][A-Za-z0-9+/]{14}`)

// beginsPEM is the first line of a PEM block, which is no base64 though its part may say so.
var beginsPEM = regexp.MustCompile(`^\s*-----BEGIN `)

// decodeDER is decode for a body that holds ASN.1, which may be base64 or PEM whatever its label says.
// It does not call use for a body in an encoding that is not known.
func (w *walk) decodeDER(h header, body io.Reader, place Place, use func(io.Reader) error) error {
	in := bufio.NewReader(&reader.Sticky{In: body})
	head, err := peek(in, 64)
	if err != nil {
		return err
	}
	encoding := w.encodingOf(h, place)
	isUnknown := !h.isPlain() && encoding != base64Name && encoding != quotedPrintableName
	switch {
	case w.isElsewhere(h, in, place):
		return drain(in)
	case encoding != quotedPrintableName && base64DER.Match(head):
		encoding = base64Name
	case encoding == base64Name && beginsPEM.Match(head):
		encoding = ""
	}
	return w.decodeAs(encoding, in, place, func(decoded io.Reader) error {
		noteText := func([]byte) { w.note(Fault{Kind: TextBeforePEM, Place: place}) }
		object := armor.Peeler{Wanted: armor.BeginsLongSequence, Preamble: noteText}.Peel(bufio.NewReaderSize(decoded, 32<<10))
		start, _ := object.Peek(2) // A failure comes back at the next read.
		if use == nil || isUnknown && !armor.BeginsLongSequence(start) {
			return nil
		}
		return use(&reader.Sticky{In: object})
	})
}

// The encodings that change a body (RFC 2045, 6.1).
const (
	base64Name          = "base64"
	quotedPrintableName = "quoted-printable"
)

// encodingOf notes an encoding that not every program would take off.
func (w *walk) encodingOf(h header, place Place) string {
	encoding := h.encoding()
	isKnown := h.isPlain() || encoding == base64Name || encoding == quotedPrintableName
	if !isKnown || h.hasLooseEncoding() {
		w.note(Fault{Kind: UnknownEncoding, Place: place})
	}
	return encoding
}

// decode gives use the body without its transfer encoding (RFC 2045, 6), and reads it to its end.
func (w *walk) decode(h header, body io.Reader, place Place, use func(io.Reader) error) error {
	return w.decodeAs(w.encodingOf(h, place), body, place, use)
}

func (w *walk) decodeAs(encoding string, body io.Reader, place Place, use func(io.Reader) error) error {
	source := &reader.Sticky{In: body}
	var decoded io.Reader = source
	switch encoding {
	case base64Name:
		decoded = newBase64Reader(source)
	case quotedPrintableName:
		decoded = &decoder{source: source, in: quotedprintable.NewReader(source)}
	}
	decoded = &reader.Sticky{In: decoded}
	err := use(decoded)
	if err == nil {
		err = drain(decoded)
	}
	if errors.Is(err, ErrUndecodable) {
		w.note(Fault{Kind: Undecodable, Place: place})
		return drain(source)
	}
	return err
}

// A decoder tells the errors of an encoding from those of its source.
type decoder struct {
	source *reader.Sticky
	in     io.Reader
}

func (d *decoder) Read(p []byte) (int, error) {
	n, err := d.in.Read(p)
	switch {
	case err == nil, errors.Is(err, io.EOF):
		return n, err
	case d.source.Failure() != nil:
		return n, d.source.Failure()
	}
	return n, ErrUndecodable
}

// A canonicaliser writes each bare LF as CR LF (RFC 8551, 3.1.1), and notes what it saw.
type canonicaliser struct {
	out     io.Writer
	message *Message
	afterCR bool
	buffer  []byte
}

func (c *canonicaliser) Write(p []byte) (int, error) {
	c.message.Binary = c.message.Binary || bytes.IndexByte(p, 0) >= 0
	c.buffer = c.buffer[:0]
	for line := range bytes.Lines(p) {
		text, isWhole := bytes.CutSuffix(line, []byte("\n"))
		c.message.quoting.see(text, isWhole)
		c.buffer = append(c.buffer, text...)
		if len(text) > 0 {
			c.afterCR = text[len(text)-1] == '\r'
		}
		if !isWhole {
			break
		}
		if !c.afterCR {
			c.buffer = append(c.buffer, '\r')
			c.message.CanonicalDiffers = true
		}
		c.buffer = append(c.buffer, '\n')
		c.afterCR = false
	}
	_, err := c.out.Write(c.buffer)
	return len(p), err
}
