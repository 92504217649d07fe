package cades

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/pkix"
)

// A TimestampKind says what a timestamp is over.
type TimestampKind string

// The kinds of timestamp.
const (
	ContentTimestamp    TimestampKind = "content"
	SignatureTimestamp  TimestampKind = "signature"
	ReferencesTimestamp TimestampKind = "references"
	ArchiveTimestamp    TimestampKind = "archive"
	DocumentTimestamp   TimestampKind = "document" // a token that stands alone
	RecordTimestamp     TimestampKind = "record"   // one in an evidence record
)

var timestampKinds = map[string]TimestampKind{
	oid.ContentTimestamp:    ContentTimestamp,
	oid.SignatureTimestamp:  SignatureTimestamp,
	oid.CompleteTimestamp:   ReferencesTimestamp,
	oid.ReferencesTimestamp: ReferencesTimestamp,
	oid.ArchiveTimestampV1:  ArchiveTimestamp,
	oid.ArchiveTimestampV2:  ArchiveTimestamp,
	oid.ArchiveTimestampV3:  ArchiveTimestamp,
}

// A Timestamp is a token in one of a signer's attributes.
type Timestamp struct {
	Kind  TimestampKind
	Raw   []byte
	Token *SignedData // nil where it cannot be parsed
	Err   error       // why not

	attribute string
	signer    *Signer
	info      algo.TSTInfo
}

func (p *parser) timestamp(s *Signer, id string, value []byte) *Timestamp {
	stamp := &Timestamp{Kind: timestampKinds[id], Raw: value, attribute: id, signer: s}
	p.inToken = true
	token, err := p.signedData(value)
	p.inToken = false
	if err == nil {
		stamp.info, err = algo.ParseTSTInfo(token.ContentType, token.Content)
	}
	stamp.Err = err
	if err == nil {
		stamp.Token = token
	}
	return stamp
}

// Coverage is what a timestamp's imprint is over, and so what the token can prove to have existed.
type Coverage struct {
	Holdings
	// References name further objects, which are covered for as long as their digests are sound.
	References []Reference
	// Digests are the hashes that the coverage rests on, beside the imprint's own.
	Digests []pkix.Digest
}

var (
	// ErrNoContent means that a check needs content that is not at hand.
	ErrNoContent = msg.Error(msg.CMSContentAbsent)
	// ErrIndexedAbsent means that an archive timestamp's imprint is right, but something that it indexes is gone.
	ErrIndexedAbsent = msg.Error(msg.CMSIndexedObjectAbsent)
)

// Cover checks the token's imprint and returns what it covers. It does not check the token's
// signature. The content is the signer's, and may be nil.
func (t *Timestamp) Cover(content *Content) (Coverage, error) {
	if t.Err != nil {
		return Coverage{}, t.Err
	}
	if err := t.info.Digest.Unsupported(); err != nil {
		return Coverage{}, err
	}
	switch t.attribute {
	case oid.SignatureTimestamp: // RFC 3161, appendix A
		return t.signer.valueCoverage(), t.compare(t.info.Digest.Sum(t.signer.Value))
	case oid.CompleteTimestamp, oid.ReferencesTimestamp:
		return t.coverReferences()
	case oid.ArchiveTimestampV1:
		return Coverage{}, &algo.UnsupportedError{Text: msg.UnsupportedArchiveV1}
	}
	if content == nil {
		return Coverage{}, ErrNoContent
	}
	if t.attribute == oid.ArchiveTimestampV2 {
		return t.coverArchiveV2(content)
	}
	sum, err := content.Sum(t.info.Digest)
	if err != nil {
		return Coverage{}, err
	}
	if t.attribute == oid.ArchiveTimestampV3 {
		return t.coverArchiveV3(sum)
	}
	return Coverage{}, t.compare(sum) // RFC 5126, 5.11.4
}

func (t *Timestamp) compare(imprint []byte) error {
	return compareDigests(t.info.Imprint, imprint)
}

// valueCoverage is what a timestamp over the signature value covers. That dates no certificate or
// status among the signed attributes, because a new key can be made to fit an old signature value.
func (s *Signer) valueCoverage() Coverage {
	return Coverage{Holdings: Holdings{Signers: s.signedHoldings().Signers}}
}

// coverReferences follows RFC 5126, 6.3.5 and 6.3.6: each attribute counts without its own tag and length.
func (t *Timestamp) coverReferences() (Coverage, error) {
	var coverage Coverage
	var parts [][]byte
	var named CompleteReferences
	types := []string{oid.CertificateRefs, oid.RevocationRefs}
	if t.attribute == oid.CompleteTimestamp {
		coverage = t.signer.valueCoverage()
		parts = [][]byte{t.signer.Value}
		types = slices.Insert(types, 0, oid.SignatureTimestamp)
	}
	for _, id := range types {
		for _, a := range t.signer.Unsigned {
			if a.OID == id {
				parts = append(parts, a.element.Body)
				coverage.add(holdingsOf([]Attribute{a}))
				named.read(a)
			}
		}
	}
	coverage.References = slices.Concat(named.Certificates, named.Statuses)
	return coverage, t.compare(t.info.Digest.Sum(parts...))
}
