package asic

import (
	"bytes"
	"encoding/base64"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func TestAClaimThatMayHaveAManifestIsNotHeldToTheData(t *testing.T) {
	second := member{Name: "META-INF/ASiCManifest2.xml", Data: manifest.Data}
	for name, c := range map[string]struct {
		members    []member
		candidates []string
	}{
		"another SigReference": {members: []member{edited(manifest, "signature.p7s", "other.p7s")}, candidates: []string{manifest.Name}},
		"an entity":            {members: []member{edited(manifest, "<ASiCManifest", `<!DOCTYPE a [<!ENTITY b "c">]><ASiCManifest`)}, candidates: []string{manifest.Name}},
		"a line end of 1.1":    {members: []member{edited(edited(manifest, "1.0", "1.1"), "<SigR", "\u0085<SigR")}, candidates: []string{manifest.Name}},
		"two manifests":        {members: []member{manifest, second}, candidates: []string{manifest.Name, second.Name}},
		"an unknown name":      {members: []member{{Name: "META-INF/list.xml", Data: manifest.Data}}},
		"a lost manifest":      {members: []member{file("mimetype", "application/vnd.etsi.asic-e+zip")}},
	} {
		claims := streamed(t, append(c.members, scan, signature)...).Claims
		if len(claims) != 1 || len(claims[0].Over) > 0 || !slices.Equal(names(claims[0].Candidates), append(c.candidates, scan.Name)) {
			t.Errorf("%s: over %q, candidates %q", name, names(claims[0].Over), names(claims[0].Candidates))
		}
	}
}

func TestAChosenManifestNamesItsEntries(t *testing.T) {
	members := testpki.SignedASiC(testpki.New().Signer, testpki.Signer{}, scan)
	for i := range members {
		members[i].Name = strings.Replace(members[i].Name, ".p7s", "-renamed.p7s", 1)
	}
	c := streamed(t, members...)
	if len(uncovered(c)) > 0 || len(c.Faults) != 1 {
		t.Errorf("uncovered %q, faults %v", names(uncovered(c)), c.Faults)
	}
}

func TestAPrologThatChangesNothingIsRead(t *testing.T) {
	for _, m := range []member{edited(manifest, "1.0", "1.1"), edited(manifest, "?>", "?>\n<!DOCTYPE ASiCManifest>"), edited(manifest, "?>", "?><!DOCTYPE a []>")} {
		if c := streamed(t, scan, signature, m); len(uncovered(c)) > 0 || len(c.Faults) > 0 {
			t.Errorf("%.80s: %v", m.Data, c.Faults)
		}
	}
}

func TestFoldersOfMetaInf(t *testing.T) {
	deep := file("META-INF/signatures/0.p7s", "x")
	if c := streamed(t, scan, deep); len(c.Claims) != 1 || len(uncovered(c)) > 0 {
		t.Errorf("%d seals", len(c.Claims))
	}
	if _, err := open(testpki.ZIP("", scan, file("META-INF/signatures/0.xml", "x"))); !errors.Is(err, ErrXAdES) {
		t.Errorf("got %v", err)
	}
	token := file("META-INF/timestamp.tst", "x")
	for claim, claims := range map[*member]int{&signature: 1, &token: 2} { // Only a signer can make data of it.
		c := streamed(t, scan, deep, *claim, member{Name: manifest.Name, Data: testpki.ASiCManifest(claim.Name, scan, deep)})
		if len(c.Claims) != claims {
			t.Errorf("named for %s: %d seals", claim.Name, len(c.Claims))
		}
	}
}

func TestAnEncodedSignature(t *testing.T) {
	der := testpki.Seq(testpki.Octets(make([]byte, 200)))
	pem := testpki.PEM("PKCS7", der)
	for _, saved := range [][]byte{der, pem, append([]byte("\ufeff\r\n"), pem...), base64.StdEncoding.AppendEncode(nil, der)} {
		c := streamed(t, scan, member{Name: signature.Name, Data: saved})
		if !bytes.Equal(c.Claims[0].Entry.DER(), der) || len(c.Faults) > 0 {
			t.Errorf("%.20q: %v", saved, c.Faults)
		}
	}
	c := streamed(t, scan, file(signature.Name, "The deed is void.\n"+string(pem)))
	if !slices.Equal(c.Faults, []msg.Text{msg.ASiCTextBeforePEM(signature.Name)}) {
		t.Errorf("got %v", c.Faults)
	}
}
