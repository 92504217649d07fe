package render

import (
	"html"
	"io"
	"io/fs"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// everyCase is a report on each signed file, signature and token of the test sets.
func everyCase(t *testing.T) *verify.Report {
	var names []string
	for _, set := range []string{"dsig", "mishaps", "pitfalls"} {
		err := filepath.WalkDir(testenv.Root("testdata", set), func(path string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || strings.Contains(".md .json .yaml .crl .ocsp .pem", filepath.Ext(path)) {
				return err
			}
			name, err := filepath.Rel(testenv.Root("testdata", "dsig"), path)
			names = append(names, filepath.ToSlash(name))
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
	return reportOn(t, names...)
}

func TestNoEnglishIsLeftOver(t *testing.T) {
	report := everyCase(t)
	if len(report.Files) < 200 {
		t.Fatalf("only %d cases were found", len(report.Files))
	}
	markup := regexp.MustCompile(`(?s)<style>.*</style>|<(code|q)\b.*?</(code|q)>|<[^>]*>`)
	// No word of these is German or French, and a name, a path or a code does not hold one between spaces.
	english := regexp.MustCompile(`[ (](the|is|are|was|not|no|of|and|or|with|from|by|to|that|its|it|has|for|than|seconds?|hours?|days?|timestamp|signed|certificate|file|key|revoked|passed|failed)([ ,;:)]|\.\s)`)
	for _, language := range []string{"de", "fr"} {
		found := map[string]bool{}
		for _, file := range testenv.Sample(report.Files) {
			one := &verify.Report{Head: report.Head, Files: []verify.File{file}}
			options := Options{Language: language, Verbose: true}
			page := html.UnescapeString(markup.ReplaceAllString(rendered(t, HTML, one, options), "\n"))
			for line := range strings.Lines(page + rendered(t, Text, one, options)) {
				for _, word := range english.FindAllStringSubmatch(withoutQuotations(line, &file), -1) {
					if !found[word[1]] && (language != "de" || word[1] != "was") && (language != "fr" || word[1] != "or" && word[1] != "no") {
						found[word[1]] = true
						t.Errorf("%s, %s: %q in %s", language, file.Path, word[1], line)
					}
				}
			}
		}
	}
}

var markedDate = regexp.MustCompile(dateOpening + `(.*?)</span>`)

var quotation = regexp.MustCompile(`"(\\.|[^"\\])*"`)

// withoutQuotations takes out what the file itself says, and its format.
func withoutQuotations(line string, file *verify.File) string {
	line = strings.Replace(line, ": "+string(file.Format)+", ", "", 1) // The format's name is a code.
	for _, s := range file.Signatures {
		for _, stated := range [][]string{s.SignedComments, s.UnsignedComments, s.SignerRoles} {
			for _, words := range stated {
				if strings.Contains(words, " ") {
					line = strings.ReplaceAll(line, words, "")
				}
			}
		}
	}
	return quotation.ReplaceAllString(line, "")
}

func TestLanguageOption(t *testing.T) {
	report := reportOn(t, "container/pixel-changed.png")
	german := Options{Language: "DE"}
	wantAll(t, rendered(t, HTML, report, german), `<html lang="de">`, "Ungültig", "HASH_FAILURE", "Sprachmodell", "7.1.3 und 7.2.2")
	wantAll(t, rendered(t, Text, report, german), "ungültig (HASH_FAILURE)", "Der Inhalt ist nicht der signierte", "nicht juristisch geprüft")
	for _, format := range []Format{JSON, JSONL, CSV} {
		if rendered(t, format, report, german) != rendered(t, format, report, Options{}) {
			t.Errorf("%s does not keep English", format)
		}
	}
	if _, err := NewWriter(io.Discard, Text, report.Head, Options{Language: "xx"}); err == nil {
		t.Error("an unknown language was accepted")
	}
}

func TestAFindingWithNoWordingIsSaidToStayEnglish(t *testing.T) {
	report := reportOn(t, "container/pixel-changed.png")
	const note = "inige Feststellungen erscheinen auf Englisch"
	for _, stored := range []bool{false, true} {
		if stored {
			report.Files[0].Outcome = policy.Outcome{Verdict: policy.Failed, Message: "As stored."}
		}
		for _, format := range []Format{Text, HTML} {
			if strings.Contains(rendered(t, format, report, Options{Language: "de"}), note) != stored {
				t.Errorf("%s: want the note to be there: %v", format, stored)
			}
		}
	}
}

func TestDatesAreKeptWhole(t *testing.T) {
	for source, want := range map[string]string{
		`<p title="a 2024-05-02 b">on 2024-05-02, (02.05.2024) 02/05/2024.</p>`: `<p title="a 2024-05-02 b">on [2024-05-02], ([02.05.2024]) [02/05/2024].</p>`,
		`<title>on 2024-05-02</title><b>2024-05-02.png a/2024-05-02 2024-05-0`:  `<title>on 2024-05-02</title><b>2024-05-02.png a/2024-05-02 2024-05-0`,
		`<span class="date">2024-05-02</span> 2024-05-03 12:00`:                 `[2024-05-02] [2024-05-03] 12:00`,
	} {
		var out strings.Builder
		n, err := io.WriteString(&dateKeeper{out: &out}, source)
		if got := strings.NewReplacer(dateOpening, "[", "</span>", "]").Replace(out.String()); got != want || n != len(source) || err != nil {
			t.Errorf("got %s (%d, %v)", got, n, err)
		}
	}
}

func TestPathsAreRelativeToTheNamedFolder(t *testing.T) {
	for roots, want := range map[string]folder{"/a/b/": "/a/b", "a/b a/c/d": "a", "a/b a/bc": "a", "a b": "", ".": "", "/a /b": "", "/a a": "", "": ""} {
		var head verify.Head
		for root := range strings.FieldsSeq(roots) {
			head.Roots = append(head.Roots, verify.Root{Path: root})
		}
		if got := folderOf(&head); got != want {
			t.Errorf("%s: got %q", roots, got)
		}
	}
	report := reportOn(t, "container/good.png", "longterm/vintage-renewed.png")
	report.Roots = []verify.Root{{Path: "container"}}
	wantAll(t, rendered(t, HTML, report, Options{}), "folder <bdi>container</bdi>", "<b>good.png</b>", `">good.png</a></td>`, "<b>↗ longterm/vintage-renewed.png</b>")
}
