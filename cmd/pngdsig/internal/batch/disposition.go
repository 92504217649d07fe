package batch

// A Disposition is what becomes of an entry in a job that writes files.
type Disposition int

// The dispositions.
const (
	Worked   Disposition = iota
	Skipped              // not what the job is after
	NotTried             // an earlier file stopped the run
)
