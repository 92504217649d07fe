package policy

import (
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/pkix"
)

// judgeClaims is the signature acceptance validation of ETSI EN 319 102-1, 5.2.8. It enters what
// the signer claims in the report. The certificate may be nil.
func (r *run) judgeClaims(results *checkResults, s *cades.Signer, c *pkix.Certificate, report *Signature) {
	r.judgeLevel(results, report.Level)
	r.judgeSigningTime(results, s, c, report)
	judgeComments(results, s, report)
	r.judgeSignaturePolicy(results, s, report)
	report.CommitmentTypes = append(report.CommitmentTypes, s.Commitments()...)
	report.SignerRoles = append(report.SignerRoles, s.Roles()...)
	report.SignerLocation = cmp.Or(report.SignerLocation, s.Location())
}

// claimBytes is the size of the signer's own words, which go into the report.
func claimBytes(attributes []cades.Attribute) (size int) {
	for _, a := range attributes {
		switch a.OID {
		case oid.SignedComment, oid.UnsignedComment, oid.CommitmentType, oid.SignerLocation, oid.SignerAttributes, oid.SignerAttributesV2, oid.SignaturePolicy:
			for _, value := range a.Values {
				size += len(value)
			}
		}
	}
	return size
}

// judgeSigningTime asks whether the claimed time can be true. A claimed time is never proof.
func (r *run) judgeSigningTime(results *checkResults, s *cades.Signer, c *pkix.Certificate, report *Signature) {
	claimed, err := s.SigningTime()
	if !report.ClaimedSigningTime.IsZero() { // A PDF gives it in the signature's dictionary.
		claimed = report.ClaimedSigningTime
	}
	report.ClaimedSigningTime = claimed
	best := report.BestSignatureTime
	var flaw Wording
	switch {
	case err != nil:
		flaw = msg.Of(err)
	case claimed.IsZero():
		results.skip(CheckSigningTime, msg.ClaimNoTime)
		return
	case c != nil && !c.ValidAt(claimed):
		flaw = msg.ClaimTimeOutsideValidity(claimed)
	case claimed.After(best.Add(r.Policy.SigningTime.Tolerance)):
		flaw = msg.ClaimTimeTooLate(claimed, best)
	default:
		results.pass(CheckSigningTime, msg.ClaimTimePlausible(claimed))
		return
	}
	results.miss(r.Policy.SigningTime.Plausible, CheckSigningTime, doubt(SigConstraintsFailure, flaw, msg.RemedyPlausibleTime))
}

// judgeComments follows dSIG, 9.
func judgeComments(results *checkResults, s *cades.Signer, report *Signature) {
	comments := s.Comments()
	for _, comment := range comments {
		if comment.Signed {
			report.SignedComments = append(report.SignedComments, comment.Text)
		} else {
			report.UnsignedComments = append(report.UnsignedComments, comment.Text)
		}
	}
	if slices.ContainsFunc(comments, func(c cades.Comment) bool { return !c.Printable }) {
		results.warn(CheckComment, msg.ClaimCommentNotPrintable)
	} else if len(comments) > 0 {
		results.pass(CheckComment, msg.ClaimCommentsPrintable)
	}
}

// judgeSignaturePolicy checks the policy's hash. A mismatch only warns, since the copy of the
// policy is not signed, and its rules are not applied.
func (r *run) judgeSignaturePolicy(results *checkResults, s *cades.Signer, report *Signature) {
	named, err := s.Policy()
	if err != nil {
		results.warn(CheckSignaturePolicy, msg.Of(err))
	}
	if err != nil || named == nil {
		return
	}
	report.SignaturePolicy = &SignaturePolicy{ID: cmp.Or(named.ID, "implied"), URL: named.URL}
	embedded := named.Document != nil && named.Names(named.Document)
	report.SignaturePolicy.HashChecked = embedded || slices.ContainsFunc(r.Documents, named.Names)
	switch {
	case named.ID == "":
		results.skip(CheckSignaturePolicy, msg.ClaimPolicyImplied)
	case !named.Hash.Digest.Available():
		results.warn(CheckSignaturePolicy, msg.ClaimPolicyUncheckable(msg.Of(named.Hash.Digest.Unsupported())))
	case named.Document != nil && !embedded:
		results.warn(CheckSignaturePolicy, msg.ClaimPolicyDiffers(named.ID))
	case report.SignaturePolicy.HashChecked:
		results.pass(CheckSignaturePolicy, msg.ClaimPolicyMatches(named.ID))
	case len(r.Documents) > 0:
		results.warn(CheckSignaturePolicy, msg.ClaimPolicyUnmatched(named.ID))
	default:
		results.skip(CheckSignaturePolicy, msg.ClaimPolicyAbsent(named.ID))
	}
}
