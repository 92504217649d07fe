package mishap

import (
	"bytes"

	"github.com/pngdsig/pngdsig/internal/format/dsig"
)

type family struct {
	format                  dsig.Format
	headerType, trailerType string
	headerLength            string
}

var families = []family{
	{format: dsig.PNG, headerType: "IHDR", trailerType: "IEND", headerLength: "\x00\x00\x00\x0d"},
	{format: dsig.JNG, headerType: "JHDR", trailerType: "IEND", headerLength: "\x00\x00\x00\x10"},
	{format: dsig.MNG, headerType: "MHDR", trailerType: "MEND", headerLength: "\x00\x00\x00\x1c"},
}

// A transfer is a treatment of line ends. The second half of the magic tells which (PNG, 5.2).
type transfer struct {
	kind   Kind
	tail   string
	dropCR bool // a CR before an LF may have been added
	lossy  bool // only a CRC tells where a CR LF was
}

var transfers = []transfer{
	{tail: "\r\n\x1a\n"},
	{kind: LFToCRLF, tail: "\r\r\n\x1a\r\n", dropCR: true},
	{kind: LFToCRLF, tail: "\r\n\x1a\r\n", dropCR: true, lossy: true}, // of each lone LF
	{kind: CRLFToLF, tail: "\n\x1a\n", lossy: true},
}

const (
	nameBytes  = 4 // of the magic, before its line ends
	startBytes = 18
	startCost  = 512
)

// A start is the magic of an image.
type start struct {
	family
	transfer transfer
	offset   int64
	damage   []int64 // the offset of its one wrong byte, if any
}

// body is the offset of the first chunk.
func (s start) body() int64 { return s.offset + nameBytes + int64(len(s.transfer.tail)) }

// findStart returns the first magic at or after from.
func (s *source) findStart(from int64) (start, bool) {
	const stride = 4 << 10
	for ; from < s.size && s.hasBudget(); from += stride {
		window := s.at(from, stride+startBytes)
		window = window[:min(len(window), stride+startBytes)]
		s.worked += int64(len(window))
		// One wrong byte leaves either the "NG" of the magic or the "HDR" of the header.
		if !bytes.Contains(window, []byte("NG\r")) && !bytes.Contains(window, []byte("NG\n")) && !bytes.Contains(window, []byte("HDR")) {
			continue
		}
		for i := range min(len(window), stride) {
			if i+nameBytes > len(window) {
				break
			}
			// One wrong byte also leaves either the N or the G.
			if window[i+2] != 'N' && window[i+3] != 'G' {
				continue
			}
			s.worked += startCost
			found, ok := matchStart(window[i:], from+int64(i))
			if ok {
				return found, true
			}
		}
	}
	return start{}, false
}

// matchStart accepts a correct magic. It accepts one with a wrong byte only if the header chunk follows.
func matchStart(head []byte, offset int64) (start, bool) {
	var damaged start
	for _, f := range families {
		for _, t := range transfers {
			magic := f.format.Magic()[:nameBytes] + t.tail
			if bytes.HasPrefix(head, []byte(magic)) {
				return start{family: f, transfer: t, offset: offset}, true
			}
			if len(head) < len(magic) || !bytes.HasPrefix(head[len(magic):], []byte(f.headerLength+f.headerType)) {
				continue
			}
			var wrong []int64
			for i := range len(magic) {
				if head[i] != magic[i] {
					wrong = append(wrong, offset+int64(i))
				}
			}
			if len(wrong) == 1 && damaged.damage == nil {
				damaged = start{family: f, transfer: t, offset: offset, damage: wrong}
			}
		}
	}
	return damaged, damaged.damage != nil
}
