package verify_test

import (
	"bytes"
	"strings"
	"testing"
	"testing/fstest"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
)

type folder map[string][]byte

func (f folder) fs() fstest.MapFS {
	files := fstest.MapFS{}
	for name, data := range f {
		files["d/"+name] = &fstest.MapFile{Data: data}
	}
	return files
}

func TestSidecars(t *testing.T) {
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	scan := tp.PNG()
	other := tp.SizedPNG(3, 3, 100)
	tiff := append([]byte("II*\x00\x08\x00\x00\x00"), make([]byte, 3<<20)...)
	sign := func(content []byte) []byte { return tp.Sign(content, pki.Signer, tp.Signer{}).Encode() }
	bare := func(content []byte) []byte {
		return tp.Sign(content, pki.Signer, tp.Signer{NoAttributes: true}).Encode()
	}
	stamp := pki.TSA.At(tp.Date(2026, 1, 1)).Token
	stranger := tp.Sign(scan, tp.SelfSigned(tp.Cert{}), tp.Signer{}).Encode()
	const unpaired = "indeterminate SIGNED_DATA_NOT_FOUND"
	for name, c := range map[string]struct {
		files                 folder
		named, outcome, using string
		says                  string
	}{
		"long":                   {folder{"x.png": scan, "x.png.P7s": sign(scan)}, "x.png", "passed", "x.png.P7s", ""},
		"short":                  {folder{"x.png": scan, "X.SIG": sign(scan)}, "x.png", "passed", "X.SIG", ""},
		"a large TIFF":           {folder{"x.tif": tiff, "x.p7s": sign(tiff)}, "x.tif", "passed", "x.p7s", ""},
		"short, by its digest":   {folder{"x": other, "x.jpg": other, "x.png": scan, "x.p7s": sign(scan)}, "x.p7s", "passed", "x.png", ""},
		"short, by its key":      {folder{"x.jpg": other, "x.png": scan, "x.p7s": bare(scan)}, "x.p7s", "passed", "x.png", ""},
		"a short token":          {folder{"x.jpg": other, "x.png": scan, "x.tsr": stamp(scan)}, "x.tsr", "passed", "x.png", ""},
		"tokens alone":           {folder{"x.png": scan, "x.tsr": stamp(scan), "x.png.tst": stamp(scan)}, "x.png", "passed", "x.png.tst x.tsr", ""},
		"a token that misfits":   {folder{"x.png": scan, "x.tsr": stamp(scan), "x.png.tst": stamp(other)}, "x.png", "failed HASH_FAILURE", "x.png.tst x.tsr", ""},
		"altered":                {folder{"x.png": other, "x.png.p7s": sign(scan)}, "x.png", "failed HASH_FAILURE", "x.png.p7s", ""},
		"altered, with a backup": {folder{"x.png": other, "x.png.bak": scan, "x.png.p7s": sign(scan)}, "x.png.p7s", "failed HASH_FAILURE", "x.png", ""},
		"altered, no extension":  {folder{"x": other, "x.p7s": sign(scan)}, "x", "failed HASH_FAILURE", "x.p7s", ""},
		"nothing fits":           {folder{"x.png": other, "x.p7s": sign(scan)}, "x.p7s", unpaired, "", "x.png"},
		"it fits nothing":        {folder{"x.png": other, "x.p7s": sign(scan)}, "x.png", unpaired, "", "x.p7s"},
		"an innocent neighbour":  {folder{"x.png": other, "x.tif": tiff, "x.p7s": sign(tiff)}, "x.png", "unsigned", "", ""},
		"a stray beside a true":  {folder{"x.png": scan, "x.png.p7s": sign(scan), "x.p7s": sign(other)}, "x.png", "passed", "x.png.p7s", "x.p7s"},
		"all count":              {folder{"x.png": scan, "x.png.p7s": sign(scan), "x.sig": stranger}, "x.png", "indeterminate NO_CERTIFICATE_CHAIN_FOUND", "x.png.p7s x.sig", ""},
		"its envelope":           {folder{"x.png": scan, "x.png.p7m": envelop(scan, pki.Signer).Encode()}, "x.png", "passed", "x.png.p7m", ""},
		"another's envelope":     {folder{"x.png": scan, "x.png.p7s": envelop(other, pki.Signer).Encode()}, "x.png", "unsigned", "", "not this file"},
		"a signed image":         {folder{"x.png": scan, "x.png.p7s": tp.SignImage(other, pki.Signer, tp.Signer{})}, "x.png", "unsigned", "", "not counted"},
		"a true one in a wrap":   {folder{"x.png": scan, "x.png.p7s": envelop(sign(scan), pki.Signer).Encode()}, "x.png", "unsigned", "", "not this file"},
		"junk beside a TIFF":     {folder{"x.tif": tiff, "x.tif.sig": []byte("junk")}, "x.tif", "error", "", ""},
		"cut off":                {folder{"x.png": scan, "x.png.p7s": sign(scan)[:200]}, "x.png", "failed FORMAT_FAILURE", "x.png.p7s", "x.png.p7s"},
		"a misfit beside a true": {folder{"x.png": scan, "x.png.p7s": sign(scan), "x.png.tsr": stamp(other)}, "x.png", "indeterminate SIG_CONSTRAINTS_FAILURE", "x.png.p7s x.png.tsr", "x.png.tsr"},
		"line ends, bare":        {folder{"x.txt": []byte("a\nb\n"), "x.txt.p7s": bare([]byte("a\r\nb\r\n"))}, "x.txt.p7s", "failed HASH_FAILURE", "x.txt", "line ends"},
		"line ends, short":       {folder{"x.txt": []byte("a\nb\n"), "x.p7s": sign([]byte("a\r\nb\r\n"))}, "x.txt", "failed HASH_FAILURE", "x.p7s", "line ends"},
	} {
		t.Run(name, func(t *testing.T) {
			file := v.Verify(t.Context(), verify.Input{FS: c.files.fs(), Path: "d/" + c.named})
			expect(t, file, c.outcome, c.says)
			if got := filesUsed(file); got != c.using {
				t.Errorf("used %q, want %q", got, c.using)
			}
			if len(file.Sidecars) > 0 && file.Size != int64(len(c.files[c.named])) {
				t.Errorf("size %d", file.Size)
			}
		})
	}
}

func filesUsed(file verify.File) string {
	var paths []string
	if file.Content != nil {
		paths = append(paths, file.Content.Path)
	}
	for _, sidecar := range file.Sidecars {
		paths = append(paths, sidecar.Path)
	}
	return strings.ReplaceAll(strings.Join(paths, " "), "d/", "")
}

func TestSidecarsSayNothingOfOtherBytesUnderTheSamePath(t *testing.T) {
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	files := folder{"x.png": tp.PNG(), "x.png.p7s": tp.Sign(tp.PNG(), pki.Signer, tp.Signer{}).Encode()}.fs()
	for _, data := range [][]byte{tp.SizedPNG(3, 3, 100), make([]byte, 3<<20)} {
		expect(t, v.Verify(t.Context(), verify.Input{FS: files, Path: "d/x.png", Reader: bytes.NewReader(data)}), "failed HASH_FAILURE")
	}
}
