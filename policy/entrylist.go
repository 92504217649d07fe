package policy

import (
	"fmt"
	"net/url"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// An Entry is the judgement of one data entry of a container, or of one that was signed and is not there.
type Entry struct {
	Name   string `json:"name"`
	Size   int64  `json:"size"`
	SHA256 string `json:"sha256"` // empty where it cannot be read, or is missing
	// Covered is true when a signature, token or record that verifies is over it, whatever the trust.
	Covered   bool    `json:"covered"`
	CoveredBy []Cover `json:"covered_by"`
	// MoreCovers counts those for which a very large container leaves no room. Those that passed are listed first.
	MoreCovers int `json:"more_covers,omitempty"`
	// State is set where the entry is not as NamedBy has it, whose own signature value is right, whatever the trust.
	State   EntryState `json:"state,omitempty"`
	NamedBy *Cover     `json:"named_by,omitempty"`
}

// An EntryState says how an entry differs from what was signed or timestamped.
type EntryState string

// The states.
const (
	EntryAltered EntryState = "altered"
	EntryMissing EntryState = "missing"
)

// A Cover is a signature, token or record that verifies.
type Cover struct {
	Entry   string  `json:"entry"`            // that holds it
	Signer  string  `json:"signer,omitempty"` // the name in a signature's certificate
	Verdict Verdict `json:"verdict"`
}

// listEntries returns the members in their order, and then the entries that are missing.
func (r *run) listEntries(results *checkResults, all []*claim, on map[*cades.Content][]*claimant) []Entry {
	altered, missing := unlikeSigned(all)
	room := limits.ReportCovers.Max / max(1, len(r.facts.Members))
	entries := make([]Entry, 0, len(r.facts.Members))
	for _, member := range r.facts.Members {
		entry := entryOf(member, on[member.Content], room)
		if by := altered[member.Content]; by != nil {
			entry.State = EntryAltered
			entry.NamedBy = by
		}
		entries = append(entries, entry)
	}
	listed := min(len(missing), limits.ReportMissingEntries.Max)
	if listed < len(missing) {
		results.warn(CheckReferenceFound, msg.EntriesMoreMissing(len(missing)-listed))
	}
	for _, gone := range missing[:listed] {
		entries = append(entries, Entry{Name: nameIn(gone.uri), CoveredBy: []Cover{}, State: EntryMissing, NamedBy: gone.by})
	}
	return entries
}

func entryOf(member Member, claimants []*claimant, room int) Entry {
	entry := Entry{Name: member.Name, Size: member.Size, SHA256: member.SHA256, CoveredBy: []Cover{}}
	list := func(isWanted func(*claim) bool) {
		for c := range claimsAmong(claimants) {
			if len(entry.CoveredBy) < room && c.intact && isWanted(c) {
				entry.CoveredBy = append(entry.CoveredBy, c.Cover)
			}
		}
	}
	intact := 0
	for c := range claimsAmong(claimants) {
		if c.intact {
			intact++
		}
	}
	if intact <= room {
		list(func(*claim) bool { return true })
	} else {
		list((*claim).passed)
		list(func(c *claim) bool { return !c.passed() })
	}
	entry.Covered = intact > 0
	entry.MoreCovers = intact - len(entry.CoveredBy)
	return entry
}

type missingEntry struct {
	uri string
	by  *Cover
}

// unlikeSigned finds the entries that differ from what a claim says of them, and those that are not there.
// A manifest counts only where its signature or token verifies, since anyone can write one.
func unlikeSigned(all []*claim) (altered map[*cades.Content]*Cover, missing []missingEntry) {
	altered = map[*cades.Content]*Cover{}
	noteAltered := func(part *cover.Part, c *claim) {
		if altered[part.Identity()] == nil {
			altered[part.Identity()] = &c.Cover
		}
	}
	isListed := map[string]bool{}
	isDone := map[*claimant]bool{}
	for _, c := range all {
		if c.stated == nil || isDone[c.claimant] {
			continue
		}
		if len(c.stated.Over) == 1 && c.signsOtherContent() {
			noteAltered(c.stated.Over[0], c)
		}
		if !c.intact {
			continue
		}
		isDone[c.claimant] = true
		for _, link := range c.stated.Links() {
			if len(link.Through) > 0 && link.Through[0].Kind == cover.Manifest {
				continue // What a manifest names is not covered for its own references.
			}
			for _, reference := range link.Part.References() {
				if reference.Part != nil && reference.State() == cover.Differs {
					noteAltered(reference.Part, c)
				} else if reference.Part == nil && !isListed[reference.URI] {
					isListed[reference.URI] = true
					missing = append(missing, missingEntry{uri: reference.URI, by: &c.Cover})
				}
			}
		}
	}
	return altered, missing
}

// signsOtherContent is true of a signature whose value is right, and whose content has another digest.
func (c *claim) signsOtherContent() bool {
	has := func(id CheckID, status CheckStatus) bool {
		return slices.ContainsFunc(c.signature.results.checks, func(check checkResult) bool { return check.id == id && check.status == status })
	}
	return c.signature != nil && c.signature.Reason == HashFailure && has(CheckValue, CheckPassed) && has(CheckDigest, CheckFailed)
}

func nameIn(uri string) string {
	name, err := url.PathUnescape(uri)
	if err != nil {
		name = uri
	}
	return fmt.Sprintf("%.*s", limits.ZIPNameBytes.Max, name)
}
