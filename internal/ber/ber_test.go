package ber

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
)

func unhex(text string) []byte {
	data, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		panic(err)
	}
	return data
}

func streamOf(data []byte) *Stream { return NewStream(bufio.NewReaderSize(bytes.NewReader(data), 16)) }

func TestSplit(t *testing.T) {
	for input, want := range map[string][2]string{
		"0402 0000 ff":                     {"0000", "ff"},
		"0482 0001 00":                     {"00", ""},
		"3080 0402 0000 3080 0000 0000 00": {"04020000 30800000", "00"},
		"bf8148 00":                        {"", ""},
	} {
		element, rest, err := Split(unhex(input))
		if err != nil || !bytes.Equal(element.Body, unhex(want[0])) || !bytes.Equal(rest, unhex(want[1])) {
			t.Errorf("%s: body %x, rest %x, %v", input, element.Body, rest, err)
		}
	}
}

// The last three shapes exhaust the memory, the stack and the patience of other readers.
var hostile = map[string][]byte{
	"nothing":                 {},
	"cut off":                 unhex("0403 0000"),
	"no end mark":             unhex("3080 0500"),
	"a stray end mark":        unhex("0000"),
	"an indefinite primitive": unhex("0480 0000"),
	"a huge length":           unhex("0488 7fffffffffffffff"),
	"an endless tag":          unhex("1f8080808080808080 00"),
	"overrunning children":    bytes.Repeat(unhex("3080 307f"), 30),
	"deep nesting":            bytes.Repeat(unhex("3080"), 4<<20),
	"many open children":      append(unhex("3080"), bytes.Repeat(unhex("3080 0000"), 100_000)...),
}

func TestHostileInputIsRefused(t *testing.T) {
	for name, input := range hostile {
		_, _, err := Split(input)
		stream := streamOf(input)
		if stream.Element("x"); err == nil || stream.Err() == nil {
			t.Errorf("%s: Split %v, Stream %v", name, err, stream.Err())
		}
	}
	if _, _, err := Split(hostile["deep nesting"]); !errors.Is(err, limits.Depth) {
		t.Errorf("deep nesting: %v", err)
	}
}

func TestChildStaysInsideParent(t *testing.T) {
	input := unhex("3003 0405 00 00000000")
	r, stream := NewReader(input), streamOf(input)
	r.Enter(Sequence, "parent").Any("child")
	stream.Enter(Sequence, "parent")
	stream.Element("child")
	if !errors.Is(r.Err(), ErrTruncated) || !errors.Is(stream.Err(), ErrTruncated) {
		t.Errorf("Reader %v, Stream %v", r.Err(), stream.Err())
	}
}

func TestPiecesAreJoined(t *testing.T) {
	input := unhex("2480 0401 00 2406 0400 0402 0001 0401 02 0000 0500")
	stream := streamOf(input)
	var tee bytes.Buffer
	stream.Tee = &tee
	streamed, err := io.ReadAll(stream.Octets("x"))
	want := unhex("00 0001 02")
	if got := NewReader(input).Octets("x"); err != nil || !bytes.Equal(got, want) || !bytes.Equal(streamed, want) {
		t.Errorf("Reader %x, Stream %x, %v", got, streamed, err)
	}
	if !bytes.Equal(tee.Bytes(), input[:len(input)-2]) {
		t.Errorf("the tee saw %x", tee.Bytes())
	}
}

func TestTime(t *testing.T) {
	for input, want := range map[string]string{
		"\x17491231235959Z":      "2049-12-31T23:59:59Z",
		"\x17500101000000Z":      "1950-01-01T00:00:00Z",
		"\x170804150930+0200":    "2008-04-15T07:30:00Z",
		"\x1820120430140425.92Z": "2012-04-30T14:04:25.92Z",
		"\x1899991231235959Z":    "9999-12-31T23:59:59Z",
		"\x1800010101000000Z":    "",
		"\x1820120430140425":     "",
		"\x17120230000000Z":      "",
	} {
		r := NewReader(Encode(Tag(input[0]), []byte(input[1:])))
		if got := r.Time("x").Format(time.RFC3339Nano); want == "" && r.Err() == nil || want != "" && got != want {
			t.Errorf("%q: %s, %v", input, got, r.Err())
		}
	}
}

func TestText(t *testing.T) {
	for _, input := range []string{"0c03 4dc3bc", "1402 4dfc", "1e04 004d00fc", "1c08 0000004d000000fc", "2c07 04014d 0402c3bc"} {
		if text, ok := NewReader(unhex(input)).Any("x").Text(); !ok || text != "Mü" {
			t.Errorf("%s: %q", input, text)
		}
	}
}

func TestIntegers(t *testing.T) {
	for input, want := range map[string]int64{"0201 ff": -1, "0202 00ff": 255, "0203 ffff7f": -129, "0203 000001": 1} {
		if got := NewReader(unhex(input)).BigInt("x"); got.Int64() != want {
			t.Errorf("%s: %v", input, got)
		}
	}
}

// FuzzReaders demands that the two readers agree on where an element ends.
func FuzzReaders(f *testing.F) {
	for _, seed := range []string{"3080 0402 0000 3080 0000 0000", "2480 0401 00 0000", "0603 2a8648", "170d 3439313233313233353935395a"} {
		f.Add(unhex(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		element, _, err := Split(data)
		stream := streamOf(data)
		raw := stream.Element("x")
		if limits.Exceeded(stream.Err()) {
			return
		}
		if (err == nil) != (stream.Err() == nil) || err == nil && !bytes.Equal(raw, element.Raw) {
			t.Fatalf("Split %x, %v; Stream %x, %v", element.Raw, err, raw, stream.Err())
		}
		element.Text()
		NewReader(data).Time("x")
		NewReader(data).Flags(BitString, "x")
		if oid := NewReader(data).OID("x"); oid != "" && NewReader(EncodeOID(oid)).OID("x") != oid {
			t.Fatalf("%s does not encode again", oid)
		}
	})
}
