package marks

import (
	"math/rand/v2"
	"strings"
	"testing"
)

func randomBytes(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data) // It never fails.
	return data
}

func TestMarks(t *testing.T) {
	for text, hidden := range map[string]bool{
		"4\x000\x00obj[1]": true, "trailer\n<</Root 9 0 R>>": true, "<IMG/src=x>": true, "<x onfocus=f() autofocus>": true,
		"PK\x05\x06\x07\x07\x07\x07\x01\x00\x01\x00" + strings.Repeat("\x07", 10): true,
		"\x0c<Meta Platforms, a trailer of 2 3 objects":                           false,
		"\x86<http://example.org/a?online=1":                                      false,
		string(randomBytes(32 << 20)):                                             false,
	} {
		if got := In([]byte(text)); got.IsZero() == hidden {
			t.Errorf("%.40q: found %q", text, got)
		}
	}
}

func BenchmarkMarksInASignature(b *testing.B) {
	structure := randomBytes(4 << 10)
	for b.Loop() {
		In(structure)
	}
}
