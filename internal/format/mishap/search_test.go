package mishap_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/format/mishap"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func notes(n int) (chunks [][]byte) {
	for i := range n {
		chunks = append(chunks, chunk("tEXt", fmt.Sprint("Comment\x00note ", i)))
	}
	return chunks
}

func TestWhatIsKnownWithoutAnOriginal(t *testing.T) {
	signed := sign(testpki.PNG())
	data := bytes.Index(signed, []byte("IDAT")) + 4
	twice := func(at int) []byte { return flip(flip(signed, at, 1), at+9, 1) }
	_, chunks := testpki.Split(signed)
	wiped := slices.Clone(signed)
	clear(wiped[data-8 : data+20])
	for name, c := range map[string]struct {
		file     []byte
		ending   mishap.Ending
		wrongCRC string
	}{
		"unchanged":             {file: signed, ending: mishap.Whole},
		"unchanged, with notes": {file: sign(insert(testpki.PNG(), 1, notes(40)...)), ending: mishap.Whole},
		"unsigned":              {file: append(testpki.PNG(), 0), ending: mishap.Whole},
		"two bytes":             {file: twice(data), ending: mishap.Whole, wrongCRC: "IDAT"},
		"two in the dSIG":       {file: twice(len(signed) - 700), ending: mishap.Whole, wrongCRC: "dSIG"},
		"forged signature":      {file: append(retouch(signed, 3, len(testpki.ChunkData(chunks[3]))-1, 1), 0), ending: mishap.Whole},
		"cut off":               {file: signed[:data+10], ending: mishap.CutOff},
		"no trailer":            {file: signed[:len(signed)-12], ending: mishap.CutOff},
		"wiped":                 {file: wiped, ending: mishap.Lost},
		"empty":                 {ending: mishap.NoImage},
		"held in a forgery":     {file: insert(retouch(signed, 2, 20, 1), 2, testpki.Chunk("prVt", signed)), ending: mishap.Whole},
	} {
		result, found := search(t, c.file)
		wrong := ""
		for _, chunk := range result.WrongCRC {
			wrong += chunk.Type
		}
		if found != nil || result.CutShort || result.Ending != c.ending || wrong != c.wrongCRC {
			t.Errorf("%s: %+v", name, result)
		}
	}
}

func TestHarderCases(t *testing.T) {
	note := chunk("tEXt", "Comment\x00added")
	noted := sign(insert(testpki.PNG(), 1, notes(30)...))
	plain := sign(testpki.PNG())
	embedded := testpki.MNG(plain, sign(testpki.JNG()))
	movie := sign(embedded)
	_, frame := testpki.Split(testpki.PNG())
	long := sign(testpki.SizedPNG(1200, 1000, 50))
	wide := sign(testpki.SizedPNG(3000, 3000, 1<<30))
	zeroCRC := slices.Clone(plain)
	clear(zeroCRC[len(plain)-4:])
	for name, c := range map[string]struct{ file, want []byte }{
		"scattered among signed ones": {file: insert(insert(noted, 20, note), 7, note), want: noted},
		"a run among signed ones":     {file: insert(noted, 9, notes(12)...), want: noted},
		"very many":                   {file: insert(plain, 2, notes(3000)...), want: plain},
		"in two embedded images":      {file: insert(insert(embedded, 8, note), 3, note), want: embedded},
		"in one embedded image":       {file: insert(testpki.MNG(noted, plain), 9, note), want: testpki.MNG(noted, plain)},
		"an added frame":              {file: insert(movie, -2, frame...), want: movie},
		"three damaged chunks":        {file: flip(flip(flip(noted, 20, 4), 200, 9), len(noted)-40, 1), want: noted},
		"a CRC wiped":                 {file: zeroCRC, want: plain},
		"more chunks than the table":  {file: toCRLF(flip(insert(long, 2, note), len(long)-9000, 1)), want: long},
		"a byte in a long chunk":      {file: flip(wide, 1000, 0xb7), want: wide},
	} {
		t.Run(name, func(t *testing.T) { changesOf(t, c.file, c.want) })
	}
}

type countingFile struct {
	io.ReaderAt
	read int64
}

func (f *countingFile) ReadAt(p []byte, offset int64) (int, error) {
	f.read += int64(len(p))
	return f.ReaderAt.ReadAt(p, offset)
}

func TestBudget(t *testing.T) {
	large := testpki.SizedPNG(1500, 1500, 64<<10)
	for name, file := range map[string][]byte{
		"many candidates": retouch(sign(insert(large, 1, notes(40)...)), 50, 9, 1),
		"many chunks":     insert(sign(large), 2, notes(limits.SearchChunks.Max)...),
		"many images":     bytes.Repeat([]byte(testpki.MagicPNG+"\x00\x10\x00\x00IHDR"), 1<<17),
	} {
		size := int64(len(file))
		counted := &countingFile{ReaderAt: bytes.NewReader(file)}
		result, err := mishap.Search(t.Context(), counted, size, intact)
		if err != nil || result.Original != nil || !result.CutShort {
			t.Errorf("%s: %+v, %v", name, result, err)
		}
		if most := int64(limits.SearchBytes.Max) + int64(limits.SearchPasses.Max)*size; counted.read > most {
			t.Errorf("%s: read %d bytes, more than %d", name, counted.read, most)
		}
	}
}

func TestFailuresEndTheSearch(t *testing.T) {
	file := append(sign(testpki.PNG()), 0)
	size := int64(len(file))
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := mishap.Search(cancelled, bytes.NewReader(file), size, intact); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	if _, err := mishap.Search(t.Context(), bytes.NewReader(file), size+1, intact); !errors.Is(err, mishap.ErrChanged) {
		t.Errorf("shorter than stated: %v", err)
	}
	refuse := func(io.Reader) (bool, error) { return true, io.ErrClosedPipe }
	if _, err := mishap.Search(t.Context(), bytes.NewReader(file), size, refuse); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("the caller failed: %v", err)
	}
	result, _ := search(t, file)
	for _, changed := range [][]byte{flip(file, 100, 1), file[:100]} {
		_, err := io.ReadAll(result.Original.Open(t.Context(), bytes.NewReader(changed), int64(len(changed))))
		if !errors.Is(err, mishap.ErrChanged) {
			t.Errorf("changed after the search: %v", err)
		}
	}
}

// BenchmarkSearch takes a scan of 256 KiB with three signed ancillary chunks and 32 of image data.
// Each figure includes confirming the original.
func BenchmarkSearch(b *testing.B) {
	signed := sign(insert(testpki.SizedPNG(511, 511, 8<<10), 1, append(notes(2), chunk("pHYs", "123456789"))...))
	tag := func(file []byte) []byte { return insert(file, 5, chunk("tEXt", "Author\x00Records")) }
	for _, c := range []struct {
		name string
		file []byte
	}{
		{name: "tagged", file: tag(signed)},
		{name: "padded", file: append(slices.Clone(signed), make([]byte, 2048)...)},
		{name: "bit", file: flip(signed, 100_000, 4)},
		{name: "to-crlf", file: toCRLF(signed)},
		{name: "to-lf", file: toLF(signed)},
		{name: "retouched", file: retouch(signed, 20, 9, 1)},
		{name: "retouched-and-tagged", file: tag(retouch(signed, 20, 9, 1))},
		{name: "whole-budget", file: retouch(sign(insert(signed, 2, notes(20)...)), 40, 9, 1)},
		{name: "two-bytes", file: flip(flip(signed, 100_000, 4), 100_009, 4)},
	} {
		b.Run(c.name, func(b *testing.B) {
			var times []time.Duration
			for b.Loop() {
				began := time.Now()
				if _, err := mishap.Search(b.Context(), bytes.NewReader(c.file), int64(len(c.file)), intact); err != nil {
					b.Fatal(err)
				}
				times = append(times, time.Since(began))
			}
			slices.Sort(times)
			b.ReportMetric(times[len(times)/2].Seconds()*1000, "median-ms")
		})
	}
}
