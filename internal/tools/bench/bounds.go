package main

import "fmt"

// A bound is the most that a command should cost, at the default sizes on two idle cores.
// Timing is too noisy to fail a run, so the row says whether the bound was kept.
type bound struct {
	ratio  float64 // to the time of the first command in its table
	memory int64   // zero for any
}

var (
	scansBound      = bound{ratio: 3.2}
	largeBound      = bound{ratio: 1.2, memory: 50 << 20}
	signFolderBound = bound{ratio: 2.5}
)

func (t *trial) within(limit bound) *trial {
	t.bound = limit
	return t
}

func (b bound) judge(cost, first measurement) string {
	words := fmt.Sprintf("the bound of %.1f x", b.ratio)
	if b.memory > 0 {
		words += " and " + mebibytes(b.memory)
	}
	tooSlow := cost.Wall.Seconds() > b.ratio*first.Wall.Seconds()
	tooLarge := b.memory > 0 && cost.Peak > b.memory
	if tooSlow || tooLarge {
		return "OVER " + words
	}
	return "within " + words
}
