package policy

import (
	"iter"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

// An authority that has been withdrawn can still write any time into a token. So a list must also
// vouch for it at a time when the token is known to have existed: now, or by a proof from an authority that passes this same test.

// knownTimes yields each such time of a token, and until when it will be known.
func (r *run) knownTimes(vc validationContext, path pkix.Path) iter.Seq2[time.Time, deadline] {
	return func(yield func(time.Time, deadline) bool) {
		var listed lasting
		for _, c := range path {
			if vouched := vouching(vc.anchors.services[holderOf(c)], c, r.Time, trustlist.Entry.Timestamps); vouched.found {
				listed.consider(vouched.lapse)
			}
		}
		if !yield(r.Time, listed.lapse) {
			return
		}
		for _, p := range r.proofsOf(vc.made) {
			if !p.withdrawn && !yield(p.latest(), p.lapse) {
				return
			}
		}
	}
}

// mayBeBackdated reports whether a passed token's authority has, at no time when the token is known
// to have existed, the standing that it had at the token's own time.
func (r *run) mayBeBackdated(level trustlist.Level, vc validationContext, path pkix.Path) bool {
	stated := r.qualify(trustlist.QualifyTimestamp, vc.anchors, path, vc.token.latest())
	if stated.Level == trustlist.QualifiedTimestamp && level != stated.Level {
		return true // It may be trusted in another way, but must not vouch for its own tokens.
	}
	if vc.anchors.named.Contains(path.Anchor()) {
		return false
	}
	for at := range r.knownTimes(vc, path) {
		var results checkResults
		then := vc
		then.token = interval{stated: at}
		r.judgeAnchor(&results, path, then)
		if results.worst == nil {
			return false
		}
	}
	return true
}

// qualifyToken gives the level of a passed token, and until when a qualified one stays so.
func (r *run) qualifyToken(vc validationContext, path pkix.Path) (Qualification, deadline) {
	stated := r.qualify(trustlist.QualifyTimestamp, vc.anchors, path, vc.token.latest())
	if stated.Level != trustlist.QualifiedTimestamp {
		return stated, deadline{}
	}
	var qualified lasting
	var refused Qualification
	earliest := r.Time
	for at, lapse := range r.knownTimes(vc, path) {
		then := r.qualify(trustlist.QualifyTimestamp, vc.anchors, path, at)
		if then.Level == trustlist.QualifiedTimestamp {
			qualified.consider(lapse)
		} else if !at.After(earliest) {
			refused = then
			earliest = at
		}
	}
	if qualified.found {
		return stated, qualified.lapse
	}
	refused.Wording = msg.QualificationUndetermined(msg.ListingNotQualifiedWhenProven(earliest))
	if refused.Level == trustlist.Timestamp {
		refused.Wording = msg.QualificationPlainTimestamp(msg.ListingNotQualifiedWhenProven(earliest))
	}
	refused.Message = msg.English.Sentence(refused.Wording)
	return refused, deadline{}
}

// withQualified adds each proof again as a qualified one, for as long as the token is qualified.
func withQualified(proofs []proof, until deadline) []proof {
	all := proofs
	for _, p := range proofs {
		p.qualified = true
		p.lapse = earlier(p.lapse, until)
		all = withProofs(all, p)
	}
	return all
}

// noteWithdrawnProof warns where a signature has its level only by the word of a withdrawn authority.
// A provider that has lost both services can still make a certificate, a signature and a token with earlier dates.
func (r *run) noteWithdrawnProof(results *checkResults, level trustlist.Level, vc validationContext, path pkix.Path) {
	known := r.Time
	for _, p := range r.proofsOf(vc.made) {
		if !p.withdrawn && p.latest().Before(known) {
			known = p.latest()
		}
	}
	if standings[level] == AnyStanding || known.Equal(r.bestTime(vc.made)) {
		return
	}
	if then := r.qualify(trustlist.QualifySignature, vc.anchors, path, known); standings[then.Level] < standings[level] {
		results.warn(CheckQualification, msg.ListingRestsOnWithdrawn)
	}
}
