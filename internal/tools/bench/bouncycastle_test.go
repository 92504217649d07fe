package main

import (
	"io"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func TestBouncyCastleDoesTheChecksThatItIsTimedFor(t *testing.T) {
	testenv.Slow(t, "starts Java")
	if err := findJava(); err != nil {
		testenv.Missing(t, "Java and Bouncy Castle: "+err.Error())
	}
	b := &bench{out: io.Discard, folder: t.TempDir(), cores: 1, scans: 1}
	o, err := b.newOffice("scans", testpki.New())
	if err != nil {
		t.Fatal(err)
	}
	peer, err := b.bouncyCastle(o, "scans")
	if err != nil {
		t.Fatal(err)
	}
	blank := testpki.SizedPNG(15, 16, idatBytes)
	withoutRootCRL := *o
	withoutRootCRL.evidence.CRLs = o.evidence.CRLs[:1]
	for complaint, scan := range map[string][]byte{
		"":               o.scan(blank, 0),
		"message-digest": retouch(o.scan(blank, 0)),
		"No CRLs found":  withoutRootCRL.scan(blank, 0),
	} {
		if err := b.write(files{"scans/scan.png": scan}); err != nil {
			t.Fatal(err)
		}
		_, err := b.once(peer)
		if (err == nil) != (complaint == "") || err != nil && !strings.Contains(err.Error(), complaint) {
			t.Errorf("want the complaint %q, got %v", complaint, err)
		}
	}
}
