package main

import (
	"encoding/base64"
	"encoding/json"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
)

const trusting = " --trust root.pem --evidence root.crl --evidence ca.crl "

// newScanVault has four signed scans, two of them in a box.
func newScanVault(t *testing.T) *vault {
	v := newVault(t)
	for _, name := range []string{"x1.png", "box/d.png", "box/e.png"} {
		v.putScan("scans/" + name)
	}
	v.run(0, "verify scans -o first.json"+trusting, "4 passed")
	return v
}

func (v *vault) putScan(name string) { v.put(name, tp.SignImage(tp.PNG(), v.Signer, tp.Signer{})) }

func (v *vault) text(name string) string {
	return string(readStored(v.t, filepath.Join(v.folder, name)))
}

func (v *vault) report(name string) (report verify.Report) {
	v.must(json.Unmarshal([]byte(v.text(name)), &report))
	return report
}

func (v *vault) encode(report verify.Report) []byte {
	encoded, err := json.Marshal(report)
	v.must(err)
	return encoded
}

func (v *vault) rename(from, to string) {
	v.must(os.Rename(filepath.Join(v.folder, from), filepath.Join(v.folder, to)))
}

// demandInOrder looks for a pattern in a file, in which a space stands for anything.
func (v *vault) demandInOrder(name, pattern string) {
	v.t.Helper()
	if !regexp.MustCompile("(?s)" + strings.ReplaceAll(pattern, " ", ".*")).MatchString(v.text(name)) {
		v.t.Errorf("%s does not match %q", name, pattern)
	}
}

func TestABaselineFromWindows(t *testing.T) {
	v := newScanVault(t)
	v.must(os.Remove(filepath.Join(v.folder, "scans/box/d.png")))
	v.putScan("scans/box/e.png")
	for _, c := range []struct{ root, prefix string }{
		{root: `scans`, prefix: `scans\`},
		{root: `scans`, prefix: `.\scans\`},
		{root: `scans`, prefix: `scans/`},
		{root: `.`, prefix: ``},
		{root: `D:\Archiv\2024`, prefix: `D:\Archiv\2024\`},
		{root: `D:\`, prefix: `D:\`},
		{root: `\\server\share\scans`, prefix: `\\server\share\scans\`},
		{root: `\\?\D:\scans`, prefix: `\\?\D:\scans\`},
		{prefix: `D:\scans\`}, // The first release recorded no roots.
	} {
		report := v.report("first.json")
		report.Roots = nil
		if c.root != "" {
			report.Roots = []verify.Root{{Path: c.root}}
		}
		for i, file := range report.Files {
			report.Files[i].Path = c.prefix + strings.ReplaceAll(file.Path[len("scans/"):], "/", `\`)
		}
		v.put("windows.json", v.encode(report))
		v.run(2, "verify scans --baseline windows.json"+trusting, "1 missing, 1 changed, 2 same", filepath.FromSlash("scans/box/d.png: error"))
	}
}

func TestABackslashInANameIsNoSeparator(t *testing.T) {
	if filepath.Separator == '\\' {
		t.Skip("no name can hold one here")
	}
	v := newScanVault(t)
	v.putScan(`scans/box\d.png`)
	v.run(0, "verify scans -o first.json"+trusting)
	v.run(0, "verify scans --baseline first.json"+trusting, ": 5 same")
	v.must(os.Remove(filepath.Join(v.folder, `scans/box\d.png`)))
	v.run(2, "verify scans --baseline first.json"+trusting, `box\d.png: error`, "1 missing, 4 same")
}

func TestABaselineOfOtherFoldersIsRefused(t *testing.T) {
	v := newScanVault(t)
	v.putScan("scans/later/f.png")
	v.run(2, "verify scans/later --baseline first.json"+trusting, "first.json: it has no file below")
	v.run(0, "verify scans/box --baseline first.json"+trusting, ": 2 same")
}

func TestLostProofComesFirst(t *testing.T) {
	v := newScanVault(t)
	v.run(3, "verify scans --baseline first.json --trust root.pem -o second.json -o second.html -o second.csv",
		"4 files passed in the baseline, and do not pass now 4 files: 4 indeterminate", "verdict in the baseline: passed", ": 4 same")
	for _, file := range v.report("second.json").Files {
		if file.VerdictBefore != "passed" {
			t.Errorf("%s was %q before", file.Path, file.VerdictBefore)
		}
	}
	v.demandInOrder("second.html", "<main> do.not.pass.now No.longer.passes</b>.<a[^>]+><bdi>a.png 4.same")
	v.demandInOrder("second.csv", ",verdict_before ,same, ,passed")
	v.run(3, "report second.json", "4 files passed in the baseline")
	v.run(0, "verify scans --baseline second.json -o third.txt"+trusting, "verdict in the baseline: indeterminate")
	if strings.Contains(v.text("third.txt"), "not pass now") {
		t.Error("proof that came back is called lost")
	}
}

func TestThePageMarksWhatIsRenamedRenewedAndNew(t *testing.T) {
	v := newScanVault(t)
	v.rename("scans/box/d.png", "scans/moved.png")
	v.put("scans/copy.png", []byte(v.text("scans/x1.png")))
	v.run(0, v.preserve+"scans/a.png")
	v.run(2, "verify scans --baseline first.json -o second.json -o second.html"+trusting,
		"renamed from "+filepath.FromSlash("scans/box/d.png"), "it was renamed to", "1 file was renamed", "1 missing, 1 renewed, 2 new, 2 same")
	renames := ""
	for _, file := range v.report("second.json").Files {
		if file.RenamedFrom+file.RenamedTo != "" {
			renames += file.RenamedFrom + "<" + file.Path + ">" + file.RenamedTo + " "
		}
	}
	if filepath.ToSlash(renames) != "scans/box/d.png<scans/moved.png> <scans/box/d.png>scans/moved.png " {
		t.Errorf("the renames are %q", renames)
	}
	v.demandInOrder("second.html", `id="changes" Renamed</b>.<a[^>]+><bdi>moved.png Renewed</b>.<a[^>]+><bdi>a.png New</b>.<a[^>]+><bdi>copy.png id="files" <em>Renewed <em>New <em>Renamed`)
}

func TestTheReportOnALargeContainerCanBeUsed(t *testing.T) {
	if testing.Short() {
		t.Skip("it validates 27,000 entries several times")
	}
	v := newVault(t)
	var members []tp.Member
	for i := range 27_000 {
		members = append(members, tp.Member{Name: strconv.Itoa(i), Data: []byte{byte(i)}})
	}
	v.put("large.asice", tp.ZIP("", tp.SignedASiC(v.Signer, tp.Signer{}, members...)...))
	v.run(0, "verify large.asice -o first.jsonl --exhibit case.zip"+trusting)
	v.run(0, "report first.jsonl")
	v.run(0, "verify large.asice -o first.jsonl --resume"+trusting)
	v.run(0, "verify large.asice --baseline first.jsonl"+trusting, ": 1 same")
}

// Each old file is wrapped by another signer whom the user trusts too, alone and with a forgery before it.
func TestOnlyTheSameSignedContentIsRenewed(t *testing.T) {
	v := newVault(t)
	other := v.CA.Signer(tp.Cert{})
	deed := []byte("pay 100")
	old := map[string][]byte{
		"envelope": enveloped(deed, v.Signer),
		"stamped":  (&tp.TimeStampedData{Content: deed}).Stamp(v.TSA.At(tp.Date(2020, 1, 1)), nil).Encode(),
		"scan":     tp.SignImage(tp.PNG(), v.Signer, tp.Signer{}),
	}
	wrap := func(content []byte) []byte { return enveloped(content, other) }
	for name, data := range old {
		v.put("old/"+name, data)
	}
	v.run(0, "verify old -o new.json"+trusting)
	released := v.report("new.json")
	for i := range released.Files {
		released.Files[i].Basis = nil
		released.Files[i].Assurance = ""
	}
	released.Summary.Dated = 0
	v.put("released.json", v.encode(released))

	for name, data := range old {
		mixed := "Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\n\r\npay 900\r\n--b\r\nContent-Type: application/octet-stream\r\n" +
			"Content-Transfer-Encoding: base64\r\n\r\n" + base64.StdEncoding.EncodeToString(data) + "\r\n--b--\r\n"
		v.put("old/"+name, wrap([]byte(mixed)))
	}
	v.run(0, "verify old"+trusting)
	v.run(3, "verify old --baseline new.json"+trusting, ": 3 changed")
	v.run(3, "verify old --baseline released.json -o forged.json"+trusting, ": 3 changed")
	if strings.Contains(v.text("forged.json"), `"basis"`) {
		t.Error("a changed file keeps its basis")
	}

	for name, data := range old {
		v.put("old/"+name, wrap(data))
	}
	v.run(0, "verify old/envelope old/scan --baseline new.json"+trusting, ": 2 renewed")
	v.run(0, "verify old --baseline released.json"+trusting, ": 3 renewed")
}

func enveloped(content []byte, signer *tp.Identity) []byte {
	envelope := tp.Sign(content, signer, tp.Signer{})
	envelope.Enveloping = true
	return envelope.Encode()
}

func TestOnlyATokenThatPassesRenews(t *testing.T) {
	v := newVault(t)
	v.put("a.txt", []byte("deed"))
	v.put("a.txt.p7s", []byte(v.detached("deed")))
	v.run(0, "verify a.txt -o first.json"+trusting)
	stranger := tp.SelfSigned(tp.Cert{})
	for _, c := range []struct {
		record []byte
		want   string
	}{
		{tp.NewRecord(v.TSA.At(tp.Date(2020, 1, 1)), []byte("other")).Encode(), ": 1 same"},
		{tp.NewRecord(stranger.At(tp.Date(2020, 1, 1)), []byte("deed")).Encode(), ": 1 same"},
		{tp.NewRecord(v.TSA.At(tp.Date(2020, 1, 1)), []byte("deed")).Encode(), ": 1 renewed"},
	} {
		v.put("a.txt.ers", c.record)
		v.run(0, "verify a.txt --exit-zero --baseline first.json"+trusting, c.want)
	}
}
