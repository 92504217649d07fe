package syntax

import "bytes"

// MayUnwind reports whether a content stream could restore a graphics state that it did not save (8.4.2).
// It errs towards yes, since viewers split operators that run together, and differ on where an inline image ends.
func (v *View) MayUnwind(content []byte) bool {
	p := &parser{file: v.file, inStream: true, data: content}
	saved := 0
	for p.skip(); p.peek() != endOfData; p.skip() {
		switch p.peek() {
		case '(', '<', '[', '/':
			p.value(0) // A q inside an array or a dictionary saves nothing, and is no value.
		default:
			word := p.word()
			if string(word) == "q" {
				saved++
			}
			saved -= bytes.Count(word, []byte("Q"))
			if len(word) == 0 || bytes.Contains(word, []byte("BI")) || bytes.Contains(word, []byte("ID")) {
				return true
			}
		}
		if saved < 0 || p.lax || !v.file.Spend(1) || !p.ok() {
			return true
		}
	}
	return false
}
