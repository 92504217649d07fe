package algo

import (
	"math/big"
	"math/bits"
	"sync"
)

// slackWords is how much longer than the modulus a number may stay between two products. The folds
// leave all but the last of these words, which takes their carries: at most one bit each.
const slackWords = 3

// A modulus is set up so that a power needs only one division: big.Int.Exp divides at every step
// when the exponent is short. It is for public values only, since it takes no constant time.
type modulus struct {
	value *big.Int
	folds []fold
}

// A fold shortens a number and keeps its residue: high·2^k + low becomes high·(2^k mod n) + low.
type fold struct {
	lowWords int
	residue  *big.Int // of 2^k
}

// newModulus halves, with each fold, the words by which a product exceeds the modulus.
func newModulus(value *big.Int) *modulus {
	m := &modulus{value: value}
	words := len(value.Bits())
	for excess := words + 2*slackWords; excess >= slackWords; {
		excess = (excess + 1) / 2
		residue := new(big.Int).Lsh(one, uint((words+excess)*bits.UintSize))
		m.folds = append(m.folds, fold{lowWords: words + excess, residue: residue.Mod(residue, value)})
	}
	return m
}

// power takes a base below the modulus, and an exponent of at least 1.
func (m *modulus) power(base, exponent *big.Int) *big.Int {
	p := products.Get().(*product)
	defer products.Put(p)
	p.folds = m.folds
	p.result.Set(base)
	for i := exponent.BitLen() - 2; i >= 0; i-- {
		p.multiply(&p.result)
		if exponent.Bit(i) == 1 {
			p.multiply(base)
		}
	}
	return new(big.Int).Mod(&p.result, m.value)
}

// A product is a result so far, with the room that its steps share.
type product struct {
	folds                     []fold
	result, sum, high, folded big.Int
}

var products = sync.Pool{New: func() any { return &product{} }}

func (p *product) multiply(factor *big.Int) {
	p.sum.Mul(&p.result, factor)
	for _, f := range p.folds {
		words := p.sum.Bits()
		if len(words) > f.lowWords {
			p.folded.Mul(f.residue, p.high.SetBits(words[f.lowWords:]))
			p.sum.SetBits(words[:f.lowWords])
			p.sum.Add(&p.sum, &p.folded)
		}
	}
	p.result.Set(&p.sum)
}
