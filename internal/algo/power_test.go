package algo

import (
	"fmt"
	"math/big"
	"math/bits"
	"math/rand"
	"testing"
)

// oddNumber has exactly that many bits. Long runs of ones and of zeros bring out lost carries.
func oddNumber(random *rand.Rand, size int) *big.Int {
	n := new(big.Int).Rand(random, new(big.Int).Lsh(one, uint(size)))
	for range random.Intn(3) {
		from := random.Intn(size)
		bit := uint(random.Intn(2))
		for i := range random.Intn(size - from + 1) {
			n.SetBit(n, from+i, bit)
		}
	}
	return n.SetBit(n, 0, 1).SetBit(n, size-1, 1)
}

func TestPowerAgreesWithMathBig(t *testing.T) {
	random := rand.New(rand.NewSource(1))
	sizes := []int{1, 2, 63, 64, 65, 511, 512, 513, 1023, 1024, 1536, 2047, 2048, 2049, 3072, 4096, 4097, 16384}
	for range 40 {
		sizes = append(sizes, 1+random.Intn(3000))
	}
	for _, size := range sizes {
		allOnes := new(big.Int).Sub(new(big.Int).Lsh(one, uint(size)), one)
		for _, modulus := range []*big.Int{oddNumber(random, size), allOnes} {
			bases := []*big.Int{new(big.Int), new(big.Int).Sub(modulus, one), new(big.Int).Mod(oddNumber(random, size), modulus), new(big.Int).Rand(random, modulus)}
			for _, exponent := range []*big.Int{big.NewInt(3), big.NewInt(65537), oddNumber(random, 64), oddNumber(random, 65), oddNumber(random, 2+random.Intn(255))} {
				prepared := newModulus(modulus)
				for _, base := range bases {
					want := new(big.Int).Exp(base, exponent, modulus)
					if prepared.power(base, exponent).Cmp(want) != 0 {
						t.Fatalf("%x to the power of %x, modulo %x", base, exponent, modulus)
					}
				}
			}
		}
	}
}

// A result that outgrew its slack would double in length with each square, and so exhaust the memory.
func TestFoldsBringTheLargestProductBack(t *testing.T) {
	for words := 1; words <= 512; words++ {
		allOnes := func(words int) *big.Int {
			return new(big.Int).Sub(new(big.Int).Lsh(one, uint(words*bits.UintSize)), one)
		}
		p := product{folds: newModulus(allOnes(words)).folds}
		for i := range p.folds {
			p.folds[i].residue = allOnes(words) // None is larger.
		}
		p.result.Set(allOnes(words + slackWords))
		p.multiply(&p.result)
		if got := len(p.result.Bits()); got > words+slackWords {
			t.Errorf("a modulus of %d words leaves %d", words, got)
		}
	}
}

func BenchmarkRSAPower(b *testing.B) {
	random := rand.New(rand.NewSource(1))
	exponent := big.NewInt(65537)
	for _, size := range []int{2048, 3072, 4096} {
		modulus := oddNumber(random, size)
		base := new(big.Int).Rand(random, modulus)
		prepared := newModulus(modulus)
		key := &rsaKey{modulus: modulus, exponent: exponent}
		for _, c := range []struct {
			name string
			work func()
		}{
			{name: "big", work: func() { new(big.Int).Exp(base, exponent, modulus) }},
			{name: "kept", work: func() { prepared.power(base, exponent) }},
			{name: "once-a-key", work: func() {
				hasSmallFactor(modulus)
				key.changesNothing()
				newModulus(modulus)
			}},
		} {
			b.Run(fmt.Sprint(size, "/", c.name), func(b *testing.B) {
				for b.Loop() {
					c.work()
				}
			})
		}
	}
}
