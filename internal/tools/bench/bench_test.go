package main

import (
	"os"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/verify"
)

func TestMain(m *testing.M) {
	launchIfAsked()
	os.Exit(m.Run())
}

func TestEveryPartRunsAtATinySize(t *testing.T) {
	testenv.Slow(t, "builds the program and runs the whole benchmark")
	for _, tool := range []string{"openssl", "xargs", "dd"} {
		testenv.Tool(t, tool)
	}
	var out strings.Builder
	if err := run(strings.Fields("-rounds 1 -scans 3 -large 2 -crl 100 -load 300ms -baseline 50"), &out); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"3 B-LT scans", "scan of 2 MiB", "pngdsig sign", "30 files", "requests a second", "upload of 2 MiB", "150 files preserved", "100 entries", "50 files in the baseline", "Growth in signers", "nested dSIG pairs (32)"} {
		if !strings.Contains(out.String(), want) {
			t.Errorf("no %q in\n%s", want, &out)
		}
	}
}

func TestAnUnexpectedVerdictStopsTheBenchmark(t *testing.T) {
	check := (&bench{}).validation("", verify.Summary{Passed: 1}).check
	if err := check(0, []byte("{}\n{}\n{\"summary\":{\"passed\":1}}\n"), nil); err != nil {
		t.Error(err)
	}
	if check(1, []byte("{}\n{}\n{\"summary\":{\"failed\":1}}\n"), nil) == nil {
		t.Error("a failed file was taken for a passed one")
	}
}
