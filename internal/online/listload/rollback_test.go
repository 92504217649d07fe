package listload

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// The store knows that the first signer was retired. Whoever has that key writes the years since then anew.
func TestARetiredSignerCannotOvertakeAnotherSource(t *testing.T) {
	p := publishing(t)
	p.publishEU(11, first, second)
	p.publishEU(12, second, second, 11)
	p.update()
	thief := identity("Thief")
	for _, forged := range [][]int{{10, 11, 99}, {10, 99}, {11, 99}, {11, 12, 99}, {11, 12}} {
		folder := t.TempDir()
		var paths []string
		signer := first
		for _, sequence := range forged {
			data := ofLists(sequence, thief, pointer("BE", belgium), pointer("XX", thief)).Sign(t, signer)
			paths = append(paths, filepath.Join(folder, liststore.HashOf(data)+".xml"))
			write(t, paths[len(paths)-1], data)
			signer = thief
		}
		for _, given := range [][]string{{folder}, paths} {
			c := p.config()
			c.Sources = given
			expectError(t, c, "")
			c.Store = nil
			c.Sources = append(c.Sources, p.folder("11.xml", "12.xml", "BE"))
			expectError(t, c, "")
		}
	}

	// True issues from before the store's and after it are still taken.
	p.publishEU(13, second, third, 11)
	p.publishEU(14, third, third, 13, 11)
	p.publish("12.xml", bytes.ReplaceAll(p.lists["12.xml"], []byte("\n"), []byte("\r\n")))
	c := p.config()
	c.Sources = []string{p.folder("10.xml", "11.xml", "12.xml", "13.xml", "14.xml")}
	expect(t, c, "EU no. 11 superseded", "EU no. 12 superseded", "BE", "AT", "EU no. 10 superseded", "EU no. 12 superseded", "EU no. 13 superseded", "EU no. 14 used")
}

func TestOfTwoIssuesWithOneNumberTheLaterCounts(t *testing.T) {
	p := publishing(t)
	old := p.folder("BE")
	corrected := testlist.List{Sequence: 5, Issued: testpki.Date(2020, 1, 2)}
	p.publish("BE", corrected.Sign(t, belgium))
	p.update()
	c := p.config()
	c.Sources = []string{old}
	expect(t, c, "EU no. 10 used", "BE no. 5 used", "AT no. 5 used", "BE no. 5 superseded")
}

// With its true cache beside it, the content of a list's file is not read.
func TestAnUpdateMendsAFileThatOnlyItsCacheMakesGood(t *testing.T) {
	for i, name := range []string{"EU", "BE"} {
		p := publishing(t)
		p.update()
		forged := liststore.Verified{Signed: altered(p.lists[name]), Canonical: []byte(filesIn(t, p.store)[p.stored(name)+".c14n"])}
		p.editIndex(func(index *liststore.Index) { index.Lists[i].SHA256 = liststore.HashOf(forged.Signed) }, forged)
		if _, err := Pack(p.open(), p.expect("EU", "BE", "AT")); err == nil {
			t.Errorf("%s: an altered list was packed", name)
		}
		p.update()
		if _, err := Pack(p.open(), p.expect("EU", "BE", "AT")); err != nil {
			t.Errorf("%s, after an update: %v", name, err)
		}
	}
}

func TestAnOwnListInAFolderBesideTheEUs(t *testing.T) {
	p := publishing(t)
	p.publish("XX", national("XX", 1).Sign(t, third))
	expect(t, config(t, third, p.folder("EU", "BE", "AT", "XX")), "EU no. 10 used", "AT no. 5 used", "BE no. 5 used", "XX no. 1 used")
	expect(t, config(t, third, p.folder("EU", "BE", "AT"), p.folder("XX")), "EU no. 10 used", "AT no. 5 used", "BE no. 5 used", "XX no. 1 used")
	expectError(t, config(t, third, p.folder("EU", "BE", "AT")), "not one of those named")
}

func TestAListIsKnownHoweverItsXMLIsSpelled(t *testing.T) {
	for _, spelling := range []*strings.Replacer{
		strings.NewReplacer("<SchemeTerritory>", `<SchemeTerritory xmlns="http://uri.etsi.org/02231/v2#">`),
		strings.NewReplacer("<TSLType>", "<TSLType\n>"),
		strings.NewReplacer("<SchemeTerritory>", "<SchemeTerritory><!-- ISO 3166 -->", ">BE<", "><![CDATA[BE]]><"),
		strings.NewReplacer("<SchemeInformation>", "<SchemeInformation><!-- <TSLType>old</TSLType><SchemeTerritory>XX</SchemeTerritory> -->"),
	} {
		p := publishing(t)
		for _, name := range []string{"EU", "BE"} {
			p.publish(name, []byte(spelling.Replace(string(p.lists[name]))))
		}
		if err := p.updateFrom(p.folder("EU", "BE", "AT")).Run(t.Context()); err != nil {
			t.Error(err)
			continue
		}
		p.expect("EU no. 10 used", "BE no. 5 used", "AT no. 5 used")
	}
}

func TestADamagedListOfListsInAPackLetsNoEarlierOneIn(t *testing.T) {
	p := publishing(t)
	p.publishEU(11, first, first)
	var pack bytes.Buffer
	if err := liststore.WritePack(&pack, []liststore.File{{Name: "10.xml", Data: p.lists["10.xml"]}, {Name: "11.xml", Data: p.lists["11.xml"]}}); err != nil {
		t.Fatal(err)
	}
	damaged := pack.Bytes()
	const checksum = 4 // APPNOTE, 4.3.9
	damaged[bytes.LastIndex(damaged, []byte("PK\x07\x08"))+checksum]++
	_ = p.refuse(file(t, "pack.zip", damaged), "11.xml")
}

func TestABadListIsToldThoughAnEarlierOneIsGood(t *testing.T) {
	p := publishing(t)
	p.publish("BE6", altered(national("BE", 6).Sign(t, belgium)))
	if err := p.updateFrom(p.folder("EU", "BE", "BE6", "AT")).Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	p.expect("EU no. 10 used", "content changed", "AT no. 5 used")
}

func TestAnotherProgramsIndexIsLeftAlone(t *testing.T) {
	p := publishing(t)
	p.store = t.TempDir()
	write(t, liststore.IndexPath(p.store), []byte(`{"scans": 12}`))
	_ = p.refuse(site+"EU", "name another folder")
}

func TestAStoreThatLostItsIndexHasAnAge(t *testing.T) {
	p := publishing(t)
	old := p.folder("EU", "BE", "AT")
	p.publishEU(11, first, first)
	p.update()
	if err := os.Remove(liststore.IndexPath(p.store)); err != nil {
		t.Fatal(err)
	}
	if err := p.updateFrom(old).Run(t.Context()); err != nil {
		t.Fatal(err)
	}
	if got, issued := p.open().Updated, testpki.Date(2020, 1, 12); !got.Equal(issued) {
		t.Errorf("updated %v, want %v", got, issued)
	}
}

func TestAnUpdateKeepsNoSwollenCanonicalForm(t *testing.T) {
	p := publishing(t)
	swelling := `<b xmlns:a="urn:` + strings.Repeat("a", 250) + `">` + strings.Repeat("<a:x/>", 1000) + "</b><SchemeInformation>"
	data := testlist.SignXML(t, strings.Replace(ofLists(9, third).XML(), "<SchemeInformation>", swelling, 1), third)
	c, err := p.updateFrom("pack.zip").newUpdater(nil).loader.open(liststore.File{Data: data}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if kept := len(c.content.Canonical); kept > 2*len(data) {
		t.Errorf("%d bytes are kept for a file of %d", kept, len(data))
	}
}
