// Package testpdf writes PDFs and their incremental updates, sound or not. It shares no code with the reader,
// takes objects as text, and panics on misuse.
//
// A scan that is signed, and then given validation data and a document timestamp:
//
//	pdf := testpdf.Scan().Commit()
//	pdf.Sign(testpdf.By("Clerk", pki.Signer))
//	pdf.Store(pki.Evidence(at)).Commit()
//	pdf.Sign(testpdf.Timestamp("Time", pki.TSA.At(at)))
//	file := pdf.Bytes
package testpdf

import (
	"bytes"
	"compress/zlib"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// The numbers of the objects in a Scan.
const (
	Catalog = iota + 1
	Pages
	Page
	Contents
	Picture
	Font
	Form
	Amount // a text field
	AmountLook
	Info
)

// A File is a PDF that grows. Objects that are set go into the next revision, which Commit writes.
type File struct {
	Bytes []byte
	// Compressed makes the next revisions use cross-reference streams, and object streams where they can.
	Compressed bool
	// Trailer is the trailer's entries, but for /Size and /Prev.
	Trailer string
	// Size is the next free number.
	Size int
	// Table is the offset of the last table, or 0 to write the next one with no /Prev.
	Table int

	bodies  map[int]string
	offsets map[int]int
	pending map[int]bool
	entries map[int]entry
}

// An entry has the three fields of a cross-reference stream.
type entry struct{ kind, place, index int }

// Scan returns one page with a picture, a line of text and a field, not yet committed.
func Scan() *File { return ScanOf(64, 64) }

// ScanOf is Scan with a picture of width times height bytes.
func ScanOf(width, height int) *File {
	f := &File{
		Bytes: []byte("%PDF-1.7\n%\xe2\xe3\xcf\xd3\n"), Trailer: "/Root 1 0 R /Info 10 0 R /ID [<01> <01>]", Size: 1,
		bodies: map[int]string{}, offsets: map[int]int{}, pending: map[int]bool{}, entries: map[int]entry{0: {index: 65535}},
	}
	f.Add("<</Type /Catalog /Pages 2 0 R /AcroForm 7 0 R>>")
	f.Add("<</Type /Pages /Kids [3 0 R] /Count 1 /MediaBox [0 0 200 200]>>")
	f.Add("<</Type /Page /Parent 2 0 R /Contents 4 0 R /Annots [8 0 R] /Resources <</XObject <</Scan 5 0 R>> /Font <</F 6 0 R>>>>>>")
	f.Add(Stream("", "q 200 0 0 200 0 0 cm /Scan Do Q BT /F 14 Tf 20 20 Td (Sheet 1) Tj ET"))
	f.Add(Image(width, height, 0))
	f.Add("<</Type /Font /Subtype /Type1 /BaseFont /Helvetica>>")
	f.Add("<</Fields [8 0 R] /SigFlags 3 /DA (/F 14 Tf 0 g) /DR <</Font <</F 6 0 R>>>>>>")
	f.Add("<</Type /Annot /Subtype /Widget /FT /Tx /T (Amount) /V (EUR 100) /F 4 /P 3 0 R /Rect [20 100 120 124] /AP <</N 9 0 R>>>>")
	f.Add(Look("EUR 100"))
	f.Add("<</Producer (Example Scanner)>>")
	return f
}

// Stream returns the body of a stream object.
func Stream(entries, data string) string {
	return fmt.Sprintf("<<%s /Length %d>>\nstream\n", entries, len(data)) + data + "\nendstream"
}

// Image returns a grey picture, which is another for each seed.
func Image(width, height int, seed byte) string {
	row := make([]byte, width)
	for i := range row {
		row[i] = 128 + (byte(i)*5+seed*37)%128
	}
	entries := fmt.Sprintf("/Type /XObject /Subtype /Image /Width %d /Height %d /ColorSpace /DeviceGray /BitsPerComponent 8", width, height)
	return Stream(entries, strings.Repeat(string(row), height))
}

// Look returns an appearance: the text in a white box.
func Look(text string) string {
	return Stream("/Type /XObject /Subtype /Form /BBox [0 0 100 24] /Resources <</Font <</F 6 0 R>>>>",
		"1 g 0 0 100 24 re f 0 g BT /F 14 Tf 4 6 Td ("+text+") Tj ET")
}

// Ref returns a reference.
func Ref(number int) string { return fmt.Sprintf("%d 0 R", number) }

// Clone returns a file that grows apart from this one.
func (f *File) Clone() *File {
	c := *f
	c.Bytes = slices.Clone(f.Bytes)
	c.bodies = maps.Clone(f.bodies)
	c.offsets = maps.Clone(f.offsets)
	c.pending = maps.Clone(f.pending)
	c.entries = maps.Clone(f.entries)
	return &c
}

// Body returns an object as it was last set.
func (f *File) Body(number int) string { return f.bodies[number] }

// Offset returns where an object was last written outside an object stream.
func (f *File) Offset(number int) int { return f.offsets[number] }

// Add sets a new object, and returns its number.
func (f *File) Add(body string) int {
	f.Set(f.Size, body)
	return f.Size - 1
}

// Set defines an object.
func (f *File) Set(number int, body string) *File {
	f.bodies[number] = body
	f.pending[number] = true
	f.Size = max(f.Size, number+1)
	return f
}

// Edit replaces some text in an object.
func (f *File) Edit(number int, old, replacement string) *File {
	if !strings.Contains(f.bodies[number], old) {
		panic(fmt.Sprintf("testpdf: object %d has no %q", number, old))
	}
	return f.Set(number, strings.Replace(f.bodies[number], old, replacement, 1))
}

// Insert adds entries to a dictionary.
func (f *File) Insert(number int, entries string) *File {
	return f.Edit(number, "<<", "<<"+entries+" ")
}

// List adds an object to the end of the array under a key.
func (f *File) List(owner int, key string, number int) *File {
	before, array, found := strings.Cut(f.bodies[owner], key+" [")
	if !found {
		return f.Insert(owner, key+" ["+Ref(number)+"]")
	}
	return f.Set(owner, before+key+" ["+strings.Replace(array, "]", " "+Ref(number)+"]", 1))
}

// Annotate adds an annotation to the page, and returns its number.
func (f *File) Annotate(entries string) int {
	number := f.Add("<</Type /Annot " + entries + ">>")
	f.List(Page, "/Annots", number)
	return number
}

// AddField adds a field with its widget to the page and the form, and returns its number.
func (f *File) AddField(entries string) int {
	number := f.Annotate("/Subtype /Widget /P 3 0 R " + entries)
	f.List(Form, "/Fields", number)
	return number
}

// Free marks an object as free.
func (f *File) Free(number int) *File {
	delete(f.pending, number)
	f.entries[number] = entry{index: 1}
	return f
}

// Point lists an object at any offset.
func (f *File) Point(number, offset int) *File {
	delete(f.pending, number)
	f.entries[number] = entry{kind: 1, place: offset}
	f.Size = max(f.Size, number+1)
	return f
}

// Write appends an object at once, which no table lists, and returns its offset.
func (f *File) Write(number int, body string) int {
	offset := len(f.Bytes)
	f.Bytes = slices.Grow(f.Bytes, len(body)+1<<16)
	f.Bytes = fmt.Appendf(f.Bytes, "%d 0 obj\n", number)
	f.Bytes = append(append(f.Bytes, body...), "\nendobj\n"...)
	return offset
}

func (f *File) writeListed(number int, body string) {
	f.offsets[number] = f.Write(number, body)
	f.entries[number] = entry{kind: 1, place: f.offsets[number]}
}

// Commit writes a revision.
func (f *File) Commit() *File {
	var packed []int
	for _, number := range slices.Sorted(maps.Keys(f.pending)) {
		body := f.bodies[number]
		if f.Compressed && !strings.HasSuffix(body, "endstream") && !strings.Contains(body, "/ByteRange") {
			packed = append(packed, number)
		} else {
			f.writeListed(number, body)
		}
	}
	if len(packed) > 0 {
		f.writeObjectStream(packed)
	}
	trailer := f.Trailer
	if f.Table > 0 {
		trailer += fmt.Sprintf(" /Prev %d", f.Table)
	}
	f.Table = len(f.Bytes)
	if f.Compressed {
		f.writeTableStream(trailer)
	} else {
		f.writeTable(trailer)
	}
	f.Bytes = fmt.Appendf(f.Bytes, "startxref\n%d\n%%%%EOF\n", f.Table)
	clear(f.pending)
	clear(f.entries)
	return f
}

func (f *File) writeTable(trailer string) {
	f.Bytes = append(f.Bytes, "xref\n"...)
	if len(f.entries) == 0 {
		f.entries[0] = entry{index: 65535}
	}
	for _, number := range slices.Sorted(maps.Keys(f.entries)) {
		e := f.entries[number]
		f.Bytes = fmt.Appendf(f.Bytes, "%d 1\n%010d %05d %c \n", number, e.place, e.index, "fn"[e.kind])
	}
	f.Bytes = fmt.Appendf(f.Bytes, "trailer\n<</Size %d %s>>\n", f.Size, trailer)
}

func (f *File) writeObjectStream(numbers []int) {
	var head, bodies []byte
	for i, number := range numbers {
		head = fmt.Appendf(head, "%d %d ", number, len(bodies))
		bodies = append(bodies, f.bodies[number]+"\n"...)
		f.entries[number] = entry{kind: 2, place: f.Size, index: i}
	}
	entries := fmt.Sprintf("/Type /ObjStm /N %d /First %d /Filter /FlateDecode", len(numbers), len(head))
	f.writeListed(f.Size, Stream(entries, Deflate(append(head, bodies...))))
	f.Size++
}

func (f *File) writeTableStream(trailer string) {
	const pngUp = 2
	own := f.Size
	f.Size++
	f.entries[own] = entry{kind: 1, place: len(f.Bytes)}
	var index, data []byte
	var above [7]byte
	for _, number := range slices.Sorted(maps.Keys(f.entries)) {
		e := f.entries[number]
		index = fmt.Appendf(index, "%d 1 ", number)
		row := [7]byte{byte(e.kind), byte(e.place >> 24), byte(e.place >> 16), byte(e.place >> 8), byte(e.place), byte(e.index >> 8), byte(e.index)}
		data = append(data, pngUp)
		for i := range row {
			data = append(data, row[i]-above[i])
		}
		above = row
	}
	entries := fmt.Sprintf("/Type /XRef /Size %d /W [1 4 2] /Index [%s] /Filter /FlateDecode /DecodeParms <</Predictor 12 /Columns 7>> %s", f.Size, index, trailer)
	f.Write(own, Stream(entries, Deflate(data)))
}

// Deflate returns data for the filter FlateDecode.
func Deflate(data []byte) string {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write(data) // A buffer never fails.
	_ = w.Close()
	return out.String()
}
