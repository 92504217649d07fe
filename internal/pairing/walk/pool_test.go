package walk

import (
	"context"
	"slices"
	"strconv"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func numbered(yield func(Entry) bool) {
	for i := 0; i < 300 && yield(Entry{Path: strconv.Itoa(i)}); i++ {
	}
}

func TestAPoolKeepsTheOrderAndItsBound(t *testing.T) {
	for writes, bound := range map[bool]int32{true: 3, false: 77} {
		synctest.Test(t, func(t *testing.T) {
			var begun atomic.Int32
			pool := Pool[string]{Jobs: 3, Writes: writes, Work: func(_ context.Context, e Entry) string {
				begun.Add(1)
				if e.Path == "0" {
					time.Sleep(time.Hour)
					if begun.Load() != bound {
						t.Errorf("writes %t: %d were begun while the first was at work", writes, begun.Load())
					}
				}
				return e.Path
			}}
			var got []Entry
			for _, path := range pool.Results(t.Context(), numbered) {
				got = append(got, Entry{Path: path})
			}
			if !slices.Equal(got, slices.Collect(numbered)) {
				t.Errorf("writes %t: got %v", writes, got)
			}
		})
	}
}

func TestAnInterruptedPoolAwaitsOnlyWorkThatWrites(t *testing.T) {
	for writes, want := range map[bool]int{true: 3, false: 0} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			pool := Pool[bool]{Jobs: 3, Writes: writes, Work: func(context.Context, Entry) bool {
				time.Sleep(time.Hour)
				return true
			}}
			start := time.Now()
			results := 0
			for range pool.Results(ctx, numbered) {
				results++
			}
			if results != want || (time.Since(start) == time.Hour) != writes {
				t.Errorf("writes %t: %d results after %v", writes, results, time.Since(start))
			}
			time.Sleep(time.Hour) // The abandoned work ends.
		})
	}
}
