package policy_test

import (
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	. "github.com/pngdsig/pngdsig/policy"
)

// listCA trusts the CA and the authority by a list alone, and supplies their root as evidence.
func (w *world) listCA() {
	w.list(testlist.CA(w.CA), testlist.TSA(w.TSA))
	w.give(w.Root.DER)
}

// signWith signs, and puts the certificates in the file.
func (w *world) signWith(ids ...*tp.Identity) {
	w.sign(tp.Signer{})
	for _, id := range ids {
		w.sd.Add(tp.Evidence{Certificates: [][]byte{id.DER}})
	}
}

func TestListKeepsKnownRevocations(t *testing.T) {
	lone := func(id func(*world) *tp.Identity) func(*world) {
		return func(w *world) {
			w.listCA()
			w.certificate = id(w)
			w.revoke(w.certificate, 2020, tp.KeyCompromise)
		}
	}
	aboveAuthority := func(reason tp.Reason) func(*world) {
		return func(w *world) {
			middle := w.Root.CA(tp.Cert{})
			authority := middle.TSA(tp.Cert{})
			w.list(testlist.TSA(authority))
			w.anchors = []*tp.Identity{w.Root}
			w.give(middle.DER, middle.CRL(tp.CRL{}))
			w.revoke(middle, 2018, reason)
			w.revoke(w.Signer, 2020, tp.KeyCompromise)
			w.timestampedBy(authority, 2019)
		}
	}
	play(t, []scenario{
		{"a lone CA", doubted(RevokedNoPOE, "was revoked"), lone(func(w *world) *tp.Identity { return w.CA })},
		{"a lone authority", doubted(RevokedNoPOE, "was revoked"), lone(func(w *world) *tp.Identity { return w.TSA })},
		{"a stolen CA above an authority", doubted(RevokedNoPOE, "proves nothing: the certificate of the CA"), aboveAuthority(tp.CACompromise)},
		{"a retired CA above an authority", provenIn(2019, 0), aboveAuthority(tp.Superseded)},
		{"a stranger's revocation of the root", passes, func(w *world) {
			w.listCA()
			stranger := tp.Root(tp.Cert{})
			forged := stranger.Reissue(w.Root, tp.Cert{})
			w.signWith(stranger, forged)
			w.give(stranger.CRL(tp.CRL{Entries: []tp.Entry{forged.Revoked(year(2020), tp.CACompromise)}}))
		}},
		{"never issued", doubted(RevokedCANoPOE, "never issued"), func(w *world) {
			w.listCA()
			w.give(tp.OCSP(tp.Response{}, tp.Answer{Cert: w.CA, RevokedAt: time.Unix(0, 0).UTC(), Reason: tp.CertificateHold, ThisUpdate: year(2021)}))
		}},
	})
}

func TestRevokedResponderThatIsTrusted(t *testing.T) {
	listed := func(w *world, responder *tp.Identity) {
		w.list(testlist.CA(w.CA), testlist.Service{Type: "Certstatus/OCSP/QC", Certificates: [][]byte{responder.DER}})
		w.give(w.Root.DER)
	}
	named := func(w *world, responder *tp.Identity) { w.anchors = append(w.anchors, responder) }
	answersIn2021 := func(trust func(*world, *tp.Identity), revoked int) func(*world) {
		return func(w *world) {
			responder := w.Root.Responder(tp.Cert{})
			trust(w, responder)
			w.revoke(responder, revoked, tp.KeyCompromise)
			w.onlyOCSP(tp.Response{Responder: responder}, tp.Answer{ThisUpdate: year(2021), NextUpdate: tp.End})
		}
	}
	play(t, []scenario{
		{"listed", doubted(TryLater, "which was then revoked"), answersIn2021(listed, 2020)},
		{"named", doubted(TryLater, "which was then revoked"), answersIn2021(named, 2020)},
		{"named, and revoked since", doubted(TryLater, "cannot be relied on"), answersIn2021(named, 2022)},
		{"named, and not revoked yet", provenIn(2026, 2028), answersIn2021(named, 2028)},
	})
}

func TestStolenKeyUnderAnotherCertificate(t *testing.T) {
	stolen := doubted(RevokedCANoPOE, "was revoked")
	reissued := func(reason tp.Reason) func(*world) {
		return func(w *world) {
			w.revoke(w.CA, 2020, reason)
			w.signWith(w.Root.Reissue(w.CA, tp.Cert{}))
		}
	}
	play(t, []scenario{
		{"a CA, reissued", stolen, reissued(tp.CACompromise)},
		{"a CA, superseded and reissued", passes, reissued(tp.Superseded)},
		{"a listed CA with two certificates", stolen, func(w *world) {
			service := testlist.CA(w.CA)
			service.Certificates = append(service.Certificates, tp.Root(tp.Cert{Subject: w.CA.Subject, Key: w.CA.Key}).DER)
			w.list(service)
			w.give(w.Root.DER)
			w.revoke(w.CA, 2020, tp.CACompromise)
		}},
		{"an authority", doubted(RevokedNoPOE, "certificate for the same key"), func(w *world) {
			twin := w.Root.Reissue(w.TSA, tp.Cert{})
			w.give(twin.DER)
			w.revoke(twin, 2018, tp.KeyCompromise)
			w.revoke(w.Signer, 2020, tp.KeyCompromise)
			w.timestamped(2019)
		}},
		{"a signer, who is not accused", doubted(RevokedNoPOE, "certificate for the same key"), func(w *world) {
			twin := w.CA.Reissue(w.Signer, tp.Cert{})
			w.give(twin.DER)
			w.revoke(twin, 2018, tp.KeyCompromise)
			w.sign(tp.Signer{}).ContentTimestamp(w.TSA.At(year(2019)))
		}},
		{"a signer, proven earlier", provenIn(2017, 0), func(w *world) {
			twin := w.CA.Reissue(w.Signer, tp.Cert{})
			w.give(twin.DER)
			w.revoke(twin, 2018, tp.KeyCompromise)
			w.timestamped(2017)
		}},
		{"certified and revoked by a stranger", passes, func(w *world) {
			stranger := tp.Root(tp.Cert{})
			forged := stranger.Reissue(w.CA, tp.Cert{})
			w.signWith(stranger, forged)
			w.sd.Add(tp.Evidence{CRLs: [][]byte{stranger.CRL(tp.CRL{Entries: []tp.Entry{forged.Revoked(year(2020), tp.CACompromise)}})}})
		}},
	})
}

func TestSuppliedRevocationOutlivesItsSignersCertificate(t *testing.T) {
	alleged := doubted(TryLater, "cannot be checked")
	tells := func(w *world, id *tp.Identity, reason tp.Reason) *tp.Identity {
		responder := id.Issuer.Responder(tp.Cert{NoCheck: true})
		w.give(tp.OCSP(tp.Response{Responder: responder, NoCertificates: true}, tp.Answer{Cert: id, RevokedAt: year(2020), Reason: reason, ThisUpdate: year(2021)}))
		return responder
	}
	play(t, []scenario{
		{"in the file", doubted(RevokedNoPOE, ""), func(w *world) { w.signWith(tells(w, w.Signer, tp.KeyCompromise)) }},
		{"taken out", alleged, func(w *world) { tells(w, w.Signer, tp.KeyCompromise) }},
		{"swapped for a stranger's", alleged, func(w *world) {
			w.signWith(tp.Root(tp.Cert{}).Reissue(tells(w, w.Signer, tp.KeyCompromise), tp.Cert{}))
		}},
		{"of a CA", alleged, func(w *world) { tells(w, w.CA, tp.CACompromise) }},
		{"of a listed CA", alleged, func(w *world) {
			w.listCA()
			tells(w, w.CA, tp.CACompromise)
		}},
		{"of a hold", alleged, func(w *world) { tells(w, w.Signer, tp.CertificateHold) }},
		{"of a hold that is lifted", passes, func(w *world) {
			tells(w, w.Signer, tp.CertificateHold)
			w.caCRL.ThisUpdate = year(2022)
			w.caCRL.NextUpdate = tp.End
		}},
		{"after the signature", provenIn(2019, 0), func(w *world) {
			tells(w, w.Signer, tp.KeyCompromise)
			w.timestamped(2019)
		}},
		{"by a supplied signer with no right to answer", passes, func(w *world) {
			stranger := tp.Root(tp.Cert{}).Responder(tp.Cert{})
			w.give(stranger.DER, tp.OCSP(tp.Response{Responder: stranger, NoCertificates: true}, tp.Answer{Cert: w.Signer, RevokedAt: year(2020), ThisUpdate: year(2021)}))
		}},
	})
}

func TestUnboundCertificateOfAListedCA(t *testing.T) {
	unbound := func(ca tp.Cert, withdrawn int, then func(*world, *tp.SignerInfo)) func(*world) {
		return func(w *world) {
			w.useCA(ca)
			w.list(testlist.CA(w.CA, testlist.WithdrawnOn(year(withdrawn))...), testlist.TSA(w.TSA))
			s := w.sign(tp.Signer{ESS: tp.NoESS})
			s.Timestamp(w.TSA.At(year(2019)))
			then(w, s)
		}
	}
	nothing := func(*world, *tp.SignerInfo) {}
	expired := tp.Cert{NotAfter: year(2020)}
	play(t, []scenario{
		{"expired", doubted(OutOfBoundsNoPOE, "expired on 2020"), unbound(expired, 2030, nothing)},
		{"withdrawn", doubted(OutOfBoundsNoPOE, "list vouches for the CA"), unbound(tp.Cert{}, 2020, nothing)},
		{"until it is withdrawn", provenIn(2019, 2030), unbound(tp.Cert{}, 2030, nothing)},
		{"archived in time", provenIn(2019, 0), unbound(expired, 2020, func(w *world, s *tp.SignerInfo) { w.archive(s, w.TSA, 2019) })},
		{"named by the expired key alone", doubted(OutOfBoundsNoPOE, "expired on 2020"), unbound(expired, 2030, func(w *world, _ *tp.SignerInfo) {
			w.give(tp.OCSP(tp.Response{}, tp.Answer{Cert: w.Signer, ThisUpdate: year(2019)}))
		})},
	})
}
