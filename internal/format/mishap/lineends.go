package mishap

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"

	"github.com/pngdsig/pngdsig/internal/limits"
)

const (
	// mostLostCRs is how many lost CRs are sought in one chunk.
	mostLostCRs = 6
	// mostPlacings bounds the placings of all but the last of them. Far beyond it, 32 bits of CRC
	// cannot tell the right placing from wrong ones.
	mostPlacings = 1 << 20
	placingCost  = 32
	lineEndCost  = 1 << 10
)

// A restoration is a guess at how a field of four bytes stood before its CR LF became LF.
type restoration struct {
	value uint32
	edits []edit
}

// restorations puts a CR before each LF among the three bytes that are left of a field.
func restorations(left []byte, at int64) (guesses []restoration) {
	for i, b := range left {
		if b == '\n' {
			value := binary.BigEndian.Uint32(slices.Insert(slices.Clone(left), i, '\r'))
			guesses = append(guesses, restoration{value: value, edits: []edit{carriageReturn(at + int64(i))}})
		}
	}
	return guesses
}

func carriageReturn(at int64) edit { return edit{at: at, value: '\r', insert: true} }

// restoreCRs reads a chunk in which CR LF became LF: in its length, its data or its CRC.
func (img *image) restoreCRs(offset int64) (chunk, bool) {
	prefix := img.cursor(offset).take(prefixBytes)
	if len(prefix) < prefixBytes {
		return chunk{}, false
	}
	lengths := append([]restoration{{value: binary.BigEndian.Uint32(prefix)}}, restorations(prefix[:lengthBytes-1], 0)...)
	for _, length := range lengths {
		typeAt := int64(lengthBytes - len(length.edits))
		c := chunk{kind: string(prefix[typeAt:][:typeBytes]), length: int64(length.value), offset: offset}
		if !isType(c.kind) || c.length > img.source.size-offset {
			continue
		}
		for _, lost := range img.missingCounts(c, typeAt) {
			c.storedBytes = typeAt + typeBytes + c.length + crcBytes - lost
			for inCRC := range min(lost, 1) + 1 {
				if img.source.hasBudget() && img.placeCRs(&c, length.edits, lost-inCRC, inCRC) {
					return c, true
				}
			}
		}
		if isText(c.kind) && img.restoreEveryCR(&c, length.edits) {
			return c, true
		}
	}
	return chunk{}, false
}

// restoreEveryCR tries a CR before each LF, as in text that was written with CR LF throughout.
func (img *image) restoreEveryCR(c *chunk, ofLength []edit) bool {
	if c.length > int64(limits.AddedTextBytes.Max) {
		return false
	}
	dataAt := int64(prefixBytes - len(ofLength))
	in := img.cursor(c.offset)
	in.skip(dataAt)
	edits := slices.Clone(ofLength)
	restored := []byte(c.kind)
	var storedBytes int64
	for _, b := range in.peek(c.length) {
		if int64(len(restored)) >= typeBytes+c.length || len(edits) > limits.SearchLineEnds.Max {
			break
		}
		if b == '\n' {
			edits = append(edits, carriageReturn(dataAt+storedBytes))
			restored = append(restored, '\r')
		}
		restored = append(restored, b)
		storedBytes++
	}
	in.skip(storedBytes)
	in.worked += int64(len(edits)) * lineEndCost
	stored := binary.BigEndian.AppendUint32(nil, crc32.ChecksumIEEE(restored))
	if int64(len(restored)) != typeBytes+c.length || !bytes.Equal(in.take(crcBytes), stored) {
		return false
	}
	c.storedBytes = dataAt + storedBytes + crcBytes
	c.end = in.offset
	c.repairs = []repair{{edits: edits}}
	return true
}

// missingCounts returns by how many bytes a chunk may be short, going by where the next type stands.
func (img *image) missingCounts(c chunk, typeAt int64) []int64 {
	most := min(mostLostCRs, c.length/2+1)
	in := img.cursor(c.offset)
	in.skip(typeAt + typeBytes + c.length + crcBytes - most - 1)
	tail := in.take(most + 1 + prefixBytes)
	follows := func(lost int64) bool { return beginsChunk(tail[min(most+1-lost, int64(len(tail))):]) }
	var likely, others []int64
	for lost := range most + 1 {
		if follows(lost) {
			likely = append(likely, lost)
		} else if follows(lost + 1) { // The next chunk's length lost a CR.
			others = append(others, lost)
		}
	}
	return append(likely, others...)
}

// placeCRs gives c the repairs under which its CRC fits, with so many CRs in its data and CRC.
//
// Divided by x^8 for each byte taken in, a register is the sum of each byte times y^position, where
// y = x^-8. A CR at position p, where that sum is P, multiplies all that follows by y. So k of them
// give y^k·(the whole sum) + Σ y^t·D(t), where D = (1+y)·P + CR·y^p belongs to one line end alone.
func (img *image) placeCRs(c *chunk, ofLength []edit, inData, inCRC int64) bool {
	typeAt := int64(lengthBytes - len(ofLength))
	covered := typeBytes + c.length - inData
	in := img.cursor(c.offset)
	in.skip(typeAt)
	ends, register := readLineEnds(in, covered, inData > 0)
	stored := in.take(crcBytes - inCRC)
	if int64(len(stored)) < crcBytes-inCRC {
		return false
	}
	var sums []restoration
	if inCRC == 0 {
		sums = []restoration{{value: binary.BigEndian.Uint32(stored)}}
	} else {
		sums = restorations(stored, typeAt+covered)
	}
	for _, sum := range sums {
		for _, placing := range img.source.placings(ends, int(inData), stepsBack(^sum.value^register, covered+inData)) {
			edits := slices.Clone(ofLength)
			for _, i := range placing {
				edits = append(edits, carriageReturn(typeAt+ends[i].position))
			}
			c.repairs = append(c.repairs, repair{edits: append(edits, sum.edits...)})
		}
	}
	c.end = in.offset
	return c.repairs != nil
}

type lineEnd struct {
	position int64
	term     uint32 // D
}

// readLineEnds returns the line ends, if wanted, among the next n bytes, and the register after them.
func readLineEnds(in *cursor, n int64, wanted bool) (ends []lineEnd, register uint32) {
	var sum uint32
	var position int64
	note := func() {
		in.worked += lineEndCost
		ends = append(ends, lineEnd{position: position, term: stepsBack(^sum^stepBack(^sum)^'\r', position)})
	}
	in.each(n, func(part []byte) {
		for len(part) > 0 {
			if wanted && part[0] == '\n' {
				wanted = len(ends) < limits.SearchLineEnds.Max
				in.cutShort = in.cutShort || !wanted
				note()
			}
			line := len(part)
			if next := bytes.IndexByte(part[1:], '\n'); wanted && next >= 0 {
				line = next + 1
			}
			sum = crc32.Update(sum, crc32.IEEETable, part[:line])
			position += int64(line)
			part = part[line:]
		}
	})
	if wanted && bytes.Equal(in.peek(1), []byte("\n")) { // The data may have ended in CR.
		note()
	}
	return ends, ^sum
}

// placings returns the ways to choose count line ends whose terms add up to target.
func (s *source) placings(ends []lineEnd, count int, target uint32) (found [][]int) {
	if count == 0 {
		if target == 0 {
			found = [][]int{nil}
		}
		return found
	}
	terms := make([][mostLostCRs]uint32, len(ends))
	lastByTerm := make(map[uint32]int, len(ends))
	for i, end := range ends {
		terms[i][0] = end.term
		for t := 1; t < count; t++ {
			terms[i][t] = stepBack(terms[i][t-1])
		}
		lastByTerm[terms[i][count-1]] = i
	}
	tried := 0
	for chosen := range combinations(len(ends), count-1) {
		tried++
		if tried > mostPlacings || len(found) == limits.SearchMends.Max {
			s.cutShort = true
			break
		}
		rest := target
		for t, i := range chosen {
			rest ^= terms[i][t]
		}
		if last, ok := lastByTerm[rest]; ok && (count == 1 || last > chosen[count-2]) {
			found = append(found, append(slices.Clone(chosen), last))
		}
	}
	s.worked += int64(tried) * placingCost
	return found
}
