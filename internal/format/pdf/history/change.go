package history

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Kind says how grave a change is. A greater one is graver.
type Kind int

// The kinds.
const (
	None        Kind = iota
	Invisible        // validation data, timestamps and empty fields with no mark, metadata, or the same objects again
	Signatures       // a signature, and its mark
	Form             // the value or the look of a field
	Annotations      // an annotation that was added, changed or removed
	Content          // anything else, and anything that is not understood
)

func (k Kind) String() string {
	return [...]string{"none", "invisible", "signatures", "form", "annotations", "content"}[k]
}

// A Change is one thing that a revision did.
type Change struct {
	Kind Kind
	What msg.Text
}

// add lists the first few changes of each kind.
func (r *Revision) add(kind Kind, what msg.Text) {
	const mostOfAKind = 5
	r.Kind = max(r.Kind, kind)
	alike := 0
	for _, c := range r.Changes {
		if c.Kind == kind {
			alike++
		}
	}
	if change := (Change{Kind: kind, What: what}); alike < mostOfAKind && !slices.Contains(r.Changes, change) {
		r.Changes = append(r.Changes, change)
	}
}
