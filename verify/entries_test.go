package verify_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/limits"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

// wantInReports demands words in both the text and the HTML report on a file.
func wantInReports(t *testing.T, file verify.File, words ...string) {
	t.Helper()
	for _, format := range []render.Format{render.Text, render.HTML} {
		var out strings.Builder
		report := &verify.Report{Files: []verify.File{file}}
		report.Summary.Add(file.Verdict)
		if err := render.Write(&out, format, report, render.Options{}); err != nil {
			t.Fatal(err)
		}
		for _, want := range words {
			if !strings.Contains(strings.ToLower(out.String()), strings.ToLower(want)) {
				t.Errorf("the %s report lacks %q", format, want)
			}
		}
	}
}

func TestEntriesThatAreNotAsSigned(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	annex := tp.Member{Name: "annex 1.txt", Data: []byte("An annex.")}
	changed := []tp.Member{{Name: deed.Name, Data: []byte("Another deed.")}}
	signed := sealing("s.p7s", signing(pki.Signer), deed, rider, annex)
	forged := slices.Clone(signed)
	forged[0].Data = tp.ASiCManifest("META-INF/s.p7s", deed, rider, tp.Member{Name: "never signed"})
	for name, c := range map[string]struct {
		file   []byte
		states string
		words  []string
	}{
		"signed":            {file: asicOf(signed, changed, []tp.Member{rider}), states: "deed.txt=altered rider.txt= annex 1.txt=missing ", words: []string{"signed, but altered", "signed, but missing"}},
		"timestamped":       {file: asicOf(sealing("t.tst", pki.TSA.At(today).Token, deed, annex), changed), states: "deed.txt=altered annex 1.txt=missing ", words: []string{"timestamped, but altered", "timestamped, but missing"}},
		"signed directly":   {file: asicOf(changed, []tp.Member{{Name: "META-INF/s.p7s", Data: signing(pki.Signer)(deed.Data)}}), states: "deed.txt=altered ", words: []string{"signed, but altered"}},
		"signed once more":  {file: asicOf(sealing("a.p7s", signing(pki.Signer), deed), sealing("b.p7s", signing(pki.Signer), changed...), changed), states: "deed.txt=altered ", words: []string{"as it now is"}},
		"a forged manifest": {file: asicOf(forged, changed), states: "deed.txt= ", words: []string{"covered by nothing"}},
	} {
		t.Run(name, func(t *testing.T) {
			file := check(t, v, c.file)
			var states string
			for _, entry := range file.Entries {
				states += fmt.Sprintf("%s=%s ", entry.Name, entry.State)
			}
			if states != c.states {
				t.Errorf("got %s", states)
			}
			wantInReports(t, file, c.words...)
		})
	}
}

func numberedEntries(count int) []tp.Member {
	entries := make([]tp.Member, count)
	for i := range entries {
		entries[i].Name = fmt.Sprint(i)
	}
	return entries
}

func TestCoversDoNotGrowWithEntriesTimesSigners(t *testing.T) {
	t.Parallel()
	const signers = 120
	pki := tp.New()
	entries := numberedEntries(1_000)
	members := sealing("s.p7s", func(manifest []byte) []byte {
		sd := tp.Sign(manifest, pki.Signer, tp.Signer{})
		for range signers - 1 {
			sd.AddSigner(pki.Signer, tp.Signer{})
		}
		return sd.Encode()
	}, entries...)
	file := check(t, newVerifier(t, usual(t, pki)), asicOf(members, entries))
	expect(t, file, "passed")
	for _, entry := range file.Entries {
		if len(entry.CoveredBy) != limits.ReportCovers.Max/len(entries) || len(entry.CoveredBy)+entry.MoreCovers != signers {
			t.Fatalf("%d covers are listed, and %d counted", len(entry.CoveredBy), entry.MoreCovers)
		}
	}
}

func TestManySignaturesOverOneUnpairedManifestAreRefused(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	entries := numberedEntries(1_000)
	members := sealing("gone.p7s", signing(pki.Signer), entries...)
	for i := range limits.ASiCReferences.Max / len(entries) {
		members = append(members, tp.Member{Name: fmt.Sprintf("META-INF/%d.p7s", i), Data: members[1].Data})
	}
	file := check(t, newVerifier(t, usual(t, pki)), asicOf(members[:1], members[2:], entries))
	if file.Verdict != policy.Error || !strings.Contains(file.Message, limits.ASiCReferences.What.String()) {
		t.Errorf("%s: %s", file.Verdict, file.Message)
	}
}
