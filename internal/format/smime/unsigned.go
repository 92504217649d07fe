package smime

import "io"

// Unsigned is Attachments for a whole message that has no signature at its top, as a file holds it.
func Unsigned(in io.Reader, handler Handler) ([]Fault, error) {
	text := buffered(in)
	head, err := peek(text, text.Size())
	if err != nil {
		return nil, err
	}
	skip(text, len(findStart(head).fromLine))
	return Attachments(text, handler)
}
