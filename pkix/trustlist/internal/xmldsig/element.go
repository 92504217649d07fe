package xmldsig

import (
	"encoding/base64"
	"strings"
)

// An Element is a part of what was signed, looked into by namespace and name. A nil one is absent:
// it has no children, attributes or text.
type Element struct {
	namespace, name string
	attributes      string // as they stand in the start tag
	lead            string // the text before the first child, still escaped
	tail            string // likewise, between this element and the next tag
	first, next     *Element
}

// Exists reports whether the element is present.
func (e *Element) Exists() bool { return e != nil }

// Is reports whether the element has the namespace and the name.
func (e *Element) Is(namespace, name string) bool {
	return e != nil && e.name == name && e.namespace == namespace
}

// Children returns the elements directly within e.
func (e *Element) Children() []*Element {
	if e == nil {
		return nil
	}
	var children []*Element
	for child := e.first; child != nil; child = child.next {
		children = append(children, child)
	}
	return children
}

// All returns every element at the end of a path of names, all in one namespace.
func (e *Element) All(namespace string, path ...string) []*Element {
	return e.appendAll(nil, namespace, path)
}

func (e *Element) appendAll(found []*Element, namespace string, path []string) []*Element {
	if e == nil {
		return found
	}
	if len(path) == 0 {
		return append(found, e)
	}
	for child := e.first; child != nil; child = child.next {
		if child.Is(namespace, path[0]) {
			found = child.appendAll(found, namespace, path[1:])
		}
	}
	return found
}

// One returns the element at the end of a path. Where there are none or several, it is absent.
func (e *Element) One(namespace string, path ...string) *Element {
	if found := e.All(namespace, path...); len(found) == 1 {
		return found[0]
	}
	return nil
}

// Attribute returns the trimmed value of the attribute with the name, which includes any prefix.
func (e *Element) Attribute(name string) string {
	if e == nil {
		return ""
	}
	for key, value, rest := cutAttribute(e.attributes); key != ""; key, value, rest = cutAttribute(rest) {
		if key == name {
			return strings.TrimSpace(unescape(value))
		}
	}
	return ""
}

func (e *Element) escapedText() string {
	if e == nil {
		return ""
	}
	if e.first == nil {
		return e.lead
	}
	pieces := []string{e.lead}
	for child := e.first; child != nil; child = child.next {
		pieces = append(pieces, child.tail)
	}
	return strings.Join(pieces, "")
}

// Text returns all the text directly within e, trimmed, with each run of white space as one space.
// It is a copy, so that a short name does not keep a whole document in memory.
func (e *Element) Text() string {
	escaped := e.escapedText()
	var text strings.Builder
	for word := range strings.FieldsSeq(unescape(escaped)) {
		if text.Len() == 0 {
			text.Grow(len(escaped))
		} else {
			text.WriteByte(' ')
		}
		text.WriteString(word)
	}
	return text.String()
}

// Base64 returns the decoded text, or nil where it is not base64.
func (e *Element) Base64() []byte {
	data, err := base64.StdEncoding.DecodeString(e.escapedText()) // Most have no white space but line ends.
	if err != nil {
		data, err = base64.StdEncoding.DecodeString(strings.ReplaceAll(e.Text(), " ", ""))
	}
	if err != nil {
		return nil
	}
	return data
}

// references are the only ones in a canonical form (Canonical XML 1.0, 2.3).
var references = strings.NewReplacer("&amp;", "&", "&lt;", "<", "&gt;", ">", "&quot;", `"`, "&#x9;", "\t", "&#xA;", "\n", "&#xD;", "\r")

func unescape(text string) string {
	if !strings.Contains(text, "&") {
		return text
	}
	return references.Replace(text)
}
