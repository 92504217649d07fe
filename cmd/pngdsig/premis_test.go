package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/csv"
	"encoding/xml"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/internal/testing/testreport"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

func wantValidPREMIS(t *testing.T, paths ...string) {
	t.Helper()
	args := append([]string{"--noout", "--nonet", "--schema", testenv.Shared(t, "schemas", "premis-v3-0.xsd")}, paths...)
	if said, err := exec.CommandContext(t.Context(), testenv.Tool(t, "xmllint"), args...).CombinedOutput(); err != nil {
		t.Errorf("xmllint (%v): %.3000s", err, said)
	}
}

func TestPREMISHasEachFileAndItsValidation(t *testing.T) {
	v := newVault(t)
	v.put("scans/b.txt.p7s", tp.Sign([]byte("other"), v.Signer, tp.Signer{}).Encode())
	v.run(1, "verify scans --trust root.pem --evidence root.crl --evidence ca.crl -o run.premis.xml -o run.jsonl")
	v.run(1, "report run.jsonl -o saved.premis.xml")
	written := v.contents(".")
	if written["run.premis.xml"] != written["saved.premis.xml"] {
		t.Error("the saved report gives another document")
	}
	var document struct {
		Objects []struct {
			Path   string `xml:"objectIdentifier>objectIdentifierValue"`
			Digest string `xml:"objectCharacteristics>fixity>messageDigest"`
		} `xml:"object"`
		Events []struct {
			Outcome string   `xml:"eventOutcomeInformation>eventOutcome"`
			Notes   []string `xml:"eventOutcomeInformation>eventOutcomeDetail>eventOutcomeDetailNote"`
			Objects []string `xml:"linkingObjectIdentifier>linkingObjectIdentifierValue"`
		} `xml:"event"`
	}
	v.must(xml.Unmarshal([]byte(written["run.premis.xml"]), &document))
	var got []string
	for _, object := range document.Objects {
		fits := object.Digest == fmt.Sprintf("%x", sha256.Sum256([]byte(written[filepath.ToSlash(object.Path)])))
		got = append(got, fmt.Sprint(filepath.Base(object.Path), " ", fits))
	}
	for _, event := range document.Events {
		namesSigner := slices.ContainsFunc(event.Notes, func(note string) bool { return strings.HasPrefix(note, "signer_subject: ") })
		got = append(got, fmt.Sprint(event.Outcome, " ", len(event.Objects), namesSigner))
	}
	want := []string{"a.png true", "b.txt.p7s true", "b.txt true", "c.txt false", "passed 1 true", "failed 2 false"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	wantValidPREMIS(t, filepath.Join(v.folder, "run.premis.xml"))
}

func TestPREMISIsValidWhateverTheReportHolds(t *testing.T) {
	v := newVault(t)
	for name, report := range map[string]*verify.Report{"hostile": testreport.Hostile(), "empty": {}} {
		var out bytes.Buffer
		v.must(render.Write(&out, render.PREMIS, report, render.Options{}))
		v.put(name, out.Bytes())
		wantValidPREMIS(t, filepath.Join(v.folder, name))
	}
}

func TestCSVGivesNotesOnceAndAllGivesEachDigest(t *testing.T) {
	v := newVault(t)
	v.put("scans/large.bin", make([]byte, 3<<20))
	v.put("scans/signed.xml", []byte(`<a><Signature xmlns="http://www.w3.org/2000/09/xmldsig#"><SignedInfo/></Signature></a>`))
	v.run(0, "verify scans --all --exit-zero --at 2030-01-01 -o all.csv")
	written := v.contents(".")
	rows, err := csv.NewReader(strings.NewReader(written["all.csv"])).ReadAll()
	v.must(err)
	if len(rows) != 6 {
		t.Fatalf("%d rows", len(rows))
	}
	for i, row := range rows[1:] {
		cell := func(column string) string { return row[slices.Index(rows[0], column)] }
		data := written[filepath.ToSlash(row[0])]
		if cell("size") != fmt.Sprint(len(data)) || cell("sha256") != fmt.Sprintf("%x", sha256.Sum256([]byte(data))) {
			t.Errorf("%s has the size %q and the digest %q", row[0], cell("size"), cell("sha256"))
		}
		if hasNotes := cell("notes") != ""; hasNotes != (i == 0) {
			t.Errorf("row %d has the notes %q", i+1, cell("notes"))
		}
	}
}
