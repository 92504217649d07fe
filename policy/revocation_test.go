package policy_test

import (
	"crypto/x509"
	"math/big"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	. "github.com/pngdsig/pngdsig/policy"
)

func noStatus(says string) expectation { return doubted(TryLater, says) }

func TestPathAndValidity(t *testing.T) {
	play(t, []scenario{
		{"no anchor", doubted(NoCertificateChainFound, "nor a trust anchor"), func(w *world) { w.anchors = nil }},
		{"a signer as its own anchor", passes, func(w *world) {
			w.Signer = tp.SelfSigned(tp.Cert{})
			w.anchors = []*tp.Identity{w.Signer}
		}},
		{"a trusted signer vouches for nobody", doubted(CertificateChainGeneralFailure, "issued another certificate"), func(w *world) {
			w.anchors, w.Signer = []*tp.Identity{w.Signer}, w.Signer.Signer(tp.Cert{})
		}},
		{"an anchor's dates", passes, func(w *world) { w.anchors = []*tp.Identity{w.Root.Reissue(w.Root, tp.Cert{NotAfter: year(2001)})} }},
		{"a required policy", doubted(CertificateChainGeneralFailure, "no acceptable certificate policy"), func(w *world) {
			w.rules.Paths.RequireExplicitPolicy = true
		}},
		{"a CA with an unknown key", doubted(CryptoConstraintsFailure, "2.999.5 is not implemented"), func(w *world) {
			w.useCA(tp.Cert{SPKI: tp.Seq(tp.Seq(tp.OID("2.999.5")), tp.Bits([]byte{1}))})
		}},
		{"a revoked path beside a good one", passes, func(w *world) {
			w.give(w.Root.Reissue(w.CA, tp.Cert{NotAfter: year(2040)}).DER)
			w.revoke(w.CA, 2020, tp.Superseded)
		}},
		{"the last second of validity", passes, func(w *world) { w.Signer = w.CA.Signer(tp.Cert{NotAfter: year(2026)}) }},
		{"expired", doubted(OutOfBoundsNoPOE, "expired on 2020-06-01"), func(w *world) {
			w.Signer, w.caCRL = w.CA.Signer(tp.Cert{NotAfter: year(2020)}), nil
		}},
		{"expired, and known unrevoked", doubted(OutOfBoundsNotRevoked, "expired"), func(w *world) { w.Signer = w.CA.Signer(tp.Cert{NotAfter: year(2020)}) }},
		{"expired after a timestamp", provenIn(2019, 2061), func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{NotAfter: year(2020)})
			w.timestamped(2019)
		}},
		{"not yet begun", doubted(OutOfBoundsNoPOE, "does not begin"), func(w *world) { w.Signer = w.CA.Signer(tp.Cert{NotBefore: year(2030)}) }},
		{"proven older than its certificate", fails(NotYetValid, "before the certificate"), func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{NotBefore: year(2021)})
			w.timestamped(2020)
		}},
		{"proven younger than its expiry", fails(Expired, "made after"), func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{NotAfter: year(2020)})
			w.sign(tp.Signer{}).ContentTimestamp(w.TSA.At(year(2021)))
		}},
		{"an expired CA", doubted(OutOfBoundsNotRevoked, "expired"), func(w *world) { w.useCA(tp.Cert{NotAfter: year(2020)}) }},
		{"a CA's certificate renewed since", provenIn(2010, 0), func(w *world) {
			w.useCA(tp.Cert{NotBefore: year(2020)})
			w.rootCRL.ThisUpdate = year(2026)
			w.timestamped(2010)
		}},
		{"a certificate alone", passes, func(w *world) { w.certificate = w.CA.Signer(tp.Cert{KeyUsage: x509.KeyUsageKeyAgreement}) }},
		{"an authority's certificate alone", passes, func(w *world) {
			w.certificate, w.anchors, w.config.Trust.TimestampAnchors = w.TSA, nil, w.parse(w.Root.DER).Certificates
		}},
		{"a signer's certificate under a timestamp anchor", doubted(NoCertificateChainFound, ""), func(w *world) {
			w.certificate, w.anchors, w.config.Trust.TimestampAnchors = w.Signer, nil, w.parse(w.Root.DER).Certificates
		}},
	})
}

func TestRevocation(t *testing.T) {
	held := func(w *world, issued int) []byte {
		return w.CA.CRL(tp.CRL{ThisUpdate: year(issued), Number: 5, Entries: []tp.Entry{w.Signer.Revoked(year(2020), tp.CertificateHold)}})
	}
	play(t, []scenario{
		{"revoked", doubted(RevokedNoPOE, "revoked on 2020-06-01 because its key was compromised"), func(w *world) { w.revoke(w.Signer, 2020, tp.KeyCompromise) }},
		{"revoked under a policy that ignores status", doubted(RevokedNoPOE, ""), func(w *world) {
			w.revoke(w.Signer, 2020, tp.KeyCompromise)
			w.rules.Revocation.Signer = Ignore
		}},
		{"revoked though it needs no status", doubted(RevokedNoPOE, ""), func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{Extensions: [][]byte{tp.Ext(tp.OIDNoRevAvail, tp.Null())}})
			w.revoke(w.Signer, 2020, tp.KeyCompromise)
		}},
		{"revoked after the validation time", provenIn(0, 2030), func(w *world) { w.revoke(w.Signer, 2030, tp.Superseded) }},
		{"revoked after a timestamp", provenIn(2019, 0), func(w *world) {
			w.revoke(w.Signer, 2020, tp.KeyCompromise)
			w.timestamped(2019)
		}},
		{"revoked in the second of the timestamp", doubted(RevokedNoPOE, ""), func(w *world) {
			w.revoke(w.Signer, 2020, tp.KeyCompromise)
			w.timestamped(2020)
		}},
		{"invalid since before the timestamp", doubted(RevokedNoPOE, "2018-06-01"), func(w *world) {
			w.caCRL.Entries = []tp.Entry{{Serial: w.Signer.Serial, At: year(2020), InvalidSince: year(2018)}}
			w.timestamped(2019)
		}},
		{"the earlier of two dates", doubted(RevokedNoPOE, "2018-06-01"), func(w *world) {
			w.caCRL.ThisUpdate = year(2026)
			w.revoke(w.Signer, 2020, tp.Superseded)
			w.give(tp.OCSP(tp.Response{}, tp.Answer{Cert: w.Signer, RevokedAt: year(2018)}))
			w.timestamped(2019)
		}},
		{"a stale revocation beside a fresh good", doubted(RevokedNoPOE, ""), func(w *world) {
			w.caCRL.ThisUpdate = year(2026)
			w.give(tp.OCSP(tp.Response{}, tp.Answer{Cert: w.Signer, RevokedAt: year(2018), ThisUpdate: year(2019)}))
		}},
		{"signed after the revocation", fails(Revoked, "made after 2021-06-01"), func(w *world) {
			w.revoke(w.Signer, 2020, tp.KeyCompromise)
			w.sign(tp.Signer{}).ContentTimestamp(w.TSA.At(year(2021)))
		}},
		{"an untrusted content timestamp proves no lateness", doubted(RevokedNoPOE, ""), func(w *world) {
			w.revoke(w.Signer, 2020, tp.KeyCompromise)
			w.sign(tp.Signer{}).ContentTimestamp(tp.New().TSA.At(year(2021)))
		}},
		{"a hold", noStatus("suspended since 2020-06-01"), func(w *world) { w.give(held(w, 2021)) }},
		{"a lifted hold", passes, func(w *world) {
			w.give(held(w, 2021))
			w.caCRL.ThisUpdate = year(2026)
		}},
		{"a hold that a CRL for other reasons cannot lift", noStatus("suspended"), func(w *world) {
			w.give(held(w, 2021), w.CA.CRL(tp.CRL{ThisUpdate: year(2026), Scope: &tp.Scope{OnlyReasons: []tp.Reason{tp.KeyCompromise}}}))
		}},
		{"a hold that drops off the CRL at expiry", noStatus("suspended"), func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{NotAfter: year(2024)})
			w.give(held(w, 2021), w.CA.CRL(tp.CRL{ThisUpdate: year(2026)}))
			w.timestamped(2022)
		}},
		{"a hold that a delta lifts", passes, func(w *world) {
			w.caCRL = nil
			w.give(held(w, 2026), w.CA.CRL(tp.CRL{ThisUpdate: year(2026), Number: 6, DeltaOf: 5, Entries: []tp.Entry{w.Signer.Revoked(year(2026), tp.RemoveFromCRL)}}))
		}},
		{"a later hold clears no other reason", noStatus("only some reasons"), func(w *world) {
			w.caCRL.Scope = &tp.Scope{OnlyReasons: []tp.Reason{tp.CertificateHold}}
			w.revoke(w.Signer, 2022, tp.CertificateHold)
			w.timestamped(2020)
		}},
		{"nor does a delta with no base", noStatus("only some reasons"), func(w *world) {
			w.caCRL.DeltaOf = 1
			w.revoke(w.Signer, 2022, tp.Superseded)
			w.timestamped(2020)
		}},
		{"a hold that is lifted while its lifter lasts", provenIn(0, 2027), func(w *world) {
			w.rules.Revocation.Signer = Warn
			w.onlyOCSP(tp.Response{Responder: w.CA.Responder(tp.Cert{NoCheck: true, NotAfter: year(2027)})}, tp.Answer{ThisUpdate: year(2026)})
			w.give(held(w, 2021))
		}},
		{"a hold that became a revocation", doubted(RevokedNoPOE, "2022-06-01"), func(w *world) {
			w.give(held(w, 2021))
			w.revoke(w.Signer, 2022, tp.KeyCompromise)
		}},
		{"a revoked CA", doubted(RevokedCANoPOE, "the signature is older"), func(w *world) { w.revoke(w.CA, 2020, tp.CACompromise) }},
		{"a revoked CA, with only the signature proven", doubted(RevokedCANoPOE, "archive timestamp"), func(w *world) {
			w.revoke(w.CA, 2020, tp.CACompromise)
			w.timestamped(2019)
			w.rules.Revocation.Signer = Ignore
		}},
		{"a revoked CA, with its status not proven", doubted(RevokedCANoPOE, "the CRL of"), func(w *world) {
			w.timestamped(2018).Archive(w.TSA.At(year(2019)), tp.IndexV3)
			w.revoke(w.CA, 2020, tp.CACompromise)
		}},
		{"a CA to be revoked, with only the signature proven", provenIn(2019, 2030), func(w *world) {
			w.revoke(w.CA, 2030, tp.CACompromise)
			w.timestamped(2019)
			w.rules.Revocation.Signer = Ignore
		}},
		{"a CA to be revoked, with its status not proven", provenIn(2018, 2030), func(w *world) {
			w.timestamped(2018).Archive(w.TSA.At(year(2019)), tp.IndexV3)
			w.revoke(w.CA, 2030, tp.CACompromise)
		}},
		{"a revoked CA, with all proven", provenIn(2018, 0), func(w *world) {
			w.archive(w.timestamped(2018), w.TSA, 2019)
			w.revoke(w.CA, 2020, tp.CACompromise)
		}},
	})
}

func TestFreshness(t *testing.T) {
	now := year(2026)
	play(t, []scenario{
		{"none for the signer", noStatus("unrevoked on 2026-06-01"), func(w *world) { w.caCRL = nil }},
		{"none for the CA", noStatus("unrevoked"), func(w *world) { w.rootCRL, w.rules.Revocation.Signer = nil, Ignore }},
		{"none, under a policy that warns", warned("revocation.status", "Nothing shows"), func(w *world) { w.caCRL, w.rules.Revocation.Signer = nil, Warn }},
		{"none needed", passes, func(w *world) {
			w.Signer, w.caCRL = w.CA.Signer(tp.Cert{Extensions: [][]byte{tp.Ext(tp.OIDNoRevAvail, tp.Null())}}), nil
		}},
		{"nocheck is for responders at work", noStatus("unrevoked"), func(w *world) {
			w.Signer, w.caCRL = w.CA.Responder(tp.Cert{NoCheck: true, Purposes: []string{tp.PurposeOCSPSigning, tp.PurposeEmail}}), nil
		}},
		{"the last second of a CRL", provenIn(0, 2026), func(w *world) { w.caCRL.NextUpdate = now }},
		{"stale", noStatus("ran out on 2026-05-31 23:59:59"), func(w *world) { w.caCRL.NextUpdate = now.Add(-time.Second) }},
		{"stale now, fresh at the timestamp", provenIn(2020, 0), func(w *world) {
			w.caCRL.ThisUpdate = year(2020)
			w.timestamped(2020)
		}},
		{"thirty minutes with no next update", passes, func(w *world) {
			w.onlyOCSP(tp.Response{}, tp.Answer{ThisUpdate: now.Add(-30 * time.Minute), NoNextUpdate: true})
		}},
		{"longer with no next update", noStatus("ran out"), func(w *world) {
			w.onlyOCSP(tp.Response{}, tp.Answer{ThisUpdate: now.Add(-31 * time.Minute), NoNextUpdate: true})
		}},
		{"older than the certificate", noStatus("older than the certificate"), func(w *world) { w.Signer = w.CA.Signer(tp.Cert{NotBefore: year(2020)}) }},
		{"from after an assumed time", passes, func(w *world) { w.caCRL.ThisUpdate = year(2027) }},
		{"from the future", noStatus("dated in the future"), func(w *world) { w.caCRL.ThisUpdate, w.config.TimeAssumed = year(2027), false }},
		{"a little ahead of our clock", passes, func(w *world) { w.caCRL.ThisUpdate, w.config.TimeAssumed = now.Add(time.Minute), false }},
		{"only some reasons", noStatus("only some reasons"), func(w *world) { w.caCRL.Scope = &tp.Scope{OnlyReasons: []tp.Reason{tp.KeyCompromise}} }},
		{"issued before signing, where the policy minds", doubted(SigConstraintsFailure, "at or after 2020-06-01"), func(w *world) {
			w.timestamped(2020)
			w.rules.Revocation.AfterSigning = Require
		}},
		{"issued after signing", provenIn(2020, 0), func(w *world) {
			w.timestamped(2020)
			w.caCRL.ThisUpdate, w.rules.Revocation.AfterSigning = year(2020), Require
		}},
		{"issued after signing only while no time has passed", provenIn(0, 2027), func(w *world) {
			w.caCRL, w.rules.Revocation.AfterSigning = &tp.CRL{ThisUpdate: year(2027), NextUpdate: year(2030)}, Require
		}},
	})
}

func TestStatusAfterExpiry(t *testing.T) {
	late := noStatus("after the certificate expired")
	expired := func(then func(*world)) func(*world) {
		return func(w *world) {
			w.Signer, w.caCRL.ThisUpdate = w.CA.Signer(tp.Cert{NotAfter: year(2020)}), year(2026)
			w.timestamped(2019)
			then(w)
		}
	}
	play(t, []scenario{
		{"an ordinary CRL", late, expired(func(*world) {})},
		{"one that keeps it", passes, expired(func(w *world) { w.caCRL.ExpiredCertsOnCRL = year(2020) })},
		{"one that keeps later ones", late, expired(func(w *world) { w.caCRL.ExpiredCertsOnCRL = year(2021) })},
		{"one that lists it", passes, expired(func(w *world) { w.revoke(w.Signer, 2020, tp.Superseded) })},
		{"an ordinary answer", late, expired(func(w *world) { w.onlyOCSP(tp.Response{}, tp.Answer{ThisUpdate: year(2026)}) })},
		{"an archive cutoff", passes, expired(func(w *world) {
			w.onlyOCSP(tp.Response{}, tp.Answer{ThisUpdate: year(2026), ArchiveCutoff: year(2015)})
		})},
		{"a late archive cutoff", late, expired(func(w *world) {
			w.onlyOCSP(tp.Response{}, tp.Answer{ThisUpdate: year(2026), ArchiveCutoff: year(2021)})
		})},
		{"the certificate's hash", passes, expired(func(w *world) { w.onlyOCSP(tp.Response{}, tp.Answer{ThisUpdate: year(2026), CertHash: true}) })},
	})
}

func TestStatusSigners(t *testing.T) {
	by := func(w *world, options tp.Cert) *tp.Identity {
		responder := w.CA.Responder(options)
		w.onlyOCSP(tp.Response{Responder: responder}, tp.Answer{})
		return responder
	}
	crlSigner := func(w *world, issuer *tp.Identity, options tp.Cert) *tp.Identity {
		options.Subject, options.KeyUsage = w.CA.Subject, x509.KeyUsageCRLSign
		w.caCRL.SignedBy = issuer.Signer(options)
		w.give(w.caCRL.SignedBy.DER)
		return w.caCRL.SignedBy
	}
	play(t, []scenario{
		{"a nocheck responder", passes, func(w *world) { by(w, tp.Cert{NoCheck: true}) }},
		{"a responder with a status", passes, func(w *world) { w.give(by(w, tp.Cert{}).Good(time.Time{})) }},
		{"a responder with none", noStatus("cannot be relied on"), func(w *world) { by(w, tp.Cert{}) }},
		{"a responder whose status was stale when it answered", noStatus("ran out"), func(w *world) {
			responder := w.CA.Responder(tp.Cert{})
			w.onlyOCSP(tp.Response{Responder: responder}, tp.Answer{ThisUpdate: year(2025)})
			w.give(responder.Good(year(2020)))
			w.timestamped(2020)
		}},
		{"a responder that vouches for itself", noStatus("cannot vouch for itself"), func(w *world) {
			responder := by(w, tp.Cert{})
			w.give(tp.OCSP(tp.Response{Responder: responder}, tp.Answer{Cert: responder}))
		}},
		{"a revoked responder", noStatus("was revoked"), func(w *world) {
			w.give(tp.OCSP(tp.Response{}, tp.Answer{Cert: by(w, tp.Cert{NoCheck: true}), RevokedAt: year(2020)}))
		}},
		{"a revoked responder revokes nobody", passes, func(w *world) {
			thief := w.CA.Responder(tp.Cert{})
			w.revoke(thief, 2020, tp.KeyCompromise)
			w.give(tp.OCSP(tp.Response{Responder: thief}, tp.Answer{Cert: w.Signer, RevokedAt: year(2021), ThisUpdate: year(2021)}))
		}},
		{"but what it said before stands", doubted(RevokedNoPOE, ""), func(w *world) {
			retired := w.CA.Responder(tp.Cert{})
			w.revoke(retired, 2025, tp.Superseded)
			w.give(tp.OCSP(tp.Response{Responder: retired}, tp.Answer{Cert: w.Signer, RevokedAt: year(2021), ThisUpdate: year(2022)}))
		}},
		{"a responder of a CA that has expired", doubted(RevocationOutOfBoundsNoPOE, "rests on"), func(w *world) {
			w.useCA(tp.Cert{NotAfter: year(2020)})
			by(w, tp.Cert{NoCheck: true})
			w.timestamped(2019)
		}},
		{"the same, proven appointed in time", passes, func(w *world) {
			w.useCA(tp.Cert{NotAfter: year(2020)})
			s := w.timestamped(2019)
			w.sd.Add(tp.Evidence{Certificates: [][]byte{by(w, tp.Cert{NoCheck: true}).DER}})
			s.Archive(w.TSA.At(year(2019)), tp.IndexV3)
		}},
		{"a responder of a CA that will expire", provenIn(2019, 2030), func(w *world) {
			w.useCA(tp.Cert{NotAfter: year(2030)})
			by(w, tp.Cert{NoCheck: true})
			w.timestamped(2019)
		}},
		{"a responder that has expired since", doubted(RevocationOutOfBoundsNoPOE, "expired on 2020-06-01"), func(w *world) {
			by(w, tp.Cert{NoCheck: true, NotAfter: year(2020)})
		}},
		{"a responder that will expire", provenIn(0, 2030), func(w *world) { by(w, tp.Cert{NoCheck: true, NotAfter: year(2030)}) }},
		{"a responder that is an anchor", passes, func(w *world) {
			responder := tp.SelfSigned(tp.Cert{Purposes: []string{tp.PurposeOCSPSigning}})
			w.anchors = append(w.anchors, responder)
			w.onlyOCSP(tp.Response{Responder: responder}, tp.Answer{})
		}},
		{"a responder that is an anchor for timestamps", noStatus("did not appoint"), func(w *world) {
			responder := tp.SelfSigned(tp.Cert{})
			w.config.Trust.TimestampAnchors = w.parse(responder.DER).Certificates
			w.onlyOCSP(tp.Response{Responder: responder}, tp.Answer{})
		}},
		{"a CA that has expired since", doubted(RevocationOutOfBoundsNoPOE, "nothing proves it older"), func(w *world) {
			w.useCA(tp.Cert{NotAfter: year(2020)})
			w.timestamped(2019)
		}},
		{"a CA that will expire", provenIn(2019, 2030), func(w *world) {
			w.useCA(tp.Cert{NotAfter: year(2030)})
			w.timestamped(2019)
		}},
		{"a separate CRL key", passes, func(w *world) { crlSigner(w, w.Root, tp.Cert{}) }},
		{"a namesake with no key usage", noStatus("may not sign CRLs"), func(w *world) { crlSigner(w, w.Root, tp.Cert{Omit: []string{tp.OIDKeyUsage}}) }},
		{"a revoked CRL key", noStatus("was revoked"), func(w *world) { w.revoke(crlSigner(w, w.Root, tp.Cert{}), 2020, tp.KeyCompromise) }},
		{"a CRL key that only it clears", noStatus("cannot vouch for itself"), func(w *world) { crlSigner(w, w.CA, tp.Cert{}) }},
		{"a CRL key under another anchor", noStatus("same anchor"), func(w *world) {
			other := tp.Root(tp.Cert{})
			w.anchors = append(w.anchors, other)
			w.give(other.CRL(tp.CRL{}))
			crlSigner(w, other, tp.Cert{})
		}},
	})
}

// drainBudget gives the signer answers whose checks each cost a sixteenth of the budget.
func drainBudget(w *world) {
	modulus := new(big.Int).Lsh(big.NewInt(1), 16383)
	costly := tp.Seq(tp.Seq(tp.OID(tp.OIDRSA), tp.Null()), tp.Bits(tp.Seq(tp.BigInt(modulus.SetBit(modulus, 0, 1)),
		tp.BigInt(new(big.Int).SetBit(big.NewInt(1), 255, 1)))))
	responder := w.CA.Responder(tp.Cert{SPKI: costly})
	for i := range 20 {
		w.give(tp.OCSP(tp.Response{Responder: responder}, tp.Answer{Cert: w.Signer, ThisUpdate: year(2001 + i)}))
	}
	w.rules.Revocation.Signer = Ignore
	w.revoke(w.Signer, 2020, tp.KeyCompromise)
}

func TestSpentBudgetPassesNothing(t *testing.T) {
	stopped := doubted(CertificateChainGeneralFailure, "was stopped")
	play(t, []scenario{
		{"a signer", stopped, drainBudget},
		{"a certificate", stopped, func(w *world) {
			drainBudget(w)
			w.certificate = w.Signer
		}},
		{"an authority", stopped, func(w *world) {
			w.Signer = w.CA.TSA(tp.Cert{})
			drainBudget(w)
			w.token = w.Signer.At(year(2021)).Token(document)
		}},
		{"one of several", stopped, func(w *world) {
			drainBudget(w)
			w.outer, w.rules.Signatures.MustPass = tp.Sign(document, w.CA.Signer(tp.Cert{}), tp.Signer{}), Any
		}},
	})
}

func TestRevokedCAClearsNobody(t *testing.T) {
	w := newWorld(t)
	w.revoke(w.CA, 2020, tp.CACompromise)
	if result, _ := w.judge(year(2026)); result.Signatures[0].Chain[0].Revocation.Status != StatusUnknown {
		t.Errorf("%+v", result.Signatures[0].Chain[0].Revocation)
	}
}

func TestYearsOfSuppliedCRLs(t *testing.T) {
	w := newWorld(t)
	for day := range limits.PathSignatures.Max + 1 {
		w.give(w.CA.CRL(tp.CRL{ThisUpdate: year(2015).AddDate(0, 0, day)}))
	}
	result, _ := w.judge(year(2026))
	passes.check(t, result)
}

func TestWants(t *testing.T) {
	for name, c := range map[string]struct {
		build             func(*world)
		statuses, issuers int
	}{
		"a status from after the timestamp": {func(w *world) {
			w.rootCRL.ThisUpdate, w.caCRL.ThisUpdate = year(2026), year(2026)
			w.timestamped(2020)
		}, 0, 0},
		"an older status":    {func(w *world) { w.rootCRL.ThisUpdate = year(2026) }, 1, 0},
		"no status":          {func(w *world) { w.rootCRL, w.caCRL = nil, nil }, 2, 0},
		"an ignored status":  {func(w *world) { w.rules.Revocation.Signer, w.rules.Revocation.Chain = Ignore, Ignore }, 0, 0},
		"no anchor":          {func(w *world) { w.anchors, w.rootCRL, w.caCRL = nil, nil, nil }, 0, 1},
		"a hold":             {func(w *world) { w.rootCRL.ThisUpdate = year(2026); w.revoke(w.Signer, 2020, tp.CertificateHold) }, 1, 0},
		"a final revocation": {func(w *world) { w.rootCRL.ThisUpdate = year(2026); w.revoke(w.Signer, 2020, tp.Superseded) }, 0, 0},
	} {
		w := newWorld(t)
		c.build(w)
		_, wants := w.judge(year(2026))
		for _, want := range wants {
			if want.Issuer != nil {
				c.statuses--
			} else {
				c.issuers--
			}
		}
		if c.statuses != 0 || c.issuers != 0 {
			t.Errorf("%s: wants %v", name, wants)
		}
	}
}
