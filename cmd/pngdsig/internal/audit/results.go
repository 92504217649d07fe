package audit

import (
	"bytes"
	"errors"
	"slices"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/reportfile"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

// results are the outputs of a validation. They begin with the first result, so that a run which
// fails before it prints nothing and replaces nothing.
type results struct {
	head         verify.Head
	plan         reportfile.Plan
	console      batch.Console
	keepsRefusal bool

	reports reportfile.Outputs
	// count is a text report of which only the closing count is shown.
	count     render.Writer
	countText bytes.Buffer
	refusal   string // why the last file with an error could not be judged
}

func (r *results) open() (err error) {
	if r.count != nil {
		return nil
	}
	r.count, err = render.NewWriter(&r.countText, render.Text, r.head, render.Options{Language: r.plan.Options.Language})
	if err != nil {
		return err
	}
	others := r.plan
	path := r.plan.Journal()
	if path != "" {
		if err := r.reports.AddJournal(path, r.head); err != nil {
			return err
		}
		others.Paths = slices.DeleteFunc(slices.Clone(others.Paths), func(other string) bool { return other == path })
	}
	if err := r.reports.AddFiles(others, r.head); err != nil {
		return err
	}
	return r.reports.Add(r.console.Out, r.plan.Format, r.head, r.plan.Options)
}

func (r *results) write(file *verify.File) error {
	if err := r.open(); err != nil {
		return err
	}
	counted := verify.File{
		Result: policy.Result{Outcome: file.Outcome}, Mishap: file.Mishap, Original: file.Original,
		SinceBaseline: file.SinceBaseline, VerdictBefore: file.VerdictBefore, RenamedFrom: file.RenamedFrom,
	}
	if err := r.count.Write(&counted); err != nil {
		return err
	}
	r.countText.Reset()
	if file.Verdict == policy.Error {
		r.refusal = file.Path + ": " + file.Message
	}
	return r.reports.Write(file)
}

func (r *results) close(summary verify.Summary, skips verify.Skips) error {
	if err := r.open(); err != nil {
		return err
	}
	if err := r.reports.Close(summary, skips); err != nil {
		return err
	}
	isText := r.plan.Format == render.Text
	alone := summary.Total() == 1 && summary.Skipped == 0
	if alone && r.refusal != "" && (!isText || !r.console.OutIsTerminal) { // Else it is on the screen already.
		if !r.keepsRefusal {
			return errors.New(r.refusal)
		}
		r.console.Tell(r.refusal)
	}
	if isText || alone {
		return nil
	}
	err := render.Finish(r.count, summary, verify.Skips{SkippedKinds: skips.SkippedKinds})
	_, _ = r.console.Err.Write(bytes.TrimLeft(r.countText.Bytes(), "\n")) // The reports are whole without it.
	return err
}
