package serve

import (
	"bytes"
	"context"
	"crypto/sha256"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func (f *fixture) wantIn(what, text string, wanted ...string) {
	f.t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			f.t.Errorf("%s lacks %s:\n%s", what, want, text)
		}
	}
}

// hangUp orders a reload, and waits until the log has one more line with the word.
func (f *fixture) hangUp(signals chan<- os.Signal, word string) {
	f.t.Helper()
	before := strings.Count(f.log.String(), word)
	signals <- syscall.SIGHUP
	for began := time.Now(); strings.Count(f.log.String(), word) == before; time.Sleep(time.Millisecond) {
		if time.Since(began) > time.Minute {
			f.t.Fatal(f.log.String())
		}
	}
}

func TestLapsedCRLsShowUntilAReloadBringsNewOnes(t *testing.T) {
	signals := make(chan os.Signal)
	f := start(t, func(c *Config) { c.Reload = signals })
	get := func(route string) string { return string(f.call(http.MethodGet, route, nil).body) }
	supply := func(name string, crl tp.CRL) {
		f.must(os.WriteFile(filepath.Join(f.evidence, name), f.CA.CRL(crl), 0o600))
		f.hangUp(signals, "reloaded")
	}
	supply("b.crl", tp.CRL{ThisUpdate: tp.Date(2026, 1, 1), NextUpdate: tp.Date(2026, 2, 1)})
	f.wantIn("health", get("/healthz"), "degraded: the newest CRLs of 1 of 1 issuers")
	f.wantIn("status", get("/v1/status"), `"lapsed": true`, `"next_update": "2026-02-01T00:00:00Z"`, fmt.Sprintf("%x", sha256.Sum256(f.Root.DER)), `"strict"`)
	f.wantIn("metrics", get("/metrics"), "\npngdsig_lapsed_crls 1\n")

	next := tp.Date(2026, 7, 1)
	supply("a.crl", tp.CRL{ThisUpdate: tp.Date(2026, 5, 1), NextUpdate: next})
	f.want("health", f.call(http.MethodGet, "/healthz", nil), "ok\n")
	f.wantIn("metrics", get("/metrics"), "\npngdsig_lapsed_crls 0\n", fmt.Sprintf("\npngdsig_next_lapse_timestamp_seconds %d\n", next.Unix()))

	f.must(os.WriteFile(filepath.Join(f.evidence, "c.crl"), []byte("cut off"), 0o600))
	f.hangUp(signals, "could not be read again")
	f.wantIn("health", get("/healthz"), "degraded: the trust could not be read again")
	f.wantIn("status", get("/v1/status"), `"reload_failed": true`, `"lapsed": false`)
}

func TestAReloadBringsANewTLSCertificate(t *testing.T) {
	pki := tp.New()
	path := filepath.Join(t.TempDir(), "tls.pem")
	write := func(id *tp.Identity) error { return os.WriteFile(path, append(id.PEM(), id.KeyPEM()...), 0o600) }
	err := write(pki.Signer)
	certificate, unread := LoadCertificate(path, path)
	if err := errors.Join(err, unread); err != nil {
		t.Fatal(err)
	}
	signals := make(chan os.Signal)
	f := start(t, func(c *Config) {
		c.Reload = signals
		c.TLS = certificate
	})
	wantShown := func(id *tp.Identity) {
		t.Helper()
		conn, err := tls.Dial("tcp", f.address, &tls.Config{InsecureSkipVerify: true}) // The certificate is compared below.
		f.must(err)
		defer func() { _ = conn.Close() }()
		if !bytes.Equal(conn.ConnectionState().PeerCertificates[0].Raw, id.DER) {
			t.Error("the service shows another certificate")
		}
	}
	wantShown(pki.Signer)
	renewed := pki.CA.Signer(tp.Cert{Name: "Renewed"})
	f.must(write(renewed))
	f.hangUp(signals, "reloaded")
	wantShown(renewed)
	f.must(os.WriteFile(path, nil, 0o600))
	f.hangUp(signals, "could not be read again")
	wantShown(renewed)
}

func TestVerdictsAreLoggedAndCounted(t *testing.T) {
	for _, logNames := range []bool{false, true} {
		f := start(t, func(c *Config) { c.LogNames = logNames })
		scan := f.scan()
		f.want("two files", f.post("", f.cleared(scan, part{field: "file", name: "unsigned.png", data: tp.PNG()})...), "[passed unsigned]")
		f.must(f.stop())
		var line struct {
			Route, Policy string
			Status        int
			Files         []loggedFile
		}
		f.must(json.Unmarshal([]byte(f.log.String()), &line))
		want := loggedFile{SHA256: fmt.Sprintf("%x", sha256.Sum256(scan.data)), Verdict: "passed", Assurance: "signed"}
		if logNames {
			want.Name = "scan.png"
		}
		if line.Route != "/v1/verify" || line.Status != http.StatusOK || line.Policy != "default" || len(line.Files) != 2 || line.Files[0] != want {
			t.Error(f.log.String())
		}
	}
	f := start(t, nil)
	f.post("", f.scan())
	record := part{field: "record", name: "proof", data: tp.NewRecord(f.TSA.At(tp.Date(2026, 5, 1)), []byte("deed")).Encode()}
	f.post("", f.cleared(part{field: "file", data: []byte("deed")}, record)...)
	f.call(http.MethodGet, "/a-name-of-the-clients", nil)
	f.wantIn("metrics", string(f.call(http.MethodGet, "/metrics", nil).body),
		`pngdsig_files_total{verdict="indeterminate"} 1`, `pngdsig_files_total{verdict="failed"} 0`, "\npngdsig_dated_files_total 1\n", `pngdsig_requests_total{route="-",status="404"} 1`)
}

func TestEveryRouteIsDescribedAndWhatNamesTrustNeedsTheToken(t *testing.T) {
	f := start(t, func(c *Config) { c.Token = "s3cret" })
	for route, want := range map[string]int{"/v1/status": 401, "/metrics": 401, "/healthz": 200} {
		f.wantIn("the description", string(description), `"`+route+`"`)
		if got := f.call(http.MethodGet, route, nil).StatusCode; got != want {
			t.Errorf("%s with no token: %d", route, got)
		}
		if got := f.call(http.MethodGet, route, nil, "Authorization", "Bearer s3cret").StatusCode; got != http.StatusOK {
			t.Errorf("%s: %d", route, got)
		}
	}
}

func TestRequestsShareOneBudget(t *testing.T) {
	image := sectionOf(tp.PNG())
	container := sectionOf([]byte("PK\x03\x04"))
	b := newBudget(FileMemory * 3 / 2)
	runsBeside := func(first, second demand) bool {
		ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
		defer cancel()
		return b.within(t.Context(), first, func() error { return b.within(ctx, second, func() error { return nil }) }) == nil
	}
	heavy := demand{documents: []*io.SectionReader{image, container}}
	light := demand{documents: []*io.SectionReader{image}}
	if runsBeside(heavy, heavy) || runsBeside(heavy, demand{documents: light.documents, previews: true}) || !runsBeside(heavy, light) {
		t.Error("a container runs beside a scan, and waits for a container or a preview")
	}
	huge := demand{evidence: []*io.SectionReader{io.NewSectionReader(nil, 0, FileMemory)}}
	if err := b.within(t.Context(), huge, func() error { return nil }); err == nil || problemOf(err).Status != http.StatusRequestEntityTooLarge {
		t.Errorf("evidence past the budget: %v", err)
	}
}

// A proxy or a browser may send the whole upload before it reads, or read while it sends.
func TestAnEarlyRefusalReachesAClientThatIsStillSending(t *testing.T) {
	body := form(part{field: "file", data: make([]byte, 16<<20)})
	for want, token := range map[string]string{"401": "wrong", "413": "s3cret"} {
		f := start(t, func(c *Config) { c.Token = "s3cret" })
		conn, err := net.Dial("tcp", f.address)
		f.must(err)
		_, err = fmt.Fprintf(conn, "POST /v1/verify HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n%s", token, len(body), body)
		f.must(err)
		f.want("sent whole, then read", uploadOn(conn).reply(), want)
		f.must(conn.Close())

		proxy := httptest.NewServer(httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: f.address}))
		defer proxy.Close()
		behind := &fixture{t: t, address: proxy.Listener.Addr().String()}
		for range 5 {
			f.want("behind a proxy", behind.call(http.MethodPost, "/v1/verify", body, "Authorization", "Bearer "+token), want)
		}
	}
}
