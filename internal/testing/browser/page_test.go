package browser

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
)

const hostileName = "<img src=x onerror=alert(1)>\"'&amp;\u202egnp.png"

// An office has files that pass on any day, given its root and CRLs.
type office struct {
	folder        string
	root, signer  *tp.Identity
	scan, altered []byte
}

func newOffice(t *testing.T) office {
	start := tp.Date(2020, 1, 1)
	end := time.Now().AddDate(1, 0, 0)
	root := tp.Root(tp.Cert{Name: "Records Office Root", NotBefore: start, NotAfter: end})
	signer := root.Signer(tp.Cert{Name: "Scan Station 1", NotBefore: start, NotAfter: end})
	scan := tp.SignImage(tp.PNG(), signer, tp.Signer{})
	magic, chunks := tp.Split(scan)
	chunks[0] = tp.Chunk("IHDR", append([]byte{0, 0, 0, 1}, tp.ChunkData(chunks[0])[4:]...))
	large := bytes.Repeat([]byte("a deed of several pieces. "), 200_000)
	signature := tp.Sign(large, signer, tp.Signer{}).Encode()
	o := office{folder: t.TempDir(), root: root, signer: signer, scan: scan, altered: tp.Join(magic, chunks...)}
	for name, data := range map[string][]byte{
		"root.pem": root.PEM(), "root.crl": root.CRL(tp.CRL{ThisUpdate: time.Now().Add(-time.Hour), NextUpdate: end}), "cut.crl": root.CRL(tp.CRL{})[:60],
		"good.png": scan, hostileName: scan, "altered.png": o.altered, "deed.txt": large, "deed.txt.p7s": signature, "other.p7s": signature,
		"house.yaml": []byte("extends: strict\n"), "token": []byte("open sesame\n"),
		"box/a.png": scan, "box/inner/b.png": tp.PNG(), "box/notes.txt": []byte("notes"), "box/root.pem": root.PEM(),
	} {
		o.put(t, name, data)
	}
	return o
}

func (o office) path(name string) string { return filepath.Join(o.folder, name) }

// put returns the path.
func (o office) put(t *testing.T, name string, data []byte) string {
	if err := os.MkdirAll(filepath.Dir(o.path(name)), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(o.path(name), data, 0o600); err != nil {
		t.Fatal(err)
	}
	return o.path(name)
}

func TestPages(t *testing.T) {
	o := newOffice(t)
	alone := "file://" + withBuiltInRoot(t)
	served := startService(t, "--trust", o.path("root.pem"), "--evidence", o.path("root.crl"))
	browser := startChromium(t)
	t.Run("served", func(t *testing.T) {
		d := openPage(t, browser, served)
		d.wantText("#trusted", "The operator of this service named it")
		d.state("empty")
		everyVerdict(d, o, func() {})
	})
	t.Run("alone", func(t *testing.T) {
		d := openPage(t, browser, alone)
		d.wantText("#trusted", "built it in")
		d.state("empty")
		d.add(testenv.Root("testdata", "sample", "scan.png"))
		d.wantVerdicts("passed")
		d.shoot("built-in")
		d.set("#language", "de")
		d.wantVerdicts("passed")
		d.want(`[document.documentElement.lang, /Choose files|Passed/.test(document.body.innerText)]`, "de,false")
		d.state("german")
		d.set("#language", "en")
		d.click("#clear")
		d.add(o.path("root.pem"))
		d.wantText("#trusted", "You added it")
		everyVerdict(d, o, func() { d.add(o.path("root.crl")) })
	})
	t.Run("own-trust", func(t *testing.T) { ownTrust(openPage(t, browser, alone), o) })
	t.Run("no-request", func(t *testing.T) {
		var asked atomic.Int32
		server := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { asked.Add(1) }))
		defer server.Close()
		ctx, cancel := chromedp.NewContext(browser)
		defer cancel()
		d := pageTab{tab{t: t, ctx: ctx}}
		d.do(chromedp.Navigate(alone))
		try := `fetch("` + server.URL + `", {mode: "no-cors"}).then(() => "sent", () => "refused")`
		got := d.await(`Promise.all([` + try + `, new Promise(done => new Worker(URL.createObjectURL(new Blob(['` + try + `.then(postMessage)']))).onmessage = e => done(e.data))])`)
		if got != "refused,refused" || asked.Load() > 0 {
			t.Errorf("the page and a worker: %s, and %d requests came", got, asked.Load())
		}
	})
	t.Run("guarded", func(t *testing.T) {
		operatorsTrust(openPage(t, browser, startService(t, "--token-file", o.path("token"), "--max-upload", "100kB")), o)
	})
}

// everyVerdict calls supply before each file, to add what the page forgets with the last one.
func everyVerdict(d pageTab, o office, supply func()) {
	check := func(state, verdicts string, names ...string) {
		d.t.Helper()
		supply()
		for i, name := range names {
			names[i] = o.path(name)
		}
		d.add(names...)
		d.wantVerdicts(verdicts)
		d.state(state)
	}
	check("passed", "passed", "good.png")
	d.want(`[document.querySelector("#report img").naturalWidth > 0, getComputedStyle(document.querySelector(".opening")).display]`, "true,flex")
	d.wantText("#status", "Passed")
	var report verify.Report
	if err := json.Unmarshal([]byte(d.saved("#save-json")), &report); err != nil || report.Summary != (verify.Summary{Passed: 1}) {
		d.t.Errorf("saved %+v (%v)", report.Summary, err)
	}
	if html := d.saved("#save-html"); !bytes.HasPrefix([]byte(html), []byte("<!DOCTYPE html>")) || !bytes.Contains([]byte(html), []byte(report.Files[0].SHA256)) {
		d.t.Errorf("saved %.200s", html)
	}
	d.click("#others")
	d.wantVerdicts("")
	check("failed", "failed", "altered.png")
	d.click("#others")
	check("lone", "indeterminate", "deed.txt.p7s")
	check("pair", "passed", "deed.txt")
	d.click("#others")
	check("hostile", "passed", hostileName)
	d.want(`document.querySelectorAll("[onerror], [src=x]").length + " " + document.body.innerText.includes("\u202e")`, "0 false")
	d.wantText("#items", "<img src=x onerror=alert(1)>\"'&amp;")
	check("damaged", "", "cut.crl")
	d.wantText("#problem", "cut.crl")
	d.click(`[aria-label="Remove cut.crl"]`)
	d.click("#others")
	supply()
	d.choose("#folder", o.path("box"))
	d.wantVerdicts("unsigned,passed")
	d.wantText("#report", "notes.txt")
	d.state("folder")
	d.click(".counts .passed a")
	d.want(`[...document.querySelectorAll("[data-verdict]")].map(e => e.checkVisibility()) + " " + document.querySelectorAll("#files").length`, "false,true 1")
}

// saved returns what a button offers to the browser for saving, and leaves its name in savedName.
func (d pageTab) saved(button string) string {
	data, err := hex.DecodeString(d.await(`new Promise(done => {
		let offered;
		URL.createObjectURL = new Proxy(URL.createObjectURL, {apply: (make, _, [blob]) => make(offered = blob)});
		HTMLAnchorElement.prototype.click = async function () {
			window.savedName = this.download;
			done([...new Uint8Array(await offered.arrayBuffer())].map(b => b.toString(16).padStart(2, "0")).join(""));
		};
		document.querySelector("` + button + `").click();
	})`))
	if err != nil {
		d.t.Fatal(err)
	}
	return string(data)
}

func ownTrust(d pageTab, o office) {
	d.add(o.path("good.png"), o.path("root.pem"), o.path("root.crl"), o.path("house.yaml"))
	d.wantVerdicts("indeterminate") // The sender's own root proves nothing.
	d.wantText("#items", "their sender may have chosen it")
	d.wantText("#policy-in-use", "default")
	d.state("offered")
	d.set(`[aria-label='Use of root.pem']`, "anchor")
	d.wantVerdicts("passed")
	d.set("#at", "2019-01-01")
	d.want(`document.querySelector("[data-verdict]").dataset.verdict === "passed"`, "false")
	d.set("#at", "")
	d.add(o.path("house.yaml"))
	d.wantText("#policy-in-use", "house (2).yaml")
	d.want(policyMenu, "house (2).yaml,true")
	d.click(`[aria-label="Remove house (2).yaml"]`)
	d.click(`[aria-label="Remove good.png"]`)
	d.add(o.path("other.p7s"), o.path("deed.txt"))
	d.set(`[aria-label='Use of deed.txt']`, "content")
	d.wantVerdicts("passed")
	d.click(`[aria-label="Remove root.pem"]`)
	d.wantVerdicts("indeterminate")
	d.click("#clear")
	d.await(`(data => { data.items.add(new File(["text"], "dropped.txt")); document.dispatchEvent(new DragEvent("drop", {dataTransfer: data})) })(new DataTransfer())`)
	d.until(`document.querySelector("[data-verdict=error]")`)
	d.state("error")
	d.await(`document.querySelector("#sample").click() ?? document.querySelector("#cancel").click()`)
	d.wantVerdicts("")
	d.state("stopped")
	d.click("#retry")
	d.wantVerdicts("passed")
}

func operatorsTrust(d pageTab, o office) {
	d.state("token")
	d.do(chromedp.SendKeys(chromedp.CSS("#token"), "wrong"+kb.Enter))
	d.settle()
	d.wantText("#token-wrong", "not right")
	d.await(`document.querySelector("#token").value = "“open sesame”"`)
	d.do(chromedp.KeyEvent(kb.Enter))
	d.wantText("#token-wrong", "Leave out any quotation marks")
	d.add(o.path("good.png"))
	d.want(`document.querySelector("#trouble").hidden`, "true")
	d.click("#clear")
	d.await(`document.querySelector("#token").value = ""`)
	d.do(chromedp.SendKeys(chromedp.CSS("#token"), "open sesame"+kb.Enter))
	d.settle()
	d.wantText("#nobody", "Nobody")
	d.want(`document.activeElement.id`, "files")
	d.do(chromedp.KeyEvent(kb.Tab + kb.Tab + kb.Enter))
	d.settle()
	d.wantVerdicts("passed")
	d.wantText("#report", "made-up sample")
	d.state("sample")
	d.add(testenv.Root("testdata", "sample", "root.pem"))
	d.add(o.path("house.yaml"))
	d.add(testenv.Root("testdata", "sample", "scan.png"))
	d.wantVerdicts("indeterminate") // Neither the sample nor an upload leaves a root behind.
	d.wantText("#items", "only the operator of this service chooses roots")
	d.wantText("#policy-in-use", "default")
	d.state("untrusted")
	d.add(o.path("deed.txt"))
	d.wantVerdicts("")
	d.wantText("#trouble", "takes 100 kB at once. Your files have 5.22 MB in all, and the largest is “deed.txt”, with 5.2 MB.")
	d.wantText("#items", "5.2 MB")
	d.state("too-large")
}
