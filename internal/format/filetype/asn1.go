package filetype

import (
	"regexp"
	"slices"

	"github.com/pngdsig/pngdsig/internal/ber"
)

// contentInfo matches a CMS ContentInfo of one of the types (RFC 5652, 3).
func contentInfo(types ...string) test {
	return func(head []byte) bool {
		tag, size, _, err := ber.Peek(head)
		return err == nil && tag == ber.Sequence && slices.Contains(types, ber.NewReader(head[size:]).OID("contentType"))
	}
}

var tagLetters = map[ber.Tag]byte{
	ber.Integer: 'i', ber.BitString: 'b', ber.OctetString: 's', ber.OID: 'o', ber.UTCTime: 't', ber.GeneralizedTime: 't',
	0x0a: 'e', ber.Context(0): '0',
}

// shaped matches the beginning of a SEQUENCE's outline.
func shaped(pattern string) test {
	expression := regexp.MustCompile(`^` + pattern)
	return func(head []byte) bool {
		return len(head) > 0 && ber.Tag(head[0]) == ber.Sequence && expression.Match(outline(nil, head, 0))
	}
}

// outline spells the first elements of data, which may be cut off: a letter of tagLetters or a full
// stop for each, and angle brackets round a SEQUENCE, of which the third level is left empty.
func outline(out, data []byte, depth int) []byte {
	const deepest = 2
	const longest = 40
	for len(out) < longest {
		tag, size, length, err := ber.Peek(data)
		if err != nil {
			break
		}
		end := len(data)
		if length >= 0 && length < int64(end-size) {
			end = size + int(length)
		}
		letter, known := tagLetters[tag]
		switch {
		case tag == ber.Sequence && depth < deepest:
			out = append(outline(append(out, '<'), data[size:end], depth+1), '>')
		case tag == ber.Sequence:
			out = append(out, "<>"...)
		case known:
			out = append(out, letter)
		default:
			out = append(out, '.')
		}
		data = data[end:]
	}
	return out
}
