package sidehash

import (
	"bytes"
	"crypto/sha256"
	"math/rand/v2"
	"testing"
)

func TestAnyPiecesGiveTheSameHash(t *testing.T) {
	source := rand.NewChaCha8([32]byte{1})
	random := rand.New(source)
	data := make([]byte, 3*inlineBytes)
	_, _ = source.Read(data)
	for _, size := range []int{0, 1, inlineBytes, inlineBytes + 1, inlineBytes + blockBytes, len(data)} {
		w := New(sha256.New())
		for rest := data[:size]; len(rest) > 0; {
			n, _ := w.Write(rest[:1+random.IntN(min(len(rest), 2*blockBytes))])
			rest = rest[n:]
		}
		if want := sha256.Sum256(data[:size]); !bytes.Equal(w.Hash().Sum(nil), want[:]) {
			t.Errorf("%d bytes: another hash", size)
		}
	}
}

func TestAnyPiecesInTurnsGiveTheSameHashes(t *testing.T) {
	source := rand.NewChaCha8([32]byte{2})
	random := rand.New(source)
	data := make([]byte, 2*inlineBytes)
	_, _ = source.Read(data)
	for _, size := range []int{0, 1, turnBytes, 1000, inlineBytes, inlineBytes + 1, len(data)} {
		for _, longest := range []int{3 * turnBytes, blockBytes} {
			backlog := NewBacklog(sha256.New())
			var passed, wanted bytes.Buffer
			inTurns := backlog.InTurns(&passed)
			for rest := data[:size]; len(rest) > 0; {
				piece := bytes.Clone(rest[:1+random.IntN(min(len(rest), longest))])
				rest = rest[len(piece):]
				_, _ = backlog.Write(piece)
				for range random.IntN(3) { // The second stream may fall behind, or run ahead.
					part := piece[random.IntN(len(piece)):]
					wanted.Write(part)
					_, _ = inTurns.Write(part)
				}
				clear(piece) // A reader uses its buffer again.
			}
			want := sha256.Sum256(data[:size])
			if !bytes.Equal(backlog.Sum(), want[:]) || !bytes.Equal(passed.Bytes(), wanted.Bytes()) {
				t.Errorf("%d bytes in pieces of up to %d: another hash, or other bytes passed on", size, longest)
			}
		}
	}
}

func BenchmarkTwoHashes(b *testing.B) {
	data := make([]byte, 128<<10)
	b.Run("one-after-the-other", func(b *testing.B) {
		for b.Loop() {
			sha256.Sum256(data)
			sha256.Sum256(data)
		}
	})
	b.Run("in-turns", func(b *testing.B) {
		for b.Loop() {
			backlog := NewBacklog(sha256.New())
			_, _ = backlog.Write(data)
			_, _ = backlog.InTurns(sha256.New()).Write(data)
			backlog.Sum()
		}
	})
}
