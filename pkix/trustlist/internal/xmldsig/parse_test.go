package xmldsig

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/testing/testlist"
)

func TestMalformed(t *testing.T) {
	for text, want := range map[string]string{
		"":            "not an XML document",
		"%PDF-1.7":    "not an XML document",
		"<!-- x -->":  "cut off",
		"<a><b>":      "cut off",
		"<a></b>":     "matches no start tag",
		"<a/></a>":    "matches no start tag",
		"<a/>x":       "outside the root",
		"<a>\xe9</a>": "invalid UTF-8",
		"<a>&e;</a>":  "malformed XML",
		`<!DOCTYPE a [<!ENTITY e "granted">]><a>&e;</a>`: "DTD",
		`<!DOCTYPE a SYSTEM "a.dtd"><a/>`:                "DTD",
		`<a><!ENTITY e "x"></a>`:                         "DTD",
	} {
		refuse(t, []byte(text), nil, want)
	}
}

func attributes(format string, n int) string {
	var all strings.Builder
	for i := range n {
		fmt.Fprintf(&all, format, i)
	}
	return all.String()
}

func nested(depth int, content string) string {
	return strings.Repeat("<a>", depth) + content + strings.Repeat("</a>", depth)
}

func TestLimits(t *testing.T) {
	inSignature := func(content string) string {
		return `<a><Signature xmlns="` + nsSignature + `"><SignedInfo><CanonicalizationMethod Algorithm="` + nsExclusive +
			`"/><SignatureMethod Algorithm="` + more2001 + `rsa-sha256"/></SignedInfo>` + content + "</Signature></a>"
	}
	for limit, build := range map[limits.Limit]func(n int) string{
		limits.ListBytes:  func(n int) string { return "x" + strings.Repeat(" ", n-1) },
		limits.ListMarkup: func(n int) string { return nested(1, strings.Repeat("=", n-2)) },
		limits.ListDepth:  func(n int) string { return nested(n, "") },
		limits.ListWeight: func(n int) string {
			n -= 31 * 32 / 2 // what the nest weighs; a leaf in it weighs 32, and an instruction outside it 1
			return strings.Repeat("<?p?>", n%32) + nested(31, strings.Repeat("<b/>", n/32))
		},
		limits.ListAttributes:     func(n int) string { return "<a" + attributes(` a%d=""`, n) + "/>" },
		limits.ListNamespaces:     func(n int) string { return `<a xmlns="u"><b` + attributes(` xmlns:p%d="u"`, n-1) + "/></a>" },
		limits.ListNamespaceBytes: func(n int) string { return `<a xmlns="` + strings.Repeat("u", n) + `"/>` },
		limits.ListSignatureNodes: func(n int) string { return inSignature(strings.Repeat("<b/>", n-6)) },
		limits.ListCertificates: func(n int) string {
			return inSignature("<KeyInfo><X509Data>" + strings.Repeat("<X509Certificate/>", n) + "</X509Data></KeyInfo>")
		},
	} {
		if _, err := Verify([]byte(build(limit.Max)), nil, nil); limits.Exceeded(err) {
			t.Errorf("at the limit on %s: %v", limit.What, err)
		}
		if _, err := Verify([]byte(build(limit.Max+1)), nil, nil); !errors.Is(err, limit) {
			t.Errorf("past the limit on %s: %v", limit.What, err)
		}
	}
}

func TestLargeDocumentIsWholeAfterItsTrial(t *testing.T) {
	n := limits.ListMarkup.Max / 2
	root, err := Parse([]byte(nested(1, strings.Repeat("<b/>", n)+"end")))
	if err != nil {
		t.Fatal(err)
	}
	if len(root.Children()) != n || root.Text() != "end" {
		t.Errorf("%d children, text %q", len(root.Children()), root.Text())
	}
}

func TestReferenceLimit(t *testing.T) {
	// Closing the transforms early makes room for more references in the template.
	more := `</ds:Transforms><ds:DigestMethod Algorithm="` + xmlenc + `sha256"/><ds:DigestValue/></ds:Reference>` +
		`<ds:Reference URI="#properties"><ds:Transforms><ds:Transform Algorithm="` + nsExclusive + `"/>`
	sign := func(references int) []byte {
		return testlist.Signature{Transforms: strings.Repeat(more, references-2)}.Sign(t, document, operator)
	}
	accept(t, sign(limits.ListReferences.Max), testlist.Certificates(t, operator))
	refuse(t, sign(limits.ListReferences.Max+1), testlist.Certificates(t, operator), limits.ListReferences.Error())
}

// BenchmarkAltered shows that the time grows in step with the size, for the shapes that cost most.
func BenchmarkAltered(b *testing.B) {
	signers := testlist.Certificates(b, operator)
	for _, form := range []struct{ name, uri string }{{"exclusive", testlist.Exclusive}, {"inclusive", testlist.Inclusive}} {
		signed := string(testlist.Signature{Canonicalisation: form.uri}.Sign(b, document, operator))
		for _, n := range []int{10_000, 100_000} {
			filler := "<a" + attributes(` xmlns:p%d="u"`, 60) + ">" + nested(28, strings.Repeat("<b/><!---->", n)) + "</a>"
			data := []byte(strings.Replace(signed, status, filler, 1))
			b.Run(fmt.Sprint(form.name, "/", n), func(b *testing.B) {
				b.ReportAllocs()
				for b.Loop() {
					if _, err := Verify(data, nil, signers); err == nil || !strings.Contains(err.Error(), "changed") {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
