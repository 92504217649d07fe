package main

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func TestTheRecipientsEvidenceGoverns(t *testing.T) {
	v := newVault(t)
	revoke := func(name string, since, issued time.Time) {
		v.put(name, v.CA.CRL(tp.CRL{ThisUpdate: issued, NextUpdate: issued.AddDate(30, 0, 0), Entries: []tp.Entry{v.Signer.Revoked(since, tp.KeyCompromise)}}))
	}
	v.run(0, packScans)
	revoke("tomorrow.crl", tp.Date(2020, 1, 1), time.Now().AddDate(0, 0, 1))
	v.run(3, "replay case.zip --evidence tomorrow.crl", "REVOKED_NO_POE", "you chose further evidence")
	v.run(3, "replay case.zip --trust root.pem --evidence tomorrow.crl", "REVOKED_NO_POE")

	// A time before the revocation is only the sender's word, unless a timestamp bears it out.
	stamped := tp.Sign([]byte("b"), v.Signer, tp.Signer{})
	stamped.Signers[0].Timestamp(v.TSA.At(tp.Date(2018, 1, 1)))
	v.put("scans/b.txt.p7s", stamped.Encode())
	v.run(0, packScans+"--at 2019-01-01")
	revoke("later.crl", tp.Date(2020, 1, 1), tp.Date(2020, 1, 2))
	v.run(3, "replay case.zip --evidence later.crl", "a.png: indeterminate (REVOKED_NO_POE)", "only the sender's word", "b.txt.p7s: passed", "1 passed")
	v.run(0, "replay case.zip --evidence later.crl --at 2019-01-01")
}

func TestTheRecipientsPolicyGoverns(t *testing.T) {
	v := newVault(t)
	v.put("lax.yaml", []byte("revocation:\n  signer: ignore\n  chain: ignore\n"))
	v.run(0, "verify scans --trust root.pem --policy lax.yaml --exhibit lax.zip")
	v.run(0, "replay lax.zip")
	v.run(3, "replay lax.zip --trust root.pem", "you chose the policy (default,")
	v.run(0, "replay lax.zip --trust root.pem --evidence root.crl --evidence ca.crl")
	v.run(0, "replay lax.zip --trust root.pem --policy lax.yaml")
	v.run(3, "replay lax.zip --policy default", "anchors are the sender's choice")
	v.run(2, "replay lax.zip --policy absent.yaml", "absent.yaml")
}

// claimOtherBuild makes an exhibit's reports no longer be compared byte for byte.
func (p parts) claimOtherBuild() {
	p["exhibit.json"] = strings.Replace(p["exhibit.json"], `"build": "`, `"build": "older `, 1)
}

func TestAnotherBuildsReportsAreComparedToo(t *testing.T) {
	testenv.Slow(t, "packs and replays many exhibits")
	v := newVault(t)
	signer := v.CA.Signer(tp.Cert{Name: "Scanner 77"})
	stamped := tp.Sign([]byte("b"), signer, tp.Signer{})
	stamped.Signers[0].Timestamp(v.TSA.At(tp.Date(2018, 3, 4)))
	v.put("scans/b.txt.p7s", stamped.Encode())
	v.put("scans/film.mng", tp.MNG(tp.SignImage(tp.PNG(), signer, tp.Signer{})))
	v.run(0, packScans+"--exit-zero")
	honest := v.unzip("case.zip")
	honest.claimOtherBuild()
	try := func(status int, report string, change func(string) string, flags string, says ...string) {
		t.Helper()
		forged := maps.Clone(honest)
		forged[report] = change(forged[report])
		if forged[report] == honest[report] {
			t.Fatalf("nothing changed in %s for %q", report, says)
		}
		forged.sumAgain()
		v.zip("forged.zip", forged)
		v.run(status, "replay forged.zip "+flags, says...)
	}
	replace := func(from, to string) func(string) string {
		return func(text string) string { return regexp.MustCompile(from).ReplaceAllString(text, to) }
	}
	for _, c := range []struct{ report, from, to, aspect string }{
		{"report.json", `"name": "Scanner 77"`, `"name": "Judge"`, "the signer"},
		{"report.json", `"subject": "CN=Scanner 77`, `"subject": "CN=Judge`, "the signer"},
		{"report.json", `igned by \\"Scanner 77`, `igned by \"Judge`, "the signer"},
		{"report.json", `"best_signature_time": "2018`, `"best_signature_time": "2008`, "the time"},
		{"report.json", `"time": "2018`, `"time": "2008`, "the time"},
		{"report.json", `"time_proven": false`, `"time_proven": true`, "the time"},
		{"report.json", `"scope": "embedded"`, `"scope": "file"`, "what was signed"},
		{"report.html", `Scanner 77`, `Judge`, "the signer"},
		{"report.html", `<b>Scanner 77,`, `<b>Scanner 7,`, "the signer"},
		{"report.html", `<b>Scanner 77,`, `<b>The authority,`, "the signer"},
		{"report.html", `</b> of Example Archive`, `</b> of Supreme Tribunal`, "the signer"},
		{"report.html", `<dd>CN=Scanner 77`, `<dd>CN=Judge`, "the signer"},
		{"report.html", `(<b>No later than [^/]*)2018-03-04`, `${1}2008-03-04`, "the time"},
		{"report.html", `2018-03-04`, `2008-03-04`, "the time"},
		{"report.html", `(?i)<dd>embedded image 1 only, layer 1`, `<dd>Layer 1`, "what was signed"},
	} {
		try(2, c.report, replace(c.from, c.to), "", c.report+" says otherwise than the replay about "+c.aspect)
	}
	try(2, "report.html", replace(`<bdi>Scanner 77`, `<bdi>Judge`), "", "report.html says otherwise")
	try(2, "report.html", replace(`data-verdict="unsigned"`, `data-verdict="passed"`), "", "report.html says otherwise")
	try(2, "report.html", replace(`(?s)<main>.*`, `<p>Signed by a judge.`), "", "report.html says otherwise")
	try(2, "report.json", replace(`Scanner 77`, `Judge`), "--trust root.pem", "about the signer")
	try(4, "report.html", replace(`according to a certificate from`, `as a certificate shows that was issued by`), "", "another build")
}

func TestAFalseSignerInTheStoredExhibitIsFound(t *testing.T) {
	v := newVault(t)
	v.put("stored.zip", readStored(t, testenv.Root("testdata", "compat", "second", "exhibit.zip")))
	v.run(0, "replay stored.zip", "another build")
	for _, report := range []string{"report.json", "report.html"} {
		forged := v.unzip("stored.zip")
		forged[report] = strings.ReplaceAll(forged[report], "Scanner 3", "Judge")
		forged.sumAgain()
		v.zip("forged.zip", forged)
		v.run(2, "replay forged.zip", report+" says otherwise than the replay about the signer")
	}
}

func TestAnExhibitHoldsTheRecordOfASignature(t *testing.T) {
	v := newVault(t)
	end := time.Now().Year() + 2
	v.put("box/a.tif", []byte("II*\x00"))
	v.put("box/a.tif.p7s", tp.Sign([]byte("II*\x00"), v.CA.Signer(tp.Cert{NotAfter: tp.Date(end, 1, 1)}), tp.Signer{}).Encode())
	v.run(0, v.preserve+"box --records records --save-evidence evidence")
	for _, named := range []string{"box/a.tif", "box/a.tif.p7s", "box"} {
		v.run(0, fmt.Sprintf("verify %s --records records --trust root.pem --evidence evidence --at %d-01-01 --exhibit case.zip", named, end+1))
		v.run(0, "replay case.zip --trust root.pem", "Signed by")
		all := v.unzip("case.zip")
		if all["files/records/a.tif.p7s.ers"] == "" || all["files/records/a.tif.ers"] == "" || strings.Contains(all["README.txt"], "no recipe") {
			t.Errorf("%s: the exhibit holds %q", named, slices.Sorted(maps.Keys(all)))
		}
	}
}

func TestAnotherVerdictDoesNotSpareAnExhibitsReports(t *testing.T) {
	v := newVault(t)
	v.put("in/a.txt.p7m", enveloped([]byte("a"), v.CA.Signer(tp.Cert{Name: "Scanner 77"})))
	v.put("lax.yaml", []byte("revocation:\n  signer: ignore\n  chain: ignore\n"))
	v.run(0, "verify in --trust root.pem --policy lax.yaml --at 2030-01-01 --exhibit passed.zip")
	v.run(3, "verify in --trust root.pem --at 2030-01-01 --exhibit doubted.zip")
	passed := v.unzip("passed.zip")
	doubted := v.unzip("doubted.zip")
	try := func(status int, base, reports parts, change func(parts), says ...string) {
		t.Helper()
		forged := maps.Clone(base)
		forged.claimOtherBuild()
		forged["report.json"] = reports["report.json"]
		forged["report.html"] = reports["report.html"]
		change(forged)
		forged.sumAgain()
		v.zip("forged.zip", forged)
		v.run(status, "replay forged.zip --trust root.pem --policy lax.yaml", says...)
	}
	// The name is no longer marked as one, so that the overview does not give it away.
	judge := strings.NewReplacer("<bdi>Scanner 77</bdi>", "Judge", "CN=Scanner 77", "Judge", "Scanner 77", "Judge")
	showJudge := func(p parts) { p["report.html"] = judge.Replace(passed["report.html"]) }
	try(0, doubted, passed, func(parts) {})
	try(0, passed, doubted, func(parts) {})
	try(2, doubted, passed, showJudge, "report.html says otherwise")
	try(2, passed, doubted, showJudge, "report.html says otherwise")
	try(2, doubted, passed, func(p parts) {
		p["report.json"] = strings.ReplaceAll(p["report.json"], `"time_proven": false`, `"time_proven": true`)
	}, "about the time")
	try(2, passed, passed, func(p parts) {
		p["report.json"] = strings.Replace(p["report.json"], `"assurance":`, `"proven_time": "1999-01-01T00:00:00Z", "assurance":`, 1)
	}, "about the time")
}
