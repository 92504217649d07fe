package submission

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"testing"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
)

// ask drops the files on a page that trusts the PKI, and returns the answer and its attachment.
func ask(t *testing.T, pki *tp.PKI, files map[string][]byte, save *Save) (*Answer, []byte) {
	t.Helper()
	request := Request{At: "2026-06-01", Save: save, Items: []Item{{Name: "root.pem", Role: Anchor}, {Name: "root.crl"}, {Name: "ca.crl"}}}
	data := []*io.SectionReader{section(string(pki.Root.PEM())), section(string(pki.Root.CRL(tp.CRL{}))), section(string(pki.CA.CRL(tp.CRL{})))}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		request.Items = append(request.Items, Item{Name: name})
		data = append(data, section(string(files[name])))
	}
	var attachment bytes.Buffer
	answer, err := Page{}.Answer(t.Context(), &Job{}, request, data, &attachment)
	if err != nil {
		t.Fatal(err)
	}
	return answer, attachment.Bytes()
}

// resultsOn gives each result as its path, its contents and its verdict.
func resultsOn(t *testing.T, pki *tp.PKI, files map[string][]byte) string {
	t.Helper()
	answer, encoded := ask(t, pki, files, nil)
	var report verify.Report
	if err := json.Unmarshal(encoded, &report); err != nil || report.Summary.Total() != len(report.Files) {
		t.Fatalf("%s: %+v (%v)", answer.Problem, report.Summary, err)
	}
	var results []string
	for _, file := range report.Files {
		paths := []string{file.Path}
		if file.Content != nil {
			paths = append(paths, file.Content.Path)
		}
		for _, member := range file.Group {
			paths = append(paths, member.Path)
		}
		results = append(results, fmt.Sprint(strings.Join(paths, "+"), " ", file.Verdict))
	}
	slices.Sort(results)
	return strings.Join(results, "; ")
}

func TestWhatNamesLeaveOverPairsByDigest(t *testing.T) {
	pki := tp.New()
	a, b, c := []byte("deed a"), []byte("deed b"), []byte("deed c")
	sign := func(data []byte) []byte { return tp.Sign(data, pki.Signer, tp.Signer{}).Encode() }
	record := tp.NewRecord(pki.TSA.At(tp.Date(2026, 5, 1)), a, b).Encode()
	lone := sign(a)
	padded := append(tp.SignImage(tp.PNG(), pki.Signer, tp.Signer{}), 0)
	bag := tp.ZIP("", tp.Member{Name: "p.png", Data: padded})
	for want, files := range map[string]map[string][]byte{
		"bag.zip!/p.png failed; x.p7s+bag.zip passed": {"bag.zip": bag, "x.p7s": sign(bag)},
		"x.p7s+b.txt passed; y.bin+a.txt passed":      {"a.txt": a, "b.txt": b, "x.p7s": sign(b), "y.bin": tp.PEM("PKCS7", sign(a))},
		"x.p7s+a.txt passed; y.p7s+a.txt passed":      {"a.txt": a, "x.p7s": sign(a), "y.p7s": sign(a)},
		"sigs/x.p7s+docs/a.txt passed":                {"docs/a.txt": a, "docs/c.txt": c, "sigs/x.p7s": sign(a)},
		"c.txt error; x.p7s indeterminate":            {"c.txt": c, "x.p7s": sign(a)},
		"c.txt error; x.ers+a.txt+b.txt passed":       {"a.txt": a, "b.txt": b, "c.txt": c, "x.ers": record},
		"a.txt passed; a.txt.ers+b.txt passed":        {"a.txt": a, "b.txt": b, "a.txt.ers": record},
		"a.txt.p7s+a.txt failed; copy.txt error":      {"a.txt": c, "a.txt.p7s": sign(a), "copy.txt": a},
		"a.txt.p7s+a.txt failed; x.p7s+a.txt passed":  {"a.txt": c, "a.txt.p7s": sign(a), "x.p7s": sign(c)},
		"padded.png failed; x.p7s+padded.png passed":  {"padded.png": padded, "x.p7s": sign(padded)},
		"x.p7s+plain.png passed":                      {"plain.png": tp.PNG(), "x.p7s": sign(tp.PNG())},
		"x.p7s indeterminate; y.p7s+x.p7s passed":     {"x.p7s": lone, "y.p7s": sign(lone)},
	} {
		if got := resultsOn(t, pki, files); got != want {
			t.Errorf("want %s\n got %s", want, got)
		}
	}
}
