package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/internal/archive"
	"github.com/pngdsig/pngdsig/internal/container"
	"github.com/pngdsig/pngdsig/internal/plaintext"
	"github.com/pngdsig/pngdsig/internal/sign"
)

// A sealed is what became of one file among many.
type sealed struct {
	job     sign.Job
	outcome sign.Outcome
	err     error
	skipped bool // err says why
}

var errMetBefore = errors.New("it is the same file as an earlier one")

// executeMany prints a line for each file, in the order of the walk. One bad file does not stop the rest.
func (s *sealing) executeMany(cmd *cobra.Command, sealer *sign.Sealer, paths []string) error {
	filter, err := archive.NewFilter(s.include, s.exclude)
	if err != nil {
		return err
	}
	ctx, selection := cmd.Context(), archive.Selection{Paths: paths, Filter: filter}
	if s.output != "" {
		// Results that lie below the input are not inputs, unless the input itself lies below -o.
		selection.Ignore = func(path string) bool { return liesBelow(path, s.output) && !liesBelow(paths[0], s.output) }
	}
	pending := make(chan chan sealed, s.jobs-1) // With the one that is awaited, that bounds those at work.
	go func() {
		defer close(pending)
		met := map[string]bool{}
		for entry := range selection.Walk() {
			// In place, a file and a link to it would be changed twice.
			if target, err := filepath.EvalSymlinks(entry.Path); s.output == "" && err == nil && entry.Err == nil {
				if target, _ = filepath.Abs(target); met[target] {
					entry.Err = errMetBefore
				}
				met[target] = true
			}
			result := make(chan sealed, 1)
			if pending <- result; ctx.Err() != nil {
				result <- sealed{err: ctx.Err()}
				return
			}
			go func() { result <- s.sealEntry(cmd, sealer, entry) }()
		}
	}()

	var changed, left, skipped, refused int
	for result := range pending { // After an interrupt, too: each job removes its own temporary file.
		switch r := <-result; {
		case r.err == nil:
			s.printLine(cmd.OutOrStdout(), r.job, r.outcome)
			for _, note := range r.outcome.Notes {
				tell(cmd, r.job.In+": "+note)
			}
			if r.outcome.Changed {
				changed++
			} else {
				left++
			}
		case ctx.Err() != nil:
		case r.skipped:
			skipped++
			fmt.Fprintln(cmd.OutOrStdout(), plaintext.Line(fmt.Sprintf("%s: skipped: %v", r.job.In, r.err)))
		default:
			refused++
			fmt.Fprintln(cmd.OutOrStdout(), plaintext.Line(fmt.Sprintf("%s: error: %v", r.job.In, advise(r.err))))
		}
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%d %s, %d unchanged, %d skipped, %d with an error\n", changed, s.done, left, skipped, refused)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case refused > 0:
		return exitError
	case changed+left == 0:
		return fmt.Errorf("there is no file to %s in %s", cmd.Name(), strings.Join(paths, ", "))
	}
	return nil
}

func (s *sealing) sealEntry(cmd *cobra.Command, sealer *sign.Sealer, entry archive.Entry) (r sealed) {
	r.job, r.err = s.jobFor(cmd, entry.Path, entry.Relative, true)
	r.job.OnlyIfChanged = true
	extension := strings.ToLower(filepath.Ext(entry.Path))
	switch {
	case entry.Err != nil:
		r.err, r.skipped = entry.Err, errors.Is(entry.Err, archive.ErrNotRegular) || errors.Is(entry.Err, archive.ErrWalked) || errors.Is(entry.Err, errMetBefore)
	case r.job.Detached && extension == detachedSuffix && !entry.Named:
		r.err, r.skipped = errors.New("it is itself a detached signature"), true
	case r.err == nil:
		r.outcome, r.err = s.do(sealer, cmd.Context(), r.job)
		// A file that is not what its name says may be damaged, and is not passed over.
		namedImage := slices.Contains([]string{".png", ".apng", ".jng", ".mng"}, extension)
		namedCMS := extension == detachedSuffix || extension == ".p7m"
		r.skipped = !entry.Named && (errors.Is(r.err, sign.ErrUnsigned) ||
			errors.Is(r.err, sign.ErrNotImage) && !namedImage || errors.Is(r.err, container.ErrUnknownFormat) && !namedImage && !namedCMS)
	}
	return r
}

// liesBelow compares folders by identity, so that links and letter case do not matter.
func liesBelow(path, folder string) bool {
	top, err := os.Stat(folder)
	if err != nil {
		return false
	}
	for path, _ = filepath.Abs(path); path != filepath.Dir(path); path = filepath.Dir(path) {
		if info, err := os.Stat(path); err == nil && os.SameFile(info, top) {
			return true
		}
	}
	return false
}
