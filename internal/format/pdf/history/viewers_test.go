package history

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testpdf"
)

// A forgery is an update that lists the same objects as before, and that the viewer draws differently all the same.
// It was seen to do so with Poppler 22.12, PDFium as in @hyzyla/pdfium 2.1, and PDF.js 4.
type forgery struct {
	name, viewer   string
	prepare, apply func(*pdf)
}

// row returns an entry of a cross-reference stream with /W [1 4 2].
func row(kind byte, place int, index byte) []byte {
	return []byte{kind, byte(place >> 24), byte(place >> 16), byte(place >> 8), byte(place), 0, index}
}

func commitStream(f *pdf, entries, data string) {
	f.Size++
	f.Table = f.Write(f.Size-1, testpdf.Stream(fmt.Sprintf("/Type /XRef /Size %d /Prev %d %s %s", f.Size, f.Table, f.Trailer, entries), data))
	f.Bytes = fmt.Appendf(f.Bytes, "startxref\n%d\n%%%%EOF\n", f.Table)
}

// respelt commits an empty update, with some of its text replaced.
func respelt(old, replacement string) func(*pdf) {
	return func(f *pdf) {
		signed := len(f.Bytes)
		f.Commit()
		f.Bytes = slices.Concat(f.Bytes[:signed], bytes.Replace(f.Bytes[signed:], []byte(old), []byte(replacement), 1))
	}
}

// withSpare leaves a picture that shows once a viewer rebuilds the table.
func withSpare(f *pdf) { f.Commit().Write(picture, otherPicture) }

// withMovedField is an honest history, whose older state shows once Poppler rebuilds the table.
func withMovedField(f *pdf) {
	f.Commit().Compressed = true
	f.Edit(amount, "[20 100 120 124]", "[20 50 120 74]").Commit().Compressed = false
}

const blackout = "0 g -500 -500 1000 1000 re f"

func appearance(f *pdf, entries, content string) string {
	return " /AP <</N " + ref(f.Add(testpdf.Stream("/Subtype /Form "+entries, content))) + ">>"
}

func unseenField(place, entries, content string) func(*pdf) {
	return func(f *pdf) {
		f.AddField("/FT /Sig /T (Next) /F 4 /Rect " + place + appearance(f, entries, content))
		f.Commit()
	}
}

func withoutLook(f *pdf) { f.Edit(amount, "/AP <</N 9 0 R>>", "") }

func listFirst(f *pdf, field string) {
	f.Edit(form, "/Fields [", "/Fields ["+ref(f.Add(field))+" ").Commit()
}

var longText = strings.Repeat("x", 300)

var forgeries = []forgery{
	{"a list of filters with bare parameters", "Poppler", nil, func(f *pdf) {
		entry := row(1, f.Offset(picture), 0)
		for i := len(entry) - 1; i > 0; i-- {
			entry[i] -= entry[i-1]
		}
		commitStream(f, "/W [1 4 2] /Index [5 1] /Filter [/FlateDecode] /DecodeParms <</Predictor 2 /Columns 7>>", testpdf.Deflate(entry))
	}},
	{"a bare filter with a list of parameters", "Poppler", nil, func(f *pdf) {
		entry := append([]byte{0}, row(1, f.Offset(picture), 0)...)
		commitStream(f, "/W [1 4 2] /Index [5 1] /Filter /FlateDecode /DecodeParms [<</Predictor 12 /Columns 7>>]", testpdf.Deflate(entry))
	}},
	{"an object stream with a generation", "Poppler", nil, func(f *pdf) {
		at := len(f.Bytes)
		f.Bytes = fmt.Appendf(f.Bytes, "40 1 obj\n%s\nendobj\n", testpdf.Stream("/Type /ObjStm /N 1 /First 4", "8 0 "+f.Body(amount)))
		commitStream(f, "/W [1 4 2] /Index [8 1 40 1]", string(append(row(2, spare, 0), row(1, at, 1)...)))
	}},
	{"an object inside a string", "Poppler", nil, func(f *pdf) {
		f.Insert(thePage, "/LastModified (\n40 0 obj\nnull\nendobj\n"+longText+")").Commit()
		f.Point(spare, bytes.LastIndex(f.Bytes, []byte("40 0 obj"))).Commit()
	}},
	{"an object stream numbered like an offset", "Poppler", nil, func(f *pdf) {
		f.Insert(thePage, "/LastModified ("+longText+")").Commit()
		f.Size = f.Offset(thePage) + 20
		f.Compressed = true
		f.Add("null")
		f.Commit()
	}},
	{"more content after a word that begins with endstream", "Poppler", nil, func(f *pdf) {
		f.Edit(contents, "endstream", "endstreamX "+blackout+"\nendstream").Commit()
	}},
	{"a page cropped by many small steps", "Poppler", func(f *pdf) { f.Edit(pages, "200 200", "600 600.0000") }, func(f *pdf) {
		height := func(step int) string { return fmt.Sprintf("%.4f", 600-0.0049*float64(step)) }
		for step := range 300 {
			f.Edit(pages, height(step), height(step+1)).Commit()
		}
	}},
	{"a wide type", "Poppler", withMovedField, func(f *pdf) {
		commitStream(f, "/W [5 4 2] /Index [5 1]", "\x00\x00\x00\x00"+string(row(1, f.Offset(picture), 0)))
	}},
	{"much padding", "Poppler", withMovedField, func(f *pdf) { f.Bytes = append(f.Bytes, strings.Repeat(" ", 30_000)...) }},
	{"a number against xref", "Poppler", withSpare, respelt("xref\n", "xref")},
	{"a null after startxref", "Poppler", withSpare, respelt("startxref\n", "startxref\x00")},
	{"a vast free number", "PDFium", withSpare, func(f *pdf) { f.Free(2_000_000_000).Commit() }},
	{"a copy with a vast number", "PDFium", nil, func(f *pdf) { f.Set(9_000_000, f.Body(picture)).Edit(thePage, "5 0 R", "9000000 0 R").Commit() }},
	{"a hybrid that contradicts itself", "PDFium", nil, func(f *pdf) {
		at := f.Write(spare, testpdf.Stream("/Type /XRef /Size 80 /W [1 4 2] /Index [5 1]", string(row(0, 0, 1))))
		f.Trailer += fmt.Sprintf(" /XRefStm %d", at)
		f.Point(picture, f.Offset(picture)).Commit()
	}},
	{"tables that need no more repair", "PDFium", func(f *pdf) {
		withSpare(f)
		f.Bytes = bytes.Replace(f.Bytes, []byte("0000000000 65535 f"), []byte("0000000009 65535 n"), 1)
	}, func(f *pdf) {
		for number := range f.Size {
			if f.Offset(number) > 0 {
				f.Point(number, f.Offset(number))
			}
		}
		f.Table = 0
		f.Commit()
	}},
	{"a keyword inside a name", "PDFium", nil, func(f *pdf) { f.Edit(thePage, "/Contents", "/Tabs /S\x80endobj /Contents").Commit() }},
	{"a long reference", "PDFium", nil, func(f *pdf) { f.Edit(thePage, "/Scan ", "/Scan "+strings.Repeat("0", 300)).Commit() }},
	{"a long number", "PDFium", nil, func(f *pdf) { f.Edit(picture, "/Width ", "/Width "+strings.Repeat("0", 300)).Commit() }},
	{"a name made indirect", "PDFium", nil, func(f *pdf) { f.Edit(amount, "/Widget", ref(f.Add("/Widget"))).Commit() }},
	{"a twin with a full stop", "PDFium", withoutLook, func(f *pdf) { listFirst(f, "<</FT /Tx /T (Amount.)>>") }},
	{"a twin with a language", "PDFium", withoutLook, func(f *pdf) {
		listFirst(f, "<</FT /Tx /T <FEFF 001B656E001B 0041006D006F0075006E0074>>>")
	}},
	{"a twin that names no parent", "", withoutLook, func(f *pdf) {
		listFirst(f, "<</T (Above) /Kids ["+ref(f.Add("<</FT /Tx /T (Amount)>>"))+"]>>")
	}},
	{"an appearance with no box", "PDFium", nil, unseenField("[0 0 0 0]", "", blackout)},
	{"one off the page", "PDFium", nil, unseenField("[-400 0 -399 1]", "", blackout)},
	{"one with a flat box", "PDFium", nil, unseenField("[50.3 10 50.3 190]", "/BBox [0 0 0 100]", blackout)},
	{"one with a flat matrix", "PDFium", nil, unseenField("[50.3 10 50.3 190]", "/BBox [0 0 100 100] /Matrix [0.000001 0 0 1 0 0]", blackout)},
	{"one that undoes its clip", "PDF.js", nil, unseenField("[0 0 0 0]", "/BBox [0 0 1 1]", "Q Q Q "+blackout)},
	{"one that does so in a form", "", nil, func(f *pdf) {
		inner := f.Add(testpdf.Stream("/Subtype /Form /BBox [0 0 1 1]", "q QQQQ "+blackout))
		unseenField("[0 0 0 0]", "/BBox [0 0 1 1] /Resources <</XObject <</X "+ref(inner)+">>>>", "/X Do")(f)
	}},
	{"one given to the signer's field", "", nil, func(f *pdf) {
		field := f.Size - 1
		f.Insert(field, appearance(f, "", blackout)).Commit()
	}},
	{"a script in a parent that is not listed", "", nil, func(f *pdf) {
		f.AddField("/FT /Tx /Rect [0 0 0 0] /Parent " + ref(f.Add("<</T (Above) /AA <</F <</S /JavaScript /JS (x)>>>>>>")))
		f.Commit()
	}},
	{"a table behind the table", "", nil, func(f *pdf) {
		f.Free(picture).Commit()
		f.Bytes = f.Bytes[:bytes.LastIndex(f.Bytes, []byte("startxref"))]
		f.Point(picture, f.Offset(picture)).Commit()
	}},
}

func (c forgery) run() (signed, forged []byte) {
	f := testpdf.Scan()
	if c.prepare != nil {
		c.prepare(f)
	}
	f.Size = max(f.Size, 2*spare)
	signed = slices.Clone(f.Commit().Sign(signature("Clerk")).Bytes)
	c.apply(f)
	return signed, f.Bytes
}

// A forgery that names no viewer is of the same kind as one that does.
func TestWhatAViewerReadsOtherwiseIsNotInvisible(t *testing.T) {
	for _, c := range forgeries {
		t.Run(c.name, func(t *testing.T) {
			signed, forged := c.run()
			if d := read(t, forged); d.Fault == nil && d.ChangesAfter(d.Signatures[0].Revision) <= Invisible {
				t.Errorf("it is called invisible: %+v", d)
			}
			if c.viewer == "Poppler" && bytes.Equal(drawing(t, signed), drawing(t, forged)) {
				t.Log("this version of Poppler draws the same")
			}
		})
	}
}

func TestABlankAppearanceNeedsNoBox(t *testing.T) {
	for _, apply := range []func(*pdf){
		unseenField("[0 0 0 0]", "", "% DSBlank\n"),
		unseenField("[0 0 0 0]", "/BBox [0 0 0 0]", "q Q"),
	} {
		if _, updated := (forgery{apply: apply}).run(); read(t, updated).ChangesAfter(1) != Invisible {
			t.Errorf("%+v", read(t, updated))
		}
	}
}

func TestAnAppearanceThatLeavesAWaitingFieldIsTheSignersOwnMark(t *testing.T) {
	for content, want := range map[string]bool{blackout: false, "Q Q Q " + blackout: true} {
		_, signed := forgery{prepare: withEmptyField("/Rect [20 140 180 190]"), apply: func(f *pdf) {
			f.Insert(spare, appearance(f, "/BBox [0 0 9 9]", content)).Sign(intoSpare(signature("")))
		}}.run()
		if last := read(t, signed).Revisions[2]; last.Kind != Signatures || last.PlacesMark != want {
			t.Errorf("%s: %+v", content, last)
		}
	}
}
