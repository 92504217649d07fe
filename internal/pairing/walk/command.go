package walk

import (
	"io"
	"iter"
)

// A Command is what the pngdsig command asks of a verify.Walk beyond its public fields.
type Command struct {
	// Entries take the place of the Walk's own.
	Entries iter.Seq[Entry]
	// Filter, if set, is that of the Entries. It chooses among the files in packages too.
	Filter *Filter
	// History holds the results of an interrupted run.
	History *History
	// Certificates is true where the files are certificates, and not signed files.
	Certificates bool
	// Baseline, if set, is an earlier report with which the results will be compared.
	Baseline Baseline
}

// A Baseline says which files must be read in full, though they get no result. Several workers call it at once.
type Baseline interface {
	HasResult(path string) bool
	// Knows is also true of a file that was only the content of another's result.
	Knows(path string) bool
}

// Given is what the user said goes with one entry. Its fields are as in verify.Input.
type Given struct {
	Reader                 io.Reader
	Content                string
	Group, Records, Except []string
	// Repeated is true of a file that had a result in an earlier run, and so gets one whatever it is.
	Repeated bool
	// All is true where that run gave a result to the files that it would have skipped.
	All bool
}
