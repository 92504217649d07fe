package pkix

import (
	"bytes"
	"math/big"
	"slices"
	"strconv"
	"time"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Certificate is an X.509 certificate (RFC 5280, 4.1).
type Certificate struct {
	Signed
	SerialNumber        *big.Int
	Issuer, Subject     Name
	NotBefore, NotAfter time.Time
	Key                 *Key

	KeyUsage     KeyUsage // every usage, where the extension is absent
	HasKeyUsage  bool
	Purposes     []string // extended key usages, dotted
	Policies     []string // certificate policies, dotted
	QCStatements []string // the statements' identifiers, dotted (RFC 3739, 3.2.6)
	QCTypes      []string // the values of a QcType statement, dotted (ETSI EN 319 412-5, 4.2.3)

	IssuerURLs, OCSPURLs, CRLURLs, DeltaCRLURLs []string

	version                      int
	serial                       string // shortest two's complement
	label                        string
	subjectKeyID, authorityKeyID []byte
	altNames, issuerAltNames     []generalName
	points                       []distributionPoint
	constraints                  constraints
	purposesCritical             bool
	noCheck, noRevocation        bool
	flaw                         error // why it cannot stand in a path
}

// constraints are what a CA's certificate says about those below it. A count of -1 is absent.
type constraints struct {
	hasBasic, isCA      bool
	pathLength          int
	permitted, excluded []generalName
	mappings            map[string][]string
	requireExplicit     int
	inhibitMapping      int
	inhibitAnyPolicy    int
}

// KeyUsage is a set of key usages. Bit n is bit n of RFC 5280, 4.2.1.3.
type KeyUsage uint16

// The key usages that validation asks about.
const (
	DigitalSignature KeyUsage = 1 << 0
	NonRepudiation   KeyUsage = 1 << 1
	keyCertSign      KeyUsage = 1 << 5
	crlSign          KeyUsage = 1 << 6

	// encipherment is keyEncipherment, dataEncipherment, keyAgreement, encipherOnly and decipherOnly.
	encipherment KeyUsage = 1<<2 | 1<<3 | 1<<4 | 1<<7 | 1<<8
)

// ParseCertificate reads one certificate.
//
// It takes what real CAs have issued: negative serial numbers, lengths that are not minimal, odd
// strings and unknown keys. A fault in an extension does not fail here; it fails any path that
// holds the certificate.
func ParseCertificate(der []byte) (*Certificate, error) {
	if err := limits.CertificateBytes.Check(len(der)); err != nil {
		return nil, msg.Wrap(msg.CertificateTooLarge, err)
	}
	r := newReader(der)
	c := &Certificate{version: 1, KeyUsage: ^KeyUsage(0)}
	c.constraints = constraints{pathLength: -1, requireExplicit: -1, inhibitMapping: -1, inhibitAnyPolicy: -1}
	var tbs *ber.Reader
	c.Signed, tbs = readEnvelope(r, "certificate")
	if tbs.Has(ber.Context(0)) {
		c.version += tbs.Enter(ber.Context(0), "version").Count(ber.Integer, "version")
	}
	serial := tbs.IntBytes(ber.Integer, "serialNumber")
	c.serial = string(serial)
	c.SerialNumber = ber.Signed(serial)
	c.readInnerScheme(tbs)
	c.Issuer = readName(tbs, "issuer")
	validity := tbs.Enter(ber.Sequence, "validity")
	c.NotBefore = validity.Time("notBefore")
	c.NotAfter = validity.Time("notAfter")
	validity.End("validity")
	c.Subject = readName(tbs, "subject")
	c.Key = algo.ReadKey(tbs)
	tbs.Optional(ber.Primitive(1), "issuerUniqueID")
	tbs.Optional(ber.Primitive(2), "subjectUniqueID")
	extended := tbs.More()
	c.readExtensions(tbs.EnterOptional(ber.Context(3), "extensions"))
	tbs.End("tbsCertificate")
	if err := r.Err(); err != nil {
		return nil, msg.Wrap(msg.CertificateMalformed, err)
	}
	c.noteQuirks(extended)
	c.label = strconv.Quote(c.Subject.Short())
	return c, nil
}

func (c *Certificate) noteQuirks(extended bool) {
	tooOldForExtensions := extended && c.version < 3
	if c.version > 3 || tooOldForExtensions { // RFC 5280, 4.1.2.1
		c.quirk(msg.QuirkCertificateVersion(c.version))
	}
	if c.SerialNumber.Sign() <= 0 { // 4.1.2.2
		c.quirk(msg.QuirkSerialNotPositive)
	}
	if c.Subject.Short() == "" { // 4.1.2.6
		c.quirk(msg.QuirkNoHolder)
	}
	if c.HasKeyUsage && c.KeyUsage&encipherment != 0 && algo.IsPostQuantum(c.Key.Family) { // RFC 9881, 5; RFC 9909, 6
		c.quirk(msg.QuirkSigningKeyEnciphers(c.Key.String()))
	}
	if c.Key.Quirk != "" {
		c.quirk(algo.Quirk(c.Key))
	}
}

// String returns the holder's short name in quotes, fit to stand in a sentence.
func (c *Certificate) String() string { return c.label }

// ValidAt reports whether t lies in the validity period, both ends included (RFC 5280, 4.1.2.5).
func (c *Certificate) ValidAt(t time.Time) bool {
	t = t.Truncate(time.Second)
	return !t.Before(c.NotBefore) && !t.After(c.NotAfter)
}

// hasKeyID reports whether id is the certificate's subject key identifier. Where it states none,
// the usual one stands in (RFC 5280, 4.2.1.2, method 1).
func (c *Certificate) hasKeyID(id []byte) bool {
	if c.subjectKeyID != nil {
		return bytes.Equal(c.subjectKeyID, id)
	}
	return bytes.Equal(algo.SHA1.Sum(c.Key.Value), id)
}

// NeedsStatus reports whether the certificate can be revoked at all. It cannot with noRevAvail
// (RFC 9608), or as a validity-assured one (ETSI EN 319 412-1, 5.2).
func (c *Certificate) NeedsStatus() bool { return !c.noRevocation || c.constraints.isCA }

// UncheckedResponder reports whether it is an OCSP responder's, which needs no status for that
// task (RFC 6960, 4.2.2.2.1).
func (c *Certificate) UncheckedResponder() bool { return c.noCheck && c.isResponder() }

// PurposesCritical reports whether the extended key usage is marked critical.
func (c *Certificate) PurposesCritical() bool { return c.purposesCritical }

func (c *Certificate) isResponder() bool { return slices.Contains(c.Purposes, oidOCSPSigning) }

func (c *Certificate) selfIssued() bool { return c.Subject.Equal(c.Issuer) }
