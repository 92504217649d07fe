package main

import (
	"bytes"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// A vault is an office with an authority, whose scans are a.png, b.txt and box/c.txt.
type vault struct {
	*office
	preserve string // the command, but for its paths
}

func newVault(t *testing.T) *vault {
	v := &vault{office: newOffice(t)}
	v.put("root.pem", v.Root.PEM())
	v.put("root.crl", v.Root.CRL(tp.CRL{}))
	v.put("scans/b.txt", []byte("b"))
	v.put("scans/box/c.txt", nil)
	v.preserve = "preserve --trust root.pem --evidence root.crl --evidence ca.crl --tsa " + v.ServeTSA("/tsa", v.TSA) + " "
	return v
}

func (v *vault) must(err error) {
	v.t.Helper()
	if err != nil {
		v.t.Fatal(err)
	}
}

// contents returns every file below a folder.
func (v *vault) contents(folder string) map[string]string {
	all := map[string]string{}
	root := os.DirFS(v.folder)
	v.must(fs.WalkDir(root, folder, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			all[path] = textOfFile(v.t, filepath.Join(v.folder, path))
		}
		return err
	}))
	return all
}

// links returns those of a record, which must fit its file.
func (v *vault) links(file, record string) []ers.Link {
	v.t.Helper()
	parsed, err := ers.Parse([]byte(textOfFile(v.t, filepath.Join(v.folder, record))))
	v.must(err)
	links := parsed.Check(cades.ContentOf([]byte(textOfFile(v.t, filepath.Join(v.folder, file)))))
	for _, link := range links {
		v.must(link.Err)
	}
	return links
}

// demand checks the digest of each timestamp in the record beside each file.
func (v *vault) demand(digests string, files ...string) {
	v.t.Helper()
	for _, file := range files {
		var found []string
		for _, link := range v.links(file, file+".ers") {
			found = append(found, string(link.Digest))
		}
		if strings.Join(found, " ") != digests {
			v.t.Errorf("%s has %v, want %s", file, found, digests)
		}
	}
}

func (v *vault) demandRequests(want int) {
	v.t.Helper()
	if got := v.Requests("/tsa"); got != want {
		v.t.Errorf("%d requests, want %d", got, want)
	}
}

func (v *vault) demandUnchanged(before map[string]string) {
	v.t.Helper()
	if after := v.contents("scans"); !maps.Equal(before, after) {
		v.t.Errorf("the folder changed; it holds %v", slices.Sorted(maps.Keys(after)))
	}
}

var vaultScans = []string{"scans/a.png", "scans/b.txt", "scans/box/c.txt"}

func TestPreserveTakesOneTimestampARun(t *testing.T) {
	v := newVault(t)
	v.run(0, v.preserve+"scans scans/b.txt", "3 preserved, 0 renewed, 0 unchanged")
	before := v.contents("scans")
	v.run(0, v.preserve+"scans", "0 preserved, 0 renewed, 3 unchanged")
	v.demandUnchanged(before)
	v.demandRequests(1)

	v.put("scans/map.ers", []byte("DatasetHeader Begin"))
	v.run(0, v.preserve+"scans", "1 preserved")
	v.run(0, v.preserve+"scans --renew", "0 preserved, 4 renewed")
	v.demandRequests(3)
	v.demand("sha256 sha256", "scans/a.png", "scans/map.ers")
	links := v.links("scans/b.txt", "scans/b.txt.ers")
	if !slices.ContainsFunc(links[0].Items, func(item cades.Item) bool { return item.Kind == cades.CRL }) {
		t.Error("the renewal added no status to the token before it")
	}

	v.run(0, v.preserve+"scans --renew --digest SHA-512", "4 renewed")
	v.put("scans/new.txt", []byte("new"))
	v.run(0, v.preserve+"scans --renew", "1 preserved, 4 renewed")
	v.demandRequests(5)
	v.demand("sha256 sha256 sha512 sha512", vaultScans...)
	v.demand("sha512", "scans/new.txt")
}

func TestUnlikeDigestsTakeATimestampEach(t *testing.T) {
	v := newVault(t)
	v.run(0, v.preserve+"scans --include *.png --digest sha384", "1 preserved")
	v.run(0, v.preserve+"scans --exclude *.png", "2 preserved")
	v.run(0, v.preserve+"scans --renew", "3 renewed", "took 2 timestamps", "--digest unites")
	v.run(0, v.preserve+"scans --renew --digest sha512")
	v.run(0, v.preserve+"scans --renew")
	v.demandRequests(6)
}

func TestRecordsInAFolderOfTheirOwn(t *testing.T) {
	v := newVault(t)
	for _, shard := range []string{"1/2", "2/2"} {
		v.run(0, v.preserve+"scans --records scans/records --shard "+shard)
	}
	v.run(0, v.preserve+"scans --records scans/records", "0 preserved, 0 renewed, 3 unchanged")
	v.must(os.Remove(filepath.Join(v.folder, "scans/b.txt")))
	v.run(0, v.preserve+"scans --records scans/records --renew", "3 renewed", "b.txt: missing")
	if len(v.links("scans/box/c.txt", "scans/records/box/c.txt.ers")) != 2 || len(v.contents("scans")) != 5 {
		t.Errorf("the folder holds %v", slices.Sorted(maps.Keys(v.contents("scans"))))
	}
	v.put("other/a.png", []byte("another"))
	v.put("list", []byte("scans/a.png\r\nother/a.png\r\n"))
	v.run(2, v.preserve+"--files-from list --records named", "1 preserved", "and that of scans/a.png too")
	v.links("scans/a.png", "named/a.png.ers")
}

func TestAFileThatDoesNotFitIsReported(t *testing.T) {
	v := newVault(t)
	v.run(0, v.preserve+"scans")
	v.put("scans/b.txt", []byte("B"))
	v.put("scans/box/c.txt.ers", []byte("cut"))
	before := v.contents("scans")
	for _, flags := range []string{"", " --renew --digest sha512"} {
		v.run(2, v.preserve+"scans"+flags, "b.txt: error: it does not fit its record", "c.txt.ers cannot be read", "2 with an error")
	}
	after := v.contents("scans")
	if len(after) != len(before) || after["scans/b.txt.ers"] != before["scans/b.txt.ers"] || after["scans/box/c.txt.ers"] != "cut" {
		t.Error("a record was replaced, or itself preserved")
	}
	v.demand("sha256 sha512", "scans/a.png")
	v.run(0, v.preserve+"scans/b.txt --renew", "1 renewed") // It reads no scan.
	v.put("scans/b.txt", []byte("b"))
	v.demand("sha256 sha256", "scans/b.txt")
}

func TestAGroupLosesNoMemberInSilence(t *testing.T) {
	v := newVault(t)
	stamp := v.TSA.At(tp.Date(2020, 1, 1))
	v.put("scans/b.txt.ers", tp.NewRecord(stamp, []byte("b"), []byte("x"), []byte("y")).Encode())
	v.put("scans/box/c.txt.ers", tp.NewRecord(stamp, nil).Encode())
	v.run(2, v.preserve+"scans --renew --digest sha512", "b.txt: error: its record may cover a group", "c.txt: its record may have covered a group")
	v.demand("sha256", "scans/b.txt")
	v.run(0, v.preserve+"scans --renew --digest sha384 --force", "b.txt: its record may have covered a group")
	v.demand("sha256 sha384", "scans/b.txt")
}

func TestPreserveTellsWhatDoesNotPass(t *testing.T) {
	v := newVault(t)
	v.put("scans/stranger.png", tp.SignImage(tp.PNG(), tp.New().Signer, tp.Signer{}))
	v.run(0, v.preserve+"scans", "stranger.png: does not pass today (indeterminate)", "4 preserved", "do not pass today: 1.")
}

func TestOnlyWhatIsDueIsRenewed(t *testing.T) {
	v := newVault(t)
	next := time.Now().Year() + 2
	brief := " --tsa " + v.ServeTSA("/brief", v.Root.TSA(tp.Cert{NotAfter: tp.Date(next, 1, 1)}))
	lapsed := v.Root.TSA(tp.Cert{NotAfter: tp.Date(2021, 1, 1)})
	v.run(0, v.preserve+"scans/a.png"+brief)
	v.run(0, v.preserve+"scans")
	v.run(0, v.preserve+fmt.Sprintf("scans --due-before %d-12-31", next-1), "0 renewed, 3 unchanged")
	due := fmt.Sprintf("scans --due-before %d-01-02", next)
	v.run(0, v.preserve+due+brief, "1 renewed, 2 unchanged", "will not last")
	v.put("scans/b.txt.ers", tp.NewRecord(lapsed.At(tp.Date(2020, 1, 1)), []byte("b")).Encode())
	v.run(0, v.preserve+due, "2 renewed, 1 unchanged", "b.txt: does not pass today")
	v.run(0, v.preserve+due, "0 renewed, 3 unchanged")
	v.demandRequests(2)
}

func TestEvidenceIsKeptOnceAndCovered(t *testing.T) {
	v := newVault(t)
	v.put("scans/second.png", tp.SignImage(tp.JNG(), v.Signer, tp.Signer{}))
	v.run(0, v.preserve+"scans --save-evidence scans/evidence", "evidence: 2 preserved", "4 preserved")
	v.demandRequests(1)
	v.run(0, v.preserve+"scans", "0 preserved, 0 renewed, 4 unchanged")
	v.run(0, v.preserve+"scans --renew", "evidence: 0 preserved, 2 renewed")
	v.run(0, v.preserve+"scans --renew --digest sha512 --save-evidence scans/evidence", "evidence: 0 preserved, 2 renewed")
	kept := slices.Collect(maps.Keys(v.contents("scans/evidence")))
	crls := slices.DeleteFunc(slices.Clone(kept), func(path string) bool { return filepath.Ext(path) != ".crl" })
	if len(kept) != 5 || len(crls) != 2 {
		t.Errorf("the folder holds %v", kept)
	}
	v.demand("sha256 sha256 sha512", crls...)
}

func TestARefusingAuthorityChangesNothing(t *testing.T) {
	v := newVault(t)
	v.run(0, v.preserve+"scans/a.png")
	before := v.contents("scans")
	revoked := v.Root.TSA(tp.Cert{})
	v.put("root.crl", v.Root.CRL(tp.CRL{Entries: []tp.Entry{revoked.Revoked(tp.Date(2020, 1, 1), tp.KeyCompromise)}}))
	for _, authority := range []string{
		v.Serve("/refuses", tp.TimestampResponse(2, nil)), v.ServeTSA("/stranger", tp.New().TSA), v.ServeTSA("/revoked", revoked),
	} {
		v.run(2, v.preserve+"scans --renew --tsa "+authority, "no record was written")
		v.demandUnchanged(before)
	}
}

func TestAFileThatChangesIsNotCovered(t *testing.T) {
	v := newVault(t)
	path := filepath.Join(v.folder, "scans/b.txt")
	authority := v.Handler("/tsa")
	meddling := v.Handle("/meddling", func(w http.ResponseWriter, r *http.Request) {
		if err := os.WriteFile(path, []byte("bb"), 0o600); err != nil {
			t.Error(err)
		}
		authority.ServeHTTP(w, r)
	})
	v.run(2, v.preserve+"scans --tsa "+meddling, "b.txt: error: it changed", "2 preserved")
	v.run(0, v.preserve+"scans", "1 preserved")
	v.demand("sha256", vaultScans...)
}

// A limit on the size of files stands in for a full disk: a write stores a part, and then fails.
func TestAFullDiskLosesNothing(t *testing.T) {
	shell := testenv.Tool(t, "sh")
	v := newVault(t)
	v.run(0, v.preserve+"scans/a.png")
	before := v.contents("scans")
	command := exec.Command(shell, "-c", "ulimit -f 1 && exec pngdsig "+v.preserve+"scans --renew")
	command.Dir = v.folder
	output, err := command.CombinedOutput()
	if command.ProcessState.ExitCode() != 2 || !bytes.Contains(output, []byte("cannot write scans/")) {
		t.Errorf("%v\n%s", err, output)
	}
	v.demandUnchanged(before)
	v.run(0, v.preserve+"scans --renew", "2 preserved, 1 renewed")
}

func TestAKilledRunIsFinishedByTheSameCommand(t *testing.T) {
	testenv.Slow(t, "preserves a large folder several times")
	v := newVault(t)
	var files []string
	for i := range 300 {
		files = append(files, fmt.Sprintf("many/%03d.txt", i))
		v.put(files[i], []byte(files[i]))
	}
	size := func() int64 {
		info, err := os.Stat(filepath.Join(v.folder, files[0]+".ers"))
		if err != nil {
			return 0
		}
		return info.Size()
	}
	for _, flags := range []string{"many", "many --renew", "many --renew --digest sha512"} {
		counts := map[string]int{}
		for _, file := range files {
			if flags != "many" {
				counts[file] = len(v.links(file, file+".ers"))
			}
		}
		before := size()
		command := exec.Command("pngdsig", strings.Fields(v.preserve+flags)...)
		command.Dir = v.folder
		v.must(command.Start())
		for end := time.Now().Add(time.Minute); size() == before && time.Now().Before(end); {
			time.Sleep(time.Millisecond)
		}
		_ = command.Process.Kill() // It may have ended.
		_ = command.Wait()
		v.run(0, v.preserve+flags, "0 with an error")
		for _, file := range files {
			if added := len(v.links(file, file+".ers")) - counts[file]; added < 1 || added > 2 {
				t.Fatalf("%s: %s gained %d timestamps", flags, file, added)
			}
		}
	}
}

func TestBouncyCastleAcceptsWhatPreserveWrites(t *testing.T) {
	testenv.Slow(t, "starts Java")
	java := testenv.Tool(t, "java")
	testenv.Tool(t, "javac")
	jars := []string{"/usr/share/java/bcpkix.jar", "/usr/share/java/bcprov.jar", "/usr/share/java/bcutil.jar"}
	if _, err := os.Stat(jars[0]); err != nil {
		testenv.Missing(t, "Bouncy Castle (libbcpkix-java)")
	}
	v := newVault(t)
	v.run(0, v.preserve+"scans/a.png")
	var paths, want []string
	for i, flags := range []string{"", "--renew", "--renew --digest sha512"} {
		v.run(0, v.preserve+"scans "+flags)
		stage := filepath.Join(v.folder, fmt.Sprint(i))
		v.must(os.CopyFS(filepath.Join(stage, "scans"), os.DirFS(filepath.Join(v.folder, "scans"))))
		for _, file := range vaultScans {
			paths = append(paths, filepath.Join(stage, file))
			want = append(want, fmt.Sprint("accepted ", i+1))
		}
	}
	v.put("scans/b.txt", []byte("forged"))
	paths = append(paths, filepath.Join(v.folder, "scans/b.txt"))
	want = append(want, "refused")
	checker := testenv.Root("sign", "internal", "hashtree", "testdata", "CheckRecords.java")
	command := exec.CommandContext(t.Context(), java, append([]string{"-cp", strings.Join(jars, string(os.PathListSeparator)), checker}, paths...)...)
	command.Stderr = t.Output()
	out, err := command.Output()
	if err != nil || !slices.EqualFunc(strings.Split(strings.TrimSpace(string(out)), "\n"), want, strings.HasPrefix) {
		t.Fatalf("%v\n%s", err, out)
	}
}

func TestVerifyReadsWhatPreserveWrites(t *testing.T) {
	v := newVault(t)
	// Only the record and the evidence carry this signature once its certificate has ended.
	end := time.Now().Year() + 2
	v.put("scans/a.png", tp.SignImage(tp.PNG(), v.CA.Signer(tp.Cert{NotAfter: tp.Date(end, 1, 1)}), tp.Signer{}))
	later := fmt.Sprintf("verify scans --trust root.pem --evidence evidence --at %d-01-01", end+1)
	for _, flags := range []string{"", "--renew", "--renew --digest sha512"} {
		v.run(0, v.preserve+"scans --records records --save-evidence evidence "+flags)
		v.run(0, later+" --records records", "2 dated but not signed, 1 passed")
	}
	v.run(3, later)
	v.put("scans/b.txt", []byte("B"))
	v.run(1, later+" --records records", "1 failed")
}
