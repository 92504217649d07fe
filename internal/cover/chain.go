package cover

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
)

// A Step is one link of a chain: the bytes that it arrives at, or the claim that it ends in.
type Step struct {
	Kind Kind
	// SHA256 is of those bytes. For a set of several parts, or of entries, it is of their list: see listSHA256.
	SHA256 string
	Size   int64
	Name   string // of the entry that they are
	Count  int    // of the parts in a set
	Claim  *Claim // in the place of all the above
}

func stepTo(kind Kind, p *Part) Step {
	return Step{Kind: kind, SHA256: p.sha256, Size: p.size, Name: p.Name}
}

// Path returns the file, and each part that is all that the one before it shows, whether or not these are
// sound. The set that may end the path is not among them.
func (f *File) Path() []*Part { return f.Root.path() }

func (p *Part) path() []*Part {
	path := []*Part{p}
	for len(p.shown) == 1 && !p.shown[0].Kind.endsPath() && !p.shown[0].dropped {
		p = p.shown[0]
		path = append(path, p)
	}
	return path
}

// soundPath is path as far as the first part with a failed Finding, from which no step leads on.
func (p *Part) soundPath() []*Part {
	path := p.path()
	faulty := slices.IndexFunc(path, func(part *Part) bool { return part.faulty })
	if faulty >= 0 {
		return path[:faulty+1]
	}
	return path
}

// Set returns the entries or the detached contents that end the path, if any do.
func (f *File) Set() []*Part {
	shown := last(f.Path()).shown
	if len(shown) > 0 && shown[0].Kind.endsPath() {
		return shown
	}
	return nil
}

// Chain returns the steps from the file's bytes to the claims, if together they are over all that it shows.
// The caller must have found that each claim verifies. Of several claims on one part, the first is taken.
func (f *File) Chain(claims ...*Claim) []Step {
	path := f.Root.soundPath()
	var steps []Step
	for _, p := range path {
		if !p.ended {
			return nil
		}
		steps = append(steps, stepTo(p.Kind, p))
		ends := endings([]*Part{p}, claims)
		if ends != nil && !f.IsDetached() {
			return append(steps, ends...)
		}
	}
	set := f.Set()
	ends := endings(set, claims)
	if last(path).faulty || ends == nil {
		return nil
	}
	return append(append(steps, stepToSet(set)), ends...)
}

// endings returns the last steps for each claim that is needed, or nil unless there are parts and all are covered.
func endings(parts []*Part, claims []*Claim) (steps []Step) {
	uncovered := map[*Part]bool{}
	for _, p := range parts {
		uncovered[p] = true
	}
	for _, c := range claims {
		isNeeded := false
		var through []Step
		for _, link := range c.links {
			if uncovered[link.Part] && link.Part.ended && len(c.Faults) == 0 {
				delete(uncovered, link.Part)
				isNeeded = true
				through = link.Through
			}
		}
		if isNeeded {
			steps = append(append(steps, through...), Step{Kind: c.kind, Claim: c})
		}
	}
	if len(uncovered) > 0 {
		return nil
	}
	return steps
}

func stepToSet(set []*Part) Step {
	step := Step{Kind: set[0].Kind, SHA256: set[0].sha256, Count: len(set)}
	for _, p := range set {
		step.Size += p.size
	}
	if step.Kind == Entry || len(set) > 1 {
		step.SHA256 = listSHA256(set)
	}
	return step
}

// listSHA256 hashes one line for each part, in sorted order: its SHA-256, two spaces and its name, as sha256sum
// prints them. A name's backslashes and line feeds are escaped.
func listSHA256(set []*Part) string {
	escape := strings.NewReplacer(`\`, `\\`, "\n", `\n`)
	lines := make([]string, len(set))
	for i, p := range set {
		lines[i] = fmt.Sprintf("%s  %s\n", p.sha256, escape.Replace(p.Name))
	}
	slices.Sort(lines)
	sum := sha256.Sum256([]byte(strings.Join(lines, "")))
	return hex.EncodeToString(sum[:])
}
