package batch

// A Fate is what becomes of an entry in a job that writes files.
type Fate int

// The fates.
const (
	Reported Fate = iota
	Skipped       // not what the job is after
	NotTried      // an earlier file stopped the run
)
