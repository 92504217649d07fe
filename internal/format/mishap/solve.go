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

// What a candidate, and the caller's look at one, cost beside their bytes.
const (
	candidateCost = 1 << 10
	confirmCost   = 256 << 10
	// glance is how many removals each draft is given before any is given all.
	glance = 2
)

func (s *search) solve(img *image) *Original {
	if img.ending != Whole {
		return nil
	}
	settled := map[int]bool{}
	for _, thorough := range []bool{false, true} {
		for d := range img.drafts() {
			if !s.affords() {
				return nil
			}
			s.worked += int64(len(img.chunks)) * chunkCost
			if settled[d.number] || d.mendsUnsigned() {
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
func (s *search) complete(d *draft, thorough bool) (_ *Original, fitted bool) {
	for _, p := range d.parts {
		target := d.target(p)
		if target == nil && len(d.parts) == 1 {
			return s.completeBlindly(d, p, thorough), false
		}
		if target != nil && !d.remove(p, thorough, target.fits) {
			return nil, false
		}
	}
	return s.offer(d), true
}

// completeBlindly serves signers with no signed attributes, which state no digest.
func (s *search) completeBlindly(d *draft, p part, thorough bool) (original *Original) {
	d.remove(p, thorough, func([]int) bool {
		original = s.offer(d)
		return original != nil
	})
	return original
}

// remove takes each likely set of chunks out in turn, and leaves out the first that fits.
func (d *draft) remove(p part, thorough bool, fits func(set []int) bool) bool {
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
		if !thorough && count > glance || !d.source.affords() {
			break
		}
		d.source.worked += candidateCost + int64(len(set))*chunkCost
		name := nameOf(set)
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

func nameOf(set []int) [sha256.Size]byte {
	var name []byte
	for _, i := range set {
		name = binary.AppendUvarint(name, uint64(i))
	}
	return sha256.Sum256(name)
}

// A target is a signed digest, and the chunks that it is over.
type target struct {
	*draft
	sum     []byte
	covered []int
	// states[n] has taken in the first n covered chunks, so a candidate is hashed from its first gap.
	states []hash.Hash
}

// target returns that of the outermost pair which states a digest, or nil.
func (d *draft) target(p part) *target {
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
		return &target{draft: d, sum: sum, covered: append(covered, p.trailer), states: []hash.Hash{digest.New()}}
	}
	return nil
}

// signedDigest returns the first message digest in a terminating chunk (RFC 5652, 11.2).
func (d *draft) signedDigest(terminator int) (algo.Digest, []byte) {
	data, whole := d.data(d.piece(terminator), limits.SignatureBytes.Max)
	if !whole || !d.source.affords() {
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

// offer asks the caller about a draft, unless it is the file in hand.
func (s *search) offer(d *draft) *Original {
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
	candidate := io.TeeReader(d.stream(original.pieces...), sum)
	intact, err := s.confirm(candidate)
	if intact && err == nil {
		_, err = io.Copy(io.Discard, candidate)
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
