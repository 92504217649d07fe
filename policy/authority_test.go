package policy_test

import (
	"crypto"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
	. "github.com/pngdsig/pngdsig/policy"
)

const (
	timeStamping    = "1.3.6.1.5.5.7.3.8"
	emailProtection = "1.3.6.1.5.5.7.3.4"
	extKeyUsage     = "2.5.29.37"
)

// uncheckedTSA returns a trusted authority for which there is no status.
func (w *world) uncheckedTSA() *tp.Identity { return w.Root.CA(tp.Cert{}).TSA(tp.Cert{}) }

func (w *world) timestampedBy(authority *tp.Identity, y int) *tp.SignerInfo {
	s := w.sign(tp.Signer{})
	s.Timestamp(authority.At(year(y)))
	return s
}

func TestUncheckedAuthority(t *testing.T) {
	caveat := expectation{verdict: Passed, says: "rests on an unchecked timestamp authority"}
	revoked := doubted(RevokedNoPOE, "rests on an authority with no status")
	afterRevocation := func(build func(*world)) func(*world) {
		return func(w *world) {
			w.revoke(w.Signer, 2020, tp.KeyCompromise)
			build(w)
		}
	}
	play(t, []scenario{
		{"past an expiry", caveat, func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{NotAfter: year(2020)})
			w.timestampedBy(w.uncheckedTSA(), 2019)
		}},
		{"past a sunset", caveat, func(w *world) { w.sign(tp.Signer{Hash: crypto.SHA1}).Timestamp(w.uncheckedTSA().At(year(2008))) }},
		{"past an expiry, from an outer seal", caveat, func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{NotAfter: year(2020)})
			w.outer = tp.Sign(document, w.CA.Signer(tp.Cert{}), tp.Signer{})
			w.outer.Signers[0].Timestamp(w.uncheckedTSA().At(year(2019)))
		}},
		{"where the policy demands a timestamp", caveat, func(w *world) {
			w.rules.Timestamps.Trusted = Require
			w.timestampedBy(w.uncheckedTSA(), 2019)
		}},
		{"against a revocation", revoked, afterRevocation(func(w *world) { w.timestampedBy(w.uncheckedTSA(), 2019) })},
		{"whose CA alone has no status", revoked, afterRevocation(func(w *world) {
			root := tp.Root(tp.Cert{})
			ca := root.CA(tp.Cert{})
			w.anchors = append(w.anchors, root)
			w.give(ca.CRL(tp.CRL{}))
			w.timestampedBy(ca.TSA(tp.Cert{}), 2019)
		})},
		{"whose status is stale", revoked, afterRevocation(func(w *world) {
			authority := w.uncheckedTSA()
			w.give(authority.Issuer.CRL(tp.CRL{ThisUpdate: year(2019), NextUpdate: year(2020)}))
			w.timestampedBy(authority, 2019)
		})},
		{"firm until its status runs out", provenIn(2019, 2028), afterRevocation(func(w *world) {
			authority := w.uncheckedTSA()
			w.give(authority.Issuer.CRL(tp.CRL{ThisUpdate: year(2025), NextUpdate: year(2028)}))
			w.timestampedBy(authority, 2019)
		})},
		{"from an outer seal", revoked, afterRevocation(func(w *world) {
			w.outer = tp.Sign(document, w.CA.Signer(tp.Cert{}), tp.Signer{})
			w.outer.Signers[0].Timestamp(w.uncheckedTSA().At(year(2019)))
		})},
		{"keeping a checked token alive", revoked, afterRevocation(func(w *world) {
			w.timestampedBy(w.Root.TSA(tp.Cert{NotAfter: year(2022)}), 2019).Archive(w.uncheckedTSA().At(year(2021)), tp.IndexV3)
		})},
		{"beside a later checked token", provenIn(2018, 0), afterRevocation(func(w *world) {
			w.timestampedBy(w.uncheckedTSA(), 2018).Timestamp(w.TSA.At(year(2019)))
		})},
		{"under a policy that waives its status", provenIn(2019, 0), afterRevocation(func(w *world) {
			w.rules.Revocation.Timestamps = Ignore
			w.timestampedBy(w.uncheckedTSA(), 2019)
		})},
		{"against a hold", doubted(TryLater, "suspended"), func(w *world) {
			w.revoke(w.Signer, 2020, tp.CertificateHold)
			w.timestampedBy(w.uncheckedTSA(), 2019)
		}},
		{"against a CA's revocation", doubted(RevokedCANoPOE, ""), func(w *world) {
			w.revoke(w.CA, 2020, tp.CACompromise)
			w.archive(w.sign(tp.Signer{}), w.uncheckedTSA(), 2019)
		}},
		{"before the certificate began", doubted(OutOfBoundsNoPOE, "has no status"), func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{NotBefore: year(2020)})
			w.caCRL.ThisUpdate = year(2021)
			w.timestampedBy(w.uncheckedTSA(), 2019)
		}},
		{"over the content, after a revocation", doubted(RevokedNoPOE, ""), afterRevocation(func(w *world) {
			w.sign(tp.Signer{}).ContentTimestamp(w.uncheckedTSA().At(year(2021)))
		})},
	})
}

func TestNoCaveatWhereNothingRestsOnTheToken(t *testing.T) {
	w := newWorld(t)
	w.timestampedBy(w.uncheckedTSA(), 2019)
	result, _ := w.judge(year(2026))
	if result.Verdict != Passed || result.Signatures[0].UncheckedAuthority || strings.Contains(result.Message, "unchecked") {
		t.Errorf("%s: %s", result.Verdict, result.Message)
	}
}

func TestAuthorityPurposes(t *testing.T) {
	mixed := tp.Cert{Purposes: []string{timeStamping, emailProtection}}
	worthless := func(says string) expectation {
		return expectation{verdict: Passed, warns: CheckTimestampTrusted, says: says, best: 2026}
	}
	tolerated := func(says string) expectation {
		return expectation{verdict: Passed, warns: CheckKeyUsage, says: says, best: 2019}
	}
	twin := func(w *world) *tp.Identity {
		key := tp.RSAKey(3072, 0)
		w.Signer = w.CA.Signer(tp.Cert{Key: key})
		return w.Root.TSA(tp.Cert{Key: key})
	}
	play(t, []scenario{
		{"not critical", tolerated("not marked critical"), func(w *world) {
			w.timestampedBy(w.Root.TSA(tp.Cert{Extensions: [][]byte{tp.Ext(extKeyUsage, tp.Seq(tp.OID(timeStamping)))}}), 2019)
		}},
		{"mixed", worthless("other purposes"), func(w *world) { w.timestampedBy(w.Root.TSA(mixed), 2019) }},
		{"mixed, and an anchor", tolerated("other purposes"), func(w *world) {
			w.anchors = append(w.anchors, w.Root.TSA(mixed))
			w.timestampedBy(w.anchors[1], 2019)
		}},
		{"mixed, and listed", tolerated("other purposes"), func(w *world) {
			authority := w.Root.TSA(mixed)
			w.list(testlist.CA(w.CA), testlist.TSA(authority))
			w.timestampedBy(authority, 2019)
		}},
		{"the signer, though an anchor", worthless("its own signature"), func(w *world) {
			w.Signer = w.CA.Signer(mixed)
			w.anchors = append(w.anchors, w.Signer)
			w.timestampedBy(w.Signer, 2019)
		}},
		{"the signer's key in another certificate", worthless("its own signature"), func(w *world) { w.timestampedBy(twin(w), 2019) }},
		{"the signer's key on an outer seal", provenIn(2026, 0), func(w *world) {
			w.outer = tp.Sign(document, w.CA.Signer(tp.Cert{}), tp.Signer{})
			w.outer.Signers[0].Timestamp(twin(w).At(year(2019)))
		}},
	})
}

func TestRevokedAuthority(t *testing.T) {
	lost := expectation{verdict: Passed, warns: CheckTimestampTrusted, says: "was revoked", best: 2026}
	revokedFor := func(reason tp.Reason, timestamped int) func(*world) {
		return func(w *world) {
			w.revoke(w.TSA, 2020, reason)
			w.timestamped(timestamped)
		}
	}
	listed := func(build func(*world)) func(*world) {
		return func(w *world) {
			w.list(testlist.CA(w.CA), testlist.TSA(w.TSA))
			w.give(w.Root.DER)
			build(w)
		}
	}
	play(t, []scenario{
		{"closed", provenIn(2019, 0), revokedFor(tp.CessationOfOperation, 2019)},
		{"superseded", provenIn(2019, 0), revokedFor(tp.Superseded, 2019)},
		{"affiliation changed", provenIn(2019, 0), revokedFor(tp.AffiliationChanged, 2019)},
		{"as unspecified", provenIn(2019, 0), func(w *world) {
			revokedFor(tp.Unspecified, 2019)(w)
			w.rootCRL.Entries[0].Extensions = [][]byte{tp.Ext(tp.OIDReasonCode, tp.Enum(0))}
		}},
		{"with no reason code", lost, revokedFor(tp.Unspecified, 2019)},
		{"with an unknown reason code", lost, revokedFor(tp.Reason(7), 2019)},
		{"privilege withdrawn", lost, revokedFor(tp.PrivilegeWithdrawn, 2019)},
		{"closed before the token", lost, revokedFor(tp.CessationOfOperation, 2021)},
		{"closed, and stolen later", lost, func(w *world) {
			revokedFor(tp.CessationOfOperation, 2019)(w)
			w.give(w.Root.CRL(tp.CRL{Entries: []tp.Entry{w.TSA.Revoked(year(2022), tp.KeyCompromise)}}))
		}},
		{"a closed signer has no such grace", doubted(RevokedNoPOE, ""), func(w *world) { w.revoke(w.Signer, 2020, tp.CessationOfOperation) }},
		{"listed and stolen", lost, listed(revokedFor(tp.KeyCompromise, 2019))},
		{"listed and closed", provenIn(2019, 0), listed(revokedFor(tp.CessationOfOperation, 2019))},
		{"named and stolen", lost, func(w *world) {
			w.anchors = append(w.anchors, w.TSA)
			revokedFor(tp.KeyCompromise, 2019)(w)
		}},
		{"listed, and revoked by a namesake of its issuer", provenIn(2019, 0), listed(func(w *world) {
			namesake := tp.Root(tp.Cert{Subject: w.Root.Subject})
			w.give(namesake.DER, namesake.CRL(tp.CRL{Entries: []tp.Entry{w.TSA.Revoked(year(2020), tp.KeyCompromise)}}))
			w.timestamped(2019)
		})},
		{"a listed CA that its root revoked", doubted(RevokedCANoPOE, ""), listed(func(w *world) { w.revoke(w.CA, 2020, tp.CACompromise) })},
	})
}

func TestListedAuthorityIsDueAtItsEnd(t *testing.T) {
	for _, end := range []int{2024, 2030} {
		w := newWorld(t)
		authority := w.Root.TSA(tp.Cert{NotAfter: year(end)})
		w.Signer = w.CA.Signer(tp.Cert{NotAfter: year(2020)})
		w.list(testlist.CA(w.CA), testlist.TSA(authority))
		w.timestampedBy(authority, 2019)
		if result, _ := w.judge(year(2026)); result.Verdict != Passed || !result.RenewBefore.Equal(year(end)) {
			t.Errorf("renew before %s, want %d: %s", result.RenewBefore, end, result.Message)
		}
	}
}

func TestAuthorityBelowListedCAIsNotQualified(t *testing.T) {
	w := newWorld(t)
	w.list(testlist.CA(w.CA))
	w.timestampedBy(w.CA.TSA(tp.Cert{}), 2020)
	result, _ := w.judge(year(2026))
	if got := result.Signatures[0].Timestamps[0]; got.Verdict != Passed || got.Qualification.Level != trustlist.Timestamp {
		t.Errorf("%s, %+v", got.Message, got.Qualification)
	}
}

func TestAccuracy(t *testing.T) {
	near := func(w *world, offset, accuracy time.Duration) tp.Stamp {
		return tp.Stamp{TSA: w.TSA, Time: year(2020).Add(offset * time.Second), Accuracy: accuracy}
	}
	revoked := func(offset, accuracy time.Duration) func(*world) {
		return func(w *world) {
			w.revoke(w.Signer, 2020, tp.KeyCompromise)
			w.sign(tp.Signer{}).Timestamp(near(w, offset, accuracy))
		}
	}
	begins := func(accuracy time.Duration) func(*world) {
		return func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{NotBefore: year(2020)})
			w.caCRL.ThisUpdate = year(2021)
			w.sign(tp.Signer{}).Timestamp(near(w, -10, accuracy))
		}
	}
	content := func(accuracy time.Duration) func(*world) {
		return func(w *world) {
			w.revoke(w.Signer, 2020, tp.KeyCompromise)
			w.sign(tp.Signer{}).ContentTimestamp(near(w, 10, accuracy))
		}
	}
	order := func(accuracy time.Duration) func(*world) {
		return func(w *world) {
			s := w.sign(tp.Signer{})
			s.ContentTimestamp(near(w, 10, accuracy))
			s.Timestamp(near(w, 0, accuracy))
		}
	}
	play(t, []scenario{
		{"clear of a revocation", warned(CheckLaterCompromise, "by 2020-05-31 23:59:59"), revoked(-10, 9*time.Second)},
		{"over a revocation", doubted(RevokedNoPOE, "only to within 1m0s"), revoked(-10, time.Minute)},
		{"over a revocation by its milliseconds", doubted(RevokedNoPOE, ""), revoked(-1, 1001*time.Millisecond)},
		{"over an expiry", doubted(OutOfBoundsNotRevoked, ""), func(w *world) {
			w.Signer = w.CA.Signer(tp.Cert{NotAfter: year(2020)})
			w.sign(tp.Signer{}).Timestamp(near(w, -10, time.Minute))
		}},
		{"over a listing's end", doubted(NoCertificateChainFound, "withdrawn"), func(w *world) {
			w.list(testlist.CA(w.CA, testlist.WithdrawnOn(year(2020))...), testlist.TSA(w.TSA))
			w.sign(tp.Signer{}).Timestamp(near(w, -10, time.Minute))
		}},
		{"wholly before the certificate", fails(NotYetValid, ""), begins(time.Second)},
		{"over the certificate's start", provenIn(2020, 0), begins(time.Minute)},
		{"content wholly after a revocation", fails(Revoked, ""), content(time.Second)},
		{"content over a revocation", doubted(RevokedNoPOE, ""), content(time.Minute)},
		{"out of order", doubted(TimestampOrderFailure, ""), order(4 * time.Second)},
		{"overlapping", passes, order(6 * time.Second)},
	})
}

func TestReportedTimesAreTheTokens(t *testing.T) {
	w := newWorld(t)
	w.sign(tp.Signer{}).Timestamp(tp.Stamp{TSA: w.TSA, Time: year(2020), Accuracy: 2500 * time.Millisecond})
	result, _ := w.judge(year(2026))
	got := result.Signatures[0]
	if token := got.Timestamps[0]; !got.BestSignatureTime.Equal(year(2020)) || !token.Time.Equal(year(2020)) || token.AccuracySeconds != 2.5 {
		t.Errorf("best time %s, token %s within %g", got.BestSignatureTime, token.Time, token.AccuracySeconds)
	}
}

func TestContentUnderAFallenDigest(t *testing.T) {
	old := func(renewed int) func(*world) {
		return func(w *world) {
			s := w.sign(tp.Signer{Hash: crypto.SHA1})
			s.Timestamp(w.TSA.At(year(2008)))
			if renewed != 0 {
				s.Archive(w.TSA.At(year(renewed)), tp.IndexV3)
			}
		}
	}
	play(t, []scenario{
		{"the value alone is dated", warned(CheckAlgorithms, "but the content is not"), old(0)},
		{"archived too late", warned(CheckAlgorithms, "but the content is not"), old(2020)},
		{"archived in time", passes, old(2009)},
	})
}
