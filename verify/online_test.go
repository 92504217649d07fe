package verify_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A site is a PKI whose certificates point to a server on loopback.
type site struct {
	*tp.PKI
	*tp.Server
	t   *testing.T
	now time.Time
}

func newSite(t *testing.T) *site {
	s := &site{PKI: tp.New(), Server: tp.NewServer(), t: t, now: time.Now().Truncate(time.Second)}
	t.Cleanup(s.Close)
	s.CA = s.Root.CA(tp.Cert{CRLURLs: []string{s.Serve("/root.crl", s.Root.CRL(tp.CRL{ThisUpdate: s.now}))}})
	s.TSA = s.Root.TSA(tp.Cert{CRLURLs: []string{s.URL("/root.crl")}})
	s.Signer = s.CA.Signer(tp.Cert{
		OCSPURLs: []string{s.ServeOCSP("/ocsp", s.CA)}, IssuerURLs: []string{s.Serve("/ca.cer", s.CA.DER)},
		CRLURLs: []string{"ldap://directory.example/cn=CA", s.URL("/ca.crl")},
	})
	return s
}

// scan is signed with no certificate but the signer's.
func (s *site) scan(steps ...func(*tp.SignedData)) []byte {
	sd := tp.Sign(tp.Covered(tp.PNG()), s.Signer, tp.Signer{})
	sd.Certificates = sd.Certificates[:1]
	for _, step := range steps {
		step(sd)
	}
	return tp.Wrap(tp.PNG(), sd)
}

func (s *site) online() verify.Options {
	options := trusting(s.t, s.Root)
	options.Time, options.Network = time.Time{}, &verify.Network{AllowPrivate: true}
	return options
}

func (s *site) check(data []byte) verify.File { return check(s.t, newVerifier(s.t, s.online()), data) }

func (s *site) crl(options tp.CRL) []byte {
	options.ThisUpdate = s.now
	return s.CA.CRL(options)
}

func TestOneRequestForEachObject(t *testing.T) {
	t.Parallel()
	for _, down := range []bool{false, true} {
		s := newSite(t)
		want := policy.Passed
		asked := 1
		if down {
			want = policy.Indeterminate
			asked = 2 // by GET and by POST
			s.Handle("/ocsp", func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte("down")) })
		}
		v, data := newVerifier(t, s.online()), s.scan(func(sd *tp.SignedData) { sd.Signers[0].Timestamp(s.TSA.At(tp.Date(2020, 1, 1))) })
		var workers sync.WaitGroup
		for range 8 {
			workers.Go(func() {
				for range testenv.Rounds(125) {
					if file := check(t, v, data); file.Verdict != want {
						t.Error(file.Message)
						return
					}
				}
			})
		}
		workers.Wait()
		if got := fmt.Sprint(s.Requests("/ca.cer"), s.Requests("/ocsp"), s.Requests("/root.crl"), s.Requests("/ca.crl") > 0, s.Requests("") <= 3+asked); got != fmt.Sprint(1, asked, 1, down, true) {
			t.Errorf("requests: %s", got)
		}
	}
}

func TestNothingIsAskedWithoutLeave(t *testing.T) {
	s := newSite(t)
	offline, guarded, untrusting := s.online(), s.online(), s.online()
	offline.Network, guarded.Network, untrusting.Anchors = nil, &verify.Network{}, nil
	whole := tp.SignImage(tp.PNG(), s.Signer, tp.Signer{})
	expect(t, check(t, newVerifier(t, offline), whole), "indeterminate TRY_LATER")
	expect(t, check(t, newVerifier(t, guarded), whole), "indeterminate TRY_LATER", "private networks were not allowed", s.URL("/ocsp"))
	expect(t, check(t, newVerifier(t, guarded), s.scan()), "indeterminate NO_CERTIFICATE_CHAIN_FOUND", "private networks were not allowed")
	expect(t, check(t, newVerifier(t, untrusting), whole), "indeterminate NO_CERTIFICATE_CHAIN_FOUND")
	if n := s.Requests(""); n != 0 {
		t.Errorf("%d requests", n)
	}
}

func TestBadResponders(t *testing.T) {
	for says, answer := range map[string]func(*site) []byte{
		"try later":            func(*site) []byte { return tp.OCSPError(3) },
		"an HTML page":         func(*site) []byte { return []byte("<html>Sign in</html>") },
		"not an OCSP response": func(*site) []byte { return []byte{0x30, 0x80, 1} },
		"another certificate":  func(s *site) []byte { return s.CA.Signer(tp.Cert{}).Good(s.now) },
		"is unknown":           func(s *site) []byte { return tp.OCSP(tp.Response{}, tp.Answer{Cert: s.Signer, Unknown: true}) },
		"ran out":              func(s *site) []byte { return s.Signer.Good(tp.Date(2020, 1, 1)) },
		"ahead of this":        func(s *site) []byte { return s.Signer.Good(s.now.Add(time.Hour)) },
		"OCSPSigning":          func(s *site) []byte { return tp.OCSP(tp.Response{Responder: s.Signer}, tp.Answer{Cert: s.Signer}) },
		"over the limit":       func(*site) []byte { return make([]byte, limits.ReplyBytes.Max+1) },
	} {
		t.Run(says, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			url := s.Serve("/ocsp", answer(s))
			expect(t, s.check(s.scan()), "indeterminate TRY_LATER", url, says)
			s.Serve("/ca.crl", s.crl(tp.CRL{}))
			expect(t, s.check(s.scan()), "passed")
		})
	}
}

func TestOnline(t *testing.T) {
	const passed, revoked = "passed", "indeterminate REVOKED_NO_POE"
	noResponder := func(s *site) { s.Handle("/ocsp", http.NotFound) }
	for name, c := range map[string]struct {
		outcome, says string
		arrange       func(*site)
	}{
		"revoked": {revoked, "", func(s *site) { s.Revoke(s.Signer, tp.Start, tp.KeyCompromise) }},
		"a responder that is down": {"indeterminate TRY_LATER", "refused", func(s *site) {
			closed := tp.NewServer()
			closed.Close()
			s.Signer = s.CA.Signer(tp.Cert{OCSPURLs: []string{closed.URL("/ocsp")}, IssuerURLs: []string{s.URL("/ca.cer")}})
		}},
		"a responder that takes only POST": {passed, "", func(s *site) {
			usual := s.Handler("/ocsp")
			s.Handle("/ocsp", func(w http.ResponseWriter, r *http.Request) {
				if r.Method == http.MethodPost {
					usual.ServeHTTP(w, r)
				} else {
					w.WriteHeader(http.StatusMethodNotAllowed)
				}
			})
		}},
		"a cached answer with a nonce, from a clock just ahead": {passed, "", func(s *site) {
			s.Serve("/ocsp", tp.OCSP(tp.Response{Nonce: []byte{1}}, tp.Answer{Cert: s.Signer, ThisUpdate: s.now.Add(time.Minute), NoNextUpdate: true}))
		}},
		"a responder whose own status is fetched": {passed, "", func(s *site) {
			s.ServeOCSP("/ocsp", s.CA.Responder(tp.Cert{OCSPURLs: []string{s.ServeOCSP("/own", s.CA)}}))
		}},
		"an issuer in PKCS#7 as PEM": {passed, "", func(s *site) {
			s.Serve("/ca.cer", tp.PEM("PKCS7", (&tp.SignedData{Certificates: s.CA.Chain()}).Encode()))
		}},
		"a root that is only fetched": {"indeterminate NO_CERTIFICATE_CHAIN_FOUND", "not a trust anchor", func(s *site) {
			s.Serve("/ca.cer", tp.PEM("CERTIFICATE", s.CA.Chain()...))
			s.Root = tp.Root(tp.Cert{})
		}},
		"a large CRL as PEM": {revoked, "", func(s *site) {
			noResponder(s)
			s.Serve("/ca.crl", tp.PEM("X509 CRL", s.crl(tp.CRL{Entries: append(tp.Filler(150_000), tp.Entry{Serial: s.Signer.Serial, At: tp.Start})})))
		}},
		"a delta CRL": {revoked, "", func(s *site) {
			noResponder(s)
			delta := s.Serve("/delta.crl", s.crl(tp.CRL{Number: 2, DeltaOf: 1, Entries: []tp.Entry{{Serial: s.Signer.Serial, At: tp.Start}}}))
			s.Serve("/ca.crl", s.crl(tp.CRL{Number: 1, FreshestURL: delta}))
		}},
		"ldap alone": {"indeterminate TRY_LATER", "only HTTP and HTTPS", func(s *site) {
			s.Signer = s.CA.Signer(tp.Cert{CRLURLs: []string{"ldap://directory.example/cn=CA"}, IssuerURLs: []string{s.URL("/ca.cer")}})
		}},
		"no address at all": {"indeterminate TRY_LATER", "names no OCSP responder", func(s *site) {
			s.Signer = s.CA.Signer(tp.Cert{IssuerURLs: []string{s.URL("/ca.cer")}})
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := newSite(t)
			c.arrange(s)
			expect(t, s.check(s.scan()), c.outcome, c.says)
		})
	}
}

func TestEmbeddedStatusIsAskedAgainOnlyIfOlder(t *testing.T) {
	stamped := tp.Date(2020, 1, 2)
	for issued, outcome := range map[time.Time]string{stamped: "passed", tp.Date(2020, 1, 1): "indeterminate REVOKED_NO_POE"} {
		s := newSite(t)
		s.Revoke(s.Signer, stamped.Add(-time.Hour), tp.KeyCompromise)
		expect(t, s.check(s.scan(func(sd *tp.SignedData) {
			sd.Signers[0].Timestamp(s.TSA.At(stamped))
			sd.Add(s.Evidence(issued))
		})), outcome)
	}
}

func TestRequestsOfOneFileAreCapped(t *testing.T) {
	s := newSite(t)
	var urls []string
	for i := range 3 * limits.FileRequests.Max {
		urls = append(urls, s.URL(fmt.Sprint("/nowhere/", i)))
	}
	s.Signer = s.CA.Signer(tp.Cert{IssuerURLs: urls})
	second := s.CA.Signer(tp.Cert{IssuerURLs: urls[limits.FileRequests.Max:]})
	file := s.check(s.scan(func(sd *tp.SignedData) {
		sd.AddSigner(second, tp.Signer{NoCertificates: true})
		sd.Certificates = append(sd.Certificates, second.DER)
	}))
	if expect(t, file, "indeterminate NO_CERTIFICATE_CHAIN_FOUND", "404"); s.Requests("") != limits.FileRequests.Max {
		t.Errorf("%d requests", s.Requests(""))
	}
}

func TestReplayAgreesWithTheOnlineRun(t *testing.T) {
	s, folder := newSite(t), filepath.Join(t.TempDir(), "evidence")
	scans := [][]byte{s.scan(), s.scan(func(sd *tp.SignedData) { sd.Signers[0].Timestamp(s.TSA.At(tp.Date(2020, 1, 1))) })}
	s.Signer = s.CA.Signer(tp.Cert{OCSPURLs: []string{s.URL("/ocsp")}, IssuerURLs: []string{s.URL("/ca.cer")}})
	s.Revoke(s.Signer, tp.Start, tp.Superseded)
	scans = append(scans, s.scan())

	options := s.online()
	options.Network.SaveEvidence = folder
	// An earlier run was killed while it wrote.
	if err := os.Mkdir(folder, 0o700); err != nil {
		t.Fatal(err)
	}
	write(t, folder, "index.jsonl", []byte(`{"file":"ab`))
	write(t, folder, ".pngdsig-half", s.CA.DER[:50])
	online := newVerifier(t, options)
	var first []verify.File
	for _, data := range scans {
		first = append(first, check(t, online, data))
	}
	s.Close()

	options.Network, options.Evidence, options.Time = nil, []string{folder}, online.Head().ValidationTime
	replay := newVerifier(t, options)
	index, _ := os.ReadFile(filepath.Join(folder, "index.jsonl"))
	for i, outcome := range []string{"passed", "passed", "indeterminate REVOKED_NO_POE"} {
		expect(t, first[i], outcome)
		for j, item := range first[i].Evidence {
			if item.Origin == policy.FromNetwork {
				first[i].Evidence[j].Origin = policy.FromEvidence
				if names, _ := filepath.Glob(filepath.Join(folder, item.SHA256+".*")); len(names) != 1 || !bytes.Contains(index, []byte("\n"+`{"file":"`+item.SHA256)) {
					t.Errorf("the %s %s was not kept and indexed", item.Kind, item.SHA256)
				}
			}
		}
		if again := check(t, replay, scans[i]); !reflect.DeepEqual(again, first[i]) {
			t.Errorf("the replay differs:\n%+v\n%+v", again.Result, first[i].Result)
		}
	}

	kept, _ := filepath.Glob(filepath.Join(folder, "*.crl"))
	write(t, folder, filepath.Base(kept[0]), s.Root.CRL(tp.CRL{}))
	if _, err := verify.New(t.Context(), options); err == nil || !strings.Contains(err.Error(), "no longer has the SHA-256") {
		t.Errorf("a swapped object: %v", err)
	}
}

func TestListsAreFetchedKeptAndVerifiedAgain(t *testing.T) {
	s, folder := newSite(t), t.TempDir()
	commission, operator := tp.SelfSigned(tp.Cert{}), tp.SelfSigned(tp.Cert{})
	national := s.Serve("/be.xml", testlist.List{Services: []testlist.Service{testlist.CA(s.CA)}}.Sign(t, operator))
	top := s.Serve("/eu.xml", testlist.List{Type: testlist.OfLists, Pointers: []testlist.Pointer{
		{URL: s.URL("/lu.xml"), Territory: "LU", Signers: []*tp.Identity{operator}}, {URL: national, Signers: []*tp.Identity{operator}},
	}}.Sign(t, commission))
	options := verify.Options{
		TrustedLists: []string{top}, ListSigners: []string{write(t, t.TempDir(), "journal.pem", commission.PEM())},
		Network: &verify.Network{},
	}
	if guarded := newVerifier(t, options).Head().TrustedLists; !strings.Contains(guarded[2].Message, "private networks were not allowed") {
		t.Errorf("a list's own pointers must be guarded: %+v", guarded)
	}
	options.Network = &verify.Network{AllowPrivate: true, SaveEvidence: folder}
	online := newVerifier(t, options)
	expect(t, check(t, online, s.scan()), "passed")
	if lists := online.Head().TrustedLists; len(lists) != 3 || lists[1].Used || !strings.Contains(lists[1].Message, "404") || !lists[2].Used {
		t.Errorf("%+v", lists)
	}
	s.Close()
	options.Network, options.Evidence, options.Time = nil, []string{folder}, online.Head().ValidationTime
	expect(t, check(t, newVerifier(t, options), s.scan()), "passed")
	options.ListSigners = []string{write(t, t.TempDir(), "other.pem", operator.PEM())}
	if _, err := verify.New(t.Context(), options); err == nil {
		t.Error("a saved list is trusted without its signer")
	}
}

func TestOpenSSLResponder(t *testing.T) {
	openssl, s, folder := testenv.Tool(t, "openssl"), newSite(t), t.TempDir()
	responder := s.CA.Responder(tp.Cert{NoCheck: true})
	write(t, folder, "ca.pem", s.CA.PEM())
	write(t, folder, "responder.pem", append(responder.PEM(), responder.KeyPEM()...))
	gone := s.CA.Signer(tp.Cert{OCSPURLs: []string{s.URL("/openssl")}})
	good := s.CA.Signer(tp.Cert{OCSPURLs: []string{s.URL("/openssl")}})
	write(t, folder, "index.txt", fmt.Appendf(nil, "V\t491231000000Z\t\t%X\tunknown\t/CN=a\nR\t491231000000Z\t200101000000Z,keyCompromise\t%X\tunknown\t/CN=b\n",
		good.Serial.Bytes(), gone.Serial.Bytes()))
	// Its own server would listen on every interface, so it answers from behind ours.
	s.Handle("/openssl", func(w http.ResponseWriter, r *http.Request) {
		command := exec.Command(openssl, strings.Fields("ocsp -index index.txt -CA ca.pem -rsigner responder.pem -ndays 1 -reqin - -respout -")...)
		question, _ := io.ReadAll(r.Body)
		command.Dir, command.Stdin, command.Stdout = folder, bytes.NewReader(question), w
		if len(question) == 0 || command.Run() != nil {
			w.WriteHeader(http.StatusBadRequest)
		}
	})
	expect(t, s.check(tp.SignImage(tp.PNG(), good, tp.Signer{})), "passed")
	expect(t, s.check(tp.SignImage(tp.PNG(), gone, tp.Signer{})), "indeterminate REVOKED_NO_POE", "2020-01-01 because its key")
}
