package cades

import (
	"math/big"
	"slices"
	"sync"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/pkix"
)

// A Signer is a SignerInfo (RFC 5652, 5.3).
type Signer struct {
	// The signer's certificate is named by Issuer and Serial, or else by KeyID.
	Issuer pkix.Name
	Serial *big.Int
	KeyID  []byte

	Digest           pkix.Digest
	Scheme           pkix.Scheme
	Value            []byte // the signature
	Signed, Unsigned []Attribute
	Timestamps       []*Timestamp
	Countersigners   []*Signer
	// Quirks are tolerated departures from the standards, in words.
	Quirks []string

	quirks    []msg.Text
	data      *SignedData
	parent    *Signer // of a countersignature
	rawSigned ber.Element
	rawCore   []byte   // from version to signature
	indexes   sync.Map // of indexable
}

// An Attribute is a signed or unsigned attribute.
type Attribute struct {
	OID    string
	Values [][]byte // each a whole element

	element  ber.Element
	rawType  []byte
	holdings []Holdings // of each value
}

func (p *parser) signer(list *ber.Reader, sd *SignedData, parent *Signer) *Signer {
	body := list.Next(ber.Sequence, "SignerInfo").Body
	r := list.Open(body)
	s := &Signer{data: sd, parent: parent}
	version := r.Count(ber.Integer, "signer's version")
	s.readIdentifier(r)
	digest := algo.ReadIdentifier(r, "digestAlgorithm")
	s.Digest = digest.Digest()
	s.rawSigned = r.Optional(ber.Context(0), "signedAttrs")
	scheme := algo.ReadIdentifier(r, "signatureAlgorithm")
	s.Scheme = scheme.Scheme(s.Digest)
	if !s.HasSignedAttributes() && algo.Group(s.Scheme.Method) == algo.MLDSA {
		s.Digest = algo.SHA512 // RFC 9882, 3.3: it must be written so, and whatever is written is ignored.
	}
	s.Value = r.Octets("signature")
	s.rawCore = body[:len(body)-len(r.Rest())]
	unsigned := r.EnterOptional(ber.Context(1), "unsignedAttrs")
	r.End("SignerInfo")
	s.Signed = p.attributeSet(r.Open(s.rawSigned.Body), s, true)
	s.Unsigned = p.attributeSet(unsigned, s, false)
	if version != s.expectedVersion() {
		s.quirk(msg.QuirkSignerInfoVersion(version, s.expectedVersion()))
	}
	s.noteAlgorithmQuirks(digest, scheme)
	s.noteAttributeQuirks()
	return s
}

func (s *Signer) readIdentifier(r *ber.Reader) {
	// An explicit tag around the key identifier reads as a constructed string of one piece.
	if r.HasString(ber.Primitive(0)) {
		s.KeyID = r.String(ber.Primitive(0), "subjectKeyIdentifier")
		return
	}
	fields := r.Enter(ber.Sequence, "issuerAndSerialNumber")
	var err error
	s.Issuer, err = pkix.ParseName(fields.Next(ber.Sequence, "issuer").Raw)
	r.Fail("issuer", err)
	s.Serial = fields.BigInt("serialNumber")
	fields.End("issuerAndSerialNumber")
}

func (p *parser) attributeSet(r *ber.Reader, s *Signer, signed bool) []Attribute {
	var attributes []Attribute
	if r.More() && signed {
		attributes = make([]Attribute, 0, 5)
	}
	for r.More() {
		a := Attribute{element: r.Next(ber.Sequence, "attribute")}
		fields := r.Open(a.element.Body)
		a.rawType = fields.Next(ber.OID, "attrType").Raw
		a.OID = r.Open(a.rawType).OID("attrType")
		values := fields.Enter(ber.Set, "attrValues")
		if !values.More() {
			count(r, &p.attributes, limits.Attributes)
			if _, isTimestamp := timestampKinds[a.OID]; isTimestamp { // It is reported as a broken timestamp, since it counts towards the level.
				_, err := p.attributeValue(s, a.OID, nil, signed)
				r.Fail("attribute", err)
			}
		}
		for values.More() {
			count(r, &p.attributes, limits.Attributes)
			value := values.Any("attribute value").Raw
			holdings, err := p.attributeValue(s, a.OID, value, signed)
			if limits.Exceeded(err) {
				r.Fail("attribute", err)
			} else if err != nil {
				s.quirk(msg.QuirkAttributeUnreadable(a.OID, msg.Of(err)))
			}
			a.Values = append(a.Values, value)
			a.holdings = append(a.holdings, holdings)
		}
		fields.End("attribute")
		attributes = append(attributes, a)
	}
	return attributes
}

// attributeValue parses a value that holds further signers or validation data.
// An attribute on the wrong side of the signature holds nothing.
func (p *parser) attributeValue(s *Signer, id string, value []byte, signed bool) (Holdings, error) {
	r := ber.NewReader(value)
	kind, isTimestamp := timestampKinds[id]
	mustBeSigned := kind == ContentTimestamp
	switch {
	case isTimestamp && !p.inToken && signed == mustBeSigned:
		count(r, &p.timestamps, limits.Timestamps)
		stamp := p.timestamp(s, id, value)
		s.Timestamps = append(s.Timestamps, stamp)
		if limits.Exceeded(stamp.Err) {
			r.Fail("timestamp", stamp.Err)
		}
		if stamp.Token != nil {
			return stamp.Token.Holdings(), r.Err()
		}
	case id == oid.RevocationArchival: // It is laid out as revocation-values is, and found on either side.
		return Holdings{Items: p.revocationValues(r)}, r.Err()
	case signed: // The attributes below are all unsigned ones.
	case id == oid.Countersignature && !p.inToken:
		count(r, &p.countersigners, limits.Countersignatures)
		if counter := p.signer(r, s.data, s); r.Err() == nil {
			s.Countersigners = append(s.Countersigners, counter)
			return holdingsWith(nil, counter), nil
		}
	case id == oid.CertificateValues:
		return Holdings{Items: p.certificateSet(r.Enter(ber.Sequence, "CertificateValues"))}, r.Err()
	case id == oid.RevocationValues:
		return Holdings{Items: p.revocationValues(r)}, r.Err()
	}
	return Holdings{}, r.Err()
}

func holdingsOf(attributes []Attribute) (all Holdings) {
	all.addAttributes(attributes)
	return all
}

func (h *Holdings) addAttributes(attributes []Attribute) {
	for _, a := range attributes {
		for _, held := range a.holdings {
			h.add(held)
		}
	}
}

// signedHoldings returns the signer itself and what its signed attributes hold.
func (s *Signer) signedHoldings() Holdings {
	all := Holdings{Signers: []*Signer{s}}
	all.addAttributes(s.Signed)
	return all
}

// holdingsWith returns the items, then each signer and all that it holds.
func holdingsWith(items []Item, signers ...*Signer) Holdings {
	all := Holdings{Items: items}
	for _, s := range signers {
		all.Signers = append(all.Signers, s)
		all.addAttributes(s.Signed)
		all.addAttributes(s.Unsigned)
	}
	return all
}

// valuesOf returns the values of every attribute of the type, only to be read.
func valuesOf(attributes []Attribute, id string) [][]byte {
	var values [][]byte
	for _, a := range attributes {
		if a.OID == id && values == nil {
			values = slices.Clip(a.Values)
		} else if a.OID == id {
			values = append(values, a.Values...)
		}
	}
	return values
}

var errAbsent = msg.Error(msg.AttributeMissing)

// single opens the one value of a signed attribute that may stand only once (RFC 5652, 11).
func (s *Signer) single(id string) (*ber.Reader, error) {
	instances := 0
	for _, a := range s.Signed {
		if a.OID == id {
			instances++
		}
	}
	switch values := valuesOf(s.Signed, id); {
	case instances == 0:
		return nil, errAbsent
	case instances > 1 || len(values) != 1:
		return nil, msg.Error(msg.AttributeRepeatedOrEmpty)
	default:
		return open(values[0]), nil
	}
}

func open(value []byte) *ber.Reader { return ber.NewLimitedReader(value, limits.Elements) }
