package mishap

import (
	"cmp"
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"slices"

	"github.com/pngdsig/pngdsig/internal/limits"
)

// locateByte gives a chunk the repairs of one byte that explain its syndrome. The CRC is linear: bits
// e flipped in the d-th byte from the end leave the syndrome e·x^8d. So the syndrome is divided by
// x^8 for each byte, and wherever it fits in eight bits, those may be the flipped ones. In a long
// chunk several places fit, one in 16 MiB by chance.
func locateByte(c chunk, syndrome uint32) chunk {
	if m := repairCRC(c, syndrome); len(m.edits) == 1 {
		c.repairs = []repair{m}
		return c
	}
	for at := prefixBytes + c.length - 1; at >= lengthBytes; at-- {
		syndrome = stepBack(syndrome)
		if syndrome > 0xff {
			continue
		}
		edits := []edit{{at: at, value: byte(syndrome)}}
		if at >= prefixBytes {
			c.repairs = append(c.repairs, repair{edits: edits, field: FieldData})
			continue
		}
		kind := []byte(c.kind)
		kind[at-lengthBytes] ^= byte(syndrome)
		if isType(string(kind)) {
			c.kind = string(kind)
			c.repairs = []repair{{edits: edits, field: FieldType}}
			return c
		}
	}
	slices.SortStableFunc(c.repairs, func(a, b repair) int {
		return cmp.Compare(bits.OnesCount8(a.edits[0].value), bits.OnesCount8(b.edits[0].value))
	})
	c.repairs = c.repairs[:min(len(c.repairs), limits.SearchMends.Max)]
	return c
}

// repairCRC takes the stored CRC to be what is wrong.
func repairCRC(c chunk, syndrome uint32) repair {
	return repair{edits: flips(c.storedBytes-crcBytes, syndrome), field: FieldCRC}
}

// flips returns the edits that XOR the four bytes at an offset with mask.
func flips(at int64, mask uint32) (edits []edit) {
	for i, value := range binary.BigEndian.AppendUint32(nil, mask) {
		if value != 0 {
			edits = append(edits, edit{at: at + int64(i), value: value})
		}
	}
	return edits
}

// locateLength finds, in one pass, a length that differs in one byte and at which the CRC fits.
// Where a chunk follows at the stated length, only near lengths are worth the reading.
func (img *image) locateLength(c chunk, nearOnly bool) (chunk, bool) {
	in := img.cursor(c.offset)
	in.skip(prefixBytes)
	sum := crc32.ChecksumIEEE([]byte(c.kind))
	var done int64
	for _, length := range otherLengths(c.length, nearOnly) {
		if length+frameBytes > in.size-c.offset {
			break
		}
		in.worked += chunkCost
		in.each(length-done, func(part []byte) { sum = crc32.Update(sum, crc32.IEEETable, part) })
		done = length
		stored := in.peek(crcBytes)
		if len(stored) == crcBytes && binary.BigEndian.Uint32(stored) == sum {
			in.skip(crcBytes)
			c.repairs = []repair{{edits: flips(0, uint32(length^c.length)), field: FieldLength}}
			c.length = length
			c.storedBytes = length + frameBytes
			c.end = in.offset
			return c, true
		}
	}
	return c, false
}

func otherLengths(stated int64, nearOnly bool) (lengths []int64) {
	places := lengthBytes
	if nearOnly {
		places = 2
	}
	for place := range places {
		for mask := int64(1); mask <= 0xff; mask++ {
			lengths = append(lengths, stated^mask<<(8*place))
		}
	}
	slices.Sort(lengths)
	return lengths
}
