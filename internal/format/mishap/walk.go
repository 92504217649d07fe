package mishap

import (
	"encoding/binary"
	"hash/crc32"
	"slices"

	"github.com/pngdsig/pngdsig/internal/limits"
)

const (
	signatureType = "dSIG"
	lengthBytes   = 4
	typeBytes     = 4
	prefixBytes   = lengthBytes + typeBytes
	crcBytes      = 4
	frameBytes    = prefixBytes + crcBytes
	// chunkCost is what handling a chunk costs beside its bytes.
	chunkCost = 64
)

// A chunk is a chunk of the file in hand or, in a long file, a run of sound image data.
type chunk struct {
	kind        string // once repaired
	length      int64  // of its data, once repaired
	offset, end int64
	storedBytes int64 // the bytes that a cursor gives for it
	wrongCRC    bool
	repairs     []repair // what it may have been, likeliest first; none where it is sound
}

// A repair is a way to make a chunk's CRC fit. It has a field where it undoes damage.
type repair struct {
	edits []edit
	field Field
}

func (c chunk) piece(m repair) piece {
	return piece{offset: c.offset, storedBytes: c.storedBytes, edits: m.edits}
}

// An image is the chunks that follow a magic.
type image struct {
	start
	source  *source
	chunks  []chunk
	trailer int // its index; sound chunks may follow it
	ending  Ending
	end     int64
}

func (img *image) cursor(offset int64) *cursor {
	return &cursor{source: img.source, offset: offset, dropCR: img.transfer.dropCR}
}

func (img *image) stream(pieces ...piece) *stream { return &stream{in: *img.cursor(0), rest: pieces} }

func (s *source) walk(begin start) *image {
	img := &image{start: begin, source: s, end: begin.body()}
	for img.ending == "" {
		img.ending = img.step()
	}
	img.trailer = len(img.chunks) - 1
	// Some programs write, and read, chunks after the trailer.
	for img.ending == Whole && img.mayReadChunk() {
		c, syndrome, fits := img.readAsStated(img.end)
		if !fits || syndrome != 0 || !isType(c.kind) {
			break
		}
		img.add(c)
	}
	return img
}

func (img *image) mayReadChunk() bool {
	if len(img.chunks) >= limits.SearchChunks.Max {
		img.source.cutShort = true
		return false
	}
	return img.source.hasBudget()
}

// step reads a chunk, and returns an ending where it is the last.
func (img *image) step() Ending {
	if !img.mayReadChunk() {
		return Unfinished
	}
	c, syndrome, fits := img.readAsStated(img.end)
	if !fits || syndrome != 0 {
		c, fits = img.readFaulty(c, syndrome, fits)
	}
	switch {
	case c.kind != "" && !isType(c.kind):
		return Lost
	case !fits:
		return CutOff
	}
	img.add(c)
	if c.kind == img.trailerType {
		return Whole
	}
	return ""
}

func (img *image) add(c chunk) {
	img.end = c.end
	// In a long file, neighbouring chunks of sound image data are joined, so that the list stays short.
	isLong := len(img.chunks) > limits.SearchChunks.Max/4
	if isLong && isImageData(c.kind) && c.repairs == nil {
		if last := &img.chunks[len(img.chunks)-1]; last.kind == c.kind && last.repairs == nil {
			last.end = c.end
			last.storedBytes += c.storedBytes
			return
		}
	}
	img.chunks = append(img.chunks, c)
}

// readAsStated reads a chunk of the length that it states. The syndrome is its CRC as computed XOR its CRC as stored.
func (img *image) readAsStated(offset int64) (c chunk, syndrome uint32, fits bool) {
	img.source.worked += chunkCost
	in := img.cursor(offset)
	prefix := in.take(prefixBytes)
	if len(prefix) < prefixBytes {
		return chunk{offset: offset}, 0, false
	}
	c = chunk{kind: string(prefix[lengthBytes:]), length: int64(binary.BigEndian.Uint32(prefix)), offset: offset}
	c.storedBytes = c.length + frameBytes
	if c.storedBytes > in.size-offset {
		return c, 0, false
	}
	sum := crc32.ChecksumIEEE(prefix[lengthBytes:])
	in.each(c.length, func(part []byte) { sum = crc32.Update(sum, crc32.IEEETable, part) })
	stored := in.take(crcBytes)
	if len(stored) < crcBytes {
		return c, 0, false
	}
	c.end = in.offset
	return c, sum ^ binary.BigEndian.Uint32(stored), true
}

// readFaulty finds possible repairs for a chunk that overruns the file, or whose CRC is wrong.
func (img *image) readFaulty(c chunk, syndrome uint32, fits bool) (chunk, bool) {
	if c.kind == "" {
		return c, false
	}
	if img.transfer.lossy {
		restored, ok := img.restoreCRs(c.offset)
		if ok {
			return restored, true
		}
		img.source.cutShort = true // It may have lost more CRs than are sought.
	}
	c.wrongCRC = true
	followed := fits && beginsChunk(img.cursor(c.end).take(prefixBytes))
	located := c
	if fits {
		img.source.worked += c.length
		located = locateByte(c, syndrome)
	}
	if isType(c.kind) && (!followed || located.repairs == nil) {
		resized, ok := img.locateLength(c, followed)
		if ok {
			return resized, true
		}
	}
	// The whole CRC may be what is damaged, or the chunk was signed so. Only a signed digest can
	// vouch for that, and none covers the outermost dSIG chunks.
	if fits && located.kind != signatureType {
		if m := repairCRC(c, syndrome); len(m.edits) > 1 {
			located.repairs = append(located.repairs, m)
		}
		located.repairs = append(located.repairs, repair{})
	}
	if located.repairs == nil {
		located.repairs = []repair{{}}
	}
	return located, fits
}

func beginsChunk(head []byte) bool {
	return len(head) >= prefixBytes && isType(string(head[lengthBytes:prefixBytes]))
}

// isType reports whether kind is four letters (PNG, 5.4).
func isType(kind string) bool {
	for i := range len(kind) {
		if lower := kind[i] | 0x20; lower < 'a' || lower > 'z' {
			return false
		}
	}
	return len(kind) == typeBytes
}

func isImageData(kind string) bool {
	return slices.Contains([]string{"IDAT", "JDAT", "JDAA", "fdAT"}, kind)
}

func isEmbeddedHeader(kind string) bool {
	return slices.Contains([]string{"IHDR", "JHDR", "BASI", "DHDR"}, kind)
}
