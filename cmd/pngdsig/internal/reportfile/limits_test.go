package reportfile

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

// fullContainer has as many entries, with names as long, as a ZIP may have.
func fullContainer(signers int, name string) policy.Result {
	covers := slices.Repeat([]policy.Cover{{Entry: "META-INF/signature001.p7s", Signer: name, Verdict: policy.Passed}}, signers)
	var result policy.Result
	for i := range limits.ZIPEntries.Max {
		name := fmt.Sprintf("%0*d", limits.ZIPDirectoryBytes.Max/limits.ZIPEntries.Max, i)
		result.Entries = append(result.Entries, policy.Entry{Name: name, SHA256: strings.Repeat("a", 64), Covered: true, CoveredBy: covers})
	}
	return result
}

func TestWhateverIsWrittenCanBeRead(t *testing.T) {
	if testing.Short() {
		t.Skip("it writes and reads 150 MB")
	}
	for name, c := range map[string]struct {
		result  policy.Result
		entries int
		warning policy.Code
	}{
		"the most entries":  {result: fullContainer(2, "Scanner 7"), entries: limits.ZIPEntries.Max},
		"and most signers":  {result: fullContainer(limits.Signers.Max, "Scanner 7"), entries: limits.ZIPEntries.Max, warning: "saved.fewer-covers"},
		"and a long name":   {result: fullContainer(1, strings.Repeat("n", 100_000)), entries: limits.ZIPEntries.Max, warning: "saved.fewer-covers"},
		"too many findings": {result: policy.Result{Checks: make([]policy.Check, limits.ReportEntryItems.Max/2)}, warning: "saved.verdict-alone"},
		"too many tokens":   {result: policy.Result{Timestamps: make([]policy.Timestamp, limits.Timestamps.Max+1)}, warning: "saved.verdict-alone"},
	} {
		c.result.Verdict = policy.Passed
		report := &verify.Report{
			Head:  verify.Head{Schema: verify.Schema, ValidationTime: time.Unix(1, 0)},
			Files: []verify.File{{Result: c.result}}, Summary: verify.Summary{Passed: 1},
		}
		var saved bytes.Buffer
		if err := render.Write(&saved, render.JSON, report, render.Options{}); err != nil {
			t.Fatal(err)
		}
		var got verify.File
		err := Each(&saved, func(file *verify.File) error {
			got = *file
			return nil
		})
		var warning policy.Code
		for _, check := range got.Checks {
			warning = check.Code
		}
		if err != nil || got.Verdict != policy.Passed || len(got.Entries) != c.entries || warning != c.warning {
			t.Errorf("%s: %v, %q with %d entries and the warning %q", name, err, got.Verdict, len(got.Entries), warning)
		}
	}
}
