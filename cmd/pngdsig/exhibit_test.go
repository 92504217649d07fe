package main

import (
	"archive/zip"
	"bytes"
	"crypto"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

const packScans = "verify scans --trust root.pem --evidence root.crl --evidence ca.crl --exhibit case.zip "

// parts are an exhibit's entries.
type parts map[string]string

func (v *vault) unzip(name string) parts {
	archive, err := zip.OpenReader(filepath.Join(v.folder, name))
	v.must(err)
	defer func() { _ = archive.Close() }()
	all := parts{}
	for _, file := range archive.File {
		data, err := fs.ReadFile(archive, file.Name)
		v.must(err)
		all[file.Name] = string(data)
	}
	return all
}

// zip compresses, as other programs do.
func (v *vault) zip(name string, all parts) {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, name := range slices.Sorted(maps.Keys(all)) {
		entry, err := w.Create(name)
		v.must(err)
		_, err = entry.Write([]byte(all[name]))
		v.must(err)
	}
	v.must(w.Close())
	v.put(name, out.Bytes())
}

func (p parts) sumAgain() {
	delete(p, "SHA256SUMS")
	sums := ""
	for name, data := range p {
		sums += fmt.Sprintf("%x  %s\n", sha256.Sum256([]byte(data)), name)
	}
	p["SHA256SUMS"] = sums
}

func TestADishonestSenderIsFoundOut(t *testing.T) {
	testenv.Slow(t, "packs and replays many exhibits")
	v := newVault(t)
	v.put("scans/plain.png", tp.PNG())
	v.run(4, packScans)
	honest := v.unzip("case.zip")
	v.zip("packed-again.zip", honest)
	v.run(4, "replay packed-again.zip")

	replace := func(name, from, to string) func(parts) {
		return func(p parts) { p[name] = strings.ReplaceAll(p[name], from, to) }
	}
	put := func(name, data string) func(parts) { return func(p parts) { p[name] = data } }
	asOtherBuild := func(p parts) {
		p.claimOtherBuild()
		p["policy.yaml"] = "extends: strict\n"
	}
	stranger := string(tp.SignImage(tp.PNG(), v.CA.Signer(tp.Cert{}), tp.Signer{}))
	for name, c := range map[string]struct {
		change        func(parts)
		plain, summed string // what is said, before and after SHA256SUMS is written anew
	}{
		"file":    {change: put("files/a.png", stranger), plain: "was altered", summed: "about other files"},
		"added":   {change: put("files/z.png", stranger), plain: "was added", summed: "has no result"},
		"paper":   {change: put("verdict.pdf", "all is well"), plain: "was added", summed: "was added"},
		"removed": {change: func(p parts) { delete(p, "files/plain.png") }, plain: "is missing", summed: "about other files"},
		"page":    {change: replace("report.html", "unsigned", "passed"), plain: "was altered", summed: "report.html says otherwise"},
		"signer":  {change: replace("report.json", "CN=", "CN=Judge "), plain: "was altered", summed: "report.json says otherwise"},
		"recipe":  {change: replace("README.txt", "openssl", "true"), plain: "was altered", summed: "README.txt says otherwise"},
		"verdict": {change: asOtherBuild, plain: "was altered", summed: "gives the verdict passed, but the replay gives indeterminate"},
		"outside": {change: replace("exhibit.json", "files/a.png", "../scans/a.png"), plain: "was altered", summed: "not below files/"},
		"escape":  {change: put("../a.png", stranger), plain: "escaping-path", summed: "escaping-path"},
		"twin":    {change: put("files/A.png", stranger), plain: "alike-name", summed: "alike-name"},
	} {
		forged := maps.Clone(honest)
		c.change(forged)
		v.zip(name+".zip", forged)
		v.run(2, "replay "+name+".zip", c.plain)
		forged.sumAgain()
		v.zip(name+".zip", forged)
		v.run(2, "replay "+name+".zip", c.summed)
	}
	v.run(2, "replay added.zip --trust root.pem", "has no result")

	honest.claimOtherBuild()
	honest.sumAgain()
	v.zip("older.zip", honest)
	v.run(4, "replay older.zip", "another build")
}

func TestOwnAnchorsReplaceListsAndTimestampAnchors(t *testing.T) {
	v := newVault(t)
	v.run(0, v.audit(v.national(testlist.List{}))+" --exhibit listed.zip")
	asked := v.Requests("")
	v.run(0, "replay listed.zip", "as a signer of trusted lists")
	v.run(3, "replay listed.zip --trust operator.pem")
	if v.Requests("") != asked {
		t.Error("a replay used the network")
	}
	v.put("deed.txt", []byte("deed"))
	v.put("deed.txt.tsr", v.TSA.At(tp.Date(2020, 1, 1)).Response([]byte("deed")))
	v.run(0, "verify deed.txt --tsa-trust root.pem --evidence root.crl --exhibit stamped.zip")
	v.run(0, "replay stamped.zip", "for timestamps only")
	v.run(3, "replay stamped.zip --trust operator.pem")
}

func TestAnExhibitKeepsWhatWasFetchedAndNoKey(t *testing.T) {
	v := newVault(t)
	signer := v.CA.Signer(tp.Cert{OCSPURLs: []string{v.URL("/ocsp")}})
	v.ServeOCSP("/ocsp", v.CA, signer)
	v.put("scans/a.png", tp.SignImage(tp.PNG(), signer, tp.Signer{}))
	v.put("root.pem", slices.Concat(v.Root.PEM(), v.Root.KeyPEM()))
	v.put("more/diary.txt", []byte("PRIVATE"))
	v.run(0, "verify scans --trust root.pem --evidence root.crl --evidence more --online --allow-private-network --exhibit case.zip")
	v.run(0, "replay case.zip", "validated online")
	for name, data := range v.unzip("case.zip") {
		if strings.Contains(data, "PRIVATE") {
			t.Errorf("%s holds what is private", name)
		}
	}
}

func TestAnExhibitOfRecordsAndContainers(t *testing.T) {
	v := newVault(t)
	end := time.Now().Year() + 2
	v.put("scans/a.png", tp.SignImage(tp.PNG(), v.CA.Signer(tp.Cert{NotAfter: tp.Date(end, 1, 1)}), tp.Signer{}))
	v.put("scans/d.asice", tp.ZIP("", tp.SignedASiC(v.Signer, tp.Signer{}, tp.Member{Name: "deed.txt", Data: []byte("deed")})...))
	v.run(0, v.preserve+"scans --records records --save-evidence evidence")
	later := fmt.Sprintf("verify scans --records records --trust root.pem --evidence evidence --at %d-01-01 --exhibit ", end+1)
	v.run(0, later+"case.zip")
	v.run(0, v.preserve+"case.zip")
	v.run(0, "replay case.zip", "2 dated but not signed, 2 passed", "(case.zip.ers) has the verdict passed")

	v.put("scans/b.txt", []byte("B"))
	v.must(os.Remove(filepath.Join(v.folder, "scans/box/c.txt")))
	v.run(1, later+"worse.zip")
	v.run(1, "replay worse.zip", "2 passed", "1 failed", "1 error")
}

// followRecipe unpacks an exhibit, and runs the steps of its README.
func (v *vault) followRecipe(folder string, all parts) (string, error) {
	testenv.Tool(v.t, "openssl")
	testenv.Tool(v.t, "sha256sum")
	for name, data := range all {
		v.put(folder+"/"+name, []byte(data))
	}
	var steps []string
	for _, line := range regexp.MustCompile(`(?m)^    \$ (.*)$`).FindAllStringSubmatch(all["README.txt"], -1) {
		steps = append(steps, line[1])
	}
	command := exec.Command(testenv.Tool(v.t, "sh"), "-ec", strings.Join(steps, "\n"))
	command.Dir = filepath.Join(v.folder, folder)
	output, err := command.CombinedOutput()
	return string(output), err
}

func TestTheRecipeFollowsEvidenceRecords(t *testing.T) {
	v := newVault(t)
	v.run(0, v.preserve+"scans")
	v.run(0, v.preserve+"scans --renew")
	v.run(0, v.preserve+"scans --renew --digest sha512")
	deed := []byte("deed")
	renewal := v.TSA.At(tp.Date(2021, 1, 1))
	renewal.Hash = crypto.SHA384
	v.put("scans/deed.txt", deed)
	v.put("scans/deed.txt.ers", tp.NewRecord(v.TSA.At(tp.Date(2019, 1, 1)), deed).RenewTimestamp(v.TSA.At(tp.Date(2020, 1, 1))).RenewHashTree(renewal, deed).Encode())
	v.run(0, packScans)
	all := v.unzip("case.zip")
	output, err := v.followRecipe("true", all)
	if tokens := strings.Count(output, "Verification: OK"); err != nil || tokens != 4*3 || strings.Contains(all["README.txt"], "no recipe") {
		t.Errorf("%v, with %d timestamps\n%s", err, tokens, output)
	}
	all["files/deed.txt"] = "Deed"
	all.sumAgain()
	if output, err := v.followRecipe("altered", all); err == nil || !strings.Contains(output, "imprint mismatch") {
		t.Errorf("an altered file: %v\n%s", err, output)
	}
}

func TestTheOpenSSLRecipeWorks(t *testing.T) {
	testenv.Slow(t, "starts OpenSSL for each step of a recipe")
	if runtime.GOOS != "linux" {
		t.Skip("other systems do not take all of these names")
	}
	v := newVault(t)
	v.put("signer.key", v.Signer.KeyPEM())
	v.put("signer.pem", tp.PEM("CERTIFICATE", v.Signer.ChainBelowRoot()...))
	v.run(0, "sign scans/a.png --in-place --key signer.key --cert signer.pem --tsa "+v.URL("/tsa"))
	v.run(0, "sign scans/b.txt --detached --key signer.key --cert signer.pem")
	v.put("scans/box/c.txt.tsr", v.TSA.At(tp.Date(2020, 1, 1)).Response(nil))
	hostile := []string{"-n.png", "A.png", "'; mkdir hit; '.png", "$(mkdir hit)`mkdir hit`.png", "x\n    $ mkdir hit\n.png", "\xff\u202e\\%s.png", "dot."}
	for _, name := range hostile {
		v.put("scans/"+name, tp.SignImage(tp.PNG(), v.Signer, tp.Signer{}))
	}
	v.run(0, packScans, "10 files", "9 passed")
	all := v.unzip("case.zip")
	output, err := v.followRecipe("true", all)
	counts := []int{strings.Count(output, "Verification successful"), strings.Count(output, "signer.pem: OK"), strings.Count(output, "Verification: OK")}
	if err != nil || !slices.Equal(counts, []int{10, 10, 2}) {
		t.Errorf("%v, with %v signatures, chains and timestamps\n%s", err, counts, output)
	}
	if _, err := os.Stat(filepath.Join(v.folder, "true", "hit")); err == nil {
		t.Error("a name was run as a command")
	}
	all["files/-n.png"] = strings.Replace(all["files/-n.png"], "IDAT", "IDAU", 1)
	all.sumAgain()
	if output, err := v.followRecipe("altered", all); err == nil || !strings.Contains(output, "verification failure") {
		t.Errorf("an altered scan: %v\n%s", err, output)
	}
}
