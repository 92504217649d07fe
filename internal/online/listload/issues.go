package listload

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

func bySequence(a, b *candidate) int { return cmp.Compare(a.List.Sequence, b.List.Sequence) }

// followIssues goes through the lists of lists from the oldest. Each names the signers of the next,
// and retires those that it leaves out (TS 119 615, 4.1).
func (l *loader) followIssues(candidates []*candidate) {
	var accepted []*trustlist.List
	for _, c := range slices.SortedStableFunc(slices.Values(candidates), bySequence) {
		if !c.List.IsListOfLists() {
			continue
		}
		var previous *trustlist.List
		for _, earlier := range accepted {
			if earlier.Territory == c.List.Territory && earlier.Sequence < c.List.Sequence {
				previous = earlier
			}
		}
		c.vouched = c.unnamed == nil || l.leadsTo(previous, c)
		if c.vouched {
			accepted = append(accepted, c.List)
		}
	}
}

// leadsTo reports whether the previous issue, which may be nil, or else the notice vouches for a list of lists.
func (l *loader) leadsTo(previous *trustlist.List, c *candidate) bool {
	return l.notice.admits(c.List, previous) || previous != nil && c.vouchBy(previous)
}

// vouchedAlone returns the lists of lists that each source leads to with no help from another.
func (l *loader) vouchedAlone(named []*candidate, collections []*collection) (alone []*candidate) {
	var sources [][]*candidate
	for _, c := range named {
		sources = append(sources, []*candidate{c})
	}
	for _, c := range collections {
		sources = append(sources, c.issues)
	}
	for _, issues := range sources {
		l.followIssues(issues)
		alone = append(alone, onlyVouched(issues)...)
	}
	return alone
}

var errForked = errors.New("the lists of lists contradict each other, so one was made with a key that had been retired or stolen")

// checkOneHistory refuses issues that cannot all be true. Whoever has a retired key could otherwise
// sign the issues since before its retirement anew, and put them in place of those that another source holds.
func checkOneHistory(alone, all []*candidate) error {
	for _, c := range all {
		if !c.List.IsListOfLists() {
			continue
		}
		isRival := func(other *candidate) bool {
			bothByNamedSigners := c.unnamed == nil && other.unnamed == nil
			sameIssue := sameSeries(c.List, other.List) && bySequence(c, other) == 0
			return other.vouched && sameIssue && other.digest != c.digest && !bothByNamedSigners
		}
		isUndone := !c.vouched && slices.Contains(alone, c)
		if isUndone || c.vouched && slices.ContainsFunc(all, isRival) {
			return fmt.Errorf("trusted list %s, in %s: %w", c.List, c.Source, errForked)
		}
	}
	return nil
}
