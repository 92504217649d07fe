package content

import (
	"fmt"
	"path"
	"regexp"
	"strings"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/pairing"
)

var (
	wrapperExtensions = regexp.MustCompile(`(?i)(\.(p7m|p7s|pkcs7|cms|csig|sig|tsd|m7m|smime|eml|emlx|pem|b64))+$`)
	// device matches the names that Windows keeps for devices, with any extension.
	device = regexp.MustCompile(`(?i)^(con|prn|aux|nul|com[0-9¹²³]|lpt[0-9¹²³]|conin\$|conout\$) *(\.|$)`)
)

// extensionOf tells a few common kinds of document by their first bytes.
func extensionOf(part *cover.Part) string {
	head, _ := part.Content().Head()
	kind, _ := filetype.Of(head)
	byType := map[filetype.Type]string{filetype.PDF: ".pdf", filetype.TIFF: ".tif", filetype.JPEG: ".jpg", filetype.XML: ".xml", filetype.ZIP: ".zip"}
	switch {
	case part.Format == "png" || part.Format == "jng" || part.Format == "mng" || part.Format == "pdf":
		return "." + part.Format
	case byType[kind.Type] != "":
		return byType[kind.Type]
	}
	return ".content"
}

// unwrappedName gives deed.tif for deed.tif.p7m, and for deed.p7m too.
func unwrappedName(name string, part *cover.Part) string {
	bare := wrapperExtensions.ReplaceAllString(name, "")
	if bare == name || path.Ext(bare) == "" {
		return bare + extensionOf(part)
	}
	return bare
}

// hasName is false of an attachment that only has its number.
func hasName(part *cover.Part) bool { return strings.Trim(part.Name, "0123456789") != "" }

func ownName(part *cover.Part) string {
	switch {
	case part.Kind == cover.Entry:
		return part.Name
	case !hasName(part):
		return "part-" + part.Name + extensionOf(part)
	}
	return part.Name[strings.LastIndexAny(part.Name, `/\`)+1:] // as a mail program saves it
}

// safePath spells out whatever could lead elsewhere, name a device, or make a hidden file such as .profile.
func safePath(name string) string {
	const longest = 200 // bytes of one step, which leaves room for a number
	var steps []string
	for step := range strings.FieldsFuncSeq(name, func(c rune) bool { return c == '/' }) {
		step = files.SafeName(step)
		if len(step) > longest {
			step = strings.ToValidUTF8(step[:longest/2]+"~"+step[len(step)-longest/2:], "")
		}
		if step[0] == '.' || device.MatchString(step) {
			step = fmt.Sprintf("%%%02X%s", step[0], step[1:])
		}
		steps = append(steps, step)
	}
	if len(steps) == 0 {
		return "unnamed"
	}
	return strings.Join(steps, "/")
}

// numberNamesakes gives "a (2).pdf" to the second a.pdf of a mail.
func numberNamesakes(documents []Document) {
	taken := map[string]bool{}
	numbers := map[string]int{}
	for i, document := range documents {
		key := pairing.Fold(document.Name)
		extension := path.Ext(document.Name)
		name := document.Name
		for taken[pairing.Fold(name)] {
			numbers[key]++
			name = fmt.Sprintf("%s (%d)%s", strings.TrimSuffix(document.Name, extension), numbers[key]+1, extension)
		}
		taken[pairing.Fold(name)] = true
		documents[i].Name = name
	}
}
