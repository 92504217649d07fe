package verify_test

import (
	"strings"
	"testing"

	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
)

// A stranger's envelope passes as the stranger's, even where what it holds has unsigned bytes.
func TestAnInnerSignatureBesideUnsignedBytesIsNotOverTheFile(t *testing.T) {
	pki := tp.New()
	v := newVerifier(t, usual(t, pki))
	stranger := pki.CA.Signer(tp.Cert{})
	forgery := strings.Repeat("This is the forged deed.\r\n", 100)
	members := tp.SignedASiC(pki.Signer, tp.Signer{}, deed)
	mail := signedMail(letter, pki.Signer, tp.Signer{})
	for name, c := range map[string]struct {
		outer string
		want  policy.Scope
	}{
		"a container":               {outer: string(envelop(tp.ZIP("", members...), stranger).Encode()), want: policy.ScopeFile},
		"a container with comments": {outer: string(envelop(tp.ZIP(forgery, members...), stranger).Encode()), want: policy.ScopeEmbedded},
		"a mail":                    {outer: signedAgain(mail, stranger), want: policy.ScopeFile},
		"a mail with an epilogue":   {outer: signedAgain(mail+forgery, stranger), want: policy.ScopeEmbedded},
	} {
		file := check(t, v, []byte(c.outer))
		if file.Verdict != policy.Passed || len(file.Signatures) != 2 {
			t.Fatalf("%s: %s", name, file.Message)
		}
		if got := file.Signatures[1].Scope; got != c.want {
			t.Errorf("%s: the inner signature has the scope %s", name, got)
		}
	}
}

// signedAgain gives the inner mail another boundary than the outer one's.
func signedAgain(mail string, id *tp.Identity) string {
	inner := strings.NewReplacer("boundary=B", "boundary=inner", "--B", "--inner").Replace(mail[strings.Index(mail, "Content-Type"):])
	return signedMail(inner, id, tp.Signer{})
}
