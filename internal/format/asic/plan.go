package asic

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/algo"
)

// A Claim is a signature, a token or a record, with what it must be checked against.
type Claim struct {
	Entry    *Entry // its Role says which
	Manifest *Entry // that which names it; nil where none does, and then no entry's name is signed
	// Over is what it is directly over. For a signature or a token that is one entry: the manifest,
	// or the sole data file. A record is over each entry that its manifest names, and not over the
	// manifest. It is empty where the entries are missing, or cannot be told.
	Over []*Entry
	// Candidates are the manifests and data files that it may be over, where the container does not
	// say which. That none fits proves no change.
	Candidates []*Entry
	References []Reference

	carriesData bool // it is a token whose manifest holds more than references
}

// choose makes the claim one over e, and over what e names if that is a manifest which can be read.
func (s *Claim) choose(e *Entry) {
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

// Members returns each entry that needs a claim over it: data, XML signatures and records, and
// manifests that belong to no claim.
func (c *Container) Members() []*Entry {
	accounted := map[*Entry]bool{}
	for _, claim := range c.Claims {
		accounted[claim.Entry] = true                  // Each has a result of its own.
		accounted[claim.Manifest] = !claim.carriesData // Anyone can have a document timestamped.
	}
	return slices.DeleteFunc(slices.Clone(c.Entries), func(e *Entry) bool { return e.Role == Inert || accounted[e] })
}
