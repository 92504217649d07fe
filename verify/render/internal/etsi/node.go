package etsi

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"encoding/xml"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
)

// A node is an element. A nil one is absent, so that an optional element needs no branch where it is used.
type node struct {
	name             string
	attribute, value string
	text             string
	children         []*node
}

func element(name string, children ...*node) *node { return (&node{name: name}).add(children...) }

// nonEmpty is element, for one that is absent where it would hold nothing.
func nonEmpty(name string, children ...*node) *node {
	n := element(name, children...)
	if len(n.children) == 0 {
		return nil
	}
	return n
}

// leaf is absent where there is no text.
func leaf(name, text string) *node {
	if text == "" {
		return nil
	}
	return &node{name: name, text: text}
}

func (n *node) add(children ...*node) *node {
	n.children = slices.DeleteFunc(append(n.children, children...), func(child *node) bool { return child == nil })
	return n
}

func (n *node) with(attribute, value string) *node {
	n.attribute = attribute
	n.value = value
	return n
}

func (n *node) write(out *bytes.Buffer, depth int) {
	margin := strings.Repeat(" ", depth)
	out.WriteString(margin + "<" + n.name)
	if n.attribute != "" {
		out.WriteString(" " + n.attribute + `="`)
		escape(out, n.value)
		out.WriteByte('"')
	}
	out.WriteByte('>')
	escape(out, n.text)
	if len(n.children) > 0 {
		out.WriteByte('\n')
		for _, child := range n.children {
			child.write(out, depth+1)
		}
		out.WriteString(margin)
	}
	out.WriteString("</" + n.name + ">\n")
}

// escape spells out what is hidden, which takes in all that XML forbids.
func escape(out *bytes.Buffer, text string) {
	_ = xml.EscapeText(out, []byte(noncharacters.Replace(plaintext.Line(text)))) // A buffer does not fail.
}

var noncharacters = strings.NewReplacer("\ufffe", `\ufffe`, "\uffff", `\uffff`)

// uri is valid whatever the name, which may come from a file or a saved report.
func uri[T ~string](prefix string, name T) string { return prefix + url.PathEscape(string(name)) }

func moment(name string, t time.Time) *node {
	text := t.UTC().Format(time.RFC3339Nano)
	if t.UTC().Year() == 0 { // XML Schema 1.0 has another name for the year before 1.
		text = "-0001" + text[len("0000"):]
	}
	return leaf(name, text)
}

// reference is absent where there is no object.
func reference(name string, id objectID) *node {
	if id == "" {
		return nil
	}
	return element(name).with("VOReference", string(id))
}

// digest is absent where the value is not known.
func digest(algorithm, hexadecimal string) *node {
	value, err := hex.DecodeString(hexadecimal)
	if err != nil || len(value) == 0 {
		return nil
	}
	return element("DigestAlgAndValue",
		element("ds:DigestMethod").with("Algorithm", digestURI(algo.Digest(algorithm))),
		leaf("ds:DigestValue", base64.StdEncoding.EncodeToString(value)))
}

// fact holds what the standard has no element for. It is absent where there is no value.
func fact[T ~string](name string, value T) *node {
	if value == "" {
		return nil
	}
	return element("ReportData", leaf("Type", own+name), leaf("Value", string(value)))
}

// flag is absent where it is not set.
func flag(name string, set bool) *node {
	if !set {
		return nil
	}
	return fact(name, "true")
}

func timeFact(name string, t time.Time) *node {
	if t.IsZero() {
		return nil
	}
	return fact(name, t.UTC().Format(time.RFC3339))
}

func facts(name string, values []string) (all []*node) {
	for _, value := range values {
		all = append(all, fact(name, value))
	}
	return all
}
