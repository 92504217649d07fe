package pkix

import (
	"bytes"
	"cmp"
	"iter"
	"slices"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// Paths yields the paths from leaf to one of the anchors' certificates that are valid by RFC 5280,
// 6.1, leaving aside dates and revocation. The likeliest comes first.
//
// If there is none, it yields one error: the most telling [*PathError], or [Validator.Exhausted].
func (v *Validator) Paths(leaf *Certificate, anchors *Pool, inputs PolicyInputs) iter.Seq2[Path, error] {
	return func(yield func(Path, error) bool) {
		s := search{Validator: v, anchors: anchors, inputs: inputs, yield: yield}
		s.extend(Path{leaf})
		if s.found {
			return
		}
		v.missingIssuer = append(v.missingIssuer, s.ends...)
		if v.exhausted != nil {
			yield(nil, v.exhausted)
		} else {
			yield(nil, s.bestError)
		}
	}
}

// A search is a depth-first walk from a leaf towards the anchors (RFC 4158, 2.4).
type search struct {
	*Validator
	anchors   *Pool
	inputs    PolicyInputs
	yield     func(Path, error) bool
	found     bool
	ends      []*Certificate
	bestError *PathError
	distances map[string]int
}

// extend tries every way on from the chain's last certificate. It returns false to end the search.
func (s *search) extend(chain Path) bool {
	last := chain.Anchor()
	if s.anchors.Contains(last) && !s.complete(chain) {
		return false
	}
	if len(chain) == limits.PathLength.Max {
		s.note(&PathError{Fault: Violation, Chain: chain, cause: msg.Error(msg.PathTooLong(chain[0].Subject.Short(), msg.Of(limits.PathLength)), limits.PathLength)})
		return true
	}
	var refused []refusal
	linked := false
	for _, issuer := range s.candidates(last) {
		if !s.step(1) {
			return false
		}
		if s.loops(chain, issuer) {
			continue
		}
		// A signature that cannot be checked here is judged when the whole path is validated.
		err := s.checkSignature(&last.Signed, issuer.Key)
		isUncheckable := algo.IsUnsupported(err) || algo.Inherits(issuer.Key)
		if err != nil && !isUncheckable {
			refused = append(refused, refusal{issuer: issuer, cause: err})
			continue
		}
		// One route that cannot reach an anchor is enough to show where the chain ends.
		if linked && s.distance(issuer) == unreachable {
			break
		}
		linked = true
		if !s.extend(append(slices.Clip(chain), issuer)) {
			return false
		}
	}
	if !linked {
		s.noteChainEnd(chain, refused)
	}
	return s.exhausted == nil
}

func (s *search) complete(path Path) bool {
	if err := s.validate(path, s.inputs); err != nil {
		s.note(err)
		return true
	}
	s.found = true
	return s.yield(path, nil)
}

// loops reports whether the chain holds this subject and key already (RFC 4158, 2.4.2).
// An anchor may repeat them once, as it does above a re-issue of itself.
func (s *search) loops(chain Path, issuer *Certificate) bool {
	return slices.ContainsFunc(chain, func(c *Certificate) bool {
		same := c.Key.ID == issuer.Key.ID && c.Subject.Equal(issuer.Subject)
		return same && (s.anchors.Contains(c) || !s.anchors.Contains(issuer))
	})
}

// candidates orders the certificates that bear the issuer's name. Key identifiers sort them and
// never filter them (RFC 4158, 3.5.12).
func (s *search) candidates(c *Certificate) []*Certificate {
	issuers := s.named(c.Issuer.key, s.anchors)
	if len(issuers) > 1 && s.step(len(issuers)) {
		slices.SortFunc(issuers, func(a, b *Certificate) int {
			return cmp.Or(
				trueFirst(s.distance(a) != unreachable, s.distance(b) != unreachable),
				trueFirst(!c.namesOtherKey(a), !c.namesOtherKey(b)),
				cmp.Compare(s.distance(a), s.distance(b)),
				b.NotAfter.Compare(a.NotAfter),
				bytes.Compare(a.SHA256[:], b.SHA256[:]))
		})
	}
	return issuers
}

func trueFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

func (c *Certificate) namesOtherKey(issuer *Certificate) bool {
	return c.authorityKeyID != nil && issuer.subjectKeyID != nil && !bytes.Equal(c.authorityKeyID, issuer.subjectKeyID)
}

const unreachable = 1 << 30

// distance is the fewest links from c to an anchor, going by names alone.
func (s *search) distance(c *Certificate) int {
	if s.anchors.Contains(c) {
		return 0
	}
	start := c.Issuer.key
	if known, ok := s.distances[start]; ok {
		return known
	}
	if s.distances == nil {
		s.distances = map[string]int{}
	}
	s.distances[start] = unreachable
	seen := map[string]bool{start: true}
	level := []string{start}
	for links := 1; len(level) > 0; links++ {
		var next []string
		for _, name := range level {
			holders := s.named(name, s.anchors)
			if slices.ContainsFunc(holders, s.anchors.Contains) {
				s.distances[start] = links
				return links
			}
			if !s.step(len(holders)) {
				return unreachable
			}
			for _, holder := range holders {
				if !seen[holder.Issuer.key] {
					seen[holder.Issuer.key] = true
					next = append(next, holder.Issuer.key)
				}
			}
		}
		level = next
	}
	return unreachable
}

type refusal struct {
	issuer *Certificate
	cause  error
}

// noteChainEnd records why the chain goes no further.
func (s *search) noteChainEnd(chain Path, refused []refusal) {
	last := chain.Anchor()
	if s.anchors.Contains(last) {
		return // Its own fault is noted already.
	}
	for _, r := range refused {
		if !last.namesOtherKey(r.issuer) && s.distance(r.issuer) != unreachable {
			s.note(&PathError{Fault: BadSignature, Chain: chain, cause: msg.Error(msg.PathNotSignedBy(last.Subject.Short(), r.issuer.Subject.Short(), msg.Of(r.cause)), r.cause)})
			return
		}
	}
	cause := msg.Error(msg.PathIssuerAbsent(last.Issuer.Short(), last.Subject.Short()))
	if last.selfIssued() || slices.ContainsFunc(chain, func(c *Certificate) bool { return c.Subject.Equal(last.Issuer) }) {
		cause = msg.Error(msg.PathEndsUntrusted(last.Subject.Short()))
	} else if len(refused) > 0 {
		cause = msg.Error(msg.PathIssuerNotFound(last.Subject.Short()))
	}
	if len(refused) > 0 {
		cause = msg.Error(msg.PathNamesakeSetAside(msg.Of(cause), refused[0].issuer.Subject.Short()), cause)
	}
	s.ends = append(s.ends, last)
	s.note(&PathError{Fault: NoIssuer, Chain: chain, cause: cause})
}

// note keeps the error that tells most: that of the greater kind, or of two missing issuers the one further up.
func (s *search) note(end *PathError) {
	best := s.bestError
	if best == nil || end.Fault > best.Fault {
		s.bestError = end
		return
	}
	bothLackIssuer := end.Fault == NoIssuer && best.Fault == NoIssuer
	if bothLackIssuer && len(end.Chain) > len(best.Chain) {
		s.bestError = end
	}
}
