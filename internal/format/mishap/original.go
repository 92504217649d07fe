package mishap

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"hash"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/oid"
)

// The fixed costs, in bytes of the budget, of trying a candidate and of having the caller confirm one.
const (
	candidateCost = 1 << 10
	confirmCost   = 256 << 10
	// quickRemovals is how many removals are tried on every candidate, before any candidate is searched in full.
	quickRemovals = 2
)

func (s *search) findOriginal(img *image) *Original {
	if img.ending != Whole {
		return nil
	}
	settled := map[int]bool{}
	for _, thorough := range []bool{false, true} {
		for d := range img.candidates() {
			if !s.hasBudget() {
				return nil
			}
			s.worked += int64(len(img.chunks)) * chunkCost
			if settled[d.number] || d.repairsUnsigned() {
				continue
			}
			original, fitted := s.complete(d, thorough)
			if original != nil {
				return original
			}
			settled[d.number] = fitted
		}
	}
	return nil
}

// complete takes chunks out of each part until its digest fits, and has the result confirmed.
// Once the digests have fitted, no other removal can do better.
func (s *search) complete(d *candidate, thorough bool) (_ *Original, fitted bool) {
	for _, p := range d.parts {
		target := d.target(p)
		if target == nil && len(d.parts) == 1 {
			return s.completeWithoutDigest(d, p, thorough), false
		}
		if target != nil && !d.remove(p, thorough, target.fits) {
			return nil, false
		}
	}
	return s.confirmCandidate(d), true
}

// completeWithoutDigest serves signers with no signed attributes, which state no digest.
func (s *search) completeWithoutDigest(d *candidate, p part, thorough bool) (original *Original) {
	d.remove(p, thorough, func([]int) bool {
		original = s.confirmCandidate(d)
		return original != nil
	})
	return original
}

// remove takes each likely set of chunks out in turn, and leaves out the first that fits.
func (d *candidate) remove(p part, thorough bool, fits func(set []int) bool) bool {
	mark := func(set []int, removed bool) {
		for _, i := range set {
			d.removed[i] = removed
		}
	}
	tried := map[[sha256.Size]byte]bool{}
	count := 0
	likeliest := d.number == 1
	for set := range removals(d.chunks, p.body(), likeliest) {
		count++
		hadItsTurn := !thorough && count > quickRemovals
		if hadItsTurn || !d.source.hasBudget() {
			break
		}
		d.source.worked += candidateCost + int64(len(set))*chunkCost
		name := keyOf(set)
		if tried[name] {
			continue
		}
		if len(tried) < limits.SearchChunks.Max {
			tried[name] = true
		}
		mark(set, true)
		if fits(set) {
			return true
		}
		mark(set, false)
	}
	return false
}

func keyOf(set []int) [sha256.Size]byte {
	var name []byte
	for _, i := range set {
		name = binary.AppendUvarint(name, uint64(i))
	}
	return sha256.Sum256(name)
}

// A target is a signed digest, and the chunks that it is over.
type target struct {
	*candidate
	sum     []byte
	covered []int
	// states[n] has taken in the first n covered chunks, so a candidate is hashed from its first gap.
	states []hash.Hash
}

// target returns the digest of the outermost pair that states one, or nil.
func (d *candidate) target(p part) *target {
	for layer := range len(p.signatures) / 2 {
		terminator := p.signatures[len(p.signatures)-1-layer]
		digest, sum := d.signedDigest(terminator)
		if sum == nil {
			continue
		}
		covered := []int{p.header}
		for i := p.signatures[layer] + 1; i < terminator; i++ {
			if !d.removed[i] {
				covered = append(covered, i)
			}
		}
		return &target{candidate: d, sum: sum, covered: append(covered, p.trailer), states: []hash.Hash{digest.New()}}
	}
	return nil
}

// signedDigest returns the first message digest in a terminating chunk (RFC 5652, 11.2).
func (d *candidate) signedDigest(terminator int) (algo.Digest, []byte) {
	data, whole := d.data(d.piece(terminator), limits.SignatureBytes.Max)
	if !whole || !d.source.hasBudget() {
		return "", nil
	}
	signed, err := cades.Parse(data)
	if err != nil {
		return "", nil
	}
	for _, signer := range signed.Signers {
		for _, attribute := range signer.Signed {
			if attribute.OID == oid.MessageDigest && len(attribute.Values) == 1 && signer.Digest.Available() {
				return signer.Digest, ber.NewReader(attribute.Values[0]).Octets("messageDigest")
			}
		}
	}
	return "", nil
}

// data returns up to most bytes of a chunk's data, and whether that is all.
func (img *image) data(p piece, most int) ([]byte, bool) {
	length := p.size() - frameBytes
	raw := make([]byte, prefixBytes+min(length, int64(most)))
	_, err := io.ReadFull(img.stream(p), raw)
	return raw[prefixBytes:], err == nil && length <= int64(most)
}

func (t *target) fits(set []int) bool {
	gap := len(t.covered) - 1
	if len(set) > 0 {
		gap, _ = slices.BinarySearch(t.covered, set[0])
	}
	for n := len(t.states); n <= gap; n++ {
		state := algo.Clone(t.states[n-1])
		t.stream(t.piece(t.covered[n-1])).hashInto(state)
		t.states = append(t.states, state)
	}
	state := algo.Clone(t.states[gap])
	t.source.worked += int64(len(t.covered)-gap) * chunkCost
	for _, i := range t.covered[gap:] {
		if !t.removed[i] {
			t.stream(t.piece(i)).hashInto(state)
		}
	}
	return bytes.Equal(state.Sum(nil), t.sum)
}

// confirmCandidate asks the caller about a candidate, unless it is the file in hand.
func (s *search) confirmCandidate(d *candidate) *Original {
	if s.err != nil || !d.differs() {
		return nil
	}
	original := &Original{pieces: []piece{{literal: []byte(d.format.Magic())}}, dropCR: d.transfer.dropCR}
	for i := range d.chunks {
		if !d.removed[i] {
			original.pieces = append(original.pieces, d.piece(i))
		}
	}
	for _, p := range original.pieces {
		original.Size += p.size()
	}
	s.worked += confirmCost + int64(len(d.chunks))*chunkCost
	sum := sha256.New()
	content := io.TeeReader(d.stream(original.pieces...), sum)
	intact, err := s.confirm(content)
	if intact && err == nil {
		_, err = io.Copy(io.Discard, content)
	}
	if s.err == nil {
		s.err = err
	}
	if !intact || s.err != nil {
		return nil
	}
	sum.Sum(original.SHA256[:0])
	original.Changes = d.changes()
	return original
}
