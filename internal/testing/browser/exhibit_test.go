package browser

import (
	"bytes"
	"encoding/json"
	"mime/multipart"
	"net/http"
	"os"
	"os/exec"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/verify"
)

func TestExhibit(t *testing.T) {
	o := newOffice(t)
	browser := startChromium(t)
	pack := exec.Command(program(t), "verify", "good.png", "--trust", "root.pem", "--evidence", "root.crl", "--exhibit", "case.zip")
	pack.Dir = o.folder
	if out, err := pack.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	packed, err := os.ReadFile(o.path("case.zip"))
	if err == nil {
		err = os.WriteFile(o.path("altered.zip"), bytes.Replace(packed, []byte("IDAT"), []byte("IDAU"), 1), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	stranger := testenv.Root("testdata", "sample", "root.pem")
	const look = `[getComputedStyle(document.querySelector(".verdict .tag")).color === "rgb(26, 99, 53)", document.querySelector("#senders").checkVisibility()]`
	open := func(d pageTab) {
		d.add(o.path("altered.zip"))
		d.wantText("#problem", "was altered")
		d.click("#clear")
		d.add(o.path("case.zip"))
	}
	t.Run("served", func(t *testing.T) {
		d := openPage(t, browser, startService(t, "--trust", o.path("root.pem"), "--offer-policy", "strict"))
		open(d)
		d.wantVerdicts("passed")
		d.want(look, "true,false")
		d.set("#policy", "strict")
		d.wantVerdicts("indeterminate")
		d.want(policyMenu, "strict,false")

		served := startService(t, "--trust", stranger, "--evidence", o.path("root.crl"))
		d = openPage(t, browser, served)
		open(d)
		d.wantVerdicts("indeterminate")
		d.want(`document.querySelector("#trust").innerText.includes("Records Office Root")`, "false")
		d.wantText("#report .notes li", "those of this service's operator")
		if summary := askAPI(t, served, o.path("case.zip"), o.path("good.png")); summary.Error != 1 || summary.Indeterminate != 1 {
			t.Errorf("the API took something from the exhibit: %+v", summary)
		}
	})
	t.Run("alone", func(t *testing.T) {
		d := openPage(t, browser, "file://"+standAlone(t))
		d.set("#policy", "strict")
		open(d)
		d.wantVerdicts("passed")
		d.want(look, "false,true")
		d.want(policyMenu, "default,true")
		d.wantText("#senders", "Records Office Root")
		d.wantText("#nobody", "Nobody")
		d.wantText("#report .verdict", "Only under the sender’s own roots")
		d.wantText("#report .notes li", "The trust anchors are the sender's choice")
		d.state("senders")
		saved := d.saved("#save-html")
		t.Run("saved", func(t *testing.T) { openTab(t, browser, saved).want(greenOutside, "0") })
		d.add(stranger)
		d.want(policyMenu, "strict,false")
		d.wantVerdicts("indeterminate")
		d.wantText("#report .notes li", "Your anchors replace")
	})
}

func askAPI(t *testing.T, service string, paths ...string) verify.Summary {
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for _, path := range paths {
		data, err := os.ReadFile(path)
		must(err)
		part, err := form.CreateFormFile("file", path)
		must(err)
		_, err = part.Write(data)
		must(err)
	}
	must(form.Close())
	response, err := http.Post(service+"v1/verify", form.FormDataContentType(), &body)
	must(err)
	defer func() { _ = response.Body.Close() }()
	var report verify.Report
	must(json.NewDecoder(response.Body).Decode(&report))
	return report.Summary
}
