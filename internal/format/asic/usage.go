package asic

import (
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/limits"
)

// A usage is what containers keep in memory. All those in one file share the limits.
type usage struct{ entries, keptBytes, references, digests int }

// usageAround counts what the containers that were read before this one hold.
func usageAround(part *cover.Part) (used usage) {
	holders := slices.Collect(part.Outwards())
	for other := range holders[len(holders)-1].All() {
		if other.Kind == cover.Entry || other.Kind == cover.Control {
			used.entries++
		}
		if other.Kind == cover.Control || other.References() != nil {
			used.keptBytes += int(min(other.Size(), int64(limits.ASiCSealBytes.Max)))
		}
		for _, reference := range other.References() {
			used.references++
			if reference.Digest != algo.SHA256 {
				used.digests++
			}
		}
	}
	return used
}

func (c *Container) countEntries() error {
	c.used.entries += len(c.Entries)
	return limits.ZIPEntries.Check(c.used.entries)
}

// countReferences counts a manifest's references, and the hashes that they add to its entries.
func (c *Container) countReferences(m *parsedManifest) error {
	c.used.references += len(m.references)
	for _, r := range m.references {
		if r.Entry != nil && r.Digest != algo.SHA256 && !slices.Contains(r.Entry.digests, r.Digest) {
			r.Entry.digests = append(r.Entry.digests, r.Digest)
			c.used.digests++
		}
	}
	return cmp.Or(limits.ASiCReferences.Check(c.used.references), limits.ASiCDigests.Check(c.used.digests))
}

// countCandidates counts the longest of some manifests once more, for a claim that may be over any of them.
func (c *Container) countCandidates(manifests []*Entry) error {
	longest := 0
	for _, e := range manifests {
		if e.manifest != nil {
			longest = max(longest, len(e.manifest.references))
		}
	}
	c.used.references += longest
	return limits.ASiCReferences.Check(c.used.references)
}
