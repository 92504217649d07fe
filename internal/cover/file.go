package cover

import (
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
)

// A File is all that was stated of one file, and of the sidecars that were joined to it.
// It is not safe for concurrent use.
type File struct {
	Root *Part
	// After Check, each signature stands after those that enclose it.
	Signatures     []*Signature
	TimeAssertions []*TimeAssertion
	Findings       []Finding

	read ReadFunc
	// requests say, in a later reading, what is wanted of the parts of the first.
	requests map[*Part]*request
}

// A ReadFunc writes all of a file's bytes to the root, ends it, and states what it finds on the way.
// It may be called again, and must then Hold the same parts in the same order, as far as they are wanted.
type ReadFunc func(root *Part) error

// Read makes the first reading. The File is never nil. Its Root may be unended, where reading gave up early.
func Read(read ReadFunc) (*File, error) {
	f := Unread(Whole, read)
	f.Root.content.Want(algo.SHA256)
	err := read(f.Root)
	if !f.Root.ended {
		f.Root.content = &cades.Content{}
		f.Root.size = 0
	}
	return f, err
}

// Unread returns a File that is read only once something needs its digests, and is not looked into.
func Unread(kind Kind, read ReadFunc) *File {
	f := &File{read: read}
	f.Root = &Part{Kind: kind, file: f, content: &cades.Content{}}
	return f
}

// Join takes in what was stated of the sidecar of that name.
func (f *File) Join(sidecar *File, name string) {
	f.Signatures = append(f.Signatures, sidecar.Signatures...)
	f.TimeAssertions = append(f.TimeAssertions, sidecar.TimeAssertions...)
	for _, finding := range sidecar.Findings {
		finding.Sidecar = name
		f.Findings = append(f.Findings, finding)
	}
}

// Claims returns those of the signatures, and then those of the time assertions.
func (f *File) Claims() []*Claim {
	claims := make([]*Claim, 0, len(f.Signatures)+len(f.TimeAssertions))
	for _, s := range f.Signatures {
		claims = append(claims, &s.Claim)
	}
	for _, a := range f.TimeAssertions {
		claims = append(claims, &a.Claim)
	}
	return slices.DeleteFunc(claims, func(c *Claim) bool { return c.in.isDropped() })
}

// IsDetached reports whether the file is a signature, a token or a record whose content lies in other files.
func (f *File) IsDetached() bool { return last(f.Path()).detached }

// Detached returns the claim that the file is, if it IsDetached.
func (f *File) Detached() *Claim {
	holder := last(f.Path())
	for _, c := range f.Claims() {
		if c.in == holder && holder.detached {
			return c
		}
	}
	return nil
}

// Attach gives a file that IsDetached the contents that its verdict is about. They must be of the kind DetachedContent.
func (f *File) Attach(contents ...*Part) {
	f.Detached().Over = contents
	last(f.Path()).shown = contents
}

// forgetDropped leaves out what was stated in parts that broke off.
func (f *File) forgetDropped() {
	f.Signatures = slices.DeleteFunc(f.Signatures, func(s *Signature) bool { return s.in.isDropped() })
	f.TimeAssertions = slices.DeleteFunc(f.TimeAssertions, func(a *TimeAssertion) bool { return a.in.isDropped() })
	f.Findings = slices.DeleteFunc(f.Findings, func(finding Finding) bool { return finding.In.isDropped() })
}

func last(parts []*Part) *Part { return parts[len(parts)-1] }
