package batch

import (
	"context"
	"path/filepath"

	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/verify"
)

// A Repetition is a file of an earlier run, with all that went with it.
type Repetition struct {
	Path    string
	Content string   // as in a Run
	Group   []string // likewise
	Records []string // likewise
	Except  []string // the signatures beside it that have results of their own
	All     bool     // as in a Run
}

// Repeat validates files whose paths differ, with no walk, and gives emit each result in their order.
func (r *Run) Repeat(ctx context.Context, files []Repetition, emit func(*verify.File) error) (verify.Summary, error) {
	entries := func(yield func(walk.Entry) bool) {
		for _, file := range files {
			given := &walk.Given{Content: file.Content, Group: file.Group, Records: file.Records, Repeated: true, All: file.All}
			for _, signature := range file.Except {
				given.Except = append(given.Except, filepath.Join(filepath.Dir(file.Path), filepath.Base(signature)))
			}
			if !yield(walk.Entry{Path: file.Path, Given: given}) {
				return
			}
		}
	}
	err := r.validate(ctx, entries, func(found *verify.Found) error {
		r.summary.AddResult(&found.Result)
		return emit(&found.File)
	})
	return r.summary, err
}
