package render

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
)

func TestAGroupNamesEachFileAndBlamesOnlyTheAlteredOne(t *testing.T) {
	pki := tp.New()
	names := []string{"a.txt", "b.txt", "c.txt"}
	for _, altered := range append([]string{""}, names...) {
		files := fstest.MapFS{
			"root.pem": {Data: pki.Root.PEM()}, "crl/root.crl": {Data: pki.Root.CRL(tp.CRL{})}, "crl/ca.crl": {Data: pki.CA.CRL(tp.CRL{})},
			"group.ers": {Data: tp.NewRecord(pki.TSA.At(tp.Date(2026, 5, 1)), []byte("a.txt"), []byte("b.txt"), []byte("c.txt")).Encode()},
		}
		for _, name := range names {
			files[name] = &fstest.MapFile{Data: []byte(name)}
		}
		want := "Each of the files a.txt, b.txt, c.txt is what was timestamped"
		if altered != "" {
			files[altered].Data = []byte("altered")
			want = fmt.Sprintf("The file %s differs", altered)
		}
		v, err := verify.New(t.Context(), verify.Options{FS: files, Trust: []string{"root.pem"}, Evidence: []string{"crl"}, Time: tp.Date(2026, 6, 1)})
		if err != nil {
			t.Fatal(err)
		}
		report := v.Report(v.Verify(t.Context(), verify.Input{FS: files, Path: "group.ers", Content: names[0], Beside: &verify.Beside{Group: names[1:]}}))
		wantAll(t, rendered(t, HTML, report, Options{}), want, "<bdi>a.txt</bdi>", "<bdi>b.txt</bdi>", "<bdi>c.txt</bdi>")
		wantAll(t, rendered(t, Text, report, Options{}), "content: a.txt", "content: b.txt", "content: c.txt")
	}
}

func TestAMissingRootIsSaidOnceAndWithNoFlagWhereThereIsNoTerminal(t *testing.T) {
	v, err := verify.New(t.Context(), verify.Options{})
	if err != nil {
		t.Fatal(err)
	}
	report := v.Report(v.Verify(t.Context(), verify.Input{Path: testenv.Root("testdata", "sample", "scan.png")}))
	if text := rendered(t, Text, report, Options{}); strings.Count(text, "neither at hand") != 1 {
		t.Error(text)
	}
	report = v.Report(report.Files[0], v.Verify(t.Context(), verify.Input{Path: testenv.Root("testdata", "mishaps", "padded.png")}))
	for _, format := range []Format{Text, HTML} {
		wantAll(t, rendered(t, format, report, Options{}), "--trust", "pngdsig recover")
		if text := rendered(t, format, report, Options{OmitHints: true}); strings.Contains(text, "--trust") || strings.Contains(text, "pngdsig recover") {
			t.Errorf("%s advises on a command", format)
		}
	}
}
