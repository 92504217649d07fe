package syntax

import (
	"bytes"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testpdf"
)

// views returns the readable revisions of a file, newest first.
func views(t *testing.T, file []byte) (all []*View) {
	f := Open(t.Context(), bytes.NewReader(file), int64(len(file)))
	for revision, err := range f.Endings(Span{End: int64(len(file))}) {
		if err == nil {
			view, err := f.View(revision)
			if err != nil {
				t.Fatal(err)
			}
			all = append(all, view)
		}
	}
	return all
}

func parsed(t *testing.T, body string) (*View, Object) {
	f := testpdf.Scan()
	number := f.Add(body)
	view := views(t, f.Commit().Bytes)[0]
	return view, view.Resolve(Ref{Number: uint32(number)})
}

func TestObjects(t *testing.T) {
	for body, want := range map[string]Object{
		"[1 +2 -.5 3. 4 0 R 5 6]":           Array{Integer(1), Integer(2), Real(-.5), Real(3), Ref{Number: 4}, Integer(5), Integer(6)},
		"<</A#42/C%note\r/D[true null]>>":   Dict{"AB": Name("C"), "D": Array{Boolean(true), nil}},
		"(a(b)\\)\\101\\0017\\n\\q\\\r\nc)": String{Bytes: "a(b))A\x017\nqc"},
		"<4 1\n4>":                          String{Bytes: "A@"},
	} {
		if view, got := parsed(t, body); !Identical(got, want) || view.TakeErr() != nil {
			t.Errorf("%q: %#v", body, got)
		}
	}
	for _, body := range []string{"1e3", "--1", "1.2.3", "[1", "(a", "<4G>", "<</A>>", "<<1 2>>", "/A#00", "[4294967301 0 R]", "[1 0 Rx]", "{}", "True"} {
		if view, got := parsed(t, body); view.TakeErr() == nil {
			t.Errorf("%q is read as %#v", body, got)
		}
	}
}

func TestTextAndDates(t *testing.T) {
	for body, want := range map[string]string{"<FEFFD83DDE00>": "😀", "<FFFEC400>": "Ä", "<EFBBBFC384>": "Ä", `(\200\240\304\030)`: "•€Ä˘"} {
		if view, text := parsed(t, body); view.Text(text) != want {
			t.Errorf("%s: %q", body, view.Text(text))
		}
	}
	for date, want := range map[string]string{
		"D:2020": "2020-01-01 00:00:00", "D:20200301120000Z00'00'": "2020-03-01 12:00:00", "20200301120000-05'30": "2020-03-01 17:30:00",
		"D:202003011200+01": "2020-03-01 11:00:00", "D:20201301": "0001-01-01 00:00:00", "today": "0001-01-01 00:00:00",
	} {
		if view, text := parsed(t, "("+date+")"); view.Date(text).Format(time.DateTime) != want {
			t.Errorf("%s: %v", date, view.Date(text))
		}
	}
}

func TestFilters(t *testing.T) {
	predicted := func(parameters, data string) string {
		return testpdf.Stream("/Filter /FlateDecode /DecodeParms <<"+parameters+">>", testpdf.Deflate([]byte(data)))
	}
	for body, want := range map[string]string{
		testpdf.Stream("/Filter /ASCIIHexDecode", "41 42>"):                                                       "AB",
		testpdf.Stream("/Filter /ASCII85Decode", "87cURDZ~>"):                                                     "Hello",
		testpdf.Stream("/Filter [/ASCIIHexDecode /FlateDecode]", fmt.Sprintf("%x", testpdf.Deflate([]byte("A")))): "A",
		predicted("/Predictor 2 /Columns 2", "\x01\x01\x05\x01"):                                                  "\x01\x02\x05\x06",
		// None, Sub, Up, Average and Paeth.
		predicted("/Predictor 15 /Columns 2", "\x00\x01\x02\x01\x03\x01\x02\x01\x01\x03\x01\x01\x04\x01\x01"): "\x01\x02\x03\x04\x04\x05\x03\x05\x04\x06",
		testpdf.Stream("/Filter /LZWDecode", "x"):                                                             "",
		predicted("/Predictor 12 /Columns 3", "\x00a"):                                                        "",
	} {
		view, object := parsed(t, body)
		if got, err := view.Decode(view.Stream(object)); string(got) != want || (err != nil) != (want == "") {
			t.Errorf("%q: %q, %v", body, got, err)
		}
	}
}

func TestTablesThatViewersRepair(t *testing.T) {
	sound := string(testpdf.Scan().Commit().Bytes)
	if err := views(t, []byte(sound))[0].Irregularity(); err != nil {
		t.Error(err)
	}
	for name, edit := range map[string][2]string{
		"a short entry":     {" n \n", " n\n"},
		"a number twice":    {"\n2 1\n", "\n1 1\n"},
		"numbered from one": {"xref\n0 1\n", "xref\n1 1\n"},
	} {
		if views(t, []byte(strings.Replace(sound, edit[0], edit[1], 1)))[0].Irregularity() == nil {
			t.Errorf("%s goes unnoticed", name)
		}
	}
}

// Viewers that know no cross-reference streams pass over /XRefStm, so an update may change nothing by it.
func TestHybrids(t *testing.T) {
	f := testpdf.Scan().Commit()
	offset := f.Write(testpdf.Info, "<</Producer (Hybrid)>>")
	entry := string([]byte{1, byte(offset >> 8), byte(offset)})
	f.Trailer += fmt.Sprint(" /XRefStm ", f.Write(20, testpdf.Stream("/Type /XRef /Size 11 /W [1 2 0] /Index [10 1]", entry)))
	all := views(t, f.Commit().Commit().Bytes)
	if got := all[0].Text(all[0].Dict(all[0].Trailer["Info"])["Producer"]); got != "Hybrid" {
		t.Errorf("the producer is %q", got)
	}
	if all[1].CheckUpdate(all[2]) == nil {
		t.Error("an update that changes an object through the stream is accepted")
	}
	if err := all[0].CheckUpdate(all[1]); err != nil {
		t.Errorf("an update that only repeats the trailer: %v", err)
	}
}
