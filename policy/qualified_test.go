package policy_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
	. "github.com/pngdsig/pngdsig/policy"
)

func (w *world) usePolicy(text string) {
	rules, err := Parse("test", []byte(text))
	if err != nil {
		w.t.Fatal(err)
	}
	w.rules = rules
}

// agedSigner is a qualified one, whose status was so old in the year.
func (w *world) agedSigner(y int, age time.Duration) {
	w.list(testlist.CA(w.CA), testlist.TSA(w.TSA))
	w.qualifiedSigner(testlist.ForSignatures, testlist.OnDevice)
	w.caCRL.ThisUpdate = year(y).Add(-age)
}

func TestStatusAge(t *testing.T) {
	const day = 24 * time.Hour
	tooOld := doubted(TryLater, "more than 24h old")
	under := func(rules string, age time.Duration) func(*world) {
		return func(w *world) {
			w.agedSigner(2026, age)
			w.usePolicy(rules)
		}
	}
	play(t, []scenario{
		{"a day old", passes, under("extends: qualified", day)},
		{"a second more", tooOld, under("extends: qualified", day+time.Second)},
		{"80 days, by default", warned(CheckQualification, "more than 24 hours old"), under("extends: default", 80*day)},
		{"a day, by default", passes, under("extends: default", day)},
		{"within a longer limit", warned(CheckQualification, "2025/1945"), under("revocation: {max_age: 7d}", 6*day)},
		{"past a longer limit", doubted(TryLater, "168h"), under("revocation: {max_age: 7d}", 8*day)},
		{"the limit taken off", warned(CheckQualification, "24 hours"), under("{extends: qualified, revocation: {max_age: none}}", 8*day)},
		{"a limit of nothing", doubted(TryLater, "0m"), under("revocation: {max_age: 0}", time.Second)},
		{"where a status only warns", warned(CheckRevocation, "24h"), under("{extends: qualified, revocation: {signer: warn}}", 2*day)},
		{"the limit is not for CAs", passes, func(w *world) {
			w.caCRL = &tp.CRL{ThisUpdate: year(2026), NextUpdate: tp.End}
			w.usePolicy("revocation: {max_age: 1h}")
		}},
		{"a long-lived old status beside a recent one", passes, func(w *world) {
			w.agedSigner(2026, 80*day)
			w.give(w.CA.CRL(tp.CRL{ThisUpdate: year(2026).Add(-time.Hour), NextUpdate: year(2026).Add(time.Hour)}))
			w.usePolicy("extends: qualified")
		}},
		{"recent at the proven time", provenIn(2020, 0), func(w *world) {
			w.agedSigner(2020, time.Hour)
			w.timestamped(2020)
			w.usePolicy("extends: qualified")
		}},
		{"old at the proven time", tooOld, func(w *world) {
			w.agedSigner(2020, 2*day)
			w.timestamped(2020)
			w.usePolicy("extends: qualified")
		}},
		{"the policy demands a qualified signature", doubted(SigConstraintsFailure, "advanced-qualified-certificate"), func(w *world) {
			w.list(testlist.CA(w.CA))
			w.qualifiedSigner(testlist.ForSignatures)
			w.usePolicy("extends: qualified")
		}},
	})
}

func TestAnOldStatusIsWanted(t *testing.T) {
	w := newWorld(t)
	w.agedSigner(2026, 48*time.Hour)
	w.usePolicy("extends: qualified")
	_, wants := w.judge(year(2026))
	if !slices.ContainsFunc(wants, func(want Want) bool { return want.Issuer != nil && slices.Equal(want.Certificate.Raw, w.Signer.DER) }) {
		t.Errorf("wants = %v", wants)
	}
}

func TestMaxAgeIsReadAndShown(t *testing.T) {
	for text, want := range map[string]string{"24h": "24h", "1 day": "24h", "36 Hours": "36h", "1d12h": "36h", "90 min": "90m", "0s": "0m", "None": "none"} {
		first, err := loadText(t, "revocation:\n  max_age: "+text)
		if err != nil || !strings.Contains(string(first.YAML()), "max_age: "+want+" ") {
			t.Fatalf("%s: %v", text, err)
		}
		second, err := loadText(t, string(first.YAML()))
		if err != nil || second.SHA256() != first.SHA256() || (first.SHA256() == Default().SHA256()) != (want == "none") {
			t.Errorf("%s has the wrong hash: %v", text, err)
		}
	}
	for _, text := range []string{"24", "-1h", "1.5d", "1d-2h", "999999d", "[24h]", "", "a week"} {
		if _, err := loadText(t, "revocation:\n  max_age: "+text); err == nil || !strings.Contains(err.Error(), "line 2: revocation.max_age") {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestAWithdrawnAuthorityCannotBackdateAQualifiedToken(t *testing.T) {
	unqualified := doubted(SigConstraintsFailure, "No qualified timestamp")
	// The authority is withdrawn in 2020, and its token says 2019. Another, which is returned, has the history.
	withdrawn := func(w *world, history ...testlist.Entry) (*tp.SignerInfo, *tp.Identity) {
		other := w.Root.TSA(tp.Cert{})
		otherService := testlist.TSA(other, history...)
		otherService.Type = "TSA"
		w.list(testlist.CA(w.CA), testlist.TSA(w.TSA, testlist.WithdrawnOn(year(2020))...), otherService)
		w.rules.Timestamps.Qualified = Require
		return w.timestamped(2019), other
	}
	play(t, []scenario{
		{"on its own word", unqualified, func(w *world) { withdrawn(w) }},
		{"under another token of its own", unqualified, func(w *world) {
			s, _ := withdrawn(w)
			w.archive(s, w.TSA, 2019)
		}},
		{"under that of another withdrawn authority", unqualified, func(w *world) {
			s, other := withdrawn(w, testlist.WithdrawnOn(year(2022))...)
			w.archive(s, other, 2019)
		}},
		{"proven only after the withdrawal", unqualified, func(w *world) {
			s, other := withdrawn(w)
			w.archive(s, other, 2021)
		}},
		{"proven before the withdrawal", provenIn(2019, 0), func(w *world) {
			s, other := withdrawn(w)
			w.archive(s, other, 2019)
		}},
		{"to be withdrawn", provenIn(2019, 2028), func(w *world) {
			w.list(testlist.CA(w.CA), testlist.TSA(w.TSA, testlist.WithdrawnOn(year(2028))...))
			w.rules.Timestamps.Qualified = Require
			w.timestamped(2019)
		}},
	})
	w := newWorld(t)
	withdrawn(w)
	result, _ := w.judge(year(2026))
	if q := result.Signatures[0].Timestamps[0].Qualification; q.Level != trustlist.Timestamp || q.Status != "withdrawn" || !strings.Contains(q.Message, "2026-06-01") {
		t.Errorf("%+v", q)
	}
}

func TestAnAuthorityThatIsAnAnchorAndHasNoStatus(t *testing.T) {
	noStatus := warned(CheckRevocation, "trusted with no status")
	named := func(w *world) {
		w.TSA = tp.Root(tp.Cert{}).TSA(tp.Cert{})
		w.config.Trust.TimestampAnchors = testlist.Certificates(w.t, w.TSA)
		w.timestamped(2020)
		w.rules.Revocation.Timestamps = Require
	}
	play(t, []scenario{
		{"named", noStatus, named},
		{"listed", noStatus, func(w *world) {
			w.list(testlist.CA(w.CA), testlist.TSA(w.TSA))
			w.timestamped(2020)
			w.rootCRL = nil
			w.rules.Revocation.Timestamps = Require
		}},
		{"with its issuer's word", passes, func(w *world) {
			named(w)
			w.give(w.TSA.Issuer.DER, w.TSA.Issuer.CRL(tp.CRL{}))
		}},
		{"by default", passes, func(w *world) {
			named(w)
			w.rules = Default()
		}},
	})
}

func TestPseudonyms(t *testing.T) {
	country := func(code string) []byte { return tp.RDN("2.5.4.6", tp.UTF8(code)) }
	name := func(text string) []byte { return tp.RDN(tp.OIDCommonName, tp.UTF8(text)) }
	for _, c := range []struct {
		subject []byte
		want    bool
	}{
		{tp.Seq(country("IT"), tp.RDN("2.5.4.65", tp.UTF8("Gatto")), name("Gatto")), true},
		{tp.Seq(country("DE"), name("Posteingang 3:PN")), true},
		{tp.Seq(country("de"), name("Posteingang 3 :pn ")), true},
		{tp.Seq(name("Posteingang 3:PN")), true},
		{tp.Seq(country("DE"), name("Erika Mustermann")), false},
		{tp.Seq(country("DE"), name("A:PN B")), false},
		{tp.Seq(country("IT"), name("Ufficio:PN")), false},
	} {
		w := newWorld(t)
		w.Signer = w.CA.Signer(tp.Cert{Subject: c.subject})
		result, _ := w.judge(year(2026))
		if got := result.Signatures[0].Signer; got.Pseudonym != c.want {
			t.Errorf("%s: pseudonym = %v", got.Subject, got.Pseudonym)
		}
	}
}

func TestTerritoriesThatBearOnAFile(t *testing.T) {
	w := newWorld(t)
	if result, _ := w.judge(year(2026)); result.Territories != nil {
		t.Errorf("with no list: %v", result.Territories)
	}
	w.list(testlist.CA(w.CA))
	if result, _ := w.judge(year(2026)); !slices.Equal(result.Territories, []string{"BE"}) {
		t.Errorf("listed: %v", result.Territories)
	}
	greek := tp.Root(tp.Cert{Subject: tp.Seq(tp.RDN("2.5.4.6", tp.UTF8("GR")), tp.RDN(tp.OIDCommonName, tp.UTF8("Root")))})
	w.Signer = greek.Signer(testlist.Qualified())
	w.sign(tp.Signer{})
	if result, _ := w.judge(year(2026)); !slices.Equal(result.Territories, []string{"EL"}) || !result.Signatures[0].Chain[0].ClaimsQualified {
		t.Errorf("unknown: %v, %+v", result.Territories, result.Signatures[0].Chain)
	}
}

// The authority is no longer qualified, but is trusted in some other way.
func TestAWithdrawnAuthorityCannotVouchForItsOwnToken(t *testing.T) {
	unqualified := doubted(SigConstraintsFailure, "No qualified timestamp")
	stampedTwice := func(w *world, more ...testlist.Service) {
		w.list(append(more, testlist.CA(w.CA), testlist.TSA(w.TSA, testlist.WithdrawnOn(year(2020))...))...)
		w.rules.Timestamps.Qualified = Require
		w.archive(w.timestamped(2019), w.TSA, 2019)
	}
	play(t, []scenario{
		{"it is named", unqualified, func(w *world) {
			stampedTwice(w)
			w.config.Trust.TimestampAnchors = testlist.Certificates(w.t, w.TSA)
		}},
		{"it is still listed under national law", unqualified, func(w *world) {
			national := testlist.TSA(w.TSA, testlist.Entry{Status: "recognisedatnationallevel"})
			national.Type = "TSA"
			stampedTwice(w, national)
		}},
	})
}

// A provider that was withdrawn in 2020 can still make a certificate, a signature and a token that say 2019.
func TestAQualifiedLevelThatRestsOnAWithdrawnAuthority(t *testing.T) {
	signed := func(w *world, ca, authority []testlist.Entry) (*tp.SignerInfo, *tp.Identity) {
		other := w.Root.TSA(tp.Cert{})
		w.agedSigner(2019, 0)
		w.list(testlist.CA(w.CA, ca...), testlist.TSA(w.TSA, authority...), testlist.TSA(other))
		w.usePolicy("extends: qualified")
		return w.timestamped(2019), other
	}
	withdrawn := testlist.WithdrawnOn(year(2020))
	backdated := warned(CheckQualification, "has since been withdrawn")
	play(t, []scenario{
		{"both are withdrawn", backdated, func(w *world) { signed(w, withdrawn, withdrawn) }},
		{"the CA alone", provenIn(2019, 0), func(w *world) { signed(w, withdrawn, nil) }},
		{"the authority alone", provenIn(2019, 0), func(w *world) { signed(w, nil, withdrawn) }},
		{"another dates it too late", backdated, func(w *world) {
			s, other := signed(w, withdrawn, withdrawn)
			w.archive(s, other, 2021)
		}},
		{"another dates it in time", provenIn(2019, 0), func(w *world) {
			s, other := signed(w, withdrawn, withdrawn)
			w.archive(s, other, 2019)
		}},
	})
}
