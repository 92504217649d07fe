package pkix

import (
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// A State is what a status says of a certificate.
type State string

// The states. An OCSP answer of "unknown" is no status.
const (
	Good    State = "good"
	OnHold  State = "on-hold"
	Revoked State = "revoked"
)

// A Status is an authentic statement about one certificate: signed by someone entitled to make it,
// with the certificate in its scope. It may be stale, and its signer may have lapsed since.
type Status struct {
	State                  State
	Since                  time.Time // of a revocation or hold: the earlier of the next two
	RevocationDate         time.Time
	InvalidityDate         time.Time // zero where it is absent (RFC 5280, 5.3.2)
	Reason                 string    // of a revocation, as RFC 5280, 5.3.1 names it
	ReasonGiven            bool      // the source has a known reason code, as against none
	ThisUpdate, NextUpdate time.Time // NextUpdate is zero where it is absent
	Covers                 Reasons
	// KeepsExpired is true where the source vouches that it would still tell of a revocation
	// after the certificate's end: by expiredCertsOnCRL, archiveCutoff, certHash or a Listing.
	KeepsExpired bool
	// Sources is one CRL or response, or a delta CRL followed by its base.
	Sources []Source
}

// NeverIssued reports whether the status is a responder's way of saying that the CA issued no such
// certificate: a hold since the start of 1970 (RFC 6960, 2.2).
func (s Status) NeverIssued() bool {
	return s.State == OnHold && s.Since.Unix() <= 0 && len(s.Sources) > 0 && s.Sources[0].Response != nil
}

// A Source is a CRL or an OCSP response, with its signer.
type Source struct {
	*Signed
	CRL      *CRL          // one of these two is set
	Response *OCSPResponse //
	Issued   time.Time
	Signer   Path
	// Delegated is true where the signer's certificate is not on the path that was asked about.
	Delegated bool
}

func (s Source) String() string { return s.Wording().String() }

// Wording names the CRL or the response, for a report.
func (s Source) Wording() msg.Text {
	if s.CRL != nil {
		return s.CRL.Wording()
	}
	return s.Response.Wording()
}

// Statuses returns every authentic status of the first certificate of a valid path, and for each
// CRL or response that was set aside, why. A certificate among responders needs no delegation to
// answer by OCSP, if it has the OCSPSigning purpose.
func (v *Validator) Statuses(path Path, responders *Pool) (statuses []Status, setAside []error) {
	return v.ListedStatuses(path, responders, Listing{})
}

// A Listing is what trusted lists add to the statuses of one CA's certificates. The zero value adds nothing.
type Listing struct {
	// Responders answer by OCSP for the CA without its delegation.
	Responders []*Certificate
	// KeepsExpiredSince stands in for an expiredCertsOnCRL or archiveCutoff that the source lacks
	// (ETSI TS 119 612, 5.5.9.1). It may be nil, or return the zero time.
	KeepsExpiredSince func(Source) time.Time
}

// ListedStatuses is Statuses for a certificate whose CA is on a trusted list.
func (v *Validator) ListedStatuses(path Path, responders *Pool, listing Listing) (statuses []Status, setAside []error) {
	if len(path) < 2 {
		return nil, nil
	}
	q := statusSearch{Validator: v, path: path, listing: listing, seen: map[Hash]bool{}}
	q.readResponses(responders)
	q.readCRLs()
	return q.statuses, q.setAside
}

// A statusSearch gathers what is said of one certificate.
type statusSearch struct {
	*Validator
	path     Path
	listing  Listing
	seen     map[Hash]bool
	statuses []Status
	setAside []error
}

// shouldRead reports whether the object is new to the search and within the budget.
func (q *statusSearch) shouldRead(object *Signed) bool {
	seen := q.seen[object.SHA256]
	q.seen[object.SHA256] = true
	return !seen && q.step(1)
}

// keepsExpired reports whether the source would tell of the certificate after its end.
// The date that the source itself states, if it states one, outranks a list's.
func (q *statusSearch) keepsExpired(source Source, since time.Time) bool {
	if since.IsZero() && q.listing.KeepsExpiredSince != nil {
		since = q.listing.KeepsExpiredSince(source)
	}
	return !since.IsZero() && !since.After(q.path[0].NotAfter)
}

func (q *statusSearch) refuse(object interface{ Wording() msg.Text }, err error) {
	q.setAside = append(q.setAside, msg.Error(msg.SourceSetAside(object.Wording(), msg.Of(err)), err))
}

var reasonNames = [...]string{
	"unspecified", "keyCompromise", "cACompromise", "affiliationChanged", "superseded", "cessationOfOperation",
	"certificateHold", "unspecified", "removeFromCRL", "privilegeWithdrawn", "aACompromise",
}

func (s Status) revokedBy(rev revocation) Status {
	s.State = Revoked
	s.RevocationDate = rev.date
	s.InvalidityDate = rev.invalid
	s.Since = rev.date
	if !rev.invalid.IsZero() && rev.invalid.Before(rev.date) {
		s.Since = rev.invalid
	}
	s.Reason = reasonNames[0]
	if rev.reason < len(reasonNames) {
		s.Reason = reasonNames[rev.reason]
		s.ReasonGiven = rev.hasReason && rev.reason != reasonUnused
	}
	if rev.reason == reasonHold {
		s.State = OnHold
	}
	return s
}
