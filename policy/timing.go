package policy

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// judgeTimestamps says what the signer's timestamps mean for the signature.
func (r *run) judgeTimestamps(results *checkResults, self validationObject, tokens []*timestampToken) {
	for _, ts := range tokens {
		if ts.worst == nil {
			results.passOn(ts)
		} else {
			r.judgeLostProof(results, ts.name(), ts.worst)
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
	for _, a := range assertions {
		if a.worst == nil {
			results.passWarnings(a)
		} else {
			r.judgeLostProof(results, a.name(), a.worst)
		}
	}
}

// judgeLostProof says what it means for a signature that a token or a record over it did not pass.
func (r *run) judgeLostProof(results *checkResults, name Wording, f *finding) {
	rules := r.Policy.Timestamps
	if f.verdict == Failed { // dSIG, 7.2.2: timestamp verification has to succeed.
		results.miss(rules.Intact, CheckTimestampIntact, doubt(SigConstraintsFailure, msg.TimeBroken(name, f.what), msg.RemedySoundTimestamp))
	} else if rules.Trusted != Ignore {
		results.warn(CheckTimestampTrusted, withoutProof(name, f))
	}
}

func withoutProof(name Wording, f *finding) Wording {
	return msg.WithRemedy(msg.TimeWithoutProof(name, f.what), Wording(f.remedy))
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
	for id, what := range from.warnings {
		results.warn(id, msg.TimeOnTimestamp(from.name(), what))
	}
}

func (results *checkResults) passWarnings(from *timeAssertion) {
	for id, what := range from.warnings {
		results.warn(id, what)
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

// explainLostProof adds to a finding that a timestamp could have settled why those at hand did not.
func explainLostProof(results *checkResults, tokens []*timestampToken, assertions []*timeAssertion) {
	f := results.worst
	if f == nil || !slices.Contains(wantProof, f.reason) {
		return
	}
	untold := func(lost *checkResults) bool {
		if lost.worst == nil || msg.LackSameIssuer(f.what, lost.worst.what) {
			return false
		}
		return !lost.broken() || f.reason != SigConstraintsFailure
	}
	var lastCause Wording
	causeOnce := func(cause Wording) Wording {
		if cause == lastCause || msg.LackSameIssuer(cause, lastCause) {
			return msg.TimeSameCause
		}
		lastCause = cause
		return cause
	}
	var ofTokens, ofAssertions []Wording
	for _, ts := range slices.Backward(tokens) {
		if untold(&ts.checkResults) && ts.kind != cades.ContentTimestamp {
			note := msg.TimeWithoutProof
			if ts.verifies() {
				note = msg.TimeIntactWithoutProof
			}
			ofTokens = append(ofTokens, note(ts.name(), causeOnce(ts.worst.what)))
		}
	}
	for _, a := range assertions {
		if untold(&a.checkResults) {
			ofAssertions = append(ofAssertions, msg.TimeWithoutProof(a.name(), causeOnce(a.worst.what)))
		}
	}
	results.worst = f.saying(aside(msg.AsideNote, aside(msg.AsideNote, f.what, ofTokens), ofAssertions))
}
