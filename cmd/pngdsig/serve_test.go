package main

import (
	"bufio"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
)

func TestServeRefusesWrongFlags(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	for flags, want := range map[string]string{
		"--max-upload lots": "not a size", "--max-memory 1MB": "at least 300MiB", "--offer-policy absent.yaml": "--offer-policy", "--max-requests 0": "above 0", "--tls-key key.pem": "need each other",
		"--token-file " + os.DevNull: "--token-file", "--token-file x --allow-anyone-without-token": "contradict",
	} {
		var stderr strings.Builder
		status := run(ended, strings.Fields("serve --listen 127.0.0.1:0 "+flags), nil, io.Discard, &stderr)
		if status != 2 || !strings.Contains(stderr.String(), want) {
			t.Errorf("%s: status %d, %s", flags, status, &stderr)
		}
	}
	if _, err := (&service{listen: ":0"}).address(); err == nil {
		t.Error("every address is open with no token")
	}
}

func TestSizes(t *testing.T) {
	for text, want := range map[string]int64{"7": 7, "7B": 7, "2kB": 2000, "2K": 2048, "1.5 GiB": 3 << 29, "0": 0, "-1": 0, "1e3": 0, "9999TiB": 0} {
		if got, err := parseSize(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%s: %d, %v", text, got, err)
		}
	}
}

func TestServeOverTLS(t *testing.T) {
	lender := httptest.NewTLSServer(nil) // of a certificate for loopback, and a client that trusts it
	defer lender.Close()
	t.Chdir(t.TempDir())
	writeKeyPair(t, "tls.pem", lender.TLS.Certificates[0])
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	printed, stdout := io.Pipe()
	status := make(chan int, 1)
	go func() {
		status <- run(ctx, strings.Fields("serve --listen 127.0.0.1:0 --tls-cert tls.pem --tls-key tls.pem"), nil, stdout, io.Discard)
		_ = stdout.Close()
	}()
	line, _ := bufio.NewReader(printed).ReadString('\n')
	_, address, _ := strings.Cut(strings.TrimSpace(line), "https://")
	response, err := lender.Client().Get("https://" + address + "/healthz")
	if err != nil {
		t.Fatal(line, err)
	}
	_ = response.Body.Close()
	cancel()
	if got := <-status; got != 0 || response.StatusCode != http.StatusOK {
		t.Errorf("%s, and exit status %d", response.Status, got)
	}
}

func writeKeyPair(t *testing.T, path string, pair tls.Certificate) {
	key, err := x509.MarshalPKCS8PrivateKey(pair.PrivateKey)
	if err == nil {
		certificate := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: pair.Certificate[0]})
		err = os.WriteFile(path, append(certificate, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...), 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
}
