package batch

import (
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/verify"
)

// agree demands the same results of the whole, of shards, and of a run that is resumed after any result.
func agree(t *testing.T, prepare func(*Run), want ...string) {
	t.Helper()
	fresh := func() *Run {
		r := newRun("d")
		prepare(r)
		return r
	}
	all := reported(t, fresh())
	same(t, verdicts(all), want...)
	var parts []verify.File
	for index := range uint64(3) {
		r := fresh()
		r.Shard = shard(index+1, 3)
		parts = append(parts, reported(t, r)...)
	}
	same(t, sorted(verdicts(parts)), sorted(want)...)
	for n := range all {
		r := fresh()
		for i := range n {
			r.Recall(&all[i])
		}
		same(t, verdicts(reported(t, r)), want[n:]...)
	}
}

func TestShortSpellingsInAFolder(t *testing.T) {
	inTree(t)
	scan := testpki.PNG()
	other := testpki.SizedPNG(3, 3, 100)
	for name, data := range map[string][]byte{
		"a.P7S": signature(scan).Encode(), "a.apng": other, "a.png": scan,
		"b.jpg": []byte("\xff\xd8\xff\xe0"), "b.sig": signature([]byte("\xff\xd8\xff\xe0")).Encode(),
		"c.p7s": signature(scan).Encode(), "c.png": other,
	} {
		put(t, "d/"+name, data)
	}
	agree(t, func(*Run) {}, "d/a.P7S passed", "d/a.apng unsigned", "d/b.sig passed", "d/c.p7s indeterminate", "d/c.png indeterminate")
}
