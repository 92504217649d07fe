package trustlist

import (
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/xmldsig"
	"github.com/pngdsig/pngdsig/pkix"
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
	unknownQualifier // a critical one that is not known, or any whose criteria cannot be read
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

// A criterion is nil where it could not be read.
type criterion func(*pkix.Certificate) bool

func readRule(element xmldsig.Node, critical bool) rule {
	r := rule{applies: readCriteriaList(element.One(nsQualifications, "CriteriaList"))}
	if r.applies == nil {
		return rule{unknownQualifier, func(*pkix.Certificate) bool { return true }}
	}
	for _, qualifier := range element.All(nsQualifications, "Qualifiers", "Qualifier") {
		q, known := qualifierNames[strings.TrimPrefix(qualifier.Attribute("uri"), informationPrefix)]
		if !known && critical {
			q = unknownQualifier
		}
		r.qualifiers |= q
	}
	return r
}

func (e Entry) qualifiersFor(c *pkix.Certificate) (all qualifiers) {
	for _, r := range e.rules {
		if r.applies(c) {
			all |= r.qualifiers
		}
	}
	return all
}

// readCriteriaList reads TS 119 612, 5.5.9.2.2.
func readCriteriaList(list xmldsig.Node) criterion {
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
	if slices.ContainsFunc(criteria, func(test criterion) bool { return test == nil }) {
		return nil
	}
	some := func(c *pkix.Certificate, outcome bool) bool {
		return slices.ContainsFunc(criteria, func(test criterion) bool { return test(c) == outcome })
	}
	switch assert {
	case "all":
		return func(c *pkix.Certificate) bool { return !some(c, false) }
	case "atLeastOne":
		return func(c *pkix.Certificate) bool { return some(c, true) }
	case "none":
		return func(c *pkix.Certificate) bool { return !some(c, true) }
	}
	return nil
}

func readCriterion(node xmldsig.Node) criterion {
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
	return nil
}

// allOf joins the criteria that read makes of each child. There must be at least one.
func allOf(node xmldsig.Node, read func(xmldsig.Node) criterion) criterion {
	var criteria []criterion
	for _, child := range node.Children() {
		criteria = append(criteria, read(child))
	}
	if len(criteria) == 0 {
		return nil
	}
	return combine("all", criteria)
}

func allOIDs(node xmldsig.Node, has func(c *pkix.Certificate, oid string) bool) criterion {
	return allOf(node, func(child xmldsig.Node) criterion {
		oid := strings.TrimPrefix(strings.ToLower(child.One(nsXAdES, "Identifier").Text()), "urn:oid:")
		if oid == "" || strings.Trim(oid, "0123456789.") != "" {
			return nil
		}
		return func(c *pkix.Certificate) bool { return has(c, oid) }
	})
}

// keyUsageBits is in the order of RFC 5280, 4.2.1.3.
var keyUsageBits = []string{
	"digitalSignature", "nonRepudiation", "keyEncipherment", "dataEncipherment", "keyAgreement",
	"keyCertSign", "crlSign", "encipherOnly", "decipherOnly",
}

func readKeyUsageBit(node xmldsig.Node) criterion {
	bit, set := slices.Index(keyUsageBits, node.Attribute("name")), isTrue(node.Text())
	if bit < 0 || !set && node.Text() != "0" && !strings.EqualFold(node.Text(), "false") {
		return nil
	}
	return func(c *pkix.Certificate) bool { return c.HasKeyUsage && (c.KeyUsage>>bit&1 == 1) == set }
}
