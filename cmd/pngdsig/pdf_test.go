package main

import (
	"crypto"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testpdf"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

const withTrust = " --trust root.pem --evidence root.crl --evidence ca.crl"

func (v *vault) signedPDF() *testpdf.File {
	s := testpdf.By("Clerk", v.Signer, func(signer *tp.SignerInfo) { signer.Timestamp(v.TSA.At(tp.Date(2020, 3, 2))) })
	s.Entries += " /Reason (<b>True</b> copy) /Location (Graz) " + testpdf.Certification(2)
	return testpdf.Scan().Commit().Sign(s)
}

func TestPDFsInAFolder(t *testing.T) {
	v := newVault(t)
	v.put("deeds/signed.pdf", v.signedPDF().Bytes)
	v.put("deeds/plain.pdf", testpdf.Scan().Commit().Bytes)
	v.run(0, "verify deeds -o before.json"+withTrust, "1 passed", "1 skipped")
	v.run(4, "verify deeds --all"+withTrust, "1 unsigned")
	v.run(4, "verify deeds/plain.pdf"+withTrust, "unsigned")

	v.put("deeds/signed.pdf", v.signedPDF().Sign(testpdf.Timestamp("Time", v.TSA.At(tp.Date(2021, 1, 1)))).Bytes)
	v.run(0, v.preserve+"deeds")
	v.run(0, "verify deeds"+withTrust, "signed.pdf.ers", "plain.pdf: dated, not signed")
}

func TestAPDFThatGainsATimestampIsRenewed(t *testing.T) {
	v := newVault(t)
	pdf := v.signedPDF()
	v.put("deeds/a.pdf", pdf.Bytes)
	v.run(0, "verify deeds -o before.json"+withTrust)
	v.put("deeds/a.pdf", pdf.Sign(testpdf.Timestamp("Time", v.TSA.At(tp.Date(2021, 1, 1)))).Bytes)
	v.run(0, "verify deeds --baseline before.json"+withTrust, "1 renewed")
}

func TestTheHistoryOfAPDFIsTold(t *testing.T) {
	v := newVault(t)
	pdf := v.signedPDF()
	signed := slices.Clone(pdf.Bytes)
	pdf.Annotate("/Subtype /Stamp /Rect [0 0 9 9]")
	v.put("deed.pdf", pdf.Commit().Bytes)
	verify := "verify deed.pdf" + withTrust
	v.run(3, verify+" --verbose", "3. adds an annotation to page 1 (not allowed", "<b>True</b> copy", "Graz", "certification: permits filling in")
	v.run(3, verify+" --format html", "History of the PDF", "&lt;b&gt;True&lt;/b&gt; copy", "Adds an annotation to page 1")
	v.run(3, verify+" --format html --lang fr", "Historique du PDF", "Ajoute une annotation")
	v.run(3, verify+" --lang de", "fügt auf Seite 1 eine Anmerkung hinzu")
	v.run(3, verify+" --format xml", "signature:later-changes", "3 annotations: adds an annotation")
	v.run(3, verify+" -o saved.json")
	v.run(0, "inspect deed.pdf --extract parts", "revision 3:", `field "Amount": type Tx`, "revision2.content", "revision2.p7s")
	v.run(0, "recover deed.pdf -o original.pdf"+withTrust, "the original's verdict is passed")
	if original, err := os.ReadFile(filepath.Join(v.folder, "original.pdf")); err != nil || !slices.Equal(original, signed) {
		t.Errorf("recover wrote %d bytes of %d: %v", len(original), len(signed), err)
	}
}

func TestAPDFIsSignedOnlyFromOutside(t *testing.T) {
	v := newVault(t)
	v.put("signer.key", v.Signer.KeyPEM())
	v.put("signer.pem", tp.PEM("CERTIFICATE", v.Signer.ChainBelowRoot()...))
	v.put("deed.pdf", testpdf.Scan().Commit().Bytes)
	const key = " --key signer.key --cert signer.pem"
	v.run(2, "sign deed.pdf -o out.pdf"+key, "a PDF document", "--detached")
	v.run(2, "countersign deed.pdf -o out.pdf"+key, "never rewritten")
	v.run(0, "sign deed.pdf --detached"+key)
	v.run(0, "verify deed.pdf"+withTrust, "passed")
}

func TestTheRecipeFollowsAPDF(t *testing.T) {
	v := newVault(t)
	// The issuer is only in the security store.
	issuer := v.Root.CA(tp.Cert{})
	notary := issuer.Signer(tp.Cert{})
	overDigest := testpdf.Signature{Field: "Notary", SubFilter: "adbe.pkcs7.sha1", Make: func(signed []byte) []byte {
		sd := tp.Sign(tp.Digest(crypto.SHA1, signed), notary, tp.Signer{NoCertificates: true})
		sd.Enveloping = true
		sd.Add(tp.Evidence{Certificates: [][]byte{notary.DER}})
		return sd.Encode()
	}}
	pdf := testpdf.Scan().Sign(overDigest).Store(tp.Evidence{Certificates: [][]byte{issuer.DER}, CRLs: [][]byte{issuer.CRL(tp.CRL{})}})
	pdf.Sign(testpdf.Timestamp("Time", v.TSA.At(tp.Date(2008, 1, 1))))
	v.put("deeds/old.pdf", pdf.Bytes)
	v.put("deeds/new.pdf", v.signedPDF().Bytes)
	v.run(0, "verify deeds --exhibit case.zip"+withTrust)
	v.run(0, "replay case.zip")
	all := v.unzip("case.zip")
	output, err := v.followRecipe("true", all)
	counts := []int{strings.Count(output, "Verification successful"), strings.Count(output, "signer.pem: OK"), strings.Count(output, "Verification: OK")}
	if err != nil || !slices.Equal(counts, []int{2, 2, 2}) {
		t.Errorf("%v, with %v signatures, chains and timestamps\n%s", err, counts, output)
	}
	for _, name := range []string{"files/old.pdf", "files/new.pdf"} {
		altered := v.unzip("case.zip")
		altered[name] = strings.Replace(altered[name], "Sheet 1", "Sheet 2", 1)
		altered.sumAgain()
		if output, err := v.followRecipe("altered", altered); err == nil || !strings.Contains(output, "verification failure") {
			t.Errorf("an altered %s: %v\n%s", name, err, output)
		}
	}
}
