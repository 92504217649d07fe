package main

import (
	"bytes"
	"crypto"
	"crypto/sha256"
	"encoding/xml"
	"fmt"
	"math/big"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

const verifyVault = "verify --trust root.pem --evidence root.crl --evidence ca.crl "

// during returns the flag for an authority that first lets another command run to its end.
func (v *vault) during(line string, says ...string) string {
	authority := v.Handler("/tsa")
	return " --tsa " + v.Handle("/slow", func(w http.ResponseWriter, r *http.Request) {
		v.run(0, line, says...)
		authority.ServeHTTP(w, r)
	})
}

func TestAnOvertakenRenewalSaysSo(t *testing.T) {
	v := newVault(t)
	preserve := v.preserve + "scans --save-evidence evidence "
	v.run(0, preserve)
	v.run(2, preserve+"--renew --digest sha512"+v.during(preserve+"--renew", "3 renewed"),
		"b.txt.ers: another run or program changed it", ".crl.ers: another run", "0 renewed, 0 unchanged, 0 skipped, 5 with an error")
	v.demand("sha256 sha256", vaultScans...)
}

func TestEachRenewalThatIsReportedIsThere(t *testing.T) {
	v := newVault(t)
	var files []string
	for i := range 200 {
		files = append(files, fmt.Sprintf("many/%03d.txt", i))
		v.put(files[i], []byte(files[i]))
	}
	v.run(0, v.preserve+"many")
	var outputs [2]bytes.Buffer
	var commands []*exec.Cmd
	for i, flags := range []string{"many --renew", "many --renew --digest sha512"} {
		command := exec.CommandContext(t.Context(), "pngdsig", strings.Fields(v.preserve+flags)...)
		command.Dir, command.Stdout = v.folder, &outputs[i]
		v.must(command.Start())
		commands = append(commands, command)
	}
	for _, command := range commands {
		_ = command.Wait() // Either may lose some.
	}
	for _, file := range files {
		want := 3 - strings.Count(outputs[0].String()+outputs[1].String(), filepath.FromSlash(file)+": error")
		if got := len(v.links(file, file+".ers")); got != want || got == 1 {
			t.Fatalf("%s has %d timestamps, and %d were reported", file, got, want)
		}
	}
}

func TestShardsRunSideBySide(t *testing.T) {
	v := newVault(t)
	preserve := v.preserve + "scans --save-evidence evidence "
	v.run(0, preserve)
	v.run(0, preserve+"--renew --shard 1/2"+v.during(preserve+"--renew --shard 2/2"), "0 with an error")
	v.demand("sha256 sha256", vaultScans...)
}

func TestSigningInPlaceNoticesOtherWriters(t *testing.T) {
	v := newVault(t)
	sign := v.stamping(v.URL("/tsa")) + "--in-place --include 0.png"
	v.run(2, sign+v.during(sign), "another run or program changed it", "0 signed")
	v.run(2, sign+v.during(v.preserve+"plain"), "a change would break", "0.png.ers")
	v.demand("sha256", "plain/0.png")
}

func TestSigningAgainIsToldOrSkipped(t *testing.T) {
	v := newVault(t)
	sign := v.stamping(v.URL("/tsa"))
	v.run(0, sign+"--in-place --include 0.png", "1 signed")
	v.put("plain/other.png", tp.SignImage(tp.PNG(), v.CA.Signer(tp.Cert{}), tp.Signer{}))
	v.run(0, sign+"--in-place --skip-signed", "0.png: already signed: B-T by", "3 signed, 1 unchanged")
	before := v.contents("plain")
	v.run(0, sign+"--in-place --skip-signed", "0 signed, 4 unchanged")
	v.demandRequests(4)
	if before["plain/0.png"] != v.contents("plain")["plain/0.png"] {
		t.Error("a skipped file changed")
	}

	counter := "countersign --key signer.pem plain --in-place "
	v.run(0, counter+"--include 0.png --skip-signed", "1 countersigned")
	v.run(0, counter+"--skip-signed", "3 countersigned, 1 unchanged")
	v.run(0, counter+"--include 0.png", "already had the countersignature of", "--skip-signed passes over")
	v.run(0, sign+"--in-place --include 0.png", "already had the signature of", "--skip-signed passes over")

	v.run(0, sign+"--detached --include 1.png", "1 signed")
	v.run(0, sign+"--detached --skip-signed", "3 signed, 1 unchanged")
	v.put("plain/1.png", tp.PNG())
	v.run(2, sign+"--detached --skip-signed", "1.png.p7s: the file exists", "0 signed, 3 unchanged")

	v.put("plain/cut.png", append([]byte(before["plain/0.png"]), "trailing"...))
	v.run(2, sign+"--in-place --skip-signed --include cut.png", "0 unchanged")
	v.run(2, sign+"-o out --skip-signed", "--skip-signed goes with")
}

// renewedRecord has that many tokens.
func (v *vault) renewedRecord(data []byte, tokens int) []byte {
	stamp := func(i int) tp.Stamp { return v.TSA.At(tp.Date(2021, 1, 1).Add(time.Duration(i) * time.Hour)) }
	record := tp.NewRecord(stamp(0), data)
	for i := 1; i < tokens; i++ {
		record = record.RenewTimestamp(stamp(i))
	}
	return record.Encode()
}

func TestNoRecordIsWrittenThatCouldNotBeValidated(t *testing.T) {
	const full = "its record is left as it was"
	v := newVault(t)
	scan := tp.PNG()
	signature := tp.Sign(scan, v.Signer, tp.Signer{})
	signature.Signers[0].Timestamp(v.TSA.At(tp.Date(2020, 1, 1)))
	detached := signature.Encode()
	for name, files := range map[string]map[string][]byte{
		"alone":  {"x.txt": scan, "x.txt.ers": v.renewedRecord(scan, 511)},
		"signed": {"x.txt": scan, "x.txt.p7s": detached, "x.txt.ers": v.renewedRecord(scan, 510)},
	} {
		for file, data := range files {
			v.put(name+"/"+file, data)
		}
		v.run(0, v.preserve+name+"/x.txt --renew")
		v.run(0, verifyVault+name)
		v.run(2, v.preserve+name+"/x.txt --renew", full, "512")
		v.run(0, verifyVault+name)
	}
}

func TestTheRecordsOfSidecarsCountTogether(t *testing.T) {
	v := newVault(t)
	scan := tp.PNG()
	for extension, sidecar := range map[string][]byte{
		".p7s": tp.Sign(scan, v.Signer, tp.Signer{}).Encode(), ".tst": v.TSA.At(tp.Date(2020, 1, 1)).Token(scan),
	} {
		for _, apart := range []bool{false, true} {
			folder := fmt.Sprint("box", extension, apart)
			records, flags := folder, ""
			if apart {
				records += "-records"
				flags = " --records " + records
			}
			v.put(folder+"/x.png", scan)
			v.put(folder+"/x.png"+extension, sidecar)
			v.put(records+"/x.png.ers", v.renewedRecord(scan, 255))
			v.put(records+"/x.png"+extension+".ers", v.renewedRecord(sidecar, 254))
			v.run(0, v.preserve+folder+flags+" --renew", "2 renewed")
			v.run(2, v.preserve+folder+flags+" --renew", "its record is left as it was")
			v.run(0, verifyVault+folder+flags)
		}
	}
}

func statusesIn(link ers.Link, kind cades.ItemKind) (count int) {
	for _, item := range link.Items {
		if item.Kind == kind {
			count++
		}
	}
	return count
}

// largeCRL is the root's, with some 50 kB of entries.
func (v *vault) largeCRL() []byte {
	entries := make([]tp.Entry, 2000)
	for i := range entries {
		entries[i] = tp.Entry{Serial: big.NewInt(1<<40 + int64(i)), At: tp.Start}
	}
	return v.Root.CRL(tp.CRL{Entries: entries})
}

func TestTheNewestTokenHoldsASmallStatus(t *testing.T) {
	v := newVault(t)
	demand := func(file, flags string, crls, responses int) {
		t.Helper()
		v.put(file, []byte(file))
		v.run(0, v.preserve+file+flags)
		link := v.links(file, file+".ers")[0]
		if statusesIn(link, cades.CRL) != crls || statusesIn(link, cades.OCSP) != responses {
			t.Errorf("%s has %d CRLs and %d responses", file, statusesIn(link, cades.CRL), statusesIn(link, cades.OCSP))
		}
	}
	demand("small.txt", "", 1, 0)
	v.run(0, "verify --trust root.pem small.txt")
	v.put("root.crl", v.largeCRL())
	demand("large.txt", "", 0, 0)
	now := time.Now().Add(-time.Minute)
	v.put("tsa.ocsp", tp.OCSP(tp.Response{}, tp.Answer{Cert: v.TSA, ThisUpdate: now, NextUpdate: now.Add(time.Hour)}))
	demand("answered.txt", " --evidence tsa.ocsp", 0, 1)
}

func TestALargeCRLIsKeptOnce(t *testing.T) {
	v := newVault(t)
	large := v.largeCRL()
	v.put("root.crl", large)
	v.run(0, v.preserve+"scans --include *.txt")
	v.run(0, v.preserve+"scans --include b.txt --renew", "each record takes a copy", "0.1 MB in all, for 1 of them", "--save-evidence keeps it once")
	v.run(0, v.preserve+"scans --include c.txt --renew --save-evidence evidence", "evidence: 1 preserved")
	records := v.contents("scans")
	if !strings.Contains(records["scans/b.txt.ers"], string(large)) || len(records["scans/box/c.txt.ers"]) > len(large)/4 {
		t.Errorf("the records have %d and %d bytes", len(records["scans/b.txt.ers"]), len(records["scans/box/c.txt.ers"]))
	}
	v.run(0, "verify --trust root.pem --evidence evidence scans/box/c.txt")
}

func TestAnAuthorityThatIsAnAnchorFallsDue(t *testing.T) {
	v := newVault(t)
	next := time.Now().Year() + 2
	brief := v.Root.TSA(tp.Cert{NotAfter: tp.Date(next, 1, 1)})
	v.put("brief.pem", brief.PEM())
	preserve := "preserve scans/b.txt --trust brief.pem --tsa " + v.ServeTSA("/brief", brief)
	v.run(0, preserve)
	v.run(0, "verify scans/b.txt --trust brief.pem", fmt.Sprintf("get a timestamp before: %d-01-01", next))
	v.run(0, preserve+fmt.Sprintf(" --due-before %d-01-01", next), "1 unchanged")
	v.run(0, preserve+fmt.Sprintf(" --due-before %d-01-02", next), "1 renewed", "will not last")
}

func TestExtendGoesByTheDateForATimestamp(t *testing.T) {
	v := newVault(t)
	year := time.Now().Year()
	v.put("ca.crl", v.CA.CRL(tp.CRL{NextUpdate: tp.Date(year+1, 6, 1)}))
	v.put("scans/a.png", tp.SignImage(tp.PNG(), v.CA.Signer(tp.Cert{NotAfter: tp.Date(year+3, 1, 1)}), tp.Signer{}))
	extend := strings.Replace(v.preserve, "preserve", "extend scans/a.png --in-place --level B-T", 1) + "--due-before "
	v.run(0, extend+fmt.Sprint(year+2, "-01-01"), "not due", fmt.Sprintf("fetch a status before %d-06-01; get a timestamp before %d-01-01", year+1, year+3))
	v.run(0, extend+fmt.Sprint(year+3, "-01-02"), "extended")
}

func TestExtendPassesOverRecordsAndEvidence(t *testing.T) {
	v := newVault(t)
	v.run(0, v.preserve+"scans --save-evidence scans/evidence")
	extend := strings.Replace(v.preserve, "preserve", "extend", 1)
	v.run(0, extend+"scans -o extended", "a.png.ers: skipped", "it is an evidence record", "1 extended", "0 with an error")
	v.run(2, extend+"scans/a.png.ers -o x", "it is an evidence record")
}

func TestABagIsLeftAsItIs(t *testing.T) {
	v := newVault(t)
	v.put("scans/bag/bagit.txt", []byte("BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"))
	v.put("scans/bag/data/box/x.txt", []byte("x"))
	v.put("scans/data/y.txt", []byte("y"))
	before := v.contents("scans/bag")
	const refused = "would change a BagIt bag (--records"
	v.run(2, v.preserve+"scans", "x.txt: error", refused, "4 preserved", "2 with an error")
	v.run(2, v.preserve+"scans/bag/data/box/x.txt", refused)
	v.run(2, v.preserve+"scans/bag --records scans/bag/data/records", refused)
	v.run(2, v.preserve+"scans/b.txt --online --save-evidence scans/bag/data/evidence", refused)
	if os.Symlink(filepath.Join(v.folder, "scans/bag/data/box"), filepath.Join(v.folder, "link")) == nil {
		v.run(2, v.preserve+"link", refused)
	}
	if len(v.contents("scans/bag")) != len(before) {
		t.Errorf("the bag holds %d files", len(v.contents("scans/bag")))
	}
	v.run(0, v.preserve+"scans/bag --records records", "2 preserved")
	v.run(0, v.preserve+"scans/bag/data --records scans/bag/records", "1 preserved")
}

func TestLinesThatCannotBePrintedAreNotLost(t *testing.T) {
	v := newVault(t)
	v.run(0, v.preserve+"scans")
	v.must(os.Remove(filepath.Join(v.folder, "scans/b.txt")))
	unwritable, err := os.Open(filepath.Join(v.folder, "root.pem"))
	v.must(err)
	defer func() { _ = unwritable.Close() }()
	sign := v.stamping(v.URL("/tsa"))
	for line, says := range map[string]string{
		v.preserve + "scans": "b.txt: missing", v.preserve + "scans --format premis": "b.txt: missing",
		sign + "-o signed": "3 signed", "sign --key signer.pem plain/0.png -o one.png": "0.png: signed",
	} {
		var stderr bytes.Buffer
		command := exec.CommandContext(t.Context(), "pngdsig", strings.Fields(line)...)
		command.Dir, command.Stdout, command.Stderr = v.folder, unwritable, &stderr
		_ = command.Run() // The status says how it ended.
		if command.ProcessState.ExitCode() != 2 || !strings.Contains(stderr.String(), says) || !strings.Contains(stderr.String(), "write /dev/stdout") {
			t.Errorf("%s: status %d\n%s", line, command.ProcessState.ExitCode(), &stderr)
		}
	}
}

func TestPreserveWritesItsEvents(t *testing.T) {
	v := newVault(t)
	var written []string
	demand := func(status int, flags string, want ...string) {
		t.Helper()
		v.run(status, v.preserve+"scans -o scans/run.premis.xml "+flags)
		text := v.contents("scans")["scans/run.premis.xml"]
		var document struct {
			Events []struct {
				Type    string   `xml:"eventType"`
				Outcome string   `xml:"eventOutcomeInformation>eventOutcome"`
				Objects []string `xml:"linkingObjectIdentifier>linkingObjectIdentifierValue"`
			} `xml:"event"`
		}
		v.must(xml.Unmarshal([]byte(text), &document))
		var got []string
		for _, event := range document.Events {
			got = append(got, fmt.Sprint(filepath.Base(event.Objects[0]), " ", strings.TrimPrefix(event.Type, "digital signature "), " ", event.Outcome))
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("%s: got %q", flags, got)
		}
		name := fmt.Sprint(len(written), ".xml")
		v.put(name, []byte(text))
		written = append(written, filepath.Join(v.folder, name))
	}
	demand(0, "--include *.txt", "b.txt generation success", "c.txt generation success")
	v.put("scans/b.txt", []byte("changed"))
	demand(2, "", "a.png generation success", "b.txt fixity check failure", "c.txt fixity check success")
	v.must(os.Remove(filepath.Join(v.folder, "scans/b.txt")))
	demand(0, "", "a.png fixity check success", "b.txt fixity check failure", "c.txt fixity check success")
	demand(0, "--due-before 2020-01-01", "b.txt fixity check failure")
	demand(2, "--renew --digest sha512", "a.png generation success", "b.txt generation failure", "c.txt generation success")
	v.run(0, v.preserve+"scans/a.png --format premis", "<eventType>fixity check<", "1 unchanged")
	v.run(2, v.preserve+"scans -o run.csv", "must end in .premis.xml")
	wantValidPREMIS(t, written...)
}

func TestXMLSaysWhatEachRecordDates(t *testing.T) {
	v := newVault(t)
	signature := tp.Sign([]byte("b"), v.Signer, tp.Signer{}).Encode()
	v.put("scans/b.txt.p7s", signature)
	v.put("scans/b.txt.ers", tp.NewRecord(v.TSA.At(tp.Date(2020, 1, 1)), []byte("b")).Encode())
	v.run(0, v.preserve+"scans --exclude *.p7s")
	type reference struct {
		ID string `xml:"VOReference,attr"`
	}
	// The record of a.png is over its signature. That of b.txt is not over the one beside it.
	for file, signatures := range map[string]int{"a.png": 1, "b.txt": 0, "box/c.txt": 0} {
		name := "xml/" + filepath.Base(file) + ".xml"
		v.put(name, nil)
		v.run(0, verifyVault+"scans/"+file+" -o "+name)
		var report struct {
			Prover  reference `xml:"SignatureValidationReport>ValidationTimeInfo>BestSignatureTime>POEObject"`
			Objects []struct {
				ID         string      `xml:"id,attr"`
				Type       string      `xml:"ObjectType"`
				About      []string    `xml:"ValidationObjectRepresentation>direct>ReportData>Value"`
				Dates      []reference `xml:"POEProvisioning>ValidationObject"`
				Signatures []struct{}  `xml:"POEProvisioning>SignatureReference"`
			} `xml:"SignatureValidationObjects>ValidationObject"`
		}
		v.must(xml.Unmarshal([]byte(v.contents("xml")[name]), &report))
		var self string
		records := 0
		for _, o := range report.Objects {
			if slices.Contains(o.About, "scans/"+file) {
				self = o.ID
			}
			if !strings.HasSuffix(o.Type, "evidencerecord") {
				continue
			}
			records++
			if !slices.Equal(o.Dates, []reference{{ID: self}}) || len(o.Signatures) != signatures || (report.Prover.ID == o.ID) == (file == "b.txt") {
				t.Errorf("%s is %s, proven by %q: %+v", file, self, report.Prover.ID, o)
			}
		}
		if records != 1 {
			t.Errorf("%s has %d records", file, records)
		}
	}
	wantValidXML(t, filepath.Join(v.folder, "xml"))
}

func TestEveryHashFailureGivesBothSides(t *testing.T) {
	v := newVault(t)
	sum := func(text string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(text))) }
	const signed, found = "line\r\n", "line\n"
	for _, name := range []string{"x.txt", "y.txt", "z.txt"} {
		v.put(name, []byte(found))
	}
	v.put("x.txt.p7s", tp.Sign([]byte(signed), v.Signer, tp.Signer{}).Encode())
	v.put("y.txt.tst", v.TSA.At(tp.Date(2020, 1, 1)).Token([]byte(signed)))
	v.put("z.txt.ers", tp.NewRecord(v.TSA.At(tp.Date(2020, 1, 1)), []byte(signed)).
		RenewHashTree(tp.Stamp{TSA: v.TSA, Time: tp.Date(2021, 1, 1), Hash: crypto.SHA512}, []byte(signed)).Encode())
	members := tp.SignedASiC(v.Signer, tp.Signer{}, tp.Member{Name: "x.txt", Data: []byte(signed)})
	v.put("whole.asice", tp.ZIP("", members...))
	members[slices.IndexFunc(members, func(m tp.Member) bool { return m.Name == "x.txt" })].Data = []byte(found)
	v.put("altered.asice", tp.ZIP("", members...))
	envelope := tp.Sign([]byte(signed), v.Signer, tp.Signer{})
	envelope.Enveloping = true
	v.put("envelope.p7m", envelope.Encode())
	for _, file := range []string{"x.txt", "y.txt", "z.txt", "altered.asice", "whole.asice --content x.txt", "envelope.p7m --content x.txt"} {
		v.run(1, verifyVault+file, "HASH_FAILURE", sum(signed), "found "+sum(found))
	}
	v.run(1, verifyVault+"x.txt --format jsonl", `"signed_digest":"`+sum(signed))
}
