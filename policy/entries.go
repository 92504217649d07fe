package policy

import (
	"iter"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Member is a data entry of a container, as a Case states it.
type Member struct {
	Name    string
	Size    int64
	SHA256  string
	Content *cades.Content
}

// A claim is that of a signature or a time assertion to cover some entries.
type claim struct {
	Cover
	intact    bool
	signature *judged // nil for a time assertion
	*claimant
}

// A claimant is one SignedData, token or record. All the signers of a SignedData cover the same entries,
// so memory goes with entries plus signers, and not with their product.
type claimant struct {
	claims  []*claim
	entries int
	stated  *cover.Claim // nil where the caller of the Engine stated it
}

// claimsAmong yields the claims of each claimant.
func claimsAmong(claimants []*claimant) iter.Seq[*claim] {
	return func(yield func(*claim) bool) {
		for _, by := range claimants {
			for _, c := range by.claims {
				if !yield(c) {
					return
				}
			}
		}
	}
}

func (c *claim) passed() bool { return c.Verdict == Passed }
func (c *claim) signs() bool  { return c.signature != nil && c.passed() }

// claimsOn returns every claim, and the claimants of each member.
func (r *run) claimsOn(signatures []*judged) (all []*claim, on map[*cades.Content][]*claimant) {
	on = make(map[*cades.Content][]*claimant, len(r.facts.Members))
	for _, member := range r.facts.Members {
		on[member.Content] = nil
	}
	newClaimant := func(stated *cover.Claim, contents []*cades.Content) *claimant {
		by := &claimant{stated: stated}
		for _, content := range contents {
			others, isMember := on[content]
			if isMember && !slices.Contains(others, by) {
				on[content] = append(others, by)
				by.entries++
			}
		}
		return by
	}
	enter := func(c *claim, by *claimant) {
		c.claimant = by
		by.claims = append(by.claims, c)
		all = append(all, c)
	}
	ofSeal := map[*Seal]*claimant{}
	for _, s := range signatures {
		if !s.seal.ofContainer {
			continue
		}
		if ofSeal[s.seal] == nil {
			ofSeal[s.seal] = newClaimant(s.seal.claim, s.covers)
		}
		enter(claimOfSignature(s), ofSeal[s.seal])
	}
	for _, a := range r.assertionsOf(nil) {
		if a.ofContainer {
			enter(claimOfAssertion(a), newClaimant(a.claim, a.contents()))
		}
	}
	return all, on
}

func claimOfSignature(s *judged) *claim {
	c := &claim{Cover: Cover{Entry: s.Entry, Verdict: s.Verdict}, intact: s.Intact, signature: s}
	if s.Signer != nil {
		c.Signer = s.Signer.Name
	}
	return c
}

func claimOfAssertion(a *timeAssertion) *claim {
	return &claim{Cover: Cover{Entry: a.Name, Verdict: a.worst.outcome(Wording{}).Verdict}, intact: a.verifies()}
}

// judgeEntries lists the entries of the container that the file is, or has for all its content. It returns
// the words for a pass. Under a signature that passes, the container's own coverage only warns.
func (r *run) judgeEntries(results *checkResults, result *Result, signatures []*judged, on *ground, passed Wording) Wording {
	if r.facts.Members == nil {
		return passed
	}
	if !r.isLenientWithContainer() {
		return r.demandEntries(results, result, signatures, on, passed)
	}
	var own checkResults
	words := r.demandEntries(&own, result, signatures, on, passed)
	if own.worst != nil && !own.clean(CheckCoverage) {
		results.warn(CheckInnerContent, msg.VerdictInnerUnproven(own.worst.what))
	}
	if on == nil && !own.clean(CheckExpectedSigner) {
		results.count(own.worst)
	}
	return words
}

// isLenientWithContainer asks about the container itself. An entry may be Lenient too, which says nothing of the others.
func (r *run) isLenientWithContainer() bool {
	if r.facts.Cover == nil {
		return false
	}
	path := r.facts.Cover.Path()
	return r.isLenientIn(path[len(path)-1])
}

// demandEntries demands that each entry is covered as the container claims to be (ETSI EN 319 162-1, 4.4.4.2).
func (r *run) demandEntries(results *checkResults, result *Result, signatures []*judged, ground *ground, passed Wording) Wording {
	all, on := r.claimsOn(signatures)
	result.Entries = r.listEntries(results, all, on)
	if len(all) == 0 {
		return passed
	}
	// demand names the entries on which no claim suffices, and reports whether there are none.
	demand := func(id CheckID, suffices func(*claim) bool, lack func([]Wording) Wording) bool {
		var names []Wording
		anySuffices := func(by *claimant) bool { return slices.ContainsFunc(by.claims, suffices) }
		for _, member := range r.facts.Members {
			if !slices.ContainsFunc(on[member.Content], anySuffices) {
				names = append(names, msg.EntriesName(member.Name))
			}
		}
		if len(names) > 0 {
			results.fail(id, doubt(FormatFailure, lack(firstNames(names)), msg.RemedyCoverEntries))
		}
		return len(names) == 0
	}
	signed := slices.ContainsFunc(all, func(c *claim) bool { return c.signature != nil })
	counts := func(c *claim) bool { return c.passed() && (c.signature != nil || !signed) }
	expected := func(c *claim) bool { return c.signs() && r.expects(c.signature) }
	switch {
	case !demand(CheckCoverage, func(*claim) bool { return true }, msg.EntriesUncovered):
	case signed && !demand(CheckCoverage, func(c *claim) bool { return c.signature != nil }, msg.EntriesUnsigned):
	case !slices.ContainsFunc(all, counts):
	case !demand(CheckCoverage, counts, msg.EntriesUnproven):
	case signed && slices.ContainsFunc(all, expected) && !demand(CheckExpectedSigner, expected, msg.EntriesByOthers):
	default:
		results.pass(CheckCoverage, msg.EntriesCovered)
	}
	carriesPass := ground != nil && len(ground.signatures) > 0 && ground.signatures[0].seal.ofContainer
	if !carriesPass || results.worst != nil {
		return passed
	}
	for _, member := range r.facts.Members {
		results.lastsUntil(Require, longestClaim(on[member.Content], expected))
	}
	return r.sayWhoSignedWhat(results, all, passed)
}

func firstNames(names []Wording) []Wording {
	const most = 5
	if len(names) <= most {
		return names
	}
	return append(names[:most:most], msg.EntriesFurther(len(names)-most))
}

func longestClaim(claimants []*claimant, counts func(*claim) bool) deadline {
	var longest lasting
	for c := range claimsAmong(claimants) {
		if counts(c) {
			longest.consider(c.signature.results.lapse)
		}
	}
	return longest.lapse
}

// sayWhoSignedWhat keeps the words for a pass from naming a signer, or a time, for entries that others added.
func (r *run) sayWhoSignedWhat(results *checkResults, all []*claim, passed Wording) Wording {
	total := len(r.facts.Members)
	var whole *judged
	var partial []Wording
	for _, c := range all {
		switch {
		case !c.signs():
		case c.entries < total:
			partial = append(partial, msg.EntriesPartial(c.Signer, c.entries, total))
			results.warn(CheckCoverage, partial[len(partial)-1])
		case !r.expects(c.signature):
		case whole == nil || c.signature.BestSignatureTime.Before(whole.BestSignatureTime):
			whole = c.signature
		}
	}
	switch {
	case len(partial) == 0:
		return passed
	case whole == nil:
		return aside(msg.AsideNote, msg.EntriesShared(total), partial)
	}
	return aside(msg.AsideNote, whole.Wording, partial)
}
