package listload

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"

	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

// A candidate is a list whose signature is intact, but whose signer may still be a stranger.
type candidate struct {
	Loaded
	vouched bool
	unnamed error     // why it was not vouched for at once
	digest  pkix.Hash // of what is signed in a list of lists, however its file was saved
	entry   liststore.Entry
	content liststore.Verified // only during an update
}

// loadNamed returns the named lists, the pivots that led to them, and what the collections gave.
func (l *loader) loadNamed(ctx context.Context) ([]Loaded, error) {
	named, collections, err := l.openSources(ctx)
	if err != nil {
		return nil, err
	}
	var collected []*candidate
	for _, c := range collections {
		collected = append(collected, c.issues...)
	}
	if l.isPinned(slices.Concat(named, collected), collections) {
		l.notice = notice{}
	}
	alone := l.vouchedAlone(named, collections)
	l.followIssues(slices.Concat(named, collected))
	pivots, pivotProblem := l.openPivots(ctx, named)
	all := slices.Concat(named, pivots, collected)
	l.followIssues(all)
	fork := checkOneHistory(alone, all)
	parents := currentListsOfLists(vouched(all))
	for _, c := range named {
		c.vouched = c.vouched || slices.ContainsFunc(parents, c.vouchBy)
		if !c.vouched {
			return nil, fmt.Errorf("trusted list %s: %w", c.Source, c.refusal(pivotProblem))
		}
	}
	lists := vouched(slices.Concat(named, pivots))
	for _, c := range collections {
		more, err := l.loadCollection(c, parents, lists)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", c.title, err)
		}
		lists = append(lists, more...)
	}
	return lists, fork
}

// isPinned reports whether the named signers sign none of the lists. They are then meant for the EU's, in place of those built in.
func (l *loader) isPinned(opened []*candidate, collections []*collection) bool {
	if len(l.Signers) == 0 || l.Store != nil || len(vouched(opened)) > 0 {
		return false
	}
	isSigned := func(file liststore.File) bool {
		_, err := trustlist.Parse(file.Data, l.Signers)
		return err == nil
	}
	return !slices.ContainsFunc(collections, func(c *collection) bool { return slices.ContainsFunc(c.national, isSigned) })
}

// openSources opens each named list, and the lists of lists in each folder, pack or store.
func (l *loader) openSources(ctx context.Context) (named []*candidate, collections []*collection, err error) {
	if l.Store != nil {
		c, err := l.openStore()
		if err != nil {
			return nil, nil, err
		}
		collections = append(collections, c)
	}
	l.fetch(ctx, slices.DeleteFunc(slices.Clone(l.Sources), func(source string) bool { return !isURL(source) }))
	for _, source := range l.Sources {
		got := l.read(source)
		if got.files != nil {
			c, err := l.openCollection("trusted lists "+source, got.files)
			if err != nil {
				return nil, nil, err
			}
			collections = append(collections, c)
			continue
		}
		c, err := l.obtain(source, got, current, l.opener(source))
		if err != nil {
			return nil, nil, fmt.Errorf("trusted list %s: %w", source, err)
		}
		c.named = true
		named = append(named, c)
	}
	return named, collections, nil
}

// ErrNewSigner is among the causes where nothing leads to the signer of the EU's list of lists.
var ErrNewSigner = errors.New("no pivot leads to it")

// refusal says why nothing vouches for the list.
func (c *candidate) refusal(pivotProblem error) error {
	switch {
	case isEU(c.List) && pivotProblem != nil:
		return fmt.Errorf("%w, and %w (%w)", c.unnamed, ErrNewSigner, pivotProblem)
	case isEU(c.List):
		return fmt.Errorf("%w as a signer of lists, and %w", c.unnamed, ErrNewSigner)
	case pivotProblem != nil && c.List.IsListOfLists():
		return fmt.Errorf("%w, and no pivot leads to it (%w)", c.unnamed, pivotProblem)
	}
	return fmt.Errorf("%w as a signer of lists, or for %.100q by a verified list of lists", c.unnamed, c.List.Territory)
}

func (l *loader) opener(source string) opener {
	return func(data []byte) (*candidate, error) {
		return l.open(liststore.File{Name: source, Data: data}, l.Signers)
	}
}

// open verifies a list with the signers or, failing that, with the certificate that it carries.
func (l *loader) open(file liststore.File, signers []*pkix.Certificate) (*candidate, error) {
	data, err := file.Read()
	if err != nil {
		return nil, err
	}
	c := &candidate{Loaded: Loaded{Source: file.Name, doubt: file.Entry.Note}, vouched: true, entry: file.Entry}
	cached := file.Cached()
	shortcut := cached
	if l.isUpdate { // With a cache the file's own content is not read, so an altered one would stay.
		shortcut = nil
	}
	list, canonical, err := trustlist.ParseCached(data, shortcut, signers)
	unnamed, ok := errors.AsType[*trustlist.UnnamedSignerError](err)
	if ok {
		c.vouched = false
		c.unnamed = err
		list, canonical, err = trustlist.ParseCached(data, shortcut, []*pkix.Certificate{unnamed.Signer})
	}
	if err != nil {
		return nil, err
	}
	if file.Entry.SHA256 != "" && file.Entry.SHA256 != hex.EncodeToString(list.SHA256[:]) {
		return nil, liststore.ErrLost
	}
	c.List = list
	file.Recache(cached, canonical)
	if list.IsListOfLists() {
		c.digest = sha256.Sum256(canonical)
	}
	if l.isUpdate {
		c.content.Signed = data
	}
	// A stranger's canonical form can be forty times its file, and many may be open at once.
	if l.isUpdate && len(canonical) <= 2*len(data) {
		c.content.Canonical = canonical
	}
	return c, nil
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
		pivot, err := l.obtain(url, l.fetched[url], anyAge, l.opener(url))
		if err == nil && !pivot.List.IsListOfLists() {
			err = errNotOfLists
		}
		if err != nil {
			problem = cmp.Or(problem, fmt.Errorf("pivot %.200q: %w", url, err))
			continue
		}
		pivots = append(pivots, pivot)
	}
	return pivots, problem
}

var errNotOfLists = errors.New("it is not a list of lists")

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
