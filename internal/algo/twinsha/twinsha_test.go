package twinsha

import (
	"bytes"
	"crypto/sha256"
	"crypto/sha512"
	"hash"
	"math/rand/v2"
	"slices"
	"testing"
)

func needInstructions(t testing.TB) {
	t.Helper()
	if !available {
		t.Skip("this processor or build has no SHA instructions, so the package does nothing")
	}
}

// agree hashes p and q as twins after a first part of each, and compares with crypto/sha256 alone.
func agree(t *testing.T, before, p, q []byte) {
	t.Helper()
	before = before[:len(before)&^(sha256.BlockSize-1)]
	a := sha256.New()
	b := sha256.New()
	a.Write(before)
	n := new(Twins).Write(a, p, b, q)
	if want := min(len(p), len(q)) &^ (sha256.BlockSize - 1); n != want {
		t.Fatalf("took %d of %d and %d bytes", n, len(p), len(q))
	}
	a.Write(p[n:])
	b.Write(q[n:])
	first := sha256.Sum256(slices.Concat(before, p))
	second := sha256.Sum256(q)
	if !bytes.Equal(a.Sum(nil), first[:]) || !bytes.Equal(b.Sum(nil), second[:]) {
		t.Fatalf("another hash of %d bytes after %d, or of %d", len(p), len(before), len(q))
	}
}

func TestTwinsAgreeWithTheStandardLibrary(t *testing.T) {
	needInstructions(t)
	source := rand.NewChaCha8([32]byte{3})
	random := rand.New(source)
	data := make([]byte, 64<<10)
	_, _ = source.Read(data) // It never fails.
	piece := func(longest int) []byte { return data[random.IntN(len(data)-longest):][:random.IntN(longest)] }
	for range 1000 {
		agree(t, piece(300), piece(300), piece(300))
		agree(t, piece(300), piece(20<<10), piece(20<<10))
	}
}

func FuzzTwins(f *testing.F) {
	needInstructions(f)
	f.Add(make([]byte, 64), bytes.Repeat([]byte{0xff}, 200), make([]byte, 128))
	f.Fuzz(agree)
}

func TestOtherHashesAreLeftAlone(t *testing.T) {
	data := make([]byte, 256)
	begun := sha256.New()
	begun.Write(data[:1])
	for name, other := range map[string]hash.Hash{"SHA-224": sha256.New224(), "SHA-512/256": sha512.New512_256(), "inside a block": begun} {
		fresh := sha256.New()
		before := other.Sum(fresh.Sum(nil))
		var twins Twins
		n := twins.Write(fresh, data, other, data) + twins.Write(other, data, fresh, data)
		if n != 0 || !bytes.Equal(other.Sum(fresh.Sum(nil)), before) {
			t.Errorf("%s: %d bytes were taken, or a hash changed", name, n)
		}
	}
}

func BenchmarkTwoHashes(b *testing.B) {
	needInstructions(b)
	data := make([]byte, 8<<10)
	first := sha256.New()
	second := sha256.New()
	b.Run("one-after-the-other", func(b *testing.B) {
		for b.Loop() {
			first.Write(data)
			second.Write(data)
		}
	})
	b.Run("twins", func(b *testing.B) {
		var twins Twins
		for b.Loop() {
			twins.Write(first, data, second, data)
		}
	})
}
