package cades

import (
	"cmp"
	"encoding/hex"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
)

// SigningTime returns the time that the signer claims, or zero where there is no claim.
func (s *Signer) SigningTime() (time.Time, error) {
	r, err := s.single(oid.SigningTime)
	if errors.Is(err, errAbsent) {
		return time.Time{}, nil
	} else if err != nil {
		return time.Time{}, msg.Wrap(msg.AttributeSigningTime, err)
	}
	return r.Time("the signing-time attribute"), r.Err()
}

// A Comment is a signedComment or an unsignedComment (dSIG, 9).
type Comment struct {
	Text string // in hexadecimal after a #, where the value is no text at all
	// Signed is true only for a signedComment among the signed attributes.
	Signed bool
	// Printable is true where it is the PrintableString that dSIG asks for.
	Printable bool
}

// Comments returns the signer's comments.
func (s *Signer) Comments() []Comment {
	return append(commentsIn(s.Signed, true), commentsIn(s.Unsigned, false)...)
}

func commentsIn(attributes []Attribute, signed bool) (comments []Comment) {
	for _, a := range attributes {
		if a.OID != oid.SignedComment && a.OID != oid.UnsignedComment {
			continue
		}
		for _, value := range a.Values {
			element := open(value).Any("comment")
			text, isText := element.Text()
			if !isText {
				text = "#" + hex.EncodeToString(value)
			}
			printable := element.Tag == ber.PrintableString && !strings.ContainsFunc(text, func(c rune) bool { return !ber.IsPrintable(c) })
			comments = append(comments, Comment{Text: text, Signed: signed && a.OID == oid.SignedComment, Printable: printable})
		}
	}
	return comments
}

// Commitments returns the signer's commitment types (RFC 5126, 5.11.1), by name or dotted identifier.
func (s *Signer) Commitments() []string {
	var commitments []string
	for _, value := range valuesOf(s.Signed, oid.CommitmentType) {
		if id := open(value).Enter(ber.Sequence, "commitment").OID("commitmentTypeId"); id != "" {
			commitments = append(commitments, cmp.Or(oid.Commitments[id], id))
		}
	}
	return commitments
}

// Location returns where the signer claims to have been (RFC 5126, 5.11.2): address, place and country.
func (s *Signer) Location() string {
	var parts []string
	for _, value := range valuesOf(s.Signed, oid.SignerLocation) {
		for fields := open(value).Enter(ber.Sequence, "location"); fields.More(); {
			parts = append(textsIn(fields, fields.Any("location"), 0), parts...)
		}
	}
	return strings.Join(parts, ", ")
}

// Roles returns the roles that the signer claims (RFC 5126, 5.11.3). Nobody vouches for them.
func (s *Signer) Roles() []string {
	var roles []string
	for _, value := range slices.Concat(valuesOf(s.Signed, oid.SignerAttributes), valuesOf(s.Signed, oid.SignerAttributesV2)) {
		for fields := open(value).Enter(ber.Sequence, "signer attributes"); fields.More(); {
			if field := fields.Any("signer attribute"); field.Tag == ber.Context(0) {
				roles = append(roles, textsIn(fields, field, 0)...)
			}
		}
	}
	return roles
}

// textsIn returns the strings at any depth of an element. Writers tag these fields in many ways.
func textsIn(r *ber.Reader, element ber.Element, depth int) []string {
	const deepEnough, isConstructed = 8, 0x20
	const classAndForm = 0xe0
	if element.Tag&classAndForm == ber.Primitive(0) { // An implicit tag hides the string's type.
		element.Tag = ber.UTF8String
	}
	if text, ok := element.Text(); ok {
		return []string{text}
	}
	var texts []string
	for children := r.Open(element.Body); element.Tag&isConstructed != 0 && depth < deepEnough && children.More(); {
		texts = append(texts, textsIn(r, children.Any("text"), depth+1)...)
	}
	return texts
}

// A SignaturePolicy is the policy that a signer says it signed under (RFC 5126, 5.8.1).
type SignaturePolicy struct {
	ID       string // dotted; empty where the policy is only implied
	Hash     Reference
	URL      string
	Document []byte // from a signature policy store (ETSI EN 319 122-1, 5.2.10), which is not signed
}

// Policy returns the signature policy, or nil where none is named.
func (s *Signer) Policy() (*SignaturePolicy, error) {
	r, err := s.single(oid.SignaturePolicy)
	if errors.Is(err, errAbsent) {
		return nil, nil
	} else if err != nil {
		return nil, msg.Wrap(msg.AttributeSignaturePolicy, err)
	}
	policy := &SignaturePolicy{}
	if r.Has(ber.Null) {
		return policy, nil
	}
	fields := r.Enter(ber.Sequence, "the signature policy attribute")
	policy.ID = fields.OID("sigPolicyId")
	policy.Hash = readOtherHash(fields)
	// Qualifiers are only hints, and real ones are sometimes malformed.
	for list := open(fields.Rest()).EnterOptional(ber.Sequence, "qualifiers"); list.More(); {
		if qualifier := list.Enter(ber.Sequence, "qualifier"); qualifier.OID("qualifier") == "1.2.840.113549.1.9.16.5.1" {
			policy.URL, _ = qualifier.Any("SPuri").Text()
		}
	}
	for _, value := range valuesOf(s.Unsigned, oid.PolicyStore) {
		store := open(value).Enter(ber.Sequence, "store")
		store.Any("spDocSpec")
		if store.HasString(ber.OctetString) {
			policy.Document = store.Octets("sigPolicyEncoded")
		}
	}
	return policy, r.Err()
}

// Names reports whether the policy's hash is that of the document. An ASN.1 policy is hashed
// without its outer tag and length and its own hash (RFC 3125, 3.1).
func (p *SignaturePolicy) Names(document []byte) bool {
	r := open(document).Enter(ber.Sequence, "SignaturePolicy")
	inner := slices.Concat(r.Next(ber.Sequence, "signPolicyHashAlg").Raw, r.Next(ber.Sequence, "signPolicyInfo").Raw)
	isASN1 := r.Err() == nil
	return p.Hash.Names(document) || (isASN1 && p.Hash.Names(inner))
}
