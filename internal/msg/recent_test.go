package msg

import (
	"strconv"
	"strings"
	"sync"
	"testing"
)

func TestKeysThatShareASlotKeepTheirOwnResults(t *testing.T) {
	var table recentTable[string]
	mark := func(key string) string { return key + "!" }
	var workers sync.WaitGroup
	for range 4 {
		workers.Go(func() {
			for i := range 8 * recentSlots {
				key := strconv.Itoa(i % (3 * recentSlots))
				if table.get(key, mark) != mark(key) {
					t.Errorf("%s has another key's result", key)
				}
			}
		})
	}
	workers.Wait()
}

func TestOnlyShortKeysAreRemembered(t *testing.T) {
	for size, want := range map[int]int{0: 1, longestRecentKey: 1, longestRecentKey + 1: 3} {
		var table recentTable[int]
		calls := 0
		count := func(string) int { calls++; return calls }
		key := strings.Repeat("k", size)
		table.get(key, count)
		table.get(key, count)
		table.get(key, count)
		if calls != want {
			t.Errorf("a key of %d bytes took %d calls, not %d", size, calls, want)
		}
	}
}
