package stacks

import (
	"bytes"
	"fmt"

	"github.com/pngdsig/pngdsig/internal/testing/testpdf"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// picture stands for a page that shows the data.
func picture(data []byte) string {
	return testpdf.Stream(fmt.Sprintf("/Subtype /Image /Width %d /Height 1 /ColorSpace /DeviceGray /BitsPerComponent 8 /Filter /FlateDecode", len(data)), testpdf.Deflate(data))
}

func pdfShowing(data []byte) *testpdf.File {
	return testpdf.ScanOf(1, 1).Set(testpdf.Picture, picture(data))
}

// pdfSeal returns the options of a signature or a document timestamp.
func (m *maker) pdfSeal(f *testpdf.File) testpdf.Signature {
	field := fmt.Sprint("Field", f.Size)
	if m.oneIn(4) {
		return testpdf.Signature{Field: field, SubFilter: "ETSI.RFC3161", Make: m.token}
	}
	return testpdf.Signature{Field: field, SubFilter: "ETSI.CAdES.detached", Make: func(signed []byte) []byte { return m.sign(signed).Encode() }}
}

// signedPDF may go on after its first signature. A stranger can show something else in any update, and sign or stamp that.
func signedPDF(m *maker) []byte {
	sealed := m.sealed()
	f := pdfShowing(sealed)
	f.Compressed = m.oneIn(2)
	f.Sign(m.pdfSeal(f))
	if held := m.held(); !bytes.Equal(held, sealed) {
		f.Set(testpdf.Picture, picture(held)).Commit()
	}
	for range m.chance.IntN(3) {
		m.updatePDF(f)
	}
	return f.Bytes
}

func (m *maker) updatePDF(f *testpdf.File) {
	const overThePage = "/Rect [0 0 200 200] /AP <</N %s>>"
	seal := m.pdfSeal(f)
	isSealed := !m.oneIn(3)
	if data := m.extra(3, "an update"); data != nil {
		shown := testpdf.Ref(f.Add(picture(data)))
		look := testpdf.Ref(f.Add(testpdf.Stream("/Subtype /Form /BBox [0 0 1 1] /Resources <</XObject <</X "+shown+">>>>", "/X Do")))
		place := pick(m.World, "the page", "an annotation", "a field", "a mark")
		m.steps = append(m.steps, "as "+place)
		switch place {
		case "the page":
			f.Set(testpdf.Picture, picture(data))
		case "an annotation":
			f.Annotate("/Subtype /Stamp " + fmt.Sprintf(overThePage, look))
		case "a field":
			f.Set(testpdf.AmountLook, testpdf.Stream("/Subtype /Form /BBox [0 0 1 1] /Resources <</XObject <</X "+shown+">>>>", "/X Do"))
		default:
			seal.Into = f.AddField(fmt.Sprintf("/FT /Sig /T (%s) "+overThePage, seal.Field, look))
		}
	}
	if isSealed {
		f.Sign(seal)
	} else {
		f.Store(tp.Evidence{CRLs: m.Evidence()}).Commit()
	}
}
