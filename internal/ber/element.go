// Package ber reads ASN.1 BER (X.690) and keeps the original bytes of all that it reads.
//
// It is made for hostile input: a child never overruns its parent, nesting is bounded, time is
// linear, and a declared length allocates nothing.
package ber

import (
	"fmt"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Tag is an element's first identifier octet: class, form and number.
type Tag byte

// The universal tags in use.
const (
	Boolean         Tag = 0x01
	Integer         Tag = 0x02
	BitString       Tag = 0x03
	OctetString     Tag = 0x04
	Null            Tag = 0x05
	OID             Tag = 0x06
	Enumerated      Tag = 0x0a
	UTF8String      Tag = 0x0c
	NumericString   Tag = 0x12
	PrintableString Tag = 0x13
	TeletexString   Tag = 0x14
	IA5String       Tag = 0x16
	UTCTime         Tag = 0x17
	GeneralizedTime Tag = 0x18
	GraphicString   Tag = 0x19
	VisibleString   Tag = 0x1a
	GeneralString   Tag = 0x1b
	UniversalString Tag = 0x1c
	BMPString       Tag = 0x1e
	Sequence        Tag = 0x30
	Set             Tag = 0x31

	constructed Tag = 0x20
)

// Context is the tag of a constructed [n].
func Context(n byte) Tag { return 0xa0 | Tag(n) }

// Primitive is the tag of a primitive [n].
func Primitive(n byte) Tag { return 0x80 | Tag(n) }

// An Element is one value as it was stored.
type Element struct {
	Tag  Tag
	Raw  []byte // identifier, length, contents and any end-of-contents octets
	Body []byte // contents alone
}

// ErrTruncated means that an element runs past the end of what holds it.
var ErrTruncated = msg.Error(msg.BERTruncated)

const (
	indefinite = -1
	maxHeader  = 16
)

type header struct {
	tag    Tag
	size   int
	length int64
}

// parseHeader reads identifier and length octets (X.690, 8.1.2 and 8.1.3).
// Lengths need not be minimal: real certificates hold some that are not.
func parseHeader(data []byte) (header, error) {
	if len(data) < 2 {
		return header{}, ErrTruncated
	}
	h := header{tag: Tag(data[0]), size: 1}
	if h.tag == 0 {
		return header{}, msg.Error(msg.BERStrayEnd)
	}
	const highTagNumber = 0x1f // X.690, 8.1.2.4: the number follows in further bytes.
	for more := h.tag&highTagNumber == highTagNumber; more; h.size++ {
		if h.size+1 >= len(data) || h.size > 4 {
			return header{}, msg.Error(msg.BERBadTagNumber)
		}
		more = data[h.size]&0x80 != 0
	}
	first := data[h.size]
	h.size++
	count := int(first & 0x7f)
	switch {
	case first < 0x80:
		h.length = int64(first)
	case count == 0 && h.tag&constructed == 0:
		return header{}, msg.Error(msg.BERPrimitiveWithoutLength) // X.690, 8.1.3.2 a
	case count == 0:
		h.length = indefinite
	case count > 8:
		return header{}, msg.Error(msg.BERLengthTooLong)
	case h.size+count > len(data):
		return header{}, ErrTruncated
	default:
		for _, b := range data[h.size : h.size+count] {
			if h.length >= 1<<54 {
				return header{}, msg.Error(msg.BERLengthTooLong)
			}
			h.length = h.length<<8 | int64(b)
		}
		h.size += count
	}
	return h, nil
}

// Split returns the first element of data and the bytes after it.
func Split(data []byte) (Element, []byte, error) {
	h, err := parseHeader(data)
	if err != nil {
		return Element{}, nil, err
	}
	if h.length > int64(len(data)-h.size) {
		return Element{}, nil, ErrTruncated
	}
	bodyEnd := h.size + int(h.length)
	end := bodyEnd
	if h.length == indefinite {
		end, err = findEnd(data, h.size)
		if err != nil {
			return Element{}, nil, err
		}
		bodyEnd = end - 2
	}
	return Element{Tag: h.tag, Raw: data[:end:end], Body: data[h.size:bodyEnd:bodyEnd]}, data[end:], nil
}

// findEnd walks the children of an indefinite-length element, since 00 00 may occur inside values.
func findEnd(data []byte, at int) (int, error) {
	depth := 1
	for count := 0; depth > 0; count++ {
		if count > limits.OpenElements.Max {
			return 0, limits.OpenElements
		}
		if isEndOfContents(data[at:]) {
			at += 2
			depth--
			continue
		}
		h, err := parseHeader(data[at:])
		if err != nil {
			return 0, err
		}
		at += h.size
		switch {
		case h.length == indefinite:
			depth++
			if depth > limits.Depth.Max {
				return 0, limits.Depth
			}
		case h.length > int64(len(data)-at):
			return 0, ErrTruncated
		default:
			at += int(h.length)
		}
	}
	return at, nil
}

func isEndOfContents(data []byte) bool { return len(data) >= 2 && data[0] == 0 && data[1] == 0 }

// Peek returns the tag, header size and declared length of the element that head begins,
// which need not be whole. The length is negative where it is indefinite.
func Peek(head []byte) (tag Tag, size int, length int64, err error) {
	h, err := parseHeader(head)
	return h.tag, h.size, h.length, err
}

func wrongTag(got, want Tag) error {
	return msg.Error(msg.BEROtherTag(fmt.Sprintf("%#02x", byte(got)), fmt.Sprintf("%#02x", byte(want))))
}
