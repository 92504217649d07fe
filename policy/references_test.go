package policy_test

import (
	"crypto"
	"testing"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
)

func TestCompleteReferences(t *testing.T) {
	// The statuses are made once, since each is signed anew.
	naming := func(change func(*world, *tp.Evidence)) func(*world) {
		return func(w *world) {
			named := tp.Evidence{Certificates: [][]byte{w.CA.DER, w.Root.DER}, CRLs: w.crls()}
			w.give(named.CRLs...)
			change(w, &named)
			w.timestamped(2020).AddReferences(named)
		}
	}
	wrong := func(says string) expectation { return warned(policy.CheckCompleteReferences, says) }
	play(t, []scenario{
		{"right", passes, naming(func(*world, *tp.Evidence) {})},
		{"with the authority's certificate", passes, naming(func(w *world, e *tp.Evidence) { e.Certificates = append(e.Certificates, w.TSA.DER) })},
		{"to an OCSP response", passes, naming(func(w *world, e *tp.Evidence) {
			e.CRLs = e.CRLs[:1]
			e.OCSP = [][]byte{w.Signer.Good(year(2021))}
			w.give(e.OCSP...)
		})},
		{"by SHA-1", passes, func(w *world) {
			w.timestamped(2020).AddUnsigned(tp.Attr(tp.OIDCertificateRefs, tp.Seq(tp.Seq(tp.Octets(tp.Digest(crypto.SHA1, w.CA.DER))))))
		}},
		{"to another certificate", wrong("1 reference to a certificate"), naming(func(w *world, e *tp.Evidence) { e.Certificates[0] = w.Root.CA(tp.Cert{}).DER })},
		{"without the issuer", wrong("leave out its issuer"), naming(func(_ *world, e *tp.Evidence) { e.Certificates = e.Certificates[1:] })},
		{"to another CRL", wrong("1 reference to a CRL"), naming(func(w *world, e *tp.Evidence) { e.CRLs[1] = w.CA.CRL(tp.CRL{ThisUpdate: year(2019)}) })},
		{"without the signer's status", wrong("name no status of"), naming(func(_ *world, e *tp.Evidence) { e.CRLs = e.CRLs[:1] })},
		{"malformed", wrong("cannot be read"), func(w *world) { w.timestamped(2020).AddUnsigned(tp.Attr(tp.OIDRevocationRefs, tp.Octets(nil))) }},
	})
}

func TestATokenLacksItsAuthoritysCertificate(t *testing.T) {
	play(t, []scenario{{"bare", doubted(policy.NoSigningCertificateFound, "timestamp authority's certificate is neither"), func(w *world) {
		w.token = tp.Stamp{TSA: w.TSA, Time: year(2020), Signer: tp.Signer{NoCertificates: true}}.Token(document)
	}}})
}
