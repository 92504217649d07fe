package keys

import (
	"bytes"
	"crypto"
	"errors"
	"slices"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// mlDSAForms returns the three forms of RFC 9881, 6 and OpenSSL's three older ones, in PKCS#8.
func mlDSAForms(oid string, seed, expanded, public []byte) map[string][]byte {
	wrap := func(key []byte) []byte {
		return testpki.Seq(testpki.Int(0), testpki.Seq(testpki.OID(oid)), testpki.Octets(key))
	}
	return map[string][]byte{
		"seed":        wrap(testpki.Prim(0, seed)),
		"expandedKey": wrap(testpki.Octets(expanded)),
		"bare-seed":   wrap(seed),
		"bare-priv":   wrap(expanded),
		"oqskeypair":  wrap(testpki.Octets(slices.Concat(expanded, public))),
		"both":        wrap(testpki.Seq(testpki.Octets(seed), testpki.Octets(expanded))),
	}
}

func TestMLDSAForms(t *testing.T) {
	pki := testpki.New()
	seed := bytes.Repeat([]byte{7}, 32)
	for oid, set := range mlDSASets {
		key := testpki.PostQuantumKey(set.scheme.Name())
		public, private := set.scheme.DeriveKey(seed)
		key.PrivateKey = private
		holder := pki.CA.Signer(testpki.Cert{Key: key})
		certificates := []string{save(t, holder.ChainPEM())}
		for form, der := range mlDSAForms(oid, seed, must(private.MarshalBinary()), must(public.MarshalBinary())) {
			for wrapping, file := range map[string][]byte{
				"DER": der, "PEM": testpki.PEM("PRIVATE KEY", der), "encrypted": testpki.PEM("ENCRYPTED PRIVATE KEY", shrouded(der, 2)),
				"PKCS#12": withoutMAC(typed(oidShroudedKeyBag, shrouded(der, 2))),
			} {
				id, err := load(save(t, file), certificates, says(secret))
				if err != nil {
					t.Fatalf("%s, %s, %s: %v", set.scheme.Name(), form, wrapping, err)
				}
				value := must(id.Key.Sign(nil, seed, crypto.Hash(0)))
				if !bytes.Equal(id.Certificate.Raw, holder.DER) || !set.scheme.Verify(public, seed, value, nil) {
					t.Errorf("%s, %s, %s: it is another key", set.scheme.Name(), form, wrapping)
				}
			}
		}
	}
}

func TestDamagedMLDSAKeys(t *testing.T) {
	seed := bytes.Repeat([]byte{7}, 32)
	for oid, set := range mlDSASets {
		publicKey, private := set.scheme.DeriveKey(seed)
		public := must(publicKey.MarshalBinary())
		expanded := must(private.MarshalBinary())
		for part, at := range map[string]int{"rho": 0, "tr": 64, "s1": 128, "s2": len(expanded) - set.rows*416 - 1, "t0": len(expanded) - 416} {
			damaged := slices.Clone(expanded)
			damaged[at] ^= 1
			for _, form := range []string{"expandedKey", "both", "bare-priv", "oqskeypair"} {
				_, err := load(save(t, mlDSAForms(oid, seed, damaged, public)[form]), nil, neverAsked)
				if !errors.Is(err, errInconsistentKey) {
					t.Errorf("%s, %s with a wrong %s: %v", set.scheme.Name(), form, part, err)
				}
			}
		}
		otherPair := mlDSAForms(oid, seed, expanded, make([]byte, len(public)))["oqskeypair"]
		if _, err := load(save(t, otherPair), nil, neverAsked); !errors.Is(err, errInconsistentKey) {
			t.Errorf("%s with another public key: %v", set.scheme.Name(), err)
		}
		for form, der := range mlDSAForms(oid, seed[1:], expanded[1:], public) {
			_, err := load(save(t, der), nil, neverAsked)
			if !errors.Is(err, errUnsupportedKey) {
				t.Errorf("%s, %s cut short: %v", set.scheme.Name(), form, err)
			}
		}
	}
}
