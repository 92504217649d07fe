package submission

import (
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/virtualfs"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/verify"
)

func section(text string) *io.SectionReader {
	return io.NewSectionReader(strings.NewReader(text), 0, int64(len(text)))
}

func sample(t *testing.T, name string) string {
	data, err := os.ReadFile(testenv.Root("testdata", "sample", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestANameIsOnlyALabel(t *testing.T) {
	var files virtualfs.Files
	var paths []string
	for _, pair := range [][2]string{
		{"../../x/y.png", "x/y.png"}, {`C:\x\y.png`, "C:/x/y.png"}, {"/x/y.png", "x/y (2).png"}, {"x", "x (2)"}, {"x/y.png/z", "x/y (3).png/z"},
		{"", "unnamed"}, {"-", "unnamed (2)"}, {"..", "unnamed (3)"}, {"\xff.png", "\uFFFD.png"},
	} {
		path := files.Add(pair[0], section(pair[0]))
		data, err := fs.ReadFile(&files, path)
		if path != pair[1] || err != nil || string(data) != pair[0] {
			t.Errorf("%q became %q, which holds %q (%v)", pair[0], path, data, err)
		}
		paths = append(paths, path)
	}
	if err := fstest.TestFS(&files, paths...); err != nil {
		t.Error(err)
	}
}

func TestTheSampleIsTheManuals(t *testing.T) {
	root, _ := sampleRoot.ReadFile("sample/root.pem")
	if sampleScan != sample(t, "scan.png") || string(root) != sample(t, "root.pem") {
		t.Error("copy testdata/sample into this package")
	}
}

func TestWhenARootIsTrusted(t *testing.T) {
	nobody, err := verify.New(t.Context(), verify.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		submission Page
		root       Item
		want       string
	}{
		"added by itself":      {root: Item{Name: "root.pem", Drop: 2}, want: "passed"},
		"with the scan":        {root: Item{Name: "root.pem"}, want: "indeterminate"},
		"in a folder":          {root: Item{Name: "box/root.pem", Drop: 2}, want: "indeterminate"},
		"left of a drop":       {root: Item{Name: "root.pem", Drop: 2, Parted: true}, want: "indeterminate"},
		"chosen":               {root: Item{Name: "root.pem", Role: Anchor}, want: "passed"},
		"sent to a service":    {submission: Page{Service: nobody}, root: Item{Name: "root.pem", Drop: 2}, want: "indeterminate"},
		"pressed on a service": {submission: Page{Service: nobody}, root: Item{Name: "root.pem", Role: Anchor}, want: "cannot be used as anchor"},
	} {
		request := Request{At: "2026-06-01", Items: []Item{{Name: "scan.png"}, c.root}}
		answer, err := c.submission.Answer(t.Context(), &Job{}, request, []*io.SectionReader{section(sample(t, "scan.png")), section(sample(t, "root.pem"))}, io.Discard)
		if err != nil && !strings.Contains(err.Error(), c.want) || err == nil && !strings.Contains(answer.HTML, `data-verdict="`+c.want) {
			t.Errorf("%s: want %s (%v)", name, c.want, err)
		}
	}
}

func TestADocumentThatHoldsACertificateIsNoEvidence(t *testing.T) {
	root := sample(t, "root.pem")
	for text, want := range map[string]kind{root: kindCertificates, "%PDF-1.7\n" + root: kindDocument, "Dear Sir,\n" + root: kindDocument} {
		var files virtualfs.Files
		if got, _ := sniff(t.Context(), &files, files.Add("file", section(text))); got != want {
			t.Errorf("%.20q is of kind %d", text, got)
		}
	}
}

func TestAPolicyIsNeverAPath(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("own.yaml", []byte("extends: legacy"), 0o600); err != nil {
		t.Fatal(err)
	}
	answer, err := Page{}.Answer(t.Context(), &Job{}, Request{Policy: "own.yaml"}, nil, io.Discard)
	if err != nil || !strings.Contains(answer.Problem, "cannot be chosen") {
		t.Errorf("%+v, %v", answer, err)
	}
}

func TestOnlyYAMLThatBeginsAsAPolicyIsOne(t *testing.T) {
	for text, want := range map[string]kind{
		"extends: strict": kindPolicy, "\ufeff# ours\r\n---\r\nRevocation:\r\n  mistyped: 1": kindPolicy, `{"extends": "legacy"}`: kindPolicy,
		"": kindDocument, "{}": kindDocument, "services:\n  extends: base": kindDocument, "openapi: 3.0.3\npaths: {}": kindDocument, "- a list": kindDocument,
	} {
		var files virtualfs.Files
		if got, _ := sniff(t.Context(), &files, files.Add("a.yaml", section(text))); got != want {
			t.Errorf("%q is of kind %d", text, got)
		}
	}
}

func TestFilesOfOneNameKeepTheirOwnSidecars(t *testing.T) {
	var items []Item
	for drop, names := range [][]string{{"a.png", "box/x", "a (2).txt"}, {"A.png.p7s"}, {"a.png", "a.p7s", "box/x", "box/y", "b"}, {"a.png"}, {"b.p7s"}} {
		for _, name := range names {
			items = append(items, Item{Name: name, Drop: drop})
		}
	}
	want := []string{"a.png", "box/x", "a (2).txt", "A.png.p7s", "a (3).png", "a (3).p7s", "box (2)/x", "box (2)/y", "b", "a (4).png", "b.p7s"}
	if got := distinctNames(items); !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
}
