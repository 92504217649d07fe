package main

import (
	"archive/zip"
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// Every store here that is used with --online was fetched from loopback, and so is updated from there.
const (
	ourSigner = " --trusted-list-signer operator.pem"
	trustEU   = " --trust-eu --evidence ca.crl" + ourSigner
	onLine    = " --online --allow-private-network"
)

// fetchStore serves the Belgian list with the CA, an overdue Dutch and Austrian one and no German one, and fetches them.
func (o *office) fetchStore() {
	overdue := func(territory string) testlist.Pointer {
		list := testlist.List{Territory: territory, NextUpdate: tp.Date(2020, 6, 1), Services: []testlist.Service{testlist.CA(tp.Root(tp.Cert{}))}}
		return testlist.Pointer{URL: o.Serve("/"+territory, list.Sign(o.t, o.operator)), Territory: territory, Signers: []*tp.Identity{o.operator}}
	}
	top := o.Serve("/eu.xml", testlist.List{Type: testlist.OfLists, Sequence: 7, Pointers: []testlist.Pointer{
		{URL: o.national(testlist.List{}), Signers: []*tp.Identity{o.operator}}, overdue("NL"), overdue("AT"),
		{URL: o.Handle("/DE", http.NotFound), Territory: "DE", Signers: []*tp.Identity{o.operator}},
	}}.Sign(o.t, o.operator))
	o.run(2, "trust update --from "+top, "the store is as it was", "no pivot leads", "Official Journal", "--trusted-list-signer")
	o.run(0, "trust update --allow-private-network --from "+top+ourSigner, "/5 BE no. 1: new", "DE: left out", "holds 4 lists", "Missing: DE.")
}

// ageStore makes the store one that was updated long ago.
func (o *office) ageStore() {
	index, err := os.ReadFile(filepath.Join(o.folder, "store", "index.json"))
	if err != nil {
		o.t.Fatal(err)
	}
	then := time.Now().Add(-73 * time.Hour).UTC().Format(time.RFC3339)
	o.put("store/index.json", regexp.MustCompile(`"updated": "[^"]*"`).ReplaceAll(index, []byte(`"updated": "`+then+`"`)))
}

func (o *office) withdrawCA() {
	list := testlist.List{Sequence: 2, Services: []testlist.Service{testlist.CA(o.CA, testlist.WithdrawnOn(tp.Date(2021, 1, 1))...)}}
	o.Serve("/be.xml", list.Sign(o.t, o.operator))
}

func (o *office) command(line string) *exec.Cmd {
	command := exec.Command("pngdsig", strings.Fields(line)...)
	command.Dir = o.folder
	command.Env = append(os.Environ(), "PNGDSIG_TRUST_DIR=store")
	return command
}

func (o *office) storeStatus(flags string) (status storeStatus) {
	o.t.Helper()
	output, err := o.command("trust status --format json" + flags).Output()
	if err != nil || json.Unmarshal(output, &status) != nil {
		o.t.Fatalf("%v: %s", err, output)
	}
	return status
}

func (o *office) listsIn(exhibit string) (count int) {
	archive, err := zip.OpenReader(filepath.Join(o.folder, exhibit))
	if err != nil {
		o.t.Fatal(err)
	}
	defer func() { _ = archive.Close() }()
	for _, entry := range archive.File {
		if strings.HasSuffix(entry.Name, ".xml") {
			count++
		}
	}
	return count
}

func TestTrustStore(t *testing.T) {
	o := newOffice(t)
	for _, line := range []string{"verify scans --trust-eu", "cert operator.pem --trust-eu", "serve --trust-eu --listen 127.0.0.1:0", "trust status", "trust export p.zip"} {
		o.run(2, line, `there is no EU trust store in store; run "pngdsig trust update"`)
	}
	o.fetchStore()
	o.run(3, "verify scans", "nothing is trusted")
	o.run(0, "verify scans"+trustEU, "trusted lists: BE no. 1 of 2020-01-01", "was 0 days old, with list of lists no. 7",
		"Trusted lists that are missing or not used: DE; closed or perhaps out of date: AT, NL.")
	o.run(0, "verify scans --verbose"+trustEU, "404")
	o.run(0, "verify scans --lang de"+trustEU, "Vertrauenslisten: BE Nr. 1", "0 Tage alt")
	o.run(0, "trust status"+ourSigner, "BE 1 2020-01-01", "past its next update", "Missing: DE.")
	if status := o.storeStatus(ourSigner); len(status.Lists) != 4 || status.Lists[0].Number != 7 || !slices.Equal(status.Missing, []string{"DE"}) {
		t.Errorf("%+v", status)
	}

	o.run(2, "trust export pack.xml"+ourSigner, "must end in .zip")
	o.run(0, "trust export pack.zip"+ourSigner, "pack.zip holds 4 lists")
	o.run(0, "verify scans --exhibit from-store.zip"+trustEU)
	o.run(0, "replay from-store.zip --trust-eu"+ourSigner, "passed")
	if err := os.RemoveAll(filepath.Join(o.folder, "store")); err != nil {
		t.Fatal(err)
	}
	o.run(2, "verify scans --trusted-list pack.zip", "not one of those named")
	o.run(0, "verify scans --trusted-list pack.zip --evidence ca.crl --exhibit from-pack.zip"+ourSigner)
	for _, exhibit := range []string{"from-store.zip", "from-pack.zip"} {
		o.run(0, "replay "+exhibit, "passed")
		if count := o.listsIn(exhibit); count != 2 {
			t.Errorf("%s holds %d lists", exhibit, count)
		}
	}
	o.run(0, "trust update --from pack.zip"+ourSigner, "holds 4 lists")
	o.run(0, "verify scans"+trustEU)
}

func TestAFaultyListThatBearsOnAFileIsToldInFull(t *testing.T) {
	o := newOffice(t)
	o.fetchStore()
	german := tp.Root(tp.Cert{Subject: tp.Seq(tp.RDN("2.5.4.6", tp.UTF8("DE")), tp.RDN(tp.OIDCommonName, tp.UTF8("Wurzel")))})
	options := testlist.Qualified()
	options.Name = "Posteingang:PN"
	signed := tp.SignImage(tp.PNG(), german.Signer(options), tp.Signer{})
	o.put("de.png", signed)
	o.run(3, "verify de.png", "the content matches its signature", `"pngdsig trust update", and then "pngdsig verify --trust-eu --online"`, "is a pseudonym")
	o.run(3, "verify de.png"+trustEU, "no trusted list could be loaded for DE,", "404", "may be out of date: AT, NL.")
	o.run(3, "verify de.png --format html", "(a pseudonym)", "This name is a pseudonym")
	o.run(3, "verify de.png --format json", `"pseudonym": true`)
	o.run(3, "verify de.png --format xml", `<SignerInformation Pseudonym="true">`)
	o.put("longer.png", append(signed, "more"...))
	o.put("altered.png", []byte(strings.Replace(string(signed), "IDAT", "IDAt", 1)))
	for _, name := range []string{"longer.png", "altered.png"} {
		if output, _ := o.command("verify " + name).Output(); len(output) == 0 || strings.Contains(string(output), "content matches") {
			t.Errorf("%s: %s", name, output)
		}
	}
}

func TestOnlineRunUpdatesAnOldStore(t *testing.T) {
	o := newOffice(t)
	o.fetchStore()
	o.withdrawCA()
	asked := o.Requests("")
	audit := "verify scans -o audit.jsonl --resume" + trustEU + onLine
	o.run(0, audit)
	o.ageStore()
	o.run(0, "verify scans"+trustEU, "was 3 days old")
	o.run(0, "verify scans --online"+trustEU, "could not be updated", "was 3 days old") // Its address is a private one.
	if o.Requests("") != asked {
		t.Errorf("%d requests, where none was due or allowed", o.Requests("")-asked)
	}
	o.run(3, "verify scans"+trustEU+onLine, "withdrawn", "BE no. 2", "was 0 days old")
	o.put("scans/b.png", tp.SignImage(tp.PNG(), o.Signer, tp.Signer{}))
	o.run(0, audit, "2 passed") // It keeps the issues that it began with.
}

func TestServiceKeepsItsStoreUpToDate(t *testing.T) {
	o := newOffice(t)
	o.fetchStore()
	service := o.command("serve --listen 127.0.0.1:0" + trustEU + onLine)
	stdout, err := service.StdoutPipe()
	if err == nil {
		err = service.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	defer func() {
		_ = service.Process.Kill()
		_ = service.Wait()
	}()
	line, _ := bufio.NewReader(stdout).ReadString('\n')
	address := strings.TrimSpace(strings.TrimPrefix(line, "pngdsig is listening on "))
	hasSecondIssue := func() bool {
		response, err := http.Get(address + "/v1/status")
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		return regexp.MustCompile(`"(sequence|number)": ?2\b`).Match(body)
	}
	o.withdrawCA()
	if hasSecondIssue() {
		t.Fatal("a fresh store was updated")
	}
	o.ageStore() // The service sees that the store has changed, as it would within the hour that it has aged.
	for deadline := time.Now().Add(time.Minute); !hasSecondIssue(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("the service keeps the old list")
		}
	}
}

func TestSigningWithTheStore(t *testing.T) {
	o := newOffice(t)
	o.fetchStore()
	o.put("plain.png", tp.PNG())
	o.put("signer.key", o.Signer.KeyPEM())
	o.put("signer.pem", tp.PEM("CERTIFICATE", o.Signer.ChainBelowRoot()...))
	o.put("tsa.pem", o.TSA.PEM())
	flags := " --tsa-trust tsa.pem --level B-LT --tsa " + o.ServeTSA("/tsa", o.TSA) + trustEU
	o.run(0, "sign plain.png -o signed.png --key signer.key --cert signer.pem"+flags)
	o.run(0, "extend scans/a.png -o extended.png"+flags)
	o.run(0, "extend extended.png --in-place --due-before 2027-01-01"+flags, "not due")
	o.run(0, "verify signed.png extended.png --tsa-trust tsa.pem --trust-eu"+ourSigner, "2 passed")
}

func TestAKilledUpdateLeavesAWholeStore(t *testing.T) {
	o := newOffice(t)
	const nations = 12
	issue := func(sequence int) string {
		folder := fmt.Sprint("issue", sequence)
		top := testlist.List{Type: testlist.OfLists, Sequence: sequence}
		for i := range nations {
			territory := fmt.Sprintf("A%c", 'A'+i)
			top.Pointers = append(top.Pointers, testlist.Pointer{URL: "unused:" + territory, Territory: territory, Signers: []*tp.Identity{o.operator}})
			o.put(folder+"/"+territory+".xml", testlist.List{Territory: territory, Sequence: sequence}.Sign(t, o.operator))
		}
		o.put(folder+"/EU.xml", top.Sign(t, o.operator))
		return "trust update --from " + folder + ourSigner
	}
	o.run(0, issue(1))
	written := func() int {
		signed, _ := filepath.Glob(filepath.Join(o.folder, "store", "lists", "*.xml"))
		return len(signed)
	}
	for round, lists := range []int{0, 1, 5, nations, nations + 1} {
		killAt := written() + lists
		update := o.command(issue(2 + round))
		if err := update.Start(); err != nil {
			t.Fatal(err)
		}
		for deadline := time.Now().Add(time.Minute); written() < killAt && time.Now().Before(deadline); {
			time.Sleep(100 * time.Microsecond)
		}
		_ = update.Process.Kill() // It may have ended.
		_ = update.Wait()
		status := o.storeStatus(ourSigner)
		numbers := map[int]int{}
		for _, list := range status.Lists[len(status.Lists)-nations-1:] {
			numbers[list.Number]++
		}
		if len(numbers) != 1 || len(status.Missing) > 0 {
			t.Errorf("killed after %d lists: %+v", lists, status)
		}
	}
	o.run(0, issue(9), "EU no. 9: new") // No lock is left.
}

func TestThePublishedListsFromAFolder(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes some seconds")
	}
	o := newOffice(t)
	corpus := testenv.Shared(t, "corpus")
	o.run(0, "trust update --from "+corpus+"/eu-lists", "EU no. 390: new", "HR: left out", "Missing: DE, HR, LI.")
	o.run(0, "trust export pack.zip")
	check := "verify --at 2026-08-22 " + corpus + "/asic/dss1984.asics"
	o.run(3, check, "pngdsig trust update")
	o.run(0, check+" --trust-eu --exhibit case.zip", "qualified electronic signature", "missing or not used: DE, HR, LI; closed or perhaps out of date: NL, NO, UK.")
	o.run(0, check+" --trusted-list pack.zip", "qualified electronic signature")
	o.run(0, "replay case.zip", "qualified electronic signature", "rests on the EU's lists alone")
	o.run(0, check+" --trust-eu --exhibit mixed.zip"+ourSigner)
	if count := o.listsIn("case.zip"); count > 3 {
		t.Errorf("the exhibit holds %d lists", count)
	}
}

// A report names a list that has two sources under the first alone.
func TestResumingWithAListThatIsBothNamedAndStored(t *testing.T) {
	o := newOffice(t)
	o.fetchStore()
	stored, _ := filepath.Glob(filepath.Join(o.folder, "store", "lists", "*.xml"))
	if len(stored) != 4 {
		t.Fatalf("the store holds %v", stored)
	}
	for _, path := range stored {
		audit := "verify scans --resume -o " + filepath.Base(path) + ".jsonl --trusted-list " + path + trustEU + onLine
		o.run(0, audit)
		o.run(0, audit, "a.png: passed", "BE no. 1")
	}
}
