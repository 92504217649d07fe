package policy_test

import (
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	. "github.com/pngdsig/pngdsig/policy"
)

// revokeSignerIn supplies a CRL of the year, by which the signer's key was stolen in 2016.
func (w *world) revokeSignerIn(y int) {
	w.give(w.CA.CRL(tp.CRL{ThisUpdate: year(y), Entries: []tp.Entry{w.Signer.Revoked(year(2016), tp.KeyCompromise)}}))
}

func TestStatusOfARevokedListedCA(t *testing.T) {
	accusedIn := func(y int) func(*world) {
		return func(w *world) {
			s := w.sign(tp.Signer{})
			s.ContentTimestamp(w.TSA.At(year(2017)))
			s.Timestamp(w.TSA.At(year(2018)))
			w.archive(s, w.TSA, 2019)
			w.listCA()
			w.revoke(w.CA, 2022, tp.CACompromise)
			w.revokeSignerIn(y)
		}
	}
	play(t, []scenario{
		{"dated after", warned(CheckRevocation, "does not count"), accusedIn(2023)},
		{"dated before, and not proven so", doubted(RevokedNoPOE, ""), accusedIn(2021)},
		{"nor does it clear", doubted(RevokedCANoPOE, "is not older"), func(w *world) {
			w.timestamped(2018).Archive(w.TSA.At(year(2019)), tp.IndexV3)
			w.caCRL.ThisUpdate = year(2023)
			w.listCA()
			w.revoke(w.CA, 2022, tp.CACompromise)
		}},
	})
}

func TestWhichRevocationsVoidLaterStatuses(t *testing.T) {
	stands := doubted(RevokedNoPOE, "was revoked on 2016")
	void := warned(CheckRevocation, "does not count")
	adding := func(add func(*world)) func(*world) {
		return func(w *world) {
			w.archive(w.timestamped(2018), w.TSA, 2019)
			w.revokeSignerIn(2023)
			add(w)
		}
	}
	revokedAs := func(reason tp.Reason) func(*world) { return adding(func(w *world) { w.revoke(w.CA, 2022, reason) }) }
	toldBy := func(w *world, responder *tp.Identity, y int) {
		w.give(tp.OCSP(tp.Response{Responder: responder}, tp.Answer{Cert: w.CA, RevokedAt: year(2022), Reason: tp.CACompromise, ThisUpdate: year(y)}))
	}
	responderRevokedAs := func(reason tp.Reason) func(*world) {
		return func(w *world) {
			responder := w.CA.Responder(tp.Cert{})
			w.revoke(responder, 2020, reason)
			w.give(tp.OCSP(tp.Response{Responder: responder}, tp.Answer{Cert: w.Signer, RevokedAt: year(2016), ThisUpdate: year(2021)}))
		}
	}
	play(t, []scenario{
		{"a stolen CA", void, revokedAs(tp.CACompromise)},
		{"no reason", void, revokedAs(tp.Unspecified)},
		{"a superseded CA", stands, revokedAs(tp.Superseded)},
		{"told by a responder that is expired and known stolen", stands, adding(func(w *world) {
			responder := w.Root.Responder(tp.Cert{NotAfter: year(2012)})
			w.revoke(responder, 2011, tp.KeyCompromise)
			toldBy(w, responder, 2010)
		})},
		{"while its teller can be believed", provenIn(2018, 2028), adding(func(w *world) {
			toldBy(w, w.Root.Responder(tp.Cert{NoCheck: true, NotAfter: year(2028)}), 2022)
		})},
		{"told by an issuer that only the file holds", stands, adding(func(w *world) {
			w.list(testlist.CA(w.CA), testlist.TSA(w.TSA))
			w.sd.Add(tp.Evidence{Certificates: [][]byte{w.Root.DER}})
			w.revoke(w.CA, 2022, tp.CACompromise)
		})},
		{"a stolen responder", passes, responderRevokedAs(tp.KeyCompromise)},
		{"a superseded responder", stands, responderRevokedAs(tp.Superseded)},
	})
}

// An archive timestamp keeps an expired responder's answer alive.
func TestStatusUnderAnUncheckedToken(t *testing.T) {
	checked := func(w *world) *tp.Identity { return w.TSA }
	archived := func(w *world, s *tp.SignerInfo, authority *tp.Identity, answer tp.Answer) {
		responder := w.CA.Responder(tp.Cert{NoCheck: true, NotAfter: year(2023)})
		w.sd.Add(tp.Evidence{OCSP: [][]byte{tp.OCSP(tp.Response{Responder: responder}, answer)}})
		s.Archive(authority.At(year(2022).Add(time.Hour)), tp.IndexV3)
	}
	accusing := func(authority func(*world) *tp.Identity) func(*world) {
		return func(w *world) {
			s := w.sign(tp.Signer{})
			s.ContentTimestamp(w.TSA.At(year(2020)))
			archived(w, s, authority(w), tp.Answer{Cert: w.Signer, RevokedAt: year(2018), ThisUpdate: year(2021)})
		}
	}
	lifting := func(authority func(*world) *tp.Identity) func(*world) {
		return func(w *world) {
			w.caCRL.ThisUpdate = year(2020)
			w.revoke(w.Signer, 2019, tp.CertificateHold)
			archived(w, w.sign(tp.Signer{}), authority(w), tp.Answer{Cert: w.Signer, ThisUpdate: year(2022), NextUpdate: tp.End})
		}
	}
	play(t, []scenario{
		{"a checked one accuses", fails(Revoked, ""), accusing(checked)},
		{"an unchecked one does not", doubted(RevokedNoPOE, ""), accusing((*world).uncheckedTSA)},
		{"a checked one lifts a hold", provenIn(2022, 0), lifting(checked)},
		{"an unchecked one lifts none", doubted(TryLater, "suspended"), lifting((*world).uncheckedTSA)},
	})
}
