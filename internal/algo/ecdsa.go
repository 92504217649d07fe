package algo

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"math/big"
	"sync"

	"github.com/ProtonMail/go-crypto/brainpool"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/msg"
)

const brainpoolArc = "1.3.36.3.3.2.8.1.1."

// curves maps an identifier to its curve, which is set up on first use.
var curves = map[string]func() *curve{
	x962 + "3.1.1":      lazyCurve(p192),
	"1.3.132.0.33":      lazyCurve(elliptic.P224),
	x962 + "3.1.7":      lazyCurve(elliptic.P256),
	"1.3.132.0.34":      lazyCurve(elliptic.P384),
	"1.3.132.0.35":      lazyCurve(elliptic.P521),
	brainpoolArc + "7":  lazyCurve(brainpool.P256r1),
	brainpoolArc + "8":  lazyCurve(brainpool.P256t1),
	brainpoolArc + "11": lazyCurve(brainpool.P384r1),
	brainpoolArc + "12": lazyCurve(brainpool.P384t1),
	brainpoolArc + "13": lazyCurve(brainpool.P512r1),
	brainpoolArc + "14": lazyCurve(brainpool.P512t1),
}

// p192 has the parameters of FIPS 186-4, D.1.2.1.
func p192() elliptic.Curve {
	number := func(hex string) *big.Int {
		n, _ := new(big.Int).SetString(hex, 16)
		return n
	}
	return &elliptic.CurveParams{
		Name: "P-192", BitSize: 192,
		P:  number("fffffffffffffffffffffffffffffffeffffffffffffffff"),
		N:  number("ffffffffffffffffffffffff99def836146bc9b1b4d22831"),
		B:  number("64210519e59c80e70fa7e9ab72243049feb8deecc146b9b1"),
		Gx: number("188da80eb03090f67cbf20eb43a18800f4ff0afd82ff1012"),
		Gy: number("07192b95ffc8da78631011ed6b24cdd573f977a11e794811"),
	}
}

// usesGenericArithmetic reports whether the curve runs on generic big-number code.
func usesGenericArithmetic(c elliptic.Curve) bool {
	return c != elliptic.P224() && c != elliptic.P256() && c != elliptic.P384() && c != elliptic.P521()
}

// A curve is y² = x³ + ax + b over a prime field.
type curve struct {
	elliptic.Curve
	a, b *big.Int
}

// lazyCurve solves for a and b from two points, because elliptic.Curve does not state them for all curves.
func lazyCurve(load func() elliptic.Curve) func() *curve {
	return sync.OnceValue(func() *curve {
		c := &curve{Curve: load(), a: new(big.Int), b: new(big.Int)}
		p := c.Params().P
		x1 := c.Params().Gx
		y1 := c.Params().Gy
		x2, y2 := c.Double(x1, y1)             //nolint:staticcheck // The only point arithmetic that brainpool offers.
		line := func(x, y *big.Int) *big.Int { // ax + b, while a and b are still zero
			square := new(big.Int).Mul(y, y)
			return square.Sub(square, c.rightSide(x))
		}
		first := line(x1, y1)
		second := line(x2, y2)
		run := new(big.Int).Sub(x1, x2)
		c.a.Sub(first, second).Mul(c.a, run.ModInverse(run.Mod(run, p), p)).Mod(c.a, p)
		c.b.Mul(c.a, x1).Sub(first, c.b).Mod(c.b, p)
		return c
	})
}

func (c *curve) rightSide(x *big.Int) *big.Int {
	n := new(big.Int).Mul(x, x)
	return n.Add(n, c.a).Mul(n, x).Add(n, c.b).Mod(n, c.Params().P)
}

// point decodes a point (SEC 1, 2.3.4), and returns nil unless it lies on the curve.
func (c *curve) point(data []byte) (x, y *big.Int) {
	p := c.Params().P
	size := (p.BitLen() + 7) / 8
	if len(data) <= size {
		return nil, nil
	}
	x = new(big.Int).SetBytes(data[1 : 1+size])
	isUncompressed := data[0] == 4
	isCompressed := data[0] == 2 || data[0] == 3
	switch {
	case isUncompressed && len(data) == 1+2*size:
		y = new(big.Int).SetBytes(data[1+size:])
	case isCompressed && len(data) == 1+size:
		y = new(big.Int).ModSqrt(c.rightSide(x), p)
		if y != nil && y.Bit(0) != uint(data[0]&1) {
			y.Sub(p, y)
		}
	}
	if y == nil || !c.contains(x, y) {
		return nil, nil
	}
	return x, y
}

func (c *curve) contains(x, y *big.Int) bool {
	p := c.Params().P
	inField := x.Cmp(p) < 0 && y.Cmp(p) < 0
	return inField && new(big.Int).Exp(y, big.NewInt(2), p).Cmp(c.rightSide(x)) == 0
}

// findCurve reads ECParameters (RFC 3279, 2.3.5). A curve that is spelled out must equal a known one in every parameter.
func findCurve(parameters ber.Element) (*curve, error) {
	r := ber.NewReader(parameters.Raw)
	if r.Has(ber.OID) {
		oid := r.OID("curve")
		if load := curves[oid]; load != nil {
			return load(), nil
		}
		return nil, &UnsupportedError{Text: msg.UnsupportedCurve(oid)}
	}
	r = r.Enter(ber.Sequence, "curve")
	r.Next(ber.Integer, "version")
	field := r.Enter(ber.Sequence, "fieldID")
	isPrime := field.OID("fieldType") == x962+"1.1"
	p := field.Unsigned("prime")
	equation := r.Enter(ber.Sequence, "curve")
	a := new(big.Int).SetBytes(equation.Octets("a"))
	b := new(big.Int).SetBytes(equation.Octets("b"))
	base := r.Octets("base")
	order := r.Unsigned("order")
	cofactorIsOne := !r.More() || r.Count(ber.Integer, "cofactor") == 1
	if r.Err() == nil && isPrime && cofactorIsOne {
		for _, load := range curves {
			c := load()
			known := c.Params()
			if p.Cmp(known.P) != 0 || a.Cmp(c.a) != 0 || b.Cmp(c.b) != 0 || order.Cmp(known.N) != 0 {
				continue
			}
			if x, y := c.point(base); x != nil && x.Cmp(known.Gx) == 0 && y.Cmp(known.Gy) == 0 {
				return c, nil
			}
		}
	}
	return nil, &UnsupportedError{Text: msg.UnsupportedExplicitCurve}
}

func (k *Key) parseECDSA(parameters ber.Element) error {
	c, err := findCurve(parameters)
	if err != nil {
		return err
	}
	k.Bits = c.Params().N.BitLen()
	x, y := c.point(k.Value)
	if x == nil {
		return msg.Error(msg.UnsoundOffCurve)
	}
	if x.Cmp(c.Params().Gx) == 0 {
		return errTrivialSecret
	}
	k.ecdsa = &ecdsa.PublicKey{Curve: c.Curve, X: x, Y: y} //nolint:staticcheck // The only way to name a brainpool key.
	return nil
}

func verifyECDSA(key *ecdsa.PublicKey, digest, signature []byte) error {
	r, s, ok := readDSSSignature(signature)
	switch {
	case ok && ecdsa.Verify(key, digest, r, s):
		return nil
	case !ok && verifyPlainECDSA(key, digest, signature) == nil:
		return msg.Error(msg.KeyPlainECDSA)
	}
	return errMismatch
}

func verifyPlainECDSA(key *ecdsa.PublicKey, digest, signature []byte) error {
	size := (key.Params().N.BitLen() + 7) / 8
	if len(signature) != 2*size ||
		!ecdsa.Verify(key, digest, new(big.Int).SetBytes(signature[:size]), new(big.Int).SetBytes(signature[size:])) {
		return errMismatch
	}
	return nil
}
