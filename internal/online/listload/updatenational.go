package listload

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/online"
	"github.com/pngdsig/pngdsig/internal/online/liststore"
	network "github.com/pngdsig/pngdsig/internal/web"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

// updateNational returns what the store is to hold for a pointer. That has no List where there is nothing.
func (u *updater) updateNational(ctx context.Context, p nationalPointer) *candidate {
	held, _ := u.latestFor(p, u.held) // One that is damaged is simply replaced.
	offered, err := u.offeredFor(ctx, p, held)
	if err == nil && held != nil && u.outranks(held, offered) {
		err = msg.Error(msg.StoreOfferedOlder)
	}
	change := Change{Territory: p.Territory}
	chosen := held
	switch {
	case err == nil:
		chosen = offered
		change.IsNew = held == nil || held.List.SHA256 != offered.List.SHA256
		change.Note = offered.entry.Note
		if !change.IsNew {
			chosen.entry.SHA256 = held.entry.SHA256
		}
	case held == nil:
		change.Note = msg.Of(err)
		chosen = &candidate{entry: liststore.Entry{Note: change.Note}}
	default:
		change.Note = msg.Of(err)
		chosen.entry.Note = msg.StoreListKept(issue(held.List), change.Note)
	}
	if chosen.vouched {
		change.List = chosen.List
	}
	chosen.entry.Territory = p.Territory
	u.tell(change)
	return chosen
}

// offeredFor returns a verified list from the network or the files.
func (u *updater) offeredFor(ctx context.Context, p nationalPointer, held *candidate) (*candidate, error) {
	if u.address == "" {
		offered, err := u.latestFor(p, u.offered)
		if offered == nil || !offered.vouched {
			return nil, cmp.Or(err, msg.Error(msg.StoreListNotOffered))
		}
		if err != nil {
			offered.entry.Note = msg.StoreListKept(issue(offered.List), msg.Of(err))
		}
		return offered, nil
	}
	return u.fetch(ctx, p.URL, held, func(data []byte) (*candidate, error) {
		c, err := u.loader.open(liststore.File{Name: p.URL, Data: data}, p.Signers)
		if err == nil && !describes(p.Pointer, c.List) {
			err = misnamed(c.List)
		}
		if err != nil {
			return nil, err
		}
		return c, c.unnamed
	})
}

// latestFor returns the latest of the files that verifies for the pointer, or else one that is at least intact.
// The error is that of a bad file which may be a later issue than the one that verifies.
func (u *updater) latestFor(p nationalPointer, files []liststore.File) (*candidate, error) {
	var verified, intact *candidate
	var problem error
	for _, file := range files {
		if file.Territory != p.Territory {
			continue
		}
		c, err := u.loader.openNational(file, []*trustlist.List{p.parent})
		switch {
		case c == nil || !describes(p.Pointer, c.List):
			problem = cmp.Or(problem, err)
		case c.vouched:
			verified = later(verified, c)
		default:
			intact = later(intact, c)
		}
	}
	if intact != nil && (verified == nil || intact.List.Issued.After(verified.List.Issued)) {
		problem = cmp.Or(problem, intact.unnamed)
	}
	return cmp.Or(verified, intact), problem
}

// later returns the later issue. The first may be nil.
func later(a, b *candidate) *candidate {
	if a == nil || byIssue(b, a) > 0 {
		return b
	}
	return a
}

// fetch gets a list, and returns held itself where the server says that it has not changed.
func (u *updater) fetch(ctx context.Context, address string, held *candidate, open opener) (*candidate, error) {
	var version network.Version
	// A list that is overdue is fetched whole, so that no false word of a server can hold it back for long.
	if held != nil && held.vouched && held.entry.URL == address && !isOverdue(held.List, u.loader.Time) {
		version = held.entry.Version
	}
	data, err := u.getter(false, &version)(ctx, address)
	if errors.Is(err, network.ErrUnchanged) {
		held.entry.Note = msg.Text{}
		return held, nil
	}
	unauthenticated := network.IsUnknownIssuer(err)
	if unauthenticated {
		version = network.Version{}
		data, err = u.getter(true, nil)(ctx, address)
	}
	if err != nil {
		return nil, err
	}
	c, err := open(data)
	if err != nil {
		return nil, err
	}
	c.entry = liststore.Entry{URL: address, Version: version}
	if unauthenticated {
		if isOverdue(c.List, u.loader.Time) {
			return nil, msg.Error(msg.ListsUnsureOverdue(day(c.List.NextUpdate)))
		}
		c.entry.Note = msg.ListsUnsureServer(issue(c.List))
	}
	if held != nil && slices.Equal(held.content.Signed, data) && isEU(c.List) {
		c.entry.SHA256 = held.entry.SHA256
		c.entry.Territory = held.entry.Territory
		held.entry = c.entry
		return held, nil
	}
	return c, nil
}

// getter guards private addresses but for the one that the user typed. One from the store's index is not such.
func (u *updater) getter(unauthenticated bool, version *network.Version) func(context.Context, string) ([]byte, error) {
	return func(ctx context.Context, address string) ([]byte, error) {
		return u.Client.ListIfChanged(ctx, address, online.ListRoute{Named: address == u.From, Unauthenticated: unauthenticated}, version)
	}
}
