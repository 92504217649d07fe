package cover

import (
	"bytes"
	"cmp"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
)

// needs are the digests that claims take of parts.
type needs struct {
	parts []*Part
	of    map[*Part]*need
}

type need struct {
	digests []algo.Digest
	// data may need more than digests: the start of an archive timestamp's input, or the bytes themselves.
	data []*cades.SignedData
}

func (n *needs) add(p *Part, digests ...algo.Digest) *need {
	if n.of == nil {
		n.of = map[*Part]*need{}
	}
	if n.of[p] == nil {
		n.of[p] = &need{digests: []algo.Digest{algo.SHA256}}
		n.parts = append(n.parts, p)
		for _, r := range p.references {
			if r.Part != nil {
				n.add(r.Part, r.Digest)
			}
		}
	}
	needed := n.of[p]
	for _, digest := range digests {
		if digest.Available() && !slices.Contains(needed.digests, digest) {
			needed.digests = append(needed.digests, digest)
		}
	}
	return needed
}

func (n *needs) addClaim(c *Claim, digests []algo.Digest) {
	for _, p := range slices.Concat(c.Over, c.Candidates) {
		n.add(p, digests...)
	}
	for _, p := range []*Part{c.Copies, c.Listing} {
		if p != nil {
			n.add(p)
		}
	}
}

// addSignature prepares two parts at most in full, since that may keep each in memory.
func (n *needs) addSignature(s *Signature) {
	const mostPrepared = 2
	digests := s.Digests()
	n.addClaim(&s.Claim, digests)
	targets := slices.Concat(s.Over, s.Candidates)
	for _, p := range targets[:min(len(targets), mostPrepared)] {
		needed := n.add(p, digests...)
		if s.Data != nil {
			needed.data = append(needed.data, s.Data)
		}
	}
}

// Digests returns those that its signers, and any records among their attributes, take of the content.
func (s *Signature) Digests() (digests []algo.Digest) {
	if s.Data == nil {
		return nil
	}
	for _, signer := range s.Data.Signers {
		digests = append(digests, signer.Digest)
	}
	if s.embedding != nil {
		digests = append(digests, s.embedding.ContentDigests()...)
	}
	return digests
}

// Digests returns those that it takes of the content. An Envelope hashes its own.
func (a *TimeAssertion) Digests() []algo.Digest {
	switch {
	case a.Token != nil:
		return []algo.Digest{a.Token.Digest}
	case a.Record != nil:
		return a.Record.Digests()
	}
	return nil
}

// meet reads files again until no part lacks anything. Most need no further reading, and few need more than one.
func (n *needs) meet() error {
	for {
		var next round
		for _, p := range n.parts {
			if p.prepare(n.of[p]) {
				next.of(p).hash = true
			}
		}
		if len(next.files) == 0 {
			return nil
		}
		if err := next.run(); err != nil {
			return err
		}
	}
}

// prepare starts the hashes that the part lacks, and reports whether there are any.
func (p *Part) prepare(needed *need) bool {
	brokeOff := !p.ended && p.holder != nil
	if p.inMemory || brokeOff {
		return false
	}
	lacking := slices.DeleteFunc(slices.Clone(needed.digests), func(digest algo.Digest) bool {
		_, err := p.content.Sum(digest)
		return err == nil
	})
	// Sum and Prepare end the hashes that are running. So Want comes last, and one SignedData is served at a time.
	unprepared := slices.ContainsFunc(needed.data, p.content.Prepare)
	p.content.Want(lacking...)
	return unprepared || len(lacking) > 0
}

// Hash reads a file to its end, if that has not been done.
func (p *Part) Hash() error {
	var needed needs
	needed.add(p)
	return needed.meet()
}

// hashStructures serves the claims that are over other bytes than any part's: a record inside a
// signature (ETSI TS 119 122-3, 5.2), and the tokens of a TimeStampedData with its metadata (RFC 5544, 4.2).
func hashStructures(signatures []*Signature, assertions []*TimeAssertion) (err error) {
	var next round
	var pipes []*pipe
	read := func(p *Part, hash func(io.Reader) error) {
		if p.inMemory {
			err = cmp.Or(err, hash(bytes.NewReader(p.data)))
			return
		}
		pipes = append(pipes, newPipe(hash))
		next.copy(p, pipes[len(pipes)-1])
	}
	for _, s := range signatures {
		switch {
		case len(s.Records()) == 0:
		case !s.Data.Attached:
			err = cmp.Or(err, s.embedding.Hash(bytes.NewReader(s.Data.Raw), nil))
		case s.Form == FormEnveloping:
			read(s.in, func(in io.Reader) error { return s.embedding.Hash(in, s.Content()) })
		}
	}
	for _, a := range assertions {
		if a.Envelope != nil && len(a.Over) > 0 && a.Envelope.NeedsContent() {
			read(a.Over[0], a.Envelope.HashContent)
		}
	}
	err = cmp.Or(err, next.run())
	for _, p := range pipes {
		err = p.close(err)
	}
	return err
}
