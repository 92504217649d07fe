package listload

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/internal/testing/testenv"
	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

func sources(paths ...string) Config { return Config{Sources: paths, Time: testpki.Date(2021, 1, 1)} }

func TestAFolderOfLists(t *testing.T) {
	p := publishing(t)
	folder := p.folder("EU", "BE")
	write(t, filepath.Join(folder, "README.md"), []byte("TrustServiceStatusList"))
	expect(t, sources(folder), "EU no. 10 used", "BE no. 5 used", "was not fetched")
	wide, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().Bytes(p.lists["AT"])
	if err != nil {
		t.Fatal(err)
	}
	write(t, filepath.Join(folder, "TSLAT_v6xml"), wide)
	write(t, filepath.Join(folder, "be-new.XTSL"), national("BE", 6).Sign(t, belgium))
	expect(t, sources(folder), "EU no. 10 used", "BE no. 5 superseded", "AT no. 5 used", "BE no. 6 used")
	expect(t, sources(file(t, "eu", p.lists["EU"]), p.folder("AT", "BE")), "EU no. 10 used", "AT no. 5 used", "BE no. 5 used")
	expect(t, config(t, belgium, p.folder("AT", "BE")), "not one of those named", "BE no. 5 used")
	expectError(t, sources(p.folder("AT", "BE")), "no list in it verifies")
	expectError(t, sources(t.TempDir()), "holds no trusted list")

	// An altered list of lists does not leave an earlier one in force.
	p.publishEU(11, first, first)
	p.publish("EU", altered(p.lists["EU"]))
	expectError(t, sources(p.folder("EU", "10.xml", "BE")), "content changed")
	p.publishEU(11, second, second)
	expectError(t, sources(p.folder("EU", "10.xml", "BE")), "no pivot leads")
	p.publishEU(3, third, third)
	expect(t, sources(p.folder("3.xml", "10.xml", "BE", "AT")), "EU no. 10 used", "AT", "BE")
}

func TestWhatTheBuiltInSignersMaySign(t *testing.T) {
	p := publishing(t)
	lotl := file(t, "eu.xml", p.lists["EU"])
	own := file(t, "own.xml", national("XX", 1).Sign(t, third))
	expectError(t, sources(file(t, "be.xml", national("BE", 1).Sign(t, first))), "not one of those named")
	expectError(t, config(t, third, lotl), "not one of those named")
	expect(t, config(t, third, lotl, own), "EU no. 10 used", "XX no. 1 used", "not fetched", "not fetched")
	namesake := testpki.SelfSigned(testpki.Cert{Name: "Signer 1"})
	expectError(t, sources(file(t, "eu.xml", ofLists(10, first).Sign(t, namesake))), "no pivot leads")
}

func TestAListBesideTheStore(t *testing.T) {
	p := publishing(t)
	austrian := file(t, "at.xml", p.lists["AT"])
	p.publish("AT", nil)
	p.update()
	c := p.config()
	c.Sources = []string{austrian}
	c.Get = web{}.get // It would add a problem for each list that it were asked for.
	expect(t, c, "AT no. 5 used", "EU no. 10 used", "BE no. 5 used")
}

func TestTheCacheIsMadeAgain(t *testing.T) {
	p := publishing(t)
	p.update()
	cache := p.stored("BE") + ".c14n"
	want := filesIn(t, p.store)[cache]
	outside := file(t, "outside", []byte("not the store's"))
	for name, damage := range map[string]func() error{
		"altered":        func() error { return os.WriteFile(cache, altered([]byte(want)), 0o600) },
		"cut off":        func() error { return os.Truncate(cache, 100) },
		"another list's": func() error { return os.Rename(p.stored("AT")+".c14n", cache) },
		"a link":         func() error { return errors.Join(os.Remove(cache), os.Symlink(outside, cache)) },
	} {
		if err := damage(); err != nil {
			t.Fatal(err)
		}
		p.expect("EU no. 10 used", "BE no. 5 used", "AT no. 5 used")
		if got := filesIn(t, p.store)[cache]; got != want || want == "" {
			t.Errorf("%s: the cache is %.50q", name, got)
		}
	}
	if got := filesIn(t, outside)[outside]; got != "not the store's" {
		t.Errorf("a link was followed: %.50q", got)
	}
}

// Whatever someone without a key does to a store, a folder or a pack, no service comes in that its own territory did not sign.
func TestAStrangerCannotWidenTrust(t *testing.T) {
	p := publishing(t)
	stranger := identity("Stranger")
	rogue := testpki.Root(testpki.Cert{Name: "Rogue"})
	forgery := func(territory string, signer *testpki.Identity) []byte {
		return testlist.List{Territory: territory, Sequence: 9, Services: []testlist.Service{testlist.CA(rogue)}}.Sign(t, signer)
	}
	trueBE := p.lists["BE"]
	signature := trueBE[bytes.Index(trueBE, []byte("<ds:Signature")):]
	body := forgery("BE", stranger)
	forgeries := [][]byte{
		body, forgery("BE", austria), forgery("BE", first), forgery("XX", stranger), forgery("EU", first),
		bytes.Replace(forgery("BE", austria), []byte("<SchemeInformation>"), []byte("<!--SchemeTerritory>AT<--><SchemeInformation>"), 1),
		slices.Concat(body[:bytes.Index(body, []byte("<ds:Signature"))], signature),
		ofLists(9, stranger, pointer("BE", stranger)).Sign(t, stranger),
		ofLists(11, stranger, pointer("BE", stranger)).Sign(t, stranger),
		ofLists(11, belgium, pointer("BE", stranger)).Sign(t, belgium),
	}
	_, forgedForm, err := trustlist.ParseCached(body, nil, testlist.Certificates(t, stranger))
	if err != nil {
		t.Fatal(err)
	}
	random := rand.New(rand.NewPCG(27, 2))
	honest := 0
	for range 60 {
		var files []liststore.File
		var stored []liststore.Verified
		var index liststore.Index
		for i, data := range append(slices.Clone(forgeries), p.lists["EU"], trueBE, p.lists["AT"]) {
			if isForged := i < len(forgeries); (random.IntN(4) == 0) != isForged {
				continue
			}
			files = append(files, liststore.File{Name: liststore.HashOf(data) + ".xml", Data: data})
			stored = append(stored, liststore.Verified{Signed: data, Canonical: forgedForm})
			index.Lists = append(index.Lists, liststore.Entry{Territory: "BE", SHA256: liststore.HashOf(data)})
		}
		p.store = t.TempDir()
		var pack bytes.Buffer
		if err := errors.Join((&liststore.Store{Folder: p.store}).Commit(t.Context(), index, stored), liststore.WritePack(&pack, files)); err != nil {
			t.Fatal(err)
		}
		folder := filepath.Join(p.store, "lists")
		configs := []Config{p.config(), sources(folder), sources(file(t, "pack.zip", pack.Bytes()))}
		p.store = t.TempDir()
		if p.updateFrom(folder).Run(t.Context()) == nil {
			configs = append(configs, p.config())
		}
		for _, c := range configs {
			result, _ := Load(t.Context(), c) // A refusal trusts nothing.
			for _, service := range result.Services() {
				if !bytes.Equal(service.Certificates[0].Raw, ca.DER) {
					t.Fatalf("%v gives %v", service.List, service.Certificates[0])
				}
				honest++
			}
		}
	}
	if honest < 50 {
		t.Errorf("only %d true services were trusted", honest)
	}
}

func TestAListCannotLeaveTheStoreUnseen(t *testing.T) {
	p := publishing(t)
	p.update()
	p.editIndex(func(index *liststore.Index) { index.Lists[1].SHA256 = "../../outside" })
	p.expect("EU no. 10", "damaged or lost", "AT no. 5")
	p.editIndex(func(index *liststore.Index) { index.Lists = slices.Delete(index.Lists, 1, 2) })
	p.expect("EU no. 10", "AT no. 5", "it is not in the store")
	write(t, p.stored("AT")+".xml", altered(p.lists["AT"]))
	p.expect("EU no. 10", "damaged or lost", "it is not in the store")
	write(t, p.stored("EU")+".xml", nil)
	if _, err := Load(t.Context(), p.config()); !errors.Is(err, liststore.ErrDamaged) {
		t.Errorf("error = %v", err)
	}
	p.update()
	p.expect("EU no. 10", "BE no. 5 used", "AT no. 5 used")
}

func TestAStoreOfAnotherFormatIsLeftAlone(t *testing.T) {
	p := publishing(t)
	p.update()
	write(t, liststore.IndexPath(p.store), []byte(`{"format": "pngdsig-trust-store/2", "lists": {}}`))
	_ = p.refuse(site+"EU", `"pngdsig-trust-store/2"`)
}

// The published lists are served on loopback, and verified by the fingerprints that are really built in.
func TestUpdateWithThePublishedLists(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes some seconds")
	}
	folder := testenv.Shared(t, "corpus", "eu-lists")
	saved := filesIn(t, folder)
	lotl := []byte(saved[filepath.Join(folder, "eu-lotl.xml")])
	list, err := trustlist.Parse(lotl, BuiltInSigners(lotl))
	if err != nil || list.Sequence != builtIn.issue {
		t.Fatalf("%v, %v", list, err)
	}
	p := newPublisher(t)
	p.publish(strings.TrimPrefix(Address, "https://"), lotl)
	for _, pointer := range list.Pointers {
		if data, found := saved[filepath.Join(folder, "TSL_"+pointer.Territory+".xml")]; found {
			_, address, _ := strings.Cut(pointer.URL, "://")
			p.publish(address, []byte(data))
		}
		if pointer.IsListOfLists() && len(pointer.Signers) != len(builtIn.fingerprints) {
			t.Errorf("the list of lists names %v", pointer.Signers)
		}
		for _, signer := range pointer.Signers {
			if pointer.IsListOfLists() && !builtIn.names(signer) {
				t.Errorf("%s: %v", pointer.Territory, signer)
			}
		}
	}
	if err := p.updateFrom(Address).Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	result, err := Load(t.Context(), p.config())
	var lacking []string
	for _, loaded := range result.Lists {
		if loaded.List == nil {
			lacking = append(lacking, loaded.Territory)
		}
	}
	if err != nil || strings.Join(lacking, " ") != "DE HR LI" || len(result.Lists) != 32 {
		t.Errorf("%v: of %d lists, %q are missing", err, len(result.Lists), lacking)
	}
}
