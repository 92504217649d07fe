package policy

import (
	"encoding/hex"
	"errors"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// A validationContext says what a certificate's key did, and so how its path is judged.
type validationContext struct {
	made    validationObject // what the key signed
	noun    Wording          // and what to call that
	anchors *anchors
	inputs  pkix.PolicyInputs

	leafStatus, caStatus, afterSigning Level
	// A status must speak for the best time of dated, and also for alsoAt if that is set.
	dated  validationObject
	alsoAt time.Time

	// isSignature allows a failure where the proven times contradict the certificate.
	isSignature bool
	// notBefore is a time that the signature is firmly proven to be younger than, or zero.
	notBefore time.Time
	// token is the time in a token. Its authority must have been entitled at that time.
	token interval
	// byResponder is true for an OCSP response.
	byResponder bool
}

func (vc validationContext) isToken() bool { return !vc.token.stated.IsZero() }

// A chain is the judgement of one path, or of the search that found none.
type chain struct {
	checkResults
	path  pkix.Path // as far as it was built
	valid bool      // by RFC 5280, up to an anchor
	// statuses are those of a valid path's certificates, in the same order.
	statuses []Revocation
}

// beats reports whether this is the better of two ways to validate the same thing. Anyone can add
// a chain that leads nowhere, so such a one never hides what is proven on a valid path.
func (c *chain) beats(other *chain) bool {
	if c.valid != other.valid {
		return c.valid
	}
	return other.worst.outranks(c.worst)
}

// judgeChain is the X.509 certificate validation of ETSI EN 319 102-1, 5.2.6, with the past
// validation of 5.6.2.1. It tries each path until one passes.
func (r *run) judgeChain(leaf *pkix.Certificate, vc validationContext) *chain {
	var best *chain
	for path, err := range r.validator.Paths(leaf, vc.anchors.pool, vc.inputs) {
		if err != nil {
			return r.deadEnd(leaf, err)
		}
		c := &chain{path: path}
		r.noteListsOf(path, vc)
		r.judgeAnchor(&c.checkResults, path, vc)
		c.valid = c.worst == nil
		if c.valid {
			status, revoked := r.judgeAnchorItself(c, vc)
			r.judgeLinks(c, len(path)-1, revoked, vc)
			c.statuses[len(path)-1] = status
		}
		if best == nil || c.beats(best) {
			best = c
		}
		if best.worst == nil {
			break
		}
	}
	return best
}

func (r *run) deadEnd(leaf *pkix.Certificate, err error) *chain {
	c := &chain{path: pkix.Path{leaf}}
	f := exhaustion(err)
	var end *pkix.PathError
	if errors.As(err, &end) {
		c.path = end.Chain
		switch end.Fault {
		case pkix.NoIssuer:
			r.noteTerritory(territoryOf(end.Chain.Anchor().Issuer))
			f = doubt(NoCertificateChainFound, aside(msg.AsideNotFetched, f.what, wordings(r.facts.FetchFailures[end.Chain.Anchor().SHA256])), msg.RemedyNameRoot)
		case pkix.UnsupportedAlgorithm:
			f = unsupported(err)
		default:
			f.remedy = msg.RemedyOtherPath
		}
	}
	c.fail(CheckPath, f)
	return c
}

func exhaustion(err error) *finding {
	return doubt(CertificateChainGeneralFailure, msg.Of(err), msg.RemedyLessEvidence)
}

func unsupported(err error) *finding {
	return doubt(CryptoConstraintsFailure, msg.Of(err), msg.RemedyOtherValidator)
}

// judgeLinks judges the path's first count certificates, from the top down, so that a CA's
// revocation is known before what depends on it. It returns above, with what it found.
func (r *run) judgeLinks(c *chain, count int, above caRevocation, vc validationContext) caRevocation {
	c.statuses = make([]Revocation, len(c.path))
	c.relyOn(c.path.Anchor())
	perLink := make([]checkResults, count)
	for i := count - 1; i >= 0; i-- {
		cert := c.path[i]
		results := &perLink[i]
		self := validationObject{object: &cert.Signed}
		results.relyOn(cert)
		status := r.judgeStatus(results, c.path, i, above, vc)
		c.statuses[i] = status.report
		r.judgeValidity(results, cert, i == 0, status.clearedToEnd, vc)
		r.judgeAlgorithms(results, self, msg.NounCertificate(cert.String()), c.path[i+1:].Key(), cert.Scheme.Digest)
		if !r.demand(results, self, above.deadline) && r.isOlder(vc.made, above.deadline) { // Else the CA's own finding says it all.
			results.fail(CheckRevocation, above.finding(msg.NounCertificate(cert.String())))
		}
		above = above.with(cert, status)
		for _, quirk := range cert.QuirkWordings() {
			results.warn(CheckEncoding, msg.ChainFlawed(cert.String(), quirk))
		}
	}
	for i := range perLink { // Of equal findings, the one nearest the signer is told.
		c.merge(&perLink[i])
	}
	if count > 0 && c.clean(CheckValidity) {
		c.pass(CheckValidity, msg.ChainInValidity)
	}
	return above
}

// judgeValidity is RFC 5280, 6.1.3 a 2, at the times that ETSI EN 319 102-1, 5.5.4 allows.
func (r *run) judgeValidity(results *checkResults, c *pkix.Certificate, isLeaf, clearedToEnd bool, vc validationContext) {
	tooEarly := func(least strength) bool {
		proven := r.bestInterval(vc.made, least).latest()
		return isLeaf && vc.isSignature && proven.Before(r.Time) && proven.Before(c.NotBefore)
	}
	lapse, inTime := r.meets(vc.made, endOf(c))
	switch {
	case tooEarly(firm): // A failure calls for firm proof.
		results.fail(CheckValidity, failure(NotYetValid, msg.ChainSignedBeforeStart(r.bestInterval(vc.made, firm).stated, c.String(), c.NotBefore), msg.RemedyNewSignature))
	case isLeaf && !vc.notBefore.IsZero() && !endOf(c).admits(vc.notBefore):
		results.fail(CheckValidity, failure(Expired, msg.ChainSignedAfterEnd(vc.notBefore, c.String(), c.NotAfter), msg.RemedyNewSignature))
	case tooEarly(unchecked):
		results.fail(CheckValidity, doubt(OutOfBoundsNoPOE, msg.ChainDatedBeforeStart(c.String(), c.NotBefore), msg.RemedyAuthorityStatus))
	case c.NotBefore.After(r.Time) && c.NotBefore.After(vc.alsoAt):
		results.fail(CheckValidity, doubt(OutOfBoundsNoPOE, msg.ChainNotBegun(c.String(), c.NotBefore), msg.RemedyLaterTime))
	case !inTime:
		reason := OutOfBoundsNoPOE
		if clearedToEnd {
			reason = OutOfBoundsNotRevoked
		}
		results.fail(CheckValidity, vc.tooLate(reason, msg.ChainExpired(c.String(), c.NotAfter)))
	default:
		results.lastsUntil(Require, lapse)
	}
}

// tooLate is the finding where something happened to a certificate, and its work is not proven older.
func (vc validationContext) tooLate(reason Reason, happened Wording) *finding {
	if vc.made == (validationObject{}) {
		return doubt(reason, happened, msg.RemedyEarlierTime)
	}
	return doubt(reason, msg.TimeNotProvenOlder(happened, vc.noun), msg.RemedyOlderTimestamp)
}

// IdentityOf names a certificate as reports do.
func IdentityOf(c *pkix.Certificate) Identity {
	return Identity{
		Name: c.Subject.Short(), Subject: c.Subject.String(), Issuer: c.Issuer.String(),
		Serial: c.SerialNumber.Text(16), SHA256: hex.EncodeToString(c.SHA256[:]), Pseudonym: hasPseudonym(c),
	}
}

// signerOf returns whose chain it is, or nil where no certificate was found.
func signerOf(chain []Link) *Identity {
	if len(chain) == 0 {
		return nil
	}
	return new(chain[0].Identity)
}

// links describes the path for a report.
func (c *chain) links() []Link {
	links := make([]Link, len(c.path))
	for i, cert := range c.path {
		links[i] = Link{Identity: IdentityOf(cert), NotBefore: cert.NotBefore, NotAfter: cert.NotAfter, Revocation: Revocation{Status: StatusUnknown}}
		links[i].ClaimsQualified = claimsQualified(cert)
		if c.valid {
			links[i].Anchor = i == len(c.path)-1
			links[i].Revocation = c.statuses[i]
		}
	}
	return links
}
