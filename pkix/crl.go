package pkix

import (
	"cmp"
	"math/big"
	"time"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A CRL is a certificate revocation list of version 1 or 2 (RFC 5280, 5).
type CRL struct {
	Signed
	Issuer                 Name
	ThisUpdate, NextUpdate time.Time // NextUpdate is zero where it is absent
	DeltaURLs              []string

	number, baseNumber *big.Int // baseNumber is set in a delta CRL
	keepsExpiredSince  time.Time
	scope              crlScope
	entries            entryIndex
	wording            msg.Text // computed once, since each file needs it many times
	flaw               error    // why it cannot be used
}

// A crlScope is an issuing distribution point (RFC 5280, 5.2.5).
type crlScope struct {
	raw                                          string
	names                                        []generalName
	onlyUsers, onlyCAs, onlyAttributes, indirect bool
	reasons                                      Reasons
}

// ParseCRL reads one CRL. Beyond der itself it keeps eight bytes for each entry.
func ParseCRL(der []byte) (*CRL, error) {
	if err := limits.EvidenceBytes.Check(len(der)); err != nil {
		return nil, err
	}
	r := newReader(der)
	crl := &CRL{scope: crlScope{reasons: AllReasons}}
	var tbs *ber.Reader
	crl.Signed, tbs = readEnvelope(r, "CRL")
	version := 1
	if tbs.Has(ber.Integer) {
		version += tbs.Count(ber.Integer, "version")
	}
	if version > 2 {
		tbs.Fail("version", msg.Error(msg.CRLUnknownVersion))
	}
	crl.readInnerScheme(tbs)
	crl.Issuer = readName(tbs, "issuer")
	crl.ThisUpdate = tbs.Time("thisUpdate")
	if tbs.HasTime() {
		crl.NextUpdate = tbs.Time("nextUpdate")
	}
	entries := tbs.Optional(ber.Sequence, "revokedCertificates").Body
	if version == 1 && tbs.More() { // RFC 5280, 5.1.2.1
		crl.quirk(msg.QuirkListVersion)
	}
	crl.readUnique(tbs.EnterOptional(ber.Context(0), "crlExtensions"), func(e extension) {
		crl.readExtension(e, r.Open(e.value))
	})
	tbs.End("tbsCertList")
	if r.Err() == nil {
		r.Fail("revokedCertificates", crl.indexEntries(entries))
	}
	if err := r.Err(); err != nil {
		return nil, msg.Wrap(msg.CRLMalformed, err)
	}
	crl.wording = crl.Wording()
	return crl, nil
}

func (crl *CRL) readExtension(e extension, r *ber.Reader) {
	switch e.oid {
	case "2.5.29.20":
		crl.number = r.Unsigned("cRLNumber")
	case "2.5.29.27":
		crl.baseNumber = r.Unsigned("deltaCRLIndicator")
	case "2.5.29.60": // X.509, 9.5.2.8
		crl.keepsExpiredSince = r.Time("expiredCertsOnCRL")
	case "2.5.29.28":
		const field = "issuingDistributionPoint"
		if crl.scope.raw != "" {
			r.Fail(field, msg.Error(msg.CRLFieldRepeated))
		}
		fields := r.Enter(ber.Sequence, field)
		crl.scope = crlScope{
			raw:            string(e.value),
			names:          readPointName(fields.EnterOptional(ber.Context(0), field), directoryName(crl.Issuer)),
			onlyUsers:      fields.Bool(ber.Primitive(1), field),
			onlyCAs:        fields.Bool(ber.Primitive(2), field),
			reasons:        readReasons(fields, ber.Primitive(3)),
			indirect:       fields.Bool(ber.Primitive(4), field),
			onlyAttributes: fields.Bool(ber.Primitive(5), field),
		}
		fields.End(field)
	case oidFreshestCRL: // Only a hint, so a malformed one does no harm.
		crl.DeltaURLs = pointURLs(readDistributionPoints(newReader(e.value), crl.Issuer))
	case oidAuthorityKeyID, oidIssuerAltName, oidAuthorityInfo:
	default:
		crl.flaw = cmp.Or(crl.flaw, e.notUnderstood())
	}
}

func (crl *CRL) String() string { return crl.Wording().String() }

// Wording names the CRL, for a report.
func (crl *CRL) Wording() msg.Text {
	switch {
	case !crl.wording.IsZero():
		return crl.wording
	case crl.baseNumber != nil:
		return msg.SourceDeltaCRL(crl.Issuer.Short(), crl.ThisUpdate)
	}
	return msg.SourceCRL(crl.Issuer.Short(), crl.ThisUpdate)
}

// Updates reports whether this is a delta CRL for base (RFC 5280, 5.2.4). It checks no signature.
func (crl *CRL) Updates(base *CRL) bool {
	isDeltaOfComplete := crl.baseNumber != nil && base.baseNumber == nil
	if !isDeltaOfComplete || crl.number == nil || base.number == nil {
		return false
	}
	sameScope := crl.Issuer.Equal(base.Issuer) && crl.scope.raw == base.scope.raw
	baseInRange := base.number.Cmp(crl.baseNumber) >= 0 && base.number.Cmp(crl.number) <= 0
	return sameScope && baseInRange
}

// covers returns the reasons for which the CRL speaks of c (RFC 5280, 6.3.3 b and d).
func (crl *CRL) covers(c *Certificate) (Reasons, error) {
	switch scope := crl.scope; {
	case scope.onlyAttributes:
		return 0, msg.Error(msg.CRLOnlyAttributeCertificates)
	case scope.onlyCAs && !c.constraints.isCA:
		return 0, msg.Error(msg.CRLOnlyAuthorities)
	case scope.onlyUsers && c.constraints.isCA:
		return 0, msg.Error(msg.CRLOnlyUsers)
	}
	var reasons Reasons
	for _, point := range c.points {
		reasons |= crl.reasonsAt(point, c)
	}
	// 6.3.3, last paragraph: the issuer's own CRLs count as a further distribution point.
	own := distributionPoint{names: append([]generalName{directoryName(c.Issuer)}, c.issuerAltNames...), reasons: AllReasons}
	reasons |= crl.reasonsAt(own, c)
	if reasons == 0 {
		return 0, msg.Error(msg.CRLOtherDistributionPoint)
	}
	return reasons, nil
}

func (crl *CRL) reasonsAt(point distributionPoint, c *Certificate) Reasons {
	issuerFits := crl.Issuer.Equal(c.Issuer)
	if len(point.crlIssuer) > 0 { // b 1
		issuerFits = (issuerFits || crl.scope.indirect) && shareName(point.crlIssuer, []generalName{directoryName(crl.Issuer)})
	}
	names := point.names
	if len(names) == 0 {
		names = point.crlIssuer
	}
	pointFits := len(crl.scope.names) == 0 || shareName(crl.scope.names, names) // b 2 i
	if !issuerFits || !pointFits {
		return 0
	}
	return point.reasons & crl.scope.reasons
}
