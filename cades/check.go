package cades

import (
	"bytes"
	"errors"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/pkix"
)

// HasSignedAttributes reports whether the signature is over attributes, not over the content itself.
func (s *Signer) HasSignedAttributes() bool { return s.rawSigned.Raw != nil }

// SignedAttributes returns the encoding of the signed attributes for hashing (RFC 5652, 5.4), in
// their stored order, or nil if there are none.
func (s *Signer) SignedAttributes() []byte {
	if !s.HasSignedAttributes() {
		return nil
	}
	return ber.Encode(ber.Set, s.rawSigned.Body) // not the [0] that they travel with
}

// ErrLegacyContent means that the content is no OCTET STRING, as PKCS #7 1.5 allowed (RFC 5652, 5.2.1).
// Its tag is not signed, and signers differ on the bytes that are. The content is the whole element.
var ErrLegacyContent = msg.Error(msg.CMSLegacyContent)

// CheckFormat applies the rules of RFC 5652, 5.3 and 11, and of RFC 6211. The content may be nil.
func (s *Signer) CheckFormat(content *Content) error {
	if s.parent == nil && s.data.legacyContent {
		return ErrLegacyContent
	}
	if !s.HasSignedAttributes() {
		return s.checkBareContent(content)
	}
	if _, err := s.messageDigest(); err != nil {
		return err
	}
	if err := s.checkContentType(); err != nil {
		return msg.Wrap(msg.AttributeContentType, err)
	}
	if err := s.checkProtection(); err != nil {
		return msg.Wrap(msg.AttributeAlgorithmProtection, err)
	}
	return nil
}

func (s *Signer) checkBareContent(content *Content) error {
	switch {
	case s.parent == nil && s.data.ContentType != oid.Data: // RFC 5652, 5.3
		return msg.Error(msg.CMSAttributesRequired)
	case content != nil && content.isAttributeSet():
		// Else any signature's attributes could be passed off as a document that its signer signed.
		return msg.Error(msg.CMSContentIsAttributes)
	}
	return nil
}

func (s *Signer) checkContentType() error {
	r, err := s.single(oid.ContentType)
	switch {
	case s.parent != nil && errors.Is(err, errAbsent): // RFC 5652, 11.4
		return nil
	case err != nil:
		return err
	}
	// Some countersigners write the attribute all the same, as plain data.
	want := s.data.ContentType
	if s.parent != nil {
		want = oid.Data
	}
	if r.OID("contentType") != want {
		return msg.Error(msg.AttributeOtherContentType) // RFC 5652, 11.1
	}
	return nil
}

func (s *Signer) checkProtection() error {
	r, err := s.single(oid.AlgorithmProtection)
	if errors.Is(err, errAbsent) {
		return nil
	} else if err != nil {
		return err
	}
	fields := r.Enter(ber.Sequence, "CMSAlgorithmProtection")
	digest := algo.ReadIdentifier(fields, "digestAlgorithm").Digest()
	scheme := algo.ReadTaggedIdentifier(fields, ber.Context(1), "signatureAlgorithm").Scheme(digest)
	if r.Err() != nil || digest != s.Digest || scheme != s.Scheme { // RFC 6211, 3.1
		return msg.Error(msg.AttributeOtherAlgorithms)
	}
	return nil
}

func (s *Signer) messageDigest() ([]byte, error) {
	r, err := s.single(oid.MessageDigest)
	if err != nil {
		return nil, msg.Wrap(msg.AttributeMessageDigest, err)
	}
	return r.Octets("the message-digest attribute"), r.Err()
}

// CheckDigest compares the content with the message-digest attribute (RFC 5652, 5.6).
// A signer without signed attributes has none, and CheckValue does all.
func (s *Signer) CheckDigest(content *Content) error {
	want, err := s.messageDigest()
	if err != nil {
		return err
	}
	got, err := content.Sum(s.Digest)
	if err != nil {
		return err
	}
	return compareDigests(want, got)
}

// CheckValue verifies the signature value. It needs the content only where there are no signed attributes.
func (s *Signer) CheckValue(key *pkix.Key, content *Content) error {
	err := s.checkValue(s.Scheme, key, content)
	// Where the signature algorithm names another hash than digestAlgorithm, signers have used either.
	other := s.Scheme
	other.Digest = s.Digest
	hashesDiffer := s.Scheme.Digest != "" && s.Scheme.Digest != s.Digest
	mayUseOther := hashesDiffer && s.Scheme.Method != algo.RSAPSS
	if err != nil && mayUseOther && s.checkValue(other, key, content) == nil {
		return nil
	}
	return err
}

func (s *Signer) checkValue(scheme pkix.Scheme, key *pkix.Key, content *Content) error {
	if !s.HasSignedAttributes() {
		return s.checkValueOverContent(scheme, key, content)
	}
	err := scheme.Verify(key, s.SignedAttributes(), s.Value)
	if err != nil && !s.AttributesSorted() && scheme.Verify(key, s.sortedAttributes(), s.Value) == nil {
		return nil
	}
	return err
}

func (s *Signer) checkValueOverContent(scheme pkix.Scheme, key *pkix.Key, content *Content) error {
	if content == nil {
		return ErrNoContent
	}
	if scheme.Pure() { // RFC 8419, 3.2
		whole, err := content.bytes()
		if err != nil {
			return err
		}
		return scheme.Verify(key, whole, s.Value)
	}
	if err := scheme.Unsupported(); err != nil {
		return err
	}
	digest, err := content.Sum(scheme.Digest)
	if err != nil {
		return err
	}
	return scheme.VerifyDigest(key, digest, s.Value)
}

// AttributesSorted reports whether the signed attributes are stored in DER order. Where they are
// not, CheckValue tries them as stored and then sorted: real files need each.
func (s *Signer) AttributesSorted() bool {
	return bytes.Equal(s.sortedAttributes(), ber.Encode(ber.Set, s.rawSigned.Body))
}

func (s *Signer) sortedAttributes() []byte {
	encoded := make([][]byte, len(s.Signed))
	for i, a := range s.Signed {
		encoded[i] = ber.Encode(ber.Sequence, a.rawType, ber.EncodeSorted(ber.Set, a.Values...))
	}
	return ber.EncodeSorted(ber.Set, encoded...)
}
