package algo

import (
	"crypto/ed25519"
	"errors"

	"github.com/cloudflare/circl/sign/ed448"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Method is a way of signing.
type Method string

// The implemented methods.
const (
	RSA        Method = "rsa"
	RSAPSS     Method = "rsa-pss"
	DSA        Method = "dsa"
	ECDSA      Method = "ecdsa"
	PlainECDSA Method = "plain-ecdsa" // r and s side by side (BSI TR-03111, 5.2.1)
	Ed25519    Method = "ed25519"
	Ed448      Method = "ed448"
)

// A Scheme is a signature algorithm with its parameters. Schemes can be compared with ==.
type Scheme struct {
	Method Method // the dotted identifier, where it is not implemented
	Digest Digest // empty for a scheme that hashes by itself, such as EdDSA

	mask Digest // of MGF1
	salt int
}

const (
	pkcs1   = "1.2.840.113549.1.1."
	x962    = "1.2.840.10045."
	nistSig = "2.16.840.1.101.3.4.3."
	plain   = "0.4.0.127.0.7.1.1.4.1."

	oidRSA     = pkcs1 + "1"
	oidMGF1    = pkcs1 + "8"
	oidPSS     = pkcs1 + "10"
	oidDSA     = "1.2.840.10040.4.1"
	oidECKey   = x962 + "2.1"
	oidEd25519 = "1.3.101.112"
	oidEd448   = "1.3.101.113"
)

var schemes = func() map[string]Scheme {
	table := map[string]Scheme{}
	// A key's own identifier, with no digest, is how CMS signers often name the scheme.
	for method, oids := range map[Method]map[string]Digest{
		RSA: {
			oidRSA: "", pkcs1 + "4": MD5, pkcs1 + "5": SHA1, "1.3.14.3.2.29": SHA1, "1.3.36.3.3.1.2": RIPEMD160,
			pkcs1 + "14": SHA224, pkcs1 + "11": SHA256, pkcs1 + "12": SHA384, pkcs1 + "13": SHA512,
			pkcs1 + "15": SHA512_224, pkcs1 + "16": SHA512_256,
			nistSig + "13": SHA3_224, nistSig + "14": SHA3_256, nistSig + "15": SHA3_384, nistSig + "16": SHA3_512,
		},
		DSA: {
			oidDSA: "", "1.2.840.10040.4.3": SHA1, "1.3.14.3.2.27": SHA1,
			nistSig + "1": SHA224, nistSig + "2": SHA256, nistSig + "3": SHA384, nistSig + "4": SHA512,
			nistSig + "5": SHA3_224, nistSig + "6": SHA3_256, nistSig + "7": SHA3_384, nistSig + "8": SHA3_512,
		},
		ECDSA: {
			oidECKey: "", x962 + "4.1": SHA1,
			x962 + "4.3.1": SHA224, x962 + "4.3.2": SHA256, x962 + "4.3.3": SHA384, x962 + "4.3.4": SHA512,
			nistSig + "9": SHA3_224, nistSig + "10": SHA3_256, nistSig + "11": SHA3_384, nistSig + "12": SHA3_512,
		},
		PlainECDSA: {
			plain + "1": SHA1, plain + "6": RIPEMD160,
			plain + "2": SHA224, plain + "3": SHA256, plain + "4": SHA384, plain + "5": SHA512,
			plain + "8": SHA3_224, plain + "9": SHA3_256, plain + "10": SHA3_384, plain + "11": SHA3_512,
		},
		Ed25519: {oidEd25519: ""},
		Ed448:   {oidEd448: ""},
	} {
		for oid, digest := range oids {
			table[oid] = Scheme{Method: method, Digest: digest}
		}
	}
	for _, set := range parameterSets {
		table[set.oid()] = Scheme{Method: set.method, Digest: set.prehash}
	}
	return table
}()

// An UnsupportedError names an algorithm that is not implemented.
type UnsupportedError struct{ Text msg.Text }

func (e *UnsupportedError) Error() string { return e.Wording().String() }

// Wording is the error as a text of the catalogue.
func (e *UnsupportedError) Wording() msg.Text { return e.Text }

// IsUnsupported reports whether err is about an algorithm that is not implemented.
func IsUnsupported(err error) bool {
	_, unsupported := errors.AsType[*UnsupportedError](err)
	return unsupported
}

// Unsupported returns the error for a digest that is not implemented, else nil.
func (d Digest) Unsupported() error {
	if d.Available() {
		return nil
	}
	return &UnsupportedError{Text: msg.UnsupportedDigest(string(d))}
}

var errMismatch = msg.Error(msg.KeyMismatch)

// IsMismatch reports whether err says that a signature is not over the message, as against ill-suited to its key.
func IsMismatch(err error) bool { return errors.Is(err, errMismatch) }

// ForbidsDigest reports whether the scheme's profile for CMS rules out the digest of the content (RFC 8419, 3).
func ForbidsDigest(s Scheme, d Digest) bool {
	switch s.Method {
	case Ed25519:
		return d != SHA512
	case Ed448:
		return d != SHAKE256
	}
	return false
}

// HasStrayParameters reports whether a known digest or scheme has parameters that it does not take.
func (id Identifier) HasStrayParameters() bool {
	scheme, isScheme := schemes[id.OID]
	_, isDigest := digestsByOID[id.OID]
	switch {
	case id.Parameters.Raw == nil, id.OID == oidECKey, id.OID == oidDSA: // A key's identifier may come with the key's parameters.
		return false
	case scheme.Pure():
		return true
	}
	return (isScheme || isDigest) && id.Parameters.Tag != ber.Null
}

// Scheme returns the scheme that id names. Where id names no hash, it uses fallback.
func (id Identifier) Scheme(fallback Digest) Scheme {
	if id.OID == oidPSS {
		if scheme, ok := parsePSS(id.Parameters); ok {
			return scheme
		}
	}
	scheme, known := schemes[id.OID]
	if !known {
		return Scheme{Method: Method(id.OID)}
	}
	if scheme.Digest == "" && !scheme.Pure() {
		scheme.Digest = fallback
	}
	return scheme
}

// PSS returns RSASSA-PSS with MGF1 over mask, and a salt of so many bytes.
func PSS(digest, mask Digest, salt int) Scheme {
	return Scheme{Method: RSAPSS, Digest: digest, mask: mask, salt: salt}
}

// parsePSS reads RSASSA-PSS-params (RFC 4055, 3.1).
func parsePSS(parameters ber.Element) (Scheme, bool) {
	scheme := PSS(SHA1, SHA1, 20)
	r := ber.NewReader(parameters.Raw).Enter(ber.Sequence, "parameters")
	if r.Has(ber.Context(0)) {
		scheme.Digest = ReadIdentifier(r.Enter(ber.Context(0), "hash"), "hash").Digest()
	}
	if r.Has(ber.Context(1)) {
		mask := ReadIdentifier(r.Enter(ber.Context(1), "mask"), "mask")
		if mask.OID != oidMGF1 {
			return Scheme{}, false
		}
		scheme.mask = ReadIdentifier(r.Open(mask.Parameters.Raw), "mask hash").Digest()
	}
	if r.Has(ber.Context(2)) {
		scheme.salt = r.Enter(ber.Context(2), "salt").Count(ber.Integer, "salt")
	}
	if r.Has(ber.Context(3)) && r.Enter(ber.Context(3), "trailer").Count(ber.Integer, "trailer") != 1 {
		return Scheme{}, false
	}
	r.End("parameters")
	return scheme, r.Err() == nil
}

// Pure reports whether the scheme signs the message itself, not a digest of it.
func (s Scheme) Pure() bool {
	return s.Method == Ed25519 || s.Method == Ed448 || IsPostQuantum(s.Method)
}

func (s Scheme) String() string {
	if s.Digest == "" {
		return string(s.Method)
	}
	return string(s.Method) + "-" + string(s.Digest)
}

// Unsupported returns the error for a scheme that is not implemented, else nil.
func (s Scheme) Unsupported() error {
	switch {
	case s.Pure():
		return nil
	case s.Digest == "":
		return &UnsupportedError{Text: msg.UnsupportedSignature(string(s.Method))}
	case s.Method == RSAPSS && !s.mask.Available():
		return s.mask.Unsupported()
	}
	return s.Digest.Unsupported()
}

// Verify checks a signature over message.
func (s Scheme) Verify(key *Key, message, signature []byte) error {
	if err := s.Unsupported(); err != nil {
		return err
	}
	if !s.Pure() {
		return s.VerifyDigest(key, s.Digest.Sum(message), signature)
	}
	if err := key.fits(s); err != nil {
		return err
	}
	var verifies bool
	switch s.Method {
	case Ed25519:
		verifies = ed25519.Verify(key.edwards, message, signature)
	case Ed448:
		verifies = ed448.Verify(key.edwards, message, signature, "")
	default: // Any other pure scheme is post-quantum, and the key fits it.
		verifies = key.postQuantum.verify(key.Value, message, signature)
	}
	if !verifies {
		return errMismatch
	}
	return nil
}

// VerifyDigest checks a signature over a message whose hash under s.Digest is given.
func (s Scheme) VerifyDigest(key *Key, digest, signature []byte) error {
	if err := s.Unsupported(); err != nil {
		return err
	}
	if err := key.fits(s); err != nil {
		return err
	}
	switch s.Method {
	case RSA:
		return key.rsa.verifyPKCS1(s.Digest, digest, signature)
	case RSAPSS:
		return key.rsa.verifyPSS(s, digest, signature)
	case DSA:
		return verifyDSA(key.dsa, digest, signature)
	case ECDSA:
		return verifyECDSA(key.ecdsa, digest, signature)
	case PlainECDSA:
		return verifyPlainECDSA(key.ecdsa, digest, signature)
	}
	return msg.Error(msg.KeySignsNoDigest(s.String()))
}
