package policy

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Verdict is the outcome for a file, a signature or a timestamp. The zero Verdict is not a pass.
type Verdict string

// The verdicts. The first three are TOTAL-PASSED, TOTAL-FAILED and INDETERMINATE of ETSI EN 319 102-1, 5.1.3.
const (
	Passed        Verdict = "passed"
	Failed        Verdict = "failed"
	Indeterminate Verdict = "indeterminate"
	Unsigned      Verdict = "unsigned"
	Error         Verdict = "error" // unreadable, of no known format, or past a limit
)

// A Reason is a sub-indication of ETSI EN 319 102-1, 5.1.3. "pngdsig help reasons" explains each.
type Reason string

// The reasons.
const (
	FormatFailure                  Reason = "FORMAT_FAILURE"
	HashFailure                    Reason = "HASH_FAILURE"
	SigCryptoFailure               Reason = "SIG_CRYPTO_FAILURE"
	Revoked                        Reason = "REVOKED"
	Expired                        Reason = "EXPIRED"
	NotYetValid                    Reason = "NOT_YET_VALID"
	SignedDataNotFound             Reason = "SIGNED_DATA_NOT_FOUND"
	NoSigningCertificateFound      Reason = "NO_SIGNING_CERTIFICATE_FOUND"
	NoCertificateChainFound        Reason = "NO_CERTIFICATE_CHAIN_FOUND"
	CertificateChainGeneralFailure Reason = "CERTIFICATE_CHAIN_GENERAL_FAILURE"
	RevokedNoPOE                   Reason = "REVOKED_NO_POE"
	RevokedCANoPOE                 Reason = "REVOKED_CA_NO_POE"
	OutOfBoundsNoPOE               Reason = "OUT_OF_BOUNDS_NO_POE"
	OutOfBoundsNotRevoked          Reason = "OUT_OF_BOUNDS_NOT_REVOKED"
	RevocationOutOfBoundsNoPOE     Reason = "REVOCATION_OUT_OF_BOUNDS_NO_POE"
	TryLater                       Reason = "TRY_LATER"
	CryptoConstraintsFailure       Reason = "CRYPTO_CONSTRAINTS_FAILURE"
	CryptoConstraintsFailureNoPOE  Reason = "CRYPTO_CONSTRAINTS_FAILURE_NO_POE"
	ChainConstraintsFailure        Reason = "CHAIN_CONSTRAINTS_FAILURE"
	TimestampOrderFailure          Reason = "TIMESTAMP_ORDER_FAILURE"
	SigConstraintsFailure          Reason = "SIG_CONSTRAINTS_FAILURE"
)

// precedence orders the findings of one verdict: the first gives the reason.
var precedence = []Reason{
	FormatFailure, HashFailure, SigCryptoFailure, Revoked, Expired, NotYetValid,
	SignedDataNotFound, NoSigningCertificateFound, NoCertificateChainFound, CertificateChainGeneralFailure,
	RevokedNoPOE, RevokedCANoPOE, OutOfBoundsNoPOE, OutOfBoundsNotRevoked, TryLater, RevocationOutOfBoundsNoPOE,
	CryptoConstraintsFailure, CryptoConstraintsFailureNoPOE, ChainConstraintsFailure, TimestampOrderFailure, SigConstraintsFailure,
}

// A finding stands in the way of a pass.
type finding struct {
	verdict Verdict
	reason  Reason
	what    Wording
	remedy  msg.Remedy
}

func failure(reason Reason, what Wording, remedy msg.Remedy) *finding {
	return &finding{verdict: Failed, reason: reason, what: what, remedy: remedy}
}

func doubt(reason Reason, what Wording, remedy msg.Remedy) *finding {
	return &finding{verdict: Indeterminate, reason: reason, what: what, remedy: remedy}
}

// saying returns the same finding in other words.
func (f *finding) saying(what Wording) *finding {
	return &finding{verdict: f.verdict, reason: f.reason, what: what, remedy: f.remedy}
}

// outranks reports whether f is the worse of the two. No finding is the least.
func (f *finding) outranks(other *finding) bool {
	switch {
	case f == nil || other == nil:
		return f != nil
	case f.verdict != other.verdict:
		return f.verdict == Failed
	}
	return slices.Index(precedence, f.reason) < slices.Index(precedence, other.reason)
}

// outcome words a finding, or the absence of one.
func (f *finding) outcome(passed Wording) Outcome {
	if f == nil {
		return newOutcome(Passed, "", passed, msg.Remedy{})
	}
	return newOutcome(f.verdict, f.reason, f.what, f.remedy)
}

// aside puts a few of the notes after what was found, if there are any.
func aside(frame func(Wording, []Wording) Wording, what Wording, notes []Wording) Wording {
	if len(notes) == 0 {
		return what
	}
	return frame(what, msg.Few(notes))
}

func wordings(errs []error) (all []Wording) {
	for _, err := range errs {
		all = append(all, msg.Of(err))
	}
	return all
}
