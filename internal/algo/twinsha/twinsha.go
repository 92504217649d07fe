// Package twinsha advances two SHA-256 hashes at once. Each round of one hash waits for the round before,
// and a processor with SHA instructions can fill that wait with a round of the other.
//
// Only whole blocks come here. The hashes stay those of crypto/sha256, which buffers, pads and sums.
package twinsha

import (
	"crypto/sha256"
	"encoding"
	"encoding/binary"
	"hash"
)

// The saved form of a SHA-256: a mark, the eight words, the pending bytes, and the count of all bytes.
// Package hash promises that later versions read it.
const (
	mark       = "sha\x03"
	countAt    = len(mark) + sha256.Size + sha256.BlockSize
	savedBytes = countAt + 8
)

// lanes gives the place of each of the words a to h (FIPS 180-4, 6.2.2) in the order that the instructions use.
var lanes = [8]int{3, 2, 7, 6, 1, 0, 5, 4}

// Twins is the room that Write needs. The zero value is ready.
type Twins struct{ first, second state }

// Write gives the same number of bytes from the start of p to a, and from the start of q to b, and returns
// that number. It is 0 unless the processor gains by it, and both are a SHA-256 at the end of a block.
func (t *Twins) Write(a hash.Hash, p []byte, b hash.Hash, q []byte) int {
	blocks := min(len(p), len(q)) / sha256.BlockSize
	if !available || blocks == 0 || !t.first.take(a) || !t.second.take(b) {
		return 0
	}
	compress(&t.first.words, &t.second.words, &p[0], &q[0], blocks)
	t.first.giveBack(blocks)
	t.second.giveBack(blocks)
	return blocks * sha256.BlockSize
}

type savable interface {
	encoding.BinaryAppender
	encoding.BinaryUnmarshaler
}

type state struct {
	owner savable
	saved [savedBytes]byte
	words [8]uint32
}

func (s *state) take(h hash.Hash) bool {
	owner, ok := h.(savable)
	if !ok {
		return false
	}
	saved, err := owner.AppendBinary(s.saved[:0])
	if err != nil || len(saved) != savedBytes || string(saved[:len(mark)]) != mark || saved[savedBytes-1]%sha256.BlockSize != 0 {
		return false
	}
	s.owner = owner
	copy(s.saved[:], saved)
	for i, lane := range lanes {
		s.words[lane] = binary.BigEndian.Uint32(saved[len(mark)+4*i:])
	}
	return true
}

func (s *state) giveBack(blocks int) {
	for i, lane := range lanes {
		binary.BigEndian.PutUint32(s.saved[len(mark)+4*i:], s.words[lane])
	}
	count := s.saved[countAt:]
	binary.BigEndian.PutUint64(count, binary.BigEndian.Uint64(count)+uint64(blocks)*sha256.BlockSize)
	if err := s.owner.UnmarshalBinary(s.saved[:]); err != nil {
		panic(err) // The hash would lack these blocks, and nothing may pass on it.
	}
}
