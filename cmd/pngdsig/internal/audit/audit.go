// Package audit takes a run of verify or cert to its reports. On the way it resumes an earlier
// report, compares with a baseline, or packs an exhibit.
package audit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/baseline"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/content"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/exhibit"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/reportfile"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/verify"
)

// An Audit is one validation of some files. It is used once.
type Audit struct {
	Run     *batch.Run    // all but its Verifier and its Baseline
	Roots   []verify.Root // those of the Run
	Options verify.Options
	Reports reportfile.Plan
	Console batch.Console
	// Call returns the command line that repeats the run offline. It and the Notes are for the head of the reports.
	Call  func(at time.Time) string
	Notes []msg.Text

	Resume       bool               // the Journal of the Reports is continued, if it exists
	Baseline     *baseline.Baseline // nil where nothing is compared
	Packer       *exhibit.Packer    // nil where no exhibit is made
	Saver        *content.Saver     // nil where no content is saved
	KeepsRefusal bool               // a lone file's error stays a result, and is not the run's

	earlier   *reportfile.Earlier // nil unless a report is resumed
	otherCall bool                // that report was begun with other words
	unsaved   int                 // files that passed, and whose content could not be saved
}

// ErrResumable ends a run that was interrupted once the Journal held its results.
var ErrResumable = errors.New("interrupted")

// Do validates the files, and writes the reports and then the exhibit.
func (a *Audit) Do(ctx context.Context) (summary verify.Summary, err error) {
	if a.Resume {
		a.earlier, err = reportfile.OpenEarlier(a.Reports.Journal())
		if err != nil {
			return summary, err
		} else if a.earlier != nil {
			defer a.earlier.Close()
		}
	}
	if err := a.prepare(ctx); err != nil {
		return summary, err
	}
	out := &results{plan: a.Reports, console: a.Console, keepsRefusal: a.KeepsRefusal}
	defer out.reports.Discard()
	out.head, err = a.head()
	if err != nil {
		return summary, err
	}
	summary, err = a.validate(ctx, out)
	if errors.Is(err, context.Canceled) && out.reports.Published() {
		return summary, ErrResumable
	} else if err != nil {
		return summary, err
	}
	err = out.close(summary, a.Run.Skips())
	if err == nil && a.Packer != nil && summary.Total() > 0 {
		err = a.Packer.Commit(ctx, a.Run)
	}
	if err == nil && a.unsaved > 0 {
		err = fmt.Errorf("--save-content: the content of %d of the files that passed was not saved, or not all of it", a.unsaved)
	}
	return summary, err
}

// prepare loads what is trusted, and keeps what the run writes from being taken for its input.
func (a *Audit) prepare(ctx context.Context) (err error) {
	options := a.Options
	if a.earlier != nil {
		options.ResumeLists = a.earlier.Head.TrustedLists
		if options.Time.IsZero() {
			options.Time = a.earlier.Head.ValidationTime
			options.TimeFromClock = !a.earlier.Head.TimeAssumed
		}
	}
	if a.Reports.Journal() != "" {
		options.KeepLists = a.Reports.Journal() + ".lists"
	}
	a.Run.Verifier, err = verify.New(ctx, options)
	if err != nil {
		return err
	}
	outputs := slices.Clone(a.Reports.Paths)
	if a.Packer != nil {
		outputs = append(outputs, a.Packer.Path)
	}
	evidence := append(slices.Clone(options.Evidence), options.KeepLists)
	if options.Network != nil {
		evidence = append(evidence, options.Network.SaveEvidence)
	}
	if a.Baseline != nil {
		a.Run.Baseline = a.Baseline
	}
	if err := a.Run.SetAside(ctx, outputs, evidence); err != nil {
		return err
	}
	if a.Saver != nil {
		isOutput := a.Run.Ignore
		a.Run.Ignore = func(path string) bool { return isOutput(path) || a.Saver.Holds(path) }
	}
	return nil
}

// save goes on after a failure, which leaves the verdicts as they are.
func (a *Audit) save(ctx context.Context, file *verify.File) {
	if a.Saver == nil || len(file.Basis) == 0 {
		return
	}
	saved, err := a.Saver.Save(ctx, file)
	for _, path := range saved {
		a.Console.Tell(fmt.Sprintf("saved %s from %s (%s)", path, file.Path, file.Assurance))
	}
	if err != nil {
		a.unsaved++
		a.Console.Tell(fmt.Sprintf("%s: %v", file.Path, err))
	}
}

// head returns the head of the reports. A report that is resumed keeps its own.
func (a *Audit) head() (verify.Head, error) {
	head := reportfile.HeadOf(a.Run.Verifier, a.Notes...)
	head.Replay = a.Call(head.ValidationTime)
	head.Shard = a.Run.Shard.String()
	head.Roots = a.Roots
	if a.Baseline != nil {
		head.Baseline = &a.Baseline.ID
		reportfile.AddNotes(&head, a.Baseline.Notes...)
	}
	if a.Saver != nil {
		reportfile.AddNotes(&head, a.Saver.Notes()...)
	}
	if a.earlier == nil {
		return head, nil
	}
	if err := a.earlier.Admit(head); err != nil {
		return head, err
	}
	a.otherCall = plaintext.Line(head.Replay) != plaintext.Line(a.earlier.Head.Replay)
	if a.otherCall {
		a.Console.Tell("this call differs from the one that began the report, whose head keeps the earlier one")
	}
	return a.earlier.Head, nil
}

// validate writes the earlier results and then the new ones.
func (a *Audit) validate(ctx context.Context, out *results) (verify.Summary, error) {
	if a.earlier != nil {
		err := a.earlier.Results(func(file *verify.File) error {
			// Else the verdicts of one folder would stand for another, or a file get two under two names.
			if a.otherCall && !a.Run.Names(file) {
				return fmt.Errorf("cannot resume %s: it holds %s, which this call does not name", a.Reports.Journal(), file.Path)
			}
			a.Run.Recall(file)
			if a.Baseline != nil {
				if err := a.Baseline.Recall(*file); err != nil {
					return err
				}
			}
			a.save(ctx, file) // The earlier run may have ended between the result and its content.
			return errors.Join(ctx.Err(), out.write(file))
		})
		a.earlier.Close() // Windows does not replace a file that is open.
		if err != nil {
			return verify.Summary{}, err
		}
	}
	bar := a.Console.StartProgress(ctx, a.countPending)
	defer bar.Stop()
	return a.Run.Do(ctx, func(result *verify.Found) error {
		listed := result.Disposition == verify.Skipped && a.Reports.Options.Verbose
		defer bar.Step(listed || a.Saver != nil || a.Console.OutIsTerminal && result.Disposition == verify.Reported)()
		if listed {
			a.Console.Tell("skipped " + result.Path + ": " + result.Message)
		}
		if result.Disposition != verify.Reported {
			return nil
		}
		if err := out.write(&result.File); err != nil {
			return err
		}
		a.save(ctx, &result.File)
		if a.Packer != nil {
			if err := a.Packer.Add(a.Run, &result.File); err != nil {
				return err
			}
		}
		return out.reports.Publish()
	})
}

func (a *Audit) countPending(ctx context.Context) (total int) {
	if a.Run.Unpack {
		return 0 // A package's files are known only once it is reached.
	}
	for range a.Run.Pending() {
		if ctx.Err() != nil {
			return 0
		}
		total++
	}
	return total
}
