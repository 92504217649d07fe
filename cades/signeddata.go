// Package cades reads CMS SignedData (RFC 5652) with the attributes of CAdES (ETSI EN 319 122-1,
// RFC 5126) and of PNG signatures. It takes BER and DER, and checks the stored bytes, never a
// re-encoding.
//
// It states facts: whether a digest matches, whether a signature value verifies, what a timestamp
// covers. Package policy turns them into a verdict. Start with [Parse], or with [NewStream] where
// the content may be large.
package cades

import (
	"errors"
	"math"
	"slices"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/pkix"
)

// SignedData is a parsed CMS SignedData. It refers to the bytes that it was parsed from.
type SignedData struct {
	// Raw is the structure as stored. From a Stream with attached content, it is encoded again without that.
	Raw         []byte
	Digests     []pkix.Digest // as announced before the content
	ContentType string
	Attached    bool   // it holds its content, which may be empty
	Content     []byte // that content, unless it was streamed
	Items       []Item // of the certificates and crls fields
	Signers     []*Signer

	streamed                 bool
	legacyContent            bool // see ErrLegacyContent
	rawContentType, rawEncap []byte
	rawCertificates, rawCRLs []byte
}

var (
	// ErrNotSignedData means that the bytes are in some other format.
	ErrNotSignedData = msg.Error(msg.CMSNotSignedData)
	// ErrTrailingData is returned, with the SignedData, where bytes follow it.
	ErrTrailingData = msg.Error(msg.CMSTrailingData)
)

// Begins reports whether head is the beginning of a SignedData, with or without a ContentInfo around it.
func Begins(head []byte) bool {
	tag, size, _, err := ber.Peek(head)
	if err != nil || tag != ber.Sequence {
		return false
	}
	r := ber.NewReader(head[size:])
	if r.Has(ber.OID) {
		return r.OID("contentType") == oid.SignedData
	}
	return len(r.Next(ber.Integer, "version").Body) == 1 && r.Has(ber.Set)
}

// Parse reads a SignedData, with or without a ContentInfo around it.
func Parse(der []byte) (*SignedData, error) {
	if err := limits.SignatureBytes.Check(len(der)); err != nil {
		return nil, err
	}
	return new(parser).signedData(der)
}

// A parser counts what it meets, nested tokens included, so that it can stop at a limit.
type parser struct {
	attributes, signers, countersigners, timestamps, certificates, statuses int
	inToken                                                                 bool
}

func count(r *ber.Reader, n *int, limit limits.Limit) {
	*n++
	r.Fail("SignedData", limit.Check(*n))
}

func (p *parser) signedData(der []byte) (*SignedData, error) {
	if !Begins(der) {
		return nil, ErrNotSignedData
	}
	top := ber.NewReader(der)
	whole := top.Next(ber.Sequence, "SignedData")
	r := top.Open(whole.Body)
	if r.Has(ber.OID) {
		info := r
		info.OID("contentType")
		content := info.Enter(ber.Context(0), "content")
		r = content.Enter(ber.Sequence, "SignedData")
		content.End("content")
		info.End("ContentInfo")
	}
	sd := &SignedData{Raw: whole.Raw}
	version := r.Count(ber.Integer, "version")
	sd.Digests = readDigests(r)
	sd.readEncapsulated(r)
	certificates := r.Optional(ber.Context(0), "certificates")
	crls := r.Optional(ber.Context(1), "crls")
	sd.rawCertificates = certificates.Raw
	sd.rawCRLs = crls.Raw
	carried := p.certificateSet(r.Open(certificates.Body))
	statuses := p.revocationSet(r.Open(crls.Body))
	sd.Items = slices.Concat(carried, statuses)
	for list := r.Enter(ber.Set, "signerInfos"); list.More(); {
		count(r, &p.signers, limits.Signers)
		if p.inToken {
			p.signers-- // A token's signer is counted among the timestamps.
		}
		sd.Signers = append(sd.Signers, p.signer(list, sd, nil))
		if p.inToken && list.More() { // RFC 3161, 2.4.2
			r.Fail("signerInfos", msg.Error(msg.CMSSeveralTokenSigners))
		}
	}
	r.End("SignedData")
	if r.Err() == nil && !p.inToken {
		r.Fail("SignedData", limits.StampedBytes.Check(int(min(sd.stampedBytes(), math.MaxInt32))))
	}
	if err := r.Err(); err != nil {
		return nil, malformed(err)
	}
	sd.noteVersion(version, sd.expectedVersion(carried, statuses))
	if len(top.Rest()) > 0 {
		return sd, ErrTrailingData
	}
	return sd, nil
}

// stampedBytes bounds the hashing that checking will take, which could otherwise grow with the square of the size.
func (sd *SignedData) stampedBytes() (total int64) {
	for _, s := range sd.Holdings().Signers {
		total += int64(len(s.Countersigners)) * int64(len(s.Value))
		for _, t := range s.Timestamps {
			total += int64(len(s.Value))
			if t.Kind == ArchiveTimestamp || t.Kind == ReferencesTimestamp {
				total += int64(len(sd.Raw) - len(sd.Content))
			}
		}
	}
	return total
}

func malformed(err error) error {
	var limit limits.Limit
	if errors.As(err, &limit) {
		return limit
	}
	return msg.Wrap(msg.CMSMalformed, err)
}

func readDigests(r *ber.Reader) []pkix.Digest {
	var digests []pkix.Digest
	for list := r.Enter(ber.Set, "digestAlgorithms"); list.More(); {
		digests = append(digests, algo.ReadIdentifier(list, "digestAlgorithms").Digest())
		r.Fail("digestAlgorithms", limits.Digests.Check(len(digests)))
	}
	return digests
}

func (sd *SignedData) readEncapsulated(r *ber.Reader) {
	encap := r.Next(ber.Sequence, "encapContentInfo")
	fields := r.Open(encap.Body)
	sd.rawEncap = encap.Raw
	sd.rawContentType = fields.Next(ber.OID, "eContentType").Raw
	sd.ContentType = r.Open(sd.rawContentType).OID("eContentType")
	sd.Attached = fields.More()
	if sd.Attached {
		content := fields.Enter(ber.Context(0), "eContent")
		sd.legacyContent = content.More() && !content.HasString(ber.OctetString)
		if sd.legacyContent {
			sd.Content = content.Any("eContent").Raw
		} else {
			sd.Content = content.Octets("eContent")
		}
		content.End("eContent")
	}
	fields.End("encapContentInfo")
}
