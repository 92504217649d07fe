package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
)

// mishapOriginal is the SHA-256 that testdata/mishaps states for the original of most of its files.
const mishapOriginal = "7ece6518eab6315e138a7954de0715433d6b90bbc4bfa26322ad23b4c5323d38"

// amongMishaps moves to a folder that holds a copy of the case set as "in".
func amongMishaps(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.CopyFS("in", os.DirFS(testenv.Root("testdata", "mishaps"))); err != nil {
		t.Fatal(err)
	}
}

func runMishap(t *testing.T, want int, stdin []byte, line string) string {
	t.Helper()
	var stdout, stderr bytes.Buffer
	status := run(t.Context(), strings.Fields(line), bytes.NewReader(stdin), &stdout, &stderr)
	if status != want {
		t.Fatalf("%s: exit status %d, not %d\n%s%s", line, status, want, &stdout, &stderr)
	}
	return stdout.String()
}

func contentsOf(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func wantOriginal(t *testing.T, data []byte) {
	t.Helper()
	sum := sha256.Sum256(data)
	if hex.EncodeToString(sum[:]) != mishapOriginal {
		t.Errorf("these %d bytes are not the original", len(data))
	}
}

func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("no %q in %.3000s", phrase, text)
		}
	}
}

const mishapTrust = " --trust in/root.pem --evidence in/root.crl --at 2026-06-01"

func TestRecoverWritesOneOriginalWithCare(t *testing.T) {
	amongMishaps(t)
	padded := contentsOf(t, "in/padded.png")
	runMishap(t, 0, nil, "recover in/padded.png -o out.png")
	wantOriginal(t, contentsOf(t, "out.png"))
	wantOriginal(t, []byte(runMishap(t, 0, padded, "recover - -o -")))
	runMishap(t, 2, nil, "recover in/two-layers.png -o out.png")
	wantOriginal(t, contentsOf(t, "out.png"))
	runMishap(t, 0, nil, "recover in/text-mode.png -o out.png --force")
	runMishap(t, 2, nil, "recover in/padded.png -o in/padded.png --force")
	runMishap(t, 2, nil, "recover in/padded.png -o in --force")
	runMishap(t, 2, nil, "recover in/padded.png -o in/root.pem --force"+mishapTrust)
	runMishap(t, 2, nil, "recover in/retouched.png -o none.png")
	runMishap(t, 2, nil, "recover out.png -o none.png")
	left, _ := os.ReadDir(".")
	if len(left) != 2 || !bytes.Equal(padded, contentsOf(t, "in/padded.png")) {
		t.Errorf("the input changed, or the folder holds more than it and one output: %v", left)
	}
}

func TestRecoverMirrorsAFolder(t *testing.T) {
	amongMishaps(t)
	wantPhrases(t, runMishap(t, 2, nil, "recover in -o out -j 2"), "13 recovered, 3 failed with no original, 4 skipped")
	wantPhrases(t, runMishap(t, 0, nil, "verify out"+mishapTrust), "13 passed")
	// The original of in/in/padded.png would land on in/padded.png.
	if err := os.CopyFS(filepath.Join("in", "in"), os.DirFS(testenv.Root("testdata", "mishaps"))); err != nil {
		t.Fatal(err)
	}
	wantPhrases(t, runMishap(t, 2, nil, "recover in -o . --force"), "is an input")
	if !bytes.Equal(contentsOf(t, "in/padded.png"), contentsOf(t, "in/in/padded.png")) {
		t.Error("an input was replaced")
	}
}

func TestReportsCountMishaps(t *testing.T) {
	amongMishaps(t)
	count := "16 failed files, of which 13 can be recovered"
	wantPhrases(t, runMishap(t, 1, nil, "verify in -o all.json"+mishapTrust), count, "7: chunks were added (7 can")
	wantPhrases(t, runMishap(t, 1, nil, "report all.json"), count)
	wantPhrases(t, runMishap(t, 1, nil, "report all.json --format html"), "13 of 16 can be recovered")
	wantPhrases(t, runMishap(t, 1, nil, "report all.json --format csv"), "chunks-added,false,passed,"+mishapOriginal+",true")
	wantPhrases(t, runMishap(t, 1, nil, "verify in/transparent.png --format html"+mishapTrust), "<b>Not signed:</b>", "<b>Signed:</b>")
	untrusted := runMishap(t, 1, nil, "verify in/transparent.png --format html")
	if strings.Contains(untrusted, "<b>Signed:</b>") || strings.Contains(untrusted, "Station 1 signed") {
		t.Error("an original that does not pass is called signed")
	}
}

func TestWhatExifToolAddsIsUndone(t *testing.T) {
	exiftool := testenv.Tool(t, "exiftool")
	amongMishaps(t)
	runMishap(t, 0, nil, "recover in/padded.png -o scan.png")
	output, err := exec.Command(exiftool, "-Author=<i>Records", "-XMP-dc:Title=Deed", "scan.png").CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	wantPhrases(t, runMishap(t, 1, nil, "verify scan.png --format html"+mishapTrust), "Author: &lt;i&gt;Records", "the picture is not affected")
	wantOriginal(t, []byte(runMishap(t, 0, nil, "recover scan.png -o -")))
}
