package cades

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
)

// An attributeRule says where an attribute may stand (RFC 5652, 11; ETSI EN 319 122-1, 5).
type attributeRule struct {
	id, name string
	signed   bool
	once     bool // where a repetition is not reported elsewhere
}

var attributeRules = []attributeRule{
	{id: oid.ContentType, name: "content-type", signed: true},
	{id: oid.MessageDigest, name: "message-digest", signed: true},
	{id: oid.SigningTime, name: "signing-time", signed: true},
	{id: oid.AlgorithmProtection, name: "algorithm protection", signed: true},
	{id: oid.SigningCertificate, name: "signing-certificate", signed: true, once: true},
	{id: oid.SigningCertificateV2, name: "signing-certificate-v2", signed: true, once: true},
	{id: oid.OtherCertificate, name: "other-signing-certificate", signed: true, once: true},
	{id: oid.SignaturePolicy, name: "signature-policy", signed: true},
	{id: oid.CommitmentType, name: "commitment-type", signed: true},
	{id: oid.SignerLocation, name: "signer-location", signed: true, once: true},
	{id: oid.SignerAttributes, name: "signer-attributes", signed: true},
	{id: oid.SignerAttributesV2, name: "signer-attributes-v2", signed: true},
	{id: oid.ContentTimestamp, name: "content timestamp", signed: true},
	{id: oid.Countersignature, name: "countersignature"},
	{id: oid.SignatureTimestamp, name: "signature timestamp"},
	{id: oid.ArchiveTimestampV2, name: "archive timestamp"},
	{id: oid.ArchiveTimestampV3, name: "archive timestamp"},
	{id: oid.CertificateValues, name: "certificate-values"},
	{id: oid.RevocationValues, name: "revocation-values"},
}

// QuirkWordings returns the Quirks, for a report.
func (s *Signer) QuirkWordings() []msg.Text { return slices.Clone(s.quirks) }

func (s *Signer) quirk(quirk msg.Text) {
	s.quirks = append(s.quirks, quirk)
	s.Quirks = append(s.Quirks, quirk.String())
}

func hasAttribute(attributes []Attribute, ids ...string) bool {
	return slices.ContainsFunc(attributes, func(a Attribute) bool { return slices.Contains(ids, a.OID) })
}

func (s *Signer) noteAttributeQuirks() {
	for _, rule := range attributeRules {
		switch {
		case rule.signed && hasAttribute(s.Unsigned, rule.id):
			s.quirk(msg.QuirkAttributeUnsigned(rule.name))
		case !rule.signed && hasAttribute(s.Signed, rule.id):
			s.quirk(msg.QuirkAttributeSigned(rule.name))
		case rule.once && len(valuesOf(s.Signed, rule.id)) > 1:
			s.quirk(msg.QuirkAttributeRepeated(rule.name))
		}
	}
	isEmpty := func(a Attribute) bool { return len(a.Values) == 0 }
	if slices.ContainsFunc(s.Signed, isEmpty) || slices.ContainsFunc(s.Unsigned, isEmpty) {
		s.quirk(msg.QuirkAttributeEmpty)
	}
	if s.parent != nil && hasAttribute(s.Signed, oid.ContentType) { // RFC 5652, 11.4
		s.quirk(msg.QuirkCountersignatureContentType)
	}
}

func (s *Signer) noteAlgorithmQuirks(digest, scheme algo.Identifier) {
	if digest.NamesScheme() {
		s.quirk(msg.QuirkDigestWrittenAsScheme)
	}
	if s.Scheme.Digest != "" && s.Scheme.Digest != s.Digest {
		s.quirk(msg.QuirkDigestDiffersFromScheme(string(s.Digest), s.Scheme.String()))
	}
	if algo.ForbidsDigest(s.Scheme, s.Digest) {
		s.quirk(msg.QuirkDigestNotAllowed(string(s.Digest), s.Scheme.String()))
	}
	if s.HasSignedAttributes() && algo.IsStrongerThanDigest(s.Scheme.Method, s.Digest) {
		s.quirk(msg.QuirkDigestWeakerThanKey(string(s.Digest), s.Scheme.String()))
	}
	if digest.HasStrayParameters() || scheme.HasStrayParameters() {
		s.quirk(msg.QuirkNeedlessParameters)
	}
	announced := s.data.Digests // A terminating dSIG chunk announces none.
	if s.parent == nil && len(announced) > 0 && !slices.Contains(announced, s.Digest) {
		s.quirk(msg.QuirkDigestUnannounced(string(s.Digest)))
	}
}

// expectedVersion returns the version that RFC 5652, 5.3 prescribes.
func (s *Signer) expectedVersion() int {
	if s.Serial == nil {
		return 3
	}
	return 1
}

// certificateVersions are the least versions for attribute certificates and other formats.
var certificateVersions = map[ber.Tag]int{ber.Context(1): 3, ber.Context(2): 4, ber.Context(3): 5}

// expectedVersion returns the version that RFC 5652, 5.1 prescribes.
func (sd *SignedData) expectedVersion(certificates, statuses []Item) int {
	expected := 1
	if sd.ContentType != oid.Data || slices.ContainsFunc(sd.Signers, func(s *Signer) bool { return s.Serial == nil }) {
		expected = 3
	}
	for _, item := range certificates {
		expected = max(expected, certificateVersions[ber.Tag(item.stored[0])])
	}
	if slices.ContainsFunc(statuses, func(item Item) bool { return item.Kind != CRL }) {
		return 5
	}
	return expected
}

func (sd *SignedData) noteVersion(version, expected int) {
	if version == expected {
		return
	}
	for _, s := range sd.Signers {
		s.quirk(msg.QuirkSignedDataVersion(version, expected))
	}
}
