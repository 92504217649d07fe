package listload

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

// A candidate is a list whose signature is intact, but whose signer may still be a stranger.
type candidate struct {
	Loaded
	vouched bool
	unnamed error // why it was not vouched for at once
}

// loadNamed returns the named lists and then the pivots that led to them, all vouched for.
func (l *loader) loadNamed(ctx context.Context) ([]Loaded, error) {
	l.fetch(ctx, slices.DeleteFunc(slices.Clone(l.Sources), func(source string) bool { return !isURL(source) }))
	var named []*candidate
	for _, source := range l.Sources {
		c, err := l.obtain(source, l.read(source), current, func(data []byte) (*candidate, error) { return l.open(source, data) })
		if err != nil {
			return nil, fmt.Errorf("trusted list %s: %w", source, err)
		}
		c.named = true
		named = append(named, c)
	}
	followIssues(named)
	pivots, pivotProblem := l.openPivots(ctx, named)
	all := slices.Concat(named, pivots)
	followIssues(all)
	parents := currentListsOfLists(vouched(all))
	for _, c := range named {
		c.vouched = c.vouched || slices.ContainsFunc(parents, c.vouchBy)
		switch {
		case c.vouched:
		case c.List.IsListOfLists() && pivotProblem != nil:
			return nil, fmt.Errorf("trusted list %s: %w, and no pivot leads to it (%w)", c.Source, c.unnamed, pivotProblem)
		default:
			return nil, fmt.Errorf("trusted list %s: %w as a signer of lists, or for %.100q by a verified list of lists",
				c.Source, c.unnamed, c.List.Territory)
		}
	}
	return vouched(all), nil
}

// open verifies a list with the given signers or, failing that, with the certificate that it carries.
func (l *loader) open(source string, data []byte) (*candidate, error) {
	c := &candidate{Loaded: Loaded{Source: source}, vouched: true}
	var err error
	c.List, err = trustlist.Parse(data, l.Signers)
	unnamed, ok := errors.AsType[*trustlist.UnnamedSignerError](err)
	if ok {
		c.vouched = false
		c.unnamed = err
		c.List, err = trustlist.Parse(data, []*pkix.Certificate{unnamed.Signer})
	}
	return c, err
}

// openPivots opens the pivots of the lists of lists that nothing vouches for yet. It goes on past
// one that cannot be had, which may be older than the given signers, and returns the first such problem.
func (l *loader) openPivots(ctx context.Context, named []*candidate) (pivots []*candidate, problem error) {
	var urls []string
	for _, c := range named {
		if !c.vouched {
			urls = append(urls, c.List.Pivots...)
		}
	}
	slices.Sort(urls)
	urls = slices.Compact(urls)
	l.fetch(ctx, urls)
	for _, url := range urls {
		pivot, err := l.obtain(url, l.fetched[url], anyAge, func(data []byte) (*candidate, error) { return l.open(url, data) })
		if err == nil && !pivot.List.IsListOfLists() {
			err = errors.New("it is not a list of lists")
		}
		if err != nil {
			problem = cmp.Or(problem, fmt.Errorf("pivot %.200q: %w", url, err))
			continue
		}
		pivots = append(pivots, pivot)
	}
	return pivots, problem
}

// followIssues goes through the lists of lists from the oldest. Each names the signers of the next,
// and retires those that it leaves out (TS 119 615, 4.1).
func followIssues(candidates []*candidate) {
	bySequence := func(a, b *candidate) int { return cmp.Compare(a.List.Sequence, b.List.Sequence) }
	latest := map[string]*trustlist.List{}
	for _, c := range slices.SortedStableFunc(slices.Values(candidates), bySequence) {
		if !c.List.IsListOfLists() {
			continue
		}
		previous := latest[c.List.Territory]
		c.vouched = c.unnamed == nil || previous != nil && c.vouchBy(previous)
		if c.vouched {
			latest[c.List.Territory] = c.List
		}
	}
}

// vouchBy accepts the list if the parent's pointer for it names its signer's key. That pointer's
// certificate becomes the list's Signer, since the one that the list carries is not signed.
func (c *candidate) vouchBy(parent *trustlist.List) bool {
	var named []*pkix.Certificate
	for _, p := range parent.Pointers {
		if describes(p, c.List) {
			named = append(named, p.Signers...)
		}
	}
	i := slices.IndexFunc(named, func(signer *pkix.Certificate) bool { return signer.SHA256 == c.List.Signer.SHA256 })
	if i < 0 {
		i = slices.IndexFunc(named, func(signer *pkix.Certificate) bool { return signer.Key.ID == c.List.Signer.Key.ID })
	}
	if i >= 0 {
		c.List.Signer = named[i]
	}
	return i >= 0
}

// describes keeps one state's signer from speaking for another state, or as a list of lists.
func describes(p trustlist.Pointer, list *trustlist.List) bool {
	return p.Territory == list.Territory && p.Type == list.Type
}

func vouched(candidates []*candidate) []Loaded {
	var lists []Loaded
	for _, c := range candidates {
		if c.vouched {
			lists = append(lists, c.Loaded)
		}
	}
	return lists
}
