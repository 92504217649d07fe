package cms

import (
	"crypto"
	"crypto/rand"
	"encoding/asn1"

	"github.com/cloudflare/circl/sign/mldsa/mldsa44"
	"github.com/cloudflare/circl/sign/mldsa/mldsa65"
	"github.com/cloudflare/circl/sign/mldsa/mldsa87"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/oid"
)

func (s Signer) isMLDSA() bool { return algo.Group(s.Certificate.Key.Family) == algo.MLDSA }

// mlDSAIdentifier is the key's own, with no parameters (RFC 9882, 2).
func (s Signer) mlDSAIdentifier(tag ber.Tag) []byte {
	return ber.Encode(tag, ber.EncodeOID(keyAlgorithm(s.Certificate).OID))
}

// mlDSAProtection signs the choice of algorithms (RFC 6211, 2), as RFC 9882, 4 advises.
func (s Signer) mlDSAProtection() []byte {
	return attribute(oid.AlgorithmProtection, ber.Encode(ber.Sequence, identifierOf(s.Digest), s.mlDSAIdentifier(ber.Context(1))))
}

// signWithMLDSA follows RFC 9882, 3.2 and 3.3, which package pkcs7 does not know.
func (s Signer) signWithMLDSA(set []byte) (*SignerInfo, error) {
	value, err := signHedged(s.key, set)
	if err != nil {
		return nil, err
	}
	serial, err := asn1.Marshal(s.Certificate.SerialNumber)
	if err != nil {
		return nil, err
	}
	der := ber.Encode(ber.Sequence,
		ber.Encode(ber.Integer, []byte{1}),
		ber.Encode(ber.Sequence, s.Certificate.Issuer.Raw, serial),
		identifierOf(s.Digest),
		ber.Encode(ber.Context(0), ber.Children(set)...),
		s.mlDSAIdentifier(ber.Sequence),
		ber.Encode(ber.OctetString, value))
	return readSignerInfo(ber.NewReader(der)), nil
}

// signHedged signs with an empty context. It mixes in fresh randomness (FIPS 204, 3.4), which the Sign
// method of CIRCL's keys leaves out.
func signHedged(key crypto.Signer, message []byte) ([]byte, error) {
	switch key := key.(type) {
	case *mldsa44.PrivateKey:
		value := make([]byte, mldsa44.SignatureSize)
		return value, mldsa44.SignTo(key, message, nil, true, value)
	case *mldsa65.PrivateKey:
		value := make([]byte, mldsa65.SignatureSize)
		return value, mldsa65.SignTo(key, message, nil, true, value)
	case *mldsa87.PrivateKey:
		value := make([]byte, mldsa87.SignatureSize)
		return value, mldsa87.SignTo(key, message, nil, true, value)
	}
	return key.Sign(rand.Reader, message, crypto.Hash(0))
}
