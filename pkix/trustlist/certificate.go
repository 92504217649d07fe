package trustlist

import (
	"math/bits"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// The statements of ETSI EN 319 412-5, and the policies of ETSI TS 101 456 from before eIDAS.
const (
	oidQCCompliance  = "0.4.0.1862.1.1"
	oidQCDevice      = "0.4.0.1862.1.4"
	oidQCLegislation = "0.4.0.1862.1.7"
	oidPolicy        = "0.4.0.1456.1.2"
	oidPolicyDevice  = "0.4.0.1456.1.1"
)

// A use is one of the three things that a certificate can be qualified for.
type use struct {
	information string // how a service's entry names it
	qualifier   qualifiers
	qcType      string // how a certificate names it

	serviceLacks, certificateLacks msg.Text // that either is not for this use
}

var (
	signatures = use{
		information: "ForeSignatures", qualifier: forSignatures, qcType: "0.4.0.1862.1.6.1",
		serviceLacks: msg.ListingServiceNotForSignatures, certificateLacks: msg.ListingCertificateNotForSignatures,
	}
	seals = use{
		information: "ForeSeals", qualifier: forSeals, qcType: "0.4.0.1862.1.6.2",
		serviceLacks: msg.ListingServiceNotForSeals, certificateLacks: msg.ListingCertificateNotForSeals,
	}
	websites = use{
		information: "ForWebSiteAuthentication", qualifier: forWebsites, qcType: "0.4.0.1862.1.6.3",
		serviceLacks: msg.ListingServiceNotForWebsites, certificateLacks: msg.ListingCertificateNotForWebsites,
	}
)

// assess tells whether the certificate was qualified at t, and for what (TS 119 615, 4.4.4).
func assess(c *pkix.Certificate, services []*Service, t time.Time) finding {
	listed := standing(services, qualifiedCA, t)
	if listed.answer != yes {
		return listed
	}
	uses := []use{signatures, seals, websites}
	if underDirective(c, t) {
		uses = uses[:1] // PRO-4.4.4-33
	}
	// The use that the certificate claims comes first, so that a refusal gives the telling reason.
	i := slices.IndexFunc(uses, func(u use) bool { return slices.Contains(c.QCTypes, u.qcType) })
	if i > 0 {
		uses[0], uses[i] = uses[i], uses[0]
	}
	best := assessUse(c, listed.all, uses[0], t)
	taken := best.mayBe
	for _, u := range uses[1:] {
		f := assessUse(c, listed.all, u, t)
		switch {
		case f.mayBe && taken && (f.answer == yes || best.answer == yes): // Table 4
			return f.finds(unclear, msg.ListingTwoPurposes)
		case f.answer == yes, f.answer == unclear && best.answer == no:
			best = f
		}
		taken = taken || f.mayBe
	}
	return best
}

func underDirective(c *pkix.Certificate, t time.Time) bool {
	return t.Before(eIDAS) || c.NotBefore.Before(eIDAS)
}

func assessUse(c *pkix.Certificate, all []listing, u use, t time.Time) finding {
	listings := slices.DeleteFunc(slices.Clone(all), func(l listing) bool {
		return !t.Before(eIDAS) && !slices.Contains(l.entry.uses, u.information) // PRO-4.4.4-10
	})
	if len(listings) == 0 {
		return all[0].finds(no, u.serviceLacks)
	}
	f := statusOf(listings, c.Issuer, t)
	if f.answer != yes {
		return f
	}
	f.use = u
	for _, l := range listings {
		f.grant.add(l.entry, c)
	}
	f.answer, f.why = isQualified(c, f.grant.certain, u, underDirective(c, t))
	outcomes := f.grant.outcomes(func(q qualifiers) answer {
		a, _ := isQualified(c, q, u, underDirective(c, t))
		return a
	})
	f.mayBe = slices.Contains(outcomes, yes)
	if len(outcomes) > 1 {
		f.answer = unclear
		f.why = msg.ListingCriterionNotUnderstood
	}
	return f
}

// isQualified joins what the certificate claims with what the list adds (TS 119 615, tables 1 to 3 and 5).
func isQualified(c *pkix.Certificate, q qualifiers, u use, directive bool) (answer, msg.Text) {
	// EN 319 412-5, 4.2.4: with a legislation statement, the claim is under another country's law.
	claims := slices.Contains(c.QCStatements, oidQCCompliance) && !slices.Contains(c.QCStatements, oidQCLegislation)
	if directive {
		claims = claims || slices.Contains(c.Policies, oidPolicy) || slices.Contains(c.Policies, oidPolicyDevice)
	}
	otherUses := (forSignatures | forSeals | forWebsites) &^ u.qualifier
	if u == signatures && !directive {
		otherUses |= forLegalPerson // PRO-4.4.4-12
	}
	types := c.QCTypes
	if len(types) == 0 && (claims || directive) {
		types = []string{signatures.qcType}
	}
	switch {
	case q.hasAny(unknownQualifier):
		return unclear, msg.ListingCriterionNotUnderstood
	case q.hasAny(notQualified) && q.hasAny(statedQualified):
		return unclear, msg.ListingContradictory
	case q.hasAny(notQualified):
		return no, msg.ListingMarkedNotQualified
	case !claims && !q.hasAny(statedQualified):
		return no, msg.ListingNoClaim
	case q.hasAny(otherUses):
		return unclear, msg.ListingPurposesDisagree
	case q.hasAny(u.qualifier), slices.Equal(types, []string{u.qcType}):
		return yes, msg.Text{}
	case len(types) == 0 || slices.Contains(types, u.qcType) || directive:
		return unclear, msg.ListingPurposeUnclear
	}
	return no, u.certificateLacks
}

// onQualifiedDevice tells whether the key was in a qualified creation device or, before eIDAS, a
// secure one (TS 119 615, 4.5.4, tables 6 and 7).
func onQualifiedDevice(c *pkix.Certificate, q qualifiers, t time.Time) answer {
	with := withQSCD
	without := noQSCD
	asInCertificate := qscdAsInCertificate
	claims := slices.Contains(c.QCStatements, oidQCDevice)
	if t.Before(eIDAS) {
		with = withSSCD
		without = noSSCD
		asInCertificate = sscdAsInCertificate
		claims = claims || slices.Contains(c.Policies, oidPolicyDevice)
	}
	switch {
	case bits.OnesCount16(uint16(q&(with|without|asInCertificate))) > 1:
		return unclear
	case q.hasAny(with), claims && !q.hasAny(without):
		return yes
	}
	return no
}
