package verify_test

import (
	"bytes"
	"slices"
	"testing"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
)

// However a container was written, it never fails while its data is intact, and never passes once that is altered.
func TestHonestContainersAreNotCalledAltered(t *testing.T) {
	t.Parallel()
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	sign := signing(pki.Signer)
	withManifest := func(old, with string) []tp.Member {
		members := sealing("s.p7s", sign, deed)
		members[0].Data = bytes.Replace(members[0].Data, []byte(old), []byte(with), 1)
		members[1].Data = sign(members[0].Data)
		return members
	}
	inPEM := func(before string, seal func([]byte) []byte) func([]byte) []byte {
		return func(manifest []byte) []byte { return append([]byte(before), tp.PEM("PKCS7", seal(manifest))...) }
	}
	streamed := sealing("s.p7s", sign, deed)
	for i := range streamed {
		streamed[i].Descriptor = true
		streamed[i].Wide = true
	}
	swapped := slices.Concat(sealing("a.p7s", sign, deed), sealing("b.p7s", sign, deed))
	swapped[1].Name, swapped[3].Name = swapped[3].Name, swapped[1].Name
	extended := tp.Member{Name: "mimetype", Data: []byte("application/vnd.etsi.asic-e+zip")}
	bare := tp.Member{Name: "META-INF/s.p7s", Data: tp.Sign(deed.Data, pki.Signer, tp.Signer{NoAttributes: true}).Encode()}
	for name, c := range map[string]struct {
		members       []tp.Member
		outcome, says string
		altered       policy.Verdict
	}{
		"wide descriptors":     {members: streamed, outcome: "passed", altered: policy.Failed},
		"XML 1.1":              {members: withManifest("1.0", "1.1"), outcome: "passed", altered: policy.Failed},
		"a bare DOCTYPE":       {members: withManifest("?>", "?><!DOCTYPE ASiCManifest>"), outcome: "passed", altered: policy.Failed},
		"a signature in PEM":   {members: sealing("s.p7s", inPEM("", sign), deed), outcome: "passed", altered: policy.Failed},
		"a token in PEM":       {members: sealing("t.tst", inPEM("", pki.TSA.At(tp.Date(2025, 1, 1)).Token), deed), outcome: "passed", altered: policy.Failed},
		"a folder":             {members: []tp.Member{{Name: "META-INF/signatures/0.p7s", Data: sign(deed.Data)}}, outcome: "passed", altered: policy.Failed},
		"no manifest":          {members: []tp.Member{extended, bare}, outcome: "passed", altered: policy.Indeterminate},
		"text before the PEM":  {members: sealing("s.p7s", inPEM("Void.\n", sign), deed), outcome: differs, says: "before its PEM", altered: policy.Failed},
		"another SigReference": {members: withManifest("s.p7s", "z.p7s"), outcome: differs, says: "z.p7s", altered: policy.Failed},
		"swapped signatures":   {members: swapped, outcome: differs, says: "a.p7s", altered: policy.Failed},
		"a DTD":                {members: withManifest("?>", `?><!DOCTYPE a SYSTEM "a.dtd">`), outcome: differs, says: "cannot be read", altered: policy.Indeterminate},
		"a lost manifest":      {members: []tp.Member{extended, sealing("s.p7s", sign, deed)[1]}, outcome: differs, altered: policy.Indeterminate},
		"a wide empty folder":  {members: append(sealing("s.p7s", sign, deed), tp.Member{Name: "a/", Descriptor: true, Wide: true}), outcome: differs, says: "width", altered: policy.Failed},
	} {
		t.Run(name, func(t *testing.T) {
			expect(t, check(t, v, asicOf(c.members, []tp.Member{deed})), c.outcome, c.says)
			if got := check(t, v, asicOf(c.members, []tp.Member{{Name: deed.Name, Data: rider.Data}})); got.Verdict != c.altered {
				t.Errorf("once altered it is %s: %s", got.Verdict, got.Message)
			}
		})
	}
}
