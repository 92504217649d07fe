// Package recent remembers the wordings that recur in file after file. It serves messages alone: nothing
// that decides a verdict may be kept here.
package recent

import (
	"hash/maphash"
	"strings"
	"sync/atomic"
)

const (
	slots      = 1 << 10
	longestKey = 512
)

var seed = maphash.MakeSeed()

// A Table holds the latest result for each of a fixed number of slots, and so needs no lock and
// never grows. A key has two slots, so that two which recur seldom push each other out.
// The zero value is ready. Results are shared, so nobody may change one.
type Table[V any] struct {
	slots [slots]atomic.Pointer[entry[V]]
}

type entry[V any] struct {
	key   string
	value V
}

// Get returns compute(key). A Table must always be given the same function.
func (t *Table[V]) Get(key string, compute func(string) V) V {
	if len(key) > longestKey {
		return compute(key)
	}
	first, second := t.slotsOf(maphash.String(seed, key))
	for _, found := range [...]*entry[V]{first.Load(), second.Load()} {
		if found != nil && found.key == key {
			return found.value
		}
	}
	own := strings.Clone(key) // The key may be part of a long string.
	made := &entry[V]{key: own, value: compute(own)}
	if !first.CompareAndSwap(nil, made) {
		second.Store(made)
	}
	return made.value
}

func (t *Table[V]) slotsOf(hash uint64) (first, second *atomic.Pointer[entry[V]]) {
	return &t.slots[hash%slots], &t.slots[hash>>32%slots]
}
