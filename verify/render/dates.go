package render

import (
	"io"
	"regexp"
	"slices"
	"strings"
)

// A dateKeeper passes HTML on, and marks each date in its text so that no line breaks inside it. It
// relies on html/template, which escapes < and > in every value, and writes each value at once.
type dateKeeper struct {
	out   io.Writer
	tag   []byte // the start of the latest tag
	inTag bool
}

const (
	dateOpening = `<span class="date">`
	dateLength  = len("2006-01-02")
)

// settled are the tags whose text takes no markup, or is kept whole already.
var settled = []string{"<title>", "<style>", dateOpening, `<td class="date">`}

func (k *dateKeeper) Write(html []byte) (int, error) {
	var marked []byte
	from := 0
	for at, c := range html {
		switch {
		case c == '<':
			k.inTag = true
			k.tag = append(k.tag[:0], c)
		case k.inTag:
			k.inTag = c != '>'
			if len(k.tag) <= len(dateOpening) {
				k.tag = append(k.tag, c)
			}
		case isDateAt(html, at) && !slices.Contains(settled, string(k.tag)):
			marked = append(append(marked, html[from:at]...), dateOpening...)
			from = at + dateLength
			marked = append(append(marked, html[at:from]...), "</span>"...)
		}
	}
	if from > 0 {
		if _, err := k.out.Write(marked); err != nil {
			return 0, err
		}
	}
	n, err := k.out.Write(html[from:])
	return from + n, err
}

// dateWord is a date as any of the languages writes it, and what may follow a word.
var dateWord = regexp.MustCompile(`^(\d{4}-\d\d-\d\d|\d\d\.\d\d\.\d{4}|\d\d/\d\d/\d{4})\.?([ ,;:)<\n\x{a0}]|$)`)

// isDateAt reports whether a date stands there as a word of its own. One inside a file's name is
// left alone, so that a search of the page's source finds the name.
func isDateAt(text []byte, at int) bool {
	const longest = dateLength + len(".\u00a0")
	beginsWord := at == 0 || strings.IndexByte(" (>", text[at-1]) >= 0
	return '0' <= text[at] && text[at] <= '9' && beginsWord && dateWord.Match(text[at:min(len(text), at+longest)])
}
