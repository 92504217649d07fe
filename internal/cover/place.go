package cover

import (
	"cmp"
	"iter"
	"slices"
)

// place says of each claim whether it speaks for the file, and orders the signatures from the outside in.
func (f *File) place() {
	path := f.Path()
	for _, c := range f.Claims() {
		c.speaks = c.liesOn(path)
		c.partial = c.isContainers(path) && len(c.Faults) == 0 && len(c.Over) > 0 && endings(f.Set(), []*Claim{c}) == nil
	}
	slices.SortStableFunc(f.Signatures, func(a, b *Signature) int { return cmp.Compare(a.in.depth(), b.in.depth()) })
	enclosing := f.enclosing()
	var ordered []*Signature
	visited := map[*Signature]bool{}
	var visit func(*Signature)
	visit = func(s *Signature) {
		if visited[s] {
			return
		}
		visited[s] = true
		for holder := range s.in.Outwards() {
			for _, outer := range enclosing[holder] {
				s.enclosed = s.enclosed || outer != s
				visit(outer)
			}
		}
		ordered = append(ordered, s)
	}
	for _, s := range f.Signatures {
		visit(s)
	}
	f.Signatures = ordered
}

// liesOn is true of a claim over a part on the path. So it is of one that the last part holds for its set,
// since that would be over the set if nothing were missing, and of a PDF's own, whichever revision it is over.
func (c *Claim) liesOn(path []*Part) bool {
	end := last(path)
	isDetached := c.in == end && end.detached
	return isDetached || c.isContainers(path) || c.PDF() == end || slices.ContainsFunc(c.links, func(link Link) bool {
		return slices.Contains(path, link.Part) || end.detached && slices.Contains(end.shown, link.Part)
	})
}

// isContainers reports whether the claim is one of those of the container that ends the path.
func (c *Claim) isContainers(path []*Part) bool {
	return c.in.Kind == Control && c.in.holder == last(path)
}

// UncoveredInside yields each container off the path that has claims, with its entries that none of those covers.
func (f *File) UncoveredInside() iter.Seq2[*Part, []*Part] {
	return func(yield func(*Part, []*Part) bool) {
		var containers []*Part
		covered := map[*Part]bool{}
		for _, c := range f.Claims() {
			if c.in.Kind != Control || c.speaks {
				continue
			}
			containers = append(containers, c.in.holder)
			for _, link := range c.links {
				covered[link.Part] = true
			}
		}
		for i, container := range containers {
			entries := slices.DeleteFunc(slices.Clone(container.shown), func(entry *Part) bool { return covered[entry] })
			if len(entries) > 0 && slices.Index(containers, container) == i && !yield(container, entries) {
				return
			}
		}
	}
}

// depth counts the parts round p. A Control entry is its container's own, and so no deeper than that.
func (p *Part) depth() (depth int) {
	for part := range p.Outwards() {
		if part.Kind != Control {
			depth++
		}
	}
	return depth
}

// enclosing returns the signatures over each part that holds one.
func (f *File) enclosing() map[*Part][]*Signature {
	over := map[*Part][]*Signature{}
	for _, s := range f.Signatures {
		for holder := range s.in.Outwards() {
			over[holder] = nil
		}
	}
	for _, s := range f.Signatures {
		for _, link := range s.links {
			others, holdsOne := over[link.Part]
			if holdsOne {
				over[link.Part] = append(others, s)
			}
		}
	}
	return over
}
