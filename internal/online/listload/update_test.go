package listload

import (
	"context"
	"errors"
	"io"
	"log"
	"net/http/httptest"
	"os"
	"path/filepath"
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

func TestUpdateAsksOnlyForWhatChanged(t *testing.T) {
	p := publishing(t)
	if sent := p.update(); sent != "AT BE EU" {
		t.Errorf("at first: %s", sent)
	}
	if sent := p.update(); sent != "" {
		t.Errorf("with no change: %s", sent)
	}
	p.publish("BE", national("BE", 6).Sign(t, belgium))
	if sent := p.update(); sent != "BE" {
		t.Errorf("with one change: %s", sent)
	}
	p.expect("EU no. 10 used", "BE no. 6 used", "AT no. 5 used")
	if err := os.Remove(p.stored("AT") + ".xml"); err != nil {
		t.Fatal(err)
	}
	p.expect("EU no. 10", "BE no. 6", "damaged or lost")
	if sent := p.update(); sent != "AT" {
		t.Errorf("after a loss: %s", sent)
	}
	p.expect("EU no. 10", "BE no. 6", "AT no. 5 used")
}

func TestUpdateFetchesInParallel(t *testing.T) {
	p := publishing(t)
	var both sync.WaitGroup
	both.Add(2)
	p.before = func(name string) {
		if name != "EU" { // Neither is answered until the other is asked for.
			both.Done()
			both.Wait()
		}
	}
	var told []Change
	update := p.updateFrom(site + "EU")
	update.Progress = func(change Change) { told = append(told, change) }
	if err := update.Run(t.Context()); err != nil || len(told) != 3 || told[2].Done != 3 || told[0].Total != 3 || !told[1].IsNew {
		t.Errorf("%v, %+v", err, told)
	}
}

func TestUpdateOnlyWhenDue(t *testing.T) {
	p := publishing(t)
	if err := p.updateFrom("").Run(t.Context()); !errors.Is(err, liststore.ErrAbsent) {
		t.Errorf("with no store: %v", err)
	}
	p.update()
	for i, c := range []struct {
		age time.Duration
		due bool
	}{{23 * time.Hour, false}, {25 * time.Hour, true}, {-time.Hour, true}} {
		p.publish("BE", national("BE", 6+i).Sign(t, belgium))
		p.editIndex(func(index *liststore.Index) { index.Updated = time.Now().Add(-c.age) })
		p.sent = nil
		if err := p.updateFrom("").Run(t.Context()); err != nil || (len(p.sent) > 0) != c.due || p.open().IsDue(time.Now()) {
			t.Errorf("%v old: %v, fetched %q", c.age, err, p.sent)
		}
	}
}

func TestABadListOfListsChangesNothing(t *testing.T) {
	for _, hasStore := range []bool{false, true} {
		p := publishing(t)
		if hasStore {
			p.update()
		}
		p.publish("BE", national("BE", 6).Sign(t, belgium))
		p.publishEU(11, first, first)
		foreign := ofLists(11, first)
		foreign.Territory = "XX"
		for want, data := range map[string][]byte{
			"content changed":   altered(p.lists["EU"]),
			"no pivot leads":    ofLists(11, second).Sign(t, second),
			"does not give the": foreign.Sign(t, first),
		} {
			p.publish("EU", data)
			_ = p.refuse(site+"EU", want)
			_ = p.refuse(p.folder("EU", "BE"), want)
		}
		_ = p.refuse(p.folder("BE"), "does not give the EU's")
		_ = p.refuse(site+"absent", "404")
		_ = p.refuse("https://user:secret@lists.example/EU", "password")
	}
}

func TestABadNationalListIsLeftOutOrKept(t *testing.T) {
	for want, data := range map[string][]byte{
		"content changed":        altered(national("BE", 6).Sign(t, belgium)),
		"not one of those named": national("BE", 6).Sign(t, austria),
		"not what points to it":  national("AT", 6).Sign(t, belgium),
		"404":                    nil,
	} {
		p := publishing(t)
		good := p.lists["BE"]
		p.publish("BE", data)
		p.update()
		p.expect("EU no. 10", "AT no. 5 used", want)
		p.publish("BE", good)
		p.update()
		p.publish("BE", data)
		p.update()
		p.expect("EU no. 10", "BE no. 5 used;trusted list BE no. 5 was not confirmed", "AT no. 5 used")
		p.publish("BE", good)
		p.update()
		if warning := p.expect("EU", "BE no. 5 used", "AT").Lists[1].Warning; !warning.IsZero() {
			t.Errorf("once it is back: %v", warning)
		}
	}
}

func TestNoListIsRolledBack(t *testing.T) {
	p := publishing(t)
	old := p.folder("EU", "BE", "AT")
	oldBE := p.lists["BE"]
	p.publishEU(11, first, first)
	p.publish("BE", national("BE", 6).Sign(t, belgium))
	p.update()
	updated := testpki.Date(2020, 6, 1)
	p.editIndex(func(index *liststore.Index) { index.Updated = updated })
	p.publish("EU", p.lists["10.xml"])
	p.publish("BE", oldBE)
	p.publish("AT", national("AT", 6).Sign(t, austria))
	p.update()
	p.expect("EU no. 11 used", "earlier issue was offered", "AT no. 6 used")
	if got := p.open().Updated; !got.Equal(updated) {
		t.Errorf("old lists made the store look fresh: %v", got)
	}
	// Neither does the loss of the index let them in.
	for _, index := range []string{"{}", "\x00"} {
		write(t, liststore.IndexPath(p.store), []byte(index))
		if _, err := liststore.Open(p.store); !errors.Is(err, liststore.ErrDamaged) {
			t.Errorf("error = %v", err)
		}
		if err := p.updateFrom(old).Run(t.Context()); err != nil {
			t.Fatal(err)
		}
		p.expect("EU no. 11 used", "BE no. 6 used", "AT no. 6 used")
	}
}

func TestANationalSignerIsReplaced(t *testing.T) {
	p := publishing(t)
	stolen := national("BE", 1_000_000)
	p.publish("BE", stolen.Sign(t, belgium))
	p.update()
	p.publish("EU", ofLists(11, first, pointer("BE", third)).Sign(t, first))
	earlier := national("BE", 4)
	earlier.Issued = testpki.Date(2019, 1, 1)
	p.publish("BE", earlier.Sign(t, third))
	p.update()
	p.expect("EU no. 11", "not one of those named")
	later := national("BE", 6)
	later.Issued = testpki.Date(2020, 2, 1)
	p.publish("BE", later.Sign(t, third))
	p.update()
	p.expect("EU no. 11", "BE no. 6 used")
}

func TestUpdateFollowsPivots(t *testing.T) {
	p := publishing(t)
	p.publishEU(11, first, second)
	p.publishEU(12, second, third)
	p.publishEU(13, third, third, 12)
	if err := p.refuse(site+"EU", "no pivot leads"); !errors.Is(err, ErrNewSigner) {
		t.Errorf("error = %v", err)
	}
	p.publishEU(13, third, third, 12, 11, 9)
	p.update()
	p.expect("EU no. 11 superseded", "EU no. 12 superseded", "EU no. 13 used", "BE", "AT")
	p.publishEU(14, third, third, 12, 11, 9)
	if sent := p.update(); sent != "EU" {
		t.Errorf("with the pivots in the store: %s", sent)
	}
	p.expect("EU no. 11", "EU no. 12", "EU no. 14 used", "BE", "AT")
	packed, err := Pack(p.open(), p.expect("", "", "", "", ""))
	if err != nil {
		t.Fatal(err)
	}
	expect(t, Config{Sources: []string{file(t, "pack.zip", packed)}}, "EU no. 11", "EU no. 12", "EU no. 14 used", "BE no. 5 used", "AT no. 5 used")

	// A signer that a pivot retired signs nothing later, though it is built in, and though it makes pivots of its own.
	p.publishEU(99, first, first)
	_ = p.refuse(site+"EU", "no pivot leads")
	thief := identity("Thief")
	p.publishEU(10, first, thief)
	p.publishEU(13, thief, thief)
	p.publishEU(99, thief, thief, 10, 13)
	_ = p.refuse(site+"EU", "no pivot leads")
	_ = p.refuse(p.folder("EU", "10.xml", "13.xml"), "no pivot leads")
}

func TestSignersThatNoPivotLeadsTo(t *testing.T) {
	p := publishing(t)
	p.update()
	old := p.folder("EU", "BE", "AT")
	p.publishEU(20, second, second)
	_ = p.refuse(site+"EU", "no pivot leads")
	p.update(second)
	expect(t, p.config(second), "EU no. 10 superseded", "EU no. 20 used", "BE", "AT")
	// The store does not keep whom the user named, and does not fall back on an earlier issue without them.
	expectError(t, p.config(), "no pivot leads")
	_ = p.refuse(old, "holds the later issue EU no. 20")
	// A later release has them built in.
	buildIn(t, second)
	builtIn.issue = 20
	p.update()
	p.expect("EU no. 20 used", "BE", "AT")
}

func TestTwoUpdatesAtOnce(t *testing.T) {
	p := publishing(t)
	p.update()
	p.publishEU(11, first, first)
	p.publish("BE", national("BE", 6).Sign(t, belgium))
	slow := p.updateFrom(p.folder("EU", "BE", "AT"))
	p.publishEU(12, first, first)
	p.publish("BE", national("BE", 7).Sign(t, belgium))
	// The one with the earlier issues has read the store when the other commits.
	overtake := sync.OnceFunc(func() { p.update() })
	slow.Progress = func(Change) { overtake() }
	if err := slow.Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	p.expect("EU no. 12 used", "BE no. 7 used", "AT no. 5 used")

	var running sync.WaitGroup
	for i := range 8 {
		p.publish("BE", national("BE", 20-i).Sign(t, belgium))
		update := p.updateFrom(p.folder("EU", "BE", "AT"))
		running.Go(func() {
			if err := update.Run(t.Context()); err != nil {
				t.Error(err)
			}
		})
		p.expect("EU no. 12 used", " used", "AT no. 5 used")
	}
	running.Wait()
	p.expect("EU no. 12 used", "BE no. 20 used", "AT no. 5 used")
}

func TestAnUpdateThatCannotFinishLeavesAWholeStore(t *testing.T) {
	p := publishing(t)
	p.update()
	p.publishEU(11, first, first)
	p.publish("BE", national("BE", 6).Sign(t, belgium))
	ctx, cancel := context.WithCancel(t.Context())
	update := p.updateFrom(site + "EU")
	update.Progress = func(Change) { cancel() }
	if err := update.Run(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v", err)
	}
	p.expect("EU no. 10 used", "BE no. 5 used", "AT no. 5 used")

	obstacle := filepath.Join(p.stored("BE")+".xml", "full")
	if err := os.MkdirAll(obstacle, 0o700); err != nil {
		t.Fatal(err)
	}
	if err := p.updateFrom(site + "EU").Run(t.Context()); err == nil {
		t.Error("a list could not be written, and there is no error")
	}
	p.expect("EU no. 10 used", "BE no. 5 used", "AT no. 5 used")
	if err := os.Remove(obstacle); err != nil {
		t.Fatal(err)
	}
	p.update()
	p.expect("EU no. 11 used", "BE no. 6 used", "AT no. 5 used")
}

func TestReplacedListsStayForAWhile(t *testing.T) {
	p := publishing(t)
	p.update()
	begun := p.config()
	replaced := p.stored("BE") + ".xml"
	litter := filepath.Join(p.store, "lists", ".pngdsig-killed")
	foreign := filepath.Join(p.store, "notes.xml")
	write(t, litter, nil)
	write(t, foreign, nil)
	age := func() {
		for path := range filesIn(t, p.store) {
			if err := os.Chtimes(path, testpki.Date(2020, 1, 1), testpki.Date(2020, 1, 1)); err != nil {
				t.Fatal(err)
			}
		}
	}
	age()
	p.publish("BE", national("BE", 6).Sign(t, belgium))
	p.update()
	expect(t, begun, "EU", "BE no. 5 used", "AT")
	age()
	p.update()
	left := filesIn(t, p.store)
	for path, want := range map[string]bool{replaced: false, litter: false, foreign: true, p.stored("AT") + ".xml": true} {
		if _, kept := left[path]; kept != want {
			t.Errorf("%s: kept = %v", path, kept)
		}
	}
}

func TestUpdateOverRealConnections(t *testing.T) {
	buildIn(t, first)
	p := newPublisher(t)
	unknownIssuer := httptest.NewUnstartedServer(p)
	unknownIssuer.Config.ErrorLog = log.New(io.Discard, "", 0)
	unknownIssuer.StartTLS()
	defer unknownIssuer.Close()
	at := func(server *httptest.Server, territory string, signer *testpki.Identity) testlist.Pointer {
		return testlist.Pointer{URL: server.URL + "/" + territory, Territory: territory, Signers: []*testpki.Identity{signer}}
	}
	p.publish("EU", ofLists(10, first, at(unknownIssuer, "BE", belgium), at(unknownIssuer, "AT", austria)).Sign(t, first))
	p.publish("BE", national("BE", 5).Sign(t, belgium))
	overdue := national("AT", 5)
	overdue.NextUpdate = testpki.Date(2020, 6, 1)
	p.publish("AT", overdue.Sign(t, austria))
	run := func(from string, allowPrivate bool) error {
		client, err := online.NewClient(online.Config{Web: network.Config{AllowPrivate: allowPrivate}})
		if err != nil {
			t.Fatal(err)
		}
		return Update{Folder: p.store, From: from, Client: client}.Run(t.Context())
	}
	if err := run(p.server.URL+"/EU", false); err != nil {
		t.Fatal(err)
	}
	p.expect("EU no. 10", "127.0.0.1", "127.0.0.1")
	if strings.Join(p.sent, " ") != "EU" {
		t.Errorf("a pointer led to a private address: %q", p.sent)
	}
	p.editIndex(func(index *liststore.Index) { index.Updated = time.Time{} })
	if err := run("", false); !errors.As(err, new(*network.PrivateAddressError)) {
		t.Errorf("the index led to a private address: %v", err)
	}
	if err := run("", true); err != nil {
		t.Fatal(err)
	}
	p.expect("EU no. 10", "BE no. 5 used;trusted list BE no. 5 came from a server whose TLS chain", "past its next update")
}
