package verify_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testpdf"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

func TestAPDFInAFolderKeepsItsFirstSigner(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	pdf := signedPDF(pki.CA.Signer(tp.Cert{Name: "Clerk"})).Sign(testpdf.By("Second", pki.Signer)).Bytes
	for name, files := range map[string]folder{
		"alone":        {"x.pdf": pdf},
		"with a token": {"x.pdf": pdf, "x.pdf.tsr": pki.TSA.At(newYear(2026)).Response(pdf)},
	} {
		file := files.check(t, v, "x.pdf")
		expect(t, file, "passed")
		isPartial := slices.ContainsFunc(file.Signatures, func(s policy.Signature) bool { return s.Scope != policy.ScopeFile })
		if got := answerTo(t, v, file, "Who signed it?"); isPartial || !strings.Contains(got, "Clerk") {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestADocumentTimestampDoesNotOutweighASignatureThatFitsNothing(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	signature := signing(pki.Signer)(testpdf.Scan().Commit().Bytes)
	stamped := withOtherScan(testpdf.Scan()).Sign(testpdf.Timestamp("Time", pki.TSA.At(newYear(2026)))).Bytes
	expect(t, folder{"x.pdf": stamped}.check(t, v, "x.pdf"), "passed")
	expect(t, folder{"x.pdf": stamped, "x.p7s": signature}.check(t, v, "x.pdf"), "indeterminate SIGNED_DATA_NOT_FOUND", "x.p7s")
	expect(t, folder{"x.pdf": signedPDF(pki.Signer).Bytes, "x.p7s": signature}.check(t, v, "x.pdf"), "passed", "x.p7s")
}

func TestAWalkCountsTheSidecarsOfAPDFWhoseSignatureIsUnread(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	pdf := append([]byte("junk\n"), signedPDF(pki.Signer).Bytes...)
	files := folder{"x.pdf": pdf, "x.pdf.p7s": signing(pki.Signer)(pdf)}
	expect(t, files.check(t, v, "x.pdf"), "passed")
	if lines, _ := walked(t, v, verify.Walk{FS: files.fs()}); !slices.Contains(lines, "x.pdf signed x.pdf.p7s") {
		t.Errorf("%q", lines)
	}
	files = folder{"x.pdf": pdf, "x.pdf.tsr": pki.TSA.At(newYear(2026)).Response(pdf)}
	if lines, _ := walked(t, v, verify.Walk{FS: files.fs()}); !slices.Contains(lines, "x.pdf indeterminate x.pdf.tsr") {
		t.Errorf("%q", lines)
	}
}

func TestAStraySignatureUnderATokensNameAltersNothing(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	stray := signing(pki.Signer)(rider.Data)
	for _, name := range []string{"x.txt.p7s.tsr", "x.txt.p7s.tst"} {
		expect(t, folder{"x.txt": deed.Data, "x.txt.p7s": signing(pki.Signer)(deed.Data), name: stray}.check(t, v, "x.txt.p7s"), "passed", name)
	}
	expect(t, folder{"x.txt": deed.Data, "x.txt.tsr": stray}.check(t, v, "x.txt"), "failed HASH_FAILURE")
}

func TestTextThatOnlySpeaksOfPEMIsDated(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	stamp := pki.TSA.At(newYear(2026))
	expect(t, check(t, v, timeStamped([]byte("A signature begins with -----BEGIN PKCS7----- and so on.\n"), stamp)), "passed")
	for _, label := range []string{"PKCS7", "CMS", "PKCS #7 SIGNED DATA"} {
		letter := append([]byte("Dear Sir,\n"), tp.PEM(label, envelop(deed.Data, pki.Signer).Encode())...)
		expect(t, check(t, v, timeStamped(letter, stamp)), "indeterminate FORMAT_FAILURE")
	}
}
