package pdf

import (
	"bytes"
	"crypto/sha1"
	"errors"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/pdf/history"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/tsa"
)

// A value is the /Contents of a signature dictionary, parsed.
type value struct {
	*history.Signature
	data   *cades.SignedData
	token  *tsa.Token
	size   int // without the padding
	err    error
	ranges *cover.Ranges // nil where they are not hashed
}

func parse(s *history.Signature) *value {
	v := &value{Signature: s}
	switch s.SubFilter {
	case history.CAdESDetached, history.PKCS7Detached, history.PKCS7SHA1, history.RFC3161:
		v.data, v.err = cades.Parse(s.Contents)
		if errors.Is(v.err, cades.ErrTrailingData) {
			v.err = nil
		}
		if v.err == nil {
			v.size = len(v.data.Raw)
		}
	case history.X509RSASHA1:
		v.data, v.size, v.err = wrapPKCS1(s)
	default:
		v.err = msg.Error(msg.PDFUnknownSubFilter(s.SubFilter))
	}
	switch {
	case v.err != nil:
	case s.IsTimestamp():
		v.token, v.err = tsa.FromSignedData(v.data)
	case len(v.data.Signers) == 0:
		v.err = msg.Error(msg.PDFNoSigner)
	}
	if v.err != nil {
		v.data = nil
	}
	return v
}

// holdsDigest reports whether what is signed is the SHA-1 of the ranges, and not the ranges (12.8.3.3.1).
func (v *value) holdsDigest() bool {
	return v.data != nil && v.SubFilter == history.PKCS7SHA1 && v.data.ContentType == oid.Data && len(v.data.Content) == sha1.Size
}

// digests are those that its signers and their tokens take of the ranges.
func (v *value) digests() (digests []algo.Digest) {
	switch {
	case v.token != nil:
		return []algo.Digest{v.token.Digest}
	case v.holdsDigest():
		return []algo.Digest{algo.SHA1}
	}
	return (&cover.Signature{Data: v.data}).Digests()
}

func (v *value) state(pdf *cover.Part) {
	holder := pdf.Holding(v.Revision + 1)
	claim := cover.Claim{InPDF: v.Signature}
	if v.ranges != nil {
		claim.Over = []*cover.Part{v.ranges.Part}
	}
	if v.holdsDigest() && v.ranges != nil {
		digest := holder.HoldBytes(cover.Control, v.data.Content)
		digest.StateManifest([]cover.Reference{{Part: v.ranges.Part, Digest: algo.SHA1, Sum: v.data.Content}}, func(cover.Reference, cover.State) cover.Finding {
			return cover.Fault(cover.RuleReference, msg.PDFDigestDiffers)
		})
		claim.Over = []*cover.Part{digest}
	}
	if !v.IsWhole {
		claim.Faults = append(claim.Faults, cover.Fault(cover.RuleByteRange, msg.PDFRangesNotWhole))
	}
	if v.err != nil {
		claim.Faults = append(claim.Faults, cover.Fault(cover.RulePDFValue, msg.PDFValueUnreadable(msg.Of(v.err))))
	} else if padding := v.Contents[v.size:]; len(bytes.Trim(padding, "\x00")) > 0 {
		pdf.Warn(cover.RuleUnsealed, msg.PDFPadding(v.Field))
	}
	if v.IsTimestamp() {
		holder.StateTimeAssertion(&cover.TimeAssertion{Claim: claim, Token: v.token})
	} else {
		holder.StateSignature(&cover.Signature{Claim: claim, Form: cover.FormPDF, Layer: 1, Data: v.data})
	}
}

const oidRSA = "1.2.840.113549.1.1.1"

// wrapPKCS1 returns a bare RSA signature (12.8.3.2) as a SignedData with no signed attributes, which is checked in the same way.
func wrapPKCS1(s *history.Signature) (data *cades.SignedData, size int, err error) {
	r := ber.NewReader(s.Contents)
	signature := r.Next(ber.OctetString, "Contents")
	if r.Err() != nil {
		return nil, 0, r.Err()
	}
	if len(s.Certs) == 0 {
		return nil, 0, msg.Error(msg.PDFBadEntry("Cert"))
	}
	signer, err := pkix.ParseCertificate(s.Certs[0])
	if err != nil {
		return nil, 0, err
	}
	certificates := [][]byte{signer.Raw}
	for _, der := range s.Certs[1:] {
		if issuer, err := pkix.ParseCertificate(der); err == nil {
			certificates = append(certificates, issuer.Raw)
		}
	}
	version := ber.Encode(ber.Integer, []byte{1})
	digest := ber.Encode(ber.Sequence, ber.EncodeOID(signer.Key.DigestInPKCS1(signature.Body).OID()))
	info := ber.Encode(ber.Sequence, version, issuerAndSerial(signer), digest, ber.Encode(ber.Sequence, ber.EncodeOID(oidRSA)), signature.Raw)
	body := ber.Encode(ber.Sequence, version, ber.Encode(ber.Set, digest), ber.Encode(ber.Sequence, ber.EncodeOID(oid.Data)),
		ber.Encode(ber.Context(0), certificates...), ber.Encode(ber.Set, info))
	data, err = cades.Parse(ber.Encode(ber.Sequence, ber.EncodeOID(oid.SignedData), ber.Encode(ber.Context(0), body)))
	return data, len(signature.Raw), err
}

// issuerAndSerial copies the two from a certificate that has been parsed.
func issuerAndSerial(c *pkix.Certificate) []byte {
	fields := ber.NewReader(c.Raw).Enter(ber.Sequence, "Certificate").Enter(ber.Sequence, "tbsCertificate")
	fields.Optional(ber.Context(0), "version")
	serial := fields.Any("serialNumber")
	fields.Any("signature")
	return ber.Encode(ber.Sequence, fields.Any("issuer").Raw, serial.Raw)
}
