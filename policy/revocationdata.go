package policy

import (
	"bytes"
	"cmp"
	"encoding/hex"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

const (
	// shelfLife is how long a status with no nextUpdate stays fresh.
	shelfLife = 30 * time.Minute
	// clockSkew is how far a status may be ahead of our clock.
	clockSkew = 5 * time.Minute
	// deepestDelegation bounds status signers whose own status comes from further signers.
	deepestDelegation = 4
)

// A revocationData is an authentic status, with the checks on whether its signer can still be believed.
type revocationData struct {
	pkix.Status
	checkResults
	freshness deadline        // the last time that it speaks for
	unusable  Wording         // why it cannot clear the certificate, whoever signed it
	liftedBy  *revocationData // for a hold, the later status that has lifted it
	// firm is found where it is sound on firm proof alone, as it must be to accuse or to overrule another.
	// It is looked for only where some status of the certificate is not good.
	firm        lasting
	discredited lasting // found where it counts neither for nor against, as after a theft
	outlivesCA  bool    // that theft is of a CA on the path
	ofTwin      bool    // it is about another certificate with the same name and key
}

func (rd *revocationData) sound() bool { return rd.worst == nil && rd.unusable.IsZero() }

func (rd *revocationData) name() Wording { return rd.Sources[0].Wording() }

// freshUntil is the last time that the status speaks for (ETSI EN 319 102-1, 5.2.5).
func (rd *revocationData) freshUntil() deadline {
	until := rd.NextUpdate
	if until.IsZero() {
		until = rd.ThisUpdate.Add(shelfLife)
	} else if until.Before(rd.ThisUpdate) {
		until = rd.ThisUpdate
	}
	return deadline{at: until, inclusive: true, cause: msg.RenewStatusEnds(rd.name())}
}

// revocationDataFor weighs every authentic status of the path's first certificate.
func (r *run) revocationDataFor(path pkix.Path, above caRevocation, vc validationContext) (data []*revocationData, setAside []error) {
	c := path[0]
	r.asking = append(r.asking, c.SHA256)
	defer func() { r.asking = r.asking[:len(r.asking)-1] }()

	statuses, setAside := r.validator.ListedStatuses(path, vc.anchors.named, r.listedFor(path).listing())
	slices.SortStableFunc(statuses, newestFirst)
	contested := slices.ContainsFunc(statuses, func(s pkix.Status) bool { return s.State != pkix.Good }) || len(r.validator.Unattributed(path)) > 0
	var lifter *revocationData // the newest that could lift a hold
	for _, status := range statuses {
		rd := r.weigh(status, path, above, vc)
		if contested && rd.sound() {
			strict := &rd.checkResults
			if r.floor < firm {
				strict = r.firmly(func() *checkResults { return &r.weigh(status, path, above, vc).checkResults })
			}
			rd.firm = lasting{lapse: strict.lapse, found: strict.worst == nil}
		}
		if lifter == nil && rd.canLift() {
			lifter = rd
		}
		data = append(data, rd)
	}
	for _, rd := range data {
		if lifter != nil && lifter.lifts(rd) {
			rd.liftedBy = lifter
			rd.unusable = msg.RevocationHoldLifted(rd.name())
		}
	}
	return data, setAside
}

func (r *run) weigh(status pkix.Status, path pkix.Path, above caRevocation, vc validationContext) *revocationData {
	rd := &revocationData{Status: status}
	rd.freshness = rd.freshUntil()
	rd.unusable = r.outOfRange(rd, path[0])
	for _, source := range rd.Sources {
		r.judgeSource(rd, source, path, above, vc)
	}
	rd.freshness = rd.freshness.ofStatus(path[0])
	// A signature holds its statuses so that it needs no others. Only a timestamp keeps it so.
	heldBySignature := vc.isSignature && r.origins[rd.Sources[0].SHA256] == FromFile
	if !heldBySignature {
		rd.lapse = rd.lapse.ofStatus(path[0])
	}
	return rd
}

// outOfRange says why the status's own date rules it out, if it does.
func (r *run) outOfRange(rd *revocationData, c *pkix.Certificate) Wording {
	source := rd.Sources[0]
	switch {
	case rd.ThisUpdate.Before(c.NotBefore):
		return msg.RevocationOlderThanCertificate(source.Wording())
	case rd.ThisUpdate.After(c.NotAfter) && rd.State == pkix.Good && !rd.KeepsExpired: // RFC 5280, 3.3
		return msg.RevocationAfterExpiry(source.Wording())
	// What was fetched is checked against the clock as it arrives, which may be long after the run began.
	case !r.TimeAssumed && r.origins[source.SHA256] != FromNetwork && rd.ThisUpdate.After(r.Time.Add(clockSkew)):
		return msg.RevocationInFuture(source.Wording())
	}
	return Wording{}
}

// judgeSource demands that a CRL or response is older than all that has since befallen its signer
// (ETSI EN 319 102-1, 5.6.2.2).
func (r *run) judgeSource(rd *revocationData, source pkix.Source, path pkix.Path, above caRevocation, vc validationContext) {
	self := validationObject{object: source.Signed}
	signer := source.Signer
	rd.relied = append(rd.relied, relied{kind: kindOf(source), Signed: source.Signed})
	r.judgeAlgorithms(&rd.checkResults, self, source.Wording(), signer.Key(), source.Scheme.Digest)
	for _, quirk := range source.QuirkWordings() {
		rd.warn(CheckEncoding, msg.RevocationFlawed(source.Wording(), quirk))
	}
	if len(signer) == 1 && signer[0].SHA256 != path.Anchor().SHA256 {
		r.judgeTrustedResponder(rd, source, path, vc)
		return
	}
	rd.voidBy(above.thefts, source)
	rd.outlivesCA = rd.discredited.found
	if rd.outlivesCA || above.disowns(source) {
		rd.count(above.disowning(source, r.isOlder(vc.made, above.deadline)))
	} else if !r.demand(&rd.checkResults, self, above.deadline) {
		f := above.finding(source.Wording())
		if !r.isOlder(vc.made, above.deadline) {
			f.reason = TryLater // The CA's own finding gives the reason.
		}
		rd.count(f)
	}
	if len(signer) == 1 { // An anchor's own dates are not checked.
		return
	}
	if !r.demand(&rd.checkResults, self, endOf(signer[0])) {
		rd.count(doubt(RevocationOutOfBoundsNoPOE, msg.RevocationSignerExpired(source.Wording(), signer[0].String(), signer[0].NotAfter), msg.RemedyOlderArchive))
	}
	if source.Delegated {
		r.judgeDelegate(rd, source, path, above, vc)
	}
}

// judgeDelegate judges a responder's or CRL signer's own path, up to where it joins the one in hand.
func (r *run) judgeDelegate(rd *revocationData, source pkix.Source, path pkix.Path, above caRevocation, vc validationContext) {
	signer := source.Signer
	joins := slices.IndexFunc(signer, func(c *pkix.Certificate) bool {
		return slices.ContainsFunc(path[1:], func(ca *pkix.Certificate) bool { return ca.SHA256 == c.SHA256 })
	})
	circular := slices.ContainsFunc(signer[:joins], func(c *pkix.Certificate) bool { return slices.Contains(r.asking, c.SHA256) })
	switch {
	case signer[0].SHA256 == path[0].SHA256 && source.CRL != nil && !source.CRL.Issuer.Equal(path[0].Issuer):
		return // The CA itself named this CRL issuer as the source of its own status (RFC 5280, 4.2.1.13).
	case circular || len(r.asking) > deepestDelegation:
		rd.count(doubt(TryLater, msg.RevocationCircular(source.Wording(), signer[0].String()), msg.Remedy{}))
		return
	}
	// An expired CA's key could appoint a new signer, so the appointment or the answer must be older.
	if ca := signer[joins]; joins < len(signer)-1 {
		proofs := slices.Concat(r.proofsOf(validationObject{object: source.Signed}), r.proofsOf(validationObject{object: &signer[joins-1].Signed}))
		if lapse, ok := r.longest(proofs, endOf(ca)); ok {
			rd.lastsUntil(Require, lapse)
		} else {
			rd.count(doubt(RevocationOutOfBoundsNoPOE, msg.RevocationCAExpired(source.Wording(), ca.String(), ca.NotAfter), msg.RemedyOlderArchive))
		}
	}
	own := &chain{path: signer}
	revoked := r.judgeLinks(own, joins, above, vc.ofSource(source))
	rd.restOn(&own.checkResults, revoked, source)
}

// judgeTrustedResponder judges a responder that is named or listed, and so needs no delegation.
func (r *run) judgeTrustedResponder(rd *revocationData, source pkix.Source, path pkix.Path, vc validationContext) {
	responder := source.Signer[0]
	if !vc.anchors.named.Contains(responder) {
		r.judgeListedResponder(rd, source, path)
	}
	var own checkResults
	_, revoked := r.judgeTrusted(&own, responder, true, vc.ofSource(source))
	if revoked.disowns(source) {
		rd.voidBy(revoked.thefts, source)
		rd.count(doubt(TryLater, msg.RevocationResponderNotVouched(source.Wording(), responder.String()), msg.Remedy{}))
		return
	}
	rd.restOn(&own, revoked, source)
}

// ofSource is the context for the signer of a status that this context needs.
func (vc validationContext) ofSource(source pkix.Source) validationContext {
	return validationContext{
		made: validationObject{object: source.Signed}, noun: msg.NounItsAnswer, anchors: vc.anchors,
		leafStatus: vc.caStatus, caStatus: vc.caStatus, afterSigning: Ignore,
		dated: vc.dated, alsoAt: source.Issued, byResponder: source.Response != nil,
	}
}

// restOn takes over the checks on the source's signer.
func (rd *revocationData) restOn(own *checkResults, revoked caRevocation, source pkix.Source) {
	if f := own.worst; f != nil {
		rd.voidBy(revoked.thefts, source)
		reason := TryLater
		switch f.reason {
		case OutOfBoundsNoPOE, OutOfBoundsNotRevoked:
			reason = RevocationOutOfBoundsNoPOE
		case RevocationOutOfBoundsNoPOE, CryptoConstraintsFailureNoPOE:
			reason = f.reason
		}
		own.worst = doubt(reason, msg.RevocationUnreliable(source.Wording(), f.what), f.remedy)
	}
	rd.merge(own)
}

func kindOf(source pkix.Source) cades.ItemKind {
	if source.CRL != nil {
		return cades.CRL
	}
	return cades.OCSP
}

func (rd *revocationData) report() Revocation {
	source := rd.Sources[0]
	return Revocation{
		Status: rd.State, Source: kindOf(source), Issuer: source.Signer[0].Subject.String(),
		ThisUpdate: rd.ThisUpdate, NextUpdate: rd.NextUpdate, RevokedAt: rd.Since, Reason: rd.Reason,
		RevocationDate: rd.RevocationDate, InvalidityDate: rd.InvalidityDate,
		SHA256: hex.EncodeToString(source.SHA256[:]),
	}
}

// newestFirst orders statuses by what they say alone, so that the order of the evidence does not matter.
func newestFirst(a, b pkix.Status) int {
	return cmp.Or(b.ThisUpdate.Compare(a.ThisUpdate), bytes.Compare(a.Sources[0].SHA256[:], b.Sources[0].SHA256[:]))
}
