// Package armor undoes the ways in which people save binary objects and text: PEM, bare base64,
// byte-order marks, UTF-16 and any line ends.
package armor

import (
	"bytes"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const utf8Mark = "\xef\xbb\xbf"

// wideEncoding returns the UTF-16 that head is in, or nil. Without a mark, two ASCII characters tell.
func wideEncoding(head []byte) encoding.Encoding {
	switch {
	case bytes.HasPrefix(head, []byte{0xff, 0xfe}), bytes.HasPrefix(head, []byte{0xfe, 0xff}):
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case len(head) < 4:
	case head[0] != 0 && head[1] == 0 && head[2] != 0 && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case head[0] == 0 && head[1] != 0 && head[2] == 0 && head[3] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// TextReader returns in as UTF-8 with no byte-order mark. The head is in's first bytes, not yet consumed.
// Bytes that are not UTF-16 pass unchanged.
func TextReader(in io.Reader, head []byte) io.Reader {
	if wide := wideEncoding(head); wide != nil {
		return transform.NewReader(in, wide.NewDecoder())
	}
	if bytes.HasPrefix(head, []byte(utf8Mark)) {
		_, _ = io.CopyN(io.Discard, in, int64(len(utf8Mark))) // The head shows that these bytes are there.
	}
	return in
}

// Text is TextReader for bytes in memory.
func Text(data []byte) []byte {
	if wide := wideEncoding(data); wide != nil {
		data, _ = wide.NewDecoder().Bytes(data) // It replaces what it cannot decode.
	}
	return bytes.TrimPrefix(data, []byte(utf8Mark))
}
