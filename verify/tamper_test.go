package verify_test

import (
	"bytes"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	tp "github.com/pngdsig/pngdsig/internal/testpki"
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
		for i := range file {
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
		for i := range chunk {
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

// FuzzVerify demands a verdict for anything, and a pass only for what was really signed.
func FuzzVerify(f *testing.F) {
	pki, image := tp.New(), tp.PNG()
	signed := tp.Wrap(image, archived(pki, image))
	f.Add(signed)
	f.Add(tp.SignImage(tp.MNG(signed), pki.Signer, tp.Signer{}))
	f.Add(envelop(signed, pki.Signer).Encode())
	f.Add(tp.PEM("PKCS7", envelop(image, pki.Signer).Encode()))
	f.Add(pki.TSA.At(today).Response(image))
	v := newVerifier(f, usual(f, pki))
	_, chunks := tp.Split(image)
	f.Fuzz(func(t *testing.T, data []byte) {
		file := check(t, v, data)
		if file.Message == "" || (file.Reason != "") != (file.Verdict == policy.Failed || file.Verdict == policy.Indeterminate) {
			t.Fatalf("an incomplete outcome: %+v", file.Outcome)
		}
		if file.Verdict == policy.Passed && file.Format == verify.PNG && len(file.Regions) > 0 && !bytes.Contains(data, chunks[1]) {
			t.Fatal("passes without the signed pixels")
		}
	})
}
