package batch

import (
	"context"
	"errors"
	"iter"
	"sync/atomic"

	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/sign"
)

// A Signing signs, extends or countersigns the files of a Selection.
type Signing struct {
	walk.Selection
	Places
	Jobs int // how many files at once; at least 1
	Do   func(context.Context, sign.Job) (sign.Outcome, error)
}

// A SignResult is what became of one file.
type SignResult struct {
	Job         sign.Job
	Outcome     sign.Outcome
	Disposition Disposition
	Err         error // why it was refused, Skipped or NotTried
}

// syncing is how many results may be on their way to the disk while the next files are worked on.
const syncing = 16

var (
	errStopped  = errors.New("the run had stopped")
	errDetached = errors.New("it is itself a detached signature")
)

// Results yields what became of each file, in the order of the walk. One bad file does not stop the
// rest. A final error does: files at work are finished, and the others are NotTried.
func (s Signing) Results(ctx context.Context) iter.Seq2[walk.Entry, SignResult] {
	entries := walk.Distinct(s.Walk()) // In place, a file and a link to it would be changed twice.
	if s.Output != "" {
		entries = s.Without(s.Output).Walk()
	}
	var stopped atomic.Bool
	work := func(ctx context.Context, e walk.Entry) SignResult {
		result := s.do(ctx, e, stopped.Load())
		if sign.IsFinal(result.Err) {
			stopped.Store(true)
		}
		return result
	}
	return walk.Pool[SignResult]{Jobs: s.Jobs, Work: work, Writes: true, Syncing: syncing}.Results(ctx, entries)
}

func (s Signing) do(ctx context.Context, e walk.Entry, stopped bool) SignResult {
	job, err := s.JobFor(e.Path, e.Relative)
	job.OnlyIfChanged = true
	switch {
	case e.PassedOver():
		return SignResult{Job: job, Disposition: Skipped, Err: e.Err}
	case e.Err != nil:
		return SignResult{Job: job, Err: e.Err}
	case stopped:
		return SignResult{Job: job, Disposition: NotTried, Err: errStopped}
	case job.Detached && !e.Named && e.Promises(detachedSuffix):
		return SignResult{Job: job, Disposition: Skipped, Err: errDetached}
	case err != nil:
		return SignResult{Job: job, Err: err}
	}
	outcome, err := s.Do(ctx, job)
	if !e.Named && isNotForSigning(e, err) {
		return SignResult{Job: job, Disposition: Skipped, Err: err}
	}
	return SignResult{Job: job, Outcome: outcome, Err: err}
}

// isNotForSigning is false of a file that is not what its name says, since that may be damaged.
func isNotForSigning(e walk.Entry, refusal error) bool {
	switch {
	case errors.Is(refusal, sign.ErrUnsigned):
		return true
	case e.Promises(format.ImageExtensions...):
		return false
	}
	return errors.Is(refusal, sign.ErrNotImage) || errors.Is(refusal, reader.ErrUnknownFormat) && !e.Promises(".p7s", ".p7m")
}
