package reader

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"io"
	"regexp"
	"unicode"
	"unicode/utf16"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/format/marks"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// NoteEnd judges what follows the CMS structure that was just read from p, and reports whether there is nothing.
func NoteEnd(p *cover.Part, rest *bufio.Reader) bool {
	p.Pass(cover.RuleStructure, msg.ContainerStructureSound)
	p.Pass(cover.RuleTrailingData, msg.ContainerEndSound)
	if _, err := rest.Peek(1); err != nil {
		return true
	}
	noteHarm(p, harmIn(rest), msg.ContainerBytesAfter, msg.ContainerUnsealedAfter)
	return false
}

// NoteHidden looks for marks in a CMS structure, its content aside. Where it could be read, sd is given.
func NoteHidden(p *cover.Part, structure []byte, sd *cades.SignedData) {
	if what := marks.InUnsigned(structure, sd); !what.IsZero() {
		p.Fail(cover.RuleUnsealed, msg.ContainerUnsealedAmong(what))
	}
}

// NoteUnsigned judges bytes in p that nothing signs. It only warns of those that are harmless.
func NoteUnsigned(p *cover.Part, data []byte, harmless msg.Text, harmful func(harm msg.Text) msg.Text) {
	noteHarm(p, HarmIn(data), harmless, harmful)
}

func noteHarm(p *cover.Part, harm, harmless msg.Text, harmful func(harm msg.Text) msg.Text) {
	if harm.IsZero() {
		p.Warn(cover.RuleTrailingData, harmless)
	} else {
		p.Fail(cover.RuleUnsealed, harmful(harm))
	}
}

// HarmIn names what unsigned bytes hold beyond padding and a few lines of plain text, if anything.
func HarmIn(data []byte) msg.Text { return harmIn(bufio.NewReader(bytes.NewReader(data))) }

// IsBlank is true of white space and the bytes that old systems pad with.
func IsBlank(data []byte) bool { return len(bytes.Trim(data, blanks)) == 0 }

// IsStray reports whether bytes can be called damage: a few bytes, padding, or lines of text.
func IsStray(data []byte) bool {
	const fewBytes = 16
	text, _ := withoutPadding(bytes.NewReader(data))
	return len(text) <= fewBytes || isPlain(text)
}

// IsForeign reports whether head begins a format that is known by name, and not validated.
func IsForeign(head []byte) bool {
	_, found := filetype.Of(head)
	return found
}

const (
	blanks  = "\x00\x1a \t\r\n"
	padding = blanks + "\xff"
)

func harmIn(in *bufio.Reader) msg.Text {
	kind, found := kindAhead(in)
	if !found {
		skipBlanks(in)
		kind, found = kindAhead(in)
	}
	if found {
		return kind.Noun
	}
	text, whole := withoutPadding(in)
	switch {
	case !isPlain(text):
		return msg.ContainerBinaryData
	case isDocument(text):
		return msg.ContainerMarkup
	case !whole || bytes.Count(text, []byte("\n")) >= limits.UnsealedLines.Max:
		return msg.ContainerLongText
	}
	return msg.Text{}
}

func kindAhead(in *bufio.Reader) (filetype.Kind, bool) {
	head, _ := in.Peek(min(in.Size(), 4<<10)) // A failure is kept by the source.
	return filetype.Of(head)
}

func skipBlanks(in *bufio.Reader) {
	for {
		ahead, _ := in.Peek(in.Size()) // A failure is kept by the source.
		skipped, _ := in.Discard(len(ahead) - len(bytes.TrimLeft(ahead, blanks)))
		if skipped == 0 {
			return
		}
	}
}

// withoutPadding reads text up to the limit, with one space or line end for each run of blanks.
func withoutPadding(in io.ByteReader) (text []byte, whole bool) {
	var gap byte
	for len(text) <= limits.UnsealedBytes.Max {
		c, err := in.ReadByte()
		switch {
		case err != nil:
			return text, true
		case c == '\n' || c == '\r':
			gap = '\n'
		case (c == ' ' || c == '\t') && gap == 0:
			gap = ' '
		case bytes.IndexByte([]byte(padding), c) < 0:
			if gap != 0 && len(text) > 0 {
				text = append(text, gap)
			}
			text = append(text, c)
			gap = 0
		}
	}
	return text, false
}

// isPlain accepts UTF-8 and the older code pages, with no control character.
func isPlain(text []byte) bool {
	text = bytes.TrimSuffix(text, []byte("\ufffd")) // from an odd byte after UTF-16
	isControl := func(c rune) bool { return unicode.IsControl(c) && c != '\n' && c != '\f' }
	return !bytes.ContainsFunc(text, isControl) && !bytes.Contains(text, []byte("\ufffd"))
}

var (
	address = regexp.MustCompile(`(?i)<([\w.+=-]+@[\w.-]+|(https?://|ftp://|mailto:|tel:|cid:)[^\s<>"']+)>`)
	// activeAddress is one that a browser would take for a tag with a script or a style.
	activeAddress = regexp.MustCompile(`(?i)/(on[a-z]+|style)=`)
	tagMark       = regexp.MustCompile(`(?i)<[a-z!?/]`)
	// documentMark has the words with which a few lines can update a signed PDF (ISO 32000-1, 7.5.6).
	documentMark = regexp.MustCompile(`(?i:%PDF-|%!PS|\{\\rtf|-{4} ?BEGIN |Content-Type:)|` +
		`\d\s*obj(\b|\d)|\bobj\s*[<\[(/%]|endobj|endstream|startxref|trailer\s*(<<|%)|<<\s*/`)
	// narrowMark is long enough not to occur by chance in the bytes of UTF-16 text.
	narrowMark = regexp.MustCompile(`(?i)<[a-z!?/][ -~]{7}|[\s -~]{64}|%PDF-|%!PS|\{\\rtf|PK\x03\x04|GIF8[79]a`)
)

func hasTag(text []byte) bool {
	return tagMark.Match(address.ReplaceAllFunc(text, func(found []byte) []byte {
		if activeAddress.Match(found) {
			return found
		}
		return []byte(" ")
	}))
}

// isDocument reports whether a program could take any of the text for a format of its own.
func isDocument(text []byte) bool {
	if documentMark.Match(text) || hasTag(text) || IsForeign(text) {
		return true
	}
	// Bytes that were added to a file in UTF-16 have been decoded with it, into other characters.
	units := utf16.Encode(bytes.Runes(text))
	for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
		var stored []byte
		for _, unit := range units {
			stored = order.AppendUint16(stored, unit)
		}
		if narrowMark.Match(stored) || !marks.In(stored).IsZero() {
			return true
		}
	}
	return false
}
