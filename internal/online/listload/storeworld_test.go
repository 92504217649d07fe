package listload

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/online"
	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	network "github.com/pngdsig/pngdsig/internal/web"
)

// buildIn makes the signers the built-in ones, as of issue 10. Such a test cannot be a parallel one.
func buildIn(t *testing.T, signers ...*testpki.Identity) {
	released := builtIn
	t.Cleanup(func() { builtIn = released })
	builtIn = notice{issue: 10}
	for _, signer := range signers {
		builtIn.fingerprints = append(builtIn.fingerprints, liststore.HashOf(signer.DER))
	}
}

// A publisher serves lists on loopback, by their addresses less the site or the scheme. It has a store that is updated from them.
type publisher struct {
	t      *testing.T
	server *httptest.Server
	store  string

	mu     sync.Mutex
	lists  web
	sent   []string          // the lists whose bodies were sent
	before func(name string) // is called before each answer
}

func newPublisher(t *testing.T) *publisher {
	p := &publisher{t: t, lists: web{}, store: filepath.Join(t.TempDir(), "store")}
	p.server = httptest.NewServer(p)
	t.Cleanup(p.server.Close)
	return p
}

// publishing begins with list of lists 10, BE 5 and AT 5.
func publishing(t *testing.T) *publisher {
	buildIn(t, first)
	p := newPublisher(t)
	p.publishEU(10, first, first)
	p.publish("BE", national("BE", 5).Sign(t, belgium))
	p.publish("AT", national("AT", 5).Sign(t, austria))
	return p
}

func (p *publisher) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	name := strings.TrimPrefix(r.URL.Path, "/")
	if host := r.Header.Get("X-Forwarded-Host"); host != "" && "https://"+host+"/" != site {
		name = host + r.URL.EscapedPath()
	}
	p.mu.Lock()
	data := p.lists[name]
	before := p.before
	tag := fmt.Sprintf(`"%x"`, sha256.Sum256(data))
	if data != nil && r.Header.Get("If-None-Match") != tag {
		p.sent = append(p.sent, name)
	}
	p.mu.Unlock()
	if before != nil {
		before(name)
	}
	if data == nil {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("ETag", tag)
	http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(data))
}

// RoundTrip sends every request to the loopback server, whatever host it names.
func (p *publisher) RoundTrip(r *http.Request) (*http.Response, error) {
	r = r.Clone(r.Context())
	r.Header.Set("X-Forwarded-Host", r.URL.Host)
	r.URL.Scheme, r.URL.Host, _ = strings.Cut(p.server.URL, "://")
	return p.server.Client().Transport.RoundTrip(r)
}

func (p *publisher) publish(name string, data []byte) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.lists[name] = data
}

// publishEU publishes a list of lists, and also keeps it as the pivot N.xml.
func (p *publisher) publishEU(sequence int, signer, next *testpki.Identity, pivots ...int) {
	list := ofLists(sequence, next, pointer("BE", belgium), pointer("AT", austria))
	list.Issued = testpki.Date(2020, 1, 1).AddDate(0, 0, sequence)
	for _, pivot := range pivots {
		list.Pivots = append(list.Pivots, fmt.Sprintf("%s%d.xml", site, pivot))
	}
	signed := list.Sign(p.t, signer)
	p.publish("EU", signed)
	p.publish(fmt.Sprintf("%d.xml", sequence), signed)
}

func (p *publisher) updateFrom(from string, signers ...*testpki.Identity) Update {
	client, err := online.NewClient(online.Config{Web: network.Config{AllowPrivate: true, Transport: p, Backoff: time.Millisecond}})
	if err != nil {
		p.t.Fatal(err)
	}
	return Update{Folder: p.store, From: from, Client: client, Signers: testlist.Certificates(p.t, signers...)}
}

// update returns the lists whose bodies were fetched.
func (p *publisher) update(signers ...*testpki.Identity) string {
	p.t.Helper()
	p.sent = nil
	if err := p.updateFrom(site+"EU", signers...).Run(p.t.Context()); err != nil {
		p.t.Fatal(err)
	}
	slices.Sort(p.sent)
	return strings.Join(p.sent, " ")
}

// refuse checks that an update fails, and leaves every file as it was.
func (p *publisher) refuse(from, want string) error {
	p.t.Helper()
	before := filesIn(p.t, p.store)
	err := p.updateFrom(from).Run(p.t.Context())
	if err == nil || !strings.Contains(err.Error(), want) {
		p.t.Errorf("error = %v, want %q", err, want)
	}
	if !maps.Equal(before, filesIn(p.t, p.store)) {
		p.t.Error("the store changed")
	}
	return err
}

func (p *publisher) open() *liststore.Store {
	p.t.Helper()
	store, err := liststore.Open(p.store)
	if err != nil {
		p.t.Fatal(err)
	}
	return store
}

func (p *publisher) config(signers ...*testpki.Identity) Config {
	return Config{Store: p.open(), Signers: testlist.Certificates(p.t, signers...), Time: testpki.Date(2021, 1, 1)}
}

func (p *publisher) expect(want ...string) Result {
	p.t.Helper()
	return expect(p.t, p.config(), want...)
}

// folder saves the named lists as they are now published.
func (p *publisher) folder(names ...string) string {
	folder := p.t.TempDir()
	for _, name := range names {
		write(p.t, filepath.Join(folder, name+".xml"), p.lists[name])
	}
	return folder
}

// stored is the path of a published list in the store, less its extension.
func (p *publisher) stored(name string) string {
	return filepath.Join(p.store, "lists", liststore.HashOf(p.lists[name]))
}

// editIndex does what anyone can who may write to the store.
func (p *publisher) editIndex(edit func(*liststore.Index), added ...liststore.Verified) {
	p.t.Helper()
	store := p.open()
	edit(&store.Index)
	if err := store.Commit(p.t.Context(), store.Index, added); err != nil {
		p.t.Fatal(err)
	}
}

func write(t *testing.T, path string, data []byte) {
	t.Helper()
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
}

func filesIn(t *testing.T, folder string) map[string]string {
	found := map[string]string{}
	_ = filepath.WalkDir(folder, func(path string, entry fs.DirEntry, err error) error { // The folder may be absent.
		if err == nil && entry.Type().IsRegular() {
			data, err := os.ReadFile(path)
			if err != nil {
				t.Error(err)
			}
			found[path] = string(data)
		}
		return nil
	})
	return found
}
