package mishap

import (
	"bytes"
	"regexp"
)

// An Effect is what a change can do to the picture. It need not do so in every viewer.
type Effect string

// The effects. Only EffectNone is known to be invisible.
const (
	EffectNone         Effect = "none"
	EffectPixels       Effect = "pixels" // the image data or its header
	EffectTransparency Effect = "transparency"
	EffectPalette      Effect = "palette"
	EffectColour       Effect = "colour" // gamma too
	EffectBackground   Effect = "background"
	EffectGeometry     Effect = "geometry" // pixel aspect, scale or position
	EffectAnimation    Effect = "animation"
	EffectOrientation  Effect = "orientation"   // metadata of a kind that can hold one
	EffectDecoding     Effect = "decoding"      // a viewer may refuse the file, or stop part way
	EffectOtherContent Effect = "other-content" // a viewer may show these bytes in place of the image
	EffectUnknown      Effect = "unknown"
)

func effectOfType(kind string) Effect {
	switch kind {
	case signatureType, "tIME":
		return EffectNone
	case "IHDR", "JHDR", "MHDR", "IDAT", "JDAT", "JDAA", "JSEP":
		return EffectPixels
	case "IEND", "MEND":
		return EffectDecoding
	case "tRNS":
		return EffectTransparency
	case "PLTE", "sPLT", "hIST":
		return EffectPalette
	case "gAMA", "cHRM", "sRGB", "iCCP", "cICP", "mDCV", "cLLI", "sBIT":
		return EffectColour
	case "bKGD", "BACK":
		return EffectBackground
	case "pHYs", "pHYg", "sCAL", "oFFs", "sTER":
		return EffectGeometry
	case "acTL", "fcTL", "fdAT", "FRAM", "LOOP", "ENDL", "TERM":
		return EffectAnimation
	case "eXIf", "exIf", "zxIf", "orNT":
		return EffectOrientation
	}
	return EffectUnknown
}

// examinedBytes is how much is examined of the bytes before and after an image.
const examinedBytes = 16 << 10

// headerLines matches the header of an HTTP response or of a MIME part.
var headerLines = regexp.MustCompile(`^((HTTP/[0-9.]+ |--|[A-Za-z][A-Za-z0-9-]*:|[ \t])[\t -~]*\r*\n|\r*\n)+$`)

// isHarmlessPrefix reports whether bytes before an image are known to be no picture or document:
// padding, a byte order mark, or header lines.
func isHarmlessPrefix(prefix []byte) bool {
	prefix = bytes.TrimPrefix(prefix, []byte("\xef\xbb\xbf"))
	if len(bytes.Trim(prefix, "\x00 \t\r\n")) == 0 {
		return true
	}
	return headerLines.Match(prefix) && !bytes.ContainsRune(prefix, '<') && !hasDocumentMarker(prefix)
}

// hasDocumentMarker finds the marks of formats whose readers do not insist on the start of a file.
func hasDocumentMarker(data []byte) bool {
	lower := bytes.ToLower(data)
	for _, mark := range []string{"%pdf-", "%!ps", "<svg", "<html", "<script", "<!doctype"} {
		if bytes.Contains(lower, []byte(mark)) {
			return true
		}
	}
	return false
}

// effectAfter judges the bytes after the last chunk. A viewer of images stops at the trailer.
func (d *candidate) effectAfter() Effect {
	head := d.cursor(d.end).take(examinedBytes)
	switch {
	case hasDocumentMarker(head):
		return EffectOtherContent
	case beginsChunk(head) && head[0] == 0: // A faulty chunk, which a reader of metadata may still use.
		return EffectUnknown
	}
	return EffectNone
}
