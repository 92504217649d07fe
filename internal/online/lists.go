package online

import (
	"context"
	"iter"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/web"
)

// A ListRoute says what is allowed on the way to a trusted list.
type ListRoute struct {
	Named           bool // the user typed its URL, which may therefore be private
	Unauthenticated bool // its server's TLS certificate may have any issuer
}

func listClients(config web.Config) map[ListRoute]*web.Client {
	clients := map[ListRoute]*web.Client{}
	for _, route := range []ListRoute{{}, {Named: true}, {Unauthenticated: true}, {Named: true, Unauthenticated: true}} {
		allowed := config
		allowed.AllowPrivate = config.AllowPrivate || route.Named
		allowed.AnyTLSIssuer = route.Unauthenticated
		clients[route] = web.NewClient(allowed)
	}
	return clients
}

// List gets a trusted list, which the caller verifies.
func (c *Client) List(ctx context.Context, address string, route ListRoute) ([]byte, error) {
	return c.ListIfChanged(ctx, address, route, nil)
}

// ListIfChanged is List with a [web.Request.Version].
func (c *Client) ListIfChanged(ctx context.Context, address string, route ListRoute, version *web.Version) ([]byte, error) {
	parsed, err := url.Parse(address)
	if err == nil && route.Named && route.Unauthenticated && (parsed.User != nil || parsed.RawQuery != "") {
		return nil, msg.Error(msg.ListsSecretInURL)
	}
	return c.lists[route].Do(ctx, web.Request{URL: address, Limit: limits.ListBytes, Version: version})
}

// KeepLists adds trusted lists, each under its URL, to an evidence folder, which is made if need be.
func KeepLists(folder string, lists map[string][]byte) error {
	if folder == "" || len(lists) == 0 {
		return nil
	}
	keeper, err := OpenKeeper(folder)
	if err != nil {
		return err
	}
	for address, data := range lists {
		keeper.store(kindList, address, data)
	}
	return keeper.Failure()
}

// A Shelf is the trusted lists of some evidence folders, in the order in which they were fetched.
type Shelf []shelved

type shelved struct {
	indexEntry
	in *Saved
}

// ShelfOf gathers the lists of the folders.
func ShelfOf(folders ...*Saved) (shelf Shelf) {
	for _, saved := range folders {
		for _, entry := range saved.entries {
			if strings.HasSuffix(entry.File, kindList) {
				shelf = append(shelf, shelved{indexEntry: entry, in: saved})
			}
		}
	}
	slices.SortStableFunc(shelf, func(a, b shelved) int { return a.Fetched.Compare(b.Fetched) })
	return shelf
}

// read returns nil unless the list is whole.
func (s shelved) read() []byte {
	data, err := s.in.files.ReadFile(filepath.Join(s.in.folder, s.File), limits.ListBytes)
	if err != nil || hashOf(data) != s.SHA256 {
		return nil
	}
	return data
}

// List returns what a run with the validation time fetched from the URL: the first list fetched since then, else the last.
// It is nil where there is none.
func (shelf Shelf) List(address string, at time.Time) []byte {
	var chosen shelved
	for _, entry := range shelf {
		if entry.URL == address && (chosen.File == "" || chosen.Fetched.Before(at)) {
			chosen = entry
		}
	}
	if chosen.File == "" {
		return nil
	}
	return chosen.read()
}

// Copies gives each distinct list that came from the URL, the latest first.
func (shelf Shelf) Copies(address string) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		given := map[string]bool{}
		for _, entry := range slices.Backward(shelf) {
			if entry.URL != address || given[entry.SHA256] {
				continue
			}
			data := entry.read()
			given[entry.SHA256] = data != nil
			if data != nil && !yield(data) {
				return
			}
		}
	}
}

// Issue returns a list that came from the URL and has one of the hashes, or nil.
func (shelf Shelf) Issue(address string, hashes []string) []byte {
	for _, entry := range shelf {
		if entry.URL != address || !slices.Contains(hashes, entry.SHA256) {
			continue
		}
		data := entry.read()
		if data != nil {
			return data
		}
	}
	return nil
}
