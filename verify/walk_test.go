package verify_test

import (
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"testing"
	"testing/fstest"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// walked returns a line for each result of the folder: its name, its verdict or assurance, and its sidecars.
func walked(t *testing.T, v *verify.Verifier, w verify.Walk) (lines []string, report *verify.Report) {
	t.Helper()
	w.Paths = []string{"d"}
	report, err := w.Report(t.Context(), v)
	if err != nil {
		t.Fatal(err)
	}
	for _, file := range report.Files {
		state := string(file.Verdict)
		if file.Verdict == policy.Passed {
			state = string(file.Assurance)
		}
		words := []string{path.Base(file.Path), state}
		for _, sidecar := range file.Sidecars {
			words = append(words, path.Base(sidecar.Path))
		}
		lines = append(lines, strings.Join(words, " "))
	}
	return lines, report
}

func TestWhichFilesOfAFolderGoTogether(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	stamp := pki.TSA.At(newYear(2020))
	tiff := []byte("II*\x00\x08\x00\x00\x00 a scan")
	other := []byte("II*\x00\x08\x00\x00\x00 another")
	signedXML := []byte(`<?xml version="1.0"?><a><SignatureValue/></a>`)
	signature := tp.Sign(tiff, pki.Signer, tp.Signer{}).Encode()
	record := func(data []byte) []byte { return tp.NewRecord(stamp, data).Encode() }
	ledgers := folder{"ledger": tiff, "ledger.ers": record(tiff)}
	wantLedgers := []string{"ledger dated ledger.ers"}
	for i := range 70 {
		name := fmt.Sprintf("ledger.%03d", i)
		ledgers[name] = []byte(name)
		ledgers[name+".ers"] = record(ledgers[name])
		wantLedgers = append(wantLedgers, name+" dated "+name+".ers")
	}
	for name, c := range map[string]struct {
		files    folder
		required bool
		want     []string
	}{
		"a signature and its content": {files: folder{"x.tif": tiff, "x.tif.p7s": signature}, want: []string{"x.tif.p7s signed"}},
		"both preserved": {
			files: folder{"x.tif": tiff, "x.tif.p7s": signature, "x.tif.ers": record(tiff), "x.tif.p7s.ers": record(signature)},
			want:  []string{"x.tif.p7s signed x.tif.p7s.ers x.tif.ers"},
		},
		"both preserved, in the short spelling": {
			files: folder{"x.tif": tiff, "x.p7s": signature, "x.tif.ers": record(tiff), "x.p7s.ers": record(signature)},
			want:  []string{"x.p7s signed x.p7s.ers x.tif.ers"},
		},
		"the content's record is of other bytes": {
			files: folder{"x.tif": tiff, "x.tif.p7s": signature, "x.tif.ers": record(other)},
			want:  []string{"x.tif.p7s signed", "x.tif indeterminate x.tif.p7s x.tif.ers"},
		},
		"a token over the signature": {
			files: folder{"x.tif": tiff, "x.tif.p7s": signature, "x.tif.tsr": stamp.Token(signature)},
			want:  []string{"x.tif.p7s signed x.tif.tsr", "x.tif.tsr dated"},
		},
		"a token alone": {files: folder{"x.tif": tiff, "x.tif.tsr": stamp.Token(tiff)}, want: []string{"x.tif.tsr dated"}},
		"a token where a signature is required": {
			files: folder{"x.tif": tiff, "x.tif.tsr": stamp.Token(tiff)}, required: true,
			want: []string{"x.tif.tsr dated", "x.tif indeterminate x.tif.tsr"},
		},
		"a token over a signature that is not read": {
			files: folder{"x.xml": signedXML, "x.xml.tsr": stamp.Token(signedXML)},
			want:  []string{"x.xml.tsr dated", "x.xml indeterminate x.xml.tsr"},
		},
		"the record of a file that is gone": {
			files: folder{"a.tar.ers": record(other), "a.tar.gz": tiff, "a.tar.gz.ers": record(tiff)},
			want:  []string{"a.tar.gz dated a.tar.gz.ers", "a.tar.ers indeterminate"},
		},
		"many files of one stem": {files: ledgers, want: wantLedgers},
	} {
		options := usual(t, pki)
		options.Policy = policy.Default()
		options.Policy.Signatures.Required = c.required
		got, _ := walked(t, newVerifier(t, options), verify.Walk{FS: c.files.fs()})
		if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(c.want))) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestATreeOfRecordsServesTheSignatureUnderEitherName(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	tiff := []byte("II*\x00\x08\x00\x00\x00 a scan")
	signer := pki.CA.Signer(tp.Cert{NotAfter: newYear(2021)})
	sd := tp.Sign(tiff, signer, tp.Signer{})
	sd.Add(tp.Evidence{OCSP: [][]byte{signer.Good(newYear(2020))}})
	record := func(data []byte) []byte { return tp.NewRecord(pki.TSA.At(newYear(2020)), data).Encode() }
	files := folder{"a.tif": tiff, "a.tif.p7s": sd.Encode(), "../r/a.tif.ers": record(tiff), "../r/a.tif.p7s.ers": record(sd.Encode())}
	all := fstest.MapFS{}
	for name, data := range files {
		all[path.Join("d", name)] = &fstest.MapFile{Data: data}
	}
	for _, named := range []string{"d/a.tif", "d/a.tif.p7s", "d"} {
		report, err := verify.Walk{FS: all, Paths: []string{named}, Records: "r"}.Report(t.Context(), v)
		if err != nil || len(report.Files) != 1 {
			t.Fatalf("%s: %d results, %v", named, len(report.Files), err)
		}
		expect(t, report.Files[0], "passed")
		if len(report.Files[0].EvidenceRecords) != 2 {
			t.Errorf("%s: with %v", named, report.Files[0].Sidecars)
		}
	}
}

// A faultyFS panics on one file, and has lost another since it was listed.
type faultyFS struct{ fs.FS }

func (f faultyFS) Open(name string) (fs.File, error) {
	switch name {
	case "d/b.txt":
		panic("index out of range")
	case "d/c.txt":
		return nil, fs.ErrNotExist
	}
	return f.FS.Open(name)
}

func TestAWalkSkipsWhatIsForeignAndOutlivesAPanic(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	files := folder{"a.png": tp.SignImage(tp.PNG(), pki.Signer, tp.Signer{}), "b.txt": nil, "c.txt": nil, "e.txt": []byte("notes"), "f.png": nil}
	got, report := walked(t, newVerifier(t, usual(t, pki)), verify.Walk{FS: faultyFS{FS: files.fs()}, Exclude: []string{"f.*"}})
	if !slices.Equal(got, []string{"a.png signed", "b.txt error", "c.txt error"}) || !strings.Contains(report.Files[1].Message, "index out of range") {
		t.Errorf("got %q", got)
	}
	if report.Summary != (verify.Summary{Passed: 1, Error: 2, Skipped: 1}) || report.SkippedFiles[0].Path != "d/e.txt" {
		t.Errorf("%+v, skipped %v", report.Summary, report.SkippedFiles)
	}
}
