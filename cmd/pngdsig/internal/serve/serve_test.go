package serve

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func TestVerdicts(t *testing.T) {
	f := start(t, nil)
	deed := bytes.Repeat([]byte("deed "), inMemory/2)
	signature := tp.Sign(deed, f.Signer, tp.Signer{}).Encode()
	f.want("a scan", f.post("", f.cleared(f.scan())...), "[passed]")
	f.want("after another's evidence", f.post("", f.scan()), "[indeterminate]")
	f.want("at another time", f.post("?at=2099-01-01&lang=EN", f.cleared(f.scan())...), "[indeterminate]")
	f.want("no known format", f.post("", part{field: "file", data: deed}), "[error]")
	f.want("content of the same name", f.post("", f.cleared(part{field: "content", name: "blob", data: deed}, part{field: "file", name: "blob", data: signature})...), "[passed]")
	f.want("other content", f.post("", f.cleared(part{field: "file", data: signature}, part{field: "content", data: deed[1:]})...), "[failed]")
	f.want("a pair", f.post("", f.cleared(part{field: "file", name: "d.txt", data: deed}, part{field: "file", name: "d.txt.p7s", data: signature})...), "[passed]")
	record := part{field: "record", name: "proof", data: tp.NewRecord(f.TSA.At(tp.Date(2026, 5, 1)), deed).Encode()}
	f.want("a record", f.post("", f.cleared(part{field: "file", data: deed}, record)...), "[passed]")
	f.want("another's record", f.post("", f.cleared(part{field: "file", data: deed[1:]}, record)...), "[failed]")
	blank := []part{{field: "content"}, {field: "record"}, {field: "evidence"}, {field: "file"}}
	f.want("a form with blank fields", f.post("?lang=de-DE&at=&format=&policy=", f.cleared(append(blank, f.scan())...)...), "[passed]")
	f.want("an empty file as content", f.post("", f.cleared(part{field: "file", data: signature}, part{field: "content", name: "empty"})...), "[failed]")
	f.want("an offered policy", f.post("?policy=Strict", f.cleared(f.scan())...), "[indeterminate]")
	f.want("the service's own policy", f.post("?policy=default", f.cleared(f.scan())...), "[passed]")
	f.want("a policy that is not offered", f.post("?policy=legacy", f.cleared(f.scan())...), "400")
	for format, mediaType := range mediaTypes {
		got := f.post("?format="+string(format), f.scan())
		if got.Header.Get("Content-Type") != mediaType || !bytes.Contains(got.body, []byte("scan.png")) || !bytes.Contains(description, []byte(`"`+format+`"`)) {
			t.Errorf("%s: %.200s", format, got.body)
		}
	}
}

func TestARequestNamesNoPathAndNoAnchor(t *testing.T) {
	f := start(t, nil)
	t.Chdir(t.TempDir())
	f.must(os.WriteFile("deed.txt", []byte("deed"), 0o600))
	signature := tp.Sign([]byte("deed"), f.Signer, tp.Signer{}).Encode()
	f.want("content on the service's disk", f.post("", f.cleared(part{field: "file", name: "deed.txt.p7s", data: signature})...), "[indeterminate]")
	f.must(os.WriteFile("deed.txt.p7s", signature, 0o600))
	f.want("a signature on the service's disk", f.post("", f.cleared(part{field: "file", name: "deed.txt", data: []byte("deed")})...), "[error]")
	stranger := &fixture{PKI: tp.New()}
	f.want("a root as evidence", f.post("", stranger.cleared(stranger.scan(), part{field: "evidence", data: stranger.Root.PEM()})...), "[indeterminate]")
	f.want("a part for trust", f.post("", f.scan(), part{field: "trust", data: stranger.Root.PEM()}), "400")
	f.want("a query for trust", f.post("?trust=root.pem", f.scan()), "400")
}

func TestBadRequests(t *testing.T) {
	f := start(t, func(c *Config) { c.MaxUpload = 200_000 })
	for _, query := range []string{"?format=pdf", "?lang=tlh", "?at=soon", "?at=2026-01-01&at=2027-01-01", "?at=%zz"} {
		f.want(query, f.post(query, f.scan()), "400")
	}
	f.want("no file", f.post("", f.cleared()...), "400")
	f.want("damaged evidence", f.post("", f.scan(), part{field: "evidence", name: "a.crl", data: f.CA.CRL(tp.CRL{})[:50]}), "400")
	f.want("content of two", f.post("", f.scan(), f.scan(), part{field: "content", name: "empty"}), "400")
	f.want("no form", f.call(http.MethodPost, "/v1/verify", nil, "Content-Type", "image/png"), "400")
	f.want("another method", f.call(http.MethodGet, "/v1/verify", nil), "405")
	f.want("another route", f.call(http.MethodGet, "/root.pem", nil), "404")
	f.want("many parts", f.post("", slices.Repeat([]part{{field: "file"}}, limits.UploadParts.Max+1)...), "413")
	large := form(part{field: "file", data: make([]byte, 200_000)})
	f.want("too large", f.call(http.MethodPost, "/v1/verify", large), "413")
	f.want("too large, of no stated length", replyOf(http.Post("http://"+f.address+"/v1/verify", formType, io.MultiReader(bytes.NewReader(large)))), "413") //nolint:bodyclose // replyOf closes it.
	whole := form(part{field: "file", data: []byte("one")}, part{field: "evidence", data: []byte("two")})
	for length := range len(whole) - len("\r\n") {
		f.want("a form that ends early", f.call(http.MethodPost, "/v1/verify", whole[:length]), "400")
	}
}

func TestGuardsAndLog(t *testing.T) {
	f := start(t, func(c *Config) { c.Token = "s3cret" })
	body := form(f.cleared(f.scan())...)
	cases := map[string][]string{
		"401 none": nil, "401 wrong": {"Authorization", "Bearer s3cre"}, "401 scheme": {"Authorization", "Basic s3cret"},
		"403 host": {"Host", "localhost.example"}, "403 origin": {"Origin", "http://127.0.0.1"}, "403 null": {"Origin", "null"},
		"[passed] own": {"Authorization", "bearer s3cret", "Origin", "http://" + f.address},
	}
	for name, headers := range cases {
		f.want(name, f.call(http.MethodPost, "/v1/verify", body, headers...), strings.Fields(name)[0])
	}
	f.want("the page's route", f.call(http.MethodPost, "/page/answer", nil), "401")
	f.want("health", f.call(http.MethodGet, "/healthz?s3cret", nil), "ok\n")
	f.want("a token in the path", f.call(http.MethodGet, "/s3cret", nil), "404")
	if got := f.call(http.MethodGet, "/openapi.json", nil); !json.Valid(got.body) || got.StatusCode != http.StatusOK {
		t.Errorf("%.200s", got.body)
	}
	f.must(f.stop())
	if lines := f.log.String(); strings.Count(lines, "\n") != len(cases)+4 || strings.Contains(lines, "s3cre") || strings.Contains(lines, "scan") {
		t.Error(lines)
	}
}

func TestSlowAndCutOffUploads(t *testing.T) {
	temporary := t.TempDir()
	t.Setenv("TMPDIR", temporary)
	f := start(t, func(c *Config) { c.MaxRequests = 1 })
	body := form(f.cleared(f.scan(), part{field: "evidence", data: make([]byte, 2*inMemory)})...)
	cut := f.begin(len(body))
	_, _ = cut.Write(body[:len(body)-100])
	busy := f.post("", f.scan())
	if f.want("while full", busy, "503"); busy.Header.Get("Retry-After") == "" {
		t.Error("no Retry-After")
	}
	f.must(cut.CloseWrite())
	f.want("cut off", cut.reply(), "400")

	slow := f.begin(len(body))
	f.cancel() // A request in flight outlives the order to stop.
	for piece := range slices.Chunk(body, len(body)/10) {
		time.Sleep(10 * time.Millisecond)
		_, _ = slow.Write(piece)
	}
	f.want("slow", slow.reply(), "[passed]")
	if left, err := os.ReadDir(temporary); err != nil || len(left) > 0 {
		t.Errorf("left behind: %v (%v)", left, err)
	}
	for name, change := range map[string]func(*Config){
		"stalled":  func(c *Config) { c.patience = 50 * time.Millisecond },
		"too long": func(c *Config) { c.Timeout = 50 * time.Millisecond },
	} {
		f.want(name, start(t, change).begin(len(body)).reply(), "400")
	}
}

func TestManyClientsGetTheirOwnVerdicts(t *testing.T) {
	f := start(t, nil)
	bodies := map[string][]byte{"[passed]": form(f.cleared(f.scan())...), "[indeterminate]": form(f.scan()), "[unsigned]": form(part{field: "file", data: tp.PNG()})}
	var clients sync.WaitGroup
	for range 32 {
		clients.Go(func() {
			for range 3 {
				for want, body := range bodies {
					f.want("under load", f.call(http.MethodPost, "/v1/verify", body), want)
				}
			}
		})
	}
	for range 5 { // The trust is read again meanwhile.
		time.Sleep(10 * time.Millisecond)
		f.must(os.Chtimes(f.anchor, time.Time{}, time.Now()))
	}
	clients.Wait()
}

func TestTrustIsReadAgain(t *testing.T) {
	clock := time.Now()
	f := start(t, func(c *Config) { c.Trust.now = func() time.Time { return clock } })
	post := func() reply { return f.post("", f.cleared(f.scan())...) }
	pass := func(d time.Duration) {
		f.trust.mu.Lock()
		defer f.trust.mu.Unlock()
		clock = clock.Add(d)
	}
	f.writeAnchor(append(tp.New().Root.PEM(), "another root"...))
	f.want("the root was replaced", post(), "[indeterminate]")
	f.writeAnchor(f.Root.PEM())
	f.want("the root is back", post(), "[passed]")
	f.writeAnchor(nil)
	got := post()
	if f.want("while the file is written", got, "[passed]"); !bytes.Contains(got.body, []byte("service.trust-stale")) {
		t.Error("the report does not say that its trust is stale")
	}
	pass(2 * mendTime)
	f.want("it stays unreadable", post(), "503")
	f.want("health", f.call(http.MethodGet, "/healthz", nil), "503")
	f.writeAnchor(f.Root.PEM())
	f.want("it is mended", post(), "[passed]")
	for _, age := range []time.Duration{maxAge / 2, maxAge} {
		before := f.trust.inUse.Verifier
		pass(age)
		f.trust.reloadIfAged(t.Context(), newLog(io.Discard))
		if renewed := f.trust.inUse.Verifier != before; renewed != (age == maxAge) {
			t.Errorf("after a further %s, renewed is %t", age, renewed)
		}
	}
}
