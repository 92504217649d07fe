package verify_test

import (
	"bytes"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// archived returns a signature at level B-LTA, whose signer has expired.
func archived(pki *tp.PKI, image []byte) *tp.SignedData {
	signer := pki.CA.Signer(tp.Cert{NotAfter: tp.Date(2021, 1, 1)})
	sd := tp.Sign(tp.Covered(image), signer, tp.Signer{Comment: "Box 12", UnsignedComment: "Checked"})
	sd.Signers[0].Timestamp(pki.TSA.At(tp.Date(2020, 1, 1)))
	sd.Add(tp.Evidence{CRLs: [][]byte{pki.Root.CRL(tp.CRL{})}, OCSP: [][]byte{signer.Good(time.Time{})}})
	sd.Signers[0].Archive(pki.TSA.At(tp.Date(2020, 2, 1)), tp.IndexV3)
	return sd
}

func TestNoChangedOrCutFilePasses(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	inner := tp.SignImage(tp.PNG(), pki.Signer, tp.Signer{})
	for _, file := range [][]byte{tp.SignImage(inner, pki.Signer, tp.Signer{}), tp.SignImage(tp.MNG(inner), pki.Signer, tp.Signer{})} {
		expect(t, check(t, v, file), "passed")
		for i := range testenv.Sample(file) {
			changed := bytes.Clone(file)
			changed[i] ^= 1 << (i % 8)
			if check(t, v, changed).Verdict == policy.Passed || check(t, v, file[:i]).Verdict == policy.Passed {
				t.Fatalf("passes with byte %d changed, or cut there", i)
			}
		}
	}
}

// With the CRC mended, a change may hit a byte that nothing depends on. Then nothing that matters may differ.
func TestChangesInsideTheCMSGainNothing(t *testing.T) {
	t.Parallel()
	pki, image := tp.New(), tp.PNG()
	v := newVerifier(t, trusting(t, pki.Root))
	sd := archived(pki, image)
	chunks := [2][]byte{sd.Introductory(), sd.Terminating()}
	original := check(t, v, tp.Wrap(image, sd))
	expect(t, original, "passed")
	signed := func(terminating []byte) (values [][]byte) {
		parsed, _ := cades.Parse(terminating)
		for _, a := range parsed.Signers[0].Signed {
			values = append(append(values, []byte(a.OID)), a.Values...)
		}
		return values
	}
	for which, chunk := range chunks {
		for i := range testenv.Sample(chunk) {
			changed := chunks
			changed[which] = bytes.Clone(chunk)
			changed[which][i] ^= 1 << (i % 8)
			got := check(t, v, tp.WrapRaw(image, changed[0], changed[1]))
			if got.Verdict != policy.Passed {
				continue
			}
			was, is := original.Signatures[0], got.Signatures[0]
			if len(got.Signatures) != 1 || *is.Signer != *was.Signer || is.BestSignatureTime.Before(was.BestSignatureTime) ||
				!slices.Equal(is.SignedComments, was.SignedComments) || !reflect.DeepEqual(signed(changed[1]), signed(chunks[1])) {
				t.Fatalf("byte %d of chunk %d changes what passes: %s", i, which, got.Message)
			}
		}
	}
}

func TestNoCutEnvelopePasses(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	sd := envelop(tp.SignImage(tp.PNG(), pki.Signer, tp.Signer{}), pki.Signer)
	sd.BER, sd.SegmentSize = true, 500
	file := sd.Encode()
	expect(t, check(t, v, file), "passed")
	for i := range file {
		if check(t, v, file[:i]).Verdict == policy.Passed {
			t.Fatalf("passes when cut at %d", i)
		}
	}
}

// FuzzVerify demands a verdict for anything, and a pass only for pixels that were really signed.
// Its seeds are stored files, so that every process of the fuzzer trusts them.
func FuzzVerify(f *testing.F) {
	var signedPixels [][]byte
	for name := range strings.FieldsSeq(`container/ber.png container/resigned.png cms/countersigned.png comment/comments.png
		revocation/ocsp-delegated.png revocation/revocation-values.png timestamp/content-stamp.png longterm/lta.png
		family/mng-both-signed.mng form/enveloping-ber.png.p7m form/enveloping-pem.p7m form/response.tsr
		../revisions/long-term/baseline-lta.pdf ../revisions/several/locked-then-filled.pdf`) {
		data, err := os.ReadFile(testenv.Root("testdata", "dsig", name))
		if err != nil {
			f.Fatal(err)
		}
		if f.Add(data); strings.HasSuffix(name, ".png") {
			_, chunks := tp.Split(data)
			signedPixels = append(signedPixels, chunks[slices.IndexFunc(chunks, func(c []byte) bool { return tp.ChunkType(c) == "IDAT" })])
		}
	}
	v := newVerifier(f, verify.Options{
		Trust: []string{testenv.Root("testdata/dsig/trust/root.pem")}, Evidence: []string{testenv.Root("testdata/dsig/evidence/current")}, Time: today,
	})
	f.Fuzz(func(t *testing.T, data []byte) {
		file := check(t, v, data)
		if file.Message == "" || (file.Reason != "") != (file.Verdict == policy.Failed || file.Verdict == policy.Indeterminate) {
			t.Fatalf("an incomplete outcome: %+v", file.Outcome)
		}
		// A wrong CRC alone, which is what the fuzzer leaves behind, must not be all that stops a pass.
		believed := slices.ContainsFunc(file.Signatures, func(s policy.Signature) bool { return s.Intact && s.Chain[len(s.Chain)-1].Anchor })
		holds := func(pixels []byte) bool { return bytes.Contains(data, pixels) }
		if believed && file.Format == verify.PNG && len(file.Regions) > 0 && !slices.ContainsFunc(signedPixels, holds) {
			t.Fatal("intact and trusted without the signed pixels")
		}
	})
}
