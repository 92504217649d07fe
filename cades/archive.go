package cades

import (
	"bytes"
	"slices"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/pkix"
)

// coverArchiveV2 follows RFC 5126, 6.4.1.
func (t *Timestamp) coverArchiveV2(content *Content) (Coverage, error) {
	s := t.signer
	sd := t.signer.data
	prefix, err := content.archivePrefix(sd, t.info.Digest)
	if err != nil {
		return Coverage{}, err
	}
	algo.SumAfter(prefix, sd.rawCertificates, sd.rawCRLs, s.rawCore)
	for _, attributes := range t.earlierAttributes() {
		var parts [][]byte
		for _, a := range attributes {
			parts = append(parts, a.element.Raw)
		}
		// Writers differ on whether the attributes stand under their tag and length.
		for _, tail := range [][][]byte{parts, {ber.Encode(ber.Context(1), parts...)}} {
			if t.compare(algo.SumAfter(algo.Clone(prefix), tail...)) == nil {
				coverage := Coverage{Holdings: s.signedHoldings()}
				coverage.add(Holdings{Items: sd.Items})
				coverage.add(holdingsOf(attributes))
				return coverage, nil
			}
		}
	}
	return Coverage{}, ErrDigestMismatch
}

// earlierAttributes returns two guesses at the unsigned attributes that were there when the token
// was made: all but this and later archive timestamps, and those stored before this one.
// The imprint decides; a guess never holds the token itself.
func (t *Timestamp) earlierAttributes() [2][]Attribute {
	holds := func(a Attribute, stamp *Timestamp) bool {
		return slices.ContainsFunc(a.Values, func(value []byte) bool { return bytes.Equal(value, stamp.Raw) })
	}
	later := slices.DeleteFunc(slices.Clone(t.signer.Timestamps), func(other *Timestamp) bool {
		if other == t {
			return false
		}
		isEarlier := other.Err == nil && !other.info.Time.After(t.info.Time)
		return other.Kind != ArchiveTimestamp || isEarlier
	})
	all := t.signer.Unsigned
	byTime := slices.DeleteFunc(slices.Clone(all), func(a Attribute) bool {
		return timestampKinds[a.OID] == ArchiveTimestamp && slices.ContainsFunc(later, func(stamp *Timestamp) bool { return holds(a, stamp) })
	})
	return [2][]Attribute{byTime, all[:slices.IndexFunc(all, func(a Attribute) bool { return holds(a, t) })]}
}

// archiveImprint is the imprint of ETSI EN 319 122-1, 5.5.3.
func (s *Signer) archiveImprint(digest pkix.Digest, contentSum, index []byte) []byte {
	return digest.Sum(s.data.rawContentType, contentSum, s.rawCore, index)
}

// NewArchiveRequest returns the imprint for a new version 3 archive timestamp over the signer as it
// stands, and the value of the ats-hash-index-v3 attribute that its token must carry.
func (s *Signer) NewArchiveRequest(digest pkix.Digest, content *Content) (imprint, index []byte, err error) {
	contentSum, err := content.Sum(digest)
	if err != nil {
		return nil, nil, err
	}
	list := func(stored []byte) []byte {
		var sums [][]byte
		for r := open(stored); r.More(); {
			for items := r.Open(r.Any("field").Body); items.More(); {
				sums = append(sums, ber.Encode(ber.OctetString, digest.Sum(items.Any("item").Raw)))
			}
		}
		return ber.Encode(ber.Sequence, sums...)
	}
	var attributes [][]byte
	for _, a := range s.Unsigned {
		for _, value := range a.Values {
			attributes = append(attributes, ber.Encode(ber.OctetString, digest.Sum(a.rawType, value)))
		}
	}
	index = ber.Encode(ber.Sequence, ber.Encode(ber.Sequence, ber.EncodeOID(digest.OID())),
		list(s.data.rawCertificates), list(s.data.rawCRLs), ber.Encode(ber.Sequence, attributes...))
	return s.archiveImprint(digest, contentSum, index), index, nil
}

func (t *Timestamp) coverArchiveV3(contentSum []byte) (Coverage, error) {
	for _, authority := range t.Token.Signers {
		for _, id := range []string{oid.HashIndexV3, oid.HashIndexV2, oid.HashIndex} {
			if indexes := valuesOf(authority.Unsigned, id); len(indexes) > 0 {
				if err := t.compare(t.signer.archiveImprint(t.info.Digest, contentSum, indexes[0])); err != nil {
					return Coverage{}, err
				}
				return t.signer.resolveIndex(id, indexes[0])
			}
		}
	}
	return Coverage{}, msg.Error(msg.CMSHashIndexAbsent)
}

// resolveIndex finds what a hash index names (ETSI EN 319 122-1, 5.5.2).
func (s *Signer) resolveIndex(version string, index []byte) (Coverage, error) {
	r := ber.NewReader(index).Enter(ber.Sequence, "hash index")
	digest := algo.SHA256
	if open(r.Rest()).Enter(ber.Sequence, "hashIndAlgorithm").Has(ber.OID) {
		digest = algo.ReadIdentifier(r, "hashIndAlgorithm").Digest()
	}
	if err := digest.Unsupported(); err != nil {
		return Coverage{}, err
	}
	present := s.indexable(digest, version == oid.HashIndexV3)
	coverage := Coverage{Holdings: s.signedHoldings()}
	coverage.Digests = []pkix.Digest{digest}
	taken := map[string]bool{}
	for _, field := range []string{"certificatesHashIndex", "crlsHashIndex", "unsignedAttrsHashIndex"} {
		for list := r.Enter(ber.Sequence, field); list.More(); {
			sum := string(list.Octets(field))
			holdings, found := present[sum]
			if !found && r.Err() == nil {
				return Coverage{}, ErrIndexedAbsent
			}
			if !taken[sum] {
				taken[sum] = true
				coverage.add(holdings)
			}
		}
	}
	r.End("hash index")
	if r.Err() != nil {
		return Coverage{}, msg.Wrap(msg.CMSHashIndexMalformed, r.Err())
	}
	return coverage, nil
}

// indexable returns each object that a hash index could name, by its hash.
// The result is cached, since a signer's renewals mostly share a digest.
func (s *Signer) indexable(digest pkix.Digest, byValue bool) map[string]Holdings {
	key := indexKey{digest: digest, byValue: byValue}
	if present, known := s.indexes.Load(key); known {
		return present.(map[string]Holdings)
	}
	present := map[string]Holdings{}
	note := func(holdings Holdings, parts ...[]byte) {
		sum := string(digest.Sum(parts...))
		all := present[sum]
		all.add(holdings)
		present[sum] = all
	}
	// Some writers also index what lies in the older validation data attributes.
	values := slices.DeleteFunc(slices.Clone(s.Unsigned), func(a Attribute) bool {
		return a.OID != oid.CertificateValues && a.OID != oid.RevocationValues
	})
	for _, item := range slices.Concat(s.data.Items, holdingsOf(values).Items) {
		note(Holdings{Items: []Item{item}}, item.stored)
	}
	for _, a := range s.Unsigned {
		if !byValue {
			note(holdingsOf([]Attribute{a}), a.element.Raw)
			continue
		}
		for i, value := range a.Values {
			note(a.holdings[i], a.rawType, value)
		}
	}
	s.indexes.Store(key, present)
	return present
}

type indexKey struct {
	digest  pkix.Digest
	byValue bool
}
