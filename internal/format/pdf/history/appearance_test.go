package history

import "testing"

// PDF.js 4 draws the first three over the whole page.
func TestASaveInsideAnOperandSavesNothing(t *testing.T) {
	for content, want := range map[string]Kind{
		"[q q q] 0 d Q Q Q " + blackout:                     Annotations,
		"/T <</A q /B q /C q>> DP Q Q Q " + blackout:        Annotations,
		"/T <</A >> q q q <</B 1>> DP Q Q Q " + blackout:    Annotations,
		"q [] 0 d [3 .5] 0 d BT [(q) -1.5 <51>(Q)]TJ ET Q":  Invisible,
		"/Span <</MCID 0 /Alt (Q) /On true>> BDC q Q EMC\n": Invisible,
	} {
		_, updated := forgery{apply: unseenField("[0 0 0 0]", "/BBox [0 0 1 1]", content)}.run()
		if got := read(t, updated).ChangesAfter(1); got != want {
			t.Errorf("%q: %s", content, got)
		}
	}
}
