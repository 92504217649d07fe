package policy

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// judgeTimestamps says what the signer's timestamps mean for the signature.
func (r *run) judgeTimestamps(results *checkResults, self validationObject, tokens []*timestampToken) {
	rules := r.Policy.Timestamps
	for _, ts := range tokens {
		switch {
		case ts.broken(): // dSIG, 7.2.2: timestamp verification has to succeed.
			results.miss(rules.Intact, CheckTimestampIntact, doubt(SigConstraintsFailure, msg.TimeBroken(ts.name(), ts.worst.what), msg.RemedySoundTimestamp))
		case ts.worst != nil && rules.Trusted != Ignore:
			results.warn(CheckTimestampTrusted, msg.WithRemedy(msg.TimeWithoutProof(ts.name(), ts.worst.what), Wording(ts.worst.remedy)))
		case ts.worst == nil:
			results.passOn(ts)
		}
	}
	if len(tokens) > 0 && results.clean(CheckTimestampIntact) {
		results.pass(CheckTimestampIntact, msg.TimeAllIntact)
	}
	r.demandProofs(results, self)

	content := latestContentTime(tokens, unchecked)
	best := r.bestTime(self)
	switch {
	case content.IsZero():
	case content.Truncate(time.Second).After(best): // ETSI EN 319 102-1, 5.5.4
		results.fail(CheckTimestampOrder, doubt(TimestampOrderFailure, msg.TimeOutOfOrder(content, best), msg.RemedyAskAuthorities))
	default:
		results.pass(CheckTimestampOrder, msg.TimeInOrder)
	}
}

// judgeBesideSignature counts time assertions as a signature's own timestamps count.
func (r *run) judgeBesideSignature(results *checkResults, assertions []*timeAssertion) {
	rules := r.Policy.Timestamps
	for _, a := range assertions {
		switch {
		case a.broken():
			results.miss(rules.Intact, CheckTimestampIntact, doubt(SigConstraintsFailure, msg.TimeBroken(a.name(), a.worst.what), msg.RemedySoundTimestamp))
		case a.worst == nil:
			results.passWarnings(a)
		case rules.Trusted != Ignore:
			results.warn(CheckTimestampTrusted, a.withoutProof())
		}
	}
}

func (a *timeAssertion) withoutProof() Wording {
	return msg.WithRemedy(msg.TimeWithoutProof(a.name(), a.worst.what), Wording(a.worst.remedy))
}

// latestContentTime is the time that trusted content timestamps prove the signature to be younger than.
func latestContentTime(tokens []*timestampToken, least strength) time.Time {
	var latest time.Time
	for _, ts := range tokens {
		for _, p := range ts.proofs {
			if ts.kind == cades.ContentTimestamp && p.strength >= least && p.earliest().After(latest) {
				latest = p.earliest()
			}
		}
	}
	return latest
}

// passOn shows a passed timestamp's warnings on the signature that leans on it.
func (results *checkResults) passOn(from *timestampToken) {
	for _, check := range from.checks {
		if check.Status == CheckWarning {
			results.warn(check.ID, msg.TimeOnTimestamp(from.name(), check.Wording))
		}
	}
}

func (results *checkResults) passWarnings(from *timeAssertion) {
	for _, check := range from.checks {
		if check.Status == CheckWarning {
			results.warn(check.ID, check.Wording)
		}
	}
}

func (r *run) demandProofs(results *checkResults, self validationObject) {
	rules := r.Policy.Timestamps
	r.demandProof(results, self, CheckTimestampTrusted, rules.Trusted, msg.TimeTrusted, msg.TimeNoneTrusted, func(proof) bool { return true })
	if rules.Qualified != Ignore {
		r.demandProof(results, self, CheckTimestampQualified, rules.Qualified, msg.TimeQualified, msg.TimeNoneQualified, func(p proof) bool { return p.qualified })
	}
}

// demandProof asks for a timestamp of some quality that covers the signature.
func (r *run) demandProof(results *checkResults, self validationObject, id CheckID, level Level, present, absent Wording, suffices func(proof) bool) {
	var longest lasting
	for _, p := range r.proofsOf(self) {
		if p.strength >= r.floor && suffices(p) {
			longest.consider(p.lapse)
		}
	}
	switch {
	case longest.found:
		results.lastsUntil(level, longest.lapse)
		results.pass(id, present)
	case id == CheckTimestampTrusted && level != Require:
		results.skip(id, absent) // An ordinary basic signature is no cause for a warning.
	default:
		results.miss(level, id, doubt(SigConstraintsFailure, absent, msg.RemedyDemandedTimestamp))
	}
}

// wantProof are the reasons that a timestamp may remove.
var wantProof = []Reason{
	NoCertificateChainFound, RevokedNoPOE, RevokedCANoPOE, OutOfBoundsNoPOE, OutOfBoundsNotRevoked,
	TryLater, RevocationOutOfBoundsNoPOE, CryptoConstraintsFailureNoPOE, SigConstraintsFailure,
}

// explainLostProof adds to a finding that a timestamp could have settled why the signer's own did not.
func explainLostProof(results *checkResults, tokens []*timestampToken) {
	f := results.worst
	if f == nil || !slices.Contains(wantProof, f.reason) {
		return
	}
	var lost []Wording
	for _, ts := range slices.Backward(tokens) {
		toldAlready := ts.broken() && f.reason == SigConstraintsFailure
		if ts.worst != nil && ts.kind != cades.ContentTimestamp && !toldAlready {
			note := msg.TimeIntactWithoutProof
			if !ts.report.ImprintOK || !ts.report.SignatureOK {
				note = msg.TimeWithoutProof
			}
			lost = append(lost, note(ts.name(), ts.worst.what))
		}
	}
	results.worst = f.saying(aside(msg.AsideNote, f.what, lost))
}

// explainLostAssertions adds to a finding that a timestamp could have settled why the time assertions did not.
func explainLostAssertions(results *checkResults, assertions []*timeAssertion) {
	f := results.worst
	if f == nil || !slices.Contains(wantProof, f.reason) {
		return
	}
	var lost []Wording
	for _, a := range assertions {
		if a.worst != nil && (!a.broken() || f.reason != SigConstraintsFailure) {
			lost = append(lost, msg.TimeWithoutProof(a.name(), a.worst.what))
		}
	}
	results.worst = f.saying(aside(msg.AsideNote, f.what, lost))
}
