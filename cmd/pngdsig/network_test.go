package main

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
)

// An office is a folder in which the program runs against a server on loopback.
type office struct {
	*tp.PKI
	*tp.Server
	t        *testing.T
	folder   string
	operator *tp.Identity
}

func newOffice(t *testing.T) *office {
	t.Parallel()
	o := &office{PKI: tp.New(), Server: tp.NewServer(), t: t, folder: t.TempDir(), operator: tp.SelfSigned(tp.Cert{})}
	t.Cleanup(o.Close)
	o.put("operator.pem", o.operator.PEM())
	o.put("ca.crl", o.CA.CRL(tp.CRL{}))
	o.put("scans/a.png", tp.SignImage(tp.PNG(), o.Signer, tp.Signer{}))
	return o
}

func (o *office) put(name string, data []byte) {
	path := filepath.Join(o.folder, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		o.t.Fatal(err)
	}
	if err := os.WriteFile(path, data, 0o600); err != nil {
		o.t.Fatal(err)
	}
}

// run demands an exit status, and words in the output. Only tls.pem is trusted for TLS.
func (o *office) run(status int, line string, says ...string) {
	o.t.Helper()
	command := exec.Command("pngdsig", strings.Fields(line)...)
	command.Dir = o.folder
	command.Env = append(os.Environ(), "SSL_CERT_FILE=tls.pem", "PNGDSIG_TRUST_DIR=store")
	output, err := command.CombinedOutput()
	text := strings.Join(strings.Fields(string(output)), " ")
	if command.ProcessState.ExitCode() != status {
		o.t.Errorf("%s: %v, want status %d\n%s", line, err, status, output)
	}
	for _, words := range says {
		if !strings.Contains(text, words) {
			o.t.Errorf("%s: no %q in\n%s", line, words, output)
		}
	}
}

func (o *office) serveTLS(handler http.Handler, config *tls.Config) *httptest.Server {
	server := httptest.NewUnstartedServer(handler)
	server.TLS = config
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	o.t.Cleanup(server.Close)
	return server
}

// national serves an issue of the Belgian list, which names the CA.
func (o *office) national(list testlist.List) string {
	list.Services = []testlist.Service{testlist.CA(o.CA)}
	return o.Serve("/be.xml", list.Sign(o.t, o.operator))
}

// audit serves a list of lists, and returns the command that uses it.
func (o *office) audit(national string) string {
	top := o.Serve("/eu.xml", testlist.List{Type: testlist.OfLists, Pointers: []testlist.Pointer{
		{URL: national, Signers: []*tp.Identity{o.operator}},
	}}.Sign(o.t, o.operator))
	return "verify scans --online --allow-private-network --evidence ca.crl --trusted-list-signer operator.pem --trusted-list " + top
}

func TestAuditResumesFromItsOwnLists(t *testing.T) {
	for name, flags := range map[string]string{"with evidence": " --save-evidence kept", "without": ""} {
		t.Run(name, func(t *testing.T) {
			o := newOffice(t)
			audit := o.audit(o.national(testlist.List{})) + " -o audit.jsonl --resume" + flags
			o.run(0, audit)
			o.Serve("/be.xml", testlist.List{Sequence: 2}.Sign(t, o.operator))
			o.Handle("/eu.xml", http.NotFound)
			o.put("scans/b.png", tp.SignImage(tp.PNG(), o.Signer, tp.Signer{}))
			o.run(0, audit, "2 passed")
			if o.Requests("") != 2 {
				t.Errorf("%d requests", o.Requests(""))
			}
		})
	}
}

func TestDroppedListIsHintedAtAndStaysDropped(t *testing.T) {
	o := newOffice(t)
	audit := o.audit(o.URL("/be.xml"))
	o.run(3, audit, "no trusted list could be loaded for BE")
	o.run(3, audit+" -o audit.jsonl")
	o.national(testlist.List{})
	o.run(3, audit+" -o audit.jsonl --resume", "a.png: indeterminate")
	o.run(0, audit)
}

func TestOnlyTheCommandNamesTheFlagsThatFetchAList(t *testing.T) {
	const advice = "it was not fetched: that needs --online, or --evidence with a saved copy"
	o := newOffice(t)
	national := o.national(testlist.List{})
	o.put("eu.xml", testlist.List{Type: testlist.OfLists, Pointers: []testlist.Pointer{{URL: national, Signers: []*tp.Identity{o.operator}}}}.Sign(t, o.operator))
	const audit = "verify scans --trusted-list-signer operator.pem --trusted-list "
	o.run(2, audit+national, advice)
	o.run(3, audit+"eu.xml -o saved.json --exhibit case.zip", advice)
	o.run(3, "replay case.zip", advice)
	o.run(3, "report saved.json --format json", advice+`", "wording": { "code": "lists.missing"`)
	o.run(3, "report saved.json --lang de", "nicht abgerufen: dazu ist --online nötig")

	verifier, err := verify.New(t.Context(), verify.Options{FS: os.DirFS(o.folder), TrustedLists: []string{"eu.xml"}, ListSigners: []string{"operator.pem"}})
	if err != nil {
		t.Fatal(err)
	}
	if said := verifier.Head().TrustedLists[1].Message; !strings.HasSuffix(said, "it was not fetched") {
		t.Errorf("the library says %q", said)
	}
}

func TestSavedListStandsIn(t *testing.T) {
	o := newOffice(t)
	audit := o.audit(o.national(testlist.List{}))
	o.run(0, audit+" --save-evidence kept")
	o.Serve("/be.xml", []byte("<html>Closed for maintenance</html>"))
	o.run(0, audit+" --save-evidence kept", "BE no. 1 is a saved copy")
	o.Handle("/eu.xml", http.NotFound)
	o.run(0, audit+" --evidence kept", "EU no. 1 is a saved copy", "404")
	o.run(0, strings.Replace(audit, "--online", "--evidence kept", 1))

	audit = o.audit(o.national(testlist.List{NextUpdate: tp.Date(2020, 6, 1)})) + " --save-evidence old"
	o.run(0, audit, "past its next update")
	o.Handle("/be.xml", http.NotFound)
	o.run(3, audit, "the saved copy is past its next update")
}

func TestListBehindAnIncompleteTLSChain(t *testing.T) {
	o := newOffice(t)
	secure := o.serveTLS(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { o.Handler(r.URL.Path).ServeHTTP(w, r) }), nil)
	audit := o.audit(secure.URL + "/be.xml")
	o.national(testlist.List{Sequence: 2})
	o.run(0, audit+" --save-evidence kept", "BE no. 2 came from a server whose TLS chain is incomplete")
	o.national(testlist.List{})
	o.run(0, audit+" --evidence kept", "BE no. 2 is a saved copy", "older than the saved copy")
	o.national(testlist.List{NextUpdate: tp.Date(2020, 6, 1)})
	o.run(3, audit, "past its next update")
	o.Serve("/be.xml", testlist.List{Services: []testlist.Service{testlist.CA(o.CA)}}.Sign(t, tp.SelfSigned(tp.Cert{})))
	o.run(3, audit, "no trusted list could be loaded for BE")
	o.run(2, audit+" --trusted-list "+secure.URL+"/be.xml?key=1", "may hold a secret")

	// Nothing but a list is fetched that way.
	o.national(testlist.List{})
	o.Serve("/ca.crl", o.CA.CRL(tp.CRL{}))
	o.put("scans/a.png", tp.SignImage(tp.PNG(), o.CA.Signer(tp.Cert{CRLURLs: []string{secure.URL + "/ca.crl"}}), tp.Signer{}))
	o.run(3, strings.Replace(audit, "--evidence ca.crl", "", 1), "tls: failed to verify")
}

// stamping puts three images and a key in the folder, and returns the command that signs them.
func (o *office) stamping(authority string) string {
	o.put("signer.pem", append(tp.PEM("CERTIFICATE", o.Signer.ChainBelowRoot()...), o.Signer.KeyPEM()...))
	for i := range 3 {
		o.put(fmt.Sprintf("plain/%d.png", i), tp.PNG())
	}
	return "sign --key signer.pem --level B-T --tsa " + authority + " plain "
}

func TestAuthorityWantsAClientCertificate(t *testing.T) {
	testenv.Slow(t, "waits out the retries of a refused handshake")
	if runtime.GOOS != "linux" {
		t.Skip("SSL_CERT_FILE names the TLS roots only on Linux")
	}
	o := newOffice(t)
	desk := o.CA.Signer(tp.Cert{Name: "Desk"})
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(o.Root.PEM())
	plain := o.ServeTSA("/tsa", o.TSA)
	secure := o.serveTLS(o.Handler("/tsa"), &tls.Config{ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: roots})
	chain := tp.PEM("CERTIFICATE", desk.ChainBelowRoot()...)
	o.put("desk.pem", chain)
	o.put("desk.key", desk.KeyPEM())
	o.put("both.pem", append(chain, desk.KeyPEM()...))
	sign := o.stamping(secure.URL)
	o.run(2, sign+"-o a --tsa-cert both.pem", "tls: failed to verify")
	o.put("tls.pem", tp.PEM("CERTIFICATE", secure.Certificate().Raw))
	o.run(2, sign+"-o b")
	o.run(0, sign+"-o c --tsa-cert desk.pem --tsa-key desk.key --tsa-interval 10ms")
	o.run(0, sign+"-o d --tsa-cert both.pem")
	o.run(2, sign+"-o e --tsa-interval -1s", "cannot be negative")
	o.run(2, o.stamping(plain)+"-o f --tsa-cert both.pem", "https://")
}

func TestFolderRunStopsAtARefusal(t *testing.T) {
	o := newOffice(t)
	url := o.Handle("/tsa", func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusUnauthorized) })
	if o.run(2, o.stamping(url)+"-o out", "401"); o.Requests("") != 1 {
		t.Errorf("%d requests", o.Requests(""))
	}
}
