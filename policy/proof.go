package policy

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/pkix"
)

// A strength says how far a proof can be believed.
type strength int

const (
	// unchecked proof rests on an authority whose key, for all that is known, may have been stolen.
	// It outlives an expiry or a sunset, but overcomes no revocation and makes nothing failed.
	unchecked strength = iota
	// firm proof rests only on authorities that have a good status, or need none.
	firm
)

// An interval is a token's time, give or take its accuracy (RFC 3161, 2.4.2).
type interval struct {
	stated   time.Time
	accuracy time.Duration
}

func (i interval) earliest() time.Time { return i.stated.Add(-i.accuracy) }
func (i interval) latest() time.Time   { return i.stated.Add(i.accuracy) }

// A proof shows that something existed by the end of an interval (ETSI EN 319 102-1, 5.6.2.3), until it lapses.
type proof struct {
	interval
	strength    strength
	lapse       deadline
	key         pkix.Hash // of the authority
	authority   *pkix.Certificate
	qualified   bool // it comes from a qualified timestamp
	withdrawn   bool // its authority is not known to have made it while it was listed
	overContent bool // it dates a signer's content, and not the signature value alone
}

func (p proof) outdoes(other proof) bool {
	return p.key == other.key && !p.latest().After(other.latest()) && !p.lapse.before(other.lapse) &&
		p.strength >= other.strength && (p.qualified || !other.qualified) && (p.overContent || !other.overContent) &&
		(!p.withdrawn || other.withdrawn)
}

// withProofs adds each of more unless another is as good, and drops those that it outdoes.
func withProofs(proofs []proof, more ...proof) []proof {
	for _, p := range more {
		if !slices.ContainsFunc(proofs, func(old proof) bool { return old.outdoes(p) }) {
			proofs = append(slices.DeleteFunc(slices.Clone(proofs), p.outdoes), p)
		}
	}
	return proofs
}
