package policy_test

import (
	"crypto"
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"strings"
	"testing"
	"time"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	. "github.com/pngdsig/pngdsig/policy"
)

// Until restamp_before, newer statuses alone keep a pass. After it they do not.
func TestRestampIsApartFromRenewal(t *testing.T) {
	ending := func(y int) tp.Cert { return tp.Cert{NotAfter: year(y)} }
	for _, c := range []struct {
		name           string
		renew, restamp int
		build          func(*world)
	}{
		{"no timestamp", 2027, 2030, func(*world) {}},
		{"a CA that ends first", 2027, 2029, func(w *world) {
			w.useCA(ending(2029))
			w.sign(tp.Signer{})
		}},
		{"a timestamp", 2035, 2035, func(w *world) { w.timestamped(2020) }},
		{"a timestamp that overcomes a revocation", 2027, 2035, func(w *world) {
			w.timestamped(2020)
			w.revoke(w.Signer, 2022, tp.KeyCompromise)
		}},
		{"a responder that ends first", 2028, 2030, func(w *world) {
			w.rootCRL.NextUpdate = year(2040)
			w.onlyOCSP(tp.Response{Responder: w.CA.Responder(tp.Cert{NotAfter: year(2028), NoCheck: true})}, tp.Answer{ThisUpdate: year(2025), NextUpdate: year(2029)})
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			w := newWorld(t)
			w.Signer, w.TSA = w.CA.Signer(ending(2030)), w.Root.TSA(ending(2035))
			w.rootCRL.NextUpdate, w.caCRL.NextUpdate = year(2027), year(2027)
			c.build(w)
			result, _ := w.judge(year(2026))
			if result.RenewBefore.Year() != c.renew || result.RestampBefore.Year() != c.restamp || result.Overdue {
				t.Fatalf("%s\n%+v", result.Message, result.Renewal)
			}
			w.give(w.Root.CRL(tp.CRL{ThisUpdate: year(2027), NextUpdate: year(2045)}), w.CA.CRL(tp.CRL{ThisUpdate: year(2027), NextUpdate: year(2045)}))
			before, _ := w.judge(result.RestampBefore.Add(-time.Second))
			after, _ := w.judge(result.RestampBefore.Add(time.Second))
			if before.Verdict != Passed || after.Verdict == Passed {
				t.Errorf("with newer statuses\nbefore: %s\nafter: %s", before.Message, after.Message)
			}
		})
	}
}

func TestOverdue(t *testing.T) {
	w := newWorld(t)
	w.Signer, w.TSA = w.CA.Signer(tp.Cert{NotAfter: year(2021)}), w.Root.TSA(tp.Cert{NotAfter: year(2022)})
	w.anchors = append(w.anchors, w.TSA)
	w.timestamped(2020)
	for at, overdue := range map[int]bool{2021: false, 2026: true} {
		result, _ := w.judge(year(at))
		if result.Verdict != Passed || result.RestampBefore.Year() != 2022 || result.Overdue != overdue || result.Signatures[0].Overdue != overdue {
			t.Errorf("in %d: %s\n%+v", at, result.Message, result.Renewal)
		}
	}
}

func TestCertificateNeedsNoTimestamp(t *testing.T) {
	w := newWorld(t)
	w.certificate = w.Signer
	result, _ := w.judge(year(2026))
	if result.RenewBefore.IsZero() || !result.RestampBefore.IsZero() {
		t.Errorf("%+v", result.Renewal)
	}
}

func TestLaterCompromiseIsTold(t *testing.T) {
	told := func(says string) expectation { return warned(CheckLaterCompromise, says) }
	play(t, []scenario{
		{"of the signer", told("its key was compromised; this does not affect the signature, which a trusted timestamp proves to have existed earlier, by 2020-06-01"), func(w *world) {
			w.timestamped(2020)
			w.revoke(w.Signer, 2022, tp.KeyCompromise)
		}},
		{"of the CA", told("certificate of the CA"), func(w *world) {
			w.archive(w.timestamped(2020), w.TSA, 2021)
			w.revoke(w.CA, 2022, tp.CACompromise)
		}},
		{"of an authority", told("does not affect the timestamp"), func(w *world) {
			w.archive(w.timestamped(2020), w.Root.TSA(tp.Cert{}), 2021)
			w.revoke(w.TSA, 2022, tp.KeyCompromise)
		}},
		{"after an orderly revocation", told("revoked on 2023"), func(w *world) {
			w.timestamped(2020)
			w.revoke(w.Signer, 2022, tp.Superseded)
			w.give(w.CA.CRL(tp.CRL{ThisUpdate: year(2024), Entries: []tp.Entry{w.Signer.Revoked(year(2023), tp.KeyCompromise)}}))
		}},
		{"after the validation time", told("only because the validation time is earlier"), func(w *world) { w.revoke(w.Signer, 2028, tp.KeyCompromise) }},
		{"an orderly revocation is no warning", passes, func(w *world) {
			w.timestamped(2020)
			w.revoke(w.Signer, 2022, tp.Superseded)
		}},
	})
}

func TestBothDatesOfARevocation(t *testing.T) {
	for _, c := range []struct {
		invalid, counts time.Time
		says            string
	}{
		{year(2021), year(2021), "was revoked on 2022-06-01 because its key was compromised, with effect from the invalidity date 2021-06-01,"},
		{year(2023), year(2022), "was revoked on 2022-06-01 because its key was compromised, and nothing"},
		{time.Time{}, year(2022), "was revoked on 2022-06-01 because its key was compromised, and nothing"},
	} {
		for source, supply := range map[string]func(*world){
			"CRL": func(w *world) {
				w.revoke(w.Signer, 2022, tp.KeyCompromise)
				w.caCRL.Entries[0].InvalidSince = c.invalid
			},
			"OCSP": func(w *world) {
				w.onlyOCSP(tp.Response{}, tp.Answer{RevokedAt: year(2022), Reason: tp.KeyCompromise, InvalidSince: c.invalid})
			},
		} {
			w := newWorld(t)
			supply(w)
			result, _ := w.judge(year(2026))
			status := result.Signatures[0].Chain[0].Revocation
			if !status.RevokedAt.Equal(c.counts) || !status.RevocationDate.Equal(year(2022)) || !status.InvalidityDate.Equal(c.invalid) || !strings.Contains(result.Message, c.says) {
				t.Errorf("%s: %s\n%+v", source, result.Message, status)
			}
		}
	}
}

func TestHashFailureGivesBothDigests(t *testing.T) {
	altered := []byte("another scan")
	signed, found := sha256.Sum256(document), sha256.Sum256(altered)
	both := "(signed digest " + hex.EncodeToString(signed[:]) + ", found " + hex.EncodeToString(found[:]) + ")"
	play(t, []scenario{
		{"a signature", fails(HashFailure, both), func(w *world) { w.content = altered }},
		{"a token", fails(HashFailure, both), func(w *world) {
			w.token = w.TSA.At(year(2020)).Token(document)
			w.content = altered
		}},
	})
}

func TestWeakAlgorithmIsNamed(t *testing.T) {
	w := newWorld(t)
	w.sign(tp.Signer{Hash: crypto.SHA1})
	result, _ := w.judge(year(2026))
	named := slices.ContainsFunc(result.Signatures[0].Checks, func(c Check) bool {
		return c.Status == CheckFailed && c.WeakAlgorithm != nil && c.WeakAlgorithm.Algorithm == "sha1" && c.WeakAlgorithm.KeyBits == 0
	})
	if !named {
		t.Errorf("%+v", result.Signatures[0].Checks)
	}
}

// An old record has many tokens of one authority, and for each a response from the responder of its day.
func TestManyRespondersStayWithinTheBudget(t *testing.T) {
	w := newWorld(t)
	s := w.sign(tp.Signer{})
	for range 60 {
		s.Timestamp(w.TSA.At(year(2020)))
		w.give(tp.OCSP(tp.Response{Responder: w.Root.Responder(tp.Cert{NoCheck: true})}, tp.Answer{Cert: w.TSA}))
	}
	result, _ := w.judge(year(2026))
	passes.check(t, result)
}
