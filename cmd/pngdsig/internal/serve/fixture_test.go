package serve

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"mime/multipart"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A fixture is a service on loopback that trusts its PKI, and holds no CRL.
type fixture struct {
	*tp.PKI
	t               *testing.T
	address, anchor string
	evidence        string // the operator's folder, which is empty
	trust           *Trust
	log             syncBuffer
	stop            func() error
	cancel          func()
}

type syncBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (b *syncBuffer) Write(p []byte) (int, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.Write(p)
}

func (b *syncBuffer) String() string {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.text.String()
}

func start(t *testing.T, change func(*Config)) *fixture {
	f := &fixture{PKI: tp.New(), t: t, anchor: filepath.Join(t.TempDir(), "root.pem"), evidence: t.TempDir()}
	f.writeAnchor(f.Root.PEM())
	var err error
	f.trust, err = NewTrust(t.Context(), []string{f.anchor}, func(ctx context.Context) (Reading, error) {
		evidence := []string{f.evidence} // It is not watched, so only a reload reads it again.
		verifier, err := verify.New(ctx, verify.Options{Trust: []string{f.anchor}, Evidence: evidence})
		strict, _ := policy.Load("strict")
		return Reading{Verifier: verifier, Policies: []*policy.Policy{policy.Default(), strict}, Evidence: evidence}, err
	})
	f.must(err)
	config := Config{Trust: f.trust, Time: tp.Date(2026, 6, 1), MaxUpload: 8 << 20, MaxRequests: 64, MaxMemory: 1 << 30, Timeout: time.Minute, Log: &f.log}
	if change != nil {
		change(&config)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	f.must(err)
	f.address = listener.Addr().String()
	ctx, cancel := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- Serve(ctx, listener, config) }()
	f.cancel = cancel
	f.stop = sync.OnceValue(func() error {
		http.DefaultClient.CloseIdleConnections()
		cancel()
		return <-ended
	})
	t.Cleanup(func() { f.must(f.stop()) })
	return f
}

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) writeAnchor(data []byte) { f.must(os.WriteFile(f.anchor, data, 0o600)) }

type part struct {
	field, name string
	data        []byte
}

func (f *fixture) scan() part {
	return part{field: "file", name: "scan.png", data: tp.SignImage(tp.PNG(), f.Signer, tp.Signer{})}
}

// cleared adds the CRLs under which the PKI's signatures pass.
func (f *fixture) cleared(parts ...part) []part {
	return append(parts, part{field: "evidence", name: "a.crl", data: f.Root.CRL(tp.CRL{})}, part{field: "evidence", name: "a.crl", data: f.CA.CRL(tp.CRL{})})
}

const formType = "multipart/form-data; boundary=boundary-of-the-test"

func form(parts ...part) []byte {
	var body bytes.Buffer
	w := multipart.NewWriter(&body)
	_ = w.SetBoundary("boundary-of-the-test")
	for _, p := range parts {
		to, _ := w.CreateFormFile(p.field, p.name)
		_, _ = to.Write(p.data)
	}
	_ = w.Close()
	return body.Bytes()
}

type reply struct {
	*http.Response
	body []byte
}

// gist is the verdicts of a report, or the status of a well-formed problem.
func (r reply) gist() string {
	var p problem
	var report verify.Report
	switch {
	case r.Response == nil:
	case r.StatusCode == http.StatusOK && json.Unmarshal(r.body, &report) == nil:
		var verdicts []string
		for _, file := range report.Files {
			verdicts = append(verdicts, string(file.Verdict))
		}
		return fmt.Sprint(verdicts)
	case r.Header.Get("Content-Type") == "application/problem+json" && json.Unmarshal(r.body, &p) == nil && p.Status == r.StatusCode && p.Detail != "":
		return fmt.Sprint(p.Status)
	}
	return string(r.body)
}

func replyOf(response *http.Response, err error) reply {
	if err != nil {
		return reply{body: []byte(err.Error())}
	}
	defer func() { _ = response.Body.Close() }()
	body, _ := io.ReadAll(response.Body)
	return reply{Response: response, body: body}
}

// call takes headers as names and values in turn.
func (f *fixture) call(method, target string, body []byte, headers ...string) reply {
	r, _ := http.NewRequest(method, "http://"+f.address+target, bytes.NewReader(body))
	r.Header.Set("Content-Type", formType)
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	r.Host = r.Header.Get("Host")
	return replyOf(http.DefaultClient.Do(r)) //nolint:bodyclose // replyOf closes it.
}

func (f *fixture) post(query string, parts ...part) reply {
	return f.call(http.MethodPost, "/v1/verify"+query, form(parts...))
}

func (f *fixture) want(what string, got reply, want string) {
	f.t.Helper()
	if got.gist() != want {
		f.t.Errorf("%s: want %s, got %s: %.400s", what, want, got.gist(), got.body)
	}
}

// An upload is a request whose body the test sends by hand.
type upload struct {
	*net.TCPConn
	in *bufio.Reader
}

func uploadOn(conn net.Conn) upload {
	return upload{TCPConn: conn.(*net.TCPConn), in: bufio.NewReader(conn)}
}

// begin returns once the service asks for the body, and so has given the request a place.
func (f *fixture) begin(length int) upload {
	conn, err := net.Dial("tcp", f.address)
	f.must(err)
	f.t.Cleanup(func() { _ = conn.Close() })
	fmt.Fprintf(conn, "POST /v1/verify HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Type: %s\r\nContent-Length: %d\r\n\r\n", formType, length)
	u := uploadOn(conn)
	if first := u.reply(); first.Response == nil || first.StatusCode != http.StatusContinue {
		f.t.Fatalf("no place: %s", first.body)
	}
	return u
}

func (u upload) reply() reply {
	return replyOf(http.ReadResponse(u.in, nil)) //nolint:bodyclose // replyOf closes it.
}
