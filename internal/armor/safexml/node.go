package safexml

import (
	"encoding/base64"
	"slices"
	"strings"

	"github.com/beevik/etree"
)

// A Node is an element, looked into by namespace and name. The zero Node is an absent element:
// it has no children, attributes or text.
type Node struct{ Element *etree.Element }

// Exists reports whether the element is present.
func (n Node) Exists() bool { return n.Element != nil }

// Is reports whether the element has the namespace and the name.
func (n Node) Is(namespace, name string) bool {
	return n.Exists() && n.Element.Tag == name && n.Element.NamespaceURI() == namespace
}

// Children returns the elements directly within n.
func (n Node) Children() []Node {
	if !n.Exists() {
		return nil
	}
	var children []Node
	for child := range n.Element.ChildElementsSeq() {
		children = append(children, Node{Element: child})
	}
	return children
}

// All returns every element at the end of a path of names, all in one namespace.
func (n Node) All(namespace string, path ...string) []Node {
	if len(path) == 0 {
		return []Node{n}
	}
	var found []Node
	for _, child := range n.Children() {
		if child.Is(namespace, path[0]) {
			found = append(found, child.All(namespace, path[1:]...)...)
		}
	}
	return found
}

// One returns the element at the end of a path. Where there are none or several, it is absent.
func (n Node) One(namespace string, path ...string) Node {
	if found := n.All(namespace, path...); len(found) == 1 {
		return found[0]
	}
	return Node{}
}

// Attribute returns the value of the attribute with the name, which includes any prefix.
func (n Node) Attribute(name string) string {
	value, _ := n.RawAttribute(name)
	return strings.TrimSpace(value)
}

// RawAttribute is Attribute, untrimmed, and tells an empty value from none.
func (n Node) RawAttribute(name string) (value string, found bool) {
	if !n.Exists() {
		return "", false
	}
	if i := slices.IndexFunc(n.Element.Attr, func(a etree.Attr) bool { return a.FullKey() == name }); i >= 0 {
		return n.Element.Attr[i].Value, true
	}
	return "", false
}

// Text returns all the text directly within n, trimmed, with each run of white space as one space.
func (n Node) Text() string {
	if !n.Exists() {
		return ""
	}
	var text strings.Builder
	for _, child := range n.Element.Child {
		if piece, ok := child.(*etree.CharData); ok {
			text.WriteString(piece.Data)
		}
	}
	return strings.Join(strings.Fields(text.String()), " ")
}

// Base64 returns the decoded text, or nil where it is not base64.
func (n Node) Base64() []byte {
	data, err := base64.StdEncoding.DecodeString(strings.ReplaceAll(n.Text(), " ", ""))
	if err != nil {
		return nil
	}
	return data
}

// Walk calls visit for n and for every element below it.
func (n Node) Walk(visit func(Node)) {
	visit(n)
	for child := range n.Element.ChildElementsSeq() {
		Node{Element: child}.Walk(visit)
	}
}
