// Package marks finds the formats that programs open wherever they lie in a file.
package marks

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A mark shows a format that programs open wherever it lies in a file. Anyone can put one into a
// field that is not signed. Random bytes fit each at fewer than one place in 2^40.
type mark struct {
	what   msg.Text
	anchor string                          // quick to seek
	fits   func(before, after []byte) bool // given the bytes round the anchor; nil for any
}

var all = []mark{
	{what: msg.TypeZIP, anchor: "PK\x03\x04", fits: isLocalHeader},
	{what: msg.TypeZIP, anchor: "PK\x01\x02", fits: isDirectoryEntry},
	{what: msg.TypeZIP, anchor: "PK\x05\x06", fits: isDirectoryEnd},
	{what: msg.TypeRAR, anchor: "Rar!\x1a\x07"},
	{what: msg.Type7z, anchor: "7z\xbc\xaf\x27\x1c"},
	{what: msg.ContainerPDFHead, anchor: "%PDF-", fits: isPDFHead},
	{what: msg.ContainerPDFPart, anchor: "startxref"},
	{what: msg.ContainerPDFPart, anchor: "endobj"},
	{what: msg.ContainerPDFPart, anchor: "endstream"},
	{what: msg.ContainerPDFPart, anchor: "trailer", fits: func(_, after []byte) bool { return pdfDictionary.Match(after) }},
	{what: msg.ContainerPDFPart, anchor: "obj", fits: isPDFObject},
	{what: msg.ContainerPagePart, anchor: "<", fits: isActiveTag},
}

// markWindow is how far a mark reaches after its anchor.
const markWindow = 256

// In names the first format whose mark is in data, if any.
func In(data []byte) msg.Text {
	for _, m := range all {
		if m.isIn(data) {
			return m.what
		}
	}
	return msg.Text{}
}

func (m mark) isIn(data []byte) bool {
	// So many anchors are no chance, and to examine them all would be slow.
	most := 4096 + len(data)/32
	for at := 0; ; most-- {
		i := bytes.Index(data[at:], []byte(m.anchor))
		if i < 0 {
			return false
		}
		before := data[:at+i]
		at += i + len(m.anchor)
		if m.fits == nil || most == 0 || m.fits(before, data[at:min(len(data), at+markWindow)]) {
			return true
		}
	}
}

// The fields of a ZIP are those of APPNOTE 4.3.7, 4.3.12 and 4.3.16. No method is above 255.
func isLocalHeader(_, after []byte) bool { return len(after) >= 26 && after[1] == 0 && after[5] == 0 }

func isDirectoryEntry(_, after []byte) bool {
	return len(after) >= 42 && after[7] == 0 && after[25] < 0x10 // The name is under 4 KiB.
}

// isDirectoryEnd needs no entry beside it, since it can point to a directory in the signed content.
func isDirectoryEnd(_, after []byte) bool {
	if len(after) < 18 {
		return false
	}
	countsAgree := bytes.Equal(after[4:6], after[6:8])
	sizeIsSmall := after[11] == 0 && after[10] < 0x10
	return countsAgree || sizeIsSmall || string(after[10:12]) == "\xff\xff"
}

var (
	pdfDictionary = regexp.MustCompile(`^[\s\x00]*(<<|%|$)`)
	pdfNumbers    = regexp.MustCompile(`\d[\s\x00]+\d+[\s\x00]*$|[\s\x00]{8}$`)
	pdfValue      = regexp.MustCompile(`^[\s\x00<\[(/%\d]`)
	activeTag     = regexp.MustCompile(`(?i)^(` +
		`(script|iframe|frameset|plaintext|textarea|!doctype)[\s/>]|(html|body|style)>|` +
		`(html|body|style|svg|img|meta|link|base|object|embed|video)[\s/]+[a-z:-]{2,}\s*=|` +
		`[a-z][\s -;=?-~]*[\s/"'](on[a-z]{3,}|style)\s*=)`)
)

func isPDFHead(before, after []byte) bool {
	return len(before) < 1024 || len(after) > 0 && '0' <= after[0] && after[0] <= '9'
}

func isPDFObject(before, after []byte) bool {
	return pdfValue.Match(after) && pdfNumbers.Match(before[max(0, len(before)-32):])
}

// isActiveTag goes by more than "<" and a word, which is also how DER begins a text of 60 bytes.
func isActiveTag(_, after []byte) bool {
	const shortest = len("html>")
	if len(after) < shortest || slices.ContainsFunc(after[:shortest], isOutsideTags) {
		return false // Most signature values hold a "<", and the pattern is slow.
	}
	return (after[0] == '!' || 'a' <= after[0]|0x20 && after[0]|0x20 <= 'z') && activeTag.Match(after)
}

// isOutsideTags is true of bytes that activeTag never matches. To it, the long s and the Kelvin sign are letters.
func isOutsideTags(b byte) bool {
	return (b < ' ' || b > '~') && strings.IndexByte("\t\n\f\r\u017f\u212a", b) < 0
}

// InUnsigned is In for a CMS structure, less what its signers vouch for. Where it could be read, sd is given.
func InUnsigned(structure []byte, sd *cades.SignedData) msg.Text {
	what := In(structure)
	if what.IsZero() || sd == nil {
		return what
	}
	return In(withoutSigned(structure, sd))
}

// InSigned is In for what InUnsigned leaves to one signer.
func InSigned(s *cades.Signer) msg.Text {
	for _, value := range signedBy(s) {
		if what := In(value); !what.IsZero() {
			return what
		}
	}
	return msg.Text{}
}

// signedBy returns what a signer vouches for: its signed attributes, and a stored policy that has the signed hash.
func signedBy(s *cades.Signer) (values [][]byte) {
	for _, attribute := range s.Signed {
		values = append(values, attribute.Values...)
	}
	named, err := s.Policy()
	if err == nil && named != nil && named.Names(named.Document) {
		values = append(values, named.Document)
	}
	return values
}

// withoutSigned blots out what the signers vouch for.
func withoutSigned(structure []byte, sd *cades.SignedData) []byte {
	rest := slices.Clone(structure)
	blot := func(signed []byte) {
		at := bytes.Index(rest, signed)
		if at >= 0 {
			copy(rest[at:], bytes.Repeat([]byte{1}, len(signed)))
		}
	}
	searches := 64 // Each goes over the whole structure.
	for _, s := range sd.Signers {
		for _, value := range signedBy(s) {
			if searches > 0 && !In(value).IsZero() {
				searches--
				blot(value)
			}
		}
	}
	return rest
}
