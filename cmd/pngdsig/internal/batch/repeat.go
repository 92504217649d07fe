package batch

import (
	"context"
	"strings"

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
	byPath := map[string]Repetition{}
	for _, file := range files {
		byPath[file.Path] = file
	}
	entries := func(yield func(Entry) bool) {
		for _, file := range files {
			if !yield(Entry{Path: file.Path}) {
				return
			}
		}
	}
	pool := Pool[verify.File]{Jobs: r.Jobs, Work: func(ctx context.Context, e Entry) verify.File { return r.repeat(ctx, byPath[e.Path]) }}
	for _, file := range pool.Results(ctx, entries) {
		r.summary.Add(file.Verdict)
		if err := emit(&file); err != nil {
			return r.summary, err
		}
	}
	return r.summary, ctx.Err()
}

func (r *Run) repeat(ctx context.Context, again Repetition) verify.File {
	alone := Run{Selection: r.Selection, Kind: r.Kind, Verifier: r.Verifier, Content: again.Content, Group: again.Group, Records: again.Records, All: again.All}
	file := alone.validate(ctx, Entry{Path: again.Path, kinship: kinship{signatures: strings.Join(again.Except, "\x00")}})
	if again.All && r.Kind.foreign(&file) {
		countAsUnsigned(&file)
	}
	return file
}
