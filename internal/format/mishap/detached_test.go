package mishap

import (
	"bytes"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/algo"
)

func searchDetached(t *testing.T, signed, file []byte) *Original {
	t.Helper()
	in := bytes.NewReader(file)
	original, err := SearchDetached(t.Context(), in, in.Size(), Signed{Digest: algo.SHA512, Sum: algo.SHA512.Sum(signed)})
	if err != nil {
		t.Fatal(err)
	}
	if original != nil {
		data, err := io.ReadAll(original.Open(t.Context(), in, in.Size()))
		if err != nil || !bytes.Equal(data, signed) || original.Size != int64(len(signed)) {
			t.Fatalf("the original has %d bytes, and was to have %d: %v", len(data), len(signed), err)
		}
	}
	return original
}

func TestDetachedContentIsFound(t *testing.T) {
	noise := make([]byte, smallFile+5000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(noise) // It never fails.
	tiff := "II*\x00" + string(noise)
	lf := strings.Repeat("A line of the deed.\n", 60_000)
	crlf := strings.ReplaceAll(lf, "\n", "\r\n")
	pdf := "%PDF-1.7" + string(noise[:70_000]) + "%%EOF\r\n"
	for name, c := range map[string]struct {
		signed, file string
		changes      []Kind
		isInvisible  bool
	}{
		"a line feed":     {signed: tiff, file: tiff + "\n", changes: []Kind{BytesAfter}, isInvisible: true},
		"a long trailer":  {signed: tiff, file: tiff + lf[:60_000], changes: []Kind{BytesAfter}},
		"a PDF's update":  {signed: pdf, file: pdf + string(noise) + "%%EOF", changes: []Kind{BytesAfter}},
		"a web form":      {signed: tiff, file: "--x\r\nContent-Type: image/tiff\r\n\r\n" + tiff + "\r\n--x--\r\n", changes: []Kind{BytesBefore, BytesAfter}},
		"any few bytes":   {signed: lf[:900], file: "Paid in full. " + lf[:900], changes: []Kind{BytesBefore}},
		"to CR LF":        {signed: lf, file: crlf, changes: []Kind{LFToCRLF}},
		"to LF":           {signed: crlf, file: lf, changes: []Kind{CRLFToLF}},
		"a text transfer": {signed: tiff, file: strings.ReplaceAll(tiff, "\n", "\r\n"), changes: []Kind{LFToCRLF}},
		"an editor":       {signed: lf[:1000], file: "\ufeff" + crlf[:1050] + "\r\n", changes: []Kind{BytesBefore, LFToCRLF, BytesAfter}},
		"nothing":         {signed: lf[:1000], file: lf[:1000]},
		"a word":          {signed: lf[:1000], file: strings.Replace(lf[:1000], "deed", "debt", 1) + "\n"},
		"a cut":           {signed: tiff, file: tiff[:len(tiff)-1]},
		"all":             {signed: tiff},
	} {
		original := searchDetached(t, []byte(c.signed), []byte(c.file))
		var kinds []Kind
		for i := 0; original != nil && i < len(original.Changes); i++ {
			kinds = append(kinds, original.Changes[i].Kind)
		}
		if !slices.Equal(kinds, c.changes) || original != nil && original.AffectsPicture() == c.isInvisible {
			t.Errorf("%s: %v", name, kinds)
		}
	}
}

func TestWhateverIsAddedAtOneEndOfASmallFileIsTakenOff(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	text := func(most int) []byte {
		data := make([]byte, 1+random.IntN(most))
		for i := range data {
			data[i] = "ab\r\n"[random.IntN(4)]
		}
		return data
	}
	for range 200 {
		signed := text(200)
		for _, file := range [][]byte{slices.Concat(signed, text(50)), slices.Concat(text(50), signed)} {
			if searchDetached(t, signed, file) == nil {
				t.Fatalf("%q is not found in %q", signed, file)
			}
		}
	}
}
