package verify_test

import (
	"bytes"
	"crypto"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

func sumOf(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

func timeStamped(content []byte, stamp tp.Stamp) []byte {
	return (&tp.TimeStampedData{Content: content}).Stamp(stamp, nil).Encode()
}

func TestTheBasisLeadsFromTheFileToWhatWasSigned(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	stamp := pki.TSA.At(newYear(2020))
	text := deed.Data
	scan := tp.SignImage(tp.PNG(), pki.Signer, tp.Signer{})
	envelope := envelop(text, pki.Signer).Encode()
	container := asicOf(tp.SignedASiC(pki.Signer, tp.Signer{}, deed))
	listing := fmt.Appendf(nil, "%s  %s\n", sumOf(text), deed.Name)
	for _, c := range []struct {
		files  folder
		steps  string
		signed []byte
	}{
		{files: folder{"x": scan}, steps: "covered-chunks signature", signed: tp.Covered(tp.PNG())},
		{files: folder{"x": tp.SignImage(scan, pki.CA.Signer(tp.Cert{}), tp.Signer{})}, steps: "covered-chunks covered-chunks signature", signed: tp.Covered(tp.PNG())},
		{files: folder{"x": inBase64(envelope)}, steps: "decoded envelope-content signature", signed: text},
		{files: folder{"x": timeStamped(envelope, stamp)}, steps: "envelope-content envelope-content signature", signed: text},
		{files: folder{"x": timeStamped(text, stamp)}, steps: "envelope-content timestamp", signed: text},
		{files: folder{"x": container}, steps: "entries manifest signature", signed: listing},
		{files: folder{"x": timeStamped(container, stamp)}, steps: "envelope-content entries manifest signature", signed: listing},
		{files: folder{"x": []byte(opaqueMail(envelope))}, steps: "mail-body envelope-content signature", signed: text},
		{files: folder{"x": []byte(signedMail(letter, pki.Signer, tp.Signer{}))}, steps: "signed-part signature", signed: []byte(letter)},
		{files: folder{"x": []byte(withLF(signedMail(letter, pki.Signer, tp.Signer{})))}, steps: "signed-part line-ends signature", signed: []byte(letter)},
		{files: folder{"x": text, "x.p7s": signing(pki.Signer)(text)}, steps: "signature", signed: text},
		{files: folder{"x": text, "x.p7m": envelope}, steps: "same-bytes signature", signed: text},
		{files: folder{"x": text, "x.tsd": timeStamped(text, stamp)}, steps: "same-bytes timestamp", signed: text},
		{files: folder{"x": text, "x.ers": tp.NewRecord(stamp, text).Encode()}, steps: "evidence-record", signed: text},
	} {
		file := c.files.check(t, v, "x")
		expect(t, file, "passed")
		var steps []string
		for _, step := range file.Basis {
			steps = append(steps, string(step.Kind))
		}
		isSigned := strings.HasSuffix(c.steps, "signature")
		if strings.Join(steps, " ") != "file "+c.steps || file.Basis[0].SHA256 != sumOf(c.files["x"]) || file.SignedContent() != sumOf(c.signed) {
			t.Errorf("%s: got %+v", c.steps, file.Basis)
		}
		if isSigned != (file.Assurance == policy.Signed) || isSigned == strings.Contains(file.Message, "nobody signed") {
			t.Errorf("%s: %s: %s", c.steps, file.Assurance, file.Message)
		}
	}
}

func TestADatedFileIsNeverShownAsAPlainPass(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	report := v.Report(check(t, v, timeStamped(deed.Data, pki.TSA.At(newYear(2020)))))
	if report.Summary != (verify.Summary{Passed: 1, Dated: 1}) {
		t.Errorf("%+v", report.Summary)
	}
	for format, words := range map[render.Format][]string{
		render.Text:   {"scan: dated, not signed", "basis:", "all the content of that envelope: SHA-256 " + sumOf(deed.Data)},
		render.HTML:   {`class="dated"`, "Dated, not signed", "Only as to its age.", "All the content of that envelope"},
		render.CSV:    {",assurance,basis", ",dated,file "},
		render.XML:    {"file:assurance", "envelope-content " + sumOf(deed.Data)},
		render.PREMIS: {"assurance: dated"},
	} {
		var out bytes.Buffer
		if err := render.Write(&out, format, report, render.Options{Verbose: true}); err != nil {
			t.Fatal(err)
		}
		for _, word := range words {
			if !strings.Contains(out.String(), word) {
				t.Errorf("%s lacks %q", format, word)
			}
		}
	}
}

func TestAPolicyThatAsksAnythingOfASignatureAsksForOne(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	files := folder{"x.txt": deed.Data, "x.txt.tsr": pki.TSA.At(newYear(2020)).Token(deed.Data)}
	for rules, outcome := range map[string]string{
		"signatures: {required: false}":                 "passed",
		"signatures: {required: true}":                  "indeterminate SIG_CONSTRAINTS_FAILURE",
		"signatures: {required: false, min_level: B-B}": "indeterminate SIG_CONSTRAINTS_FAILURE",
		"signatures: {min_qualification: qualified}":    "indeterminate SIG_CONSTRAINTS_FAILURE",
	} {
		options := usual(t, pki)
		var err error
		options.Policy, err = policy.Parse("rules.yaml", []byte(rules))
		if err != nil {
			t.Fatal(err)
		}
		v := newVerifier(t, options)
		expect(t, files.check(t, v, "x.txt"), outcome)
		expect(t, files.check(t, v, "x.txt.tsr"), "passed")
		if (options.Policy.SHA256() == policy.Default().SHA256()) != (outcome == "passed") {
			t.Errorf("%s has the hash %s", rules, options.Policy.SHA256())
		}
	}
}

// An inner signature that is merely unproven warns only where a signer answers for it.
func TestATimestampForgivesNothing(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	stamp := pki.TSA.At(newYear(2020))
	stranger := tp.New().Signer
	for name, inner := range map[string][]byte{
		"an unknown signer":    asicOf(tp.SignedASiC(stranger, tp.Signer{}, deed)),
		"a second signer":      asicOf(tp.SignedASiC(pki.Signer, tp.Signer{}, deed), sealing("other.p7s", signing(stranger), deed)),
		"an added entry":       asicOf(tp.SignedASiC(pki.Signer, tp.Signer{}, deed), []tp.Member{rider}),
		"an XML signature":     []byte(`<?xml version="1.0"?><a><SignatureValue/></a>`),
		"PEM behind text":      append([]byte("Dear Sir,\n"), tp.PEM("PKCS7", envelop(deed.Data, stranger).Encode())...),
		"a detached signature": signing(pki.Signer)(deed.Data),
	} {
		t.Run(name, func(t *testing.T) {
			for _, wrapped := range [][]byte{timeStamped(inner, stamp), asicOf([]tp.Member{{Name: "inner", Data: inner}, {Name: "META-INF/timestamp.tst", Data: stamp.Token(inner)}})} {
				file := check(t, v, wrapped)
				if file.Verdict != policy.Indeterminate || strings.Contains(file.Message, "nobody signed") {
					t.Errorf("%s: %s", file.Verdict, file.Message)
				}
			}
			signed := check(t, v, envelop(inner, pki.Signer).Encode())
			expect(t, signed, "passed")
			if !slices.ContainsFunc(signed.Checks, func(c policy.Check) bool { return c.ID == policy.CheckInnerContent && c.Status == policy.CheckWarning }) {
				t.Errorf("no warning among %v", signed.Checks)
			}
		})
	}
}

func TestEntriesThatAreOnlyUnprovenDoNotSinkASignedContainer(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	encodedScan := tp.Member{Name: "scan.b64", Data: inBase64(tp.SignImage(tp.PNG(), tp.New().Signer, tp.Signer{}))}
	expect(t, check(t, v, asicOf(tp.SignedASiC(pki.Signer, tp.Signer{}, encodedScan))), "passed", "signatures of its own")

	unhashed := tp.Sign(deed.Data, pki.CA.Signer(tp.Cert{Key: tp.Ed25519Key()}), tp.Signer{NoAttributes: true})
	unhashed.Enveloping = true
	var envelopes []tp.Member
	for i := range 6 {
		envelopes = append(envelopes, tp.Member{Name: fmt.Sprint(i, ".p7m"), Data: unhashed.Encode()})
	}
	expect(t, check(t, v, asicOf(tp.SignedASiC(pki.Signer, tp.Signer{}, envelopes...))), "passed", "were not validated")
}

func TestAnInnerContainerThatCannotBeCopiedIsNotPassedOver(t *testing.T) {
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	large := tp.Member{Name: "large", Data: make([]byte, 5<<20)}
	altered := bytes.Replace(asicOf(tp.SignedASiC(pki.Signer, tp.Signer{}, large, rider)), []byte("A rider"), []byte("A RIDER"), 1)
	file := envelop(altered, pki.Signer).Encode()
	expect(t, check(t, v, file), "failed FORMAT_FAILURE")
	missing := filepath.Join(t.TempDir(), "missing")
	t.Setenv("TMPDIR", missing)
	t.Setenv("TMP", missing)
	expect(t, check(t, v, file), "error")
}

func TestNamedContentInAMail(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	entity := mixed(letter, encodedPart("image/png", tp.PNG()))
	mail := signedMail(entity, pki.Signer, tp.Signer{})
	for _, announced := range []string{mail, strings.Replace(mail, "sha-256", "sha-512", 1)} {
		for content, outcome := range map[string]string{entity: "passed", string(tp.PNG()): "passed", "something else": "failed HASH_FAILURE"} {
			files := folder{"m.eml": []byte(announced), "named": []byte(content)}.fs()
			expect(t, v.Verify(t.Context(), verify.Input{FS: files, Path: "d/m.eml", Content: "d/named"}), outcome)
		}
	}
}

func TestAFallenDigestInAManifestWarns(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	sha1 := crypto.SHA1.New()
	sha1.Write(deed.Data)
	strong := sha256.Sum256(deed.Data)
	manifest := tp.ASiCManifest("META-INF/signature.p7s", deed)
	manifest = bytes.Replace(manifest, []byte("2001/04/xmlenc#sha256"), []byte("2000/09/xmldsig#sha1"), 1)
	manifest = bytes.Replace(manifest, inBase64(strong[:]), inBase64(sha1.Sum(nil)), 1)
	sd := tp.Sign(manifest, pki.Signer, tp.Signer{})
	sd.Signers[0].Timestamp(pki.TSA.At(newYear(2010)))
	container := asicOf([]tp.Member{deed, {Name: "META-INF/ASiCManifest.xml", Data: manifest}, {Name: "META-INF/signature.p7s", Data: sd.Encode()}})
	expect(t, check(t, v, container), "passed", "sha1")
}

// A second reading for a stranger's token must not change what is known of the content's first bytes.
func TestSignedAttributesAreNoDocumentAfterASecondReading(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	attributes := tp.Set(tp.Seq(tp.OID("1.2.840.113549.1.9.3"), tp.Set(tp.OID("1.2.840.113549.1.7.1"))))
	files := folder{"x": attributes, "x.p7s": tp.Sign(attributes, pki.Signer, tp.Signer{NoAttributes: true}).Encode()}
	expect(t, files.check(t, v, "x"), "failed FORMAT_FAILURE")
	files["x.tsr"] = tp.Stamp{TSA: pki.TSA, Time: newYear(2020), Hash: crypto.SHA512}.Token(attributes)
	expect(t, files.check(t, v, "x"), "failed FORMAT_FAILURE")
}
