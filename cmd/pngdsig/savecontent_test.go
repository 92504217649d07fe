package main

import (
	"maps"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testpdf"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// demandSaved compares all that lies below a folder.
func (v *vault) demandSaved(folder string, want map[string]string) {
	v.t.Helper()
	got := map[string]string{}
	for name, data := range v.contents(folder) {
		got[strings.TrimPrefix(name, folder+"/")] = data
	}
	if !maps.Equal(got, want) {
		v.t.Errorf("got  %.60q\nwant %.60q", got, want)
	}
}

func TestSavedContentIsWhatTheBasisCovers(t *testing.T) {
	v := newVault(t)
	envelope := func(content string) string { return string(enveloped([]byte(content), v.Signer)) }
	stamped := func(content string) string {
		return string((&tp.TimeStampedData{Content: []byte(content)}).Stamp(v.TSA.At(tp.Date(2020, 1, 1)), nil).Encode())
	}
	picture := tp.PNG()
	scan := string(tp.SignImage(picture, v.Signer, tp.Signer{}))
	pdf := v.signedPDF()
	signedRevision := string(pdf.Bytes)
	laterStamped := string(pdf.Sign(testpdf.Timestamp("Time", v.TSA.At(tp.Date(2021, 1, 1)))).Bytes)
	plainPDF := string(testpdf.Scan().Commit().Bytes)
	members := tp.SignedASiC(v.Signer, tp.Signer{}, tp.Member{Name: "deed.tif", Data: []byte("entry")}, tp.Member{Name: "sub/.profile", Data: []byte("hidden")})
	for name, data := range map[string]string{
		"deed.tif.p7m": envelope("deed"), "box/twice.txt.p7m.p7m": envelope(envelope("twice")), "bare.P7M": envelope("II*\x00tiff"),
		"both.txt.p7m.tsd": stamped(envelope("both")), "scan.png": scan, "wrapped.png.p7m": envelope(scan),
		"signed.pdf": laterStamped, "both.pdf.p7m": envelope(laterStamped), "plain.p7m": envelope(plainPDF),
		"loose.txt": "loose", "loose.txt.p7s": v.detached("loose"),
		"kept.txt": "kept", "kept.txt.ers": string(tp.NewRecord(v.TSA.At(tp.Date(2020, 1, 1)), []byte("kept")).Encode()),
		"c.asice":    string(tp.ZIP("", members...)),
		"letter.p7m": envelope(multipartOf("../../up.txt", "up", "NUL.txt", "device", "a.txt", "1", "A.txt", "2")),

		"altered.txt.p7m": strings.Replace(envelope("pay 100"), "pay 100", "pay 900", 1),
		"unknown.txt.p7m": string(enveloped([]byte("unknown"), tp.SelfSigned(tp.Cert{}))),
	} {
		v.put("in/"+name, []byte(data))
	}
	want := map[string]string{
		"deed.tif": "deed", "box/twice.txt": "twice", "bare.tif": "II*\x00tiff", "both.txt": "both",
		"scan.png": string(picture), "wrapped.png": scan, "loose.txt": "loose", "kept.txt": "kept",
		"signed.pdf": signedRevision, "both.pdf": laterStamped, "plain.pdf": plainPDF,
		"c.asice!/deed.tif": "entry", "c.asice!/sub/%2Eprofile": "hidden",
		"letter.p7m!/part-1.content": "Hello", "letter.p7m!/up.txt": "up", "letter.p7m!/%4EUL.txt": "device",
		"letter.p7m!/a.txt": "1", "letter.p7m!/A (2).txt": "2",
	}
	for range 2 { // The second run finds its work done, and does not take it for input.
		v.run(1, "verify in --save-content in/out"+trusting, "15 files", "kept.txt (dated)")
		v.demandSaved("in/out", want)
	}
	v.run(0, "verify in/c.asice --save-content one"+trusting)
	v.demandSaved("one", map[string]string{"deed.tif": "entry", "sub/%2Eprofile": "hidden"})

	v.zip("bag.zip", v.transfer())
	v.run(0, "verify bag.zip --unpack --exclude *.png --save-content bag"+trusting)
	v.demandSaved("bag", map[string]string{"data/deed.txt": "deed", "data/will.txt": "will"})
}

func TestSavingReplacesNothingAndFollowsNoLinkOut(t *testing.T) {
	v := newVault(t)
	v.put("in/a.txt.p7m", enveloped([]byte("a"), v.Signer))
	v.put("in/b.txt.p7m", enveloped([]byte("b"), v.Signer))
	v.put("out/a.txt", []byte("z"))
	v.run(2, "verify in --save-content out"+trusting, "a.txt exists with other content", "2 passed")
	v.demandSaved("out", map[string]string{"a.txt": "z", "b.txt": "b"})
	v.run(2, "verify - --save-content out"+trusting, "takes no pipe")

	v.put("in/box/c.txt.p7m", enveloped([]byte("c"), v.Signer))
	v.put("elsewhere/old", nil)
	v.put("linked/old", nil)
	for link, target := range map[string]string{"box": "../elsewhere", "a.txt": "../elsewhere/a.txt"} {
		if err := os.Symlink(target, filepath.Join(v.folder, "linked", link)); err != nil {
			t.Skip("links cannot be made here:", err)
		}
	}
	v.run(2, "verify in --save-content linked"+trusting, "the content of 2 of the files")
	v.demandSaved("elsewhere", map[string]string{"old": ""})
}

func TestSavingLeavesNothingOutInSilence(t *testing.T) {
	v := newVault(t)
	v.put("in/a.txt.p7m", enveloped([]byte("a"), v.Signer))
	v.put("in/b.txt.p7m", enveloped([]byte("b"), v.Signer))
	v.run(0, "verify in -o first.jsonl"+trusting)
	v.put("cut.jsonl", []byte(strings.Join(strings.SplitAfter(v.text("first.jsonl"), "\n")[:2], "")))
	v.run(0, "verify in -o cut.jsonl --resume --save-content out"+trusting)
	v.demandSaved("out", map[string]string{"a.txt": "a", "b.txt": "b"})

	v.put("in/data/x.p7m", []byte(v.alteredEnvelope()))
	v.run(0, "verify in --save-content in/data"+trusting, "are not validated, since content is saved there")
}

func TestATimestampRoundAPDFAddsNothingToWhatIsSaved(t *testing.T) {
	v := newVault(t)
	pdf := v.signedPDF()
	signed := string(pdf.Bytes)
	later := pdf.Sign(testpdf.Timestamp("Time", v.TSA.At(tp.Date(2021, 1, 1)))).Bytes
	v.put("in/a.pdf.tsd", (&tp.TimeStampedData{Content: later}).Stamp(v.TSA.At(tp.Date(2022, 1, 1)), nil).Encode())
	v.run(0, "verify in --save-content out"+trusting, "(signed)")
	v.demandSaved("out", map[string]string{"a.pdf": signed})
}
