package history

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/testing/testpdf"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

// signature returns the options of a signature whose value is only a digest. Nothing here checks it.
func signature(field string) testpdf.Signature {
	return testpdf.Signature{Field: field, SubFilter: CAdESDetached, Room: 40, Make: func(signed []byte) []byte {
		sum := sha256.Sum256(signed)
		return sum[:]
	}}
}

func timestamp(field string) testpdf.Signature {
	s := signature(field)
	s.SubFilter = RFC3161
	return s
}

func marked(s testpdf.Signature) testpdf.Signature {
	s.Marked = true
	return s
}

func signedScan() *testpdf.File { return testpdf.Scan().Commit().Sign(signature("Clerk")) }

func read(t testing.TB, file []byte) *Document {
	t.Helper()
	d, err := Read(t.Context(), bytes.NewReader(file), int64(len(file)))
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func TestASignatureIsDescribed(t *testing.T) {
	for _, compressed := range []bool{false, true} {
		f := testpdf.Scan()
		f.Compressed = compressed
		s := marked(signature("Clerk"))
		s.Entries = `/M (D:20200301120000+02'00') /Reason <FEFF00C4> /Location (K\366ln \(Nord\)) ` + testpdf.Certification(3)
		s.FieldEntries = "/Lock <</Action /Include /Fields [(Amount)]>>"
		end := len(f.Commit().Sign(s).Bytes)
		f.Store(testpki.Evidence{CRLs: [][]byte{[]byte("list")}}).Commit()
		f.Store(testpki.Evidence{OCSP: [][]byte{[]byte("response")}}).Sign(timestamp("Time"))

		d := read(t, f.Bytes)
		if d.Fault != nil || len(d.Signatures) != 2 || len(d.Revisions) != 4 || d.Revisions[1].End != int64(end) {
			t.Fatalf("%+v", d)
		}
		got := *d.Signatures[0]
		want := Signature{
			Field: "Clerk", SubFilter: CAdESDetached, Contents: got.Contents, Ranges: got.Ranges, Hole: got.Hole, IsWhole: true, Revision: 1,
			Time: time.Date(2020, 3, 1, 10, 0, 0, 0, time.UTC), Reason: "Ä", Location: "Köln (Nord)", HasMark: true,
			Certifies: true, Permits: Annotations, Locks: []Lock{{Fields: []string{"Amount"}}},
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v\nwant %+v", got, want)
		}
		if sum := sha256.Sum256(slices.Concat(f.Bytes[:got.Hole.Start], f.Bytes[got.Hole.End:end])); !bytes.HasPrefix(got.Contents, sum[:]) {
			t.Error("the contents are not over the ranges")
		}
		if store := []Item{{CRL, []byte("list"), 2}, {OCSP, []byte("response"), 3}}; !reflect.DeepEqual(d.Store, store) {
			t.Errorf("the store is %v", d.Store)
		}
	}
}

func TestWhichSignaturesCount(t *testing.T) {
	const value, field = testpdf.Info + 1, testpdf.Info + 2
	for name, c := range map[string]struct {
		update func(*testpdf.File)
		count  int
	}{
		"shared by two fields": {func(f *testpdf.File) { f.AddField("/FT /Sig /T (Twin) /Rect [0 0 0 0] /V " + testpdf.Ref(value)) }, 1},
		"written again":        {func(f *testpdf.File) { f.Set(value, f.Body(value)) }, 1},
		"unhooked": {func(f *testpdf.File) {
			f.Edit(testpdf.Form, testpdf.Ref(field), "").Edit(testpdf.Page, testpdf.Ref(field), "")
		}, 1},
		"left behind by a table with no /Prev": {func(f *testpdf.File) {
			f.Table = 0
			f.Set(testpdf.Catalog, "<</Pages 2 0 R>>").Set(testpdf.Pages, "<</Kids []>>")
		}, 1},
		"usage rights": {func(f *testpdf.File) {
			f.Insert(testpdf.Catalog, "/Perms <</UR3 <</ByteRange [0 1 2 3] /Contents <01> /Reference [<</TransformMethod /UR3>>]>>>>")
		}, 1},
		"with no value or ranges": {func(f *testpdf.File) { f.AddField("/FT /Sig /T (Forged) /Rect [0 0 0 0] /V <</Name (Judge)>>") }, 2},
	} {
		f := signedScan()
		c.update(f)
		if d := read(t, f.Commit().Bytes); len(d.Signatures) != c.count || !d.Signatures[0].IsWhole || d.Signatures[0].Field != "Clerk" {
			t.Errorf("%s: %+v", name, d)
		}
	}
}

func TestRangesMustBeAWholeRevision(t *testing.T) {
	for name, edit := range map[string]func(*[4]int){
		"late start":  func(r *[4]int) { *r = [4]int{1, r[1] - 1, r[2], r[3]} },
		"early hole":  func(r *[4]int) { r[1]-- },
		"late resume": func(r *[4]int) { *r = [4]int{0, r[1], r[2] + 1, r[3] - 1} },
		"early end":   func(r *[4]int) { r[3] -= 2 },
	} {
		s := signature("Clerk")
		s.Ranges = edit
		if d := read(t, testpdf.Scan().Sign(s).Bytes); len(d.Signatures) != 1 || d.Signatures[0].IsWhole {
			t.Errorf("%s: %+v", name, d.Signatures)
		}
	}
	s := signature("Clerk")
	s.Ranges = func(r *[4]int) { r[3]-- }
	if d := read(t, testpdf.Scan().Sign(s).Bytes); !d.Signatures[0].IsWhole {
		t.Error("the last line end need not be signed")
	}
}

func TestStructuresOnWhichViewersDiffer(t *testing.T) {
	prepared := func(prepare func(*testpdf.File)) []byte {
		f := testpdf.Scan()
		prepare(f)
		return f.Commit().Sign(signature("Clerk")).Bytes
	}
	withSpare := prepared(func(f *testpdf.File) { f.Commit().Write(testpdf.Picture, testpdf.Image(8, 8, 1)) })
	linearized := func(size int) []byte {
		return prepared(func(f *testpdf.File) { f.Write(99, fmt.Sprintf("<</Linearized 1 /L %06d>>", size)) })
	}
	padded := func(file []byte, size int) []byte { return append(slices.Clone(file), make([]byte, size-len(file))...) }
	for name, c := range map[string]struct {
		file []byte
		want msg.Text
	}{
		"a spare object":             {withSpare, msg.Text{}},
		"long padding":               {padded(signedScan().Bytes, 20_000), msg.Text{}},
		"long padding and a spare":   {padded(withSpare, 20_000), msg.PDFStray(0)},
		"linearized, and updated":    {linearized(1), msg.Text{}},
		"grown to its stated size":   {padded(linearized(len(linearized(0))+9), len(linearized(0))+9), msg.PDFFalselyLinearized},
		"two values for one key":     {prepared(func(f *testpdf.File) { f.Insert(testpdf.Page, "/Contents 9 0 R") }), msg.PDFRepeatedKey("", 0)},
		"one value twice":            {prepared(func(f *testpdf.File) { f.Insert(testpdf.Page, "/Contents 4 0 R") }), msg.Text{}},
		"a wrong length":             {prepared(func(f *testpdf.File) { f.Edit(testpdf.Contents, "/Length ", "/Length 1") }), msg.PDFWrongLength(0)},
		"an entry that misses":       {prepared(func(f *testpdf.File) { f.Commit().Point(testpdf.Font, f.Offset(testpdf.Info)) }), msg.PDFMisplacedObject(0)},
		"a loop of pages":            {prepared(func(f *testpdf.File) { f.List(testpdf.Pages, "/Kids", testpdf.Pages) }), msg.PDFBadEntry("")},
		"bytes before the header":    {prepared(func(f *testpdf.File) { f.Bytes = append([]byte("<html>"), f.Bytes...) }), msg.PDFNoHeader},
		"a reference to a reference": {prepared(func(f *testpdf.File) { f.Set(testpdf.Font, "10 0 R") }), msg.PDFMalformed(0)},
	} {
		d := read(t, c.file)
		var got msg.Text
		if d.Fault != nil {
			got = msg.Of(d.Fault)
		}
		if got.Code() != c.want.Code() || len(d.Signatures) != 1 {
			t.Errorf("%s: %d signatures, and the fault %v", name, len(d.Signatures), d.Fault)
		}
	}
}

func TestAFlawThatWasSignedIsNoLaterChange(t *testing.T) {
	d := read(t, testpdf.Scan().Insert(testpdf.Font, "/Widths [0.0.1]").Sign(signature("Clerk")).Sign(timestamp("Time")).Bytes)
	if d.Fault == nil || d.ChangesAfter(0) != Invisible {
		t.Errorf("%+v", d)
	}
}

func TestASignatureThatCannotBeReadIsSeen(t *testing.T) {
	shifted := func(file []byte) []byte { return bytes.Replace(file, []byte("1 0 obj"), []byte("% more\n1 0 obj"), 1) }
	if d := read(t, shifted(signedScan().Bytes)); d.Fault == nil || !d.HasUnreadSignature {
		t.Errorf("signed: %+v", d)
	}
	if d := read(t, shifted(testpdf.Scan().Commit().Bytes)); d.Fault == nil || d.HasUnreadSignature {
		t.Errorf("unsigned: %+v", d)
	}
	if d := read(t, signedScan().Bytes[:len(signedScan().Bytes)-20]); !d.HasUnreadSignature {
		t.Errorf("cut short: %+v", d)
	}
}

// The files are testpdf.Scan, as qpdf 11.3 rewrote it.
func TestOtherLayoutsAndEncryption(t *testing.T) {
	for _, name := range []string{"linearized", "rc4-40", "rc4-128", "aes-128", "aes-256-r5", "aes-256", "password"} {
		file, err := os.ReadFile(filepath.Join("testdata", name+".pdf"))
		if err != nil {
			t.Fatal(err)
		}
		d := read(t, file)
		if name == "password" {
			if d.Fault == nil || msg.Of(d.Fault) != msg.PDFNeedsPassword {
				t.Errorf("%s: %v", name, d.Fault)
			}
			continue
		}
		if d.Fault != nil || len(d.Revisions) != 1 || d.Encrypted == (name == "linearized") || !slices.Equal(d.Fields, []Field{{"Amount", "Tx", true}}) {
			t.Errorf("%s: %+v", name, d)
		}
	}
}

func TestLocks(t *testing.T) {
	include := Lock{Fields: []string{"a.b"}}
	exclude := Lock{AllBut: true, Fields: []string{"a.b"}}
	for field, want := range map[string][2]bool{"a": {true, true}, "a.b": {true, false}, "a.b.c": {true, false}, "a.bc": {false, true}} {
		if got := [2]bool{include.Forbids(field), exclude.Forbids(field)}; got != want {
			t.Errorf("%s: %v", field, got)
		}
	}
}

func TestLimits(t *testing.T) {
	manyRevisions := signedScan()
	for range limits.PDFSections.Max + 1 {
		manyRevisions.Commit()
	}
	bomb := signedScan()
	bomb.Insert(testpdf.Catalog, "/DSS <</CRLs ["+testpdf.Ref(bomb.Add(testpdf.Stream("/Filter /FlateDecode", testpdf.Deflate(make([]byte, limits.PDFStreamBytes.Max+1)))))+"]>>")
	for want, f := range map[limits.Limit]*testpdf.File{
		limits.PDFDepth:       signedScan().Insert(testpdf.Page, "/X "+strings.Repeat("[", 10_000)),
		limits.PDFValues:      signedScan().Insert(testpdf.Page, "/X ["+strings.Repeat("0 ", limits.PDFValues.Max)+"]"),
		limits.PDFSections:    manyRevisions,
		limits.PDFStreamBytes: bomb,
	} {
		if _, err := Read(t.Context(), bytes.NewReader(f.Commit().Bytes), int64(len(f.Bytes))); !errors.Is(err, want) {
			t.Errorf("want %v, got %v", want, err)
		}
	}
}

func TestAFailureToReadIsNoFault(t *testing.T) {
	file := signedScan().Bytes
	if _, err := Read(t.Context(), bytes.NewReader(file), int64(len(file))+1); err == nil {
		t.Error("a short read went unnoticed")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Read(ctx, bytes.NewReader(file), int64(len(file))); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
}

func FuzzRead(f *testing.F) {
	for _, compressed := range []bool{false, true} {
		pdf := testpdf.ScanOf(2, 2)
		pdf.Compressed = compressed
		f.Add(pdf.Sign(signature("Clerk")).Store(testpki.Evidence{CRLs: [][]byte{{1}}}).Sign(marked(signature("Notary"))).Bytes)
	}
	for _, name := range []string{"linearized", "rc4-128", "aes-128"} {
		file, err := os.ReadFile(filepath.Join("testdata", name+".pdf"))
		if err != nil {
			f.Fatal(err)
		}
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file []byte) {
		d, err := Read(t.Context(), bytes.NewReader(file), int64(len(file)))
		if err != nil {
			if !limits.Exceeded(err) {
				t.Fatal(err)
			}
			return
		}
		for _, s := range d.Signatures {
			end := d.Revisions[s.Revision].End
			if s.IsWhole && (file[s.Hole.Start] != '<' || file[s.Hole.End-1] != '>' || len(bytes.Trim(file[min(end, s.Ranges[1].End):end], " \t\r\n\f\x00")) > 0) {
				t.Errorf("%+v is not whole", s)
			}
			if s.IsWhole && d.ChangesAfter(s.Revision) == None && len(bytes.Trim(file[end:], " \t\r\n\f\x00")) > 0 {
				t.Error("bytes follow the signature, and no change is told")
			}
		}
	})
}
