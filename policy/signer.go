package policy

import (
	"cmp"
	"errors"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// A signing is the judgement of one SignerInfo with one certificate.
type signing struct {
	chain
	certificate *pkix.Certificate // nil where none was found
	intact      bool
}

// judgeSigner is the validation process for basic signatures (ETSI EN 319 102-1, 5.3).
// Signers, countersigners and timestamp authorities all go through it; entitled says what their key may do.
func (r *run) judgeSigner(s *cades.Signer, content *cades.Content, vc validationContext, entitled func(*checkResults, *pkix.Certificate)) *signing {
	common := newCheckResults()
	readable := judgeFormat(&common, s, content)
	digestOK := readable && judgeDigest(&common, s, content)
	if !readable {
		content = nil
	}
	r.judgeAlgorithms(&common, vc.made, vc.noun, nil, s.Digest, s.Scheme.Digest)

	best := &signing{}
	candidates, err := s.Certificates(r.pools...) // 5.2.3
	if limits.Exceeded(err) {
		r.refused = err
	}
	if err != nil {
		best.fail(CheckCertificate, noCertificate(s, err, vc))
	}
	for i, c := range candidates {
		attempt := r.judgeWith(s, c, content, vc)
		entitled(&attempt.checkResults, c)
		// A key that verifies says more than one that merely shares an identifier.
		if i == 0 || attempt.intact && !best.intact || attempt.intact == best.intact && attempt.beats(&best.chain) {
			best = attempt
		}
		if best.worst == nil {
			break
		}
	}
	if best.certificate == nil {
		best.skip(CheckValue, msg.SignatureValueNeedsCertificate)
	}
	common.merge(&best.checkResults)
	if vc.isSignature && best.valid {
		r.judgeReferences(&common, s, best.path)
	}
	best.checkResults = common
	best.intact = best.intact && digestOK
	return best
}

// noCertificate advises to supply the certificate only where that could help.
func noCertificate(s *cades.Signer, err error, vc validationContext) *finding {
	what := msg.Of(err)
	supply := msg.RemedySupplyCertificate
	if vc.isToken() {
		supply = msg.RemedySupplyAuthority
		if what == msg.CMSSignerCertificateAbsent {
			what = msg.TimestampCertificateAbsent
		}
	}
	_, attributeErr := s.CertificateReferences()
	unknown := cmp.Or(s.Scheme.Unsupported(), s.Digest.Unsupported())
	switch {
	case algo.IsUnsupported(err):
		return unsupported(err)
	case attributeErr != nil:
		return doubt(NoSigningCertificateFound, what, msg.RemedySoundCopy)
	case unknown != nil:
		return doubt(NoSigningCertificateFound, msg.SignatureNoCertificateAndUnsupported(what, msg.Of(unknown)), msg.RemedyOtherValidator)
	}
	return doubt(NoSigningCertificateFound, what, supply)
}

// judgeFormat is 5.2.2. It reports whether the content is in a form that can be checked.
func judgeFormat(results *checkResults, s *cades.Signer, content *cades.Content) bool {
	err := s.CheckFormat(content)
	legacy := errors.Is(err, cades.ErrLegacyContent)
	if legacy {
		results.fail(CheckFormat, unknownFormat(msg.Of(err)))
		results.skip(CheckDigest, msg.SignatureDigestNotCompared)
	} else if err != nil {
		results.fail(CheckFormat, failure(FormatFailure, msg.Of(err), msg.RemedySoundCopy))
	}
	for _, quirk := range s.QuirkWordings() {
		results.warn(CheckFormat, msg.SignatureFlawed(quirk))
	}
	if !s.AttributesSorted() {
		results.warn(CheckFormat, msg.SignatureAttributesUnsorted)
	}
	if results.clean(CheckFormat) {
		results.pass(CheckFormat, msg.SignatureWellFormed)
	}
	return !legacy
}

// judgeDigest is the first half of 5.2.7. It reports whether nothing is wrong with the content so far.
func judgeDigest(results *checkResults, s *cades.Signer, content *cades.Content) bool {
	if content == nil {
		results.fail(CheckDigest, doubt(SignedDataNotFound, msg.SignatureContentAbsent, msg.RemedySupplyContent))
		return false
	}
	if !s.HasSignedAttributes() {
		results.skip(CheckDigest, msg.SignatureNoSignedAttributes)
		return true
	}
	err := s.CheckDigest(content)
	switch {
	case err == nil:
		results.pass(CheckDigest, msg.SignatureDigestMatches(string(s.Digest)))
	case errors.Is(err, cades.ErrDigestMismatch):
		results.fail(CheckDigest, failure(HashFailure, withDigests(msg.SignatureDigestDiffers(string(s.Digest)), err), msg.RemedyIntactCopy))
	case algo.IsUnsupported(err):
		results.fail(CheckDigest, unsupported(err))
	default:
		results.fail(CheckDigest, failure(FormatFailure, msg.Of(err), msg.RemedySoundCopy))
	}
	return err == nil
}

func (r *run) judgeWith(s *cades.Signer, c *pkix.Certificate, content *cades.Content, vc validationContext) *signing {
	found := r.judgeChain(c, vc)
	attempt := &signing{chain: chain{path: found.path, valid: found.valid, statuses: found.statuses}, certificate: c}
	attempt.checks = make([]checkResult, 0, len(found.checks)+4)
	if vc.isToken() {
		attempt.pass(CheckCertificate, msg.TimestampCertificateFound(c.String()))
	} else {
		attempt.pass(CheckCertificate, msg.SignatureCertificateFound(c.String()))
	}
	key := found.path.Key()
	bound := bindsCertificate(s)
	// A certificate from elsewhere that nothing vouches for may only share the signer's identifier.
	certain := bound || found.valid || r.origins[c.SHA256] == FromFile
	attempt.intact = judgeValue(&attempt.checkResults, s, key, content, certain)
	r.judgeAlgorithms(&attempt.checkResults, vc.made, vc.noun, key)
	attempt.merge(&found.checkResults)
	if !bound {
		r.judgeUnbound(&attempt.checkResults, found, vc)
	}
	return attempt
}

// judgeValue is the second half of 5.2.7. It accuses only where the key is certain to be the signer's.
func judgeValue(results *checkResults, s *cades.Signer, key *pkix.Key, content *cades.Content, certain bool) bool {
	err := s.CheckValue(key, content)
	switch {
	case errors.Is(err, cades.ErrNoContent):
		results.skip(CheckValue, msg.SignatureValueNeedsContent)
	case err == nil:
		results.pass(CheckValue, msg.SignatureValueVerifies(key.String()))
	case algo.IsUnsupported(err) || limits.Exceeded(err):
		results.fail(CheckValue, doubt(CryptoConstraintsFailure, msg.SignatureValueUncheckable(msg.Of(err)), msg.RemedyOtherValidator))
	case algo.Inherits(key):
		results.fail(CheckValue, doubt(CryptoConstraintsFailure, msg.SignatureValueUncheckable(msg.Of(err)), msg.RemedyDSAParameters))
	case algo.IsUnsoundKey(err):
		results.fail(CheckValue, doubt(CryptoConstraintsFailure, msg.SignatureKeyUnsound(msg.Of(err)), msg.RemedySoundKey))
	case !certain:
		results.fail(CheckValue, doubt(NoSigningCertificateFound, msg.SignatureCertificateUncertain, msg.RemedySupplyCertificate))
	case !algo.IsMismatch(err):
		results.fail(CheckValue, failure(SigCryptoFailure, msg.SignatureValueImpossible(msg.Of(err)), msg.RemedySoundCopy))
	case s.HasSignedAttributes():
		results.fail(CheckValue, failure(SigCryptoFailure, msg.SignatureValueDiffers(msg.Of(err)), msg.RemedyIntactCopy))
	default:
		results.fail(CheckValue, failure(SigCryptoFailure, msg.SignatureContentOrValueAltered(msg.Of(err)), msg.RemedyIntactCopy))
	}
	return err == nil
}

const keyPurposes = "1.3.6.1.5.5.7.3."

var (
	machinePurposes  = []string{keyPurposes + "1", keyPurposes + "8", keyPurposes + "9"} // TLS server, timestamping, OCSP
	documentPurposes = []string{
		"2.5.29.37.0", keyPurposes + "4", keyPurposes + "36", // any, e-mail, RFC 9336
		"1.3.6.1.4.1.311.10.3.12", "1.2.840.113583.1.1.5", // Microsoft's and Adobe's document signing
	}
)

// maySign is the constraint of 5.2.6 on a signer's own certificate.
func maySign(results *checkResults, c *pkix.Certificate) {
	names := func(purposes []string) bool {
		return slices.ContainsFunc(c.Purposes, func(p string) bool { return slices.Contains(purposes, p) })
	}
	var refusal Wording
	if names(machinePurposes) && !names(documentPurposes) {
		refusal = msg.ChainNotForDocuments(c.String())
	}
	judgeKeyUsage(results, c, refusal)
}

func judgeKeyUsage(results *checkResults, c *pkix.Certificate, refusal Wording) {
	if c.KeyUsage&(pkix.DigitalSignature|pkix.NonRepudiation) == 0 { // RFC 5280, 4.2.1.3
		refusal = msg.ChainNotForSigning(c.String())
	}
	if !refusal.IsZero() {
		results.fail(CheckKeyUsage, doubt(ChainConstraintsFailure, refusal, msg.RemedySuitableCertificate))
		return
	}
	results.pass(CheckKeyUsage, msg.ChainUseAllowed)
}
