package smime

import (
	"bufio"
	"bytes"
	"cmp"
	"io"
	"strings"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
)

// A walk is one pass over a message.
type walk struct {
	Handler
	message   *Message
	announced []algo.Digest
	parts     int
	readers   []*bufio.Reader // one for each level of nesting

	sawContent, sawSeal bool
	isEMLX, lacksBody   bool
}

// outer reads the multipart at the top.
func (w *walk) outer(h header, body *bufio.Reader, readPart func(io.Reader) error) error {
	w.announced = h.announced()
	s := w.split(h, body, Top)
	s.wary = h.hasComments
	if err := w.unsealed(s, &w.message.Preamble); err != nil {
		return err
	}
	err := w.eachPart(s, func(part io.Reader) error {
		isSigned := w.message.Kind == Detached && !w.sawContent
		s.wary = h.hasComments && !isSigned
		return readPart(part)
	})
	if err != nil {
		return err
	}
	s.wary = h.hasComments
	if err := w.unsealed(s, &w.message.Epilogue); err != nil {
		return err
	}
	if beginsMessage(w.message.Preamble) || beginsMessage(w.message.Epilogue) {
		w.note(Fault{Kind: SecondMessage, Place: Top})
	}
	return nil
}

// beginsMessage reports whether a reader of mboxes would start another message within the text (RFC 4155).
func beginsMessage(text Text) bool {
	return bytes.HasPrefix(text.Head, []byte("From ")) || bytes.Contains(text.Head, []byte("\nFrom "))
}

func (w *walk) split(h header, body *bufio.Reader, place Place) *splitter {
	if !h.isPlain() {
		w.note(Fault{Kind: EncodedMultipart, Place: place})
	}
	return newSplitter(body, h.parameters["boundary"], func(kind FaultKind) { w.note(Fault{Kind: kind, Place: place}) })
}

func (w *walk) eachPart(s *splitter, readPart func(io.Reader) error) error {
	for {
		more, err := s.next()
		if !more {
			return err
		}
		w.parts++
		if err := limits.MIMEParts.Check(w.parts); err != nil {
			return err
		}
		if err := readPart(s); err != nil {
			return err
		}
	}
}

func (w *walk) unsealed(in io.Reader, text *Text) error {
	head, err := io.ReadAll(io.LimitReader(in, 2*int64(limits.UnsealedBytes.Max)))
	if err != nil {
		return err
	}
	rest, err := io.Copy(io.Discard, in)
	*text = Text{Head: head, Size: int64(len(head)) + rest}
	return err
}

// open reads a part's headers, if it has any, and returns its body.
func (w *walk) open(part io.Reader, depth int) (header, *bufio.Reader, error) {
	if err := limits.MIMEDepth.Check(depth); err != nil {
		return header{}, nil, err
	}
	if depth == len(w.readers) {
		w.readers = append(w.readers, buffered(nil))
	}
	in := w.readers[depth]
	in.Reset(&reader.Sticky{In: part})
	head, err := peek(in, in.Size())
	if err != nil {
		return header{}, nil, err
	}
	h := parseHeader(head)
	if h.state == unfinished && len(head) == in.Size() {
		return header{}, nil, limits.MIMEHeaderBytes
	}
	// OpenSSL signs a file as it stands, and its first lines may only look like fields.
	if len(h.fields) > 0 && h.mediaType == "" && h.encoding() == "" && h.value("content-disposition") == "" {
		return header{}, in, nil
	}
	h.stored = bytes.Clone(head[:h.length])
	skip(in, h.length)
	return h, in, nil
}

func (w *walk) writers() (stored, canonical io.Writer) {
	if w.Sealed != nil {
		stored, canonical = w.Sealed(w.announced)
	}
	return cmp.Or(stored, io.Discard), cmp.Or(canonical, io.Discard)
}

// detachedPart reads the next part of a multipart/signed (RFC 1847, 2.1).
func (w *walk) detachedPart(part io.Reader) error {
	if !w.sawContent {
		w.sawContent = true
		stored, canonical := w.writers()
		err := w.entity(io.TeeReader(part, io.MultiWriter(stored, &canonicaliser{out: canonical, message: w.message})), 0)
		w.message.quoting.see(nil, true) // The last line has no line end.
		return err
	}
	h, body, err := w.open(part, 0)
	switch {
	case err != nil:
		return err
	case !w.sawSeal && h.isSignature():
		return w.seal(h, body, InSignature, &w.message.Signature)
	case !w.sawSeal:
		w.note(Fault{Kind: WrongMediaType, Place: InSignature})
	}
	w.message.Extra = append(w.message.Extra, h.part())
	return nil
}

func (w *walk) m7mPart(part io.Reader) error {
	h, body, err := w.open(part, 0)
	switch {
	case err != nil:
		return err
	case !w.sawSeal && h.isTimestamp():
		return w.seal(h, body, InTimestamp, &w.message.Timestamp)
	case !w.sawContent && h.isEnvelope():
		w.noteHeader(h, InEnvelope)
		w.message.PartHeaders = append(w.message.PartHeaders, h.fields...)
		stored, _ := w.writers()
		return w.envelope(h, io.TeeReader(body, stored), InEnvelope)
	}
	w.message.Extra = append(w.message.Extra, h.part())
	return nil
}

func (w *walk) envelope(h header, body io.Reader, place Place) error {
	w.sawContent = true
	return w.decodeDER(h, body, place, w.Envelope)
}

func (w *walk) seal(h header, body io.Reader, place Place, der *[]byte) error {
	w.sawSeal = true
	w.noteHeader(h, place)
	w.message.PartHeaders = append(w.message.PartHeaders, h.fields...)
	return w.decodeDER(h, body, place, func(in io.Reader) (err error) {
		*der, err = files.ReadAll(in, limits.SignatureBytes)
		return err
	})
}

func (w *walk) noteAbsent() {
	content := InSigned
	seal := InSignature
	if w.message.Kind == M7M {
		content = InEnvelope
		seal = InTimestamp
	}
	if !w.sawContent {
		w.note(Fault{Kind: MissingPart, Place: content})
	}
	if !w.sawSeal && w.message.Kind != Opaque {
		w.note(Fault{Kind: MissingPart, Place: seal})
	}
}

// entity reads signed bytes to their end, and hands on the leaves.
func (w *walk) entity(in io.Reader, depth int) error {
	h, body, err := w.open(in, depth)
	if err != nil {
		return err
	}
	about := h.part()
	if w.Signed != nil && kindOf(h, nil) == Detached {
		about.IsAll = depth == 0
		if err := w.Signed(about, io.MultiReader(bytes.NewReader(h.stored), body)); err != nil {
			return err
		}
		return drain(body)
	}
	about.IsAll = depth == 0 && h.isBare()
	w.noteHeader(h, InSigned)
	inner := func(part io.Reader) error { return w.entity(part, depth+1) }
	switch {
	case w.isElsewhere(h, body, InSigned):
		return drain(body)
	case h.isMultipart():
		s := w.split(h, body, InSigned)
		if err := w.eachPart(s, inner); err != nil {
			return err
		}
		return drain(s)
	case h.mediaType == "message/rfc822":
		return w.decode(h, body, InSigned, inner)
	}
	isText := h.mediaType == "" || strings.HasPrefix(h.mediaType, "text/")
	if h.encoding() == "binary" && !isText {
		w.message.Binary = true
	}
	return w.decode(h, body, InSigned, func(leaf io.Reader) error {
		if w.Attachment == nil {
			return nil
		}
		return w.Attachment(about, leaf)
	})
}
