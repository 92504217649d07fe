package render

import (
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// wantInEach looks for words in each format.
func wantInEach(t *testing.T, report *verify.Report, wanted map[Format][]string) {
	t.Helper()
	for format, words := range wanted {
		wantAll(t, rendered(t, format, report, Options{}), words...)
	}
}

func TestStatusAndTimestampAreAskedForApart(t *testing.T) {
	report := reportOn(t, "comment/comments.png")
	file := &report.Files[0]
	end := file.Signatures[0].Chain[0].NotAfter.Format("2006-01-02")
	wantInEach(t, report, map[Format][]string{
		Text: {"fetch a status before: 2026-06-30, when the CRL", "get a timestamp before: " + end + ", when the certificate"},
		HTML: {"it needs a newer revocation status", "It needs a new timestamp before " + end, "Fetch a status before", "Get a timestamp before"},
		CSV:  {",restamp_before,restamp_cause,overdue,", "," + end + "T00:00:00Z,"},
		XML:  {"file:restamp-before"},
	})

	file.Renewal = policy.Renewal{RenewBefore: file.RenewBefore, RenewCause: file.RenewCause} // as earlier releases saved it
	wantInEach(t, report, map[Format][]string{Text: {"renew before: 2026-06-30"}, HTML: {"newer evidence or a timely renewal"}})
}

func TestOverdueIsCalledSoWithItsRisk(t *testing.T) {
	report := reportOn(t, "timestamp/stamped.png", "timestamp/stamped-twice.png")
	past := testpki.Date(2022, 1, 1)
	report.Files[0].Renewal = policy.Renewal{RenewBefore: past, RenewCause: "it ends", RestampBefore: past, RestampCause: "it ends", Overdue: true}
	wantInEach(t, report, map[Format][]string{
		Text:   {"overdue: a new timestamp was needed before 2022-01-01", "if that key was stolen"},
		HTML:   {"Renewal is overdue", "if that key was stolen", "for 1 file, and is overdue for 1 of these"},
		CSV:    {"2022-01-01T00:00:00Z,it ends,true"},
		XML:    {"file:overdue"},
		PREMIS: {"restamp_before: 2022-01-01", "overdue: true"},
	})
}

func TestLaterCompromiseIsToldEverywhere(t *testing.T) {
	report := reportOn(t, "timestamp/revoked-after-stamp.png")
	words := []string{"because its key was compromised; this does not affect the signature, which a trusted timestamp proves"}
	wantInEach(t, report, map[Format][]string{Text: words, CSV: append(words, ",keyCompromise"), XML: words})
	opening := english.Clause(reliance(&report.Files[0], policy.Wording{}).Detail)
	if report.Files[0].Verdict != policy.Passed || !strings.Contains(opening, words[0]) {
		t.Errorf("%s: %s", report.Files[0].Verdict, opening)
	}
}

func TestBothDatesOfARevocationAreShown(t *testing.T) {
	report := reportOn(t, "revocation/revoked.png")
	status := &report.Files[0].Signatures[0].Chain[0].Revocation
	status.RevocationDate = testpki.Date(2025, 9, 1)
	status.InvalidityDate = testpki.Date(2025, 1, 15)
	status.RevokedAt = status.InvalidityDate
	wantAll(t, rendered(t, Text, report, Options{Verbose: true}), "revoked on 2025-09-01 (invalidity date: 2025-01-15)")
	wantInEach(t, report, map[Format][]string{
		HTML: {"on 2025-09-01 (invalidity date: 2025-01-15)", "Invalidity date of the certificate"},
		CSV:  {",2025-09-01T00:00:00Z,2025-01-15T00:00:00Z,"},
		XML:  {"<RevocationTime>2025-09-01T00:00:00Z<", "<Value>2025-01-15T00:00:00Z<"},
	})
}

func TestHashFailureShowsBothDigestsEverywhere(t *testing.T) {
	report := reportOn(t, "container/pixel-changed.png")
	words := []string{"signed digest ", ", found " + report.Files[0].Signatures[0].ContentDigest}
	wantInEach(t, report, map[Format][]string{Text: words, HTML: words, CSV: words, XML: words, JSON: words})
}

func TestWeakAlgorithmInXML(t *testing.T) {
	for name, words := range map[string][]string{
		"algorithm/sha1-today.png":    {"<Algorithm>http://www.w3.org/2000/09/xmldsig#sha1<"},
		"algorithm/rsa1024-today.png": {"<Algorithm>urn:oid:1.2.840.113549.1.1.1<", "<Value>1024<"},
	} {
		t.Run(name, func(t *testing.T) {
			wantAll(t, rendered(t, XML, reportOn(t, name), Options{}), append(words, "<CryptoInformation>", "<SecureAlgorithm>false<", "<NotAfter>")...)
		})
	}
}
