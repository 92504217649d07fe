package asic

import (
	"bytes"
	"slices"

	"github.com/pngdsig/pngdsig/internal/algo"
)

// A Seal is a signature, a token or a record, with what it must be checked against.
type Seal struct {
	Entry    *Entry // its Role says which
	Manifest *Entry // that which names it; nil where none does, and then no entry's name is sealed
	// Over is what it is directly over. For a signature or a token that is one entry: the manifest,
	// or the sole data file. A record is over each entry that its manifest names, and not over the
	// manifest. It is empty where the entries are missing, or cannot be told.
	Over []*Entry
	// Candidates are the manifests and data files that it may be over, where the container does not
	// say which. A caller that finds the one which fits calls Choose. That none fits proves no change.
	Candidates []*Entry
	References []Reference

	carriesData bool // it is a token whose manifest holds more than references
}

// Choose makes the seal one over e, and over what e names if that is a manifest which can be read.
func (s *Seal) Choose(e *Entry) {
	s.Over = []*Entry{e}
	if e.manifest != nil {
		s.Manifest = e
		s.References = e.manifest.references
		s.carriesData = s.Entry.Role == Token && !isBare(e.Bytes, manifestVocabulary)
	}
}

// A Reference is a manifest's claim about one entry.
type Reference struct {
	URI         string
	Entry       *Entry // nil where the container has none of that name
	Digest      algo.Digest
	Sum         []byte
	Transformed bool // the sum is of a transform of the entry, which is not computed
}

// A State is how a reference compares with its entry.
type State string

// The states.
const (
	Holds       State = "holds"
	Differs     State = "differs"
	Missing     State = "missing"
	Unsupported State = "unsupported" // its digest or transform
	Unread      State = "unread"      // the entry has not been streamed, or could not be
)

// State compares the reference with what Stream found.
func (r Reference) State() State {
	switch {
	case r.Entry == nil:
		return Missing
	case r.Transformed, !r.Digest.Available():
		return Unsupported
	case r.Entry.Sum(r.Digest) == nil:
		return Unread
	case bytes.Equal(r.Entry.Sum(r.Digest), r.Sum):
		return Holds
	}
	return Differs
}

// Covers returns the entries that the seal vouches for, if it verifies against Over. A manifest
// that it covers adds nothing: a token proves only what its own manifest names.
func (s *Seal) Covers() []*Entry {
	var covered []*Entry
	if s.Manifest == nil || s.Entry.Role != Record {
		covered = append(covered, s.Over...)
	}
	for _, r := range s.References {
		if r.State() == Holds {
			covered = append(covered, r.Entry)
		}
	}
	return covered
}

// Members returns each entry that needs a seal over it: data, XML signatures and records, and
// manifests that belong to no seal.
func (c *Container) Members() []*Entry {
	accounted := map[*Entry]bool{}
	for _, seal := range c.Seals {
		accounted[seal.Entry] = true                 // Each has a result of its own.
		accounted[seal.Manifest] = !seal.carriesData // Anyone can have a document timestamped.
	}
	return slices.DeleteFunc(slices.Clone(c.Entries), func(e *Entry) bool { return e.Role == Inert || accounted[e] })
}
