package xmldsig

import (
	"bytes"
	"errors"
	"os"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix"
)

const (
	ns       = "urn:example"
	openRoot = `<TrustServiceStatusList xmlns="urn:example" xmlns:unused="urn:unused" xml:lang="en" Id="list">`
	endRoot  = "</TrustServiceStatusList>"
	status   = "<status>withdrawn</status>"
	document = `<?xml version="1.0" encoding="UTF-8"?>` + "\n" + openRoot + "\n" +
		`<SchemeInformation Id="scheme" note="a b">Contrôle &amp; Εποπτεία&#13;</SchemeInformation>` + "\n" + status + "\n" + endRoot
)

var operator = testpki.SelfSigned(testpki.Cert{Name: "List Signer"})

// accept checks that the document verifies, and that the result holds the signed content alone.
func accept(t *testing.T, data []byte, signers []*pkix.Certificate) {
	t.Helper()
	signed, err := Verify(data, nil, signers)
	if err != nil {
		t.Fatal(err)
	}
	if signed.Signer != signers[len(signers)-1] {
		t.Errorf("signer = %v", signed.Signer)
	}
	if bytes.Contains(signed.Canonical, []byte("Signature")) || bytes.Contains(signed.Canonical, []byte("granted")) {
		t.Errorf("what is not signed was handed back: %s", signed.Canonical)
	}
	if got := signed.Root.One(ns, "status").Text(); got != "withdrawn" {
		t.Errorf("status = %q", got)
	}
	readAlike(t, signed.Canonical)
	again, err := Verify(data, signed.Canonical, signers)
	if err != nil || &again.Canonical[0] != &signed.Canonical[0] {
		t.Errorf("the canonical form is not used again: %v", err)
	}
}

func refuse(t *testing.T, data []byte, signers []*pkix.Certificate, want string) {
	t.Helper()
	signed, err := Verify(data, nil, signers)
	if err == nil || !strings.Contains(err.Error(), want) || signed.Root.Exists() {
		t.Errorf("error = %v, want %q", err, want)
	}
}

func replace(t *testing.T, text, old, replacement string) string {
	t.Helper()
	if !strings.Contains(text, old) {
		t.Fatalf("the document does not hold %q", old)
	}
	return strings.Replace(text, old, replacement, 1)
}

func TestFormsSignedByXMLSec(t *testing.T) {
	testenv.Slow(t, "starts xmlsec1 for each form")
	rsa := testpki.SelfSigned(testpki.Cert{Key: testpki.RSAKey(2048, 0)})
	p521 := testpki.SelfSigned(testpki.Cert{Key: testpki.ECKey(testpki.P521)})
	instructions := replace(t, document, openRoot, `<?xml-stylesheet href="a.xsl"?>`+openRoot+"<?inner x?>") + "<?last?>"
	prefixList := `<ds:Transform Algorithm="` + testlist.Exclusive + `"><InclusiveNamespaces xmlns="` + testlist.Exclusive +
		`" PrefixList="unused"/></ds:Transform>`
	withDefault := replace(t, prefixList, `"unused"`, `"#default"`)
	undeclared := replace(t, document, status, `<unused:a xmlns="urn:other"><b/><unused:c xmlns=""/></unused:a>`+status)
	for name, c := range map[string]struct {
		form     testlist.Signature
		signer   *testpki.Identity
		document string
	}{
		"ecdsa":               {testlist.Signature{}, operator, document},
		"p-521":               {testlist.Signature{Method: testlist.More + "ecdsa-sha512", Digest: testlist.More + "sha384"}, p521, document},
		"rsa":                 {testlist.Signature{}, rsa, document},
		"rsa-sha1":            {testlist.Signature{Method: nsSignature + "rsa-sha1", Digest: nsSignature + "sha1"}, rsa, document},
		"inclusive":           {testlist.Signature{Canonicalisation: testlist.Inclusive}, operator, document},
		"inclusive 1.1":       {testlist.Signature{Canonicalisation: inclusive11}, operator, document},
		"no canonicalisation": {testlist.Signature{Transforms: " "}, operator, document},
		"prefix list":         {testlist.Signature{Transforms: prefixList}, operator, document},
		"default in the list": {testlist.Signature{Transforms: withDefault}, operator, undeclared},
		"default not in it":   {testlist.Signature{Transforms: prefixList}, operator, undeclared},
		"with comments":       {testlist.Signature{Canonicalisation: testlist.Exclusive + "WithComments"}, operator, replace(t, document, status, "<!--x-->"+status)},
		"instructions":        {testlist.Signature{}, operator, instructions},
		"by id":               {testlist.Signature{URI: "#list"}, operator, instructions},
		"escaped line end":    {testlist.Signature{}, operator, replace(t, document, "a b", "a&#10;&#9;b")},
	} {
		t.Run(name, func(t *testing.T) {
			signed := c.form.Sign(t, c.document, c.signer)
			signers := testlist.Certificates(t, testpki.SelfSigned(testpki.Cert{}), c.signer)
			accept(t, signed, signers)
			refuse(t, []byte(replace(t, string(signed), "withdrawn", "granted")), signers, "the content changed")
		})
	}
}

func TestPSSSignedByTheJDK(t *testing.T) {
	read := func(name string) []byte {
		data, err := os.ReadFile("testdata/" + name)
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	signers := testlist.Certificates(t, &testpki.Identity{DER: read("pss-signer.der")})
	for _, name := range []string{"pss-sha256.xml", "pss-sha512.xml", "pss-defaults.xml", "pss-parameters.xml"} {
		t.Run(name, func(t *testing.T) {
			accept(t, read(name), signers)
			refuse(t, []byte(replace(t, string(read(name)), `URI=""`, `URI="" Id="x"`)), signers, "the value verifies with no")
		})
	}
	refuse(t, []byte(replace(t, string(read("pss-parameters.xml")), ">130<", ">-1<")), signers, "RSA-PSS parameters")
}

func TestHarmlessChanges(t *testing.T) {
	signed := string(testlist.Signature{}.Sign(t, document, operator))
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy, text string) string {
		encoded, err := unicode.UTF16(order, bom).NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	crlf, declared := strings.ReplaceAll(signed, "\n", "\r\n"), replace(t, signed, "UTF-8", "UTF-16")
	for name, saved := range map[string]string{
		"bom":                     "\ufeff" + signed,
		"crlf":                    crlf,
		"blank lines":             "\n\n" + signed + "\n\n",
		"utf-16le":                utf16(unicode.LittleEndian, unicode.UseBOM, crlf),
		"utf-16be":                utf16(unicode.BigEndian, unicode.UseBOM, declared),
		"utf-16 without a bom":    utf16(unicode.LittleEndian, unicode.IgnoreBOM, declared),
		"declared as utf-16":      declared,
		"line end in a value":     replace(t, signed, "a b", "a\r\nb"),
		"comment in text":         replace(t, signed, "withdrawn", "with<!-- granted -->drawn"),
		"cdata":                   replace(t, signed, "withdrawn", "with<![CDATA[drawn]]>"),
		"content in a new object": replace(t, signed, "</ds:Signature>", "<ds:Object><status>granted</status></ds:Object></ds:Signature>"),
		"no key info":             regexp.MustCompile(`(?s)<ds:KeyInfo>.*</ds:KeyInfo>`).ReplaceAllString(signed, ""),
	} {
		t.Run(name, func(t *testing.T) { accept(t, []byte(saved), testlist.Certificates(t, operator)) })
	}
}

func TestAlteredAndRewrapped(t *testing.T) {
	signed := string(testlist.Signature{URI: "#list"}.Sign(t, document, operator))
	whole := signed[strings.Index(signed, "<TrustServiceStatusList"):]
	signature := regexp.MustCompile(`(?s)<ds:Signature .*</ds:Signature>`).FindString(signed)
	signedInfo := regexp.MustCompile(`(?s)<ds:SignedInfo>.*</ds:SignedInfo>`).FindString(signed)
	original := replace(t, whole, signature, "")
	forged := func(id, rest string) string {
		return replace(t, openRoot, `"list"`, `"`+id+`"`) + "<status>granted</status>" + rest + endRoot
	}
	inObject := replace(t, signature, "</ds:Signature>", "<ds:Object>"+original+"</ds:Object></ds:Signature>")
	for name, c := range map[string]struct{ document, want string }{
		"added element":          {replace(t, signed, status, status+"<status>granted</status>"), "the content changed"},
		"text commented out":     {replace(t, signed, "withdrawn", "<!--with-->drawn"), "the content changed"},
		"instruction in text":    {replace(t, signed, "withdrawn", "with<?x?>drawn"), "the content changed"},
		"other namespace":        {replace(t, signed, "<status>", `<status xmlns="urn:other">`), "the content changed"},
		"escaped line end":       {replace(t, signed, "a b", "a&#10;b"), "the content changed"},
		"signing time":           {replace(t, signed, "2020-01-01", "2021-01-01"), "properties changed"},
		"digest value":           {replace(t, signed, "<ds:DigestValue>", "<ds:DigestValue>AAAA"), "the value verifies with no"},
		"signature removed":      {original, "not signed"},
		"wrapped whole":          {forged("new", whole), "directly in the root"},
		"original beside":        {forged("new", original+signature), "inner element"},
		"original with same id":  {forged("list", original+signature), "which 2 elements have"},
		"original in the object": {forged("new", inObject), "enveloped-signature transform"},
		"original gone":          {forged("new", signature), "which 0 elements have"},
		"second signature":       {replace(t, signed, signature, signature+signature), "2 signatures"},
		"second SignedInfo":      {replace(t, signed, signedInfo, signedInfo+signedInfo), "exactly one SignedInfo"},
		"second root":            {signed + forged("new", ""), "second root"},
		"repeated attribute":     {replace(t, signed, `note=`, `note="x" note=`), "repeated"},
	} {
		t.Run(name, func(t *testing.T) { refuse(t, []byte(c.document), testlist.Certificates(t, operator), c.want) })
	}
}

func TestSoundSignaturesThatAreRefused(t *testing.T) {
	rsa := testpki.SelfSigned(testpki.Cert{Key: testpki.RSAKey(2048, 0)})
	small := testpki.SelfSigned(testpki.Cert{Key: testpki.RSAKey(768, 0)})
	xpath := `<ds:Transform Algorithm="http://www.w3.org/TR/1999/REC-xpath-19991116"><ds:XPath>not(self::text())</ds:XPath></ds:Transform>`
	for name, c := range map[string]struct {
		form   testlist.Signature
		signer *testpki.Identity
		want   string
	}{
		"md5 digest":       {testlist.Signature{Digest: testlist.More + "md5"}, operator, "MD5"},
		"md5 signature":    {testlist.Signature{Method: testlist.More + "rsa-md5"}, rsa, "MD5"},
		"small key":        {testlist.Signature{}, small, "rsa-768"},
		"a part only":      {testlist.Signature{URI: "#scheme"}, operator, "inner element"},
		"xpath":            {testlist.Signature{Transforms: xpath}, operator, "REC-xpath"},
		"xpath comes last": {testlist.Signature{Transforms: `<ds:Transform Algorithm="` + testlist.Exclusive + `"/>` + xpath}, operator, "after the canonicalisation"},
	} {
		t.Run(name, func(t *testing.T) {
			refuse(t, c.form.Sign(t, document, c.signer), testlist.Certificates(t, c.signer), c.want)
		})
	}
}

func TestUnnamedSigner(t *testing.T) {
	namesake := testpki.SelfSigned(testpki.Cert{Name: "List Signer"})
	signed := testlist.Signature{}.Sign(t, document, namesake)
	for _, signers := range [][]*pkix.Certificate{nil, testlist.Certificates(t, operator)} {
		_, err := Verify(signed, nil, signers)
		if unnamed, ok := errors.AsType[*UnnamedSignerError](err); !ok || !bytes.Equal(unnamed.Signer.Raw, namesake.DER) {
			t.Errorf("error = %v", err)
		}
	}
}
