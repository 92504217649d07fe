package trustlist

import (
	"crypto/x509"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist/internal/xmldsig"
)

const (
	nsQualifications = "http://uri.etsi.org/TrstSvc/SvcInfoExt/eSigDir-1999-93-EC-TrustedList/#"
	nsXAdES          = "http://uri.etsi.org/01903/v1.3.2#"
)

// qualifiers is a set of the qualifiers of TS 119 612, 5.5.9.2.3.
type qualifiers uint16

const (
	withSSCD qualifiers = 1 << iota
	noSSCD
	sscdAsInCertificate
	withQSCD
	noQSCD
	qscdAsInCertificate
	forLegalPerson
	forSignatures
	forSeals
	forWebsites
	notQualified
	statedQualified
	unknownQualifier // a critical one that is not known
)

var qualifierNames = map[string]qualifiers{
	"QCWithSSCD": withSSCD, "QCNoSSCD": noSSCD, "QCSSCDStatusAsInCert": sscdAsInCertificate,
	"QCWithQSCD": withQSCD, "QCQSCDManagedOnBehalf": withQSCD, "QCNoQSCD": noQSCD, "QCQSCDStatusAsInCert": qscdAsInCertificate,
	"QCForLegalPerson": forLegalPerson, "QCForESig": forSignatures, "QCForESeal": forSeals, "QCForWSA": forWebsites,
	"NotQualified": notQualified, "QCStatement": statedQualified,
}

func (q qualifiers) hasAny(of qualifiers) bool { return q&of != 0 }

// A rule gives qualifiers to the certificates that meet its criteria (TS 119 612, 5.5.9.2.1).
type rule struct {
	qualifiers qualifiers
	applies    criterion
}

// A criterion answers unclear where the answer turns on a part that could not be read.
type criterion func(*pkix.Certificate) answer

func unreadableCriterion(*pkix.Certificate) answer { return unclear }

func answerOf(met bool) answer {
	if met {
		return yes
	}
	return no
}

// A grant holds the qualifiers that a certificate has, and those that it may have, by criteria that could not be read.
type grant struct{ certain, possible qualifiers }

// outcomes returns the distinct answers to a question, over every way in which the grant can be read.
func (g grant) outcomes(question func(qualifiers) answer) (answers []answer) {
	for some := g.possible; ; some = (some - 1) & g.possible { // every subset
		a := question(g.certain | some)
		if !slices.Contains(answers, a) {
			answers = append(answers, a)
		}
		if some == 0 {
			return answers
		}
	}
}

func readRule(element *xmldsig.Element, critical bool) rule {
	r := rule{applies: readCriteriaList(element.One(nsQualifications, "CriteriaList"))}
	for _, qualifier := range element.All(nsQualifications, "Qualifiers", "Qualifier") {
		q, known := qualifierNames[strings.TrimPrefix(qualifier.Attribute("uri"), informationPrefix)]
		if !known && critical {
			q = unknownQualifier
		}
		r.qualifiers |= q
	}
	return r
}

func (g *grant) add(e Entry, c *pkix.Certificate) {
	for _, r := range e.rules {
		if applies := r.applies(c); applies == yes {
			g.certain |= r.qualifiers
		} else if applies == unclear {
			g.possible |= r.qualifiers
		}
	}
}

// readCriteriaList reads TS 119 612, 5.5.9.2.2.
func readCriteriaList(list *xmldsig.Element) criterion {
	var criteria []criterion
	for _, child := range list.Children() {
		switch {
		case child.Is(nsQualifications, "Description"):
		case child.Is(nsQualifications, "otherCriteriaList"):
			for _, other := range child.Children() {
				criteria = append(criteria, readCriterion(other))
			}
		default:
			criteria = append(criteria, readCriterion(child))
		}
	}
	return combine(list.Attribute("assert"), criteria)
}

func combine(assert string, criteria []criterion) criterion {
	// One criterion with the decisive answer settles it, whatever the others are.
	settledBy := func(decisive, then, otherwise answer) criterion {
		return func(c *pkix.Certificate) answer {
			result := otherwise
			for _, test := range criteria {
				if a := test(c); a == decisive {
					return then
				} else if a == unclear {
					result = unclear
				}
			}
			return result
		}
	}
	switch assert {
	case "all":
		return settledBy(no, no, yes)
	case "atLeastOne":
		return settledBy(yes, yes, no)
	case "none":
		return settledBy(yes, no, yes)
	}
	return unreadableCriterion
}

func readCriterion(node *xmldsig.Element) criterion {
	switch {
	case node.Is(nsQualifications, "CriteriaList"):
		return readCriteriaList(node)
	case node.Is(nsQualifications, "KeyUsage"):
		return allOf(node, readKeyUsageBit)
	case node.Is(nsQualifications, "PolicySet"):
		return allOIDs(node, func(c *pkix.Certificate, oid string) bool { return slices.Contains(c.Policies, oid) })
	case node.Is(nsAdditional, "ExtendedKeyUsage"):
		return allOIDs(node, func(c *pkix.Certificate, oid string) bool { return slices.Contains(c.Purposes, oid) })
	case node.Is(nsAdditional, "CertSubjectDNAttribute"):
		return allOIDs(node, func(c *pkix.Certificate, oid string) bool { return len(c.Subject.Values(oid)) > 0 })
	}
	return unreadableCriterion
}

// allOf joins the criteria that read makes of each child. There must be at least one.
func allOf(node *xmldsig.Element, read func(*xmldsig.Element) criterion) criterion {
	var criteria []criterion
	for _, child := range node.Children() {
		criteria = append(criteria, read(child))
	}
	if len(criteria) == 0 {
		return unreadableCriterion
	}
	return combine("all", criteria)
}

func allOIDs(node *xmldsig.Element, has func(c *pkix.Certificate, oid string) bool) criterion {
	return allOf(node, func(child *xmldsig.Element) criterion {
		// Lists write a URN (RFC 3061), a bare identifier or, in Italy, "oid:".
		text := strings.ToLower(child.One(nsXAdES, "Identifier").Text())
		dotted := strings.TrimSpace(strings.TrimPrefix(strings.TrimPrefix(text, "urn:"), "oid:"))
		oid, err := x509.ParseOID(dotted)
		if err != nil || oid.String() != dotted {
			return unreadableCriterion
		}
		return func(c *pkix.Certificate) answer { return answerOf(has(c, dotted)) }
	})
}

// keyUsageBits is in the order of RFC 5280, 4.2.1.3.
var keyUsageBits = []string{
	"digitalSignature", "nonRepudiation", "keyEncipherment", "dataEncipherment", "keyAgreement",
	"keyCertSign", "crlSign", "encipherOnly", "decipherOnly",
}

func readKeyUsageBit(node *xmldsig.Element) criterion {
	bit := slices.Index(keyUsageBits, node.Attribute("name"))
	set := isTrue(node.Text())
	if bit < 0 || !set && node.Text() != "0" && !strings.EqualFold(node.Text(), "false") {
		return unreadableCriterion
	}
	return func(c *pkix.Certificate) answer { return answerOf(c.HasKeyUsage && (c.KeyUsage>>bit&1 == 1) == set) }
}
