package testlist

import (
	"cmp"
	"crypto/rsa"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// The addresses of algorithms, and the prefix of most others.
const (
	Exclusive = "http://www.w3.org/2001/10/xml-exc-c14n#"
	Inclusive = "http://www.w3.org/TR/2001/REC-xml-c14n-20010315"
	More      = "http://www.w3.org/2001/04/xmldsig-more#"

	nsSignature = "http://www.w3.org/2000/09/xmldsig#"
	sha256URI   = "http://www.w3.org/2001/04/xmlenc#sha256"
)

// Signature holds the options of an XML signature by xmlsec1. The zero value is the usual form of a list's.
type Signature struct {
	Method, Digest   string // default: SHA-256, with the key's own method
	Canonicalisation string // default: Exclusive
	URI              string // of the first reference; "#list" names the root element
	Transforms       string // XML, to replace the canonicalisation in the first reference
}

// Sign has xmlsec1 sign a document, in which the signature goes before the last end tag.
func (s Signature) Sign(t testing.TB, document string, signer *testpki.Identity) []byte {
	t.Helper()
	xmlsec1 := testenv.Tool(t, "xmlsec1")
	dir := t.TempDir()
	end := strings.LastIndex(document, "</")
	for name, content := range map[string][]byte{
		"key.pem": signer.KeyPEM(), "cert.pem": signer.PEM(), "in.xml": []byte(document[:end] + s.template(signer) + document[end:]),
	} {
		if err := os.WriteFile(filepath.Join(dir, name), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	command := exec.Command(xmlsec1, "--sign", "--privkey-pem:signer", "key.pem,cert.pem", "--id-attr:Id", "SignedProperties",
		"--id-attr:Id", "TrustServiceStatusList", "--id-attr:Id", "SchemeInformation", "in.xml")
	var complaints strings.Builder
	command.Dir = dir
	command.Stderr = &complaints
	signed, err := command.Output()
	if err != nil {
		t.Fatalf("xmlsec1: %v\n%s", err, &complaints)
	}
	return signed
}

func methodOf(signer *testpki.Identity) string {
	if _, isRSA := signer.Key.(*rsa.PrivateKey); isRSA {
		return More + "rsa-sha256"
	}
	return More + "ecdsa-sha256"
}

func algorithm(name, uri string) string { return "<ds:" + name + ` Algorithm="` + uri + `"/>` }

func (s Signature) template(signer *testpki.Identity) string {
	canonicalisation := cmp.Or(s.Canonicalisation, Exclusive)
	transform := algorithm("Transform", canonicalisation)
	reference := func(uri string, transforms ...string) string {
		return `<ds:Reference URI="` + uri + `">` + tag("ds:Transforms", transforms...) +
			algorithm("DigestMethod", cmp.Or(s.Digest, sha256URI)) + "<ds:DigestValue/></ds:Reference>"
	}
	return `<ds:Signature xmlns:ds="http://www.w3.org/2000/09/xmldsig#" Id="signature">` +
		tag("ds:SignedInfo",
			algorithm("CanonicalizationMethod", canonicalisation),
			algorithm("SignatureMethod", cmp.Or(s.Method, methodOf(signer))),
			reference(s.URI, algorithm("Transform", "http://www.w3.org/2000/09/xmldsig#enveloped-signature"), cmp.Or(s.Transforms, transform)),
			reference("#properties", transform)) +
		"<ds:SignatureValue/>" + tag("ds:KeyInfo", tag("ds:KeyName", "signer"), "<ds:X509Data/>") +
		tag("ds:Object", `<xades:QualifyingProperties xmlns:xades="http://uri.etsi.org/01903/v1.3.2#" Target="#signature">`,
			`<xades:SignedProperties Id="properties">`,
			tag("xades:SignedSignatureProperties", tag("xades:SigningTime", "2020-01-01T00:00:00Z")),
			"</xades:SignedProperties></xades:QualifyingProperties>") +
		"</ds:Signature>"
}
