package ber

import (
	"crypto/x509"
	"encoding/binary"
	"math/big"
	"strings"
	"time"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// OID reads an OBJECT IDENTIFIER in dotted form.
func (r *Reader) OID(field string) string {
	const maxBytes = 256 // Printing a huge arc takes more than linear time.
	body := r.Next(OID, field).Body
	var oid x509.OID
	if len(body) > maxBytes || oid.UnmarshalBinary(body) != nil {
		r.Fail(field, msg.Error(msg.BERNotIdentifier))
		return ""
	}
	return oid.String()
}

// Bool reads an optional BOOLEAN under the tag; absent is false.
func (r *Reader) Bool(tag Tag, field string) bool {
	if !r.Has(tag) {
		return false
	}
	body := r.Any(field).Body
	if len(body) != 1 {
		r.Fail(field, msg.Error(msg.BERNotBoolean))
		return false
	}
	return body[0] != 0 // X.690, 8.2.2
}

// IntBytes reads an integer under the tag as its shortest two's complement bytes.
func (r *Reader) IntBytes(tag Tag, field string) []byte {
	const maxBytes = 1 << 12
	body := r.Next(tag, field).Body
	if len(body) == 0 || len(body) > maxBytes {
		r.Fail(field, msg.Error(msg.BERBadInteger))
		return []byte{0}
	}
	for len(body) > 1 && onlyRepeatsSign(body[0], body[1]) {
		body = body[1:]
	}
	return body
}

// onlyRepeatsSign reports whether an integer's first byte is needless (X.690, 8.3.2).
func onlyRepeatsSign(first, second byte) bool {
	if second < 0x80 {
		return first == 0
	}
	return first == 0xff
}

// Signed returns the number that two's complement bytes stand for.
func Signed(bytes []byte) *big.Int {
	n := new(big.Int).SetBytes(bytes)
	if len(bytes) > 0 && bytes[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(bytes))))
	}
	return n
}

// BigInt reads an INTEGER.
func (r *Reader) BigInt(field string) *big.Int { return Signed(r.IntBytes(Integer, field)) }

// Unsigned reads an INTEGER that cannot be negative, even where its writer left out the leading zero.
func (r *Reader) Unsigned(field string) *big.Int {
	return new(big.Int).SetBytes(r.Next(Integer, field).Body)
}

// Count reads an integer under the tag that lies between 0 and 2³¹-1.
func (r *Reader) Count(tag Tag, field string) int {
	bytes := r.IntBytes(tag, field)
	if len(bytes) > 4 || bytes[0] >= 0x80 {
		r.Fail(field, msg.Error(msg.BEROutOfRange))
		return 0
	}
	n := 0
	for _, b := range bytes {
		n = n<<8 | int(b)
	}
	return n
}

// BitStringBytes reads a BIT STRING that holds a key or a signature.
func (r *Reader) BitStringBytes(field string) []byte {
	body := r.Next(BitString, field).Body
	if len(body) == 0 || body[0] > 7 {
		r.Fail(field, msg.Error(msg.BERNotBitString))
		return nil
	}
	return body[1:]
}

// Flags reads a BIT STRING of named bits under the tag. Bit n of the result is named bit n.
func (r *Reader) Flags(tag Tag, field string) uint16 {
	body := r.Next(tag, field).Body
	if len(body) == 0 || body[0] > 7 {
		r.Fail(field, msg.Error(msg.BERNotBitString))
		return 0
	}
	var flags uint16
	for n := range min(16, 8*(len(body)-1)-int(body[0])) {
		if body[1+n/8]&(0x80>>(n%8)) != 0 {
			flags |= 1 << n
		}
	}
	return flags
}

// HasString reports whether the next element has the tag, in primitive or constructed form.
func (r *Reader) HasString(tag Tag) bool { return r.Has(tag) || r.Has(tag|constructed) }

// Octets reads an OCTET STRING, joining the pieces of a constructed one.
func (r *Reader) Octets(field string) []byte { return r.String(OctetString, field) }

// String reads a string under the tag, joining the pieces of a constructed one (X.690, 8.7.3).
func (r *Reader) String(tag Tag, field string) []byte {
	if !r.Has(tag | constructed) {
		return r.Next(tag, field).Body
	}
	joined, err := joinSegments([]byte{}, r.Any(field).Body, 1)
	r.Fail(field, err)
	return joined
}

func joinSegments(joined, pieces []byte, depth int) ([]byte, error) {
	if depth > limits.Depth.Max {
		return nil, limits.Depth
	}
	for len(pieces) > 0 {
		piece, rest, err := Split(pieces)
		switch {
		case err != nil:
		case piece.Tag == OctetString:
			joined = append(joined, piece.Body...)
		case piece.Tag == OctetString|constructed:
			joined, err = joinSegments(joined, piece.Body, depth+1)
		default:
			err = wrongTag(piece.Tag, OctetString)
		}
		if err != nil {
			return nil, err
		}
		pieces = rest
	}
	return joined, nil
}

// HasTime reports whether the next element is a time.
func (r *Reader) HasTime() bool { return r.Has(UTCTime) || r.Has(GeneralizedTime) }

// Time reads a UTCTime or a GeneralizedTime, with any fraction of a second, as UTC.
func (r *Reader) Time(field string) time.Time {
	element := r.Any(field)
	var layouts [2]string
	switch element.Tag {
	case UTCTime:
		layouts = [2]string{"060102150405Z0700", "0601021504Z0700"}
	case GeneralizedTime:
		layouts = [2]string{"20060102150405Z0700", "200601021504Z0700"}
	default:
		r.Fail(field, wrongTag(element.Tag, GeneralizedTime))
		return time.Time{}
	}
	for _, layout := range layouts {
		t, err := time.Parse(layout, string(element.Body))
		if err != nil {
			continue
		}
		if element.Tag == UTCTime && t.Year() >= 2050 {
			t = t.AddDate(-100, 0, 0) // RFC 5280, 4.1.2.5.1
		}
		// The zero Time means "absent" to callers, and a report cannot spell a fifth digit of year.
		t = t.UTC()
		if t.Year() > 1 && t.Year() <= 9999 {
			return t
		}
	}
	r.Fail(field, msg.Error(msg.BERNotTime))
	return time.Time{}
}

// Text decodes an element of any character string type. The result is always valid UTF-8.
func (e Element) Text() (text string, ok bool) {
	tag := e.Tag &^ constructed
	body := e.Body
	if tag != e.Tag {
		var err error
		body, err = joinSegments(nil, body, 1)
		if err != nil {
			return "", false
		}
	}
	switch tag {
	case UTF8String, NumericString, PrintableString, TeletexString, IA5String, GraphicString, VisibleString, GeneralString:
		if utf8.Valid(body) {
			return string(body), true
		}
		// Writers put Latin-1 in all of these.
		latin, err := charmap.ISO8859_1.NewDecoder().Bytes(body)
		return string(latin), err == nil
	case BMPString:
		units := make([]uint16, len(body)/2)
		for i := range units {
			units[i] = binary.BigEndian.Uint16(body[2*i:])
		}
		return string(utf16.Decode(units)), len(body)%2 == 0
	case UniversalString:
		var runes strings.Builder
		for ; len(body) >= 4; body = body[4:] {
			runes.WriteRune(rune(binary.BigEndian.Uint32(body)))
		}
		return runes.String(), len(body) == 0
	}
	return "", false
}

// IsPrintable reports whether a PrintableString can hold the character (X.680, 41.4).
func IsPrintable(c rune) bool {
	isLetter := ('a' <= c && c <= 'z') || ('A' <= c && c <= 'Z')
	return isLetter || strings.ContainsRune("0123456789 '()+,-./:=?", c)
}
