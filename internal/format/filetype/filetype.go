// Package filetype knows by name the common formats that are not validated, and tells them by how
// a file begins. Nothing that is found further inside such a file makes it anything else.
package filetype

import (
	"bufio"
	"bytes"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Type is a stable name for a format.
type Type string

// The types that other packages act on. The table names the rest.
const (
	JPEG  Type = "jpeg"
	TIFF  Type = "tiff"
	PDF   Type = "pdf"
	ZIP   Type = "zip"
	ASiC  Type = "asic"
	XML   Type = "xml"
	XAdES Type = "xades"
	MIME  Type = "mime"

	ole     Type = "ole"
	outlook Type = "outlook-message"

	privateKey Type = "private-key"
)

// A Signing says whether a file seems to be signed in its own format's way. Nothing is validated.
type Signing int

// The answers.
const (
	NotKnown Signing = iota
	SeemsUnsigned
	SeemsSigned
)

// A Kind is what a file is.
type Kind struct {
	Type    Type
	Noun    msg.Text // with its article
	Signing Signing
}

func (k Kind) String() string { return k.Wording().String() }

// Wording is the Noun, with what is known of a signature.
func (k Kind) Wording() msg.Text {
	switch k.Signing {
	case SeemsSigned:
		return msg.TypeSeemsSigned(k.Noun)
	case SeemsUnsigned:
		return msg.TypeSeemsUnsigned(k.Noun)
	}
	return k.Noun
}

// Of tells a format from a file's first bytes.
func Of(head []byte) (Kind, bool) {
	i := slices.IndexFunc(formats, func(f format) bool { return f.begins(head) })
	if i < 0 {
		return Kind{}, false
	}
	return formats[i].kind(), true
}

// Named returns the kind of a type.
func Named(name Type) Kind { return formatOf(name).kind() }

var privateKeyLine = regexp.MustCompile(`-----BEGIN [A-Z ]*PRIVATE KEY-----`)

// OfPEM tells what the first PEM block holds, in a text that is no other format.
func OfPEM(head []byte) (Kind, bool) {
	isKnown := func(head []byte) bool {
		_, found := Of(head)
		return found
	}
	in := armor.Peeler{Wanted: isKnown, Preamble: func([]byte) {}}.Peel(bufio.NewReaderSize(bytes.NewReader(head), len(head)))
	object, _ := io.ReadAll(in) // Memory does not fail.
	kind, found := Of(object)
	if !found && privateKeyLine.Match(armor.Text(head)) { // OpenSSH's form and the old encrypted one are not ASN.1.
		return Named(privateKey), true
	}
	return kind, found
}

type test func(head []byte) bool

func prefix(magics ...string) test { return at(0, magics...) }

func at(offset int, magics ...string) test {
	return func(head []byte) bool {
		rest := head[min(offset, len(head)):]
		return slices.ContainsFunc(magics, func(magic string) bool { return bytes.HasPrefix(rest, []byte(magic)) })
	}
}

func both(first, second test) test {
	return func(head []byte) bool { return first(head) && second(head) }
}

// near finds a mark in the first kibibyte, as readers of PDF do.
func near(mark string) test {
	return func(head []byte) bool { return bytes.Contains(head[:min(len(head), 1024)], []byte(mark)) }
}

// text matches the beginning of a text in any encoding, after white space.
func text(pattern string) test {
	expression := regexp.MustCompile(`^\s*(?i:` + pattern + `)`)
	return func(head []byte) bool { return expression.Match(armor.Text(head[:min(len(head), 8<<10)])) }
}

// isStoredDeflate matches a block that holds its data as it stands, bare or in zlib (RFC 1951, 3.2.4).
func isStoredDeflate(head []byte) bool {
	if len(head) > 2 && head[0]&0x8f == 8 && (int(head[0])<<8|int(head[1]))%31 == 0 {
		head = head[2:]
	}
	return len(head) > 5 && head[0] <= 1 && head[1] == ^head[3] && head[2] == ^head[4] && head[1]|head[2] != 0
}

// isTar checks the sum of the first header, since the oldest form has no magic.
func isTar(head []byte) bool {
	const (
		size     = 512
		sumStart = 148
		sumEnd   = 156
	)
	if len(head) < size {
		return false
	}
	stated, err := strconv.ParseInt(strings.Trim(string(head[sumStart:sumEnd]), " \x00"), 8, 32)
	sum := int64(' ') * (sumEnd - sumStart)
	for _, c := range slices.Concat(head[:sumStart], head[sumEnd:size]) {
		sum += int64(c)
	}
	return err == nil && sum == stated || at(257, "ustar\x00", "ustar  \x00")(head)
}
