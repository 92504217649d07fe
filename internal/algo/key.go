package algo

import (
	"crypto/dsa" //nolint:staticcheck // Old archives hold it.
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/sha256"
	"strconv"

	"github.com/cloudflare/circl/sign/ed448"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Key is a public key. One that cannot be used still has an identity, and fails every check with the cause.
type Key struct {
	Family Method   // RSA, DSA, ECDSA, Ed25519, Ed448 or a post-quantum parameter set; empty for any other
	Bits   int      // of the modulus or the curve's order
	Raw    []byte   // the SubjectPublicKeyInfo
	Value  []byte   // its subjectPublicKey, which OCSP and key identifiers hash
	ID     [32]byte // stands for the key and any parameters that it inherited
	Quirk  string   // a tolerated flaw in its encoding

	quirk    msg.Text
	unusable error
	// checkGroup is the costly part of validating the key. It runs once, and may be nil.
	checkGroup func() error
	rsa        *rsaKey
	dsa        *dsa.PublicKey
	ecdsa      *ecdsa.PublicKey
	edwards    []byte

	postQuantum *parameterSet
}

// Quirk returns the key's Quirk, for a report.
func Quirk(k *Key) msg.Text { return k.quirk }

// ReadKey reads a SubjectPublicKeyInfo (RFC 5280, 4.1.2.7).
func ReadKey(r *ber.Reader) *Key {
	const field = "subjectPublicKeyInfo"
	info := r.Next(ber.Sequence, field)
	fields := r.Open(info.Body)
	id := ReadIdentifier(fields, field)
	key := &Key{Raw: info.Raw, Value: fields.BitStringBytes(field), ID: sha256.Sum256(info.Raw)}
	fields.End(field)
	switch id.OID {
	case oidRSA, oidPSS:
		key.Family = RSA
		key.unusable = key.parseRSA(id)
	case oidDSA:
		key.Family = DSA
		key.unusable = key.parseDSA(id.Parameters)
	case oidECKey:
		key.Family = ECDSA
		key.unusable = key.parseECDSA(id.Parameters)
	case oidEd25519:
		key.Family = Ed25519
		key.unusable = key.parseEdwards(Ed25519, ed25519.PublicKeySize)
	case oidEd448:
		key.Family = Ed448
		key.unusable = key.parseEdwards(Ed448, ed448.PublicKeySize)
	default:
		key.unusable = key.parsePostQuantum(id)
	}
	// Any other cause is a fault in the key's encoding.
	hasKnownCause := IsUnsupported(key.unusable) || IsUnsoundKey(key.unusable) || Inherits(key)
	if key.unusable != nil && !hasKnownCause {
		key.unusable = &UnsoundKeyError{Cause: msg.Of(key.unusable)}
	}
	return key
}

func (k *Key) parseEdwards(method Method, size int) error {
	if len(k.Value) != size {
		return msg.Error(msg.UnsoundEdwardsLength)
	}
	k.edwards = k.Value
	k.Bits = 8 * size
	if hasSmallOrder(method, k.Value) {
		return &UnsoundKeyError{Cause: msg.UnsoundSmallOrder}
	}
	return nil
}

func (k *Key) String() string {
	if k.edwards != nil || k.postQuantum != nil {
		return string(k.Family)
	}
	return string(k.Family) + "-" + strconv.Itoa(k.Bits)
}

// fits says why the key cannot check a signature of the scheme, if it cannot.
func (k *Key) fits(s Scheme) error {
	family := s.Method
	switch family {
	case RSAPSS:
		family = RSA
	case PlainECDSA:
		family = ECDSA
	}
	switch {
	case k.unusable != nil:
		return k.unusable
	case Unsound(k) != nil:
		return Unsound(k)
	case k.Family != family:
		return msg.Error(msg.KeyOtherFamily(string(k.Family), string(s.Method)))
	case family == RSA:
		return k.rsa.allows(s)
	}
	return nil
}

// Cost is the work of one check with the key, in units of about one RSA-4096 check.
func Cost(k *Key) int {
	switch {
	case k.unusable != nil:
		return 1
	case k.postQuantum != nil:
		return k.postQuantum.cost
	case k.rsa != nil:
		size := (k.Bits + 4095) / 4096
		return size * size * ((k.rsa.exponent.BitLen() + 31) / 32)
	case k.dsa != nil:
		size := (k.Bits + 1023) / 1024
		return 2 * size * size // with the check of its group
	case k.ecdsa != nil && usesGenericArithmetic(k.ecdsa.Curve):
		return k.Bits * k.Bits / 8192
	case k.Bits > 256:
		return 5
	}
	return 1
}
