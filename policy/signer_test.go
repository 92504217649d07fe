package policy_test

import (
	"crypto"
	"crypto/sha256"
	"crypto/x509"
	"slices"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix"
	. "github.com/pngdsig/pngdsig/policy"
)

func TestBasicSignature(t *testing.T) {
	unknown := tp.Seq(tp.OID("2.999.5"))
	play(t, []scenario{
		{"ordinary", passes, func(*world) {}},
		{"other content", fails(HashFailure, "not what was signed"), func(w *world) { w.content = []byte("another scan") }},
		{"no content", doubted(SignedDataNotFound, "not at hand"), func(w *world) { w.content = nil }},
		{"no content and no attributes", doubted(SignedDataNotFound, "not at hand"), func(w *world) {
			w.content = nil
			w.sign(tp.Signer{NoAttributes: true})
		}},
		{"wrong value", fails(SigCryptoFailure, "altered or forged"), func(w *world) { w.sign(tp.Signer{}).Break() }},
		{"other content and no attributes", fails(SigCryptoFailure, "content or the signature"), func(w *world) {
			w.sign(tp.Signer{NoAttributes: true})
			w.content = []byte("another scan")
		}},
		{"attributes passed off as content", fails(FormatFailure, "itself a set of signed attributes"), func(w *world) {
			s := w.sign(tp.Signer{})
			w.content, s.Signed = tp.Set(s.Signed...), nil
		}},
		{"no attributes over another content type", fails(FormatFailure, "needs signed attributes"), func(w *world) {
			w.sign(tp.Signer{NoAttributes: true})
			w.sd.ContentType = tp.OIDTSTInfo
		}},
		{"a content type of the future", doubted(FormatFailure, "content type 2.999.3"), func(w *world) {
			w.sd = &tp.SignedData{Content: document, ContentType: "2.999.3"}
			w.sd.AddSigner(w.Signer, tp.Signer{})
		}},
		{"no content-type attribute", fails(FormatFailure, "content-type attribute is missing"), func(w *world) {
			w.sign(tp.Signer{Omit: []string{tp.OIDContentType}})
		}},
		{"no message-digest attribute", fails(FormatFailure, "message-digest attribute is missing"), func(w *world) {
			w.sign(tp.Signer{Omit: []string{tp.OIDMessageDigest}})
		}},
		{"protected algorithms", passes, func(w *world) { w.sign(tp.Signer{ProtectAlgorithms: true}) }},
		{"other protected algorithms", fails(FormatFailure, "names other algorithms"), func(w *world) {
			w.sign(tp.Signer{Signed: [][]byte{tp.Attr(tp.OIDAlgorithmProtection, tp.Seq(tp.HashID(crypto.SHA512), tp.Tag(1, tp.OID(tp.OIDECPublicKey))))}})
		}},
		{"unknown digest", doubted(CryptoConstraintsFailure, "2.999.5 is not implemented"), func(w *world) { w.sign(tp.Signer{}).DigestAlgorithm = unknown }},
		{"unknown scheme", doubted(CryptoConstraintsFailure, "2.999.5 is not implemented"), func(w *world) { w.sign(tp.Signer{}).SignatureAlgorithm = unknown }},
		{"unknown hash of the certificate", doubted(CryptoConstraintsFailure, "2.999.5 is not implemented"), func(w *world) {
			w.sign(tp.Signer{Signed: [][]byte{tp.Attr(tp.OIDSigningCertificateV2, tp.Seq(tp.Seq(tp.Seq(unknown, tp.Octets([]byte{1})))))}})
		}},
		{"a signature algorithm that names another hash than was used", warned("signature.format", "signed with ecdsa-sha512"), func(w *world) {
			w.sign(tp.Signer{}).SignatureAlgorithm = tp.NewMethod(w.Signer.Key, crypto.SHA512, tp.Scheme{}).ID
		}},
		{"no certificate", doubted(NoSigningCertificateFound, "neither in the file"), func(w *world) { w.sign(tp.Signer{NoCertificates: true}) }},
		{"one of two signing-certificate attributes is wrong", doubted(NoSigningCertificateFound, "not the one"), func(w *world) {
			w.sign(tp.Signer{Signed: [][]byte{w.CA.SigningCertificate(tp.ESSv1)}})
		}},
		{"very many signing-certificate attributes", doubted(NoSigningCertificateFound, "name different certificates"), func(w *world) {
			s := w.sign(tp.Signer{})
			for range 40 {
				s.AddSigned(w.CA.Signer(tp.Cert{}).SigningCertificate(tp.ESSv2))
			}
		}},
		{"the better of two certificates for a key", warned(CheckCertificateBinding, ""), func(w *world) {
			w.sign(tp.Signer{ByKeyID: true, ESS: tp.NoESS})
			w.sd.Certificates = append([][]byte{w.CA.Reissue(w.Signer, tp.Cert{NotAfter: year(2010)}).DER}, w.sd.Certificates...)
		}},
		{"a certificate of another key with the same identifier", doubted(TryLater, "unrevoked"), func(w *world) {
			w.caCRL = nil
			w.sign(tp.Signer{ESS: tp.NoESS})
			w.sd.Certificates = append([][]byte{w.CA.Signer(tp.Cert{Serial: w.Signer.Serial}).DER}, w.sd.Certificates...)
		}},
		{"a lookalike hides no failure", fails(Expired, ""), func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{NotAfter: year(2020)})
			w.sign(tp.Signer{ESS: tp.NoESS, ByKeyID: true}).ContentTimestamp(w.TSA.At(year(2021)))
			w.give(tp.Root(tp.Cert{}).Reissue(w.Signer, tp.Cert{}).DER)
		}},
		{"nor do many", fails(SigCryptoFailure, ""), func(w *world) {
			w.sign(tp.Signer{}).Break()
			for range 40 {
				w.give(w.CA.Signer(tp.Cert{Serial: w.Signer.Serial}).DER)
			}
		}},
		{"cut-off validation data", warned("signature.format", "cannot be read"), func(w *world) {
			cut := []byte{0x30, 5}
			w.sign(tp.Signer{Unsigned: [][]byte{
				tp.Attr(tp.OIDCertificateValues, tp.Seq(cut)), tp.Attr(tp.OIDRevocationValues, tp.Seq(tp.Tag(0, tp.Seq(cut))), tp.Seq(tp.Tag(2, cut))),
			}}).Archive(w.TSA.At(year(2020)), tp.IndexV3)
		}},
		{"encipherment only", doubted(ChainConstraintsFailure, "neither digitalSignature"), func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{KeyUsage: x509.KeyUsageKeyEncipherment})
		}},
		{"a timestamp authority as signer", doubted(ChainConstraintsFailure, "not for signing documents"), func(w *world) { w.Signer = w.TSA }},
		{"a server's that also signs documents", passes, func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{Purposes: []string{tp.PurposeServerAuth, tp.PurposeDocumentSigning}})
		}},
		{"a broken countersignature", warned("signature.countersignature", "does not pass"), func(w *world) {
			w.sign(tp.Signer{}).Countersign(w.Signer, tp.Signer{}).Break()
		}},
		{"an unreadable countersignature", warned("signature.format", "cannot be read"), func(w *world) {
			w.sign(tp.Signer{Unsigned: [][]byte{tp.Attr(tp.OIDCountersignature, tp.Null())}})
		}},
	})
}

func TestDigestThatCannotBeCheckedFails(t *testing.T) {
	w := newWorld(t)
	w.sign(tp.Signer{Omit: []string{tp.OIDMessageDigest}})
	result, _ := w.judge(year(2026))
	if s := result.Signatures[0]; s.Intact || !slices.ContainsFunc(s.Checks, func(c Check) bool { return c.ID == CheckDigest && c.Status == CheckFailed }) {
		t.Errorf("%v", s.Checks)
	}
}

func TestAcceptance(t *testing.T) {
	policyText := []byte("Sign only what you see.")
	sum := sha256.Sum256(policyText)
	named := tp.Attr(tp.OIDSignaturePolicy, tp.Seq(tp.OID("2.999.7"), tp.Seq(tp.HashID(crypto.SHA256), tp.Octets(sum[:]))))
	store := func(text []byte) [][]byte {
		return [][]byte{tp.Attr("0.4.0.19122.1.3", tp.Seq(tp.OID("2.999.8"), tp.Octets(text)))}
	}
	play(t, []scenario{
		{"level too low", doubted(SigConstraintsFailure, "demands B-LT"), func(w *world) {
			w.timestamped(2020)
			w.rules.Signatures.MinLevel = cades.LevelBLT
		}},
		{"claimed within the tolerance", passes, func(w *world) {
			w.sign(tp.Signer{SigningTime: year(2020).Add(5 * time.Minute)}).Timestamp(w.TSA.At(year(2020)))
		}},
		{"claimed past the tolerance", warned("signing-time.plausible", "later than"), func(w *world) {
			w.sign(tp.Signer{SigningTime: year(2020).Add(5*time.Minute + time.Second)}).Timestamp(w.TSA.At(year(2020)))
		}},
		{"claimed before the certificate", doubted(SigConstraintsFailure, "outside the certificate's validity"), func(w *world) {
			w.sign(tp.Signer{SigningTime: year(1999)})
			w.rules.SigningTime.Plausible = Require
		}},
		{"claimed twice", warned("signing-time.plausible", "repeated"), func(w *world) {
			w.sign(tp.Signer{}).AddSigned(tp.Attr(tp.OIDSigningTime, tp.Time(year(2001))))
		}},
		{"a comment that is no text", warned("comment.encoding", "PrintableString"), func(w *world) {
			w.sign(tp.Signer{Signed: [][]byte{tp.Attr(tp.OIDSignedComment, tp.Int(1))}})
		}},
		{"the embedded policy", passes, func(w *world) { w.sign(tp.Signer{Signed: [][]byte{named}, Unsigned: store(policyText)}) }},
		{"another embedded policy", warned("signature.policy", "hash differs"), func(w *world) {
			w.sign(tp.Signer{Signed: [][]byte{named}, Unsigned: store([]byte("Sign anything."))})
		}},
		{"the policy as evidence", passes, func(w *world) {
			w.sign(tp.Signer{Signed: [][]byte{named}})
			w.config.Documents = [][]byte{policyText}
		}},
		{"another policy as evidence", warned("signature.policy", "No document"), func(w *world) {
			w.sign(tp.Signer{Signed: [][]byte{named}})
			w.config.Documents = [][]byte{document}
		}},
		{"a policy under an unknown hash", warned("signature.policy", "cannot be checked"), func(w *world) {
			w.sign(tp.Signer{Signed: [][]byte{tp.Attr(tp.OIDSignaturePolicy, tp.Seq(tp.OID("2.999.7"), tp.Seq(tp.Seq(tp.OID("2.999.5")), tp.Octets(nil))))}})
		}},
		{"a malformed policy", warned("signature.policy", "signature policy attribute"), func(w *world) {
			w.sign(tp.Signer{Signed: [][]byte{tp.Attr(tp.OIDSignaturePolicy, tp.Int(1))}})
		}},
	})
}

func TestSeveralSigners(t *testing.T) {
	stranger := func(w *world) *tp.Identity {
		id := tp.SelfSigned(tp.Cert{Name: "Stranger"})
		w.sign(tp.Signer{})
		w.sd.AddSigner(id, tp.Signer{})
		return id
	}
	pin := func(w *world, id *tp.Identity) { w.config.Signers = []pkix.Hash{sha256.Sum256(id.DER)} }
	play(t, []scenario{
		{"all must pass", doubted(NoCertificateChainFound, `signature of "Stranger"`), func(w *world) { stranger(w) }},
		{"any forgives a doubt", warned("signature.must-pass", "Stranger"), func(w *world) {
			stranger(w)
			w.rules.Signatures.MustPass = Any
		}},
		{"any forgives no failure", fails(SigCryptoFailure, "Stranger"), func(w *world) {
			stranger(w)
			w.sd.Signers[1].Break()
			w.rules.Signatures.MustPass = Any
		}},
		{"any needs one", doubted(NoCertificateChainFound, ""), func(w *world) {
			stranger(w)
			w.anchors, w.rules.Signatures.MustPass = nil, Any
		}},
		{"all lasts as long as the first to lapse", provenIn(0, 2030), func(w *world) {
			w.sign(tp.Signer{})
			w.sd.AddSigner(w.CA.Signer(tp.Cert{NotAfter: year(2030)}), tp.Signer{})
		}},
		{"any lasts as long as the last", provenIn(0, 2040), func(w *world) {
			w.Signer, w.rules.Signatures.MustPass = w.CA.Signer(tp.Cert{NotAfter: year(2040)}), Any
			w.sign(tp.Signer{})
			w.sd.AddSigner(w.CA.Signer(tp.Cert{NotAfter: year(2030)}), tp.Signer{})
		}},
		{"any lasts no longer than the expected signer", provenIn(0, 2030), func(w *world) {
			brief := w.CA.Signer(tp.Cert{NotAfter: year(2030)})
			w.sign(tp.Signer{})
			w.sd.AddSigner(brief, tp.Signer{})
			w.rules.Signatures.MustPass = Any
			pin(w, brief)
		}},
		{"the expected signer must pass", doubted(ChainConstraintsFailure, "expected signer"), func(w *world) {
			pin(w, stranger(w))
			w.rules.Signatures.MustPass = Any
		}},
		{"a countersigner is not the expected signer", doubted(ChainConstraintsFailure, "expected signer"), func(w *world) {
			notary := w.CA.Signer(tp.Cert{})
			w.sign(tp.Signer{}).Countersign(notary, tp.Signer{})
			pin(w, notary)
		}},
		{"no signer", expectation{verdict: Unsigned}, func(w *world) { w.sd = &tp.SignedData{} }},
		{"no signer around a signer", expectation{verdict: Unsigned}, func(w *world) { w.outer = &tp.SignedData{} }},
		{"no signer where one is expected", doubted(ChainConstraintsFailure, "expected signer"), func(w *world) {
			w.sd = &tp.SignedData{}
			pin(w, w.Signer)
		}},
		{"another certificate than expected", doubted(ChainConstraintsFailure, "expected signer"), func(w *world) {
			w.certificate = w.Signer
			pin(w, w.CA)
		}},
		{"another authority than expected", doubted(ChainConstraintsFailure, "expected signer"), func(w *world) {
			w.token = w.TSA.At(year(2020)).Token(document)
			pin(w, w.Signer)
		}},
	})
}

func TestAlgorithms(t *testing.T) {
	sunset := func(what string) expectation { return doubted(CryptoConstraintsFailureNoPOE, what) }
	weak := tp.RSAKey(1024, 0)
	play(t, []scenario{
		{"sha1", sunset("sha1"), func(w *world) { w.sign(tp.Signer{Hash: crypto.SHA1}) }},
		{"sha1, timestamped in time", provenIn(2012, 0), func(w *world) { w.sign(tp.Signer{Hash: crypto.SHA1}).Timestamp(w.TSA.At(year(2012))) }},
		{"sha1, timestamped on the day", sunset("sha1"), func(w *world) {
			w.sign(tp.Signer{Hash: crypto.SHA1}).Timestamp(w.TSA.At(tp.Date(2012, 8, 1)))
		}},
		{"sha1 under a policy that warns", warned("signature.algorithms", "sha1"), func(w *world) {
			w.sign(tp.Signer{Hash: crypto.SHA1})
			w.rules.Algorithms.Level = Warn
		}},
		{"md5 under a policy that ignores", sunset("md5"), func(w *world) {
			w.Signer, w.rules.Algorithms.Level = w.CA.Signer(tp.Cert{Key: weak}), Ignore
			w.sign(tp.Signer{Hash: crypto.MD5})
		}},
		{"rsa-768 under a policy that ignores", sunset("rsa below 1024"), func(w *world) {
			w.Signer, w.rules.Algorithms.Level = w.CA.Signer(tp.Cert{Key: tp.RSAKey(768, 0)}), Ignore
		}},
		{"a small key", sunset("rsa below 1900"), func(w *world) { w.Signer = w.CA.Signer(tp.Cert{Key: weak}) }},
		{"a key with a sunset ahead", provenIn(0, 2029), func(w *world) { w.Signer = w.CA.Signer(tp.Cert{Key: tp.RSAKey(2048, 0)}) }},
		{"a sha1 certificate that only the signature's timestamp dates", sunset("The certificate of"), func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{Hash: crypto.SHA1})
			w.timestamped(2010)
		}},
		{"a sha1 certificate, archived in time", provenIn(2010, 0), func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{Hash: crypto.SHA1})
			w.archive(w.timestamped(2010), w.TSA, 2011)
		}},
		{"a certificate under a small key", sunset("The certificate of"), func(w *world) {
			w.useCA(tp.Cert{Key: weak})
			w.rules.Revocation.Signer = Ignore
		}},
		{"a sha1 CRL", sunset("the CRL of"), func(w *world) { w.caCRL.Hash = crypto.SHA1 }},
		{"a sha1 CRL under a policy that warns", warned("signature.algorithms", "The CRL of"), func(w *world) {
			w.caCRL.Hash, w.rules.Algorithms.Level = crypto.SHA1, Warn
		}},
		{"a sha1 CRL still revokes", doubted(RevokedNoPOE, ""), func(w *world) {
			w.give(w.CA.CRL(tp.CRL{Hash: crypto.SHA1, Entries: []tp.Entry{w.Signer.Revoked(year(2020), tp.Superseded)}}))
		}},
		{"a sha1 imprint", warned("timestamp.trusted", "imprint rests on sha1"), func(w *world) {
			w.sign(tp.Signer{}).Timestamp(tp.Stamp{TSA: w.TSA, Time: year(2010), Hash: crypto.SHA1})
		}},
		{"a certificate alone with a small key", warned("signature.algorithms", "Whatever its key signs"), func(w *world) {
			w.certificate = w.CA.Signer(tp.Cert{Key: weak})
		}},
	})
}
