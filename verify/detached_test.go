package verify_test

import (
	"bytes"
	"io"
	"strings"
	"testing"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

func TestAnOriginalIsFoundUnderADetachedSignature(t *testing.T) {
	t.Parallel()
	const scan = "II*\x00 the rows\nof a scan\n"
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	signature := signing(pki.Signer)([]byte(scan))
	forged := bytes.Clone(signature)
	forged[len(forged)-1] ^= 1
	for name, c := range map[string]struct {
		content   string
		signature []byte
		says      string
		verdict   policy.Verdict // of the original; none where there is none
	}{
		"a line feed":   {content: scan + "\n", signature: signature, says: "1 byte was put after", verdict: policy.Passed},
		"a mark":        {content: "\ufeff" + scan, signature: signature, says: "3 bytes were put before", verdict: policy.Passed},
		"line ends":     {content: strings.ReplaceAll(scan, "\n", "\r\n"), signature: signature, says: "line ends were converted", verdict: policy.Passed},
		"by a stranger": {content: scan + "\n", signature: signing(tp.New().Signer)([]byte(scan)), says: "does not pass either", verdict: policy.Indeterminate},
		"a forged one":  {content: scan + "\n", signature: forged},
		"other rows":    {content: strings.Replace(scan, "rows", "ROWS", 1), signature: signature},
	} {
		t.Run(name, func(t *testing.T) {
			folder := t.TempDir()
			content := write(t, folder, "a.tif", []byte(c.content))
			for _, input := range []verify.Input{
				{Path: write(t, folder, "a.tif.p7s", c.signature)}, {Path: content}, {Path: write(t, t.TempDir(), "b.p7s", c.signature), Content: content},
			} {
				file := v.Verify(t.Context(), input)
				expect(t, file, "failed HASH_FAILURE", c.says)
				if (file.Original == nil) != (c.verdict == "") {
					t.Fatalf("%s: the original is %+v", input.Path, file.Original)
				} else if file.Original == nil {
					continue
				}
				in, _ := file.Original.Open(t.Context(), strings.NewReader(c.content), int64(len(c.content)))
				data, err := io.ReadAll(in)
				if err != nil || string(data) != scan || file.Original.Verdict != c.verdict || (file.Original.FoundIn == nil) != (input.Path == content) {
					t.Errorf("%s: %q, %v, %+v", input.Path, data, err, file.Original)
				}
			}
		})
	}
}
