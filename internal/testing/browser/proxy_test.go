package browser

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"sync/atomic"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// A proxy is a reverse proxy on loopback that counts uploads, and can play a service that is down or frozen.
type proxy struct {
	address      string
	uploads      atomic.Int32
	down, frozen atomic.Bool
}

func startProxy(t *testing.T, service string) *proxy {
	target, err := url.Parse(service)
	if err != nil {
		t.Fatal(err)
	}
	p := &proxy{}
	forward := httputil.NewSingleHostReverseProxy(target)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			p.uploads.Add(1)
		}
		switch {
		case p.frozen.Load():
			_, _ = io.Copy(io.Discard, r.Body)
			<-r.Context().Done()
		case p.down.Load():
			w.WriteHeader(http.StatusBadGateway)
		default:
			forward.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	p.address = server.URL + "/"
	return p
}

func TestBehindAProxy(t *testing.T) {
	o := newOffice(t)
	p := startProxy(t, startService(t, "--trust", o.path("root.pem"), "--evidence", o.path("root.crl"), "--token-file", o.path("token"), "--max-upload", "1MB"))
	d := openPage(t, startChromium(t), p.address)
	for token, want := range map[string]string{"wrong": "401", "open sesame": "413"} {
		got := d.await(`fetch("page/answer", {method: "POST", headers: {Authorization: "Bearer ` + token + `"}, body: new Blob([new Uint8Array(30e6)])}).then(r => r.status, String)`)
		if got != want {
			t.Errorf("an early %s arrived as %s", want, got)
		}
	}
	d.do(chromedp.SendKeys(chromedp.CSS("#token"), "open sesame"+kb.Enter))
	d.settle()
	d.add(o.path("good.png"))

	d.click("#options summary")
	before := p.uploads.Load()
	d.do(chromedp.Focus(chromedp.CSS("#at")), chromedp.KeyEvent("01012019"))
	d.settle()
	d.wantText("#report header", "2019-01-01")
	if uploads := p.uploads.Load() - before; uploads != 1 {
		t.Errorf("typing a date took %d uploads", uploads)
	}
	d.click("#others")
	d.want(`document.querySelector("#at").value`, "")
	d.add(o.path("good.png"))
	d.wantVerdicts("passed")

	p.down.Store(true)
	d.set("#language", "de")
	d.click("#retry")
	d.wantVerdicts("passed")
	d.wantText("#problem", "Der Bericht bleibt in der bisherigen Sprache")
	d.wantText("#save-json", "auf Englisch")
	d.state("down")
	p.down.Store(false)
	d.click("#retry")
	d.wantText("#report .verdict", "Bestanden")

	d.add(o.path("deed.txt"))
	d.wantText("#problem", "nimmt 1 MB auf einmal an")
	d.wantText("#problem", "„deed.txt“ mit 5,2 MB")

	p.frozen.Store(true)
	d.await(`window.setInterval = new Proxy(setInterval, {apply: (set, _, [tick, interval]) => set(tick, interval / 50)})`)
	d.click(`[aria-label="deed.txt entfernen"]`)
	d.wantText("#problem", "Der Dienst antwortet nicht mehr")
}
