package smime

import (
	"bytes"
	"encoding/base64"
	"errors"
	"io"
	"slices"
)

// A base64Reader decodes a body (RFC 2045, 6.8). It skips white space, and refuses text after the padding,
// where some programs stop and others go on. It works on whole lines, since the decoder of encoding/base64
// spends more time on finding line ends byte by byte than on decoding.
type base64Reader struct {
	in     io.Reader
	padded bool
	err    error

	stored  []byte // room for one read
	text    []byte // without white space, and not decoded yet
	decoded []byte
	unread  []byte // the rest of decoded
}

func newBase64Reader(in io.Reader) *base64Reader {
	return &base64Reader{in: in, stored: make([]byte, 16<<10)}
}

func (r *base64Reader) Read(p []byte) (int, error) {
	for len(r.unread) == 0 && r.err == nil {
		r.err = r.fill()
	}
	if len(r.unread) == 0 {
		return 0, r.err
	}
	n := copy(p, r.unread)
	r.unread = r.unread[n:]
	return n, nil
}

// fill reads once, and decodes each group of four characters that is then complete.
func (r *base64Reader) fill() error {
	n, readErr := r.in.Read(r.stored)
	r.text = appendWithoutSpace(r.text, r.stored[:n])
	if r.padded && len(r.text) > 0 {
		return ErrUndecodable
	}
	groups := r.text[:len(r.text)/4*4]
	var err error
	r.decoded, err = base64.StdEncoding.AppendDecode(r.decoded[:0], groups)
	r.unread = r.decoded
	r.padded = r.padded || bytes.HasSuffix(groups, []byte("="))
	r.text = slices.Delete(r.text, 0, len(groups))
	endsInsideGroup := errors.Is(readErr, io.EOF) && len(r.text) > 0
	if err != nil || endsInsideGroup {
		return ErrUndecodable
	}
	return readErr
}

func appendWithoutSpace(text, stored []byte) []byte {
	for line := range bytes.Lines(stored) {
		line = bytes.TrimSuffix(line, []byte("\n"))
		text = append(text, bytes.TrimSuffix(line, []byte("\r"))...)
	}
	// Other white space is rare, and far quicker to look for than to take out.
	for _, space := range []byte(" \t\r") {
		if bytes.IndexByte(text, space) >= 0 {
			text = slices.DeleteFunc(text, func(b byte) bool { return b == space })
		}
	}
	return text
}
