package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A corpusCase is a command line, and a part of the first file of its JSON report.
type corpusCase struct {
	Name, Why string
	Args      []string
	Expect    any
}

// TestCorpus scores each set that .ci/run names. Our own sets lie in testdata, and the public ones in ../shared.
func TestCorpus(t *testing.T) {
	named := regexp.MustCompile(`(?m)^case_sets="(.+)"`).FindStringSubmatch(textOfFile(t, testenv.Root(".ci", "run")))
	if named == nil {
		t.Fatal(".ci/run names no case sets")
	}
	for set := range strings.FieldsSeq(named[1]) {
		t.Run(set, func(t *testing.T) {
			folder := testenv.Root("testdata", set)
			if _, err := os.Stat(filepath.Join(folder, "cases.json")); err != nil {
				folder = testenv.Shared(t, "corpus", set)
			}
			runCaseSet(t, folder)
		})
	}
}

func runCaseSet(t *testing.T, folder string) {
	encoded, err := os.ReadFile(filepath.Join(folder, "cases.json"))
	if err != nil {
		t.Fatal(err)
	}
	var cases []corpusCase
	if err := json.Unmarshal(encoded, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	t.Chdir(folder)
	for _, c := range testenv.Sample(cases) {
		t.Run(c.Name, func(t *testing.T) {
			file, loose := runCase(t, c.Args...)
			if !matches(c.Expect, loose) {
				t.Fatalf("%s\nwant %v\ngot  %s %s: %s", c.Why, c.Expect, file.Verdict, file.Reason, file.Message)
			}
			if file.RenewBefore.IsZero() {
				return
			}
			for offset, passes := range map[time.Duration]bool{-time.Second: true, time.Second: false} {
				at := file.RenewBefore.Add(offset).Format(time.RFC3339)
				if then, _ := runCase(t, append(slices.Clone(c.Args), "--at", at)...); (then.Verdict == policy.Passed) != passes {
					t.Errorf("renew_before is %s (%s), but at %s: %s", file.RenewBefore, file.RenewCause, at, then.Message)
				}
			}
		})
	}
}

func runCase(t *testing.T, args ...string) (verify.File, any) {
	var stdout, stderr bytes.Buffer
	status := run(t.Context(), append(slices.Clone(args), "--format", "json"), nil, &stdout, &stderr)
	var report verify.Report
	var loose struct{ Files []any }
	if json.Unmarshal(stdout.Bytes(), &report) != nil || json.Unmarshal(stdout.Bytes(), &loose) != nil || len(report.Files) != 1 {
		t.Fatalf("no report, exit status %d: %s", status, &stderr)
	}
	byStatus := []policy.Verdict{policy.Passed, policy.Failed, policy.Error, policy.Indeterminate, policy.Unsigned}
	if byStatus[status] != report.Files[0].Verdict {
		t.Errorf("exit status %d with verdict %s", status, report.Files[0].Verdict)
	}
	return report.Files[0], loose.Files[0]
}

// matches compares an object by the keys that want names, and a list in any order.
// The keys any_of, not and contains are operators.
func matches(want, got any) bool {
	list, isList := got.([]any)
	switch want := want.(type) {
	case []any:
		return isList && len(list) == len(want) && eachHasItsOwn(want, list)
	case map[string]any:
		object, _ := got.(map[string]any)
		for key, inner := range want {
			var ok bool
			switch key {
			case "any_of":
				ok = slices.ContainsFunc(inner.([]any), func(one any) bool { return matches(one, got) })
			case "not":
				ok = !matches(inner, got)
			case "contains":
				ok = eachHasItsOwn(inner.([]any), list)
			default:
				ok = matches(inner, object[key])
			}
			if !ok {
				return false
			}
		}
		return true
	}
	return reflect.DeepEqual(want, got)
}

func eachHasItsOwn(wanted, found []any) bool {
	if len(wanted) == 0 {
		return true
	}
	for i, item := range found {
		if matches(wanted[0], item) && eachHasItsOwn(wanted[1:], slices.Delete(slices.Clone(found), i, i+1)) {
			return true
		}
	}
	return false
}
