package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testreport"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

// wantValidXML checks the reports in a folder against ETSI's schema, and the references, which xmllint leaves alone.
func wantValidXML(t *testing.T, folder string) {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(folder, "*.xml")) // The pattern is sound.
	if len(paths) == 0 {
		t.Fatal("no reports")
	}
	marks := regexp.MustCompile(` (id|VOReference)="([^"]*)"`)
	for _, path := range paths {
		found := marks.FindAllStringSubmatch(string(readStored(t, path)), -1)
		ids := map[string]int{}
		for _, mark := range found {
			if mark[1] == "id" {
				ids[mark[2]]++
			}
		}
		for _, mark := range found {
			if ids[mark[2]] != 1 {
				t.Fatalf("%s: %d elements have the id %q", path, ids[mark[2]], mark[2])
			}
		}
	}
	schemas := testenv.Shared(t, "schemas")
	args := append([]string{"--nonet", "--noout", "--schema", filepath.Join(schemas, "TS119102-2-v141.xsd")}, paths...)
	lint := exec.CommandContext(t.Context(), testenv.Tool(t, "xmllint"), args...)
	lint.Env = append(os.Environ(), "XML_CATALOG_FILES="+filepath.Join(schemas, "catalog.xml"))
	said, err := lint.CombinedOutput()
	if err != nil || bytes.Count(said, []byte(" validates\n")) != len(paths) {
		t.Errorf("xmllint (%v): %.3000s", err, regexp.MustCompile(`.* validates\n`).ReplaceAll(said, nil))
	}
}

// indicationsIn lists the main indication of each entry.
func indicationsIn(t *testing.T, report []byte) (all []string) {
	t.Helper()
	var parsed struct {
		Main []string `xml:"SignatureValidationReport>SignatureValidationStatus>MainIndication"`
	}
	if err := xml.Unmarshal(report, &parsed); err != nil {
		t.Fatal(err)
	}
	for _, main := range parsed.Main {
		all = append(all, strings.TrimPrefix(main, "urn:etsi:019102:mainindication:"))
	}
	return all
}

func TestXMLOfEveryCase(t *testing.T) {
	sets, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "corpus"), "*", "cases.json")) // The pattern is sound.
	if len(sets) == 0 {
		t.Fatal("no case sets")
	}
	for _, set := range sets {
		t.Run(filepath.Base(filepath.Dir(set)), func(t *testing.T) {
			var cases []corpusCase
			if err := json.Unmarshal(readStored(t, set), &cases); err != nil {
				t.Fatal(err)
			}
			folder := t.TempDir()
			t.Chdir(filepath.Dir(set))
			for i, c := range testenv.Sample(cases) {
				var stdout, stderr bytes.Buffer
				status := run(t.Context(), append(slices.Clone(c.Args), "--format", "xml"), nil, &stdout, &stderr)
				if stdout.Len() == 0 {
					t.Errorf("%s: no report: %s", c.Name, &stderr)
					continue
				}
				wantVerdictShown(t, c.Name, status, indicationsIn(t, stdout.Bytes()))
				writeXML(t, filepath.Join(folder, fmt.Sprint(i, ".xml")), stdout.Bytes())
			}
			wantValidXML(t, folder)
		})
	}
}

func wantVerdictShown(t *testing.T, name string, status int, indications []string) {
	t.Helper()
	byStatus := []string{"passed", "failed", "indeterminate", "indeterminate", "indeterminate"}
	if !slices.ContainsFunc(indications, func(main string) bool { return strings.TrimPrefix(main, "total-") == byStatus[status] }) {
		t.Errorf("%s: exit status %d, and the indications %v", name, status, indications)
	}
}

func writeXML(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
}

// The digest that identifies a signature is the one that its key signed.
func TestXMLIdentifiesWhatWasSigned(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "sample"))
	var parsed struct {
		Digest string `xml:"SignatureValidationReport>SignatureIdentifier>DigestAlgAndValue>DigestValue"`
	}
	if err := xml.Unmarshal(outputOf(t, "verify", "--trust", "root.pem", "--at", "2026-06-01", "scan.png", "--format", "xml"), &parsed); err != nil {
		t.Fatal(err)
	}
	scan := readStored(t, "scan.png")
	chunk := bytes.LastIndex(scan, []byte("dSIG"))
	data, err := cades.Parse(scan[chunk+4:][:binary.BigEndian.Uint32(scan[chunk-4:])])
	if err != nil {
		t.Fatal(err)
	}
	want := sha256.Sum256(data.Signers[0].SignedAttributes())
	if parsed.Digest != base64.StdEncoding.EncodeToString(want[:]) {
		t.Errorf("got %s, want %x", parsed.Digest, want)
	}
}

func TestXMLOfSavedAndOddReports(t *testing.T) {
	testenv.Slow(t, "writes the XML of a whole case set twice")
	folder := t.TempDir()
	released := outputOf(t, "report", testenv.Root("testdata", "compat", "report.json"), "--format", "xml", "-o", filepath.Join(folder, "released.xml"))
	if !slices.Contains(indicationsIn(t, released), "total-passed") {
		t.Errorf("the first release's report has no pass: %s", released)
	}
	for name, report := range map[string]*verify.Report{"hostile": testreport.Hostile(), "empty": {}, "bare": {Files: []verify.File{{Result: policy.Refusal("")}}}} {
		var out bytes.Buffer
		if err := render.Write(&out, render.XML, report, render.Options{}); err != nil {
			t.Fatal(err)
		}
		writeXML(t, filepath.Join(folder, name+".xml"), out.Bytes())
	}

	t.Chdir(testenv.Root("testdata", "dsig"))
	saved := filepath.Join(folder, "saved.json")
	var direct, again, stderr bytes.Buffer
	run(t.Context(), []string{"verify", "--trust", "trust/root.pem", "--evidence", "evidence/current", "--at", "2026-06-01", ".", "--format", "xml", "-o", saved}, nil, &direct, &stderr)
	run(t.Context(), []string{"report", saved, "--format", "xml"}, nil, &again, &stderr)
	if !bytes.Equal(direct.Bytes(), again.Bytes()) || !bytes.Contains(direct.Bytes(), []byte("urn:pngdsig:verdict:skipped")) {
		t.Errorf("an archive gives %d bytes, and its saved report %d: %s", direct.Len(), again.Len(), &stderr)
	}
	writeXML(t, filepath.Join(folder, "archive.xml"), direct.Bytes())
	wantValidXML(t, folder)
}
