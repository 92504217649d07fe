package history

import (
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testpdf"
)

// PDF.js 4 draws the first three over the whole page.
func TestASaveInsideAnOperandSavesNothing(t *testing.T) {
	for content, want := range map[string]Kind{
		"[q q q] 0 d Q Q Q " + blackout:                     Annotations,
		"/T <</A q /B q /C q>> DP Q Q Q " + blackout:        Annotations,
		"/T <</A >> q q q <</B 1>> DP Q Q Q " + blackout:    Annotations,
		"q [] 0 d [3 .5] 0 d BT [(q) -1.5 <51>(Q)]TJ ET Q":  Invisible,
		"/Span <</MCID 0 /Alt (Q) /On true>> BDC q Q EMC\n": Invisible,
	} {
		_, updated := forgery{apply: unseenField("[0 0 0 0]", "/BBox [0 0 1 1]", content)}.run()
		if got := read(t, updated).ChangesAfter(1); got != want {
			t.Errorf("%q: %s", content, got)
		}
	}
}

// PDF.js 4 runs such a group, though it does not call itself a form.
func TestTheGroupOfASoftMaskIsContent(t *testing.T) {
	for content, want := range map[string]Kind{"Q Q Q Q Q Q " + blackout: Annotations, blackout: Invisible} {
		_, updated := forgery{apply: func(f *pdf) {
			mask := "<</S /Alpha /G " + ref(f.Add(testpdf.Stream("", content))) + ">>"
			unseenField("[0 0 0 0]", "/BBox [0 0 1 1] /Resources <</ExtGState <</State <</SMask "+mask+">>>>>>", "/State gs "+blackout)(f)
		}}.run()
		if got := read(t, updated).ChangesAfter(1); got != want {
			t.Errorf("%q: %s", content, got)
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
