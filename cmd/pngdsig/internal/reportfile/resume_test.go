package reportfile

import (
	"bytes"
	"os"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func put(t *testing.T, path string, data []byte) {
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
}

// readBack returns the number of whole results in a report, and whether it is finished.
func readBack(t *testing.T, report []byte) (results int, finished bool, err error) {
	put(t, "saved.jsonl", report)
	earlier, err := OpenEarlier("saved.jsonl")
	if earlier == nil {
		return 0, false, err
	}
	defer earlier.Close()
	err = earlier.Results(func(*verify.File) error { results++; return nil })
	return results, earlier.reader.open == nil, err
}

func TestJournal(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "report.jsonl", []byte("old\n"))
	head := must(verify.New(t.Context(), verify.Options{})).Head()
	var journal Outputs
	defer journal.Discard()
	if err := journal.AddJournal("report.jsonl", head); err != nil {
		t.Fatal(err)
	}
	lines := func() int { return bytes.Count(must(os.ReadFile("report.jsonl")), []byte("\n")) }
	files := []verify.File{verify.Unreadable("a.png", os.ErrNotExist), verify.Unreadable("é.png", os.ErrNotExist)}
	for i, step := range []func() error{
		func() error { return journal.Write(&files[0]) }, journal.Publish,
		func() error { return journal.Write(&files[1]) }, func() error { return journal.Close(verify.Summary{Error: 2}, verify.Skips{}) },
	} {
		if err := step(); err != nil || lines() != i+1 {
			t.Fatalf("step %d: %v, %d lines", i, err, lines())
		}
	}

	report := must(os.ReadFile("report.jsonl"))
	for cut := range len(report) {
		whole := bytes.Count(report[:cut+1], []byte("\n")) // A line that lacks only its end is whole.
		results, finished, err := readBack(t, report[:cut])
		if err != nil || results != min(max(whole-1, 0), 2) || finished != (whole == 4) {
			t.Fatalf("cut at %d: %d results, finished %t, %v", cut, results, finished, err)
		}
	}

	crlf := bytes.ReplaceAll(report, []byte("\n"), []byte("\r\n"))
	for _, saved := range [][]byte{append([]byte("\ufeff"), crlf...), must(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(crlf))} {
		if results, finished, err := readBack(t, saved); err != nil || results != 2 || !finished {
			t.Errorf("%q: %d results, finished %t, %v", saved[:8], results, finished, err)
		}
	}

	line := strings.SplitAfter(string(report), "\n")
	if results, _, err := readBack(t, []byte(line[0]+line[1]+line[2][:20]+"\x00\x00")); err != nil || results != 1 {
		t.Errorf("with the zeros that a power cut leaves: %d results, %v", results, err)
	}
	whole := rendered(t, render.JSON, head, files...)
	for damaged, want := range map[string]string{
		"a list":                              "not a JSON Lines report",
		line[1] + line[2]:                     "not a JSON Lines report",
		whole:                                 "not a JSON Lines report",
		whole[:40]:                            "not a JSON Lines report",
		line[0] + line[1][:20] + line[2]:      "damaged after result 0",
		line[0] + line[1] + `{"path":` + "\n": "damaged after result 1",
		line[0] + line[1] + line[0]:           "more than one run",
		line[0] + line[1] + line[3]:           "summary does not fit",
		string(report) + line[1]:              "more than one run",

		line[0] + `{"verdict":"fine"}` + "\n":                                                   `result 1: "fine" is no verdict`,
		line[0] + `{"checks":[` + strings.Repeat("{},", limits.ReportEntryItems.Max) + "{}]}\n": "JSON values",
		`{"x":` + strings.Repeat("[", 500) + strings.Repeat("]", 500) + "}\n":                   "levels of JSON nesting",
	} {
		if _, _, err := readBack(t, []byte(damaged)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestOtherTrustedListsAreRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	put(t, "saved.jsonl", nil)
	withLists := func(hashes ...string) (head verify.Head) {
		for _, hash := range hashes {
			head.TrustedLists = append(head.TrustedLists, verify.TrustedList{SHA256: hash, Used: true})
		}
		return head
	}
	earlier := Earlier{Head: withLists("aa", "bb"), file: must(os.Open("saved.jsonl"))}
	defer earlier.Close()
	if err := earlier.Admit(withLists("bb", "aa")); err != nil {
		t.Error(err)
	}
	if err := earlier.Admit(withLists("aa", "cc")); err == nil || !strings.Contains(err.Error(), "other trusted lists") {
		t.Errorf("got %v", err)
	}
}
