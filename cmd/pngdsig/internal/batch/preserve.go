package batch

import (
	"context"
	"fmt"

	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/sign"
)

// A Preserving covers the files of a Selection with evidence records. It prints a line for each file
// that needs attention, and counts them all.
type Preserving struct {
	walk.Selection
	Records string // the folder of records, or nothing where each lies beside its file
	Console Console
	Advise  func(error) error    // adds what would settle a refusal
	Also    func(sign.Preserved) // if set, is told of each file too

	Files, Evidence              RecordTotals
	Skipped, Refused, NotPassing int

	bar *Progress // nil until a file is read
}

// RecordTotals count what became of records.
type RecordTotals struct{ preserved, renewed, left int }

func (t RecordTotals) String() string {
	return fmt.Sprintf("%d preserved, %d renewed, %d unchanged", t.preserved, t.renewed, t.left)
}

// Do is sign.Preserve, with the archive's files and callbacks filled in.
func (p *Preserving) Do(ctx context.Context, options sign.Options, archive sign.Archive) (sign.Preservation, error) {
	defer p.stopBar()
	archive.Files = p.reachable
	archive.Report = p.report
	countsWriting := false
	archive.Progress = func(writing bool, total int) {
		if p.bar == nil || writing != countsWriting {
			p.stopBar()
			countsWriting = writing
			p.bar = p.Console.StartProgress(ctx, func(context.Context) int { return total })
		}
		p.bar.Step(false)()
	}
	return sign.Preserve(ctx, options, archive)
}

func (p *Preserving) stopBar() {
	if p.bar != nil {
		p.bar.Stop()
	}
}

// reachable accounts for what cannot be opened, and yields the rest.
func (p *Preserving) reachable(yield func(file, record string) bool) {
	for e, record := range withRecords(p.Selection, p.Records) {
		switch {
		case e.PassedOver():
			p.Skipped++
			p.say(e.Path, "skipped: %v", e.Err)
		case e.Err != nil:
			p.report(sign.Preserved{File: e.Path, Err: e.Err})
		case !yield(e.Path, record):
			return
		}
	}
}

func (p *Preserving) say(path, format string, args ...any) {
	if p.bar != nil {
		defer p.bar.MakeWay()()
	}
	fmt.Fprintln(p.Console.Out, plaintext.Line(path+": "+fmt.Sprintf(format, args...)))
}

func (p *Preserving) report(r sign.Preserved) {
	if p.Also != nil {
		p.Also(r)
	}
	totals := &p.Files
	if r.Evidence {
		totals = &p.Evidence
	}
	switch {
	case r.Err != nil:
		p.Refused++
		p.say(r.File, "error: %v", p.Advise(r.Err))
	case r.Renewed:
		totals.renewed++
	case r.Written:
		totals.preserved++
	default:
		totals.left++
	}
	if r.Today.Verdict != "" {
		p.NotPassing++
		p.say(r.File, "does not pass today (%s): %s", r.Today.Verdict, r.Today.Message)
	}
	if r.Missing {
		p.say(r.File, "missing, though it has the record %s", r.Record)
	}
	if r.LeftOut > 0 {
		p.say(r.File, "its record may have covered a group; the renewed hash tree covers this file alone, and not the other hashes beside it (%d)", r.LeftOut)
	}
}
