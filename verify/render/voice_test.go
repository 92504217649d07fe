package render

import (
	"encoding/json"
	"html"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testreport"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// mute is a language that says each entry's arguments and nothing else. It notes the entries that it is asked for.
func mute(asked map[msg.Code]bool) voice {
	argument := regexp.MustCompile(`\{(\w+)`)
	return voice{Language: msg.English.Translated("zxx", func(code msg.Code, english string) string {
		asked[code] = true
		var words string
		for _, match := range argument.FindAllStringSubmatch(english, -1) {
			words += "·{" + match[1] + "|·}"
		}
		return words + "·"
	})}
}

func spoken(t *testing.T, v voice, format Format, report *verify.Report, options Options) string {
	var out strings.Builder
	w, err := newWriter(&out, format, report.Head, options, v)
	for i := 0; err == nil && i < len(report.Files); i++ {
		err = w.Write(&report.Files[i])
	}
	if err == nil {
		err = w.Close(report.Summary)
	}
	if err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func variedReport(t *testing.T) *verify.Report {
	return reportOn(t, append(oneOfEach, "comment/comments.png", "cms/countersigned.png", "container/changed-then-resigned.png", "form/token.tst", "trust/root.pem")...)
}

func TestEveryWordComesFromTheCatalogue(t *testing.T) {
	// Sentences and names are taken out of the report, so that they cannot excuse a word.
	report := withTexts(variedReport(t), func(text string) string {
		if strings.Contains(text, " ") {
			return "0"
		}
		return text
	})
	var data []string
	copyAndVisit(reflect.ValueOf(&report).Elem(), func(part reflect.Value) {
		switch part := part.Interface().(type) {
		case string:
			data = append(data, part)
		case policy.CheckID:
			data = append(data, string(part), part.Clause())
		case msg.Text:
			data = append(data, mute(map[msg.Code]bool{}).Clause(part))
		case verify.Format:
			data = append(data, string(part))
		}
	})
	word := regexp.MustCompile(`\b[A-Za-z][a-z]+\b`)
	given := word.FindAllString(strings.Join(data, " "), -1)
	markup := regexp.MustCompile(`(?s)<style>.*</style>|<[^>]*>`)
	for _, format := range []Format{Text, HTML} {
		for _, verbose := range []bool{false, true} {
			out := markup.ReplaceAllString(spoken(t, mute(map[msg.Code]bool{}), format, report, Options{Verbose: verbose}), " ")
			for _, found := range word.FindAllString(html.UnescapeString(out), -1) {
				if !slices.Contains(given, found) {
					t.Fatalf("%s says %q in any language", format, found)
				}
			}
		}
	}
}

// An entry that is missing, or gets other arguments than it takes, fails the page that says it.
func TestTemplatesSayEveryEntryAndHoldNoWords(t *testing.T) {
	asked := map[msg.Code]bool{}
	v := mute(asked)
	picture := Options{Picture: func(*verify.File) ([]byte, bool) { return []byte("\x89PNG"), true }}
	spoken(t, v, HTML, variedReport(t), picture)
	spoken(t, v, HTML, reportOn(t, "container/good.png"), picture)

	picture.OriginalPicture = picture.Picture
	changed := reportOn(t, "container/bytes-after-trailer.png")
	changed.Files[0].Original.AffectsPicture = true
	spoken(t, v, HTML, changed, picture)
	changed.Files[0].Original.Verdict = policy.Indeterminate
	spoken(t, v, HTML, changed, picture)

	supplied := reportOn(t, "container/good.png", "container/bytes-after-trailer.png")
	supplied.Files[0].Checks = append(supplied.Files[0].Checks, policy.Check{Status: policy.CheckWarning})
	supplied.OtherFiles = []verify.OtherFile{{Document: verify.Document{Path: "1"}, Holds: []string{supplied.Files[0].Evidence[0].SHA256}}}
	spoken(t, v, HTML, supplied, Options{OmitHints: true})

	container := reportOn(t, "container/good.png")
	container.Files[0].Format = verify.ASiC
	container.Files[0].Entries = slices.Repeat([]policy.Entry{{Name: "1.png", Covered: true}}, 2000)
	spoken(t, v, HTML, container, picture)
	container.Files[0].Verdict = policy.Indeterminate
	spoken(t, v, HTML, container, picture)

	crowded := testreport.Hostile()
	spoken(t, v, HTML, crowded, picture)
	crowded.Online = true
	crowded.Summary.Skipped = 1
	crowded.TrustAnchors[0].TimestampsOnly = true
	crowded.Files[0].Signatures[0].Signer.Pseudonym = true
	crowded.TrustedLists[0].Used = true
	crowded.TrustedLists[0].Sequence = 1
	crowded.Notes = slices.Repeat(crowded.Notes, 5)
	for i := range 700 {
		file := verify.File{Document: verify.Document{Path: strings.Repeat("&", 4000)}}
		file.Checks = []policy.Check{{Status: policy.CheckWarning}}
		file.Signatures = []policy.Signature{{}, {Signer: &policy.Identity{SHA256: v.figure(i)}}}
		crowded.Files = append(crowded.Files, file)
	}
	spoken(t, v, HTML, crowded, Options{})
	spoken(t, v, HTML, &verify.Report{}, Options{})

	paths, _ := filepath.Glob(testenv.Root("verify", "render", "page", "*.html"))
	for _, path := range paths {
		source, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, match := range regexp.MustCompile(`say "(.*?)"`).FindAllSubmatch(source, -1) {
			if !asked["page."+msg.Code(match[1])] {
				t.Errorf("no page of this test says %s", match[1])
			}
		}
		bare := regexp.MustCompile(`\{\{.*?\}\}`).ReplaceAll(source, nil)
		bare = regexp.MustCompile(`<[^>]*>|SHA-256`).ReplaceAll(bare, nil)
		if words := regexp.MustCompile(`\pL+`).FindAll(bare, -1); words != nil {
			t.Errorf("%s holds the words %q", path, words)
		}
	}
	if len(paths) == 0 {
		t.Error("no template was found")
	}
}

func TestRewordingInEnglishGivesTheStoredMessages(t *testing.T) {
	again := voice{Language: msg.English.Translated("en", func(_ msg.Code, english string) string { return english })}
	report := variedReport(t)
	for _, format := range []Format{Text, HTML} {
		if spoken(t, again, format, report, Options{Verbose: true}) != rendered(t, format, report, Options{Verbose: true}) {
			t.Errorf("%s: a wording differs from its stored message", format)
		}
	}
}

func TestOnlyKnownWordingsReplaceTheStoredMessages(t *testing.T) {
	var later msg.Text
	if err := json.Unmarshal([]byte(`{"code":"later.code"}`), &later); err != nil {
		t.Fatal(err)
	}
	for wording, times := range map[msg.Text]int{msg.Verbatim("new"): 0, later: 8, {}: 8} {
		var file verify.File
		file.Outcome = policy.Outcome{Message: "Stored", Remedy: "Stored", Wording: wording, RemedyWording: wording}
		file.Renewal = policy.Renewal{RenewCause: "Stored", RenewWording: wording}
		file.Checks = []policy.Check{{Message: "Stored", Remedy: "Stored", Wording: wording, RemedyWording: wording}}
		file.Signatures = []policy.Signature{{Qualification: policy.Qualification{Message: "Stored", Wording: wording}}}
		head := verify.Head{Notes: []string{"Stored"}, NoteWordings: []msg.Text{wording}, TrustedLists: []verify.TrustedList{{Message: "Stored", Wording: wording}}}
		encoded, _ := json.Marshal(reworded(mute(map[msg.Code]bool{}), verify.Report{Head: head, Files: []verify.File{file}}))
		if strings.Count(string(encoded), "Stored") != times || file.Checks[0].Message != "Stored" {
			t.Errorf("want %d stored messages, and the source unchanged: %s", times, encoded)
		}
	}
}

func TestRemedyComesFromItsField(t *testing.T) {
	report := reportOn(t, "container/pixel-changed.png")
	file := &report.Files[0]
	wantAll(t, rendered(t, CSV, report, Options{}), ",code,remedy,", ","+string(file.Signatures[0].Code)+",", file.Signatures[0].Remedy)
	wantAll(t, rendered(t, HTML, report, Options{}), "What would settle it?</dt><dd>"+html.EscapeString(file.Remedy))

	file.Wording = msg.Verbatim(strings.Repeat("x", 10_000))
	wantAll(t, rendered(t, HTML, report, Options{}), "more characters in the JSON report")

	file.Outcome = policy.Outcome{Verdict: policy.Failed, Message: "As the first release; had it."}
	wantAll(t, rendered(t, HTML, report, Options{}), "<b>No.</b> As the first release; had it.")
}
