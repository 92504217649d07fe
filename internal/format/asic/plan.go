package asic

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Seal is a signature, a token or a record, with what it must be checked against.
type Seal struct {
	Entry    *Entry // its Role says which
	Manifest *Entry // that which names it; nil where none does, and then no entry's name is sealed
	// Over is what it is directly over. For a signature or a token that is one entry: the manifest,
	// or the sole data file. A record is over each entry that its manifest names, and not over the
	// manifest. It is empty where the entries are missing, or cannot be told.
	Over []*Entry
	// Candidates are the data files, where there are several and no manifest chooses. A caller
	// that finds the one which fits puts it in Over.
	Candidates []*Entry
	References []Reference

	carriesData bool // it is a token whose manifest holds more than references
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

func (c *Container) plan() error {
	named := map[*Entry][]*Seal{}
	for _, e := range c.with(manifestRoles...) {
		m, err := parseManifest(e.Bytes)
		if err != nil {
			return fmt.Errorf("%q: %w", e.Name, err)
		}
		seal := c.sealOf(e, m)
		if seal == nil {
			continue
		}
		if named[seal.Entry] != nil {
			c.Faults = append(c.Faults, msg.ASiCSecondManifest(e.Name, seal.Entry.Name))
		}
		named[seal.Entry] = append(named[seal.Entry], seal)
	}
	c.Form = Simple
	if len(c.with(Manifest, RecordManifest)) > 0 {
		c.Form = Extended
	}
	files := c.dataFiles()
	for _, e := range c.with(sealRoles...) {
		switch {
		case named[e] != nil:
			c.Seals = append(c.Seals, named[e]...)
		case len(files) == 1:
			c.Seals = append(c.Seals, &Seal{Entry: e, Over: files})
		default:
			c.Seals = append(c.Seals, &Seal{Entry: e, Candidates: files})
		}
	}
	return nil
}

// sealOf goes by the role of the seal, since a stranger can rename a manifest.
func (c *Container) sealOf(e *Entry, m *parsedManifest) *Seal {
	if m == nil {
		c.Faults = append(c.Faults, msg.ASiCBadManifest(e.Name))
		return nil
	}
	seal := &Seal{Entry: c.resolve(m.sealURI), Manifest: e, References: m.references}
	if seal.Entry == nil || !slices.Contains(sealRoles, seal.Entry.Role) {
		c.Faults = append(c.Faults, msg.ASiCSealMissing(e.Name, m.sealURI))
		return nil
	}
	for i := range seal.References {
		r := &seal.References[i]
		r.Entry = c.resolve(r.URI)
		if r.Entry != nil {
			r.Entry.Want(r.Digest)
			seal.Over = append(seal.Over, r.Entry)
		}
	}
	if seal.Entry.Role != Record {
		seal.Over = []*Entry{e}
		seal.carriesData = seal.Entry.Role == Token && !isBare(e.Bytes, manifestVocabulary)
	} else if !isBare(e.Bytes, manifestVocabulary) {
		c.Faults = append(c.Faults, msg.ASiCLoadedManifest(e.Name))
	}
	return seal
}

// dataFiles are those that a seal with no manifest can be over.
func (c *Container) dataFiles() []*Entry {
	return slices.DeleteFunc(c.with(Data), func(e *Entry) bool {
		return e.Name == "mimetype" || strings.HasPrefix(strings.ToLower(e.Name), metaFolder)
	})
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
