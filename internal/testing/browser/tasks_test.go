package browser

import (
	"bytes"
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
)

// drop drags files and folders from the disk onto the page, as a person does.
func (d pageTab) drop(paths ...string) {
	d.t.Helper()
	d.await(`(scrollTo(0, 0), window.dropped = false, document.addEventListener("drop", () => window.dropped = true, {once: true}))`)
	data := &input.DragData{Items: []*input.DragDataItem{}, Files: paths, DragOperationsMask: 1}
	for _, step := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		if _, err := chromedp.Call(d.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{Type: step, X: 500, Y: 200, Data: data}); err != nil {
			d.t.Fatal(err)
		}
	}
	d.until("window.dropped")
	d.settle()
}

// TestTasks does each task on both pages, which trust the office's root.
func TestTasks(t *testing.T) {
	o := newOffice(t)
	browser := startChromium(t)
	tasks := map[string]func(pageTab, office){
		"drop": dropFolders, "namesakes": keepNamesakes, "strays": setStraysAside, "changed": changeOnDisk, "original": saveOriginal, "sample": sampleUnderStrict,
		"pairs": pairByDigest, "dated": showDatedApart, "document": saveDocument,
		"no-root": sayTheCauseOnce,
	}
	served := startService(t, "--trust", o.path("root.pem"), "--offer-policy", "strict")
	for where, address := range map[string]string{"served": served, "alone": "file://" + standAlone(t)} {
		t.Run(where, func(t *testing.T) {
			opened := openPage(t, browser, address)
			for name, task := range tasks {
				t.Run(name, func(t *testing.T) {
					d := pageTab{tab{t: t, ctx: opened.ctx}}
					d.await(`document.querySelector("#clear").click()`)
					d.settle()
					d.add(o.path("root.pem"), o.path("root.crl"))
					task(d, o)
				})
			}
		})
	}
}

func dropFolders(d pageTab, o office) {
	d.add(o.path("good.png"))
	d.wantVerdicts("passed")
	if err := os.MkdirAll(o.path("hollow"), 0o700); err != nil {
		d.t.Fatal(err)
	}
	d.drop(o.path("hollow"))
	d.wantVerdicts("")
	d.wantText("#problem", "The folder is empty")
	d.drop(o.path("box"), o.path("altered.png"), o.path("hollow"))
	d.wantVerdicts("failed,unsigned,passed,passed")
	d.wantText("#report", "box/inner/b.png")
	d.click(`#report .counts .failed a`)
	d.want(`[...document.querySelectorAll("[data-verdict]")].map(e => e.checkVisibility())`, "true,false,false,false")

	// A folder that the browser cannot read takes no other file with it, and brings no old report back.
	d.await(`(item => {
		window.kept = {webkitGetAsEntry: item.webkitGetAsEntry, getAsFileSystemHandle: item.getAsFileSystemHandle};
		item.getAsFileSystemHandle = () => Promise.reject(new Error("raw words"));
		item.webkitGetAsEntry = function () { return Object.assign(kept.webkitGetAsEntry.call(this), {createReader: null}) };
	})(DataTransferItem.prototype)`)
	d.click("#others")
	d.drop(o.path("box"), o.path("altered.png"))
	d.await(`void Object.assign(DataTransferItem.prototype, kept)`)
	d.wantText("#problem", "could not read the folder “box”")
	d.click("#retry")
	d.wantVerdicts("")
	d.click(`[aria-label="Remove box"]`)
	d.wantVerdicts("failed")
}

func keepNamesakes(d pageTab, o office) {
	d.add(o.put(d.t, "first/scan.png", o.altered))
	d.add(o.put(d.t, "second/scan.png", o.scan))
	d.wantVerdicts("failed,passed")
	d.wantText("#items", "scan (2).png")
	d.state("both")
}

func pairByDigest(d pageTab, o office) {
	d.add(o.path("other.p7s"), o.put(d.t, "letter.txt", []byte("Dear Sir")))
	d.wantVerdicts("indeterminate,error")
	d.wantText("#advice", "fits none of these files")
	d.add(o.path("deed.txt"))
	d.wantVerdicts("error,passed")
	d.add(o.put(d.t, "signature.bin", tp.Sign([]byte("Dear Sir"), o.signer, tp.Signer{}).Encode()))
	d.wantVerdicts("passed,passed")
	d.want(`[...document.querySelectorAll(".identity bdi")].map(e => e.textContent)`, "deed.txt,letter.txt")
}

func showDatedApart(d pageTab, o office) {
	authority := o.root.TSA(tp.Cert{NotBefore: tp.Date(2020, 1, 1), NotAfter: time.Now().AddDate(1, 0, 0)})
	record := tp.NewRecord(authority.At(tp.Date(2021, 1, 1)), []byte("one"), []byte("two")).Encode()
	d.add(o.put(d.t, "one.txt", []byte("one")), o.put(d.t, "two.txt", []byte("two")), o.put(d.t, "proof.ers", record))
	d.wantVerdicts("dated")
	d.want(greenOutside, "0")
	d.wantText("#status", "Dated")
	d.wantText("#report .answers", "Each of the files one.txt, two.txt")
	d.state("dated")
}

func setStraysAside(d pageTab, o office) {
	crl, err := os.ReadFile(o.path("root.crl"))
	if err != nil {
		d.t.Fatal(err)
	}
	for name, data := range map[string][]byte{
		"request.pem": []byte("-----BEGIN CERTIFICATE REQUEST-----\nMAA=\n-----END CERTIFICATE REQUEST-----\n"), "copy.cert": []byte("A certified copy"),
		"empty.crl": nil, "notes.yaml": []byte("box: 12\n"), "a.png": o.scan, "ca.crl": crl,
	} {
		o.put(d.t, "mixed/"+name, data)
	}
	d.click(`[aria-label="Remove root.crl"]`)
	d.choose("#folder", o.path("mixed"))
	d.wantVerdicts("passed")
	d.wantText("#items", "This file is empty")
	d.wantText("#report .notes", "mixed/request.pem")
	d.wantText("#skipped", "notes.yaml")
	d.want(`[...document.querySelectorAll("#other-files li")].filter(e => /relies/.test(e.innerText)).map(e => e.firstChild.innerText).includes("mixed/ca.crl")`, "true")
	d.state("strays")
	var report verify.Report
	if err := json.Unmarshal([]byte(d.saved("#save-json")), &report); err != nil {
		d.t.Fatal(err)
	}
	html := d.saved("#save-html")
	for name, use := range map[string]string{"request.pem": "unused", "copy.cert": "unused", "empty.crl": "unused", "ca.crl": "evidence"} {
		listed := slices.ContainsFunc(report.OtherFiles, func(f verify.OtherFile) bool { return f.Path == "mixed/"+name && f.Use == use })
		if !listed || !strings.Contains(html, name) {
			d.t.Errorf("a saved report lacks %s: %+v", name, report.OtherFiles)
		}
	}
	d.want("savedName", "Report-mixed-"+report.ValidationTime.Format(time.DateOnly)+".html")

	d.click("#others")
	o.put(d.t, "letters/a.txt", []byte("Dear Sir"))
	d.choose("#folder", o.path("letters"))
	d.wantText("#skipped", "a.txt")
	d.click("#others")
	d.add(o.put(d.t, "nothing.png", nil))
	d.wantText("#report .answers", "empty")
}

func changeOnDisk(d pageTab, o office) {
	path := o.put(d.t, "moving.png", o.scan)
	d.add(path)
	d.wantVerdicts("passed")
	o.put(d.t, "moving.png", o.altered)
	if err := os.Chtimes(path, time.Time{}, time.Now().Add(time.Hour)); err != nil {
		d.t.Fatal(err)
	}
	d.add(o.path("good.png"))
	d.wantVerdicts("")
	d.wantText("#problem", "“moving.png” was changed, moved or deleted")
	d.state("changed")
	d.add(path)
	d.wantVerdicts("failed,passed")
}

func saveOriginal(d pageTab, o office) {
	d.add(o.put(d.t, "padded.png", append(slices.Clone(o.scan), make([]byte, 1576)...)))
	d.wantVerdicts("failed")
	d.want(`/ --[a-z]|pngdsig recover/.test(document.querySelector("main").textContent)`, "false")
	d.wantText("#saves", "Save the original")
	d.state("offer")
	if d.saved("#saves button") != string(o.scan) {
		d.t.Error("that is not the original")
	}
	d.want("savedName", "padded-original.png")
	d.wantVerdicts("failed")
}

func saveDocument(d pageTab, o office) {
	deed := bytes.Repeat([]byte("\x00\xff\r\n--"), 500)
	envelope := tp.Sign(deed, o.signer, tp.Signer{})
	envelope.Enveloping = true
	d.add(o.put(d.t, "transfer.zip", tp.ZIP("", tp.Member{Name: "data/deed.tif.p7m", Data: envelope.Encode()})))
	d.wantVerdicts("passed")
	d.wantText("#saves", "transfer.zip!/data/deed.tif.p7m")
	d.wantText("#saves", "Save the signed document")
	d.state("offer")
	if d.saved("#saves button") != string(deed) {
		d.t.Error("that is not the document")
	}
	d.want("savedName", "deed.tif")
}

func sayTheCauseOnce(d pageTab, _ office) {
	d.add(testenv.Root("testdata", "sample", "scan.png"))
	d.wantVerdicts("indeterminate")
	d.want(`document.querySelector("#report .answers").innerText.split("neither at hand").length - 1`, "1")
	d.want(`[document.querySelectorAll("#report .warnings").length, / --[a-z]/.test(document.querySelector("main").textContent)]`, "0,false")
}

func sampleUnderStrict(d pageTab, o office) {
	d.set("#policy", "strict")
	d.click("#sample")
	d.want(policyMenu, "default,true")
	d.add(o.path("good.png"))
	d.want(policyMenu, "strict,false")
	d.wantVerdicts("indeterminate")
	d.set("#policy", "default")
	d.wantVerdicts("passed")
}
