package policy

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// A caRevocation is the earliest revocation or hold of a CA above the certificate in hand.
type caRevocation struct {
	deadline
	ca     *pkix.Certificate
	status Revocation
	thefts []theft // of any of those CAs
}

// with adds the standing of one more certificate.
func (c caRevocation) with(cert *pkix.Certificate, status standing) caRevocation {
	thefts := slices.Concat(c.thefts, status.thefts)
	if status.revoked.before(c.deadline) {
		c = caRevocation{deadline: status.revoked, ca: cert, status: status.report}
	}
	c.thefts = thefts
	return c
}

func (c caRevocation) finding(dependent Wording) *finding {
	reason, happened := revocationWords(c.ca, c.status, Wording{}, false)
	return doubt(reason, msg.TimeNotProvenOlder(happened, dependent), msg.RemedyOlderArchive)
}

// disowns reports whether the source rests on the CA, and is dated after that CA's revocation.
// Whoever holds the key may then have made it.
func (c caRevocation) disowns(source pkix.Source) bool {
	return c.status.Status == pkix.Revoked && !c.admits(source.Issued) && restsOn(source, c.ca)
}

// disowning is the finding on such a source. Unless the signature is older than the revocation, the
// CA's own finding gives the reason.
func (c caRevocation) disowning(source pkix.Source, signedEarlier bool) *finding {
	reason, happened := revocationWords(c.ca, c.status, Wording{}, false)
	if !signedEarlier {
		reason = TryLater
	}
	return doubt(reason, msg.RevocationSourceNotOlder(happened, source.Wording()), msg.RemedyEarlierStatus)
}

func revocationWords(c *pkix.Certificate, status Revocation, because Wording, isLeaf bool) (Reason, Wording) {
	switch {
	case status.Status == pkix.OnHold:
		return TryLater, status.withInvalidity(msg.RevocationSuspended(c.String(), status.RevocationDate))
	case isLeaf:
		return RevokedNoPOE, status.withInvalidity(msg.RevocationRevoked(c.String(), status.RevocationDate, because))
	}
	return RevokedCANoPOE, status.withInvalidity(msg.RevocationCARevoked(c.String(), status.RevocationDate, because))
}

// withInvalidity adds the invalidity date, where that is the one that counts (RFC 5280, 5.3.2).
func (status Revocation) withInvalidity(happened Wording) Wording {
	if status.RevokedAt.Before(status.RevocationDate) {
		return msg.RevocationInvalidEarlier(happened, status.RevokedAt)
	}
	return happened
}

// words say what befell the certificate, with the reason that the CA gave.
func (rd *revocationData) words(c *pkix.Certificate, isLeaf bool) (Reason, Wording) {
	status := Revocation{Status: rd.State, RevokedAt: rd.Since, RevocationDate: rd.RevocationDate} // An allegation has no signer to report.
	reason, happened := revocationWords(c, status, msg.Because(rd.Reason), isLeaf)
	if rd.ofTwin {
		happened = status.withInvalidity(msg.RevocationKeyStolen(c.String(), status.RevocationDate, msg.Because(rd.Reason)))
	}
	return reason, happened
}

// noteLaterCompromise tells of a stolen key whose work is older than the theft, and says what proves that.
func (r *run) noteLaterCompromise(results *checkResults, c *pkix.Certificate, isLeaf bool, data []*revocationData, vc validationContext) {
	rd := firstRevocation(slices.DeleteFunc(slices.Clone(data), func(rd *revocationData) bool { return !rd.tellsOfCompromise() }))
	if rd == nil {
		return
	}
	_, happened := rd.words(c, isLeaf)
	proven := r.bestInterval(vc.made, firm).latest()
	if proven.Before(r.Time) {
		results.warn(CheckLaterCompromise, msg.RevocationAfterProvenTime(happened, vc.noun, proven))
	} else {
		results.warn(CheckLaterCompromise, msg.RevocationAfterValidationTime(happened))
	}
}

func revokedFrom(rd *revocationData, c *pkix.Certificate) deadline {
	return deadline{at: rd.Since, demands: firm, cause: msg.RenewRevoked(c.String())}
}

// firstRevocation returns the status with the earliest revocation or unlifted hold, or nil.
func firstRevocation(data []*revocationData) *revocationData {
	var first *revocationData
	for _, rd := range data {
		if rd.State == pkix.Good || rd.liftedBy != nil || rd.discredited.found {
			continue
		}
		if first == nil || rd.Since.Before(first.Since) || rd.Since.Equal(first.Since) && rd.State == pkix.Revoked && first.State == pkix.OnHold {
			first = rd
		}
	}
	return first
}

// judgeRevocation reports whether what the key made is proven older than the revocation (ETSI EN 319 102-1, 5.5.4).
func (r *run) judgeRevocation(results *checkResults, c *pkix.Certificate, isLeaf bool, data []*revocationData, revoked deadline, vc validationContext) bool {
	if r.demand(results, vc.made, revoked) {
		r.noteLaterCompromise(results, c, isLeaf, data, vc)
		return true
	}
	// A hold may have come first, and a revocation for good after it: each is a finding of its own.
	for _, state := range []pkix.State{pkix.OnHold, pkix.Revoked} {
		rd := firstRevocation(slices.DeleteFunc(slices.Clone(data), func(rd *revocationData) bool { return rd.State != state }))
		if rd == nil || r.isOlder(vc.made, revokedFrom(rd, c)) {
			continue
		}
		reason, happened := rd.words(c, isLeaf)
		f := vc.tooLate(reason, happened)
		if state == pkix.OnHold {
			f.remedy = msg.RemedyLiftHold
		} else if isLeaf && provesRevokedBy(data, vc.notBefore) {
			f = failure(Revoked, msg.RevocationSignedAfterwards(happened, vc.notBefore), msg.RemedyNewSignature)
		}
		if f.verdict != Failed {
			r.explainShortfall(f, vc.made, rd.Since)
		}
		results.fail(CheckRevocation, f)
	}
	return false
}

// provesRevokedBy reports whether a status that is fully believed tells of a revocation at or before the time.
func provesRevokedBy(data []*revocationData, at time.Time) bool {
	return slices.ContainsFunc(data, func(rd *revocationData) bool {
		return rd.State == pkix.Revoked && rd.firm.found && !at.Before(rd.Since)
	})
}
