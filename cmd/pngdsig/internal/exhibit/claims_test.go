package exhibit

import (
	"testing"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

func TestWhatEarlierBuildsDidNotTellIsNoFault(t *testing.T) {
	signature := func(entry string, scope policy.Scope, pseudonym bool) []policy.Signature {
		return []policy.Signature{{Place: policy.Place{Entry: entry, Scope: scope}, Signer: &policy.Identity{Name: "N", Pseudonym: pseudonym}}}
	}
	const own = "META-INF/signature.p7s"
	for name, c := range map[string]struct {
		stated, found []policy.Signature
		want          msg.Text
	}{
		"a pseudonym":       {stated: signature("", policy.ScopeFile, false), found: signature("", policy.ScopeFile, true)},
		"a false pseudonym": {stated: signature("", policy.ScopeFile, true), found: signature("", policy.ScopeFile, false), want: msg.ExhibitAspectSigner},
		"over some entries": {stated: signature(own, policy.ScopeFile, false), found: signature(own, policy.ScopeEmbedded, false)},
		"inside an entry":   {stated: signature("a.p7m", policy.ScopeFile, false), found: signature("a.p7m", policy.ScopeEmbedded, false), want: msg.ExhibitAspectScope},
	} {
		if got := misstatedSignatures(c.stated, c.found); got != c.want {
			t.Errorf("%s: %q, want %q", name, got, c.want)
		}
	}
}
