package format

import (
	"bufio"
	"maps"

	"github.com/pngdsig/pngdsig/internal/limits"
)

// A wrapper is known by its depth, and by how many of that depth come before it in the file.
type wrapper struct{ depth, number int }

// revisits are the wrappers whose end showed that all their bytes must be hashed in another way.
type revisits struct {
	seen map[int]int                           // wrappers so far, by depth
	due  map[wrapper]func(*bufio.Reader) error // in this pass
	owed map[wrapper]func(*bufio.Reader) error // to a later one
}

// enter counts a wrapper. If this pass is for its sake, it returns what takes its bytes.
func (r *revisits) enter(at nesting) (wrapper, func(*bufio.Reader) error) {
	if r.seen == nil {
		r.seen = map[int]int{}
	}
	r.seen[at.depth]++
	this := wrapper{depth: at.depth, number: r.seen[at.depth]}
	return this, r.due[this]
}

func (r *revisits) revisitLater(at wrapper, read func(*bufio.Reader) error) {
	if r.owed == nil {
		r.owed = map[wrapper]func(*bufio.Reader) error{}
	}
	r.owed[at] = read
}

// revisit makes one more pass for each depth at which one is owed, since a revisit uses up what lies inside.
func (w *walk) revisit(source *source) error {
	for depth := range limits.Envelopes.Max {
		due := maps.Clone(w.owed)
		maps.DeleteFunc(due, func(at wrapper, _ func(*bufio.Reader) error) bool { return at.depth != depth })
		if len(due) == 0 {
			continue
		}
		again := &walk{ctx: w.ctx, file: &File{}, revisits: revisits{due: due}} // It tells nobody of what it reads.
		if err := source.passAgain(again.root, w.file.Sum); err != nil {
			return err
		}
	}
	return nil
}
