package msg

import (
	"hash/maphash"
	"strings"
	"sync/atomic"
)

const (
	recentSlots      = 1 << 10
	longestRecentKey = 512
)

var recentSeed = maphash.MakeSeed()

// A recentTable remembers the wordings that recur in file after file. It holds the latest result for each
// of a fixed number of slots, and so needs no lock and never grows.
// A key has two slots, so that two which recur seldom push each other out.
// The zero value is ready. Results are shared, so nobody may change one.
type recentTable[V any] struct {
	recentSlots [recentSlots]atomic.Pointer[recentEntry[V]]
}

type recentEntry[V any] struct {
	key   string
	value V
}

// get returns compute(key). A table must always be given the same function.
func (t *recentTable[V]) get(key string, compute func(string) V) V {
	if len(key) > longestRecentKey {
		return compute(key)
	}
	first, second := t.slotsOf(maphash.String(recentSeed, key))
	for _, found := range [...]*recentEntry[V]{first.Load(), second.Load()} {
		if found != nil && found.key == key {
			return found.value
		}
	}
	own := strings.Clone(key) // The key may be part of a long string.
	made := &recentEntry[V]{key: own, value: compute(own)}
	if !first.CompareAndSwap(nil, made) {
		second.Store(made)
	}
	return made.value
}

func (t *recentTable[V]) slotsOf(hash uint64) (first, second *atomic.Pointer[recentEntry[V]]) {
	return &t.recentSlots[hash%recentSlots], &t.recentSlots[hash>>32%recentSlots]
}
