package keys

import (
	"bytes"
	"crypto"
	"crypto/x509"
	"fmt"
	"slices"
	"time"

	"github.com/cloudflare/circl/sign"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/bundle"
	"github.com/pngdsig/pngdsig/pkix"
)

// A store is what a file holds, or what a URI finds on a token.
type store struct {
	keys         []crypto.Signer
	unusable     int // keys that are damaged, or of another kind
	certificates []*pkix.Certificate
	release      func() // nil for keys in memory
}

func (s *store) addCertificate(der []byte) error {
	c, err := pkix.ParseCertificate(der)
	if err == nil {
		s.certificates = append(s.certificates, c)
	}
	return err
}

// choose takes the key that the first of the named files has a certificate for, or else the one
// whose stored certificate is fittest.
func (s *store) choose(named [][]*pkix.Certificate, wanted preference) (*Identity, error) {
	if len(s.keys) == 0 && s.unusable == 0 {
		return nil, errNoKey
	}
	keys := s.keysByValue()
	all := slices.Concat(slices.Concat(named...), s.certificates)
	keyless := func(c *pkix.Certificate) bool { return keys[string(c.Key.Value)] == nil }
	first := slices.IndexFunc(named, func(file []*pkix.Certificate) bool {
		return len(slices.DeleteFunc(slices.Clone(file), keyless)) > 0
	})
	deciding := s.certificates
	if first >= 0 {
		deciding = named[first]
	}
	best := wanted.fittest(slices.DeleteFunc(slices.Clone(deciding), keyless))
	// Where the fittest certificate may be that of an unusable key, no other key must sign in its place.
	fittestLacksKey := first < 0 && slices.ContainsFunc(wanted.fittest(bundle.Leaves(deciding)), keyless)
	meantIsUnusable := s.unusable > 0 && fittestLacksKey
	switch {
	case len(keys) == 0, meantIsUnusable:
		return nil, errUnsupportedKey
	case len(all) == 0:
		return nil, ErrNoCertificate
	case len(best) == 0:
		return nil, fmt.Errorf("it does not match the certificate of %s", holders(bundle.Leaves(all), " or "))
	case len(best) > 1:
		return nil, &AmbiguousError{Certificates: best}
	}
	id := &Identity{Key: keys[string(best[0].Key.Value)], Certificate: current(best[0], all, wanted.now), release: s.release}
	id.Others = slices.DeleteFunc(all, func(c *pkix.Certificate) bool { return c == id.Certificate })
	return id, nil
}

// keysByValue indexes the keys by their subjectPublicKey.
func (s *store) keysByValue() map[string]crypto.Signer {
	keys := map[string]crypto.Signer{}
	for _, key := range s.keys {
		value := publicValue(key)
		if value != nil {
			keys[string(value)] = key
		}
	}
	return keys
}

// publicValue returns the key's subjectPublicKey, or nil if it is of an unknown kind.
func publicValue(key crypto.Signer) []byte {
	public := key.Public()
	if mlDSA, ok := public.(sign.PublicKey); ok {
		value, _ := mlDSA.MarshalBinary() // It never fails.
		return value
	}
	info, err := x509.MarshalPKIXPublicKey(public)
	if err != nil {
		return nil
	}
	return algo.ReadKey(ber.NewReader(info)).Value
}

// current returns c, or where that is not valid, its renewal: a bundle may hold both.
func current(c *pkix.Certificate, all []*pkix.Certificate, now time.Time) *pkix.Certificate {
	at := slices.IndexFunc(all, func(other *pkix.Certificate) bool {
		return bytes.Equal(other.Key.Value, c.Key.Value) && other.ValidAt(now)
	})
	if c.ValidAt(now) || at < 0 {
		return c
	}
	return all[at]
}

// A preference ranks certificates for a use.
type preference struct {
	now    time.Time
	forTLS bool
}

// fittest returns the certificates of the highest fitness, one for each key.
func (p preference) fittest(certificates []*pkix.Certificate) (best []*pkix.Certificate) {
	highest := 0
	for _, c := range certificates {
		highest = max(highest, p.fitness(c))
	}
	seen := map[string]bool{}
	for _, c := range certificates {
		if p.fitness(c) == highest && !seen[string(c.Key.Value)] {
			seen[string(c.Key.Value)] = true
			best = append(best, c)
		}
	}
	return best
}

// fitness puts usage before validity, so that a key for logging in never stands in for an expired
// key for signing, nor the other way round.
func (p preference) fitness(c *pkix.Certificate) int {
	commits := c.HasKeyUsage && c.KeyUsage&pkix.NonRepudiation != 0
	signs := c.KeyUsage&pkix.DigitalSignature != 0 // which TLS needs (RFC 8446, 4.4.2.2)
	madeForThisUse := commits
	if p.forTLS {
		madeForThisUse = signs && !commits
	}
	points := 0
	switch {
	case madeForThisUse:
		points = 4
	case signs:
		points = 2
	}
	if c.ValidAt(p.now) {
		points++
	}
	return points
}
