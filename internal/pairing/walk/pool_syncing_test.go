package walk

import (
	"context"
	"slices"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/pngdsig/pngdsig/internal/files"
)

func TestOnlyWaitsForTheDiskOverlap(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var working, unfinished atomic.Int32
		var begun, yielded []Entry
		var most int32
		pool := Pool[Entry]{Jobs: 1, Syncing: 4, Writes: true, Work: func(ctx context.Context, e Entry) Entry {
			if working.Add(1) > 1 {
				t.Errorf("%s was begun while another was at work", e.Path)
			}
			begun = append(begun, e)
			most = max(most, unfinished.Add(1))
			defer unfinished.Add(-1)
			time.Sleep(time.Second)
			working.Add(-1)
			if e.Path != "7" { // That one is refused, and never reaches the disk.
				files.BeginDiskWait(ctx)
				time.Sleep(time.Hour)
			}
			return e
		}}
		for _, e := range pool.Results(t.Context(), numbered) {
			yielded = append(yielded, e)
		}
		want := slices.Collect(numbered)
		if most != 5 || !slices.Equal(begun, want) || !slices.Equal(yielded, want) {
			t.Errorf("%d at once; began %v; yielded %v", most, begun, yielded)
		}
	})
}
