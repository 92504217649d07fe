package armor

import (
	"bufio"
	"bytes"
	"io"
)

// BeginsLongSequence reports whether head begins an ASN.1 SEQUENCE of more than 127 bytes, as every
// signature, token and record does, and no text.
func BeginsLongSequence(head []byte) bool {
	return len(head) > 1 && head[0] == 0x30 && 0x80 <= head[1] && head[1] <= 0x88
}

// Unwrap takes any PEM or base64 off a signature, a token or a record, and returns the text that stood
// before it too. Whatever follows the encoded text follows the object. Other data comes back as it is.
func Unwrap(data []byte) (object, before []byte) {
	if BeginsLongSequence(data) {
		return data, nil
	}
	raw := bufio.NewReaderSize(bytes.NewReader(data), 32<<10)
	keep := func(text []byte) { before = append(before, text...) }
	in := Peeler{Wanted: BeginsLongSequence, Preamble: keep}.Peel(raw)
	if in == raw {
		return data, nil
	}
	object, _ = io.ReadAll(in) // Memory does not fail.
	return object, before
}
