package pkix

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Validator builds paths and finds statuses for one file, under one budget.
// It is not safe for concurrent use.
type Validator struct {
	pools         []*Pool
	cache         *Cache
	checked       map[signatureKey]error
	signers       map[signersKey]foundSigners
	missingIssuer []*Certificate

	steps, signatures int
	exhausted         error
}

// NewValidator returns a Validator that draws on the pools, none of which it trusts.
// The first pool is the file's own: only its CRLs count against the budget of signature checks.
// The cache may be nil.
func NewValidator(cache *Cache, pools ...*Pool) *Validator {
	return &Validator{pools: pools, cache: cache, checked: map[signatureKey]error{}, signers: map[signersKey]foundSigners{}}
}

// Exhausted returns an error once the budget has run out. From then on answers are incomplete:
// a path or a revocation may have been missed, so nothing may be passed on them.
func (v *Validator) Exhausted() error { return v.exhausted }

// LooseEnds returns the certificates at which a search that found no path stopped for want of an issuer.
func (v *Validator) LooseEnds() []*Certificate { return v.missingIssuer }

// step counts n steps against the budget, and reports whether any budget is left.
func (v *Validator) step(n int) bool { return v.spend(&v.steps, n, limits.PathSteps) }

func (v *Validator) spend(spent *int, n int, limit limits.Limit) bool {
	*spent += n
	if *spent > limit.Max && v.exhausted == nil {
		v.exhausted = msg.Wrap(msg.PathSearchStopped, limit)
	}
	return v.exhausted == nil
}

type signatureKey struct{ object, key Hash }

// checkSignature spends the same whether or not the shared cache knows the answer, so that a
// file's result does not depend on the files before it.
func (v *Validator) checkSignature(s *Signed, key *Key) error {
	return v.checkSignatureFor(s, key, true)
}

func (v *Validator) checkSignatureFor(s *Signed, key *Key, charged bool) error {
	id := signatureKey{object: s.SHA256, key: key.ID}
	err, done := v.checked[id]
	if done {
		return err
	}
	mebibytesToHash := len(s.rawTBS) >> 20
	if charged && !v.spend(&v.signatures, algo.Cost(key)+mebibytesToHash, limits.PathSignatures) {
		return v.exhausted
	}
	err = v.cache.checkSignature(id, func() error { return s.Scheme.Verify(key, s.rawTBS, s.signature) })
	v.checked[id] = err
	return err
}

// named returns the distinct certificates with a subject, from the anchors and the pools.
func (v *Validator) named(subject string, anchors *Pool) []*Certificate {
	found := slices.Clone(anchors.bySubject[subject])
	for i, pool := range v.pools {
		for _, c := range pool.bySubject[subject] {
			inEarlier := func(p *Pool) bool { return p.Contains(c) }
			if !anchors.Contains(c) && !slices.ContainsFunc(v.pools[:i], inEarlier) {
				found = append(found, c)
			}
		}
	}
	return found
}
