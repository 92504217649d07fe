package verify_test

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"testing"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

var extendedType = []tp.Member{{Name: "mimetype", Data: []byte("application/vnd.etsi.asic-e+zip")}}

// answerTo returns the words with which the HTML report answers one question.
func answerTo(t *testing.T, v *verify.Verifier, file verify.File, question string) string {
	t.Helper()
	var page strings.Builder
	if err := render.Write(&page, render.HTML, v.Report(file), render.Options{}); err != nil {
		t.Fatal(err)
	}
	_, rest, found := strings.Cut(regexp.MustCompile(`<[^>]*>`).ReplaceAllString(page.String(), ""), question)
	if !found {
		t.Fatalf("%q is not asked: %s", question, file.Message)
	}
	answer, _, _ := strings.Cut(rest, "?")
	return answer
}

func TestAnAddedEntryIsNeverSaidToBeTheFirstSigners(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	stranger := pki.CA.Signer(tp.Cert{})
	for name, data := range map[string][]byte{
		"text":                  rider.Data,
		"an envelope":           envelop(rider.Data, stranger).Encode(),
		"a signature not read":  signing(stranger)(rider.Data),
		"a container of theirs": asicOf(tp.SignedASiC(stranger, tp.Signer{}, rider)),
	} {
		t.Run(name, func(t *testing.T) {
			added := tp.Member{Name: "added", Data: data}
			shared := asicOf(extendedType, []tp.Member{added, deed},
				sealing("signature1.p7s", signing(pki.Signer), deed), sealing("signature2.p7s", signing(stranger), added))
			expect(t, check(t, v, shared), "passed", "no one signature covers them all", "covers only 1 of the 2")
		})
	}
}

func TestAnEntryCannotTakeTheNameOfOneInAnInnerContainer(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	stranger := pki.CA.Signer(tp.Cert{})
	for name, seals := range map[string][2]func([]byte) []byte{
		"timestamp.tst": {pki.TSA.At(newYear(2020)).Token, pki.TSA.At(newYear(2026)).Token},
		"signature.p7s": {signing(pki.Signer), signing(stranger)},
	} {
		inner := tp.Member{Name: "META-INF/a", Data: asicOf(extendedType, []tp.Member{deed}, sealing(name, seals[0], deed))}
		namesake := "META-INF/a!/META-INF/" + name
		manifest := tp.ASiCManifest(namesake, inner, rider)
		file := check(t, v, asicOf(extendedType, []tp.Member{
			inner, rider, {Name: "META-INF/ASiCManifest.xml", Data: manifest}, {Name: namesake, Data: seals[1](manifest)},
		}))
		expect(t, file, "indeterminate FORMAT_FAILURE")
	}
}

func TestThePageGivesAContainersOwnDate(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	stamp := pki.TSA.At(newYear(2026))
	bare := asicOf(extendedType, []tp.Member{deed})
	grown := asicOf(extendedType, []tp.Member{deed, rider},
		sealing("timestamp1.tst", pki.TSA.At(newYear(2020)).Token, deed), sealing("timestamp2.tst", stamp.Token, rider))
	for name, files := range map[string]folder{
		"a record beside it": {"x": bare, "x.ers": tp.NewRecord(stamp, bare).Encode()},
		"a token round it":   {"x": timeStamped(bare, stamp)},
		"an entry added":     {"x": grown},
	} {
		if got := answerTo(t, v, files.check(t, v, "x"), "When did it exist?"); !strings.Contains(got, "No later than 2026-01-01") {
			t.Errorf("%s: %s", name, got)
		}
	}
}

func TestThePageNamesOnlySignersOfWhatIsShown(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	members := tp.SignedASiC(pki.CA.Signer(tp.Cert{Name: "Inner"}), tp.Signer{}, deed)
	outer := pki.CA.Signer(tp.Cert{Name: "Outer"})
	for comment, isInnerNamed := range map[string]bool{"": true, string(pdfSaying("forged")): false} {
		file := check(t, v, envelop(tp.ZIP(comment, members...), outer).Encode())
		expect(t, file, "passed")
		got := answerTo(t, v, file, "Who signed it?")
		if !strings.Contains(got, "Outer") || strings.Contains(got, "Inner") != isInnerNamed || strings.Contains(got, "covers only") {
			t.Errorf("with a comment of %d bytes: %s", len(comment), got)
		}
	}
}

func TestAnotherSignatureInAContainerCarriesNoDocument(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	options := usual(t, pki)
	options.Policy = policy.Default()
	options.Policy.Signatures.MustPass = policy.Any
	v := newVerifier(t, options)
	stranger := tp.SelfSigned(tp.Cert{})
	forged := pdfSaying("forged")
	const name = "META-INF/signature2.p7s"
	manifest := tp.ASiCManifest(name, deed)
	loaded := bytes.Replace(manifest, []byte("<SigReference"), slices.Concat([]byte("<![CDATA["), forged, []byte("]]><SigReference")), 1)
	signedManifest := func(manifest []byte) []tp.Member {
		return []tp.Member{{Name: "META-INF/ASiCManifest2.xml", Data: manifest}, {Name: name, Data: signing(stranger)(manifest)}}
	}
	with := func(added []tp.Member) verify.File {
		return check(t, v, asicOf(extendedType, added, []tp.Member{deed}, sealing("signature1.p7s", signing(pki.Signer), deed)))
	}
	expect(t, with(signedManifest(manifest)), "passed")
	for place, added := range map[string][]tp.Member{
		"as its content":  {{Name: name, Data: envelop(forged, stranger).Encode()}},
		"in its manifest": signedManifest(loaded),
	} {
		t.Run(place, func(t *testing.T) {
			if file := with(added); file.Verdict != policy.Indeterminate {
				t.Errorf("%s: %s", file.Verdict, file.Message)
			}
		})
	}
}

func TestAStraySignatureUnderARecordsNameAltersNothing(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	scan := tp.SignImage(tp.PNG(), pki.Signer, tp.Signer{})
	signature := signing(pki.Signer)(deed.Data)
	stray := signing(pki.Signer)(rider.Data)
	for _, data := range [][]byte{stray, envelop(rider.Data, pki.Signer).Encode()[:300]} {
		expect(t, folder{"x.png": scan, "x.png.ers": data}.check(t, v, "x.png"), "passed", "x.png.ers")
		expect(t, folder{"x.txt": deed.Data, "x.txt.p7s": signature, "x.txt.p7s.ers": data}.check(t, v, "x.txt.p7s"), "passed", "x.txt.p7s.ers")
		expect(t, folder{"x.txt": deed.Data, "x.txt.p7s": signature, "x.txt.p7s.ers": data}.check(t, v, "x.txt"), "passed", "x.txt.p7s.ers")
	}
}

func TestARecordThatFitsNothingKeepsItsResultUnderASignature(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	stamp := pki.TSA.At(newYear(2020))
	scan := tp.SignImage(tp.PNG(), pki.Signer, tp.Signer{})
	for _, recorded := range [][]byte{scan, deed.Data} {
		record := tp.NewRecord(stamp, recorded).Encode()
		for name, data := range map[string][]byte{"x.ers.tsr": stamp.Response(record), "x.ers.p7s": signing(pki.Signer)(record)} {
			lines, _ := walked(t, v, verify.Walk{FS: folder{"x.png": scan, "x.ers": record, name: data}.fs()})
			fits := bytes.Equal(recorded, scan)
			if slices.Contains(lines, "x.ers indeterminate") == fits || slices.Contains(lines, "x.png signed x.ers") != fits {
				t.Errorf("%s: %q", name, lines)
			}
		}
	}
}

func TestEvidenceOfAnotherKindOnlyWarnsUnderASignature(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	evidence := tp.Tag(2, tp.Seq(tp.OID("1.2.3"), tp.Null()))
	entry := tp.Member{Name: "x.tsd", Data: tp.Seq(tp.OID(tp.OIDTimeStampedData), tp.Tag(0, tp.Seq(tp.Int(1), tp.Octets(deed.Data), evidence)))}
	expect(t, check(t, v, asicOf(tp.SignedASiC(pki.Signer, tp.Signer{}, entry))), "passed", "x.tsd")
	expect(t, check(t, v, timeStamped(entry.Data, pki.TSA.At(newYear(2020)))), "indeterminate FORMAT_FAILURE")
}

func TestAnotherSignersAttributesCarryNoDocument(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	forgiving := usual(t, pki)
	forgiving.Policy = policy.Default()
	forgiving.Policy.Signatures.MustPass = policy.Any
	expecting := usual(t, pki)
	expecting.Signers = []string{sumOf(pki.Signer.DER)}
	loaded := tp.Signer{Signed: [][]byte{tp.Attr("1.2.3", tp.Octets(zipOf(t, []byte("forged"))))}}
	for name, c := range map[string]struct {
		options  verify.Options
		stranger *tp.Identity
	}{
		"not trusted":  {options: forgiving, stranger: tp.SelfSigned(tp.Cert{})},
		"not expected": {options: expecting, stranger: pki.CA.Signer(tp.Cert{})},
	} {
		t.Run(name, func(t *testing.T) {
			v := newVerifier(t, c.options)
			for _, how := range []tp.Signer{{}, loaded} {
				parallel := envelop(deed.Data, pki.Signer)
				parallel.AddSigner(c.stranger, how)
				outcome := "passed"
				if how.Signed != nil {
					outcome = "indeterminate FORMAT_FAILURE"
				}
				expect(t, check(t, v, parallel.Encode()), outcome)
				expect(t, check(t, v, tp.SignImage(tp.SignImage(tp.PNG(), pki.Signer, tp.Signer{}), c.stranger, how)), outcome)
			}
			expect(t, check(t, v, tp.SignImage(tp.PNG(), pki.Signer, loaded)), "passed")
		})
	}
}
