package history

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testpdf"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

type pdf = testpdf.File

const (
	catalog  = testpdf.Catalog
	pages    = testpdf.Pages
	thePage  = testpdf.Page
	contents = testpdf.Contents
	picture  = testpdf.Picture
	form     = testpdf.Form
	amount   = testpdf.Amount
	// spare is a number for objects that a case prepares.
	spare = 40

	onPage   = "/Rect [20 140 180 190] /AP <</N 9 0 R>>"
	unseen   = "/Rect [0 0 0 0]"
	helvetic = "<</Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding>>"
)

var (
	ref          = testpdf.Ref
	otherPicture = testpdf.Image(8, 8, 3)
)

// An update is done to a scan that was prepared and then signed. One that signs commits itself.
type update struct {
	name    string
	want    Kind
	prepare func(*pdf)
	apply   func(*pdf)
}

func withLayer(f *pdf) {
	f.Set(spare, "<</Type /OCG /Name (Cover)>>")
	f.Insert(catalog, "/OCProperties <</OCGs [40 0 R] /D <</OFF [40 0 R]>>>>").Insert(picture, "/OC 40 0 R")
}

func withTags(f *pdf) {
	f.Set(spare, "<</Type /StructTreeRoot /K [41 0 R]>>").Set(spare+1, "<</S /Figure /P 40 0 R /Pg 3 0 R /K 0 /Alt (A deed)>>")
	f.Insert(catalog, "/StructTreeRoot 40 0 R")
}

func withEmptyField(place string) func(*pdf) {
	return func(f *pdf) {
		f.Set(spare, "<</Subtype /Widget /FT /Sig /T (Notary) /P 3 0 R "+place+">>").List(thePage, "/Annots", spare).List(form, "/Fields", spare)
	}
}

func intoSpare(s testpdf.Signature) testpdf.Signature {
	s.Into = spare
	return s
}

// drawsFrom makes the page take its pictures from a dictionary that has another use too.
func drawsFrom(dictionary int, name string) func(*pdf) {
	return func(f *pdf) {
		f.Edit(thePage, "/XObject <</Scan 5 0 R>>", "/XObject "+ref(dictionary)).Insert(dictionary, "/Scan 5 0 R")
		f.Set(contents, testpdf.Stream("", "200 0 0 200 0 0 cm /Scan Do /"+name+" Do"))
	}
}

var honestUpdates = []update{
	{"nothing", Invisible, nil, func(*pdf) {}},
	{"every object again", Invisible, nil, func(f *pdf) {
		for number := catalog; number <= testpdf.Info; number++ {
			f.Set(number, f.Body(number))
		}
	}},
	{"metadata", Invisible, nil, func(f *pdf) {
		f.Set(testpdf.Info, "<</Producer (Another)>>").Insert(catalog, "/Metadata "+ref(f.Add(testpdf.Stream("", "<x/>"))))
	}},
	{"validation data", Invisible, nil, func(f *pdf) {
		f.Store(testpki.Evidence{CRLs: [][]byte{{1}}}).Insert(catalog, "/Extensions <</ESIC <</ExtensionLevel 5>>>> /Version /1.7")
	}},
	{"a timestamp", Invisible, nil, func(f *pdf) { f.Sign(timestamp("Time")) }},
	{"a timestamp in a waiting field", Invisible, withEmptyField(unseen), func(f *pdf) { f.Sign(intoSpare(timestamp(""))) }},
	{"an empty field", Invisible, nil, func(f *pdf) { f.AddField("/FT /Sig /T (Next) " + unseen) }},
	{"an empty field far off the page", Invisible, nil, func(f *pdf) { f.AddField("/FT /Sig /T (Far) /Rect [-10000 10 -9999 11]") }},
	{"a new catalogue", Invisible, nil, func(f *pdf) { f.Trailer = "/Root " + ref(f.Add(f.Body(catalog))) }},
	{"inherited boxes spelt out", Invisible, nil, func(f *pdf) { f.Insert(thePage, "/MediaBox [0.0 0.0 200.0 200.0] /CropBox [0 0 200 200] /Rotate 0") }},
	{"resources made indirect", Invisible, nil, func(f *pdf) { f.Edit(thePage, "<</Scan 5 0 R>>", ref(f.Add("<</Scan 5 0 R>>"))) }},
	{"the usual font added to the form", Invisible, nil, func(f *pdf) { f.Edit(form, "/Font <<", "/Font <</Helv "+helvetic) }},
	{"a picture added to the form", Invisible, nil, func(f *pdf) { f.Edit(form, "/DR <<", "/DR <</XObject <</FRM 9 0 R>>") }},
	{"an unused object freed", Invisible, func(f *pdf) { f.Set(spare, "(unused)") }, func(f *pdf) { f.Free(spare) }},
	{"a tagged timestamp", Invisible, withTags, func(f *pdf) {
		f.List(spare, "/K", f.Add("<</S /Form /P 40 0 R /Alt (Time) /K <</Type /OBJR /Obj 8 0 R>>>>"))
		f.Insert(thePage, "/Tabs /S").Sign(timestamp("Time"))
	}},
	{"a timestamp on a page that is linked to", Invisible, func(f *pdf) {
		f.Insert(catalog, "/OpenAction [3 0 R /Fit] /Names <</Dests <</Names [(a) [3 0 R /Fit]]>>>>")
		f.Annotate("/Subtype /Link /Rect [0 0 9 9] /A <</S /GoTo /D [3 0 R /Fit]>>")
	}, func(f *pdf) { f.Sign(timestamp("Time")) }},

	{"a signature", Signatures, nil, func(f *pdf) { f.Sign(signature("Notary")) }},
	{"a signature with a mark", Signatures, nil, func(f *pdf) { f.Sign(marked(signature("Notary"))) }},
	{"a signature in a waiting field", Signatures, withEmptyField("/Rect [20 140 180 190]"), func(f *pdf) {
		f.Insert(spare, "/AP <</N 9 0 R>> /F 132").Insert(amount, "/Ff 1").Sign(intoSpare(signature("")))
	}},

	{"a value", Form, nil, func(f *pdf) { f.Edit(amount, "EUR 100", "EUR 900") }},
	{"a look", Form, nil, func(f *pdf) { f.Set(testpdf.AmountLook, testpdf.Look("EUR 900")) }},
	{"a stamp", Annotations, nil, func(f *pdf) { f.Annotate("/Subtype /Stamp " + onPage) }},
}

var hostileUpdates = []update{
	{"a field hidden", Form, nil, func(f *pdf) { f.Edit(amount, "/F 4", "/F 2") }},
	{"appearances made anew", Form, nil, func(f *pdf) { f.Insert(form, "/NeedAppearances true") }},
	{"the form's font swapped", Form, nil, func(f *pdf) { f.Edit(form, "/F 6 0 R", "/F <</Type /Font /Subtype /Type1 /BaseFont /Symbol>>") }},
	{"a false usual font", Form, nil, func(f *pdf) {
		f.Edit(form, "/Font <<", "/Font <</Helv <</Subtype /Type1 /BaseFont /Helvetica /Encoding <</Differences [49 /nine]>>>>")
	}},
	{"a timestamp with a mark", Form, nil, func(f *pdf) { f.Sign(marked(timestamp("Time"))) }},
	{"a timestamp in a field that shows", Form, withEmptyField(onPage), func(f *pdf) { f.Sign(intoSpare(timestamp(""))) }},
	{"an empty field with a mark", Form, nil, func(f *pdf) { f.AddField("/FT /Sig /T (Next) " + onPage) }},
	{"a hidden one", Form, nil, func(f *pdf) { f.AddField("/FT /Sig /T (Next) /F 2 " + onPage) }},
	{"one that no page lists", Form, nil, func(f *pdf) {
		f.List(form, "/Fields", f.Add("<</Subtype /Widget /FT /Sig /T (Next) /P 3 0 R "+onPage+">>"))
	}},
	{"an unseen twin of a field", Form, nil, func(f *pdf) { f.AddField("/FT /Tx /T (Amount) " + unseen) }},
	{"a second mark for an old signature", Form, nil, func(f *pdf) { f.AddField("/FT /Sig /T (Twin) /V " + ref(f.Size-2) + " " + onPage) }},

	{"a field moved", Annotations, nil, func(f *pdf) { f.Edit(amount, "[20 100 120 124]", "[0 0 200 200]") }},
	{"a field taken off its page", Annotations, nil, func(f *pdf) { f.Edit(thePage, "8 0 R", "") }},
	{"a text field over the page", Annotations, nil, func(f *pdf) { f.AddField("/FT /Tx /T (Cover) " + onPage) }},
	{"a note with no size", Annotations, nil, func(f *pdf) { f.Annotate("/Subtype /Text " + unseen) }},
	{"a signature's field given a mark", Annotations, nil, func(f *pdf) { f.Edit(f.Size-1, unseen, onPage) }},
	{"annotations reordered", Annotations, func(f *pdf) { f.Annotate("/Subtype /Stamp " + onPage) }, func(f *pdf) {
		f.Edit(thePage, "8 0 R 11 0 R", "11 0 R 8 0 R")
	}},
	{"a missing annotation supplied", Annotations, func(f *pdf) { f.List(thePage, "/Annots", spare) }, func(f *pdf) {
		f.Set(spare, "<</Subtype /Stamp "+onPage+">>")
	}},

	{"the picture replaced", Content, nil, func(f *pdf) { f.Set(picture, otherPicture) }},
	{"the picture freed", Content, nil, func(f *pdf) { f.Free(picture) }},
	{"the picture decoded otherwise", Content, nil, func(f *pdf) { f.Insert(picture, "/Decode [1 0]") }},
	{"an entry pointed at a spare", Content, func(f *pdf) { f.Write(picture, otherPicture) }, func(f *pdf) {
		f.Point(picture, bytes.Index(f.Bytes, []byte("5 0 obj")))
	}},
	{"a dangling reference filled", Content, func(f *pdf) { f.Insert(picture, "/SMask 40 0 R") }, func(f *pdf) { f.Set(spare, otherPicture) }},
	{"a stream made shorter", Content, func(f *pdf) {
		f.Set(spare, "44").Set(contents, "<</Length 40 0 R>>\nstream\n%\nendstream\nq 200 0 0 200 0 0 cm /Scan Do Q \nendstream")
	}, func(f *pdf) { f.Set(spare, "1") }},
	{"an inherited box changed", Content, nil, func(f *pdf) { f.Edit(pages, "200 200", "200 100") }},
	{"a turn made a real", Content, func(f *pdf) { f.Insert(thePage, "/Rotate 90") }, func(f *pdf) { f.Edit(thePage, "/Rotate 90", "/Rotate 90.0") }},
	{"inheritance ended by a null", Content, func(f *pdf) { f.Insert(pages, "/Rotate 90") }, func(f *pdf) { f.Insert(thePage, "/Rotate null") }},
	{"a page listed twice", Content, nil, func(f *pdf) { f.List(pages, "/Kids", thePage) }},
	{"a layer turned on", Content, withLayer, func(f *pdf) { f.Edit(catalog, "/OFF", "/ON") }},
	{"a layer swapped for its copy", Content, withLayer, func(f *pdf) { f.Edit(catalog, "/OFF [40 0 R]", "/OFF ["+ref(f.Add(f.Body(spare)))+"]") }},
	{"metadata that is also the picture", Content, func(f *pdf) { f.Insert(catalog, "/Metadata 5 0 R") }, func(f *pdf) { f.Set(picture, otherPicture) }},
	{"a certificate that is also a mask", Content, func(f *pdf) { f.Insert(picture, "/SMask 40 0 R") }, func(f *pdf) {
		f.Set(spare, otherPicture).Insert(catalog, "/DSS <</Certs [40 0 R]>>")
	}},
	{"a catalogue that is also resources", Content, drawsFrom(catalog, "Metadata"), func(f *pdf) { f.Insert(catalog, "/Metadata "+ref(f.Add(otherPicture))) }},
	{"a page that is also resources", Content, drawsFrom(thePage, "Metadata"), func(f *pdf) { f.Insert(thePage, "/Metadata "+ref(f.Add(otherPicture))) }},
	{"information that is also resources", Content, drawsFrom(testpdf.Info, "Title"), func(f *pdf) { f.Insert(testpdf.Info, "/Title "+ref(f.Add(otherPicture))) }},
	{"a script on opening", Content, nil, func(f *pdf) { f.Insert(catalog, "/OpenAction <</S /JavaScript /JS (x)>>") }},
	{"a script in an unseen field", Content, nil, func(f *pdf) { f.AddField("/FT /Sig /T (Next) /AA <</PO <</S /JavaScript /JS (x)>>>> " + unseen) }},
	{"an XFA form", Content, nil, func(f *pdf) { f.Insert(form, "/XFA "+ref(f.Add(testpdf.Stream("", "<x/>")))) }},
	{"an attachment", Content, nil, func(f *pdf) { f.Insert(catalog, "/Names <</EmbeddedFiles <</Names [(a) <</F (a)>>]>>>>") }},
	{"a new parent for a field", Content, nil, func(f *pdf) { f.List(form, "/Fields", f.Add("<</T (Above) /Kids [8 0 R]>>")) }},
	{"other words for a screen reader", Content, withTags, func(f *pdf) { f.Edit(spare+1, "A deed", "A draft") }},
	{"a signature with another page", Content, nil, func(f *pdf) { f.Set(picture, otherPicture).Sign(signature("Notary")) }},
	{"a change that is taken back", Content, nil, func(f *pdf) {
		original := f.Body(picture)
		f.Set(picture, otherPicture).Commit().Set(picture, original)
	}},

	{"an unlisted object", Content, nil, func(f *pdf) { f.Write(picture, otherPicture) }},
	{"an object inside metadata", Content, nil, func(f *pdf) {
		f.Insert(catalog, "/Metadata "+ref(f.Add(testpdf.Stream("", "\n4 0 obj\n"+testpdf.Stream("", "")+"\nendobj\n"))))
	}},
	{"a trailer inside metadata", Content, nil, func(f *pdf) { f.Add(testpdf.Stream("", "\ntrailer\n<</Root 3 0 R>>\n")) }},
	{"an unused object stream", Content, nil, func(f *pdf) { f.Add(testpdf.Stream("/Type /ObjStm /N 1 /First 4", "3 0 <<>>")) }},
	{"a reference to nothing", Content, nil, func(f *pdf) { f.AddField("/FT /Sig /T (Next) /AP 999 0 R " + unseen) }},
	{"information freed", Content, nil, func(f *pdf) { f.Free(testpdf.Info) }},
	{"an entry that misses", Content, nil, func(f *pdf) { f.Point(spare, 3) }},
	{"a smaller size", Content, nil, func(f *pdf) {
		f.Compressed = false
		f.Size = picture
	}},
	{"an object hidden behind one that came before the signer", Content, func(f *pdf) {
		f.Sign(timestamp("Early")).Write(contents, "null")
	}, func(f *pdf) { f.Write(picture, otherPicture) }},
	{"too many unseen annotations", Content, nil, func(f *pdf) {
		f.Edit(thePage, "8 0 R", "8 0 R "+strings.Repeat(ref(f.Size-1)+" ", 10_000))
	}},
	{"too many nulls", Content, nil, func(f *pdf) { f.Edit(thePage, "8 0 R", "8 0 R "+strings.Repeat("null ", 10_000)) }},
	{"a page too deep for some viewers", Content, nil, func(f *pdf) {
		f.Insert(thePage, "/PieceInfo "+strings.Repeat("[", 70)+strings.Repeat("]", 70))
	}},
	{"a viewer's own drawing", Content, nil, func(f *pdf) { f.AddField("/FT /Sig /T (Next) /AAPL:AKExtras <<>> " + unseen) }},
	{"a key twice", Content, nil, func(f *pdf) { f.Insert(thePage, "/Contents 9 0 R") }},
	{"a key that ends early", Content, nil, func(f *pdf) { f.Insert(thePage, "/Rotate#00 90") }},
	{"an odd number", Content, nil, func(f *pdf) { f.AddField("/FT /Sig /T (Next) /Rect [0 0 0-90 0e9]") }},
	{"encryption", Content, nil, func(f *pdf) { f.Trailer += " /Encrypt <</Filter /Standard>>" }},
	{"bytes after the end", Content, nil, func(f *pdf) { f.Commit().Bytes = append(f.Bytes, "<html>"...) }},
}

// run returns the file after the update.
func (u update) run(compressed bool) []byte {
	f := testpdf.Scan()
	f.Compressed = compressed
	if u.prepare != nil {
		u.prepare(f)
	}
	f.Size = max(f.Size, 2*spare)
	f.Commit()
	f.Compressed = false // So that the signature and its field are the last two objects.
	f.Sign(signature("Clerk"))
	f.Compressed = compressed
	u.apply(f)
	if !bytes.HasSuffix(f.Bytes, []byte("<html>")) {
		f.Commit()
	}
	return f.Bytes
}

func TestUpdates(t *testing.T) {
	for _, u := range slices.Concat(honestUpdates, hostileUpdates) {
		for _, compressed := range []bool{false, true} {
			t.Run(fmt.Sprint(u.name, " ", compressed), func(t *testing.T) {
				control := update{prepare: u.prepare, apply: func(*pdf) {}}
				if d := read(t, control.run(compressed)); d.Fault != nil || d.ChangesAfter(d.Signers()[0].Revision) != Invisible {
					t.Fatalf("with an empty update: %+v", d)
				}
				d := read(t, u.run(compressed))
				if got := d.ChangesAfter(d.Signers()[0].Revision); got != u.want || u.want < Content && d.Fault != nil {
					t.Errorf("got %v, want %v: %+v", got, u.want, d)
				}
			})
		}
	}
}

func TestARevisionNamesTheFieldsThatItChanges(t *testing.T) {
	for _, u := range slices.Concat(honestUpdates, hostileUpdates) {
		want, listed := map[string][]string{
			"a value": {"Amount"}, "a look": {"Amount"}, "appearances made anew": {"Amount"}, "an unseen twin of a field": {"Amount"},
			"a signature in a waiting field": {"Notary"}, "a signature": nil, "a stamp": nil,
		}[u.name]
		if updated := u.run(false); listed && !slices.Equal(read(t, updated).Revisions[2].Fields, want) {
			t.Errorf("%s: %v", u.name, read(t, updated).Revisions[2].Fields)
		}
	}
}
