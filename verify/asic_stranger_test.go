package verify_test

import (
	"bytes"
	"strings"
	"testing"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

func TestAStrangersManifestCarriesNoDocument(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	authority := pki.TSA.At(tp.Date(2025, 3, 4))
	signed := tp.SignedASiC(pki.Signer, tp.Signer{}, deed)
	for before, added := range map[string]string{
		"</ASiCManifest>":        `<h1 xmlns="http://www.w3.org/1999/xhtml">The deed is void.</h1>`,
		"<ASiCManifest ":         `<?xml-stylesheet href="data:text/css,*{}"?>`,
		"<SigReference ":         "<ds:DigestValue>The deed is void.</ds:DigestValue>",
		"</DataObjectReference>": "<DigestValue>The deed is void.</DigestValue>",
	} {
		load := func(members []tp.Member) []tp.Member {
			members[0].Data = bytes.Replace(members[0].Data, []byte(before), []byte(added+before), 1)
			return members
		}
		token := load(sealing("t.tst", authority.Token, deed))
		token[1].Data = authority.Token(token[0].Data)
		expect(t, check(t, v, asicOf(signed, token)), "indeterminate FORMAT_FAILURE", "ASiCManifest-t.tst.xml")
		expect(t, check(t, v, asicOf([]tp.Member{deed}, token)), "passed")
		record := load(sealing("r.ers", func([]byte) []byte { return tp.NewRecord(authority, deed.Data).Encode() }, deed))
		expect(t, check(t, v, asicOf(signed, record)), "indeterminate FORMAT_FAILURE", "more than references")
	}
}

func TestNamedContentMustBeAnEntry(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	folder := t.TempDir()
	for _, container := range [][]byte{
		asicOf(tp.SignedASiC(pki.Signer, tp.Signer{}, deed, rider)),
		asicOf([]tp.Member{rider}, sealing("t.tst", pki.TSA.At(tp.Date(2025, 3, 4)).Token, rider)),
	} {
		with := func(content []byte) verify.File {
			return v.Verify(t.Context(), verify.Input{Path: write(t, folder, "a.asice", container), Content: write(t, folder, "copy.txt", content)})
		}
		expect(t, with(rider.Data), "passed")
		expect(t, with([]byte("A forged rider.")), "failed HASH_FAILURE", "equals no data entry")
	}
}

func TestSwappedNamesAreWarnedOf(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	authority := pki.TSA.At(tp.Date(2025, 3, 4))
	swapped := []tp.Member{{Name: deed.Name, Data: rider.Data}, {Name: rider.Name, Data: deed.Data}}
	signatures := []tp.Member{
		{Name: "META-INF/signature1.p7s", Data: signing(pki.Signer)(deed.Data)},
		{Name: "META-INF/signature2.p7s", Data: signing(pki.Signer)(rider.Data)},
	}
	record := sealing("r.ers", func([]byte) []byte { return tp.NewRecord(authority, deed.Data, rider.Data).Encode() }, swapped...)
	for _, file := range [][]byte{
		asicOf(swapped, signatures), asicOf(swapped, record), asicOf(swapped, signatures, sealing("t.tst", authority.Token, swapped...)),
	} {
		expect(t, check(t, v, file), "passed", `not sealed with them: the entry "deed.txt", the entry "rider.txt"`)
	}
	for _, c := range check(t, v, asicOf(tp.SignedASiC(pki.Signer, tp.Signer{}, deed, rider))).Checks {
		if c.Status == policy.CheckWarning {
			t.Errorf("with a signed manifest: %s", c.Message)
		}
	}
}

func TestAnInnerSignatureIsNotPassedOverInSilence(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	envelope := bytes.Replace(envelop(deed.Data, pki.Signer).Encode(), []byte("deed"), []byte("DEED"), 1)
	container := asicOf(tp.SignedASiC(pki.Signer, tp.Signer{}, deed)[:3])
	mail := strings.Replace(signedMail(letter, pki.Signer, tp.Signer{}), "EUR 100", "EUR 900", 1)
	forwarded := mixed(letter, "Content-Type: message/rfc822\r\n\r\n"+mail)
	inContainer := func(inner []byte) []byte {
		return asicOf(tp.SignedASiC(pki.Signer, tp.Signer{}, tp.Member{Name: "inner", Data: inner}))
	}
	inEnvelope := func(inner []byte) []byte { return envelop(inner, pki.Signer).Encode() }
	for _, broken := range [][]byte{inContainer(envelope), inContainer([]byte(mail)), inEnvelope([]byte(forwarded))} {
		expect(t, check(t, v, broken), "failed HASH_FAILURE")
	}
	for _, wrap := range []func([]byte) []byte{inContainer, inEnvelope} {
		expect(t, check(t, v, wrap(container)), "passed", "META-INF/signature")
		expect(t, check(t, v, wrap(signing(pki.Signer)(deed.Data))), "passed", "was not validated")
	}
}
