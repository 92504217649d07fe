package verify_test

import (
	"bytes"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// signedScan returns a scan that passes, and a Verifier under which it does.
func signedScan(t *testing.T) ([]byte, *verify.Verifier) {
	path := func(name string) string { return testenv.Root("testdata", "mishaps", name) }
	v, err := verify.New(t.Context(), verify.Options{Trust: []string{path("root.pem")}, Evidence: []string{path("root.crl")}, Time: testpki.Date(2026, 6, 1)})
	if err != nil {
		t.Fatal(err)
	}
	padded, err := os.ReadFile(path("padded.png"))
	if err != nil {
		t.Fatal(err)
	}
	return slices.Clip(padded[:2516]), v
}

func wantRecovered(t *testing.T, file verify.File, failed, scan []byte) {
	t.Helper()
	if file.Verdict != policy.Failed || file.Original == nil || file.Original.Verdict != policy.Passed {
		t.Errorf("%s: %s: %s", file.Path, file.Verdict, file.Message)
		return
	}
	in, err := file.Original.Open(t.Context(), bytes.NewReader(failed), int64(len(failed)))
	if err != nil {
		t.Fatal(err)
	}
	got, err := io.ReadAll(in)
	if err != nil || !bytes.Equal(got, scan) {
		t.Errorf("%s: another original: %v", file.Path, err)
	}
}

func TestTheOriginalIsFoundThroughAnyInput(t *testing.T) {
	scan, v := signedScan(t)
	failed := slices.Concat([]byte("HTTP/1.1 200 OK\r\n"+strings.Repeat("Via: a proxy\r\n", 60)+"\r\n"), scan)
	advanced := bytes.NewReader(append([]byte{1}, failed...))
	_, _ = advanced.ReadByte() // It is there.
	for _, input := range []verify.Input{
		{Path: "pipe", Reader: bytes.NewBuffer(failed)},
		{Path: "seeker", Reader: struct{ io.ReadSeeker }{ReadSeeker: bytes.NewReader(failed)}},
		{Path: "advanced", Reader: advanced},
		{Path: "in-fs", FS: fstest.MapFS{"in-fs": {Data: failed}}},
	} {
		wantRecovered(t, v.Verify(t.Context(), input), failed, scan)
	}
	passed := v.Verify(t.Context(), verify.Input{Reader: bytes.NewReader(scan)})
	if passed.Verdict != policy.Passed || passed.Mishap != nil {
		t.Errorf("the scan itself: %s, %+v", passed.Verdict, passed.Mishap)
	}
}

func TestABitFlippedInAnyByteIsMended(t *testing.T) {
	scan, v := signedScan(t)
	for at := range testenv.Sample(scan) {
		failed := slices.Clone(scan)
		failed[at] ^= 1 << (at % 8)
		file := v.Verify(t.Context(), verify.Input{Reader: bytes.NewReader(failed)})
		file.Path = "byte " + strconv.Itoa(at)
		wantRecovered(t, file, failed, scan)
	}
}

func TestHarmlessChangesHideNoVisibleOne(t *testing.T) {
	scan, v := signedScan(t)
	magic, chunks := testpki.Split(scan)
	added := slices.Repeat([][]byte{testpki.Chunk("tEXt", []byte("Title\x00Box"))}, limits.ReportedChanges.Max+5)
	added = append(added, testpki.Chunk("tRNS", []byte{0, 0}))
	failed := testpki.Join(magic, slices.Insert(chunks, 2, added...)...)
	file := v.Verify(t.Context(), verify.Input{Reader: bytes.NewReader(failed)})
	wantRecovered(t, file, failed, scan)
	if o := file.Original; o != nil && (!o.AffectsPicture || o.MoreChanges != 6 || !strings.Contains(file.Message, "tRNS")) {
		t.Errorf("%d more changes: %s", o.MoreChanges, file.Message)
	}
}

func TestAnImageWithoutDSIGIsNotSearched(t *testing.T) {
	_, v := signedScan(t)
	other := testpki.Sign([]byte("other content"), testpki.New().Signer, testpki.Signer{}).Encode()
	for _, sidecar := range [][]byte{other, other[:len(other)/2]} {
		files := fstest.MapFS{"x.png": {Data: testpki.PNG()}, "x.png.p7s": {Data: sidecar}}
		file := v.Verify(t.Context(), verify.Input{Path: "x.png", FS: files})
		if file.Verdict != policy.Failed || file.Mishap != nil {
			t.Errorf("%s, %+v: %s", file.Verdict, file.Mishap, file.Message)
		}
	}
}
