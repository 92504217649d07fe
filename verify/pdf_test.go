package verify_test

import (
	"bytes"
	"crypto"
	"crypto/rsa"
	"fmt"
	"io"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/testing/testpdf"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

const changedPDF = "indeterminate SIG_CONSTRAINTS_FAILURE"

func signedPDF(id *tp.Identity) *testpdf.File {
	return testpdf.Scan().Commit().Sign(testpdf.By("Clerk", id))
}

func withMark(s testpdf.Signature) testpdf.Signature {
	s.Marked = true
	return s
}

func withOtherScan(f *testpdf.File) *testpdf.File {
	return f.Set(testpdf.Picture, testpdf.Image(8, 8, 1))
}

func TestEachSubFilterOfAPDF(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	key := tp.RSAKey(2048, 0)
	signer := pki.CA.Signer(tp.Cert{Key: key})
	options := usual(t, pki)
	options.Evidence = append(options.Evidence, write(t, t.TempDir(), "ca.der", pki.CA.DER))
	v := newVerifier(t, options)
	bare := func(hash crypto.Hash) testpdf.Signature {
		return testpdf.Signature{SubFilter: "adbe.x509.rsa_sha1", Entries: fmt.Sprintf("/Cert [<%x>]", signer.DER), Make: func(signed []byte) []byte {
			value, err := rsa.SignPKCS1v15(nil, key, hash, tp.Digest(hash, signed))
			if err != nil {
				t.Fatal(err)
			}
			return tp.Octets(value)
		}}
	}
	detached := func(subFilter string, hash crypto.Hash) testpdf.Signature {
		return testpdf.Signature{SubFilter: subFilter, Make: func(signed []byte) []byte { return tp.Sign(signed, signer, tp.Signer{Hash: hash}).Encode() }}
	}
	overDigest := testpdf.Signature{SubFilter: "adbe.pkcs7.sha1", Make: func(signed []byte) []byte { return envelop(tp.Digest(crypto.SHA1, signed), signer).Encode() }}
	const weak = "indeterminate CRYPTO_CONSTRAINTS_FAILURE_NO_POE"
	for name, c := range map[string]struct {
		signature      testpdf.Signature
		sound, altered string
	}{
		"CAdES":            {detached("ETSI.CAdES.detached", crypto.SHA512), "passed", "failed HASH_FAILURE"},
		"PKCS 7":           {detached("adbe.pkcs7.detached", crypto.SHA256), "passed", "failed HASH_FAILURE"},
		"over a SHA-1":     {overDigest, weak, "failed HASH_FAILURE"},
		"bare RSA":         {bare(crypto.SHA256), "passed", "failed SIG_CRYPTO_FAILURE"},
		"bare RSA, SHA-1":  {bare(crypto.SHA1), weak, "failed SIG_CRYPTO_FAILURE"},
		"unknown":          {detached("other", crypto.SHA256), "indeterminate FORMAT_FAILURE", "indeterminate FORMAT_FAILURE"},
		"all zeros":        {testpdf.Signature{SubFilter: "ETSI.CAdES.detached", Make: func([]byte) []byte { return nil }}, "indeterminate FORMAT_FAILURE", "indeterminate FORMAT_FAILURE"},
		"an old envelope":  {testpdf.Signature{SubFilter: "ETSI.CAdES.detached", Make: func([]byte) []byte { return envelop([]byte("x"), signer).Encode() }}, "failed HASH_FAILURE", "failed HASH_FAILURE"},
		"a token, relabel": {testpdf.Signature{SubFilter: "ETSI.CAdES.detached", Make: pki.TSA.At(today).Token}, "failed HASH_FAILURE", "failed HASH_FAILURE"},
	} {
		t.Run(name, func(t *testing.T) {
			pdf := testpdf.Scan().Sign(c.signature).Bytes
			expect(t, check(t, v, pdf), c.sound)
			expect(t, check(t, v, bytes.Replace(pdf, []byte("Sheet 1"), []byte("Sheet 2"), 1)), c.altered)
		})
	}

	// SHA-1 passes where a document timestamp shows that it is old enough.
	old := testpdf.Scan().Sign(overDigest).Sign(testpdf.Timestamp("Time", pki.TSA.At(tp.Date(2008, 1, 1))))
	expect(t, check(t, v, old.Bytes), "passed")
}

// A large file takes each revision's hash from the file's own, and a pipe from a separate one.
func TestOneHashServesEachRevision(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	bySHA512 := testpdf.Signature{Field: "Notary", SubFilter: "ETSI.CAdES.detached", Make: func(signed []byte) []byte {
		return tp.Sign(signed, pki.Signer, tp.Signer{Hash: crypto.SHA512}).Encode()
	}}
	pdf := testpdf.ScanOf(1500, 1500).Sign(testpdf.By("Clerk", pki.Signer)).Sign(bySHA512).Sign(testpdf.By("Registrar", pki.Signer)).Commit().Bytes
	for _, in := range []io.Reader{bytes.NewReader(pdf), struct{ io.Reader }{bytes.NewReader(pdf)}} {
		file := v.Verify(t.Context(), verify.Input{Path: "scan", Reader: in})
		expect(t, file, "passed", "3 of 3")
		if file.SHA256 != fmt.Sprintf("%x", tp.Digest(crypto.SHA256, pdf)) || len(file.Basis) != 3 || file.Basis[1].SHA256 != file.Signatures[0].ContentDigest {
			t.Errorf("the file is %s, and its basis %+v", file.SHA256, file.Basis)
		}
	}
	pdf[len(pdf)/2] ^= 1
	expect(t, check(t, v, pdf), "failed HASH_FAILURE")
}

func TestTheLevelsOfAPDF(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	f := signedPDF(pki.Signer)
	content := check(t, v, f.Bytes).Basis[1].SHA256
	for _, step := range []struct {
		want cades.Level
		add  func()
	}{
		{cades.LevelBB, func() {}},
		{cades.LevelBT, func() { f.Sign(testpdf.Timestamp("First", pki.TSA.At(tp.Date(2020, 3, 2)))) }},
		{cades.LevelBLT, func() { f.Store(pki.Evidence(time.Time{})).Commit() }},
		{cades.LevelBLTA, func() { f.Sign(testpdf.Timestamp("Second", pki.TSA.At(tp.Date(2021, 3, 2)))) }},
	} {
		step.add()
		file := check(t, v, f.Bytes)
		if expect(t, file, "passed"); file.Signatures[0].Level != step.want || file.SignedContent() != content {
			t.Errorf("want %s, got %s over %s", step.want, file.Signatures[0].Level, file.SignedContent())
		}
	}
	// The second timestamp dates the store, and the first does not.
	for _, e := range check(t, v, f.Bytes).Evidence {
		if e.Kind == cades.CRL && !e.ProvenTime.Equal(tp.Date(2021, 3, 2)) && e.Origin == policy.FromFile {
			t.Errorf("a stored CRL is dated %v", e.ProvenTime)
		}
	}
}

func TestWhoAnswersForAPDF(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	notary := pki.CA.Signer(tp.Cert{Name: "Notary"})
	unknown := tp.New().Signer
	stamp := testpdf.Timestamp("Time", pki.TSA.At(tp.Date(2025, 1, 1)))
	filled := func() *testpdf.File { return signedPDF(pki.Signer).Edit(testpdf.Amount, "100", "900") }
	waiting := testpdf.Scan()
	inRoom := testpdf.By("", notary)
	inRoom.Into = waiting.AddField("/FT /Sig /T (Room) /Rect [20 40 120 64]")
	waiting.Sign(testpdf.By("Clerk", pki.Signer)).Insert(inRoom.Into, "/AP <</N 9 0 R>>").Sign(inRoom)

	byClerk := usual(t, pki)
	byClerk.Signers = []string{write(t, t.TempDir(), "clerk.pem", pki.Signer.PEM())}
	anyOne := usual(t, pki)
	anyOne.Policy = policy.Default()
	anyOne.Policy.Signatures.MustPass = policy.Any
	verifiers := []*verify.Verifier{newVerifier(t, usual(t, pki)), newVerifier(t, byClerk), newVerifier(t, anyOne)}
	const noChain = "indeterminate NO_CERTIFICATE_CHAIN_FOUND"
	for name, c := range map[string]struct {
		pdf *testpdf.File
		// The verdicts as usual, where the clerk is the expected signer, and where any one signature suffices.
		want [3]string
	}{
		"a second signer":                   {signedPDF(pki.Signer).Sign(testpdf.By("Notary", notary)), [3]string{"passed", "passed", "passed"}},
		"in the room that the first left":   {waiting, [3]string{"passed", "passed", "passed"}},
		"with a mark of their own choice":   {signedPDF(pki.Signer).Sign(withMark(testpdf.By("Notary", notary))), [3]string{"passed", changedPDF, "passed"}},
		"who fills in the form":             {filled().Sign(testpdf.By("Notary", notary)), [3]string{"passed", changedPDF, "passed"}},
		"who is unknown":                    {filled().Sign(testpdf.By("Notary", unknown)), [3]string{noChain, noChain, changedPDF}},
		"who is unknown, and gets it dated": {filled().Sign(testpdf.By("Notary", unknown)).Sign(stamp), [3]string{noChain, noChain, changedPDF}},
		"a form filled in and dated":        {filled().Sign(stamp), [3]string{changedPDF, changedPDF, changedPDF}},
		"another scan, signed":              {withOtherScan(signedPDF(pki.Signer)).Sign(testpdf.By("Notary", notary)), [3]string{changedPDF, changedPDF, changedPDF}},
		"dated, changed, and then signed":   {withOtherScan(testpdf.Scan().Sign(stamp)).Sign(testpdf.By("Clerk", pki.Signer)), [3]string{"passed", "passed", "passed"}},
		"dated, changed, and dated again":   {withOtherScan(testpdf.Scan().Sign(stamp)).Sign(stamp), [3]string{changedPDF, changedPDF, changedPDF}},
	} {
		t.Run(name, func(t *testing.T) {
			for i, v := range verifiers {
				expect(t, check(t, v, c.pdf.Bytes), c.want[i])
			}
		})
	}
}

func TestAPDFInsideAnotherFormat(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	unknown := tp.New().Signer
	dated := func(pdf []byte) []byte {
		return (&tp.TimeStampedData{Content: pdf}).Stamp(pki.TSA.At(today), nil).Encode()
	}
	const noChain = "indeterminate NO_CERTIFICATE_CHAIN_FOUND"
	for name, c := range map[string]struct {
		pdf                 *testpdf.File
		inEnvelope, inDated string
	}{
		"unsigned":                  {testpdf.Scan().Commit(), "passed", "passed"},
		"sound":                     {signedPDF(pki.Signer), "passed", "passed"},
		"unproven":                  {signedPDF(unknown), "passed", noChain},
		"unproven, and then signed": {signedPDF(unknown).Sign(testpdf.By("Notary", pki.Signer)), "passed", noChain},
		"changed":                   {withOtherScan(signedPDF(pki.Signer)).Commit(), changedPDF, changedPDF},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, check(t, v, envelop(c.pdf.Bytes, pki.Signer).Encode()), c.inEnvelope)
			expect(t, check(t, v, tp.ZIP("", tp.SignedASiC(pki.Signer, tp.Signer{}, tp.Member{Name: "deed.pdf", Data: c.pdf.Bytes})...)), c.inEnvelope)
			expect(t, check(t, v, dated(c.pdf.Bytes)), c.inDated)
		})
	}
}

func TestSidecarsOfAPDF(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	beside := func(pdf []byte, extension string, sidecar []byte) verify.File {
		folder := t.TempDir()
		write(t, folder, "deed.pdf"+extension, sidecar)
		return v.Verify(t.Context(), verify.Input{Path: write(t, folder, "deed.pdf", pdf)})
	}
	recorded := func(pdf []byte) verify.File {
		return beside(pdf, ".ers", tp.NewRecord(pki.TSA.At(tp.Date(2021, 1, 1)), pdf).Encode())
	}
	unsigned := testpdf.Scan().Commit().Bytes
	expect(t, beside(unsigned, ".p7s", tp.Sign(unsigned, pki.Signer, tp.Signer{}).Encode()), "passed")
	byOthers := signedPDF(tp.New().Signer).Bytes
	expect(t, beside(byOthers, ".p7s", tp.Sign(byOthers, pki.Signer, tp.Signer{}).Encode()), "passed", "signatures of its own")
	expect(t, recorded(byOthers), "indeterminate NO_CERTIFICATE_CHAIN_FOUND")
	changed := withOtherScan(signedPDF(pki.Signer)).Commit().Bytes
	expect(t, beside(changed, ".p7s", tp.Sign(changed, pki.Signer, tp.Signer{}).Encode()), changedPDF)
	expired := signedPDF(pki.CA.Signer(tp.Cert{NotAfter: tp.Date(2022, 1, 1)})).Store(pki.Evidence(tp.Date(2021, 1, 2))).Commit().Bytes
	if check(t, v, expired).Verdict == policy.Passed {
		t.Error("an expired signer passes with no proof of time")
	}
	expect(t, recorded(expired), "passed")
	expect(t, recorded(withOtherScan(signedPDF(pki.Signer)).Commit().Bytes), changedPDF)
	expect(t, recorded(append([]byte("<html>"), signedPDF(pki.Signer).Bytes...)), "indeterminate FORMAT_FAILURE")
}

func TestTheOriginalOfAPDF(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	f := signedPDF(pki.Signer).Store(pki.Evidence(time.Time{})).Commit()
	sound := slices.Clone(f.Bytes)
	changed := withOtherScan(f).Commit().Commit().Bytes
	for verdict, options := range map[policy.Verdict]verify.Options{policy.Passed: usual(t, pki), policy.Indeterminate: {Time: today}} {
		file := check(t, newVerifier(t, options), changed)
		if expect(t, file, changedPDF, "revision 4 changes page 1"); file.Original == nil || file.Original.Verdict != verdict || len(file.Original.Changes) != 2 {
			t.Fatalf("%+v", file.Original)
		}
		in, err := file.Original.Open(t.Context(), bytes.NewReader(changed), file.Size)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(in); err != nil || !bytes.Equal(got, sound) {
			t.Errorf("%d bytes of %d are recovered: %v", len(got), len(sound), err)
		}
	}
}

// Only the padding of the value and the last line end are outside the signature.
func TestNoChangeToASignedPDFPassesUnnoticed(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	pdf := testpdf.ScanOf(2, 2).Sign(testpdf.By("Clerk", pki.Signer)).Bytes
	ranges := check(t, v, pdf).Signatures[0].PDF.ByteRange
	for i := range int64(len(pdf)) {
		if i > ranges[1] && i < ranges[2]-1 {
			continue
		}
		pdf[i] ^= 1
		if check(t, v, pdf).Verdict == policy.Passed {
			t.Errorf("byte %d can be changed", i)
		}
		pdf[i] ^= 1
	}
	pdf[ranges[2]-2] = '1'
	expect(t, check(t, v, pdf), "passed", "holds further bytes")
}

func TestAPDFThatNeedsAPassword(t *testing.T) {
	t.Parallel()
	pdf, err := os.ReadFile("../internal/format/pdf/history/testdata/password.pdf")
	if err != nil {
		t.Fatal(err)
	}
	v := newVerifier(t, verify.Options{})
	expect(t, check(t, v, pdf), "unsigned", "needs a password")
	expect(t, check(t, v, append(pdf, "/ByteRange"...)), "indeterminate FORMAT_FAILURE", "needs a password")
}
