package policy

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// A standing is what the statuses of one certificate come to.
type standing struct {
	report       Revocation
	revoked      deadline // its revocation or unlifted hold, if it has one
	clearedToEnd bool     // it is known not to have been revoked while it was valid
	thefts       []theft
}

// revokedStanding is that of a certificate whose first revocation or hold is rd.
func revokedStanding(rd *revocationData, c *pkix.Certificate, data []*revocationData) standing {
	return standing{report: rd.report(), revoked: revokedFrom(rd, c), thefts: theftsIn(data, c)}
}

// judgeStatus is the revocation part of ETSI EN 319 102-1, 5.2.6, for the certificate path[i].
func (r *run) judgeStatus(results *checkResults, path pkix.Path, i int, above caRevocation, vc validationContext) standing {
	c := path[i]
	level := vc.caStatus
	if i == 0 {
		level = vc.leafStatus
	}
	data, setAside := r.revocationDataFor(path[i:], above, vc)
	data = append(data, r.compromisesOfTwins(path[i:], above, vc)...)
	result := standing{report: Revocation{Status: StatusUnknown}}
	upToDate := r.isUpToDate(data)

	r.noteLiftedHolds(results, c, data, vc)
	r.noteDisowned(results, c, data, vc)
	// Any authentic revocation outweighs every good status, under every policy.
	if rd := firstRevocation(data); rd != nil {
		result = revokedStanding(rd, c, data)
		results.relied = append(results.relied, rd.relied...)
		if rd.State == pkix.OnHold && !rd.NeverIssued() && !upToDate {
			r.want(path[i:], level)
		}
		if !r.outlivesRevocations(results, c, i == 0, data, vc) {
			return result
		}
	}
	r.judgeAllegations(results, c, i == 0, r.validator.Unattributed(path[i:]), data, vc)
	if !c.NeedsStatus() || i == 0 && vc.byResponder && c.UncheckedResponder() {
		result.report.Status = StatusNotNeeded
		results.skip(CheckRevocation, msg.RevocationNotNeeded(c.String()))
		return result
	}

	fresh, lapse := clearing(data, func(rd *revocationData) (deadline, bool) {
		lapse, ok := r.meets(vc.dated, rd.freshness)
		return lapse, ok && rd.freshness.admits(vc.alsoAt)
	})
	toEnd, _ := clearing(data, func(rd *revocationData) (deadline, bool) { return deadline{}, rd.freshness.admits(c.NotAfter) })
	result.clearedToEnd = toEnd != nil && result.revoked.never()
	if fresh == nil {
		r.want(path[i:], level)
		results.miss(level, CheckRevocation, r.noStatus(c, data, setAside, vc))
		return result
	}
	results.lastsUntil(level, lapse)
	if i == 0 && vc.isSignature {
		fresh = r.judgeStatusAge(results, path, data, fresh, vc)
	}
	results.rely(fresh)
	if result.revoked.never() {
		result.report = fresh[0].report()
	}
	results.pass(CheckRevocation, fresh[0].clears(c, r.bestTime(vc.dated)))

	// ETSI EN 319 102-1, 5.2.5.4, with a freshness of zero.
	later, lapse := clearing(data, func(rd *revocationData) (deadline, bool) {
		return r.meets(vc.dated, deadline{at: rd.ThisUpdate, inclusive: true, cause: msg.RenewNotAfterSigning(rd.name())})
	})
	if later == nil && (!upToDate || i == 0 && vc.afterSigning == Require) {
		r.want(path[i:], level)
	}
	if i == 0 && vc.afterSigning != Ignore {
		r.judgeAfterSigning(results, c, later, lapse, vc)
	}
	return result
}

// isUpToDate reports whether a sound status has just been fetched, so that no other source is likely to know more.
func (r *run) isUpToDate(data []*revocationData) bool {
	return slices.ContainsFunc(data, func(rd *revocationData) bool {
		return rd.sound() && rd.Covers == pkix.AllReasons && r.origins[rd.Sources[0].SHA256] == FromNetwork && rd.freshness.admits(r.Time)
	})
}

// clears words what a good status says of a time. One from before it cannot know of that time.
func (rd *revocationData) clears(c *pkix.Certificate, at time.Time) Wording {
	if rd.ThisUpdate.Before(at.Truncate(time.Second)) {
		return msg.RevocationCurrent(rd.name(), at, c.String())
	}
	return msg.RevocationGood(rd.name(), c.String(), at)
}

func (r *run) judgeAfterSigning(results *checkResults, c *pkix.Certificate, later []*revocationData, lapse deadline, vc validationContext) {
	best := r.bestTime(vc.dated)
	if later == nil {
		results.miss(vc.afterSigning, CheckAfterSigning, doubt(SigConstraintsFailure, msg.RevocationNoneAfterSigning(c.String(), best), msg.RemedyStatusAfterSigning))
		return
	}
	results.lastsUntil(vc.afterSigning, lapse)
	results.rely(later)
	results.pass(CheckAfterSigning, msg.RevocationAfterSigning(later[0].name(), best))
}

// noStatus says why nothing clears the certificate.
func (r *run) noStatus(c *pkix.Certificate, data []*revocationData, setAside []error, vc validationContext) *finding {
	best := r.bestTime(vc.dated)
	f := doubt(TryLater, msg.RevocationNoStatus(c.String(), best), msg.RemedySupplyStatus)
	var reasons []Wording
	for _, rd := range data {
		switch {
		case !rd.freshness.admits(best) || !rd.freshness.admits(vc.alsoAt):
			reasons = append(reasons, msg.RevocationRanOut(rd.name(), rd.freshness.at))
		case !rd.unusable.IsZero():
			reasons = append(reasons, rd.unusable)
		case rd.worst != nil:
			reasons = append(reasons, rd.worst.what)
			// Where only proof is lacking, the reason says so.
			if rd.Covers == pkix.AllReasons && rd.worst.reason != TryLater {
				f.reason = rd.worst.reason
				f.remedy = rd.remedy()
			}
		default:
			reasons = append(reasons, msg.RevocationSomeReasons(rd.name()))
		}
	}
	f.what = aside(msg.AsideNotUsed, f.what, append(reasons, wordings(setAside)...))
	f.what = aside(msg.AsideNotFetched, f.what, wordings(r.facts.FetchFailures[c.SHA256]))
	return f
}

// remedy says what would make up for a status that lacks only proof of its age.
func (rd *revocationData) remedy() msg.Remedy {
	if rd.worst.reason == RevokedCANoPOE {
		return rd.worst.remedy // A revoked CA can give no newer status.
	}
	return msg.RemedySoundStatus
}

// clearing picks sound statuses that qualify and together cover every reason for revocation
// (RFC 5280, 6.3.3), longest-lasting first. It returns nil if there are not enough.
func clearing(data []*revocationData, qualifies func(*revocationData) (deadline, bool)) ([]*revocationData, deadline) {
	type candidate struct {
		*revocationData
		lapse deadline
	}
	candidates := make([]candidate, 0, 2)
	for _, rd := range data {
		if lapse, ok := qualifies(rd); ok && rd.sound() {
			candidates = append(candidates, candidate{revocationData: rd, lapse: earlier(lapse, rd.lapse)})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return b.lapse.end().Compare(a.lapse.end()) })
	var chosen []*revocationData
	var covered pkix.Reasons
	for _, c := range candidates {
		if c.Covers&^covered == 0 {
			continue
		}
		chosen = append(chosen, c.revocationData)
		covered |= c.Covers
		if covered == pkix.AllReasons {
			return chosen, c.lapse
		}
	}
	return nil, deadline{}
}

// rely takes over the evidence of the revocation data, and any warning about it.
func (results *checkResults) rely(data []*revocationData) {
	for _, rd := range data {
		results.relied = append(results.relied, rd.relied...)
		for id, what := range rd.warnings {
			told := func(c checkResult) bool { return c.status == CheckWarning && msg.Alike(c.what, what) }
			if !slices.ContainsFunc(results.checks, told) {
				results.warn(id, what)
			}
		}
	}
}

func (r *run) want(path pkix.Path, level Level) {
	if level != Ignore {
		r.wants = append(r.wants, Want{Certificate: path[0], Issuer: path[1]})
	}
}
