package xmldsig

import (
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A signedReader reads an element in canonical form, once its digest is known to be the signed one. That form has
// one spelling for each thing, and no comment, CDATA section, empty-element tag or DTD (Canonical XML 1.0, 1.1).
type signedReader struct {
	rest     string
	open     []openElement // the document, then each open element
	declared []declaration
	unused   []Element // room for those to come
}

type openElement struct {
	*Element
	fullName string
	last     *Element // its latest child
	declared int      // how many declarations stand above it
}

type declaration struct{ prefix, namespace string }

var errNotCanonical = msg.Error(msg.XMLNotDocument)

// readSigned returns the root element of a canonical form.
func readSigned(canonical string) (*Element, error) {
	elements := strings.Count(canonical, "<") / 2 // Each has two tags.
	if err := limits.ListMarkup.Check(elements); err != nil {
		return nil, err
	}
	document := &Element{}
	r := signedReader{rest: canonical, unused: make([]Element, elements), open: []openElement{{Element: document}}}
	err := r.startTag()
	for err == nil && len(r.open) > 1 {
		err = r.step()
	}
	if err != nil {
		return nil, err
	}
	if r.rest != "" {
		return nil, errNotCanonical
	}
	return document.first, nil
}

// step reads the text up to the next markup, and that markup.
func (r *signedReader) step() error {
	end := strings.IndexByte(r.rest, '<')
	if end < 0 {
		return errNotCanonical
	}
	parent := &r.open[len(r.open)-1]
	text := &parent.lead
	if parent.last != nil {
		text = &parent.last.tail
	}
	*text = r.textFrom(end)
	if strings.HasPrefix(r.rest, "</") {
		return r.endTag()
	}
	return r.startTag()
}

// textFrom takes the text that ends at the offset, and any more that follows processing instructions there.
func (r *signedReader) textFrom(end int) string {
	pieces := []string{r.rest[:end]}
	r.rest = r.rest[end:]
	for strings.HasPrefix(r.rest, "<?") {
		_, r.rest, _ = strings.Cut(r.rest, "?>")
		end = max(strings.IndexByte(r.rest, '<'), 0)
		pieces = append(pieces, r.rest[:end])
		r.rest = r.rest[end:]
	}
	return strings.Join(pieces, "")
}

func (r *signedReader) startTag() error {
	end := strings.IndexAny(r.rest, " >")
	if end < 2 || r.rest[0] != '<' || len(r.unused) == 0 {
		return errNotCanonical
	}
	opened := openElement{Element: &r.unused[0], fullName: r.rest[1:end], declared: len(r.declared)}
	r.unused = r.unused[1:]
	attributes := r.rest[end:]
	r.rest = attributes
	for !strings.HasPrefix(r.rest, ">") {
		var key, value string
		key, value, r.rest = cutAttribute(r.rest)
		if key == "" {
			return errNotCanonical
		}
		if name, prefix, _ := strings.Cut(key, ":"); name == "xmlns" {
			r.declared = append(r.declared, declaration{prefix: prefix, namespace: unescape(value)})
		}
	}
	opened.attributes = attributes[:len(attributes)-len(r.rest)]
	r.rest = r.rest[1:]
	if err := limits.ListNamespaces.Check(len(r.declared)); err != nil {
		return err
	}
	opened.namespace, opened.name = r.resolve(opened.fullName)
	parent := &r.open[len(r.open)-1]
	if parent.last == nil {
		parent.first = opened.Element
	} else {
		parent.last.next = opened.Element
	}
	parent.last = opened.Element
	r.open = append(r.open, opened)
	return limits.ListDepth.Check(len(r.open) - 1)
}

func (r *signedReader) endTag() error {
	closed := r.open[len(r.open)-1]
	name, rest, found := strings.Cut(r.rest[len("</"):], ">")
	if !found || name != closed.fullName {
		return errNotCanonical
	}
	r.rest = rest
	r.open = r.open[:len(r.open)-1]
	r.declared = r.declared[:closed.declared]
	return nil
}

func (r *signedReader) resolve(fullName string) (namespace, name string) {
	prefix, name, prefixed := strings.Cut(fullName, ":")
	if !prefixed {
		prefix = ""
		name = fullName
	}
	for _, d := range slices.Backward(r.declared) {
		if d.prefix == prefix {
			return d.namespace, name
		}
	}
	return "", name
}

// cutAttribute takes one ` key="value"` from the front. The key is empty where there is none.
func cutAttribute(text string) (key, value, rest string) {
	text, spaced := strings.CutPrefix(text, " ")
	key, rest, opened := strings.Cut(text, `="`)
	value, rest, closed := strings.Cut(rest, `"`)
	if !spaced || !opened || !closed {
		return "", "", ""
	}
	return key, value, rest
}
