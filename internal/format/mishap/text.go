package mishap

import (
	"bytes"
	"compress/zlib"
	"io"
	"strings"

	"github.com/pngdsig/pngdsig/internal/limits"
	"golang.org/x/text/encoding/charmap"
)

// A Text is what a text chunk says, in valid UTF-8. It may hold control characters and markup.
type Text struct {
	Keyword, Value string
	Truncated      bool // Value is only the beginning
}

const longestKeyword = 79

func isText(kind string) bool { return kind == "tEXt" || kind == "zTXt" || kind == "iTXt" }

type textChunk struct {
	keyword string
	body    []byte
	latin1  bool
	whole   bool
}

// parseText reads a text chunk's data (PNG, 11.3.3), and inflates at most room bytes.
func parseText(kind string, data []byte, room int) (textChunk, bool) {
	keyword, rest, found := bytes.Cut(data, []byte{0})
	if !found || len(keyword) == 0 || len(keyword) > longestKeyword {
		return textChunk{}, false
	}
	text := textChunk{keyword: fromLatin1(keyword), body: rest, latin1: kind != "iTXt", whole: true}
	compressed := kind == "zTXt"
	switch kind {
	case "zTXt":
		text.body, found = bytes.CutPrefix(rest, []byte{0})
	case "iTXt":
		if len(rest) < 2 || rest[0] > 1 {
			return textChunk{}, false
		}
		compressed = rest[0] == 1
		_, rest, _ = bytes.Cut(rest[2:], []byte{0})      // the language
		_, text.body, found = bytes.Cut(rest, []byte{0}) // the translated keyword
	}
	if found && compressed {
		text.body, text.whole = inflate(text.body, room)
	}
	return text, found
}

// inflate returns up to room bytes, and whether they are the whole of a sound stream.
func inflate(compressed []byte, room int) ([]byte, bool) {
	in, err := zlib.NewReader(bytes.NewReader(compressed))
	if err != nil {
		return nil, false
	}
	plain, err := io.ReadAll(io.LimitReader(in, int64(room)+1))
	return plain[:min(len(plain), room)], err == nil && len(plain) <= room
}

func fromLatin1(text []byte) string {
	decoded, _ := charmap.ISO8859_1.NewDecoder().Bytes(text) // Every byte is a character.
	return string(decoded)
}

func (t textChunk) shown() *Text {
	body := t.body[:min(len(t.body), limits.AddedTextShown.Max)]
	text := &Text{Keyword: t.keyword, Truncated: !t.whole || len(body) < len(t.body)}
	if t.latin1 {
		text.Value = fromLatin1(body)
	} else {
		text.Value = strings.ToValidUTF8(string(body), "\uFFFD")
	}
	return text
}

// effect goes by the keyword, under which programs keep whole profiles and settings of their own.
func (t textChunk) effect() Effect {
	keyword := strings.ToLower(strings.TrimSpace(t.keyword))
	begins := func(prefix string) bool { return strings.HasPrefix(keyword, prefix) }
	switch {
	case begins("raw profile type icc"), begins("raw profile type icm"):
		return EffectColour
	case begins("raw profile"), begins("exif"), strings.Contains(keyword, "orientation"):
		return EffectOrientation
	case !t.whole, begins("png:"), begins("tiff:"):
		return EffectUnknown
	case hasDocumentMarker(t.body):
		return EffectOtherContent
	case strings.Contains(keyword, "xmp"):
		return effectOfXMP(t.body)
	}
	return EffectNone
}
