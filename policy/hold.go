package policy

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// noteLiftedHolds records that a hold stays lifted only while the lifter can be believed, unless
// the signature is older than the hold.
func (r *run) noteLiftedHolds(results *checkResults, c *pkix.Certificate, data []*revocationData, vc validationContext) {
	r.noteUseDuringHold(results, c, data, vc)
	for _, rd := range data {
		if rd.liftedBy == nil {
			continue
		}
		r.lastsWhileOverruled(results, rd.liftedBy.firm.lapse, revokedFrom(rd, c), vc)
		results.relied = append(results.relied, rd.liftedBy.relied...)
	}
}

// noteUseDuringHold warns where a suspension that was lifted later was in force at the proven time.
func (r *run) noteUseDuringHold(results *checkResults, c *pkix.Certificate, data []*revocationData, vc validationContext) {
	at := r.bestTime(vc.made)
	if !at.Before(r.Time) {
		return
	}
	for _, rd := range data {
		if rd.liftedBy != nil && !rd.discredited.found && rd.holdsAt(at, data) {
			results.warn(CheckHold, msg.RevocationUsedDuringHold(vc.noun, at, c.String(), rd.Since))
			results.relied = append(results.relied, rd.relied...)
			return
		}
	}
}

// holdsAt reports whether the hold had begun by the time, and was the latest word on the certificate then.
func (rd *revocationData) holdsAt(at time.Time, data []*revocationData) bool {
	lifted := slices.ContainsFunc(data, func(other *revocationData) bool {
		return other.lifts(rd) && !other.ThisUpdate.After(at)
	})
	return !at.Before(rd.Since) && rd.freshness.admits(at) && !lifted
}

// lifts reports whether the other status is a hold, which this one ends.
func (rd *revocationData) lifts(hold *revocationData) bool {
	updatesIt := len(rd.Sources) > 1 && rd.Sources[1].SHA256 == hold.Sources[0].SHA256
	return hold.State == pkix.OnHold && !hold.NeverIssued() && rd.canLift() && (rd.ThisUpdate.After(hold.ThisUpdate) || updatesIt)
}

func (rd *revocationData) canLift() bool {
	return rd.State == pkix.Good && rd.Covers&pkix.HoldReason != 0 && rd.firm.found
}

// neverIssued is the finding on the answer of RFC 6960, 2.2. It is no hold: a CRL lists only what
// its CA knows of, so none can lift it, and no timestamp is old enough.
func neverIssued(rd *revocationData, c *pkix.Certificate, isLeaf bool) *finding {
	reason := RevokedCANoPOE
	if isLeaf {
		reason = RevokedNoPOE
	}
	return doubt(reason, msg.RevocationNeverIssued(rd.name(), c.String()), msg.RemedyAskCA)
}
