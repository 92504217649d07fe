package render

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/internal/testing/testreport"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

const hostile = testreport.HostileText

var reportOn = testreport.On

func rendered(t testing.TB, format Format, report *verify.Report, options Options) string {
	var out strings.Builder
	if err := Write(&out, format, report, options); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func wantAll(t *testing.T, text string, wanted ...string) {
	t.Helper()
	text = markedDate.ReplaceAllString(text, "$1")
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("there is no %q in %.1500s", want, text)
		}
	}
}

func TestText(t *testing.T) {
	report := reportOn(t, "comment/comments.png", "revocation/no-status.png", "container/pixel-changed.png", "timestamp/stamp-untrusted-revoked.png")
	report.Summary.Skipped = 2
	report.Files[0].Checks = append(report.Files[0].Checks, policy.Check{Status: policy.CheckWarning, Message: "Mind this."})
	report.TrustedLists = []verify.TrustedList{{Source: "lu.xml", Message: "it cannot be fetched"}}
	short := rendered(t, Text, report, Options{})
	wantAll(t, short, "comment/comments.png: passed\n", "\n  signed comment: Box 12", "\n  unsigned comment (anyone could have written it): Checked",
		"time: not proven; the signer claims 2025-03-10 09:30:00 UTC", "fetch a status before: 2026-06-30, when", "get a timestamp before: 20", "pixel-changed.png: failed (HASH_FAILURE)\n",
		"claimed signer (not confirmed): CN=Scan Station 2", "\n  warning: ", "with --tsa-trust", "was assumed", "lu.xml was not used: it cannot be fetched",
		"4 files: 1 failed, ", "; 2 skipped", "\n  1 failed (HASH_FAILURE)\n")
	if strings.Contains(short, "\x1b") || strings.Contains(short, "container.crc") {
		t.Errorf("colour or checks that were not asked for: %q", short)
	}
	wantAll(t, rendered(t, Text, report, Options{Verbose: true, Color: true}),
		": \x1b[1;31mfailed\x1b[0m (HASH_FAILURE)", "container.crc", "revoked since 2025-09-01 because its key was compromised, according to the CRL of Example Issuing CA", "signature timestamp: ")
}

func TestAnswersClaimNoMoreThanTheVerdict(t *testing.T) {
	for name, want := range map[string]string{
		"container/good.png":                  "Yes. | Scan Station 1, | Not proven. | Yes, | Until 2026-06-30,",
		"longterm/vintage-renewed.png":        "Yes. | Card Holder 2008, | No later than 2008-04-15, | Yes, | Until 2036-01-01,",
		"container/pixel-changed.png":         "No. | Not confirmed. | Not proven. | No. | ",
		"container/bytes-after-trailer.png":   "No. | Not confirmed. | Not proven. | No. | ",
		"container/changed-then-resigned.png": "No. | (1) Not confirmed. | (2) Registry Desk, | (1) Not proven. | (2) Not proven. | No. | ",
		"path/lookalike-ca.png":               "Not confirmed. | Not confirmed. | Not proven. | Not as things stand. | ",
		"timestamp/revoked-before-stamp.png":  "Not confirmed. | Not confirmed. | Not confirmed. | Not as things stand. | ",
		"family/mng-embedded-signature.mng":   "Not known. | No one is shown to have signed it. | Not known. | Not as a signed file. | ",
		"form/token.tst":                      "Not known. | Not confirmed. | Not proven. | Not as things stand. | ",
		"form/not-an-image.png":               "Nothing is known.",
	} {
		var leads []string
		for _, q := range questionsOn(&reportOn(t, name).Files[0], "", testpki.Date(2026, 6, 1)) {
			for _, a := range q.Answers {
				leads = append(leads, a.Lead.String())
			}
		}
		if got := strings.Join(leads, " | "); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestPassWithoutStatusSaysSo(t *testing.T) {
	file := &reportOn(t, "container/good.png").Files[0]
	const caveat = "not known whether every certificate was unrevoked"
	if detail := reliance(file, msg.Text{}).Detail.String(); strings.Contains(detail, caveat) {
		t.Error(detail)
	}
	file.Signatures[0].Chain[0].Revocation = policy.Revocation{Status: policy.StatusUnknown}
	wantAll(t, reliance(file, msg.Text{}).Detail.String(), caveat)
}

func TestRenewalSaysWhenItRestsOnOutsideEvidence(t *testing.T) {
	const caveat = "rests on evidence from outside the file"
	report := reportOn(t, "container/good.png")
	for _, format := range []Format{Text, HTML, CSV} {
		wantAll(t, rendered(t, format, report, Options{}), caveat)
	}
	for i := range report.Files[0].Evidence {
		report.Files[0].Evidence[i].Origin = policy.FromFile
	}
	for _, format := range []Format{Text, HTML, CSV} {
		if strings.Contains(rendered(t, format, report, Options{}), caveat) {
			t.Errorf("%s has the caveat for a file that holds its own evidence", format)
		}
	}
}

func TestOverdueRenewalIsNoPromise(t *testing.T) {
	report := reportOn(t, "container/good.png")
	report.Files[0].RenewBefore = testpki.Date(2026, 5, 31)
	page := rendered(t, HTML, report, Options{})
	wantAll(t, page, "Renewal is overdue.", "due for renewal before 2026-05-31")
	if strings.Contains(page, "Until ") {
		t.Error("the page says that the pass holds until a date that is past")
	}
}

func TestLatestTimeAllowsForAccuracy(t *testing.T) {
	report := reportOn(t, "timestamp/stamped.png")
	file := &report.Files[0]
	file.Signatures[0].Timestamps[0].AccuracySeconds = 59.5
	const stated = "states 2025-03-10 09:30:05 UTC, to within 60 seconds."
	wantAll(t, rendered(t, HTML, report, Options{}), "<b>No later than 2025-03-10 09:31:05 UTC,", "<dd>No later than 2025-03-10 09:31:05 UTC, proven", stated)

	file.Timestamps = file.Signatures[0].Timestamps
	file.Signatures = nil
	wantAll(t, rendered(t, HTML, report, Options{}), "No later than 2025-03-10 09:31:05 UTC.", stated)
}

func TestPlaceOf(t *testing.T) {
	for want, place := range map[string]policy.Place{
		"embedded image 2 only, layer 1":                                 {Layer: 1, Scope: policy.ScopeEmbedded, Form: policy.FormDSIG, Image: 2},
		"enveloping, over only a part of the content, inside 1 envelope": {Layer: 1, Scope: policy.ScopeEmbedded, Form: policy.FormEnveloping, Depth: 1},
	} {
		if got := placeOf(place).String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestAttributeOf(t *testing.T) {
	for name, want := range map[string]string{
		`CN=Desk, O=Deeds\, Ltd, C=LU`: "Deeds, Ltd", `CN=Desk\, O=Court`: "", `CN=Desk\\, O=Deeds`: "Deeds", `CN=Desk+O=Deeds`: "Deeds", `OU=Deeds\`: "",
	} {
		if got := attributeOf(name, "O"); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

func TestPageShowsWhatTheSignerStates(t *testing.T) {
	report := reportOn(t, "cms/countersigned.png")
	s := &report.Files[0].Signatures[0]
	s.CommitmentTypes, s.SignerRoles, s.SignerLocation = []string{"proof of origin"}, []string{"Registrar"}, "Vianden"
	s.SignaturePolicy = &policy.SignaturePolicy{ID: "1.2.3.4"}
	s.Qualification = policy.Qualification{Level: "qualified-seal", List: "LU 12", Provider: "Seal Works", Service: "Seal CA", Status: "http://uri.etsi.org/TrstSvc/TrustedList/Svcstatus/granted"}
	report.Replay, report.TrustedLists = "pngdsig verify --at 2026", []verify.TrustedList{{Source: "lu.xml", Used: true, Sequence: 12}}
	wantAll(t, rendered(t, HTML, report, Options{}), "proof of origin", "Registrar", "Vianden", "1.2.3.4", "Qualified electronic seal.", "LU 12", "Seal Works",
		"Seal CA", ">granted<", "Countersignature", "Registry Desk", report.Replay, "lu.xml", report.Files[0].Evidence[0].SHA256, report.Policy.SHA256, policy.CheckCRC.Clause())
}

func TestHostileTextStaysText(t *testing.T) {
	report := testreport.Hostile()
	for _, format := range []Format{Text, JSON, JSONL, HTML, CSV} {
		for _, verbose := range []bool{false, true} {
			out := rendered(t, format, report, Options{Verbose: verbose})
			if !utf8.ValidString(out) || strings.ContainsAny(out, "\x1b\u009b\x00\u202e\U000e0041\ufffd") || strings.Contains(out, "\nx.png") {
				t.Errorf("%s: a control character or a stray byte got through", format)
			}
			wantAll(t, out, `\x1b[2J`, `\u202e`, `\xffé`)
			if format == HTML && regexp.MustCompile(`<img|<script|ZgotmplZ`).MatchString(out) {
				t.Error("markup got into the page")
			}
		}
	}
	if report.Files[0].Signatures[0].Signer.Name != hostile {
		t.Error("rendering changed the report")
	}
}

func TestJSONEscapesWhatIsHiddenAndLosesNothing(t *testing.T) {
	valid := strings.ToValidUTF8(hostile, "") + `\ufffd` + "\ufffd\x7f"
	encoded, err := marshal(valid)
	var back string
	if err != nil || json.Unmarshal(encoded, &back) != nil || back != valid || strings.ContainsAny(string(encoded), "\u009b\u202e\U000e0041\x7f") {
		t.Errorf("%s gives %q (%v)", encoded, back, err)
	}
}

func TestCSV(t *testing.T) {
	report := reportOn(t, "container/resigned.png", "container/unsigned.png", "timestamp/stamped.png", "form/token.tst")
	out := rendered(t, CSV, report, Options{})
	rows, err := csv.NewReader(strings.NewReader(out)).ReadAll()
	if err != nil || !strings.HasPrefix(out, "\ufeffpath,") || strings.Count(out, "\r\n") != 6 {
		t.Fatalf("%v: %s", err, out)
	}
	for column, want := range map[string]string{
		"kind": "signature,signature,,signature,timestamp", "layer": "2,1,,1,", "proven_time": ",,,2025-03-10T09:30:05Z,", "intact": "true,true,,true,false",
	} {
		var cells []string
		for _, row := range rows[1:] {
			cells = append(cells, row[slices.Index(rows[0], column)])
		}
		if got := strings.Join(cells, ","); got != want {
			t.Errorf("%s: got %s, want %s", column, got, want)
		}
	}
	for text, want := range map[string]string{
		"=1": "'=1", "+1": "'+1", "-1": "'-1", "@A": "'@A", " \u00a0=1": "' \u00a0=1", "\t=1": `\x09=1`, "＝1": "'＝1", `a;"=1;;+2`: `a;'"=1;;'+2`, "a-b; c=é": "a-b; c=é",
	} {
		if got := inert(text); got != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
	if regexp.MustCompile(`[\n,;]"*[=@]`).MatchString(rendered(t, CSV, testreport.Hostile(), Options{})) {
		t.Error("a cell begins a formula")
	}
}

// manyFiles repeats a report's files under new paths.
func manyFiles(report *verify.Report, n int) *verify.Report {
	many := &verify.Report{Head: report.Head}
	for i := range n {
		file := report.Files[i%len(report.Files)]
		file.Path = fmt.Sprintf("archive/registry/2024/box-%04d/scan-%06d.png", i/100, i)
		many.Files = append(many.Files, file)
		many.Summary.Add(file.Verdict)
	}
	return many
}

var oneOfEach = []string{
	"longterm/vintage-renewed.png", "timestamp/signed-after-revocation.png", "timestamp/stamp-untrusted-revoked.png", "container/unsigned.png", "form/not-an-image.png",
}

const largestPage = 20_000_000

func TestPageOfTenThousandFiles(t *testing.T) {
	testenv.Slow(t, "renders 10,000 results")
	asked := 0
	picture := append([]byte("\xff\xd8"), strings.Repeat("\x01\x02\x03\xfb", 10_000)...)
	page := rendered(t, HTML, manyFiles(reportOn(t, oneOfEach...), 10_000), Options{Preview: func(*verify.File) []byte { asked++; return picture }})
	full, listed := strings.Count(page, `<details class="file`), strings.Count(page, `<p class="file`)
	t.Logf("%d bytes; %d files in full, %d listed", len(page), full, listed)
	if len(page) > largestPage || full+listed != 10_000 || asked > full {
		t.Errorf("too large, or files are missing; %d previews were asked for", asked)
	}
	wantAll(t, page, "8,000 of 10,000 files did not pass", "Only listed: ", "no room for more", "What needs renewal soonest")
	if strings.Index(page, `"group failed"`) > strings.Index(page, `"group passed"`) {
		t.Error("problem files do not come first")
	}
}

func TestProblemsTakeThePlaceOfPasses(t *testing.T) {
	testenv.Slow(t, "fills a page to its limit")
	report := reportOn(t, "container/good.png", "container/pixel-changed.png")
	failed := report.Files[1]
	report.Files = report.Files[:1]
	report = manyFiles(report, 3_000)
	for i := range report.Files {
		report.Files[i].Path += strings.Repeat("x", 2*limits.ReportText.Max)
	}
	report.Files = append(report.Files, slices.Repeat([]verify.File{failed}, 500)...)
	page := rendered(t, HTML, report, Options{})
	if shown := strings.Count(page, "<b>"+failed.Path); len(page) > largestPage || shown != 500 {
		t.Errorf("%d bytes, with %d of 500 failed files", len(page), shown)
	}
	wantAll(t, page, "Only counted, for lack of room", "more characters in the JSON report")
}

func TestOverview(t *testing.T) {
	o := overview{voice: english}
	now := testpki.Date(2026, 6, 1)
	for i := range 120 {
		file := verify.File{}
		file.RenewBefore = now.AddDate(0, 1+i*7%120, 0)
		file.Signatures = []policy.Signature{{Signer: &policy.Identity{SHA256: fmt.Sprint(i)}}}
		o.add(&file, 0, now)
	}
	for i, r := range o.Renewals {
		if !r.Before.Equal(now.AddDate(0, 1+i, 0)) {
			t.Errorf("renewal %d is %s", i, r.Before)
		}
	}
	if len(o.Renewals) != soonest || o.DueInAYear != 11 || o.OtherSigners != 120-limits.PageSigners.Max || o.Signers[0].Claimed != 1 {
		t.Errorf("%+v", o)
	}
}

func BenchmarkWrite(b *testing.B) {
	report := manyFiles(reportOn(b, oneOfEach...), 10_000)
	for _, format := range []Format{Text, JSON, JSONL, HTML, CSV} {
		b.Run(string(format), func(b *testing.B) {
			for b.Loop() {
				if err := Write(io.Discard, format, report, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
