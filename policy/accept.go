package policy

import (
	"cmp"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// This file alone says that a file passed. All else in the package can only object.

// A ground is what carries a pass: a chain from the file's bytes, and the claims that it ends in.
type ground struct {
	chain      []cover.Step
	signatures []*judged // none where the file is only dated
	assertions []*timeAssertion
}

// signedGround returns a chain to signatures that are intact, pass, and are by a signer whom the user expects,
// or follow such a one in a PDF.
// One that is over everything comes before several that share a container's entries. Of those, the one with the
// earliest proven time comes first, and then the innermost, whose content stays the same whatever is wrapped round it.
func (r *run) signedGround(all []*judged) *ground {
	var sound []*judged
	for _, s := range slices.Backward(all) {
		if s.Verdict == Passed && s.Intact && s.seal.speaks && (r.expects(s) || r.completesExpected(s, all)) {
			sound = append(sound, s)
		}
	}
	slices.SortStableFunc(sound, func(a, b *judged) int {
		return cmp.Or(a.BestSignatureTime.Compare(b.BestSignatureTime), cmp.Compare(b.nesting(), a.nesting()), cmp.Compare(a.order, b.order))
	})
	var claims []*cover.Claim
	for _, s := range sound {
		chain := r.chain(cover.BySignature, s.seal.claim)
		if chain != nil {
			return &ground{chain: chain, signatures: []*judged{s}}
		}
		claims = append(claims, s.seal.claim)
	}
	chain := r.chain(cover.BySignature, claims...)
	if chain == nil {
		return nil
	}
	return &ground{chain: chain, signatures: sound}
}

// nesting counts the parts that hold a signature. The entries of one container are all as deep.
func (s *judged) nesting() int { return len(s.seal.Within) }

// datedGround returns a chain to time assertions that verify and pass, the oldest first.
func (r *run) datedGround(all []*timeAssertion) *ground {
	var sound []*timeAssertion
	for _, a := range all {
		if a.worst == nil && a.verifies() && a.speaks {
			sound = append(sound, a)
		}
	}
	slices.SortStableFunc(sound, func(a, b *timeAssertion) int { return a.tokens[0].token.Time.Compare(b.tokens[0].token.Time) })
	var claims []*cover.Claim
	for _, a := range sound {
		claims = append(claims, a.claim)
		chain := r.chain(cover.ByTimestamp, claims...)
		if chain != nil {
			return &ground{chain: chain, assertions: sound}
		}
	}
	return nil
}

// chain asks package cover. Where a program stated the Case itself, there is only its word for what lies between.
func (r *run) chain(kind cover.Kind, claims ...*cover.Claim) []cover.Step {
	switch {
	case len(claims) == 0:
		return nil
	case r.facts.Cover == nil:
		return []cover.Step{{Kind: cover.Whole}, {Kind: kind}}
	}
	return r.facts.Cover.Chain(claims...)
}

// accept gives the file its outcome. It passes only on a ground, and with no finding against it.
func (r *run) accept(result *Result, results *checkResults, on *ground, words Wording) {
	isClaimed := r.facts.isSigned() || r.facts.isDated()
	if on == nil && isClaimed && results.worst == nil {
		results.fail(CheckCoverage, doubt(FormatFailure, msg.VerdictNoChain, msg.RemedyWholeCopy))
	}
	switch {
	case results.worst != nil:
		result.Outcome = results.worst.outcome(Wording{})
		result.ProvenTime = time.Time{}
	case on == nil:
		result.Outcome = newOutcome(Unsigned, "", msg.VerdictUnsigned, msg.RemedyDetachedSignature)
	default:
		result.Outcome = newOutcome(Passed, "", words, msg.Remedy{})
		result.Renewal = results.renewal()
		result.Basis = on.basis()
		result.Assurance = Dated
		if len(on.signatures) > 0 {
			result.Assurance = Signed
		}
	}
}

// acceptCertificate gives a certificate that stands alone its outcome. It has no content, and so no basis.
func acceptCertificate(result *Result, results *checkResults, words Wording) {
	result.Outcome = results.worst.outcome(words)
	result.Renewal = results.renewal()
}
