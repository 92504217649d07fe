package keys

import (
	"bytes"
	"crypto"
	"crypto/subtle"
	"errors"

	"github.com/cloudflare/circl/sign"
	"github.com/cloudflare/circl/sign/mldsa/mldsa44"
	"github.com/cloudflare/circl/sign/mldsa/mldsa65"
	"github.com/cloudflare/circl/sign/mldsa/mldsa87"

	"github.com/pngdsig/pngdsig/internal/ber"
)

var errInconsistentKey = errors.New("it is damaged: the parts of its ML-DSA key do not belong together")

// An mlDSASet is a parameter set of FIPS 204, 4.
type mlDSASet struct {
	scheme        sign.Scheme
	rows, columns int // k and l
	eta           int64
}

var mlDSASets = map[string]mlDSASet{ // RFC 9881, 2
	"2.16.840.1.101.3.4.3.17": {scheme: mldsa44.Scheme(), rows: 4, columns: 4, eta: 2},
	"2.16.840.1.101.3.4.3.18": {scheme: mldsa65.Scheme(), rows: 6, columns: 5, eta: 4},
	"2.16.840.1.101.3.4.3.19": {scheme: mldsa87.Scheme(), rows: 8, columns: 7, eta: 2},
}

// parse tells the three forms of RFC 9881, 6 by their tags. The older forms that OpenSSL calls
// bare-seed and bare-priv have no tag, and are told by their lengths, which no other form has.
func (set mlDSASet) parse(der []byte) (crypto.Signer, error) {
	r := ber.NewReader(der)
	switch {
	case len(der) == set.scheme.SeedSize():
		return set.fromSeed(der)
	case len(der) == set.scheme.PrivateKeySize():
		return set.fromExpanded(der)
	case r.HasString(ber.Primitive(0)):
		return set.fromSeed(r.String(ber.Primitive(0), "seed"))
	case r.HasString(ber.OctetString):
		return set.fromExpanded(r.Octets("expandedKey"))
	}
	both := r.Enter(ber.Sequence, "both")
	key, err := set.fromSeed(both.Octets("seed"))
	if err != nil {
		return nil, err
	}
	derived, err := key.MarshalBinary()
	if err != nil || subtle.ConstantTimeCompare(derived, both.Octets("expandedKey")) != 1 { // RFC 9881, 8.2
		return nil, errInconsistentKey
	}
	return key, nil
}

func (set mlDSASet) fromSeed(seed []byte) (sign.PrivateKey, error) {
	if len(seed) != set.scheme.SeedSize() {
		return nil, errUnsupportedKey
	}
	_, key := set.scheme.DeriveKey(seed)
	return key, nil
}

// fromExpanded also takes the older form oqskeypair, in which the public key follows the private one.
func (set mlDSASet) fromExpanded(expanded []byte) (sign.PrivateKey, error) {
	var stated []byte
	if size := set.scheme.PrivateKeySize(); len(expanded) == size+set.scheme.PublicKeySize() {
		stated = expanded[size:]
		expanded = expanded[:size]
	}
	key, err := set.scheme.UnmarshalBinaryPrivateKey(expanded)
	if err != nil {
		return nil, err
	}
	public := publicValue(key)
	otherPublicKey := stated != nil && !bytes.Equal(stated, public)
	if otherPublicKey || !set.consistent(expanded, public) {
		return nil, errInconsistentKey
	}
	return key, nil
}
