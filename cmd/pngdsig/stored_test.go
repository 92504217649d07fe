package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// These tests open what each release stored in testdata/compat.

func readStored(t *testing.T, name string) []byte {
	data, err := os.ReadFile(name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func outputOf(t *testing.T, args ...string) []byte {
	var stdout, stderr bytes.Buffer
	if status := run(t.Context(), args, nil, &stdout, &stderr); status != 0 {
		t.Fatalf("%v: exit status %d: %s", args, status, &stderr)
	}
	return stdout.Bytes()
}

// keeps reports whether every field of one JSON value is in the other, with each list in its order.
func keeps(stored, now any) bool {
	switch stored := stored.(type) {
	case map[string]any:
		fields, ok := now.(map[string]any)
		for name, value := range stored {
			ok = ok && keeps(value, fields[name])
		}
		return ok
	case []any:
		items, ok := now.([]any)
		return ok && slices.EqualFunc(stored, items, keeps)
	}
	return reflect.DeepEqual(stored, now)
}

// inEachRelease runs a test in the folder of each release's stored files.
func inEachRelease(t *testing.T, test func(*testing.T)) {
	for release, folder := range map[string]string{"first": ".", "second": "second", "third": "third"} {
		t.Run(release, func(t *testing.T) {
			t.Chdir(testenv.Root("testdata", "compat", folder))
			test(t)
		})
	}
}

func TestStoredReportsOpenWhole(t *testing.T) { inEachRelease(t, reportsOpenWhole) }

func reportsOpenWhole(t *testing.T) {
	var stored any
	if err := json.Unmarshal(readStored(t, "report.json"), &stored); err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{"report.json", "report.jsonl"} {
		var again any
		err := json.Unmarshal(outputOf(t, "report", name, "--format", "json"), &again)
		if err != nil || !keeps(stored, again) {
			t.Errorf("%s does not open whole and in order (%v)", name, err)
		}
	}
}

func TestCSVColumnsAreKept(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "compat"))
	rowsOf := func(data []byte) [][]string {
		rows, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		return rows
	}
	stored := rowsOf(readStored(t, "report.csv"))
	now := rowsOf(outputOf(t, "report", "report.json", "--format", "csv"))
	begins := func(was, is []string) bool { return len(is) >= len(was) && slices.Equal(was, is[:len(was)]) }
	if !slices.EqualFunc(stored, now, begins) {
		t.Errorf("columns may only be added at the end:\nwas %q\nis  %q", stored, now)
	}
}

func TestStoredExhibitReplays(t *testing.T) {
	for _, release := range []string{"second", "third"} {
		t.Chdir(testenv.Root("testdata", "compat", release))
		file, _ := runCase(t, "replay", "exhibit.zip")
		if file.Verdict != policy.Passed || len(file.EvidenceRecords) != 1 {
			t.Errorf("%s: %s with %d records: %s", release, file.Verdict, len(file.EvidenceRecords), file.Message)
		}
	}
}

func TestStoredTrustStoreAndPackOpen(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "compat", "third"))
	store := t.TempDir() // Reading a store may rebuild its caches.
	if err := os.CopyFS(store, os.DirFS("store")); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PNGDSIG_TRUST_DIR", store)
	for _, trust := range []string{"--trust-eu", "--trusted-list pack.zip"} {
		line := "verify box/scan.png --at 2027-01-01 --evidence evidence --tsa-trust root.pem --trusted-list-signer operator.pem " + trust
		if file, _ := runCase(t, strings.Fields(line)...); file.Verdict != policy.Passed {
			t.Errorf("%s: %s", trust, file.Message)
		}
	}
}

// Each stored report is of a scan that pngdsig signed. The first release validated it online under the
// stored policy. The second preserved it, and its evidence, with records. The third has a record and
// a policy with the keys that it added.
func TestStoredRunReplays(t *testing.T) { inEachRelease(t, runReplays) }

func runReplays(t *testing.T) {
	var stored verify.Report
	if err := json.Unmarshal(readStored(t, "report.json"), &stored); err != nil {
		t.Fatal(err)
	}
	was := stored.Files[0]
	is, _ := runCase(t, strings.Fields(stored.Replay)[1:]...)
	if is.Verdict != was.Verdict || !is.RenewBefore.Equal(was.RenewBefore) || len(is.Evidence) != len(was.Evidence) ||
		!is.Signatures[0].BestSignatureTime.Equal(was.Signatures[0].BestSignatureTime) {
		t.Fatalf("the replay differs: %s", is.Message)
	}
	if !slices.Equal(chainOf(is), chainOf(was)) {
		t.Errorf("the chain is %q, and was %q", chainOf(is), chainOf(was))
	}
}

func chainOf(file verify.File) (hashes []string) {
	for _, link := range file.Signatures[0].Chain {
		hashes = append(hashes, link.SHA256)
	}
	return hashes
}
