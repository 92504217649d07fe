package pkix

import (
	"bytes"
	"cmp"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/msg"
)

const (
	oidAuthorityKeyID = "2.5.29.35"
	oidIssuerAltName  = "2.5.29.18"
	oidAuthorityInfo  = "1.3.6.1.5.5.7.1.1"
	oidFreshestCRL    = "2.5.29.46"
	oidPurposes       = "2.5.29.37"
	oidOCSP           = "1.3.6.1.5.5.7.48.1"
	oidCAIssuers      = "1.3.6.1.5.5.7.48.2"
	oidOCSPSigning    = "1.3.6.1.5.5.7.3.9"
	oidQCType         = "0.4.0.1862.1.6"
)

// A certificateExtension is one that is understood.
type certificateExtension struct {
	name string
	// restricts is true where a pass could follow from not reading it, so that a malformed one is
	// a flaw even when it is not critical.
	restricts bool
	read      func(c *Certificate, r *ber.Reader)
}

var certificateExtensions = map[string]certificateExtension{
	"2.5.29.19": {name: "basicConstraints", restricts: true, read: (*Certificate).readBasicConstraints},
	"2.5.29.30": {name: "nameConstraints", restricts: true, read: (*Certificate).readNameConstraints},
	"2.5.29.33": {name: "policyMappings", restricts: true, read: (*Certificate).readPolicyMappings},
	"2.5.29.36": {name: "policyConstraints", restricts: true, read: (*Certificate).readPolicyConstraints},
	"2.5.29.54": {name: "inhibitAnyPolicy", restricts: true, read: func(c *Certificate, r *ber.Reader) {
		c.constraints.inhibitAnyPolicy = r.Count(ber.Integer, "skipCerts")
	}},
	"2.5.29.15": {name: "keyUsage", restricts: true, read: func(c *Certificate, r *ber.Reader) {
		c.KeyUsage = KeyUsage(r.Flags(ber.BitString, "bits"))
		c.HasKeyUsage = true
	}},
	oidPurposes: {name: "extKeyUsage", restricts: true, read: func(c *Certificate, r *ber.Reader) {
		c.Purposes = readOIDs(r.Enter(ber.Sequence, "purposes"))
	}},
	"2.5.29.17": {name: "subjectAltName", restricts: false, read: func(c *Certificate, r *ber.Reader) {
		names := r.Enter(ber.Sequence, "names")
		c.Subject.alias = firstNameText(names.Rest())
		c.altNames = readGeneralNames(names, "name")
		if r.Err() != nil {
			c.altNames = []generalName{{form: formUnreadable}}
		}
	}},
	oidIssuerAltName: {name: "issuerAltName", restricts: false, read: func(c *Certificate, r *ber.Reader) {
		c.issuerAltNames = readGeneralNames(r.Enter(ber.Sequence, "names"), "name")
	}},
	"2.5.29.32": {name: "certificatePolicies", restricts: false, read: (*Certificate).readPolicies},
	"2.5.29.14": {name: "subjectKeyIdentifier", restricts: false, read: func(c *Certificate, r *ber.Reader) {
		c.subjectKeyID = r.Octets("keyIdentifier")
	}},
	oidAuthorityKeyID: {name: "authorityKeyIdentifier", restricts: false, read: func(c *Certificate, r *ber.Reader) {
		c.authorityKeyID = readAuthorityKeyID(r)
	}},
	"2.5.29.31": {name: "cRLDistributionPoints", restricts: false, read: func(c *Certificate, r *ber.Reader) {
		if points := readDistributionPoints(r, c.Issuer); r.Err() == nil {
			c.points = points
			c.CRLURLs = pointURLs(points)
		}
	}},
	oidFreshestCRL: {name: "freshestCRL", restricts: false, read: func(c *Certificate, r *ber.Reader) {
		c.DeltaCRLURLs = pointURLs(readDistributionPoints(r, c.Issuer))
	}},
	oidAuthorityInfo:    {name: "authorityInfoAccess", restricts: false, read: (*Certificate).readAuthorityInfo},
	"1.3.6.1.5.5.7.1.3": {name: "qcStatements", restricts: false, read: (*Certificate).readQCStatements},
	oidOCSP + ".5":      {name: "ocsp-nocheck", restricts: false, read: func(c *Certificate, _ *ber.Reader) { c.noCheck = true }},
	"2.5.29.56":         {name: "noRevAvail", restricts: false, read: func(c *Certificate, _ *ber.Reader) { c.noRevocation = true }},
	"0.4.0.194121.2.1":  {name: "validity-assured", restricts: false, read: func(c *Certificate, _ *ber.Reader) { c.noRevocation = true }},
}

func (c *Certificate) readExtensions(r *ber.Reader) {
	seen := map[string][]byte{}
	c.readUnique(r, func(e extension) {
		known, isKnown := certificateExtensions[e.oid]
		earlier, repeated := seen[e.oid]
		seen[e.oid] = e.value
		if e.oid == oidPurposes {
			c.purposesCritical = e.critical
		}
		var flaw error
		switch {
		case !isKnown:
			flaw = e.notUnderstood()
		case repeated && !bytes.Equal(earlier, e.value):
			flaw = msg.Error(msg.CertificateExtensionsDiffer(known.name))
		case !repeated:
			value := newReader(e.value)
			known.read(c, value)
			if value.Err() != nil && (known.restricts || e.critical) {
				flaw = msg.Error(msg.CertificateExtensionMalformed(known.name, msg.Of(value.Err())), value.Err())
			} else if value.Err() != nil {
				c.quirk(msg.QuirkExtensionMalformed(known.name))
			}
		}
		c.flaw = cmp.Or(c.flaw, flaw)
	})
}

func readOIDs(r *ber.Reader) []string {
	var oids []string
	for r.More() {
		oids = append(oids, r.OID("identifier"))
	}
	return oids
}

func readAuthorityKeyID(r *ber.Reader) []byte {
	return r.Enter(ber.Sequence, "authorityKeyIdentifier").Optional(ber.Primitive(0), "keyIdentifier").Body
}

func (c *Certificate) readBasicConstraints(r *ber.Reader) {
	fields := r.Enter(ber.Sequence, "basicConstraints")
	c.constraints.hasBasic = true
	c.constraints.isCA = fields.Bool(ber.Boolean, "cA")
	if fields.More() && c.constraints.isCA {
		c.constraints.pathLength = fields.Count(ber.Integer, "pathLenConstraint")
	}
}

func (c *Certificate) readNameConstraints(r *ber.Reader) {
	fields := r.Enter(ber.Sequence, "nameConstraints")
	c.constraints.permitted = readSubtrees(fields.EnterOptional(ber.Context(0), "permittedSubtrees"))
	c.constraints.excluded = readSubtrees(fields.EnterOptional(ber.Context(1), "excludedSubtrees"))
	fields.End("nameConstraints")
}

func readSubtrees(r *ber.Reader) []generalName {
	var bases []generalName
	for r.More() {
		subtree := r.Enter(ber.Sequence, "subtree")
		bases = append(bases, readGeneralName(subtree, "base"))
		// RFC 5280, 4.2.1.10: the minimum is zero and the maximum absent.
		hasMinimum := subtree.Has(ber.Primitive(0)) && subtree.Count(ber.Primitive(0), "minimum") != 0
		hasMaximum := subtree.More()
		if hasMinimum || hasMaximum {
			r.Fail("subtree", msg.Error(msg.ConstraintHasBounds))
		}
	}
	return bases
}

func (c *Certificate) readPolicies(r *ber.Reader) {
	var policies []string
	for list := r.Enter(ber.Sequence, "policies"); list.More(); {
		policies = append(policies, list.Enter(ber.Sequence, "policy").OID("policyIdentifier"))
	}
	if r.Err() == nil {
		c.Policies = policies
	}
}

func (c *Certificate) readPolicyMappings(r *ber.Reader) {
	c.constraints.mappings = map[string][]string{}
	for list := r.Enter(ber.Sequence, "mappings"); list.More(); {
		pair := list.Enter(ber.Sequence, "mapping")
		from := pair.OID("issuerDomainPolicy")
		to := pair.OID("subjectDomainPolicy")
		c.constraints.mappings[from] = append(c.constraints.mappings[from], to)
	}
}

func (c *Certificate) readPolicyConstraints(r *ber.Reader) {
	fields := r.Enter(ber.Sequence, "policyConstraints")
	if fields.Has(ber.Primitive(0)) {
		c.constraints.requireExplicit = fields.Count(ber.Primitive(0), "requireExplicitPolicy")
	}
	if fields.Has(ber.Primitive(1)) {
		c.constraints.inhibitMapping = fields.Count(ber.Primitive(1), "inhibitPolicyMapping")
	}
	fields.End("policyConstraints")
}

func (c *Certificate) readAuthorityInfo(r *ber.Reader) {
	for list := r.Enter(ber.Sequence, "access list"); list.More(); {
		access := list.Enter(ber.Sequence, "access")
		method := access.OID("accessMethod")
		urls := urlsAmong(readGeneralNames(access, "accessLocation"))
		switch method {
		case oidOCSP:
			c.OCSPURLs = append(c.OCSPURLs, urls...)
		case oidCAIssuers:
			c.IssuerURLs = append(c.IssuerURLs, urls...)
		}
	}
}

func (c *Certificate) readQCStatements(r *ber.Reader) {
	var statements, types []string
	for list := r.Enter(ber.Sequence, "statements"); list.More(); {
		statement := list.Enter(ber.Sequence, "statement")
		id := statement.OID("statementId")
		statements = append(statements, id)
		if id == oidQCType {
			types = append(types, readOIDs(statement.EnterOptional(ber.Sequence, "QcType"))...)
		}
	}
	if r.Err() == nil {
		c.QCStatements = statements
		c.QCTypes = types
	}
}
