package cms

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/rsa"
	"crypto/x509"
	"encoding/asn1"
	"fmt"
	"io"
	"time"

	"github.com/digitorus/pkcs7"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/pkix"
)

var oidPSS = asn1.ObjectIdentifier{1, 2, 840, 113549, 1, 1, 10}

const oidMGF1 = "1.2.840.113549.1.1.8"

// Claims are further attributes of a signer. Any may be empty.
type Claims struct{ Comment, UnsignedComment, CommitmentID string }

// A Signer is a key with the way in which it signs.
type Signer struct {
	key         crypto.Signer
	Certificate *pkix.Certificate
	Digest      pkix.Digest
	PSS         bool
}

// NewSigner uses the wanted digest, or if that is empty one as strong as the key.
func NewSigner(key crypto.Signer, certificate *pkix.Certificate, wanted pkix.Digest, pss bool) (Signer, error) {
	s := Signer{key: key, Certificate: certificate, Digest: algo.SHA256}
	switch public := key.Public().(type) {
	case *rsa.PublicKey:
		// RFC 4055, 1.2: a key under the PSS identifier signs in no other way.
		published := keyAlgorithm(certificate)
		s.PSS = pss || published.OID == oidPSS.String()
		only := published.Scheme("").Digest
		if only == algo.SHA384 || only == algo.SHA512 { // RFC 4055, 3.3
			s.Digest = only
		}
	case *ecdsa.PublicKey: // RFC 5753, 8
		bits := public.Params().BitSize
		if bits > 384 {
			s.Digest = algo.SHA512
		} else if bits > 256 {
			s.Digest = algo.SHA384
		}
	case ed25519.PublicKey:
		s.Digest = algo.SHA512
		if wanted != "" && wanted != s.Digest { // RFC 8419, 3.1
			return s, fmt.Errorf("the Ed25519 key of %s signs with sha512 only, not %s", certificate, wanted)
		}
	}
	if s.isMLDSA() { // RFC 9882, 3.3
		s.Digest = algo.SHA512
		if algo.IsStrongerThanDigest(certificate.Key.Family, wanted) {
			return s, fmt.Errorf("%s is weaker than the %s key of %s; sha512 suits it", wanted, certificate.Key, certificate)
		}
	}
	if wanted != "" {
		s.Digest = wanted
	}
	return s, nil
}

func keyAlgorithm(c *pkix.Certificate) algo.Identifier {
	return algo.ReadIdentifier(ber.NewReader(c.Key.Raw).Enter(ber.Sequence, "key"), "algorithm")
}

// A Content is what a signer signs. A signature value has neither type (RFC 5652, 11.4; ETSI EN 319 122-1, 5.2.4.2).
type Content struct {
	*cades.Content
	ContentType []byte
	MediaType   string
}

// signedAttributes are those of ETSI EN 319 122-1, 6.3.
func (s Signer) signedAttributes(content Content, sum []byte, claims Claims, now time.Time) ([][]byte, error) {
	signingTime, err := asn1.Marshal(now.UTC()) // UTCTime up to 2049, as RFC 5652, 11.3 asks.
	if err != nil {
		return nil, err
	}
	var hashAlgorithm []byte // DER leaves out the default (RFC 5035, 4).
	if s.Digest != algo.SHA256 {
		hashAlgorithm = identifierOf(s.Digest)
	}
	certificateID := ber.Encode(ber.Sequence, hashAlgorithm, ber.Encode(ber.OctetString, s.Digest.Sum(s.Certificate.Raw)))
	attributes := [][]byte{
		attribute(oid.MessageDigest, ber.Encode(ber.OctetString, sum)),
		attribute(oid.SigningTime, signingTime),
		attribute(oid.SigningCertificateV2, ber.Encode(ber.Sequence, ber.Encode(ber.Sequence, certificateID))),
	}
	if content.ContentType != nil {
		attributes = append(attributes, attribute(oid.ContentType, content.ContentType),
			attribute(oid.MIMEType, ber.Encode(ber.UTF8String, []byte(content.MediaType))))
	}
	if s.isMLDSA() {
		attributes = append(attributes, s.mlDSAProtection())
	}
	if claims.CommitmentID != "" {
		attributes = append(attributes, attribute(oid.CommitmentType, ber.Encode(ber.Sequence, ber.EncodeOID(claims.CommitmentID))))
	}
	if claims.Comment != "" {
		attributes = append(attributes, attribute(oid.SignedComment, ber.Encode(ber.PrintableString, []byte(claims.Comment))))
	}
	return attributes, nil
}

// Sign makes a SignerInfo over content.
func (s Signer) Sign(content Content, claims Claims, now time.Time) (*SignerInfo, error) {
	sum, err := content.Sum(s.Digest)
	if err != nil {
		return nil, err
	}
	attributes, err := s.signedAttributes(content, sum, claims, now)
	if err != nil {
		return nil, err
	}
	info, err := s.signAttributes(ber.EncodeSorted(ber.Set, attributes...))
	if err != nil {
		return nil, fmt.Errorf("the key of %s did not sign: %w", s.Certificate, err)
	}
	if claims.UnsignedComment != "" {
		info.Add(oid.UnsignedComment, ber.Encode(ber.PrintableString, []byte(claims.UnsignedComment)))
	}
	return info, nil
}

// signAttributes has package pkcs7 sign the set as if it were content, and then puts it in its
// place. That package's own way would hold the whole image in memory, and has no PSS.
func (s Signer) signAttributes(set []byte) (*SignerInfo, error) {
	if s.isMLDSA() {
		return s.signWithMLDSA(set)
	}
	builder, err := pkcs7.NewSignedData(set)
	if err != nil {
		return nil, err
	}
	var digestID asn1.ObjectIdentifier
	if _, err := asn1.Unmarshal(ber.EncodeOID(s.Digest.OID()), &digestID); err != nil {
		return nil, err
	}
	builder.SetDigestAlgorithm(digestID)
	key := s.key
	if s.PSS {
		builder.SetEncryptionAlgorithm(oidPSS)
		key = pssKey{Signer: key}
	}
	// crypto/x509 refuses some real certificates, and these fields are all that is read.
	c := s.Certificate
	if err := builder.SignWithoutAttr(&x509.Certificate{Raw: c.Raw, RawIssuer: c.Issuer.Raw, SerialNumber: c.SerialNumber}, key, pkcs7.SignerInfoConfig{}); err != nil {
		return nil, err
	}
	info := &builder.GetSignedData().SignerInfos[0]
	if s.PSS {
		info.DigestEncryptionAlgorithm.Parameters.FullBytes = pssParameters(s.Digest)
	} else if c.Key.Family == algo.RSA {
		info.DigestEncryptionAlgorithm.Parameters = asn1.NullRawValue // RFC 5754, 3.2
	}
	if _, err := asn1.UnmarshalWithParams(set, &info.AuthenticatedAttributes, "set"); err != nil {
		return nil, err
	}
	der, err := asn1.Marshal(*info)
	if err != nil {
		return nil, err
	}
	return readSignerInfo(ber.NewReader(der)), nil
}

// A pssKey signs with RSASSA-PSS, and a salt as long as the hash.
type pssKey struct{ crypto.Signer }

func (k pssKey) Sign(random io.Reader, sum []byte, options crypto.SignerOpts) ([]byte, error) {
	return k.Signer.Sign(random, sum, &rsa.PSSOptions{Hash: options.HashFunc(), SaltLength: rsa.PSSSaltLengthEqualsHash})
}

// pssParameters follows RFC 4055, 2.1 and 3.1.
func pssParameters(digest pkix.Digest) []byte {
	hash := ber.Encode(ber.Sequence, ber.EncodeOID(digest.OID()), ber.Encode(ber.Null))
	return ber.Encode(ber.Sequence,
		ber.Encode(ber.Context(0), hash),
		ber.Encode(ber.Context(1), ber.Encode(ber.Sequence, ber.EncodeOID(oidMGF1), hash)),
		ber.Encode(ber.Context(2), ber.Encode(ber.Integer, []byte{byte(digest.New().Size())})))
}
