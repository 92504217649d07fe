package algo

import (
	"crypto/dsa" //nolint:staticcheck // Old archives hold it.
	"errors"
	"math/big"
	"slices"
	"sync"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// An UnsoundKeyError says why a key proves nothing: it is malformed, one value fits many messages
// under it, or anyone can sign with it.
type UnsoundKeyError struct{ Cause msg.Text }

func (e *UnsoundKeyError) Error() string { return e.Wording().String() }

// Wording is the error as a text of the catalogue.
func (e *UnsoundKeyError) Wording() msg.Text { return msg.KeyUnsound(e.Cause) }

// IsUnsoundKey reports whether err is about such a key.
func IsUnsoundKey(err error) bool {
	_, unsound := errors.AsType[*UnsoundKeyError](err)
	return unsound
}

// Unsound returns the UnsoundKeyError of a key that has one, else nil. The first call for an RSA or DSA
// key costs as much as a signature check.
func Unsound(k *Key) error {
	switch {
	case IsUnsoundKey(k.unusable):
		return k.unusable
	case k.unusable == nil && k.checkGroup != nil:
		return k.checkGroup()
	}
	return nil
}

var (
	one = big.NewInt(1)

	field25519 = new(big.Int).Sub(new(big.Int).Lsh(one, 255), big.NewInt(19))
	field448   = new(big.Int).Sub(new(big.Int).Lsh(one, 448), new(big.Int).SetBit(one, 224, 1))
)

// hasSmallOrder reports whether an Edwards point has a small order. It looks only at y, reduced modulo the
// field, so that an encoding which is not canonical is caught too (RFC 8032, 5.1.3 and 5.2.3).
func hasSmallOrder(method Method, point []byte) bool {
	encoded := slices.Clone(point)
	slices.Reverse(encoded)
	field := field25519
	if method == Ed448 {
		field = field448
		encoded[0] = 0
	}
	encoded[0] &= 0x7f // the sign of x
	square := new(big.Int).SetBytes(encoded)
	square.Mul(square, square).Mod(square, field)
	if square.Cmp(one) <= 0 { // The orders 1, 2 and 4 have y = 1, -1 and 0.
		return true
	}
	// A point of order 8 doubles to y = 0, so d·y⁴ + 2y² = 1, where d = -121665/121666.
	left := new(big.Int).Mul(square, square)
	left.Mul(left, big.NewInt(121665))
	right := new(big.Int).Lsh(square, 1)
	right.Sub(right, one).Mul(right, big.NewInt(121666))
	return method == Ed25519 && left.Sub(left, right).Mod(left, field).Sign() == 0
}

// checkDSAGroup demands that g and y have the prime order q (NIST SP 800-89, 4.1 and 5.3.1).
func checkDSAGroup(key *dsa.PublicKey) error {
	hasOrderQ := func(n *big.Int) bool { return new(big.Int).Exp(n, key.Q, key.P).Cmp(one) == 0 }
	product := new(big.Int).Mul(key.G, key.Y)
	switch {
	case new(big.Int).Mod(key.P, key.Q).Cmp(one) != 0 || !key.Q.ProbablyPrime(0):
		return &UnsoundKeyError{Cause: msg.UnsoundSubgroupOrder}
	case !hasOrderQ(key.G) || !hasOrderQ(key.Y):
		return &UnsoundKeyError{Cause: msg.UnsoundElementOrder}
	case key.G.Cmp(key.Y) == 0 || product.Mod(product, key.P).Cmp(one) == 0:
		return errTrivialSecret
	}
	return nil
}

var errTrivialSecret = &UnsoundKeyError{Cause: msg.UnsoundTrivialSecret}

// smallPrimes is the product of the primes below 752 (NIST SP 800-89, 5.3.3).
var smallPrimes = sync.OnceValue(func() *big.Int {
	product := big.NewInt(1)
	for n := int64(2); n < 752; n++ {
		candidate := big.NewInt(n)
		if new(big.Int).GCD(nil, nil, product, candidate).Cmp(one) == 0 {
			product.Mul(product, candidate)
		}
	}
	return product
})

func hasSmallFactor(modulus *big.Int) bool {
	return new(big.Int).GCD(nil, nil, modulus, smallPrimes()).Cmp(one) != 0
}

// exponentActsAsOne reports whether raising to the exponent changes nothing, so that a padded digest is its own signature.
func (k *rsaKey) exponentActsAsOne() bool {
	two := big.NewInt(2)
	return new(big.Int).Exp(two, k.exponent, k.modulus).Cmp(two) == 0
}

// checkRSAGroup is the part of NIST SP 800-89, 5.3.3 that costs no more than a signature check.
func (k *rsaKey) checkRSAGroup() error {
	switch {
	case hasSmallFactor(k.modulus):
		return &UnsoundKeyError{Cause: msg.UnsoundSmallFactor}
	case k.exponentActsAsOne():
		return &UnsoundKeyError{Cause: msg.UnsoundIdleExponent}
	}
	return nil
}
