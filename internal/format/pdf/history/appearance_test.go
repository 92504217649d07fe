package history

import (
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testpdf"
)

// placesMark reports whether a signer who gives a waiting field this appearance is held to have drawn outside it.
func placesMark(t *testing.T, look func(*pdf) string) bool {
	t.Helper()
	_, signed := forgery{prepare: withEmptyField("/Rect [20 140 180 190]"), apply: func(f *pdf) {
		f.Insert(spare, look(f)).Sign(intoSpare(signature("")))
	}}.run()
	return read(t, signed).Revisions[2].PlacesMark
}

// PDF.js 4 draws the first three over the whole page.
func TestASaveInsideAnOperandSavesNothing(t *testing.T) {
	for content, want := range map[string]bool{
		"[q q q] 0 d Q Q Q " + blackout:                     true,
		"/T <</A q /B q /C q>> DP Q Q Q " + blackout:        true,
		"/T <</A >> q q q <</B 1>> DP Q Q Q " + blackout:    true,
		"q [] 0 d [3 .5] 0 d BT [(q) -1.5 <51>(Q)]TJ ET Q":  false,
		"/Span <</MCID 0 /Alt (Q) /On true>> BDC q Q EMC\n": false,
		"q BT /Q 9 Tf (Q) Tj ET Q":                          false,
	} {
		if got := placesMark(t, func(f *pdf) string { return appearance(f, "/BBox [0 0 1 1]", content) }); got != want {
			t.Errorf("%q: %t", content, got)
		}
	}
}

// PDF.js 4 runs such a group, though it does not call itself a form.
func TestTheGroupOfASoftMaskIsContent(t *testing.T) {
	for content, want := range map[string]bool{"Q Q Q Q Q Q " + blackout: true, blackout: false} {
		got := placesMark(t, func(f *pdf) string {
			mask := "<</S /Alpha /G " + ref(f.Add(testpdf.Stream("", content))) + ">>"
			return appearance(f, "/BBox [0 0 1 1] /Resources <</ExtGState <</State <</SMask "+mask+">>>>>>", "/State gs "+blackout)
		})
		if got != want {
			t.Errorf("%q: %t", content, got)
		}
	}
}

func TestAnUnseenFieldThatNobodySignsMustBeBlank(t *testing.T) {
	for _, place := range []string{"[0 0 0 0]", "[50 10 50 190]", "[-10000 10 -9999 11]"} {
		for content, want := range map[string]Kind{
			"":                    Invisible,
			"% DSBlank\n":         Invisible,
			"q Q":                 Invisible,
			"Q":                   Annotations,
			blackout:              Annotations,
			"%\r" + blackout:      Annotations,
			"q BT (Paid) Tj ET Q": Annotations,
			"/Scan Do":            Annotations,
		} {
			_, updated := forgery{apply: unseenField(place, "/BBox [0 0 1 1]", content)}.run()
			if got := read(t, updated).ChangesAfter(1); got != want {
				t.Errorf("%s %q: %s", place, content, got)
			}
		}
	}
}

// PDFium finds the appearance in the stream's dictionary, and draws it over the whole page.
func TestAStreamInThePlaceOfTheAppearancesIsAMark(t *testing.T) {
	_, updated := forgery{apply: func(f *pdf) {
		normal := f.Add(testpdf.Stream("/Subtype /Form", blackout))
		f.AddField("/FT /Sig /T (Next) /F 4 /Rect [0 0 0 0] /AP " + ref(f.Add(testpdf.Stream("/N "+ref(normal), ""))))
		f.Commit()
	}}.run()
	if got := read(t, updated).ChangesAfter(1); got != Annotations {
		t.Error(got)
	}
}

// PDFium and MuPDF draw its border as a line.
func TestAStreamInThePlaceOfTheColoursDecorates(t *testing.T) {
	_, updated := forgery{apply: func(f *pdf) {
		f.AddField("/FT /Tx /T (Next) /F 4 /Rect [50.3 10 50.3 190] /BS <</W 40>> /MK " + ref(f.Add(testpdf.Stream("/BC [0] /BG [0]", ""))))
		f.Commit()
	}}.run()
	if got := read(t, updated).ChangesAfter(1); got != Annotations {
		t.Error(got)
	}
}
