package asic

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unique"

	"github.com/beevik/etree"
	"golang.org/x/text/unicode/norm"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/armor/safexml"
	"github.com/pngdsig/pngdsig/internal/limits"
)

const (
	nsASiC      = "http://uri.etsi.org/02918/v1.2.1#"
	nsMisspelt  = "http://uri.etsi.org/2918/v1.2.1#" // as one producer writes it
	nsFirst     = "http://uri.etsi.org/02918/v1.1.1#"
	nsSignature = "http://www.w3.org/2000/09/xmldsig#"
	nsListing   = "urn:oasis:names:tc:opendocument:xmlns:manifest:1.0"
)

var manifestBounds = safexml.Bounds{Bytes: limits.ManifestBytes, Markup: limits.ManifestMarkup, Weight: limits.ManifestWeight}

// A parsedManifest is an ASiCManifest element (EN 319 162-1, A.4).
type parsedManifest struct {
	claimURI   string
	references []Reference
}

// parseManifest returns nil where data is no manifest, and an error only where it is past a limit.
func parseManifest(data []byte) (*parsedManifest, error) {
	root, err := safexml.Parse(withPlainProlog(data), manifestBounds)
	if limits.Exceeded(err) {
		return nil, err
	}
	if !root.Exists() {
		return nil, nil
	}
	namespace := root.Element.NamespaceURI()
	claim := root.One(namespace, "SigReference")
	if !slices.Contains([]string{nsASiC, nsMisspelt, nsFirst}, namespace) || !root.Is(namespace, "ASiCManifest") || !claim.Exists() {
		return nil, nil
	}
	m := &parsedManifest{claimURI: claim.Attribute("URI")}
	nodes := root.All(namespace, "DataObjectReference")
	m.references = make([]Reference, 0, len(nodes))
	for _, node := range nodes {
		m.references = append(m.references, Reference{
			URI:         node.Attribute("URI"),
			Digest:      digestOf(node.One(nsSignature, "DigestMethod").Attribute("Algorithm")),
			Sum:         sumOf(node.One(nsSignature, "DigestValue")),
			Transformed: len(node.All(nsSignature, "Transforms", "Transform")) > 0,
		})
	}
	// A reference that is passed over would be a signed file that nobody misses.
	if len(m.references) == 0 || len(m.references) != len(root.Element.FindElements("//DataObjectReference")) {
		return nil, nil
	}
	return m, nil
}

// prolog is an XML declaration and a document type that declares nothing. Both may be absent.
var prolog = regexp.MustCompile(`^\s*(<\?xml\s[\w\s="'.-]*\?>)?\s*(<!DOCTYPE\s+[\w:]+\s*(\[\s*\]\s*)?>)?`)

// withPlainProlog takes off a prolog that changes nothing. XML 1.1 has two more line ends than 1.0
// (2.11), so a document that holds either keeps its declaration.
func withPlainProlog(data []byte) []byte {
	text := armor.Text(data)
	if bytes.ContainsAny(text, "\u0085\u2028") {
		return data
	}
	return text[len(prolog.Find(text)):]
}

// sumOf is nil where the text is not base64. One producer ends it with a full stop.
func sumOf(value safexml.Node) []byte {
	sum, err := base64.StdEncoding.DecodeString(strings.TrimSuffix(strings.ReplaceAll(value.Text(), " ", ""), "."))
	if err != nil {
		return nil
	}
	return bytes.Clone(sum) // The decoder leaves room to spare, and there may be very many.
}

// digestURI takes a digest's name under any prefix of RFC 9231, since producers mix them up.
var digestURI = regexp.MustCompile(`^http://www\.w3\.org/(?:2000/09/xmldsig|2001/04/xmlenc|(?:2001/04|2007/05)/xmldsig-more)#(md5|ripemd160|sha[\d-]+)$`)

// digestOf never gives an available digest for a URI that it does not know.
func digestOf(uri string) algo.Digest {
	match := digestURI.FindStringSubmatch(uri)
	if match == nil {
		return algo.Digest(fmt.Sprintf("%.200q", uri))
	}
	return algo.Digest(unique.Make(match[1]).Value()) // so that no reference keeps its own URI
}

var escaped = regexp.MustCompile(`%[0-9A-Fa-f]{2}`)

// resolve finds the entry that a URI names, from the container's root (EN 319 162-1, A.6). A stray
// percent sign and a plus stand for themselves. Some producers escape nothing.
func (c *Container) resolve(uri string) *Entry {
	uri = strings.TrimPrefix(strings.TrimPrefix(uri, "./"), "/")
	decoded := escaped.ReplaceAllStringFunc(uri, func(code string) string {
		b, _ := strconv.ParseUint(code[1:], 16, 8) // The pattern admits only two hex digits.
		return string([]byte{byte(b)})
	})
	if e := c.byName[norm.NFC.String(decoded)]; e != nil {
		return e
	}
	return c.byName[norm.NFC.String(uri)]
}

// A vocabulary is all that an XML entry which nothing signs may hold.
type vocabulary struct {
	namespaces, elements, attributes []string
	withText                         string // the one element that holds base64
}

var (
	listingVocabulary = vocabulary{
		namespaces: []string{nsListing},
		elements:   []string{"manifest", "file-entry"},
		attributes: []string{"version", "full-path", "media-type", "size"},
	}
	manifestVocabulary = vocabulary{
		namespaces: []string{nsASiC, nsMisspelt, nsFirst, nsSignature},
		elements:   []string{"ASiCManifest", "SigReference", "DataObjectReference", "DigestMethod", "DigestValue"},
		attributes: []string{"URI", "MimeType", "Rootfile", "Algorithm", "schemaLocation"},
		withText:   "DigestValue",
	}
)

// isBare reports whether a viewer would find no text, style sheet or foreign markup in data.
func isBare(data []byte, v vocabulary) bool {
	root, err := safexml.Parse(data, manifestBounds)
	return err == nil && !bytes.Contains(armor.Text(data), []byte("<!--")) && v.admitsChildren(root.Element.Parent())
}

func (v vocabulary) admitsChildren(parent *etree.Element) bool {
	return !slices.ContainsFunc(parent.Child, func(child etree.Token) bool {
		switch child := child.(type) {
		case *etree.Element:
			return !v.admits(child)
		case *etree.CharData:
			return parent.Tag != v.withText && strings.TrimSpace(child.Data) != ""
		}
		return true
	})
}

func (v vocabulary) admits(e *etree.Element) bool {
	for _, a := range e.Attr {
		isKnown := a.Space == "xmlns" || a.Key == "xmlns" || slices.Contains(v.attributes, a.Key)
		if !isKnown || len(a.Value) > 3*limits.ZIPNameBytes.Max {
			return false
		}
	}
	if e.Tag == v.withText && !isSoleDigest(e) {
		return false
	}
	return slices.Contains(v.namespaces, e.NamespaceURI()) && slices.Contains(v.elements, e.Tag) && v.admitsChildren(e)
}

// isSoleDigest reports whether an element's text is what its reference is compared by, and so no free text.
func isSoleDigest(e *etree.Element) bool {
	reference := e.Parent()
	return reference.Tag == "DataObjectReference" && len(reference.SelectElements(e.Tag)) == 1 && len(e.ChildElements()) == 0
}
