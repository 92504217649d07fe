package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/sign"
)

// executeMany prints a line for each file, and then the totals.
func (s *signCommand) executeMany(cmd *cobra.Command, sealer *sign.Sealer, paths []string) error {
	filter, err := walk.NewFilter(s.include, s.exclude)
	if err != nil {
		return err
	}
	run := batch.Signing{
		Selection: walk.Selection{Paths: paths, Filter: filter},
		Jobs:      s.jobs,
		Places:    s.places(cmd),
		Do:        func(ctx context.Context, job sign.Job) (sign.Outcome, error) { return s.do(sealer, ctx, job) },
	}
	allowForDiskWaits()
	var total signTotals
	for _, result := range run.Results(cmd.Context()) {
		s.account(cmd, result, &total)
	}
	total.print(s.lines, s.done)
	switch {
	case cmd.Context().Err() != nil:
		return cmd.Context().Err()
	case total.stoppedBy != nil:
		return fmt.Errorf("stopped, since every further file would fail alike: %w", advise(total.stoppedBy))
	case total.refused > 0:
		return exitError
	case total.changed+total.left == 0:
		return fmt.Errorf("there is no file to %s in %s", cmd.Name(), strings.Join(paths, ", "))
	}
	return nil
}

// allowForDiskWaits lets more threads run than there are cores, unless the user has set their number.
// One that begins to wait for the disk keeps its place until Go notices, and a core would stand idle.
var allowForDiskWaits = sync.OnceFunc(func() {
	const waiting = 8
	if os.Getenv("GOMAXPROCS") == "" {
		runtime.GOMAXPROCS(runtime.GOMAXPROCS(0) + waiting)
	}
})

type signTotals struct {
	changed, left, skipped, refused, notTried int
	stoppedBy                                 error
}

func (t signTotals) print(out io.Writer, done string) {
	line := fmt.Sprintf("%d %s, %d unchanged, %d skipped, %d with an error", t.changed, done, t.left, t.skipped, t.refused)
	if t.notTried > 0 {
		line += fmt.Sprintf(", %d not tried", t.notTried)
	}
	fmt.Fprintln(out, line)
}

// account prints what became of one file, and counts it.
func (s *signCommand) account(cmd *cobra.Command, r batch.SignResult, total *signTotals) {
	say := func(what string, why error) {
		fmt.Fprintln(s.lines, plaintext.Line(fmt.Sprintf("%s: %s: %v", r.Job.In, what, why)))
	}
	switch {
	case r.Err == nil:
		s.printLine(r.Job, r.Outcome)
		for _, note := range r.Outcome.Notes {
			tell(cmd, r.Job.In+": "+adviseOn(note))
		}
		if r.Outcome.Changed {
			total.changed++
		} else {
			total.left++
		}
	case cmd.Context().Err() != nil:
	case r.Disposition == batch.Skipped:
		total.skipped++
		say("skipped", r.Err)
	case r.Disposition == batch.NotTried:
		total.notTried++
		say("not tried", r.Err)
	default:
		total.refused++
		say("error", advise(r.Err))
		if total.stoppedBy == nil && sign.IsFinal(r.Err) {
			total.stoppedBy = r.Err
		}
	}
}
