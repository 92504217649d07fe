// Command sample writes the README's sample: a made-up scan, signed at level B-LTA, and its root.
// The keys are thrown away. From the repository's top folder:
//
//	go run ./internal/tools/sample
package main

import (
	"bytes"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"log"
	"time"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/gomono"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"

	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

var lines = []string{
	"EXAMPLE RECORDS OFFICE", "Register of deposits, page 41", "",
	"No.   Date        Item       Leaves",
	"-----------------------------------",
	"0412  1998-03-02  Deed           12",
	"0413  1998-03-02  Survey map      1",
	"0414  1998-03-05  Lease           8",
	"0415  1998-03-09  Minutes        31",
	"0416  1998-03-09  Ledger        140",
	"-----------------------------------",
	"Carried forward                 192", "", "",
	"A made-up page, for trying pngdsig.",
}

func main() {
	scan, err := drawPage()
	if err != nil {
		log.Fatal(err)
	}
	start := testpki.Date(2025, 1, 1)
	end := testpki.Date(2050, 1, 1)
	root := testpki.Root(testpki.Cert{Name: "Example Root CA", NotBefore: start, NotAfter: end})
	ca := root.CA(testpki.Cert{Name: "Example Issuing CA", NotBefore: start, NotAfter: testpki.Date(2035, 1, 1)})
	authority := root.TSA(testpki.Cert{Name: "Example Time Authority", NotBefore: start, NotAfter: testpki.Date(2045, 1, 1)})
	station := ca.Signer(testpki.Cert{Name: "Scan Station 7", NotBefore: start, NotAfter: testpki.Date(2028, 1, 1)})

	signed := time.Date(2026, 3, 10, 9, 30, 0, 0, time.UTC)
	sd := testpki.Sign(testpki.Covered(scan), station, testpki.Signer{SigningTime: signed, Comment: "Box 12, folder 3 (original)"})
	sd.Signers[0].Timestamp(authority.At(signed.Add(2 * time.Second)))
	nextDay := testpki.Date(2026, 3, 11)
	sd.Add(testpki.Evidence{CRLs: [][]byte{
		root.CRL(testpki.CRL{ThisUpdate: nextDay, NextUpdate: end}), ca.CRL(testpki.CRL{ThisUpdate: nextDay}),
	}})
	sd.Signers[0].Archive(authority.At(nextDay.Add(8*time.Hour)), testpki.IndexV3)

	for path, data := range map[string][]byte{"scan.png": testpki.Wrap(scan, sd), "root.pem": root.PEM()} {
		for _, folder := range []string{"testdata/sample/", "cmd/pngdsig/internal/submission/sample/"} { // The page embeds its own copy.
			if err := atomicfile.Write(folder+path, data); err != nil {
				log.Fatal(err)
			}
		}
	}
}

func drawPage() ([]byte, error) {
	typeface, err := opentype.Parse(gomono.TTF)
	if err != nil {
		return nil, err
	}
	face, err := opentype.NewFace(typeface, &opentype.FaceOptions{Size: 20, DPI: 72})
	if err != nil {
		return nil, err
	}
	page := image.NewGray(image.Rect(0, 0, 540, 700))
	draw.Draw(page, page.Bounds(), image.NewUniform(color.Gray{Y: 0xf2}), image.Point{}, draw.Src)
	pen := font.Drawer{Dst: page, Src: image.NewUniform(color.Gray{Y: 0x28}), Face: face}
	for i, line := range lines {
		pen.Dot = fixed.P(60, 90+34*i)
		pen.DrawString(line)
	}
	var encoded bytes.Buffer
	err = png.Encode(&encoded, page)
	return encoded.Bytes(), err
}
