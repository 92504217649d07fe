package main

import (
	"archive/zip"
	"bytes"
	"encoding/base64"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpdf"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// zipped takes names and contents in turn, and may repeat a name.
func zipped(pairs ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for pair := range slices.Chunk(pairs, 2) {
		entry, _ := w.Create(pair[0]) // A buffer does not fail.
		_, _ = entry.Write([]byte(pair[1]))
	}
	_ = w.Close()
	return out.String()
}

// multipartOf takes the names and contents of attachments in turn.
func multipartOf(pairs ...string) string {
	entity := "Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\nContent-Type: text/plain\r\n\r\nHello\r\n"
	for pair := range slices.Chunk(pairs, 2) {
		entity += fmt.Sprintf("--b\r\nContent-Type: application/octet-stream\r\nContent-Disposition: attachment; filename=\"%s\"\r\n"+
			"Content-Transfer-Encoding: base64\r\n\r\n%s\r\n", pair[0], base64.StdEncoding.EncodeToString([]byte(pair[1])))
	}
	return entity + "--b--\r\n"
}

func mailWith(pairs ...string) string {
	return "From: a@example.org\r\nMIME-Version: 1.0\r\n" + multipartOf(pairs...)
}

func (v *vault) detached(content string) string {
	return string(tp.Sign([]byte(content), v.Signer, tp.Signer{}).Encode())
}

// transfer has a scan, a deed with a sidecar, an envelope and a note.
func (v *vault) transfer() parts {
	return parts{
		"data/x.png": string(tp.SignImage(tp.PNG(), v.Signer, tp.Signer{})), "data/deed.txt": "deed", "data/deed.txt.p7s": v.detached("deed"),
		"data/will.txt.p7m": string(enveloped([]byte("will"), v.Signer)), "bagit.txt": "BagIt-Version: 1.0",
	}
}

func (v *vault) demandVerdicts(report, want string) {
	v.t.Helper()
	var got []string
	for _, file := range v.report(report).Files {
		got = append(got, filepath.ToSlash(file.Path)+"="+string(file.Verdict))
	}
	if strings.Join(got, " ") != want {
		v.t.Errorf("got  %s\nwant %s", strings.Join(got, " "), want)
	}
}

func TestAPackageIsAFolder(t *testing.T) {
	v := newVault(t)
	v.zip("in/bag.zip", v.transfer())
	v.run(0, "verify in/bag.zip --unpack -o r.json -o r.html"+trusting, "3 passed", "skipped "+filepath.FromSlash("in/bag.zip!/bagit.txt"))
	v.demandVerdicts("r.json", "in/bag.zip!/data/deed.txt.p7s=passed in/bag.zip!/data/will.txt.p7m=passed in/bag.zip!/data/x.png=passed")
	v.demandInOrder("r.html", "--unpack")
	v.demandInOrder("r.html", "data:image/")
	v.run(4, "verify in --unpack --all"+trusting, "4 files: 1 unsigned, 3 passed")
	v.run(0, "verify in --unpack --include *.png"+trusting, "x.png: passed")
	v.run(0, "verify in --unpack --include *.zip --exclude *.png"+trusting, "2 passed")

	v.put("in/letter.eml", []byte(mailWith("bag.zip", v.text("in/bag.zip"), "note.txt.p7m", string(enveloped([]byte("note"), v.Signer)))))
	v.run(0, "verify in/letter.eml --unpack"+trusting, "4 passed", filepath.FromSlash("letter.eml!/bag.zip!/data/x.png: passed"))

	for _, name := range []string{"bag.zip", "letter.eml"} {
		v.run(2, "verify in/"+name+trusting, "holds signed files, which --unpack validates")
	}
	v.run(3, "verify in --all"+trusting, "2 files: 2 indeterminate")
	v.put("in/plain.zip", []byte(zipped("a.txt", "a")))
	v.put("in/deep.zip", []byte(zipped("a.zip", zipped("x", v.transfer()["data/x.png"]))))
	v.run(0, "verify in scans -o skips.json"+trusting, "a ZIP archive that holds signed files, which --unpack validates: 2")
	for _, file := range v.report("skips.json").SkippedFiles {
		if holds := slices.Contains([]string{"bag.zip", "deep.zip", "letter.eml"}, filepath.Base(file.Path)); file.HoldsSigned != holds || file.SeemsSigned != holds {
			t.Errorf("%+v", file)
		}
	}
}

func TestAStrangersPackageGivesNoFalsePass(t *testing.T) {
	v := newVault(t)
	signature := v.detached("deed")
	for name, c := range map[string]struct {
		data, want string
		status     int
	}{
		"twice.zip":    {zipped("d.txt", "deed", "d.txt.p7s", signature, "d.txt", "DEED"), "twice.zip!/d.txt.p7s=error twice.zip!/d.txt=error", 2},
		"case.zip":     {zipped("d.txt", "deed", "d.txt.p7s", signature, "D.TXT", "DEED"), "case.zip!/D.TXT=error case.zip!/d.txt.p7s=error case.zip!/d.txt=error", 2},
		"up.zip":       {zipped("d.txt", "deed", "d.txt.p7s", signature, "../d.txt", "DEED"), "up.zip!/%2E%2E/d.txt=error up.zip!/d.txt.p7s=error up.zip!/d.txt=error", 2},
		"joined.zip":   {zipped("d.txt", "DEED") + zipped("d.txt", "deed", "d.txt.p7s", signature), "joined.zip=error", 2},
		"altered.zip":  {zipped("d.txt", "DEED", "d.txt.p7s", signature), "altered.zip!/d.txt.p7s=failed", 1},
		"outside.zip":  {zipped("d.txt.p7s", signature), "outside.zip!/d.txt.p7s=indeterminate", 3},
		"namesake.eml": {mailWith("d.txt", "deed", "d.txt.p7s", signature, "d.txt", "DEED"), "namesake.eml!/d.txt.p7s=indeterminate", 3},
	} {
		v.put("d.txt", []byte("deed"))
		v.put(name, []byte(c.data))
		v.run(c.status, "verify --unpack -o r.json "+name+trusting)
		v.demandVerdicts("r.json", c.want)
	}

	// A signature over the package is no pass for its files, nor theirs for it.
	v.put("signed/a.zip", []byte(zipped("plain.png", string(tp.PNG()))))
	v.put("signed/a.zip.p7s", []byte(v.detached(v.text("signed/a.zip"))))
	v.put("signed/b.zip", []byte(zipped("d.txt", "deed", "d.txt.p7s", signature)))
	v.put("signed/b.zip.p7s", []byte(signature))
	v.run(1, "verify signed --unpack -o r.json"+trusting)
	v.demandVerdicts("r.json", "signed/a.zip.p7s=passed signed/a.zip!/plain.png=unsigned signed/b.zip.p7s=failed signed/b.zip!/d.txt.p7s=passed")
}

func TestUnpackingGoesWithTheRestOfAnAudit(t *testing.T) {
	v := newVault(t)
	files := v.transfer()
	v.zip("in/bag.zip", files)
	audit := "verify in --unpack --at 2030-01-01" + trusting
	v.run(0, audit+"-o first.jsonl --exhibit case.zip")
	v.run(0, "replay case.zip", "3 passed")

	v.put("cut.jsonl", []byte(strings.Join(strings.SplitAfter(v.text("first.jsonl"), "\n")[:2], "")))
	v.run(0, audit+"-o cut.jsonl --resume")
	if v.text("cut.jsonl") != v.text("first.jsonl") {
		t.Error("the resumed report differs")
	}

	v.run(0, "verify in/bag.zip --unpack -o named.json"+trusting)
	for name, data := range files {
		v.put("unzipped/"+name, []byte(data))
	}
	v.run(0, "verify unzipped --baseline named.json"+trusting, ": 3 same")

	delete(files, "data/x.png")
	v.zip("in/bag.zip", files)
	v.run(2, audit+"--baseline first.jsonl", "1 missing, 2 same")
	v.run(2, "verify in/bag.zip --unpack --baseline named.json"+trusting, "1 missing, 2 same")
	for shard := 1; shard <= 3; shard++ {
		v.run(0, fmt.Sprintf("%s --baseline first.jsonl --exit-zero --shard %d/3 -o part%[2]d.jsonl", audit, shard))
	}
	v.run(2, "report part1.jsonl part2.jsonl part3.jsonl", "1 missing, 2 same")
}

// Every file of our own case set must fare in a compressed ZIP as it does in its folder, with no temporary folder to write to.
func TestAZIPGivesTheResultsOfItsFolder(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "dsig"))
	var packed bytes.Buffer
	w := zip.NewWriter(&packed)
	if err := w.AddFS(os.DirFS(".")); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	name := filepath.Join(t.TempDir(), "set.zip")
	if err := os.WriteFile(name, packed.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TMPDIR", filepath.Join(name, "none"))
	verifier, err := verify.New(t.Context(), verify.Options{Trust: []string{"trust/root.pem"}, Evidence: []string{"evidence/current"}, Time: tp.Date(2026, 6, 1)})
	if err != nil {
		t.Fatal(err)
	}
	outcomes := func(walk verify.Walk) map[string]policy.Code {
		report, err := walk.Report(t.Context(), verifier)
		if err != nil || report.Summary.Passed < 50 {
			t.Fatal(err, report.Summary)
		}
		codes := map[string]policy.Code{}
		for _, file := range report.Files {
			codes[strings.TrimPrefix(file.Path, name+"!"+string(filepath.Separator))+" "+file.SHA256] = file.Code
		}
		return codes
	}
	loose := outcomes(verify.Walk{Paths: []string{"."}})
	if unpacked := outcomes(verify.Walk{Paths: []string{name}, Unpack: true}); !maps.Equal(loose, unpacked) {
		maps.DeleteFunc(unpacked, func(path string, code policy.Code) bool { return loose[path] == code })
		t.Errorf("of %d results, these differ: %v", len(loose), unpacked)
	}
}

func (v *vault) alteredEnvelope() string {
	return strings.Replace(string(enveloped([]byte("pay 100"), v.Signer)), "pay 100", "pay 900", 1)
}

func TestNoPackageHidesABrokenFile(t *testing.T) {
	v := newVault(t)
	broken := v.alteredEnvelope()
	bag := zipped("x.p7m", broken)
	mail := mailWith("x.p7m", broken)
	const from = "From a@example.org Thu Jan  1 00:00:00 2026\r\n"
	var deep []string
	for i := range 120 {
		deep = append(deep, fmt.Sprint(i, "/", strings.Repeat("a/", 500), "x"), "")
	}
	cases := map[string]struct{ data, verdict string }{
		"office.zip":   {zipped("[Content_Types].xml", "", "x.p7m", broken), "!/x.p7m=failed"},
		"typed.zip":    {zipped("x.p7m", broken, "mimetype", "text/plain"), "!/x.p7m=failed"},
		"notes.zip":    {zipped("META-INF/on-signatures.txt", "", "x.p7m", broken), "!/x.p7m=failed"},
		"prefixed.zip": {"\n" + bag, "=error"},
		"spanned.ZIP":  {"PK\x07\x08" + bag, "=error"},
		"pdf.zip":      {string(testpdf.Scan().Commit().Bytes) + bag, "=error"},
		"empty.zip":    {"", "=error"},
		"deep.zip":     {zipped(deep...), "=error"},
		"two.mbox":     {from + mailWith() + "\r\n" + from + mail, "=error"},
		"twice.eml":    {"Content-Type: text/plain\r\n" + mail, "=error"},
		"after.eml":    {mailWith() + mail[strings.LastIndex(mail, "--b\r\n"):], "=error"},
		"long.eml":     {strings.Repeat("Received: from a host far away\r\n", 10_000) + mail, "=error"},
	}
	for name, c := range cases {
		v.put("in/"+name, []byte(c.data))
	}
	v.put("in/text.eml", []byte(mailWith()))
	v.put("in/none.zip", []byte(zipped()))
	v.put("in/letter.docx", []byte(zipped("[Content_Types].xml", "", "image.png", string(tp.PNG()))))
	v.put("in/._bag.zip", []byte("\x00\x05\x16\x07\x00\x02\x00\x00Mac OS X        \x00\x00"))
	v.run(0, "verify in --unpack --exit-zero -o r.json"+trusting)
	want := map[string]bool{}
	for name, c := range cases {
		want["in/"+name+c.verdict] = true
	}
	got := map[string]bool{}
	for _, file := range v.report("r.json").Files {
		got[filepath.ToSlash(file.Path)+"="+string(file.Verdict)] = true
	}
	if !maps.Equal(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

func TestPatternsReachIntoEveryPackage(t *testing.T) {
	v := newVault(t)
	v.put("store/bag.zip", []byte(zipped("data/x.p7m", v.alteredEnvelope())))
	v.put("in/a.p7m", enveloped([]byte("a"), v.Signer))
	v.run(1, "verify store --unpack --include bag.zip!/data/*"+trusting, "x.p7m: failed")
	v.run(0, "verify in store --unpack --exclude *.zip!/data"+trusting)
	if err := os.Symlink("../store/bag.zip", filepath.Join(v.folder, "in", "bag.zip")); err != nil {
		t.Skip("links cannot be made here:", err)
	}
	v.run(1, "verify in --unpack --include *.p7m"+trusting, "x.p7m: failed")
}
