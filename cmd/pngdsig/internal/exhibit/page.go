package exhibit

import (
	"html"
	"regexp"
	"strings"
)

// A page is the text of an HTML report, by the files that it is about.
type page struct {
	parts   []*filePart
	outside []block // what belongs to no one file
}

// A filePart is the element that reports on one file.
type filePart struct {
	verdict string
	blocks  []block
}

// A block is a paragraph, a cell or the like.
type block struct {
	text   string
	label  string   // of a dd, the dt before it
	lead   string   // the first words in bold
	pieces []string // the runs of text between tags
	names  []string // what stands in a bdi, which holds names and paths alone
}

// Every build has written its pages with html/template, which leaves < and > only in tags.
var (
	tagPattern     = regexp.MustCompile(`<(/?)([a-zA-Z0-9]*)([^<>]*)>`)
	verdictPattern = regexp.MustCompile(` data-verdict="([^"]*)"`)
	inline         = map[string]bool{"a": true, "b": true, "bdi": true, "code": true, "em": true, "i": true, "q": true, "small": true, "span": true}
)

// A pageReader goes through a page once.
type pageReader struct {
	page
	part    *filePart // nil outside one
	partTag string
	depth   int // of the partTag
	term    string
	text    strings.Builder
	block   block
	began   map[string]int // where in the text each inline element was opened
}

func readPage(source string) page {
	r := pageReader{began: map[string]int{}}
	_, source, _ = strings.Cut(source, "</style>")
	for {
		at := tagPattern.FindStringSubmatchIndex(source)
		if at == nil {
			r.write(source)
			r.endBlock("")
			return r.page
		}
		r.write(source[:at[0]])
		name := strings.ToLower(source[at[4]:at[5]])
		if closes := at[3] > at[2]; closes {
			r.close(name)
		} else {
			r.open(name, source[at[6]:at[7]])
		}
		source = source[at[1]:]
	}
}

func (r *pageReader) write(escaped string) {
	text := html.UnescapeString(escaped)
	r.text.WriteString(text)
	if strings.TrimSpace(text) != "" {
		r.block.pieces = append(r.block.pieces, text)
	}
}

func (r *pageReader) open(name, attributes string) {
	if inline[name] {
		r.began[name] = r.text.Len()
		return
	}
	r.endBlock("")
	verdict := verdictPattern.FindStringSubmatch(attributes)
	switch {
	case r.part == nil && verdict != nil:
		r.part = &filePart{verdict: verdict[1]}
		r.parts = append(r.parts, r.part)
		r.partTag = name
		r.depth = 1
	case name == r.partTag:
		r.depth++
	}
	if name == "dd" {
		r.block.label = r.term
	}
}

func (r *pageReader) close(name string) {
	if inline[name] {
		held := r.text.String()[r.began[name]:]
		if name == "bdi" {
			r.block.names = append(r.block.names, held)
		} else if name == "b" && r.block.lead == "" {
			r.block.lead = held
		}
		return
	}
	r.endBlock(name)
	if name == r.partTag {
		r.depth--
		if r.depth == 0 {
			r.part = nil
		}
	}
}

func (r *pageReader) endBlock(closed string) {
	r.block.text = strings.TrimSpace(r.text.String())
	switch {
	case closed == "dt":
		r.term = r.block.text
	case r.block.text == "":
	case r.part != nil:
		r.part.blocks = append(r.part.blocks, r.block)
	default:
		r.outside = append(r.outside, r.block)
	}
	r.text.Reset()
	r.block = block{}
	clear(r.began)
}
