package algo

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
		w := NewBackgroundHash(sha256.New())
		for rest := data[:size]; len(rest) > 0; {
			n, _ := w.Write(rest[:1+random.IntN(min(len(rest), 2*blockBytes))])
			rest = rest[n:]
		}
		if want := sha256.Sum256(data[:size]); !bytes.Equal(w.Hash().Sum(nil), want[:]) {
			t.Errorf("%d bytes: another hash", size)
		}
	}
}
