// Package batch runs a job over the files of an archive, while a [Progress] bar may count them. A [Run]
// validates them with verify.Walk, and adds what only the command has: baselines, resuming and shards.
package batch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"path/filepath"
	"strings"

	"github.com/pngdsig/pngdsig/internal/format/unpack"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A Run validates the files of a Selection. It is used once.
type Run struct {
	walk.Selection
	Certificates bool // the files are certificates, and not signed files
	Verifier     *verify.Verifier
	Jobs         int       // how many files at once; at least 1
	Content      string    // as in verify.Input
	Group        []string  // as in verify.Beside
	Stdin        io.Reader // what the path Stdin stands for
	All          bool      // in folders, a foreign file is unsigned and not skipped
	Baseline     Baseline  // nil where nothing is compared
	// Records are those of the one file that is named, and RecordTree mirrors the named folder with records.
	Records    []string
	RecordTree string

	summary verify.Summary
	skips   verify.Skips
	history walk.History
	named   map[string]bool // the Paths, for Names
}

// A Baseline is an earlier report with which a Run compares its files.
type Baseline interface {
	walk.Baseline
	// Meet accounts for a file that is not reviewed.
	Meet(path string)
	// Review may change the result and its disposition.
	Review(*verify.Found) error
	// Missing gives take the results of the files that were neither met nor reviewed.
	Missing(take func(verify.File) error) error
}

// Skips returns the files that Do skipped.
func (r *Run) Skips() verify.Skips { return r.skips }

// Recall enters a result of an interrupted run, so that Do counts it and does not repeat it.
func (r *Run) Recall(file *verify.File) {
	r.summary.AddResult(&file.Result)
	r.history.Recall(file.Path)
	if file.Content != nil {
		r.history.NoteUse(file.Content.Path, file.Content.SHA256, walk.UseBy(&file.Result))
	}
	for _, sidecar := range file.Sidecars {
		r.history.NoteRecord(sidecar.Path, sidecar.SHA256, file.Path, file.Content != nil)
	}
	if r.Baseline != nil {
		r.Baseline.Meet(file.Path)
	}
}

// Names reports whether an earlier result is of a file that is there, at or below one of the paths.
func (r *Run) Names(file *verify.File) bool {
	if file.SinceBaseline == verify.Missing && r.Baseline != nil {
		return r.Baseline.HasResult(file.Path)
	}
	if r.named == nil {
		r.named = map[string]bool{}
		for _, path := range r.Paths {
			r.named[plaintext.Line(filepath.Clean(path))] = true
		}
	}
	name := file.Path
	if r.Unpack {
		name = unpack.Outermost(name)
	}
	// A report spells out what is not UTF-8, so such a path cannot be looked for.
	spelled := strings.Contains(name, `\x`)
	if _, err := os.Lstat(name); err != nil && file.Verdict != policy.Error && !spelled {
		return false
	}
	for path := plaintext.Line(filepath.Clean(name)); !r.named[path]; path = filepath.Dir(path) {
		if path == filepath.Dir(path) {
			return false
		}
	}
	return true
}

// Pending returns the entries that Do will validate. It may be called while Do runs.
func (r *Run) Pending() iter.Seq[walk.Entry] {
	return func(yield func(walk.Entry) bool) {
		isRecalled := r.history.Checklist()
		for e := range (walk.RecordTree{Selection: r.Selection, Folder: r.RecordTree}).Entries() {
			e.Given = &walk.Given{Content: r.Content, Group: r.Group, Records: r.Records}
			if e.Named && e.Path == walk.Stdin {
				e.Given.Reader = r.Stdin
			}
			if !isRecalled(e.Path) && !yield(e) {
				return
			}
		}
	}
}

// Do gives emit each result in the order of the walk, on the caller's goroutine. Once ctx is done it
// emits no more, and returns without waiting for a read that blocks. To find no file is an error,
// unless other shards have some.
func (r *Run) Do(ctx context.Context, emit func(*verify.Found) error) (verify.Summary, error) {
	err := r.validate(ctx, r.Pending(), func(found *verify.Found) error { return r.conclude(found, emit) })
	if err == nil {
		err = r.reportMissing(ctx, emit)
	}
	if err == nil {
		err = r.checkFound()
	}
	return r.summary, err
}

func (r *Run) validate(ctx context.Context, entries iter.Seq[walk.Entry], visit func(*verify.Found) error) error {
	command := &walk.Command{Entries: entries, History: &r.history, Certificates: r.Certificates, Baseline: r.Baseline, Filter: &r.Filter}
	return verify.Walk{FS: r.FS, Records: r.RecordTree, All: r.All, Unpack: r.Unpack, Jobs: r.Jobs, Command: command}.Run(ctx, r.Verifier, visit)
}

// conclude compares a result with the baseline, counts it and emits it.
func (r *Run) conclude(result *verify.Found, emit func(*verify.Found) error) error {
	if r.Baseline != nil {
		if err := r.Baseline.Review(result); err != nil {
			return err
		}
	}
	switch result.Disposition {
	case verify.Reported:
		r.summary.AddResult(&result.Result)
	case verify.Skipped:
		r.summary.Skipped++
		r.skips.Skip(verify.SkippedFile{Path: result.Path, Likeness: result.Likeness})
	}
	return emit(result)
}

func (r *Run) reportMissing(ctx context.Context, emit func(*verify.Found) error) error {
	if r.Baseline == nil {
		return nil
	}
	return r.Baseline.Missing(func(file verify.File) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		r.summary.AddResult(&file.Result)
		return emit(&verify.Found{File: file})
	})
}

func (r *Run) checkFound() error {
	switch {
	case r.summary.Total() > 0 || r.OthersHaveFiles():
		return nil
	case r.summary.Skipped > 0:
		return fmt.Errorf("found no file to validate: %d skipped, as of no known format, beginning with %s", r.summary.Skipped, r.skips.SkippedFiles[0].Path)
	}
	return errors.New("found no file to validate")
}
