package pkix

import (
	"math/rand/v2"
	"testing"
)

// A space at the end means nothing (RFC 4518, 2.6.1), but takes a name the long way.
func TestPlainNamesArePreparedLikeOthers(t *testing.T) {
	alphabet := []rune("aZ ~!\t\x7f\x00é")
	random := rand.New(rand.NewPCG(27, 3))
	for range 5000 {
		var text []rune
		for range random.IntN(6) {
			text = append(text, alphabet[random.IntN(len(alphabet))])
		}
		if short, long := prepare(string(text)), prepare(string(text)+" "); short != long {
			t.Fatalf("%q: %q, not %q", string(text), short, long)
		}
	}
}
