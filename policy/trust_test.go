package policy_test

import (
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
	. "github.com/pngdsig/pngdsig/policy"
)

// list makes a trusted list the only trust.
func (w *world) list(services ...testlist.Service) {
	operator := tp.SelfSigned(tp.Cert{})
	list, err := trustlist.Parse(testlist.List{Services: services}.Sign(w.t, operator), testlist.Certificates(w.t, operator))
	if err != nil {
		w.t.Fatal(err)
	}
	w.anchors, w.config.Trust.Services = nil, list.Services
}

func (w *world) qualifiedSigner(statements ...string) {
	w.Signer, w.caCRL = w.CA.Signer(testlist.Qualified(statements...)), &tp.CRL{ThisUpdate: year(2026), NextUpdate: tp.End}
}

func TestTrustedLists(t *testing.T) {
	unlisted := func(says string) expectation { return doubted(NoCertificateChainFound, says) }
	unqualified := func(says string) expectation { return doubted(SigConstraintsFailure, says) }
	play(t, []scenario{
		{"granted", passes, func(w *world) { w.list(testlist.CA(w.CA)) }},
		{"withdrawn", unlisted(`"withdrawn" since 2020-06-01`), func(w *world) { w.list(testlist.CA(w.CA, testlist.WithdrawnOn(year(2020))...)) }},
		{"to be withdrawn", provenIn(0, 2030), func(w *world) { w.list(testlist.CA(w.CA, testlist.WithdrawnOn(year(2030))...)) }},
		{"withdrawn after signing", provenIn(2019, 0), func(w *world) {
			w.list(testlist.CA(w.CA, testlist.WithdrawnOn(year(2020))...), testlist.TSA(w.TSA))
			w.timestamped(2019)
		}},
		{"withdrawn before signing", unlisted("withdrawn"), func(w *world) {
			w.list(testlist.CA(w.CA, testlist.WithdrawnOn(year(2020))...), testlist.TSA(w.TSA))
			w.timestamped(2021)
		}},
		{"withdrawn below a listed root", unlisted("withdrawn"), func(w *world) {
			w.list(testlist.CA(w.CA, testlist.WithdrawnOn(year(2020))...), testlist.CA(w.Root))
		}},
		{"withdrawn below a named root", passes, func(w *world) {
			w.list(testlist.CA(w.CA, testlist.WithdrawnOn(year(2020))...))
			w.anchors = []*tp.Identity{w.Root}
		}},
		{"not yet listed", unlisted("no entry for it yet"), func(w *world) { w.list(testlist.CA(w.CA, testlist.Entry{Since: year(2030)})) }},
		{"not yet listed, below a listed root", provenIn(2019, 0), func(w *world) {
			w.list(testlist.CA(w.CA, testlist.Entry{Since: year(2020)}), testlist.CA(w.Root), testlist.TSA(w.TSA))
			w.timestamped(2019)
		}},
		{"a timestamp service anchors no signer", unlisted(""), func(w *world) { w.list(testlist.TSA(w.CA)) }},
		{"a CA service anchors the authorities below it", provenIn(2020, 0), func(w *world) {
			w.list(testlist.CA(w.Root))
			w.timestamped(2020)
		}},
		{"an authority withdrawn since", provenIn(2019, 0), func(w *world) {
			w.list(testlist.CA(w.CA), testlist.TSA(w.TSA, testlist.WithdrawnOn(year(2020))...))
			w.timestamped(2019)
		}},
		{"an authority withdrawn before", warned("timestamp.trusted", "withdrawn"), func(w *world) {
			w.list(testlist.CA(w.CA), testlist.TSA(w.TSA, testlist.WithdrawnOn(year(2020))...))
			w.timestamped(2021)
		}},
		{"qualified, as required", passes, func(w *world) {
			w.list(testlist.CA(w.CA))
			w.qualifiedSigner(testlist.ForSeals, testlist.OnDevice)
			w.rules.Signatures.MinQualification = Qualified
		}},
		{"on no device", unqualified("advanced-qualified-certificate"), func(w *world) {
			w.list(testlist.CA(w.CA))
			w.qualifiedSigner(testlist.ForSeals)
			w.rules.Signatures.MinQualification = Qualified
		}},
		{"qualified by its own word alone", unqualified("not-determined"), func(w *world) {
			w.qualifiedSigner(testlist.ForSeals, testlist.OnDevice)
			w.rules.Signatures.MinQualification = QualifiedCertificate
		}},
		{"a qualified timestamp, as required", passes, func(w *world) {
			w.list(testlist.CA(w.CA), testlist.TSA(w.TSA))
			w.timestamped(2020)
			w.rules.Timestamps.Qualified = Require
		}},
		{"another timestamp", unqualified("No qualified timestamp"), func(w *world) {
			w.timestamped(2020)
			w.rules.Timestamps.Qualified = Require
		}},
		{"another timestamp, alone", unqualified("not shown to be qualified"), func(w *world) {
			w.token, w.rules.Timestamps.Qualified = w.TSA.At(year(2020)).Token(document), Require
		}},
	})
}

func TestQualificationNamesWhatItRestsOn(t *testing.T) {
	w := newWorld(t)
	w.list(testlist.CA(w.CA), testlist.TSA(w.TSA))
	w.qualifiedSigner(testlist.ForSignatures, testlist.OnDevice)
	s := w.timestamped(2020)
	result, _ := w.judge(year(2026))
	got := result.Signatures[0]
	if q := got.Qualification; q.Level != trustlist.QualifiedSignature || q.Status != "granted" || q.List == "" || q.Provider == "" || q.Service == "" {
		t.Errorf("signature: %+v", q)
	}
	if q := got.Timestamps[0].Qualification; q.Level != trustlist.QualifiedTimestamp {
		t.Errorf("timestamp: %+v", q)
	}
	s.Break()
	if result, _ = w.judge(year(2026)); result.Signatures[0].Qualification.Level != trustlist.NotDetermined {
		t.Errorf("a broken signature: %+v", result.Signatures[0].Qualification)
	}
}
