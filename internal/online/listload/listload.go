// Package listload gathers the trusted lists of a run: those that the user names, the pivots that
// lead to a list of lists, and the national lists that it points to. It also updates the trust store.
// Every list is verified each time, wherever its bytes come from.
package listload

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

// Config says which lists to load, and how to reach them.
type Config struct {
	Sources []string            // paths of lists, folders and packs, or http and https URLs
	Files   tree.Tree           // where the paths lead
	Store   *liststore.Store    // may be nil
	Signers []*pkix.Certificate // the EU's list of lists needs none
	Time    time.Time           // the validation time

	// Get fetches a URL, and is nil when offline. It is called from several goroutines at once.
	// A pivot's URL comes from a list that is not yet trusted, so Get must guard private addresses
	// for every URL that is not among the Sources.
	Get func(ctx context.Context, url string) ([]byte, error)
	// GetUnauthenticated is like Get, for a server whose TLS certificate has an unknown issuer. It may be nil.
	GetUnauthenticated func(ctx context.Context, url string) ([]byte, error)

	// The rest are called from one goroutine at a time, and may be nil.

	// Saved returns what a URL gave to a run that is replayed or resumed, or why it gave nothing.
	// Where it returns neither, the URL is fetched.
	Saved func(url string) ([]byte, error)
	// Copies gives all that earlier runs fetched from a URL, the latest first, to stand in for a list that is down.
	Copies func(url string) iter.Seq[[]byte]
	// Keep is given each list that was fetched and verified.
	Keep func(url string, data []byte)
}

// Result holds the named lists in their order, then the pivots, those of the store, folders and packs, and those pointed to.
type Result struct {
	Lists []Loaded
}

// Loaded is one list, or the reason why it is missing.
type Loaded struct {
	Source    string
	List      *trustlist.List // nil where there is a Problem
	Problem   error
	Territory string // that the pointer gives, where there is a Problem
	Warning   msg.Text
	// Superseded is true where a later issue of the same list was loaded. Only that one counts:
	// this one may still grant what has since been withdrawn.
	Superseded bool

	// doubt says why it may not be the latest issue, and lapse why it is refused once past its next update.
	doubt, lapse  msg.Text
	named, stored bool
}

// ErrOffline is the cause where a URL was neither saved nor may be fetched.
var ErrOffline = msg.Error(msg.ListsOffline)

// Services returns the services of every list that counts.
func (r Result) Services() []*trustlist.Service {
	var services []*trustlist.Service
	for _, loaded := range r.Lists {
		if loaded.List != nil && !loaded.Superseded {
			services = append(services, loaded.List.Services...)
		}
	}
	return services
}

// Load reads and verifies the lists. A fault in a named one is an error; a fault in one that a
// list of lists points to is a Problem in the result.
func Load(ctx context.Context, config Config) (Result, error) {
	l := newLoader(config)
	lists, err := l.loadNamed(ctx)
	if err == nil {
		lists = append(lists, l.loadPointedTo(ctx, lists)...)
	}
	if ctx.Err() != nil {
		return Result{}, ctx.Err()
	}
	if err != nil {
		return Result{}, err
	}
	var result Result
	for _, loaded := range lists {
		repeats := func(other Loaded) bool { return other.List != nil && other.List.SHA256 == loaded.List.SHA256 }
		if loaded.List != nil {
			l.keep(loaded.Source)
			if slices.ContainsFunc(result.Lists, repeats) {
				continue
			}
			loaded.Superseded = isSuperseded(loaded.List, lists)
		}
		result.Lists = append(result.Lists, loaded)
	}
	return result.At(config.Time)
}

// At returns the lists as they stand at a validation time. One that did not come straight from an
// authenticated server is refused past its next update, which for a named list is an error.
func (r Result) At(at time.Time) (Result, error) {
	lists := slices.Clone(r.Lists)
	for i, loaded := range lists {
		switch {
		case loaded.List == nil:
		case loaded.lapse.IsZero() || !isOverdue(loaded.List, at):
			lists[i].Warning = warning(loaded, at)
		case loaded.named:
			return Result{}, fmt.Errorf("trusted list %s: %w", loaded.Source, msg.Error(loaded.lapse))
		default:
			lists[i] = missing(loaded.Source, loaded.List.Territory, msg.Error(loaded.lapse))
		}
	}
	return Result{Lists: lists}, nil
}

func missing(url, territory string, cause error) Loaded {
	return Loaded{Source: url, Territory: territory, Problem: msg.Error(msg.ListsMissing(territory, url, msg.Of(cause)), cause)}
}

type loader struct {
	Config
	notice   notice
	isUpdate bool // each candidate is read whole, and keeps its bytes
	fetched  map[string]download
}

func newLoader(config Config) *loader {
	return &loader{Config: config, notice: builtIn, fetched: map[string]download{}}
}

// A nationalPointer leads to a national list that programs can read.
type nationalPointer struct {
	trustlist.Pointer
	parent *trustlist.List
}

func nationalPointers(parents []*trustlist.List) (pointers []nationalPointer) {
	for _, parent := range parents {
		for _, p := range parent.Pointers {
			if p.XML && !p.IsListOfLists() {
				pointers = append(pointers, nationalPointer{Pointer: p, parent: parent})
			}
		}
	}
	return pointers
}

// isAccountedFor reports whether the list pointed to is among the lists, or the reason why it is missing.
func isAccountedFor(p trustlist.Pointer, lists []Loaded) bool {
	return slices.ContainsFunc(lists, func(other Loaded) bool {
		if other.List == nil {
			return other.Territory == p.Territory
		}
		return describes(p, other.List)
	})
}

// loadPointedTo loads the national lists that the current lists of lists point to. Those of a store come by its updates alone.
func (l *loader) loadPointedTo(ctx context.Context, named []Loaded) []Loaded {
	parents := slices.DeleteFunc(currentListsOfLists(named), func(parent *trustlist.List) bool {
		return slices.ContainsFunc(named, func(loaded Loaded) bool { return loaded.List == parent && loaded.stored })
	})
	var pointers []trustlist.Pointer
	var urls []string
	for _, p := range nationalPointers(parents) {
		if !slices.Contains(urls, p.URL) {
			pointers = append(pointers, p.Pointer)
			urls = append(urls, p.URL)
		}
	}
	l.fetch(ctx, urls)
	var lists []Loaded
	for _, p := range pointers {
		c, err := l.obtain(p.URL, l.fetched[p.URL], current, func(data []byte) (*candidate, error) { return verifyPointedTo(p, data) })
		switch {
		case err == nil:
			lists = append(lists, c.Loaded)
		case !isAccountedFor(p, named) || !errors.Is(err, ErrOffline):
			lists = append(lists, missing(p.URL, p.Territory, err))
		}
	}
	return lists
}

func misnamed(list *trustlist.List) error {
	return msg.Error(msg.ListsMisnamed(fmt.Sprintf("%.100s", list.Type), fmt.Sprintf("%.100s", list.Territory)))
}

func verifyPointedTo(p trustlist.Pointer, data []byte) (*candidate, error) {
	list, err := trustlist.Parse(data, p.Signers)
	if err != nil {
		return nil, err
	}
	if !describes(p, list) {
		return nil, misnamed(list)
	}
	return &candidate{Loaded: Loaded{Source: p.URL, List: list}, vouched: true}, nil
}

func isSuperseded(list *trustlist.List, all []Loaded) bool {
	return slices.ContainsFunc(all, func(other Loaded) bool {
		return other.List != nil && sameSeries(list, other.List) && compareIssues(other.List, list) > 0
	})
}

// compareIssues goes by the date where a list was issued again under its number.
func compareIssues(a, b *trustlist.List) int {
	return cmp.Or(cmp.Compare(a.Sequence, b.Sequence), a.Issued.Compare(b.Issued))
}

func sameSeries(a, b *trustlist.List) bool { return a.Territory == b.Territory && a.Type == b.Type }

func currentListsOfLists(verified []Loaded) []*trustlist.List {
	var current []*trustlist.List
	for _, loaded := range verified {
		if loaded.List != nil && loaded.List.IsListOfLists() && !isSuperseded(loaded.List, verified) {
			current = append(current, loaded.List)
		}
	}
	return current
}

func warning(loaded Loaded, at time.Time) msg.Text {
	list := loaded.List
	var ofAge msg.Text
	switch {
	case loaded.Superseded:
		return msg.ListsSuperseded
	case list.NextUpdate.IsZero():
		ofAge = msg.ListsClosed(issue(list), day(list.Issued))
	case isOverdue(list, at):
		ofAge = msg.ListsOverdue(issue(list), day(list.NextUpdate))
	}
	if loaded.doubt.IsZero() || ofAge.IsZero() {
		return cmp.Or(loaded.doubt, ofAge)
	}
	return msg.ListsBoth(loaded.doubt, ofAge)
}

func isOverdue(list *trustlist.List, at time.Time) bool {
	return !list.NextUpdate.IsZero() && at.After(list.NextUpdate)
}

func issue(list *trustlist.List) msg.Text { return msg.ListsIssue(list.Territory, list.Sequence) }

func day(t time.Time) time.Time { return t.Truncate(24 * time.Hour) }
