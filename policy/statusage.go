package policy

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// qualifiedMaxAge is the greatest age of the signer's status under Implementing Regulation (EU) 2025/1945, annex I.
const qualifiedMaxAge = 24 * time.Hour

// recentStatuses picks those that were at most so old at the best signature time (ETSI EN 319 102-1, 5.2.5.4).
func (r *run) recentStatuses(data []*revocationData, maxAge time.Duration, vc validationContext) ([]*revocationData, deadline) {
	return clearing(data, func(rd *revocationData) (deadline, bool) {
		tooOld := rd.freshness
		tooOld.at = rd.ThisUpdate.Add(maxAge)
		tooOld.cause = msg.RenewStatusTooOld(rd.name(), spanText(maxAge))
		return r.meets(vc.dated, earlier(rd.freshness, tooOld))
	})
}

// judgeStatusAge applies revocation.max_age to the signer, the first certificate of the path. Fresh are
// the statuses that clear it otherwise. It returns those that the signature rests on.
func (r *run) judgeStatusAge(results *checkResults, path pkix.Path, data, fresh []*revocationData, vc validationContext) []*revocationData {
	best := r.bestTime(vc.dated)
	newest := slices.MaxFunc(slices.DeleteFunc(slices.Clone(data), func(rd *revocationData) bool { return !rd.sound() }),
		func(a, b *revocationData) int { return a.ThisUpdate.Compare(b.ThisUpdate) })
	if recent, _ := r.recentStatuses(data, qualifiedMaxAge, vc); recent == nil {
		results.agedStatus = msg.RevocationTooOldForQualified(newest.name(), best)
	}
	maxAge := r.Policy.Revocation.MaxAge
	if maxAge == nil {
		return fresh
	}
	recent, lapse := r.recentStatuses(data, *maxAge, vc)
	if recent == nil {
		r.want(path, vc.leafStatus)
		results.miss(vc.leafStatus, CheckRevocation, doubt(TryLater, msg.RevocationTooOld(newest.name(), spanText(*maxAge), best), msg.RemedyLaterStatus))
		return fresh
	}
	results.lastsUntil(vc.leafStatus, lapse)
	return recent
}

// noteAuthorityStatus says where an authority that is an anchor has no good status. It needs none, but
// then the theft of its key goes unseen once someone removes the CRL that tells of it.
func (r *run) noteAuthorityStatus(results *checkResults, c *pkix.Certificate, data []*revocationData, vc validationContext) {
	fresh, _ := clearing(data, func(rd *revocationData) (deadline, bool) { return r.meets(vc.dated, rd.freshness) })
	switch {
	case fresh != nil:
		results.relied = append(results.relied, fresh[0].relied...)
		results.relyOn(fresh[0].Sources[0].Signer...)
		results.pass(CheckRevocation, fresh[0].clears(c, r.bestTime(vc.dated)))
	case r.Policy.Revocation.Timestamps.required():
		results.warn(CheckRevocation, msg.RevocationAuthorityIsAnchor(c.String()))
	default:
		results.skip(CheckRevocation, msg.RevocationAuthorityIsAnchor(c.String()))
	}
}
