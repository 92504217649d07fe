package dsig

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/pngdsig/pngdsig/internal/limits"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func scanBytes(file []byte) (*Layout, map[*Pair]*bytes.Buffer, error) {
	covered := map[*Pair]*bytes.Buffer{}
	layout, err := Scan(bufio.NewReaderSize(bytes.NewReader(file), HeadBytes), Visitor{Covered: func(pair *Pair) (io.Writer, error) {
		covered[pair] = &bytes.Buffer{}
		return covered[pair], nil
	}})
	return layout, covered, err
}

// spell makes a stream of chunks named by letters: s is dSIG, and x any ordinary chunk.
func spell(magic, letters string) []byte {
	types := map[rune]string{'I': "IHDR", 'E': "IEND", 'M': "MHDR", 'N': "MEND", 's': "dSIG", 'x': "IDAT"}
	var chunks [][]byte
	for _, letter := range letters {
		chunks = append(chunks, tp.Chunk(types[letter], make([]byte, map[rune]int{'I': 13, 'M': 28}[letter])))
	}
	return tp.Join(magic, chunks...)
}

func TestEachPairCoversWhatItWrapped(t *testing.T) {
	wrap := func(file []byte) []byte { return tp.WrapRaw(file, []byte("first"), []byte("last")) }
	png := tp.SizedPNG(200, 200, 5000)
	mng := tp.MNG(tp.JNG(), wrap(wrap(png)))
	layout, covered, err := scanBytes(wrap(mng))
	if err != nil || len(layout.Embedded) != 1 || layout.Embedded[0].Number != 2 || layout.Format != MNG {
		t.Fatalf("%+v, %v", layout, err)
	}
	pairs := slices.Concat(layout.File.Pairs, layout.Embedded[0].Pairs)
	for i, want := range [][]byte{mng, wrap(png), png} {
		if pair := pairs[i]; !bytes.Equal(covered[pair].Bytes(), tp.Covered(want)) || string(pair.IntroData)+string(pair.TerminatorData) != "firstlast" {
			t.Errorf("pair %d covers other bytes", i)
		}
	}
}

// TestEveryOrder tries each arrangement of up to eight chunks between header and trailer.
func TestEveryOrder(t *testing.T) {
	for n := 1; n < 1<<9; n++ {
		var letters string
		for bits := n; bits > 1; bits >>= 1 {
			letters += string("xs"[bits&1])
		}
		pairs := len(letters) - len(strings.TrimLeft(letters, "s"))
		inOrder := !strings.Contains(letters, "s") ||
			strings.Count(letters, "s") == 2*pairs && strings.HasSuffix(letters, "x"+strings.Repeat("s", pairs))
		if !inOrder {
			pairs = 0
		}
		layout, _, err := scanBytes(spell(tp.MagicPNG, "I"+letters+"E"))
		if err != nil || (len(layout.File.Faults) == 0) != inOrder || len(layout.File.Pairs) != pairs {
			t.Errorf("%s: %+v, %v", letters, layout.File, err)
		}
	}
}

func TestFaults(t *testing.T) {
	good := spell(tp.MagicPNG, "IsxsE")
	longHeader := bytes.Clone(good)
	longHeader[8] = 0x7f
	for says, file := range map[string][]byte{
		"transfer in text mode":      bytes.Replace(good, []byte("\r\n"), []byte("\n"), 1),
		"does not begin with":        append([]byte("\xef\xbb\xbf"), good...),
		"12 bytes stand between":     spell(tp.MagicPNG, "sIxsE"),
		"not followed by an IHDR":    spell(tp.MagicPNG, "xsxsE"),
		"the magic is not followed":  slices.Concat(good[:8], make([]byte, 3*HeadBytes), good[8:]),
		"no signature seals them":    append(bytes.Clone(good), 0),
		"it is cut off or damaged":   good[:len(good)-1],
		"the file ends before":       longHeader,
		"has no terminating one":     spell(tp.MagicMNG, "MsIxEN"),
		"has no IEND chunk":          spell(tp.MagicMNG, "MIsxsN"),
		"neither follows the header": spell(tp.MagicMNG, "MsIxsEsN"),
	} {
		layout, _, err := scanBytes(file)
		if err != nil || !slices.ContainsFunc(append(layout.Embedded, layout.File), func(image *Image) bool {
			return image.HasChunks && len(image.Faults) > 0 && strings.Contains(image.Faults[0].Wording.String(), says)
		}) {
			t.Errorf("%s: %+v, %v", says, layout.File, err)
		}
	}
}

func TestOtherFormatIsAnError(t *testing.T) {
	if layout, _, err := scanBytes([]byte("GIF89a, and then some more")); err == nil {
		t.Errorf("%+v", layout)
	}
}

func TestTooManyPairs(t *testing.T) {
	for extra, want := range []error{nil, limits.Pairs} {
		run := strings.Repeat("s", limits.Pairs.Max+extra)
		if _, _, err := scanBytes(spell(tp.MagicPNG, "I"+run+"x"+run+"E")); !errors.Is(err, want) {
			t.Errorf("%d pairs: %v", len(run), err)
		}
	}
}

// FuzzScan demands that, in a stream with no fault, the outer pair covers all but the magic and itself.
func FuzzScan(f *testing.F) {
	f.Add(spell(tp.MagicPNG, "IssxssE"))
	f.Add(spell(tp.MagicMNG, "MsIsxsExsN"))
	f.Fuzz(func(t *testing.T, file []byte) {
		layout, covered, err := scanBytes(file)
		if err != nil || len(layout.File.Faults) > 0 || len(layout.File.Pairs) == 0 {
			return
		}
		outer := layout.File.Pairs[0]
		want := slices.Concat(file[8:outer.Intro.Offset], file[outer.Intro.End():outer.Terminator.Offset], file[outer.Terminator.End():])
		if !bytes.Equal(covered[outer].Bytes(), want) {
			t.Fatal("bytes escape the outer pair")
		}
	})
}

// A Visitor of chunks makes Scan take each by itself.
func TestRunsOfImageDataReadLikeSingleChunks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	scan := func(file []byte, each func(Chunk)) (layout *Layout, covered []*bytes.Buffer, err error) {
		into := func(*Pair) (io.Writer, error) {
			covered = append(covered, &bytes.Buffer{})
			return covered[len(covered)-1], nil
		}
		layout, err = Scan(bufio.NewReaderSize(iotest.HalfReader(bytes.NewReader(file)), HeadBytes), Visitor{Covered: into, Chunk: each})
		return layout, covered, err
	}
	for round := range 300 {
		magic, chunks := tp.Split(tp.SizedPNG(199, 200, 1+random.IntN(9000)))
		for _, at := range []int{1, 1 + random.IntN(len(chunks)), len(chunks)} {
			if random.IntN(3) > 0 {
				chunks = slices.Insert(chunks, min(at, len(chunks)), tp.Chunk(chunkType, nil))
			}
		}
		chunks[random.IntN(len(chunks))][random.IntN(prefixBytes)] ^= byte(random.IntN(3))
		file := tp.Join(magic, chunks...)
		file = file[:len(file)-random.IntN(2)*random.IntN(len(file))]
		got, gotCovered, gotErr := scan(file, nil)
		want, wantCovered, wantErr := scan(file, func(Chunk) {})
		if !reflect.DeepEqual(got, want) || !reflect.DeepEqual(gotCovered, wantCovered) || fmt.Sprint(gotErr) != fmt.Sprint(wantErr) {
			t.Fatalf("round %d: another layout, or other bytes covered (%v, %v)", round, gotErr, wantErr)
		}
	}
}
