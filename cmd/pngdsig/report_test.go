package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/verify"
)

// strictSchema is a part of the published schema, made to refuse any field that it does not name.
func strictSchema(t *testing.T, part string) *jsonschema.Schema {
	document, err := jsonschema.UnmarshalJSON(strings.NewReader(textOfFile(t, testenv.Root("docs", "report.schema.json"))))
	if err != nil {
		t.Fatal(err)
	}
	var tighten func(any)
	tighten = func(node any) {
		object, _ := node.(map[string]any)
		if object["type"] == "object" {
			object["additionalProperties"] = false
		}
		for _, inner := range object {
			tighten(inner)
		}
	}
	tighten(document)
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	if err := compiler.AddResource("report.json", document); err != nil {
		t.Fatal(err)
	}
	return compiler.MustCompile("report.json" + part)
}

func against(schema *jsonschema.Schema, text string) error {
	value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	if err != nil {
		return err
	}
	return schema.Validate(value)
}

func textOfFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func runWithInput(t *testing.T, stdin string, args ...string) (status int, stdout, stderr string) {
	var out, errs bytes.Buffer
	return run(t.Context(), args, strings.NewReader(stdin), &out, &errs), out.String(), errs.String()
}

func TestReportOfEveryCase(t *testing.T) {
	testenv.Slow(t, "writes five reports on each case")
	t.Run("dsig", func(t *testing.T) { reportCaseSet(t, testenv.Root("testdata", "dsig"), 1) })
	for set, step := range map[string]int{"cades": 1, "trusted-lists": 1, "pkits": 8} {
		t.Run(set, func(t *testing.T) { reportCaseSet(t, testenv.Shared(t, "corpus", set), step) })
	}
}

func reportCaseSet(t *testing.T, folder string, step int) {
	var cases []corpusCase
	if err := json.Unmarshal([]byte(textOfFile(t, filepath.Join(folder, "cases.json"))), &cases); err != nil || len(cases) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	whole := strictSchema(t, "")
	byLine := []*jsonschema.Schema{strictSchema(t, "#/$defs/head"), strictSchema(t, "#/$defs/file"), strictSchema(t, "#/$defs/closing")}
	t.Chdir(folder)
	for i := 0; i < len(cases); i += step {
		t.Run(cases[i].Name, func(t *testing.T) {
			status, saved, _ := runWithInput(t, "", append(cases[i].Args, "--format", "json")...)
			if err := against(whole, saved); err != nil {
				t.Fatal(err)
			}
			again := func(format, from string) string {
				got, out, stderr := runWithInput(t, from, "report", "-", "-v", "--format", format)
				if got != status || stderr != "" {
					t.Fatalf("%s: exit status %d, want %d: %s", format, got, status, stderr)
				}
				return out
			}
			lines := again("jsonl", saved)
			for n, line := range strings.Split(strings.TrimSuffix(lines, "\n"), "\n") {
				if err := against(byLine[n], line); err != nil {
					t.Error(err)
				}
			}
			if again("json", lines) != saved {
				t.Error("the JSON differs after a trip through JSON Lines")
			}
			var report verify.Report
			if err := json.Unmarshal([]byte(saved), &report); err != nil {
				t.Fatal(err)
			}
			checkForPeople(t, report.Files[0], again("text", saved), again("html", saved), again("csv", saved))
		})
	}
}

func checkForPeople(t *testing.T, file verify.File, text, page, table string) {
	shown := string(file.Verdict)
	if file.Assurance == "dated" {
		shown = "dated" // A pass on timestamps alone must not look like a signed one.
	}
	if !strings.HasPrefix(text, file.Path+": "+shown) {
		t.Errorf("the text begins %.80q", text)
	}
	rows, err := csv.NewReader(strings.NewReader(table)).ReadAll()
	if err != nil || len(rows) != 1+max(1, len(file.Signatures)) || rows[1][1] != string(file.Verdict) {
		t.Errorf("CSV (%v): %q", err, rows)
	}
	for _, want := range []string{`<article id="file-1" class="` + shown + `"`, file.SHA256, string(file.Reason), "</html>"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	for claim, want := range map[string]bool{"<b>Yes": file.Verdict == "passed", `<h3><span class="tag passed">`: shown == "passed"} {
		if strings.Contains(page, claim) != want {
			t.Errorf("the verdict is %s, which does not fit whether the page has %q", file.Verdict, claim)
		}
	}
	for _, fault := range []string{"ZgotmplZ", "0001-01-01", "%!", "NaN%"} {
		if strings.Contains(page+text+table, fault) {
			t.Errorf("a report holds %q", fault)
		}
	}
}

func verifyForReport(t *testing.T, args ...string) string {
	_, out, _ := runWithInput(t, "", append([]string{"verify", "--at", "2026-06-01", "--trust", "trust/root.pem", "--evidence", "evidence/current"}, args...)...)
	return out
}

func TestReportSchemaRefuses(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "dsig"))
	saved, schema := verifyForReport(t, "container/good.png", "--format", "json"), strictSchema(t, "")
	for old, wrong := range map[string]string{
		`"intact"`: `"extra": 1, "intact"`, `"notes": []`: `"notes": null`, `"verdict": "passed"`: `"verdict": "failed"`, `00:00Z"`: `00:00+01:00"`,
	} {
		if against(schema, strings.Replace(saved, old, wrong, 1)) == nil {
			t.Errorf("the schema accepts %s", wrong)
		}
	}
}

func TestReportIsTheSameTwice(t *testing.T) {
	testenv.Slow(t, "validates two folders three times for each format")
	t.Chdir(testenv.Root("testdata", "dsig"))
	for _, format := range formatNames {
		args := []string{"timestamp", "form", "--format", format, "--no-preview"}
		first := verifyForReport(t, args...)
		if len(first) < 1000 || first != verifyForReport(t, args...) {
			t.Errorf("two %s reports differ, or are empty", format)
		}
		if _, again, _ := runWithInput(t, verifyForReport(t, "timestamp", "form", "--format", "json"), "report", "-", "--format", format); again != first {
			t.Errorf("the %s from a saved report differs from the direct one", format)
		}
	}
}

func TestReportPreview(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "dsig"))
	for _, path := range []string{"container/good.png", "family/jng.jng", "form/scan.png.p7s", "form/enveloping-pem.p7m"} {
		if !strings.Contains(verifyForReport(t, path, "--format", "html"), `<img src="data:image/`) {
			t.Errorf("%s has no preview", path)
		}
	}
	if page := verifyForReport(t, "container/good.png", "--format", "html", "--no-preview"); strings.Contains(page, "<img") || !strings.Contains(page, "without previews") {
		t.Error("--no-preview leaves a picture, or does not say so")
	}
}

func TestReportMergesShards(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "dsig"))
	folder := t.TempDir()
	parts := make([]string, 3)
	for i := range parts {
		parts[i] = filepath.Join(folder, fmt.Sprintf("part-%d.jsonl", i+1))
		verifyForReport(t, "comment", "--shard", fmt.Sprintf("%d/3", i+1), "-o", parts[i])
	}
	lacking := filepath.Join(folder, "lacking.json")
	for _, c := range []struct {
		args   []string
		status int
		stderr string
	}{
		{parts, 0, ""},
		{[]string{parts[0], parts[2], "-o", lacking}, 2, "pngdsig: This report is incomplete: it lacks shard 2/3.\n"},
		{[]string{lacking}, 2, "pngdsig: This report is incomplete: it lacks shard 2/3.\n"},
		{parts[:1], 2, "pngdsig: This report is incomplete: it lacks shard 2/3, 3/3.\n"},
		{[]string{parts[0], "-o", parts[0]}, 2, "pngdsig: -o " + parts[0] + ": that is the same file as " + parts[0] + "\n"},
	} {
		if status, _, stderr := runWithInput(t, "", append([]string{"report"}, c.args...)...); status != c.status || stderr != c.stderr {
			t.Errorf("%q: exit status %d, %q", c.args, status, stderr)
		}
	}
	var merged, whole verify.Report
	_, out, _ := runWithInput(t, "", append([]string{"report", "--format", "json"}, parts...)...)
	if json.Unmarshal([]byte(out), &merged) != nil || json.Unmarshal([]byte(verifyForReport(t, "comment", "--format", "json")), &whole) != nil {
		t.Fatal("no report")
	}
	if fmt.Sprint(merged.Head, merged.Summary) != fmt.Sprint(whole.Head, whole.Summary) {
		t.Errorf("the merged shards give %v %v, and one run %v %v", merged.Head, merged.Summary, whole.Head, whole.Summary)
	}
}

func TestReportOfUnlikeRuns(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "dsig"))
	both := verifyForReport(t, "container/good.png", "--format", "json") + verifyForReport(t, "container/pixel-changed.png", "--format", "jsonl", "--policy", "legacy")
	for _, format := range formatNames {
		status, out, stderr := runWithInput(t, both, "report", "-", "--format", format)
		if status != 1 || !strings.Contains(out, "under different policies") || !strings.Contains(stderr, "under different policies") {
			t.Errorf("%s: exit status %d, %q", format, status, stderr)
		}
		if format == "json" {
			if err := against(strictSchema(t, ""), out); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestReportOfDamagedInputWritesNothing(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "dsig"))
	page := filepath.Join(t.TempDir(), "report.html")
	damaged := strings.Replace(verifyForReport(t, "comment", "--format", "jsonl"), `{"summary"`, "oops\n"+`{"summary"`, 1)
	status, stdout, stderr := runWithInput(t, damaged, "report", "-", "-o", page)
	if _, err := os.Stat(page); err == nil || status != 2 || stdout != "" || !strings.Contains(stderr, "standard input: it is damaged after result 4") {
		t.Errorf("exit status %d, %q, %q, %v", status, stdout, stderr, err)
	}
}
