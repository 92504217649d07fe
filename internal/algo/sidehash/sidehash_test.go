package sidehash

import (
	"bytes"
	"crypto/sha256"
	"crypto/sha512"
	"hash"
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

func TestAnyPiecesAlongABacklogGiveTheSameHashes(t *testing.T) {
	source := rand.NewChaCha8([32]byte{2})
	random := rand.New(source)
	data := make([]byte, 2*inlineBytes)
	_, _ = source.Read(data)
	for _, size := range []int{0, 1, shortestTwin, 5000, inlineBytes, inlineBytes + 1, len(data)} {
		for _, longest := range []int{3 * shortestTwin, blockBytes} {
			backlog := NewBacklog()
			var along Companion
			backlog.Accompany(&along)
			others := []*Writer{New(sha512.New()), New(sha256.New()), New(sha256.New224()), New(sha256.New())}
			wanted := []hash.Hash{sha512.New(), sha256.New(), sha256.New224(), sha256.New()}
			for rest := data[:size]; len(rest) > 0; {
				piece := bytes.Clone(rest[:1+random.IntN(min(len(rest), longest))])
				rest = rest[len(piece):]
				_, _ = backlog.Write(piece)
				for range random.IntN(6) { // A second stream may fall behind, or run ahead.
					part := piece[random.IntN(len(piece)):]
					i := random.IntN(len(others))
					wanted[i].Write(part)
					others[i].WriteAlong(along, part)
				}
				clear(piece) // A reader uses its buffer again.
			}
			if want := sha256.Sum256(data[:size]); !bytes.Equal(backlog.Sum(), want[:]) {
				t.Errorf("%d bytes in pieces of up to %d: another hash", size, longest)
			}
			for i, other := range others {
				other.WriteAlong(along, data[:shortestTwin]) // A content outlives the Backlog.
				wanted[i].Write(data[:shortestTwin])
				if !bytes.Equal(other.Hash().Sum(nil), wanted[i].Sum(nil)) {
					t.Errorf("%d bytes in pieces of up to %d: another hash of stream %d", size, longest, i)
				}
			}
		}
	}
}
