package dsig

import (
	"bufio"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"slices"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// Encode returns the dSIG chunk that holds data.
func Encode(data []byte) []byte {
	chunk := binary.BigEndian.AppendUint32(make([]byte, 0, prefixBytes+len(data)+crcBytes), uint32(len(data)))
	chunk = append(append(chunk, chunkType...), data...)
	return binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
}

// A Span is the bytes of a stream from Start up to End.
type Span struct{ Start, End int64 }

// A Frame is a stream without its outermost pair. The signed file is the magic, Header, an
// introductory chunk, Body, a terminating chunk and Trailer; the pair covers these three (dSIG, 7.1.3).
type Frame struct {
	Magic, Header, Trailer Span
	Body                   []Span
	// Pair is the one that was taken out, under Reopen.
	Pair *Pair
	// Layer is the number of the outermost pair, where the innermost is 1.
	Layer int
	// Nested is true where Body holds dSIG chunks, of the file or of an embedded image.
	Nested bool
}

// A Treatment says what becomes of the pairs that a stream has.
type Treatment int

// The treatments (dSIG, 7.2.1). The pairs of an MNG's embedded images always stay.
const (
	Wrap    Treatment = iota // they stay, inside the new pair
	Replace                  // they go, even where they are damaged or out of place
	Reopen                   // the outermost is taken out to be written anew
)

// ErrNoPair means that there is no pair to reopen.
var ErrNoPair = errors.New("it has no dSIG pair of its own")

// ReadFrame scans a stream. It refuses one that no pair could seal whole.
func ReadFrame(in *bufio.Reader, treatment Treatment) (*Frame, error) {
	var found []Chunk
	ordinary := 0
	layout, err := Scan(in, Visitor{Chunk: func(c Chunk) {
		if c.Type != chunkType {
			ordinary++
		} else if len(found) <= limits.ReplacedChunks.Max {
			found = append(found, c)
		}
	}})
	if err != nil {
		return nil, err
	}
	file := layout.File
	if treatment == Reopen && !file.HasChunks {
		return nil, ErrNoPair
	}
	for _, fault := range file.Faults {
		ofPairs := fault.Rule == cover.RuleCRC || fault.Rule == cover.RuleOrder
		if treatment != Replace || !ofPairs {
			return nil, msg.Error(fault.Wording)
		}
	}
	const headerAndTrailer = 2
	switch {
	case file.Trailer.Type == "":
		return nil, errors.New("the file ends before its trailer: it is cut off or damaged")
	case ordinary == headerAndTrailer: // Only a chunk between them tells the two dSIG chunks apart.
		return nil, errors.New("there is no chunk between its header and its trailer")
	}

	frame := &Frame{
		Magic: Span{End: magicLength}, Header: file.Header.span(), Trailer: file.Trailer.span(),
		Layer: 1, Nested: len(layout.Embedded) > 0,
	}
	var dropped []Chunk
	switch treatment {
	case Wrap:
		frame.Layer += len(file.Pairs)
		err = limits.Pairs.Check(frame.Layer)
	case Reopen:
		frame.Pair = file.Pairs[0]
		frame.Layer = len(file.Pairs)
		dropped = []Chunk{frame.Pair.Intro, frame.Pair.Terminator}
	case Replace:
		err = limits.ReplacedChunks.Check(len(found))
		dropped = slices.DeleteFunc(found, layout.embeds)
	}
	frame.Nested = frame.Nested || frame.Layer > 1
	start := frame.Header.End
	for _, c := range append(dropped, file.Trailer) {
		frame.Body = append(frame.Body, Span{Start: start, End: c.Offset})
		start = c.End()
	}
	return frame, err
}

func (c Chunk) span() Span { return Span{Start: c.Offset, End: c.End()} }

// embeds reports whether a dSIG chunk belongs to an embedded image.
func (l *Layout) embeds(c Chunk) bool {
	return slices.ContainsFunc(l.Embedded, func(image *Image) bool {
		return image.Header.Offset < c.Offset && c.Offset < image.Trailer.Offset
	})
}
