package listload

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"sync"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/online"
	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

// An Update brings a trust store up to date.
type Update struct {
	Folder string
	// From is a folder, a pack, or the URL of the list of lists. If it is empty, a store is updated
	// only if it is due, from where it was last fetched.
	From    string
	Signers []*pkix.Certificate // beside those that are built in
	Client  *online.Client      // may be nil where From is a path
	// Progress, if set, is told of each list as it is settled, from one goroutine at a time.
	Progress func(Change)
}

// A Change is what an update did about one territory.
type Change struct {
	Territory   string
	List        *trustlist.List // what the store now gives; nil where that is nothing
	IsNew       bool
	Note        msg.Text // why what was offered is not taken, or is in doubt
	Done, Total int
}

// Run changes the store only if the list of lists verifies, and replaces no list by an earlier issue.
func (u Update) Run(ctx context.Context) error {
	for {
		store, err := liststore.Open(u.Folder)
		if store == nil {
			return err
		}
		if u.From == "" && (err != nil || !store.IsDue(time.Now())) {
			return err
		}
		err = u.newUpdater(store).run(ctx)
		if !errors.Is(err, liststore.ErrChanged) { // Else another update came first, and may have later issues.
			return err
		}
	}
}

// An updater is one attempt at an Update.
type updater struct {
	Update
	loader  *loader
	store   *liststore.Store
	address string           // of the list of lists; empty where the lists are offered as files
	held    []liststore.File // the national lists in the store
	offered []liststore.File // and those in the folder or the pack

	mu          sync.Mutex
	done, total int
}

func (u Update) newUpdater(store *liststore.Store) *updater {
	l := newLoader(Config{Signers: u.Signers, Time: time.Now()})
	l.isUpdate = true
	run := &updater{Update: u, loader: l, store: store}
	if u.From == "" || isURL(u.From) {
		run.address = cmp.Or(u.From, store.Address, Address)
		l.Get = run.getter(false, nil)
		l.GetUnauthenticated = run.getter(true, nil)
	}
	return run
}

func (u *updater) run(ctx context.Context) error {
	if address, err := url.Parse(u.address); err == nil && address.User != nil {
		return errors.New("the store keeps the address of the list of lists, so it may hold no user name or password")
	}
	chain, isCurrent, err := u.updateChain(ctx)
	if err != nil {
		return cmp.Or(ctx.Err(), fmt.Errorf("the list of lists: %w", err))
	}
	head := chain[len(chain)-1]
	var pointers []nationalPointer
	for _, p := range nationalPointers([]*trustlist.List{head.List}) {
		if !slices.ContainsFunc(pointers, func(other nationalPointer) bool { return other.Territory == p.Territory }) {
			pointers = append(pointers, p)
		}
	}
	u.total = len(pointers) + 1
	index := liststore.Index{Updated: u.loader.Time.UTC().Truncate(time.Second), Address: cmp.Or(u.address, u.store.Address)}
	change := Change{Territory: head.List.Territory, List: head.List, IsNew: head.entry.SHA256 == ""}
	if !isCurrent { // Whoever replays old lists must not make the store look fresh.
		index.Updated = cmp.Or(u.store.Updated, head.List.Issued) // The index may have been lost.
		change.Note = msg.StoreOfferedOlder
	}
	u.tell(change)
	national := make([]*candidate, len(pointers))
	inParallel(fetchesAtOnce, len(pointers), func(i int) { national[i] = u.updateNational(ctx, pointers[i]) })
	if ctx.Err() != nil {
		return ctx.Err()
	}
	var added []liststore.Verified
	for _, c := range slices.Concat(chain, national) {
		if c.List != nil && c.entry.SHA256 == "" {
			c.entry.SHA256 = liststore.HashOf(c.content.Signed)
			c.entry.Territory = c.List.Territory
			added = append(added, c.content)
		}
		index.Lists = append(index.Lists, c.entry)
	}
	return u.store.Commit(ctx, index, added)
}

func (u *updater) tell(change Change) {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.done++
	change.Done = u.done
	change.Total = u.total
	if u.Progress != nil {
		u.Progress(change)
	}
}

// updateChain returns the issues of the list of lists that the store is to hold, oldest first.
// It also tells whether the last is the one that was offered, and no later one from the store.
func (u *updater) updateChain(ctx context.Context) (chain []*candidate, isCurrent bool, err error) {
	l := u.loader
	held := u.openHeld()
	l.followIssues(held)
	chain = onlyVouched(held)
	head := latestOf(chain)
	offered, err := u.openOffered(ctx, head)
	if err != nil {
		return nil, false, err
	}
	latest := latestOf(offered)
	for _, c := range held {
		if !c.vouched && (head == nil || byIssue(c, head) > 0) && u.outranks(c, latest) {
			return nil, false, fmt.Errorf("the store holds the later issue %s, but %w", c.List, c.refusal(nil))
		}
	}
	if latest == head {
		return u.shortened(chain), true, nil
	}
	advances := head == nil || latest.List.Sequence > head.List.Sequence
	// An issue from before the store's has no say in who signs a later one: its signer may have been retired.
	isBygone := func(c *candidate) bool {
		return !isEU(c.List) || advances && head != nil && c.List.Sequence <= head.List.Sequence
	}
	offered = slices.DeleteFunc(offered, isBygone)
	l.followIssues(slices.Concat(chain, offered))
	var pivotProblem error
	if !latest.vouched && u.address != "" {
		var pivots []*candidate
		pivots, pivotProblem = l.openPivots(ctx, []*candidate{latest})
		offered = append(offered, slices.DeleteFunc(pivots, func(c *candidate) bool { return isBygone(c) || bySequence(c, latest) >= 0 })...)
		l.followIssues(slices.Concat(chain, offered))
	}
	if !latest.vouched {
		return nil, false, fmt.Errorf("%s: %w", latest.Source, latest.refusal(pivotProblem))
	}
	if !advances {
		return u.shortened(chain), latest.List.Sequence == head.List.Sequence, nil
	}
	return u.shortened(slices.Concat(chain, onlyVouched(offered))), true, nil
}

// openHeld returns the store's lists of lists. What is damaged is simply replaced.
func (u *updater) openHeld() (issues []*candidate) {
	for _, file := range u.store.Files() {
		if !file.OfLists {
			u.held = append(u.held, file)
			continue
		}
		issue, err := u.loader.open(file, u.Signers)
		if err == nil && isEU(issue.List) {
			issue.entry.Territory = issue.List.Territory
			issues = append(issues, issue)
		}
	}
	return issues
}

// openOffered returns at least one issue of the EU's list of lists. It is head itself where the server says that nothing has changed.
func (u *updater) openOffered(ctx context.Context, head *candidate) ([]*candidate, error) {
	var issues []*candidate
	if u.address != "" {
		issue, err := u.fetch(ctx, u.address, head, u.loader.opener(u.address))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", u.address, err)
		}
		issues = append(issues, issue)
	} else {
		got := u.loader.read(u.From)
		if got.err != nil {
			return nil, fmt.Errorf("%s: %w", u.From, got.err)
		}
		if got.files == nil {
			return nil, fmt.Errorf("%s is neither a folder nor a pack", u.From)
		}
		c, err := u.loader.openCollection(u.From, got.files)
		if err != nil {
			return nil, err
		}
		issues = c.issues
		u.offered = c.national
	}
	issues = slices.DeleteFunc(issues, func(c *candidate) bool { return !isEU(c.List) })
	if len(issues) == 0 {
		return nil, fmt.Errorf("%s does not give the EU's", cmp.Or(u.address, u.From))
	}
	return issues, nil
}

// shortened leaves out each issue that is not needed to reach the last.
func (u *updater) shortened(chain []*candidate) (needed []*candidate) {
	slices.SortStableFunc(chain, bySequence)
	chain = slices.CompactFunc(chain, func(a, b *candidate) bool { return bySequence(a, b) == 0 })
	var previous *trustlist.List
	for i, c := range chain {
		if i == len(chain)-1 || !u.loader.leadsTo(previous, chain[i+1]) {
			needed = append(needed, c)
			previous = c.List
		}
	}
	return needed
}

// outranks reports whether a list that the store holds is later than one that is offered. One whose signer is
// no longer named goes by its date alone, so that a thief's large number does not block the true list for ever.
func (u *updater) outranks(held, offered *candidate) bool {
	if held.vouched {
		return byIssue(held, offered) > 0
	}
	return held.List.Issued.After(offered.List.Issued) && held.List.Issued.Before(u.loader.Time)
}

func byIssue(a, b *candidate) int { return compareIssues(a.List, b.List) }

func latestOf(candidates []*candidate) *candidate {
	if len(candidates) == 0 {
		return nil
	}
	return slices.MaxFunc(candidates, byIssue)
}

func onlyVouched(candidates []*candidate) []*candidate {
	return slices.DeleteFunc(slices.Clone(candidates), func(c *candidate) bool { return !c.vouched })
}
