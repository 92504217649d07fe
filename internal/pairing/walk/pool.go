package walk

import (
	"context"
	"iter"
	"sync"

	"github.com/pngdsig/pngdsig/internal/files"
)

// A Pool does one piece of work for each entry, several at once.
type Pool[R any] struct {
	Jobs int // how many at once; at least 1
	Work func(context.Context, Entry) R
	// Writes is true of work that changes files. Such work is never more than Jobs entries ahead of
	// its results, and is always awaited. Other work is abandoned once the context is done, since a
	// read may block for ever.
	Writes bool
	// Syncing is how many entries beyond Jobs may be on their way to the disk (see files.OnDiskWait), or wait for
	// their turn to be yielded. Work that Writes may be that much further ahead.
	Syncing int
}

// An order is an entry on its way through the workers.
type order[R any] struct {
	entry  Entry
	result chan R // closed with no result where the work was not begun
}

// Results yields each entry with its result, in the order of the entries. Once ctx is done, no more work is begun.
func (p Pool[R]) Results(ctx context.Context, entries iter.Seq[Entry]) iter.Seq2[Entry, R] {
	return func(yield func(Entry, R) bool) {
		var workers sync.WaitGroup
		ctx, cancel := context.WithCancel(ctx)
		patience := ctx
		if p.Writes {
			patience = context.WithoutCancel(ctx)
			defer workers.Wait()
		}
		defer cancel()
		inOrder := p.start(ctx, entries, &workers)
		for {
			next, more := receive(patience, inOrder)
			if !more {
				return
			}
			result, worked := receive(patience, next.result)
			if patience.Err() != nil || worked && !yield(next.entry, result) {
				return
			}
		}
	}
}

func (p Pool[R]) start(ctx context.Context, entries iter.Seq[Entry], workers *sync.WaitGroup) <-chan order[R] {
	// The workers may get this far ahead of one slow file, which bounds the results in memory.
	ahead := 64 + 4*p.Jobs
	if p.Writes {
		ahead = p.Jobs + p.Syncing - 1
	} else if p.Jobs == 1 {
		ahead = 0 // No file can overtake another, and the service counts on one result at a time.
	}
	inOrder := make(chan order[R], ahead)
	waiting := make(chan order[R], ahead+1) // With room for the one that is awaited, it is never full.
	turns := newTurns(p.Jobs, p.Syncing)
	go func() {
		defer close(inOrder)
		defer close(waiting)
		for e := range entries {
			if !turns.take(ctx) {
				return
			}
			next := order[R]{entry: e, result: make(chan R, 1)}
			select {
			case inOrder <- next:
				waiting <- next
			case <-ctx.Done():
				return
			}
		}
	}()
	for range p.Jobs + p.Syncing {
		workers.Go(func() {
			for next := range waiting {
				if ctx.Err() == nil {
					next.result <- p.work(ctx, next.entry, turns)
				}
				close(next.result)
			}
		})
	}
	return inOrder
}

func (p Pool[R]) work(ctx context.Context, e Entry, held turns) R {
	if held == nil {
		return p.Work(ctx, e)
	}
	giveBack := sync.OnceFunc(func() { <-held })
	defer giveBack()
	return p.Work(files.OnDiskWait(ctx, giveBack), e)
}

// turns keeps the work to Jobs entries at once, begun in order, where there are more workers than that. Otherwise it is nil.
type turns chan struct{}

func newTurns(jobs, syncing int) turns {
	if syncing == 0 {
		return nil
	}
	return make(turns, jobs)
}

func (t turns) take(ctx context.Context) bool {
	if t == nil {
		return true
	}
	select {
	case t <- struct{}{}:
		return true
	case <-ctx.Done():
		return false
	}
}

func receive[T any](ctx context.Context, from <-chan T) (value T, ok bool) {
	select {
	case value, ok = <-from:
	case <-ctx.Done():
	}
	return value, ok
}
