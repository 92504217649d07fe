package asic

import (
	"encoding/json"
	"os"
	"slices"
	"testing"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
)

// unsound lists the public cases in which a reference does not hold or an entry is uncovered.
var unsound = map[string][]string{
	"e-signature-data-altered":            {"differs test.text", "uncovered test.text"},
	"e-signature-data-removed":            {"missing test.text"},
	"e-legacy-entry-name":                 {"uncovered éáéïú√határozat.pdf"},
	"s-uri-plus-is-no-space":              {"missing with+space.txt"},
	"e-record-one-of-three-files":         {"uncovered TEST-DOC.pdf", "uncovered TEST-DOC.txt"},
	"e-record-no-tree-renewed":            {"uncovered TEST-DOC.pdf", "uncovered TEST-DOC.txt"},
	"e-record-manifest-digest-wrong":      {"differs test-doc.xml", "uncovered TEST-DOC.pdf", "uncovered TEST-DOC.txt"},
	"e-archive-manifest-altered":          {"differs META-INF/signature001.p7s"},
	"s-three-timestamps-references-wrong": {"differs META-INF/timestamp.tst", "differs META-INF/timestamp002.tst"},
	"e-archive-manifest-outdated":         {"differs META-INF/signature001.p7s"},
}

func TestPublicCases(t *testing.T) {
	var cases []struct {
		Name   string
		Args   []string
		Expect struct {
			Signatures, Timestamps []json.RawMessage
			Records                []json.RawMessage `json:"evidence_records"`
		}
	}
	if err := json.Unmarshal(public(t, "cases.json"), &cases); err != nil || len(cases) == 0 {
		t.Fatalf("no cases: %v", err)
	}
	for _, test := range cases {
		t.Run(test.Name, func(t *testing.T) {
			c, err := read(t.Context(), public(t, test.Args[1]))
			if err != nil {
				t.Fatal(err)
			}
			if len(c.Faults)+len(c.ZIP.Faults) > 0 || (c.Form == Simple) != (test.Name[0] == 's') {
				t.Errorf("%s: %v %v", c.Form, c.Faults, c.ZIP.Faults)
			}
			if len(c.Claims) != len(test.Expect.Signatures)+len(test.Expect.Timestamps)+len(test.Expect.Records) {
				t.Errorf("%d seals", len(c.Claims))
			}
			if got := flaws(c); !slices.Equal(got, unsound[test.Name]) {
				t.Errorf("flaws: %q", got)
			}
			for _, claim := range c.Claims {
				if claim.Manifest == nil && len(claim.Over) != 1 {
					t.Fatalf("%s has no sole data file", claim.Entry.Name)
				}
			}
			for _, s := range c.file.Signatures {
				if s.Fits() == (test.Name == "s-signature-data-altered") {
					t.Errorf("%s against %s", s.In().Name, s.Over[0].Name)
				}
			}
		})
	}
}

func flaws(c reading) (found []string) {
	words := map[cover.State]string{cover.Differs: "differs", cover.Missing: "missing", cover.Unsupported: "unsupported"}
	for _, claim := range c.Claims {
		if claim.Manifest == nil {
			continue
		}
		for _, r := range c.parts[claim.Manifest].References() {
			if r.State() != cover.Holds {
				found = append(found, words[r.State()]+" "+r.URI)
			}
		}
	}
	for _, name := range names(uncovered(c)) {
		found = append(found, "uncovered "+name)
	}
	return found
}

func public(t *testing.T, name string) []byte {
	data, err := os.ReadFile(testenv.Shared(t, "corpus", "asic", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}
