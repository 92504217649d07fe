// Package safexml reads XML from strangers: it takes no DTD, and bounds every cost.
package safexml

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/beevik/etree"

	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// Bounds are the limits that depend on the kind of document.
type Bounds struct{ Bytes, Markup, Weight limits.Limit }

// Parse returns the root of a document within the limits, and checks no signature. The tree holds no
// comments, so the text on both sides of one is a single node.
func Parse(data []byte, bounds Bounds) (Node, error) {
	if err := bounds.Bytes.Check(len(data)); err != nil {
		return Node{}, err
	}
	text, err := decode(data)
	if err != nil {
		return Node{}, err
	}
	// Counted on the bytes, because the decoder builds a whole tag before it can be refused.
	markup := bytes.Count(text, []byte("<")) + bytes.Count(text, []byte("="))
	if err := bounds.Markup.Check(markup); err != nil {
		return Node{}, err
	}
	// A large document gets a trial first, so that a refusal near its end does not cost the whole tree.
	if markup > bounds.Markup.Max/4 {
		trial := builder{maxWeight: bounds.Weight, open: []level{{}}, isTrial: true}
		if err := trial.build(text); err != nil {
			return Node{}, err
		}
	}
	document := etree.NewDocument()
	b := builder{maxWeight: bounds.Weight, open: []level{{element: &document.Element}}}
	if err := b.build(text); err != nil {
		return Node{}, err
	}
	return Node{Element: document.Root()}, nil
}

// decode returns the document in UTF-8 (XML 1.0, F.1), with its line ends normalised (2.11).
// The bytes decide, not the declaration, which an editor leaves as it was.
func decode(data []byte) ([]byte, error) {
	text := armor.Text(data) // The XML decoder refuses what is still not UTF-8.
	if !bytes.HasPrefix(bytes.TrimLeft(text, whitespace), []byte("<")) {
		return nil, msg.Error(msg.XMLNotDocument)
	}
	for _, lineEnd := range [][]byte{[]byte("\r\n"), []byte("\r")} {
		if bytes.Contains(text, lineEnd) { // ReplaceAll copies even where it finds nothing.
			text = bytes.ReplaceAll(text, lineEnd, []byte("\n"))
		}
	}
	return text, nil
}

const whitespace = " \t\r\n"

// A builder makes the tree. etree's own reader keeps directives and comments, merges repeated
// attributes, and does not normalise attribute values.
type builder struct {
	open      []level // the document, then each open element
	text      []byte  // read, but not yet in the tree
	weight    int
	maxWeight limits.Limit
	hasRoot   bool
	isTrial   bool // it checks everything and keeps nothing
}

type level struct {
	element    *etree.Element
	namespaces int // declared here and above
}

func (b *builder) top() level { return b.open[len(b.open)-1] }

func (b *builder) build(text []byte) error {
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for {
		start := decoder.InputOffset()
		token, err := decoder.RawToken()
		switch {
		case errors.Is(err, io.EOF) && b.hasRoot && len(b.open) == 1:
			return nil
		case errors.Is(err, io.EOF):
			return msg.Error(msg.XMLCutOff)
		case err != nil:
			return msg.Error(msg.XMLMalformed(fmt.Sprintf("%.200s", err.Error())))
		}
		if err := b.add(token, text[start:decoder.InputOffset()]); err != nil {
			line, _ := decoder.InputPos()
			return msg.Error(msg.XMLLine(line, msg.Of(err)), err)
		}
	}
}

func (b *builder) add(token xml.Token, raw []byte) error {
	switch token := token.(type) {
	case xml.Directive:
		return msg.Error(msg.XMLDeclaration)
	case xml.CharData:
		if len(b.open) > 1 {
			b.text = append(b.text, token...)
		} else if len(bytes.Trim(raw, whitespace)) > 0 {
			return msg.Error(msg.XMLTextOutsideRoot)
		}
	case xml.ProcInst:
		if token.Target != "xml" {
			b.attach(etree.NewProcInst(token.Target, string(token.Inst)))
		}
	case xml.StartElement:
		if err := b.start(token, raw); err != nil {
			return err
		}
	case xml.EndElement:
		if len(b.open) == 1 || b.top().element.FullTag() != fullName(token.Name) {
			return msg.Error(msg.XMLStrayEndTag(fmt.Sprintf("%.100s", fullName(token.Name))))
		}
		b.flushText()
		b.open = b.open[:len(b.open)-1]
	}
	// Inclusive canonicalisation copies a node once for each element above it.
	return b.maxWeight.Check(b.weight)
}

func (b *builder) flushText() {
	if len(b.text) > 0 {
		if !b.isTrial {
			b.top().element.CreateText(string(b.text))
		}
		b.text = b.text[:0]
		b.weight += len(b.open)
	}
}

func (b *builder) attach(node etree.Token) {
	b.flushText()
	if !b.isTrial {
		b.top().element.AddChild(node)
	}
	b.weight += len(b.open)
}

func (b *builder) start(tag xml.StartElement, raw []byte) error {
	if b.hasRoot && len(b.open) == 1 {
		return msg.Error(msg.XMLSecondRoot)
	}
	if err := limits.ListDepth.Check(len(b.open)); err != nil {
		return err
	}
	next := level{element: etree.NewElement(fullName(tag.Name)), namespaces: b.top().namespaces}
	if err := next.setAttributes(normalisedAttributes(tag, raw)); err != nil {
		return err
	}
	b.attach(next.element)
	b.weight += len(tag.Attr) * len(b.open)
	b.open = append(b.open, next)
	b.hasRoot = true
	return nil
}

func (l *level) setAttributes(attributes []xml.Attr) error {
	if err := limits.ListAttributes.Check(len(attributes)); err != nil {
		return err
	}
	for i, a := range attributes {
		attribute := l.element.CreateAttr(fullName(a.Name), a.Value)
		if len(l.element.Attr) != i+1 {
			return msg.Error(msg.XMLAttributeRepeated(fmt.Sprintf("%.100s", attribute.FullKey())))
		}
		if DeclaresNamespace(*attribute) {
			l.namespaces++
			if err := limits.ListNamespaceBytes.Check(len(a.Value)); err != nil {
				return err
			}
		}
	}
	return limits.ListNamespaces.Check(l.namespaces)
}

var spaces = strings.NewReplacer("\t", " ", "\n", " ")

// normalisedAttributes applies XML 1.0, 3.3.3: a tab or line end in a value is a space, unless it
// is written as a character reference. Only the raw tag tells the two apart.
func normalisedAttributes(tag xml.StartElement, raw []byte) []xml.Attr {
	if slices.ContainsFunc(tag.Attr, func(a xml.Attr) bool { return strings.ContainsAny(a.Value, "\t\n") }) {
		again, _ := xml.NewDecoder(strings.NewReader(spaces.Replace(string(raw)))).RawToken() // It was read once already.
		tag, _ = again.(xml.StartElement)
	}
	return tag.Attr
}

func fullName(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}

// DeclaresNamespace reports whether the attribute is an xmlns.
func DeclaresNamespace(a etree.Attr) bool {
	return a.Space == "xmlns" || a.Space == "" && a.Key == "xmlns"
}
