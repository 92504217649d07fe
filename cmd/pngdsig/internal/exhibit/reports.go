package exhibit

import (
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/reportfile"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

// writers receive the three parts that follow from the others.
type writers struct{ json, html, readme io.Writer }

func (e *Exhibit) head(verifier *verify.Verifier) verify.Head {
	if e.manifest.Online {
		return reportfile.HeadOf(verifier, msg.ExhibitFetched)
	}
	return reportfile.HeadOf(verifier)
}

// validate gives emit each result, and writes the writers unless they are nil.
func (e *Exhibit) validate(ctx context.Context, verifier *verify.Verifier, jobs int, to *writers, emit func(*verify.File) error) (verify.Summary, error) {
	var reports reportfile.Outputs
	write := func(*verify.File) {}
	finish := func() error { return nil }
	if to != nil {
		head := e.head(verifier)
		language, err := msg.LanguageOf(e.manifest.Language)
		if err != nil {
			return verify.Summary{}, err
		}
		options := render.Options{Language: language.Tag}
		if e.manifest.Previews {
			options = reportfile.WithPreviews(options, e.files)
		}
		if err := errors.Join(reports.Add(to.json, render.JSON, head, options), reports.Add(to.html, render.HTML, head, options)); err != nil {
			return verify.Summary{}, err
		}
		readme := newReadme(to.readme, e, &head, language)
		write = readme.file
		finish = readme.out.Flush
	}
	run := batch.Run{Selection: walk.Selection{FS: e.files}, Verifier: verifier, Jobs: max(jobs, 1)}
	summary, err := run.Repeat(ctx, e.manifest.repetitions(), func(file *verify.File) error {
		write(file)
		return cmp.Or(reports.Write(file), emit(file))
	})
	if err != nil {
		return summary, err
	}
	for _, kind := range e.manifest.Skips.SkippedKinds {
		summary.Skipped += kind.Files
	}
	return summary, cmp.Or(reports.Close(summary, e.manifest.Skips), finish())
}
