package cms

import (
	"fmt"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/oid"
)

// Embed adds the items that the structure does not yet hold, and reports whether there were any.
func (s *Structure) Embed(items []cades.Item) (bool, error) {
	view, err := s.View()
	if err != nil {
		return false, err
	}
	held := map[string]bool{}
	for _, item := range view.Holdings().Items {
		held[string(storedForm(item))] = true
	}
	var missing []cades.Item
	for _, item := range items {
		item.DER = storedForm(item)
		if !held[string(item.DER)] {
			held[string(item.DER)] = true
			missing = append(missing, item)
		}
	}
	if len(missing) == 0 {
		return false, nil
	}
	frozenBy := slices.IndexFunc(view.Signers, HasOldArchive)
	if frozenBy < 0 {
		s.store(missing)
		return true, nil
	}
	// ETSI EN 319 122-1, 5.5.3: the data then goes into the latest archive timestamp, which nothing covers.
	latest := latestArchive(view.Signers[frozenBy])
	token, err := Parse(latest)
	if err != nil {
		return false, fmt.Errorf("its latest archive timestamp cannot be read: %w", err)
	}
	token.store(missing)
	s.Signers[frozenBy].replace(latest, token.Encode().Bytes())
	return true, nil
}

// storedForm puts a BasicOCSPResponse in the OCSPResponse that RFC 5940, 3 asks for.
func storedForm(item cades.Item) []byte {
	if item.Kind != cades.OCSP || ber.NewReader(item.DER).Enter(ber.Sequence, "response").Has(ber.Enumerated) {
		return item.DER
	}
	typed := ber.Encode(ber.Sequence, ber.EncodeOID(oid.BasicOCSPResponse), ber.Encode(ber.OctetString, item.DER))
	return ber.Encode(ber.Sequence, ber.Encode(ber.Enumerated, []byte{0}), ber.Encode(ber.Context(0), typed))
}

// HasOldArchive reports whether the signer has an archive timestamp with no hash index. That hashes
// the certificates, the crls and the unsigned attributes whole (RFC 5126, 6.4.1).
func HasOldArchive(signer *cades.Signer) bool {
	return slices.ContainsFunc(signer.Unsigned, func(a cades.Attribute) bool {
		return a.OID == oid.ArchiveTimestampV1 || a.OID == oid.ArchiveTimestampV2
	})
}

// latestArchive goes by the tokens' times, since they may be stored in any order.
func latestArchive(signer *cades.Signer) (token []byte) {
	var latest time.Time
	for _, timestamp := range signer.Timestamps {
		if timestamp.Kind != cades.ArchiveTimestamp || timestamp.Token == nil {
			continue
		}
		info, err := algo.ParseTSTInfo(timestamp.Token.ContentType, timestamp.Token.Content)
		if err == nil && !info.Time.Before(latest) {
			token = timestamp.Raw
			latest = info.Time
		}
	}
	return token
}

// store adds validation data to the certificates and crls fields (ETSI EN 319 122-1, 5.4).
func (s *Structure) store(items []cades.Item) {
	var certificates, statuses [][]byte
	for _, item := range items {
		switch item.Kind {
		case cades.Certificate:
			certificates = append(certificates, item.DER)
		case cades.OCSP: // RFC 5940, 3; RFC 5652, 5.1
			statuses = append(statuses, ber.Encode(ber.Context(1), ber.EncodeOID(oid.OCSPResponse), item.DER))
			s.version = ber.Encode(ber.Integer, []byte{5})
		default:
			statuses = append(statuses, item.DER)
		}
	}
	s.certificates = withElements(ber.Context(0), s.certificates, certificates...)
	s.crls = withElements(ber.Context(1), s.crls, statuses...)
}
