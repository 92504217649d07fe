package cades

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/pkix"
)

// An ItemKind is a kind of validation data.
type ItemKind string

// The kinds of Item.
const (
	Certificate ItemKind = "certificate"
	CRL         ItemKind = "crl"
	OCSP        ItemKind = "ocsp"
	Other       ItemKind = "other" // such as an attribute certificate
)

// An Item is a piece of validation data that a signature carries, not yet parsed.
type Item struct {
	Kind ItemKind
	DER  []byte

	stored []byte // with its wrapping, as a hash index sees it
}

// Holdings are the signers and validation data in some part of a signature, at any depth.
// The signers include countersigners and those of timestamp tokens.
type Holdings struct {
	Signers []*Signer
	Items   []Item
}

func (h *Holdings) add(other Holdings) {
	h.Signers = append(h.Signers, other.Signers...)
	h.Items = append(h.Items, other.Items...)
}

// Holdings returns all that the SignedData holds.
func (sd *SignedData) Holdings() Holdings {
	return holdingsWith(slices.Clone(sd.Items), sd.Signers...)
}

// Evidence parses the item, through a cache that may be nil. An item of another kind gives nothing.
func (item Item) Evidence(cache *pkix.Cache) (pkix.Evidence, error) {
	switch item.Kind {
	case Certificate:
		c, err := cache.ParseCertificate(item.DER)
		return pkix.Evidence{Certificates: listUnlessFailed(c, err)}, err
	case CRL:
		crl, err := cache.ParseCRL(item.DER)
		return pkix.Evidence{CRLs: listUnlessFailed(crl, err)}, err
	case OCSP:
		response, err := cache.ParseOCSPResponse(item.DER)
		return pkix.Evidence{Responses: listUnlessFailed(response, err)}, err
	}
	return pkix.Evidence{}, nil
}

func listUnlessFailed[T any](object T, err error) []T {
	if err != nil {
		return nil
	}
	return []T{object}
}

// certificateSet reads CertificateChoices (RFC 5652, 10.2.2).
func (p *parser) certificateSet(r *ber.Reader) []Item {
	var items []Item
	for r.More() {
		count(r, &p.certificates, limits.Certificates)
		element := r.Any("certificate")
		if r.Err() != nil {
			break
		}
		item := Item{Kind: Other, DER: element.Raw, stored: element.Raw}
		if element.Tag == ber.Sequence {
			item.Kind = Certificate
		}
		items = append(items, item)
	}
	return items
}

// revocationSet reads RevocationInfoChoices (RFC 5652, 10.2.1).
func (p *parser) revocationSet(r *ber.Reader) []Item {
	var items []Item
	for r.More() {
		count(r, &p.statuses, limits.StatusObjects)
		element := r.Any("crl")
		if r.Err() != nil {
			break
		}
		item := Item{Kind: CRL, DER: element.Raw, stored: element.Raw}
		if element.Tag != ber.Sequence {
			item = otherRevocation(element)
		}
		items = append(items, item)
	}
	return items
}

// otherRevocation takes either form of OCSP response under either identifier, as real files need.
func otherRevocation(element ber.Element) Item {
	r := ber.NewReader(element.Body)
	format := r.OID("otherRevInfoFormat")
	info := r.Any("otherRevInfo")
	if r.Err() == nil && (format == oid.OCSPResponse || format == oid.BasicOCSPResponse) {
		return Item{Kind: OCSP, DER: info.Raw, stored: element.Raw}
	}
	return Item{Kind: Other, DER: element.Raw, stored: element.Raw}
}

// revocationValues reads the attribute of RFC 5126, 6.3.4.
func (p *parser) revocationValues(r *ber.Reader) []Item {
	fields := r.Enter(ber.Sequence, "RevocationValues")
	items := p.revocationSet(fields.EnterOptional(ber.Context(0), "crlVals").EnterOptional(ber.Sequence, "crlVals"))
	for _, item := range p.revocationSet(fields.EnterOptional(ber.Context(1), "ocspVals").EnterOptional(ber.Sequence, "ocspVals")) {
		items = append(items, Item{Kind: OCSP, DER: item.DER, stored: item.stored})
	}
	if other := fields.EnterOptional(ber.Context(2), "otherRevVals"); other.More() {
		if element := other.Any("otherRevVals"); r.Err() == nil {
			items = append(items, otherRevocation(element))
		}
	}
	return items
}
