package verify_test

import (
	"archive/zip"
	"bytes"
	"encoding/base64"
	"io/fs"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

func zipOf(t *testing.T, content []byte) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	entry, err := archive.CreateHeader(&zip.FileHeader{Name: "scan.png"})
	if err != nil {
		t.Fatal(err)
	}
	if _, err := entry.Write(content); err != nil || archive.Close() != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func harmfulBytes(t *testing.T) []string {
	return []string{
		"\xff\xd8\xff\xfe\x21\x21", "GIF89a", "II*\x00", "%PDF-1.4\n", "Note\n%PDF-1.4\n", "{\\rtf1 EUR 900000}",
		"<html>EUR 900000</html>\n", "Note <script>alert(1)</script>\n", "<?xml version='1.0'?>", "\x01\x02\x03\x04",
		string(zipOf(t, []byte("EUR 900000"))), string(tp.PNG()), strings.Repeat("A line.\n", 50), strings.Repeat("word ", 1000),
		strings.Repeat("\x00", 200_000) + "<svg onload=alert(1)>",
	}
}

var harmlessBytes = []string{
	"\r\n", strings.Repeat("\x00", 4096), "Box 12, from Jane <jane@example.org>\n", "Gepr\xfcft am Montag\r\n", "Проверено\n確認済み\n",
}

func inUTF16(t *testing.T, text []byte) []byte {
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(text)
	if err != nil {
		t.Fatal(err)
	}
	return wide
}

func inBase64(data []byte) []byte { return base64.StdEncoding.AppendEncode(nil, data) }

func TestUnsealedBytes(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	der := envelop(tp.PNG(), pki.Signer).Encode()
	pem := tp.PEM("PKCS7", der)
	places := map[string]func(extra []byte) []byte{
		"after DER":            func(x []byte) []byte { return slices.Concat(der, x) },
		"after PEM":            func(x []byte) []byte { return slices.Concat(pem, x) },
		"before PEM":           func(x []byte) []byte { return slices.Concat(x, pem) },
		"inside PEM":           func(x []byte) []byte { return tp.PEM("PKCS7", slices.Concat(der, x)) },
		"before PEM in base64": func(x []byte) []byte { return inBase64(slices.Concat(x, pem)) },
		"after PEM in base64":  func(x []byte) []byte { return inBase64(slices.Concat(pem, x)) },
		"in an envelope":       func(x []byte) []byte { return envelop(slices.Concat(der, x), pki.Signer).Encode() },
	}
	for place, add := range places {
		for _, extra := range harmlessBytes {
			if file := check(t, v, add([]byte(extra))); file.Verdict != policy.Passed {
				t.Errorf("%.20q %s: %s", extra, place, file.Message)
			}
		}
	}
	places["after UTF-16"] = func(x []byte) []byte { return slices.Concat(inUTF16(t, pem), x) }
	for place, add := range places {
		for _, extra := range harmfulBytes(t) {
			if place == "after UTF-16" && len(extra) < 10 {
				continue // These few bytes are letters there.
			}
			file := check(t, v, add([]byte(extra)))
			if file.Verdict == policy.Passed || file.Verdict == policy.Failed {
				t.Errorf("%.20q %s: %s: %s", extra, place, file.Verdict, file.Message)
			}
		}
	}
}

func TestArchiveAmongUnsignedFields(t *testing.T) {
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	hidden := [][]byte{tp.Attr("2.999.1", tp.Octets(zipOf(t, []byte("EUR 900000"))))}
	envelope := envelop(zipOf(t, []byte("EUR 100")), pki.Signer)
	expect(t, check(t, v, envelope.Encode()), "passed")
	envelope.Signers[0].Unsigned = hidden
	expect(t, check(t, v, envelope.Encode()), "indeterminate FORMAT_FAILURE", "ZIP archive")
	pair := tp.Sign(tp.Covered(tp.PNG()), pki.Signer, tp.Signer{})
	pair.Signers[0].Unsigned = hidden
	expect(t, check(t, v, tp.Wrap(tp.PNG(), pair)), "indeterminate FORMAT_FAILURE", "ZIP archive")
}

func TestWrappersAreNotAccused(t *testing.T) {
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	signed := tp.SignImage(tp.PNG(), pki.Signer, tp.Signer{})
	expect(t, check(t, v, zipOf(t, signed)), "error", "a ZIP archive")
	expect(t, check(t, v, inBase64(zipOf(t, signed))), "error", "a ZIP archive")
	expect(t, check(t, v, append([]byte("HTTP/1.1 200 OK\r\nContent-Type: image/png\r\n\r\n"), signed...)), "failed FORMAT_FAILURE")
	for _, content := range [][]byte{signed, envelop(signed, pki.Signer).Encode()} {
		for cut := 100; cut < len(content); cut += 97 {
			file := check(t, v, envelop(content[:cut], pki.Signer).Encode())
			expect(t, file, "indeterminate FORMAT_FAILURE", "content of the envelope")
			if !file.Signatures[0].Intact {
				t.Fatalf("cut at %d: the envelope is not intact", cut)
			}
		}
	}
}

func TestConvertedLineEndsAreNamed(t *testing.T) {
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	long := strings.Repeat("x", 128<<10-1)
	for _, c := range []struct{ signed, stored, says string }{
		{"a\r\nb\r\nc", "a\nb\r\nc", "converted to CR LF"},
		{long + "\r\n\r\n", long + "\r\n\n", "converted to CR LF"},
		{"a\nb\n", "a\r\nb\r\n", "converted to LF"},
		{"a\r\nb\r\n", "a\nc\n", "digest differs"},
	} {
		folder := t.TempDir()
		write(t, folder, "note", []byte(c.stored))
		path := write(t, folder, "note.p7s", tp.Sign([]byte(c.signed), pki.Signer, tp.Signer{}).Encode())
		expect(t, v.Verify(t.Context(), verify.Input{Path: path}), "failed HASH_FAILURE", c.says)
	}
}

func TestOpenSSLWithoutBinary(t *testing.T) {
	openssl := testenv.Tool(t, "openssl")
	folder := t.TempDir()
	run := func(args string) {
		command := exec.CommandContext(t.Context(), openssl, strings.Fields(args)...)
		command.Dir = folder
		if out, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
	}
	run("req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=Clerk -keyout key -out cert")
	scan, err := os.ReadFile(testenv.Root("testdata/sample/scan.png"))
	if err != nil {
		t.Fatal(err)
	}
	v := newVerifier(t, usual(t, tp.New()))
	for _, content := range [][]byte{scan, []byte("one\ntwo\n"), []byte(strings.Repeat("a\r", 3000) + "\r\n")} {
		write(t, folder, "scan", content)
		run("cms -sign -in scan -signer cert -inkey key -outform DER -out scan.p7s")
		expect(t, v.Verify(t.Context(), verify.Input{Path: filepath.Join(folder, "scan.p7s")}), "failed HASH_FAILURE", "-binary")
	}
}

func TestAddedBytesBringNoStoredFileToPass(t *testing.T) {
	testenv.Slow(t, "validates two case sets many times over")
	t.Parallel()
	data := func(path string) string { return testenv.Root("testdata", path) }
	harmful := harmfulBytes(t)
	extras := slices.Concat(harmful, harmlessBytes)
	random := rand.New(rand.NewPCG(1, 3))
	for set, options := range map[string]verify.Options{
		"dsig":     {Trust: []string{data("dsig/trust/root.pem")}, Evidence: []string{data("dsig/evidence/current")}, Time: today},
		"pitfalls": {Trust: []string{data("pitfalls/root.der")}, Evidence: []string{data("pitfalls/now")}, Time: today},
	} {
		v := newVerifier(t, options)
		passing := map[bool]int{}
		for _, path := range signedFilesIn(t, data(set)) {
			stored, err := os.ReadFile(path)
			if err != nil {
				t.Fatal(err)
			}
			passes := func(file []byte) bool {
				input := verify.Input{Reader: bytes.NewReader(file)}
				if filepath.Ext(path) == ".p7s" {
					input.Content = strings.TrimSuffix(path, ".p7s")
				}
				return v.Verify(t.Context(), input).Verdict == policy.Passed
			}
			passed := passes(stored)
			passing[passed]++
			for range 3 {
				i := random.IntN(len(extras))
				extra := []byte(extras[i])
				for place, file := range map[string][]byte{
					"before":     slices.Concat(extra, stored),
					"after":      slices.Concat(stored, extra),
					"round PEM":  slices.Concat(extra, tp.PEM("PKCS7", stored), extra),
					"inside PEM": tp.PEM("PKCS7", slices.Concat(stored, extra)),
				} {
					if (!passed || i < len(harmful)) && passes(file) {
						t.Errorf("%s passes with %.20q %s", path, extra, place)
					}
				}
			}
		}
		if passing[true] == 0 || passing[false] == 0 {
			t.Errorf("%s: files by whether they pass: %v", set, passing)
		}
	}
}

func signedFilesIn(t *testing.T, folder string) (paths []string) {
	extensions := strings.Fields(".png .jng .mng .p7m .p7s .jpg .pdf .zip .gz")
	err := filepath.WalkDir(folder, func(path string, _ fs.DirEntry, err error) error {
		if slices.Contains(extensions, filepath.Ext(path)) {
			paths = append(paths, path)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return paths
}
