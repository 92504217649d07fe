package testlist

import (
	"cmp"
	"crypto"
	"crypto/ecdsa"
	"crypto/sha256"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// Sign returns the list with the usual signature.
func (l List) Sign(t testing.TB, signer *testpki.Identity) []byte {
	t.Helper()
	return SignXML(t, l.XML(), signer)
}

// SignXML gives a document the usual signature of a list, and needs no other program.
func SignXML(t testing.TB, document string, signer *testpki.Identity) []byte {
	t.Helper()
	signed, err := Signed(document, signer)
	if err != nil {
		t.Fatal(err)
	}
	return signed
}

// Signed is SignXML outside a test.
func Signed(document string, signer *testpki.Identity) ([]byte, error) {
	content, err := exclusiveForm(document)
	if err != nil {
		return nil, err
	}
	digest := sha256.Sum256(content)
	signedInfo := `<ds:SignedInfo xmlns:ds="` + nsSignature + `">` +
		algorithm("CanonicalizationMethod", Exclusive) + algorithm("SignatureMethod", methodOf(signer)) + `<ds:Reference URI="">` +
		tag("ds:Transforms", algorithm("Transform", nsSignature+"enveloped-signature"), algorithm("Transform", Exclusive)) +
		algorithm("DigestMethod", sha256URI) + tag("ds:DigestValue", base64.StdEncoding.EncodeToString(digest[:])) +
		"</ds:Reference></ds:SignedInfo>"
	toBeSigned, err := exclusiveForm(signedInfo)
	if err != nil {
		return nil, err
	}
	var scheme testpki.Scheme
	if _, isECDSA := signer.Key.(*ecdsa.PrivateKey); isECDSA {
		scheme = testpki.PlainECDSA // XMLDSig 1.1, 6.4.3
	}
	value := testpki.NewMethod(signer.Key, crypto.SHA256, scheme).Sign(toBeSigned)
	signature := `<ds:Signature xmlns:ds="` + nsSignature + `">` + signedInfo +
		tag("ds:SignatureValue", base64.StdEncoding.EncodeToString(value)) +
		tag("ds:KeyInfo", tag("ds:X509Data", tag("ds:X509Certificate", base64.StdEncoding.EncodeToString(signer.DER)))) +
		"</ds:Signature>"
	end := strings.LastIndex(document, "</")
	return []byte(document[:end] + signature + document[end:]), nil
}

var (
	textEscapes  = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;")
	valueEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", `"`, "&quot;", "\t", "&#x9;", "\n", "&#xA;", "\r", "&#xD;")
)

// A scope holds namespaces by their prefixes: as the document declares them, and as they were last written.
type scope struct{ declared, written map[string]string }

// exclusiveForm is Exclusive XML Canonicalization, for documents with no processing instruction,
// whose attributes have no prefix but xml.
func exclusiveForm(document string) ([]byte, error) {
	var out []byte
	open := []scope{{declared: map[string]string{}, written: map[string]string{}}}
	decoder := xml.NewDecoder(strings.NewReader(document))
	for {
		token, err := decoder.RawToken()
		if errors.Is(err, io.EOF) {
			return out, nil
		} else if err != nil {
			return nil, err
		}
		switch token := token.(type) {
		case xml.StartElement:
			above := open[len(open)-1]
			inner := scope{declared: maps.Clone(above.declared), written: maps.Clone(above.written)}
			open = append(open, inner)
			out = append(out, inner.startTag(token)...)
		case xml.EndElement:
			open = open[:len(open)-1]
			out = fmt.Appendf(out, "</%s>", fullName(token.Name))
		case xml.CharData:
			if len(open) > 1 {
				out = append(out, textEscapes.Replace(string(token))...)
			}
		}
	}
}

func (s scope) startTag(element xml.StartElement) string {
	var attributes []xml.Attr
	for _, a := range element.Attr {
		switch {
		case a.Name.Space == "xmlns":
			s.declared[a.Name.Local] = a.Value
		case fullName(a.Name) == "xmlns":
			s.declared[""] = a.Value
		default:
			attributes = append(attributes, a)
		}
	}
	slices.SortFunc(attributes, func(a, b xml.Attr) int {
		return cmp.Or(strings.Compare(a.Name.Space, b.Name.Space), strings.Compare(a.Name.Local, b.Name.Local))
	})
	start := "<" + fullName(element.Name)
	prefix := element.Name.Space
	if s.written[prefix] != s.declared[prefix] {
		s.written[prefix] = s.declared[prefix]
		start += " " + strings.TrimSuffix("xmlns:"+prefix, ":") + `="` + valueEscapes.Replace(s.declared[prefix]) + `"`
	}
	for _, a := range attributes {
		start += " " + fullName(a.Name) + `="` + valueEscapes.Replace(a.Value) + `"`
	}
	return start + ">"
}

func fullName(name xml.Name) string { return strings.TrimPrefix(name.Space+":"+name.Local, ":") }
