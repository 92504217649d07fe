package algo

import (
	"crypto/dsa" //nolint:staticcheck // Old archives hold it.
	"crypto/sha256"
	"errors"
	"math/big"
	"slices"
	"sync"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

var errNoParameters = msg.Error(msg.KeyNoParameters)

// parseDSA follows RFC 3279, 2.3.2.
func (k *Key) parseDSA(parameters ber.Element) error {
	value := ber.NewReader(k.Value)
	k.dsa = &dsa.PublicKey{Y: value.Unsigned("DSA key")}
	if value.Err() != nil {
		return value.Err()
	}
	if parameters.Tag != ber.Sequence {
		return errNoParameters
	}
	r := ber.NewReader(parameters.Body)
	inner := dsa.Parameters{P: r.Unsigned("DSA p"), Q: r.Unsigned("DSA q"), G: r.Unsigned("DSA g")}
	if r.Err() != nil {
		return r.Err()
	}
	return k.setDSAParameters(inner)
}

func (k *Key) setDSAParameters(parameters dsa.Parameters) error {
	k.dsa = &dsa.PublicKey{Parameters: parameters, Y: k.dsa.Y}
	k.Bits = parameters.P.BitLen()
	inGroup := func(n *big.Int) bool { return n.BitLen() > 1 && n.Cmp(parameters.P) < 0 }
	switch q := parameters.Q.BitLen(); {
	case k.Bits > limits.KeyBits.Max:
		return &UnsupportedError{Text: msg.UnsupportedKeySize(string(DSA), limits.KeyBits.Wording())}
	case q != 160 && q != 224 && q != 256: // FIPS 186-4, 4.2
		return &UnsupportedError{Text: msg.UnsupportedSubgroup(q)}
	case !inGroup(parameters.G) || !inGroup(k.dsa.Y):
		return &UnsoundKeyError{Cause: msg.UnsoundOutsideGroup}
	}
	key := k.dsa
	k.checkGroup = sync.OnceValue(func() error { return checkDSAGroup(key) })
	return nil
}

// Inherits reports whether the key takes its parameters from its issuer's.
func Inherits(k *Key) bool { return errors.Is(k.unusable, errNoParameters) }

// WithIssuerParameters returns the key as it works below the issuer's key (RFC 5280, 6.1.4 e).
func WithIssuerParameters(k, issuer *Key) *Key {
	if !Inherits(k) || issuer.Family != DSA || issuer.unusable != nil {
		return k
	}
	whole := *k
	whole.ID = sha256.Sum256(slices.Concat(k.ID[:], issuer.ID[:]))
	whole.unusable = whole.setDSAParameters(issuer.dsa.Parameters)
	return &whole
}

// readDSSSignature reads the Dss-Sig-Value of DSA and ECDSA (RFC 3279, 2.2.2 and 2.2.3).
func readDSSSignature(signature []byte) (r, s *big.Int, ok bool) {
	outer := ber.NewReader(signature)
	pair := outer.Enter(ber.Sequence, "signature")
	r = pair.Unsigned("r")
	s = pair.Unsigned("s")
	pair.End("signature")
	outer.End("signature")
	return r, s, outer.Err() == nil
}

func verifyDSA(key *dsa.PublicKey, digest, signature []byte) error {
	r, s, ok := readDSSSignature(signature)
	// FIPS 186-4, 4.7: the leftmost bits of the hash.
	if !ok || !dsa.Verify(key, digest[:min(len(digest), key.Q.BitLen()/8)], r, s) {
		return errMismatch
	}
	return nil
}
