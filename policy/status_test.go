package policy_test

import (
	"crypto"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	. "github.com/pngdsig/pngdsig/policy"
)

func TestAnchorsAsResponders(t *testing.T) {
	unentitled := noStatus("lacks the OCSPSigning purpose")
	answers := func(anchor func(*world) *tp.Identity) func(*world) {
		return func(w *world) {
			responder := anchor(w)
			w.anchors = append(w.anchors, responder)
			w.onlyOCSP(tp.Response{Responder: responder}, tp.Answer{})
		}
	}
	play(t, []scenario{
		{"a pinned signer", unentitled, answers(func(*world) *tp.Identity { return tp.SelfSigned(tp.Cert{}) })},
		{"another PKI's root", unentitled, answers(func(*world) *tp.Identity { return tp.Root(tp.Cert{}) })},
		{"the path's own root", unentitled, answers(func(w *world) *tp.Identity { return w.Root })},
		{"any purpose", unentitled, answers(func(*world) *tp.Identity { return tp.SelfSigned(tp.Cert{Purposes: []string{"2.5.29.37.0"}}) })},
		{"the issuer", passes, answers(func(w *world) *tp.Identity { return w.CA })},
		{"a stranger revokes nobody", passes, func(w *world) {
			stranger := tp.Root(tp.Cert{})
			w.anchors = append(w.anchors, stranger)
			w.give(tp.OCSP(tp.Response{Responder: stranger}, tp.Answer{Cert: w.Signer, RevokedAt: year(2020)}))
		}},
	})
}

func TestNeverIssued(t *testing.T) {
	deny := func(w *world, id *tp.Identity) {
		w.give(tp.OCSP(tp.Response{}, tp.Answer{Cert: id, RevokedAt: time.Unix(0, 0).UTC(), Reason: tp.CertificateHold, ThisUpdate: year(2021)}))
		w.rootCRL.ThisUpdate = year(2026)
		w.caCRL.ThisUpdate = year(2026)
	}
	denied := doubted(RevokedNoPOE, "never issued")
	play(t, []scenario{
		{"beside a later CRL", denied, func(w *world) { deny(w, w.Signer) }},
		{"beside a later answer", denied, func(w *world) {
			deny(w, w.Signer)
			w.give(w.Signer.Good(year(2026)))
		}},
		{"between timestamps", denied, func(w *world) {
			deny(w, w.Signer)
			s := w.sign(tp.Signer{})
			s.ContentTimestamp(w.TSA.At(year(2018)))
			s.Timestamp(w.TSA.At(year(2019)))
		}},
		{"under a policy that ignores status", denied, func(w *world) {
			deny(w, w.Signer)
			w.rules.Revocation.Signer = Ignore
		}},
		{"a CA", doubted(RevokedCANoPOE, "never issued"), func(w *world) { deny(w, w.CA) }},
	})
}

func TestSigningDuringAHold(t *testing.T) {
	// The hold began in 2019, was still in force in 2021, and is gone in 2026.
	timestampedIn := func(y int, held func(*world) *tp.Identity) func(*world) {
		return func(w *world) {
			w.give(tp.OCSP(tp.Response{}, tp.Answer{Cert: held(w), RevokedAt: year(2019), Reason: tp.CertificateHold, ThisUpdate: year(2021)}))
			w.rootCRL.ThisUpdate = year(2026)
			w.caCRL.ThisUpdate = year(2026)
			w.timestamped(y)
		}
	}
	signer := func(w *world) *tp.Identity { return w.Signer }
	play(t, []scenario{
		{"before", passes, timestampedIn(2018, signer)},
		{"at its start", warned(CheckHold, "began on 2019-06-01"), timestampedIn(2019, signer)},
		{"inside", warned(CheckHold, "lifted later"), timestampedIn(2020, signer)},
		{"after the last word of it", passes, timestampedIn(2023, signer)},
		{"of the CA", warned(CheckHold, "lifted later"), timestampedIn(2020, func(w *world) *tp.Identity { return w.CA })},
	})
}

func TestStatusOfARevokedCA(t *testing.T) {
	// The file is archived in 2019, and its CA is revoked in 2022.
	accusedIn := func(y int) func(*world) {
		return func(w *world) {
			s := w.sign(tp.Signer{})
			s.ContentTimestamp(w.TSA.At(year(2017)))
			s.Timestamp(w.TSA.At(year(2018)))
			w.archive(s, w.TSA, 2019)
			w.revoke(w.CA, 2022, tp.CACompromise)
			w.give(w.CA.CRL(tp.CRL{ThisUpdate: year(y), Entries: []tp.Entry{w.Signer.Revoked(year(2016), tp.KeyCompromise)}}))
		}
	}
	play(t, []scenario{
		{"dated after", warned(CheckRevocation, "does not count"), accusedIn(2023)},
		{"dated in that second", warned(CheckRevocation, "does not count"), accusedIn(2022)},
		{"dated before, and not proven so", doubted(RevokedNoPOE, "2016-06-01"), accusedIn(2021)},
		{"by a responder of that CA", warned(CheckRevocation, "does not count"), func(w *world) {
			w.archive(w.timestamped(2018), w.TSA, 2019)
			w.revoke(w.CA, 2022, tp.CACompromise)
			w.give(tp.OCSP(tp.Response{Responder: w.CA.Responder(tp.Cert{NoCheck: true})}, tp.Answer{Cert: w.Signer, RevokedAt: year(2016), ThisUpdate: year(2023)}))
		}},
		{"nor does it clear", doubted(RevokedCANoPOE, "only an earlier status"), func(w *world) {
			w.caCRL.ThisUpdate = year(2023)
			w.archive(w.timestamped(2018), w.TSA, 2019)
			w.revoke(w.CA, 2022, tp.CACompromise)
		}},
		{"a responder that has expired fails nobody", doubted(RevokedNoPOE, ""), func(w *world) {
			w.sign(tp.Signer{}).ContentTimestamp(w.TSA.At(year(2021)))
			responder := w.CA.Responder(tp.Cert{NoCheck: true, NotAfter: year(2020)})
			w.give(tp.OCSP(tp.Response{Responder: responder}, tp.Answer{Cert: w.Signer, RevokedAt: year(2018), ThisUpdate: year(2019)}))
		}},
	})
}

func TestListedResponders(t *testing.T) {
	listed := func(w *world, responder *tp.Identity, provider string, history ...testlist.Entry) {
		w.list(testlist.CA(w.CA), testlist.TSA(w.TSA),
			testlist.Service{Type: "Certstatus/OCSP/QC", Provider: provider, Certificates: [][]byte{responder.DER}, History: history})
		w.onlyOCSP(tp.Response{Responder: responder, NoCertificates: true}, tp.Answer{ThisUpdate: year(2021), NextUpdate: tp.End})
	}
	own := func() *tp.Identity { return tp.SelfSigned(tp.Cert{}) }
	play(t, []scenario{
		{"of the provider", passes, func(w *world) { listed(w, own(), "") }},
		{"of another provider", noStatus("not at hand"), func(w *world) { listed(w, own(), "Other") }},
		{"withdrawn before", noStatus("not vouched for"), func(w *world) { listed(w, own(), "", testlist.WithdrawnOn(year(2020))...) }},
		{"withdrawn since", doubted(RevocationOutOfBoundsNoPOE, "nothing proves it older"), func(w *world) {
			listed(w, own(), "", testlist.WithdrawnOn(year(2022))...)
		}},
		{"to be withdrawn", provenIn(0, 2030), func(w *world) { listed(w, own(), "", testlist.WithdrawnOn(year(2030))...) }},
		{"revoked by its CA", noStatus("then revoked"), func(w *world) {
			responder := w.CA.Responder(tp.Cert{})
			listed(w, responder, "")
			w.give(tp.OCSP(tp.Response{}, tp.Answer{Cert: responder, RevokedAt: year(2020)}))
		}},
		{"it may revoke", doubted(RevokedNoPOE, ""), func(w *world) {
			responder := own()
			listed(w, responder, "")
			w.give(tp.OCSP(tp.Response{Responder: responder}, tp.Answer{Cert: w.Signer, RevokedAt: year(2020), ThisUpdate: year(2022)}))
		}},
	})
}

func TestListedKeepingOfExpiredCertificates(t *testing.T) {
	late := noStatus("after the certificate expired")
	keptSince := func(date string, then func(*world)) func(*world) {
		return func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{NotAfter: year(2020)})
			w.caCRL.ThisUpdate = year(2026)
			w.timestamped(2019)
			kept := testlist.Extension(false, "<ExpiredCertsRevocationInfo>"+date+"</ExpiredCertsRevocationInfo>")
			w.list(testlist.CA(w.CA, testlist.Entry{Extensions: []string{kept}}), testlist.TSA(w.TSA))
			then(w)
		}
	}
	nothing := func(*world) {}
	play(t, []scenario{
		{"from the certificate's end", passes, keptSince("2020-06-01T00:00:00Z", nothing)},
		{"from later", late, keptSince("2020-06-01T00:00:01Z", nothing)},
		{"unreadable", late, keptSince("always", nothing)},
		{"a CRL that says otherwise", late, keptSince("2010-01-01T00:00:00Z", func(w *world) { w.caCRL.ExpiredCertsOnCRL = year(2021) })},
		{"an answer", passes, keptSince("2010-01-01T00:00:00Z", func(w *world) { w.onlyOCSP(tp.Response{}, tp.Answer{ThisUpdate: year(2026)}) })},
	})
}

func TestAnEarlierStatusIsOnlyCurrent(t *testing.T) {
	for issued, says := range map[int]string{2019: "was current on 2020-06-01", 2021: "was not revoked on 2020-06-01"} {
		w := newWorld(t)
		w.caCRL = &tp.CRL{ThisUpdate: year(issued), NextUpdate: tp.End}
		w.timestamped(2020)
		result, _ := w.judge(year(2026))
		checks := result.Signatures[0].Checks
		first := checks[slices.IndexFunc(checks, func(c Check) bool { return c.ID == CheckRevocation })]
		if !strings.Contains(first.Message, says) {
			t.Errorf("a CRL of %d: %s", issued, first.Message)
		}
	}
}

func TestReferencesToEitherFormOfAResponse(t *testing.T) {
	whole := func(response []byte) []byte { return response }
	// Only the reference proves the answer older than its responder's end.
	referenced := func(hashed, stored func([]byte) []byte) func(*world) {
		return func(w *world) {
			w.caCRL = nil
			response := tp.OCSP(tp.Response{Responder: w.CA.Responder(tp.Cert{NoCheck: true, NotAfter: year(2020)})}, tp.Answer{Cert: w.Signer})
			identifier := tp.Seq(tp.Children(tp.Child(tp.BasicOCSP(response), 0))[:2]...)
			hash := tp.Seq(tp.HashID(crypto.SHA256), tp.Octets(tp.Digest(crypto.SHA256, hashed(response))))
			s := w.timestamped(2018)
			s.AddUnsigned(tp.Attr(tp.OIDCertificateRefs, tp.Seq()), tp.Attr(tp.OIDRevocationRefs, tp.Seq(tp.Seq(tp.Tag(1, tp.Seq(tp.Seq(tp.Seq(identifier, hash))))))))
			s.TimestampType2(w.TSA.At(year(2019)))
			w.give(stored(response))
		}
	}
	play(t, []scenario{
		{"whole, stored whole", passes, referenced(whole, whole)},
		{"whole, stored basic", passes, referenced(whole, tp.BasicOCSP)},
		{"basic, stored whole", passes, referenced(tp.BasicOCSP, whole)},
		{"basic, stored basic", passes, referenced(tp.BasicOCSP, tp.BasicOCSP)},
		{"of something else", doubted(RevocationOutOfBoundsNoPOE, ""), referenced(func([]byte) []byte { return document }, whole)},
	})
}

func TestAdobesAttribute(t *testing.T) {
	archival := func(crls, responses [][]byte) [][]byte {
		return [][]byte{tp.Attr("1.2.840.113583.1.1.8", tp.Seq(tp.Tag(0, tp.Seq(crls...)), tp.Tag(1, tp.Seq(responses...))))}
	}
	// moved takes the CRLs out of the evidence.
	moved := func(w *world) [][]byte {
		crls := w.crls()
		w.rootCRL = nil
		w.caCRL = nil
		return crls
	}
	play(t, []scenario{
		{"signed", passes, func(w *world) { w.sign(tp.Signer{Signed: archival(moved(w), nil)}) }},
		{"unsigned", passes, func(w *world) { w.sign(tp.Signer{Unsigned: archival(moved(w), nil)}) }},
		{"a revocation", doubted(RevokedNoPOE, ""), func(w *world) {
			w.sign(tp.Signer{Signed: archival(nil, [][]byte{tp.OCSP(tp.Response{}, tp.Answer{Cert: w.Signer, RevokedAt: year(2020)})})})
		}},
		{"a forgery", noStatus("not shown to come from"), func(w *world) {
			w.caCRL = nil
			w.sign(tp.Signer{Signed: archival([][]byte{tp.Root(tp.Cert{Subject: w.CA.Subject}).CRL(tp.CRL{})}, nil)})
		}},
		{"dated by an archive timestamp", provenIn(2019, 0), func(w *world) {
			w.caCRL = nil
			response := tp.OCSP(tp.Response{Responder: w.CA.Responder(tp.Cert{NoCheck: true, NotAfter: year(2020)})}, tp.Answer{Cert: w.Signer})
			s := w.sign(tp.Signer{Signed: archival(nil, [][]byte{response})})
			s.Timestamp(w.TSA.At(year(2019)))
			s.Archive(w.TSA.At(year(2019)), tp.IndexV3)
		}},
	})
}

func TestRevokedAnchorWhoseIssuerWasTakenOut(t *testing.T) {
	stolen := func(status func(w *world, authority *tp.Identity) []byte) func(*world) {
		return func(w *world) {
			authority := w.CA.TSA(tp.Cert{})
			w.anchors = []*tp.Identity{authority}
			w.token = tp.Stamp{TSA: authority, Time: year(2019), Signer: tp.Signer{NoCertificates: true}}.Token(document)
			w.give(status(w, authority))
		}
	}
	listing := func(reason tp.Reason) func(*world, *tp.Identity) []byte {
		return func(w *world, id *tp.Identity) []byte {
			return w.CA.CRL(tp.CRL{Entries: []tp.Entry{id.Revoked(year(2020), reason)}})
		}
	}
	play(t, []scenario{
		{"by a CRL", noStatus("cannot be checked"), stolen(listing(tp.KeyCompromise))},
		{"by an answer", noStatus("cannot be checked"), stolen(func(_ *world, id *tp.Identity) []byte {
			return tp.OCSP(tp.Response{}, tp.Answer{Cert: id, RevokedAt: year(2020), Reason: tp.KeyCompromise})
		})},
		{"with the issuer supplied", doubted(RevokedNoPOE, ""), func(w *world) {
			stolen(listing(tp.KeyCompromise))(w)
			w.give(w.CA.DER)
		}},
	})
}
