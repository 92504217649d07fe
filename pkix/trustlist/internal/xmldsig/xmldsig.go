// Package xmldsig verifies the enveloped XML signature of a trusted list (XMLDSig 1.1, as ETSI
// TS 119 612, annex B narrows it). It fetches nothing, and reads no DTD or entity.
package xmldsig

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/armor/safexml"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// A Node is an element of a document that is not yet verified.
type Node = safexml.Node

// Parse returns the root of a document within the limits on trusted lists, and checks no signature.
func Parse(data []byte) (Node, error) {
	return safexml.Parse(data, safexml.Bounds{Bytes: limits.ListBytes, Markup: limits.ListMarkup, Weight: limits.ListWeight})
}

// An UnnamedSignerError means that the signature value was made by a key that was not allowed.
type UnnamedSignerError struct {
	Signer *pkix.Certificate // as the document itself gives it
}

func (e *UnnamedSignerError) Error() string { return e.Wording().String() }

// Wording names the signer, for a report.
func (e *UnnamedSignerError) Wording() msg.Text {
	return msg.XMLDSigSignerUnnamed(e.Signer.Subject.Short(), fmt.Sprintf("%x", e.Signer.SHA256))
}

// A Document is what a signature covers.
type Document struct {
	// Root is read afresh from the very bytes that were hashed, so it holds nothing unsigned: no
	// signature, no comment, no stray namespace.
	Root      *Element
	Canonical []byte // those bytes
	Signer    *pkix.Certificate
}

// Verify checks that the key of one of the signers signed the whole document.
//
// Most of the work is to find the canonical form. One from an earlier call may be given, and is
// used only if it has the digest that is signed. So nothing unsigned comes in that way.
func Verify(data, canonical []byte, signers []*pkix.Certificate) (Document, error) {
	if len(canonical) > 0 {
		document, err := verify(withoutContent(data), canonical, signers)
		if err == nil || errors.As(err, new(*UnnamedSignerError)) {
			return document, err
		}
	}
	return verify(data, nil, signers)
}

func verify(data, canonical []byte, signers []*pkix.Certificate) (Document, error) {
	root, err := Parse(data)
	if err != nil {
		return Document{}, err
	}
	s, err := findSignature(root)
	if err != nil {
		return Document{}, err
	}
	s.canonical = canonical
	// The value comes first, so that no stranger's references are followed.
	signer, err := s.checkValue(signers)
	if err != nil {
		return Document{}, err
	}
	canonical, err = s.checkReferences()
	if err != nil {
		return Document{}, err
	}
	signed, err := readSigned(string(canonical))
	return Document{Root: signed, Canonical: canonical, Signer: signer}, err
}

// withoutContent cuts out what lies between the root's start tag and the signature. It guesses
// where that begins, since a wrong guess only gives a document that does not verify.
func withoutContent(data []byte) []byte {
	text := armor.Text(data)
	decoder := xml.NewDecoder(bytes.NewReader(text))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	for inRoot := false; !inRoot; {
		token, err := decoder.RawToken()
		if err != nil {
			return nil
		}
		_, inRoot = token.(xml.StartElement)
	}
	start := text[:decoder.InputOffset()]
	rest := text[len(start):]
	signedInfo := bytes.LastIndexByte(rest[:max(bytes.Index(rest, []byte("SignedInfo")), 0)], '<')
	signature := bytes.LastIndexByte(rest[:max(signedInfo, 0)], '<')
	return slices.Concat(start, rest[max(signature, 0):])
}

type signature struct {
	root, node, signedInfo Node
	canonical              []byte // if set, it is hashed in place of the root's canonical form
}

func findSignature(root Node) (signature, error) {
	count := 0
	root.Walk(func(n Node) {
		if n.Is(nsSignature, "Signature") {
			count++
		}
	})
	s := signature{root: root, node: root.One(nsSignature, "Signature")}
	s.signedInfo = s.node.One(nsSignature, "SignedInfo")
	switch {
	case count == 0:
		return s, msg.Error(msg.XMLDSigAbsent)
	case count > 1:
		return s, msg.Error(msg.XMLDSigSeveral(count))
	case !s.node.Exists():
		return s, msg.Error(msg.XMLDSigMisplaced)
	case !s.signedInfo.Exists():
		return s, msg.Error(msg.XMLDSigSignedInfoCount)
	}
	nodes := 0
	s.node.Walk(func(n Node) { nodes += len(n.Element.Child) + len(n.Element.Attr) })
	return s, limits.ListSignatureNodes.Check(nodes)
}

// checkValue returns the signer whose key made the signature value (XMLDSig 1.1, 3.2.2).
func (s signature) checkValue(signers []*pkix.Certificate) (*pkix.Certificate, error) {
	madeBy, err := s.valueCheck()
	if err != nil {
		return nil, err
	}
	enclosed := s.node.All(nsSignature, "KeyInfo", "X509Data", "X509Certificate")
	if err := limits.ListCertificates.Check(len(enclosed)); err != nil {
		return nil, err
	}
	claimed := Certificates(enclosed)
	// Of several certificates for one key, the one that the signature names is reported.
	candidates := slices.DeleteFunc(slices.Clone(signers), func(c *pkix.Certificate) bool {
		return !slices.ContainsFunc(claimed, func(other *pkix.Certificate) bool { return other.SHA256 == c.SHA256 })
	})
	candidates = append(candidates, signers...)
	i := slices.IndexFunc(candidates, madeBy)
	if i >= 0 {
		const minRSABits = 1024
		if key := candidates[i].Key; key.Family == algo.RSA && key.Bits < minRSABits {
			return nil, msg.Error(msg.XMLDSigWeakKey(key.String()))
		}
		return candidates[i], nil
	}
	i = slices.IndexFunc(claimed, madeBy)
	if i >= 0 {
		return nil, &UnnamedSignerError{Signer: claimed[i]}
	}
	return nil, msg.Error(msg.XMLDSigMismatch)
}

// valueCheck returns a test of whether a certificate's key made the signature value.
func (s signature) valueCheck() (func(*pkix.Certificate) bool, error) {
	scheme, err := readScheme(s.signedInfo.One(nsSignature, "SignatureMethod"))
	if err != nil {
		return nil, err
	}
	method, err := readCanonicalisation(s.signedInfo.One(nsSignature, "CanonicalizationMethod"))
	if err != nil {
		return nil, err
	}
	canonical, err := method.apply(s.signedInfo, Node{})
	if err != nil {
		return nil, err
	}
	digest := scheme.Digest.Sum(canonical)
	value := s.node.One(nsSignature, "SignatureValue").Base64()
	return func(c *pkix.Certificate) bool { return scheme.VerifyDigest(c.Key, digest, value) == nil }, nil
}

// Certificates reads a base64 certificate from each element, and leaves out any that is malformed.
func Certificates[E interface{ Base64() []byte }](elements []E) []*pkix.Certificate {
	var certificates []*pkix.Certificate
	for _, element := range elements {
		certificate, err := pkix.ParseCertificate(element.Base64())
		if err == nil {
			certificates = append(certificates, certificate)
		}
	}
	return certificates
}
