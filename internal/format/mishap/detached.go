package mishap

import (
	"bytes"
	"context"
	"crypto/sha256"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/internal/algo"
)

const (
	// tailBytes is how far from the file's end every byte is tried as the original's last.
	tailBytes = 64 << 10
	// sumCost is what finishing a digest counts for in the budget.
	sumCost = 128
)

// A Signed is the digest that a detached signature gives for its content.
type Signed struct {
	Digest algo.Digest
	Sum    []byte
}

// SearchDetached looks, in a file of any format, for the content that has the signed digest. It takes
// bytes off either end, and undoes a conversion of line ends. It returns nil where it finds none within
// the budget in package limits. Its errors are those of the file and the context.
func SearchDetached(ctx context.Context, file io.ReaderAt, size int64, signed Signed) (*Original, error) {
	s := &detachedSearch{source: newSource(ctx, file, size), signed: signed}
	for _, next := range s.trials() {
		if !s.hasBudget() {
			break
		}
		original := s.try(next)
		if original != nil && s.err == nil {
			return original, nil
		}
	}
	return nil, s.err
}

type detachedSearch struct {
	*source
	signed Signed
}

// A trial is one pass from a start, which tests each of several ends.
type trial struct {
	start    int64
	transfer Kind
	ends     []int64 // ascending
}

// trials are in the order of their likelihood, since each start costs a pass of its own.
func (s *detachedSearch) trials() []trial {
	head := (&cursor{source: s.source}).take(min(s.size, blockBytes))
	allEnds := slices.Concat(s.earlierRevisions(), s.lastOffsets(tailBytes))
	nearEnds := s.lastOffsets(1 << 10)
	trials := []trial{{ends: allEnds}}
	textStarts := []int64{0}
	if mark := "\xef\xbb\xbf"; bytes.HasPrefix(head, []byte(mark)) {
		textStarts = append(textStarts, int64(len(mark)))
	}
	for _, start := range textStarts {
		trials = append(trials, trial{start: start, transfer: LFToCRLF, ends: nearEnds}, trial{start: start, transfer: CRLFToLF, ends: nearEnds})
	}
	for _, start := range slices.Concat(textStarts[1:], likelyStarts(head)) {
		trials = append(trials, trial{start: start, ends: nearEnds})
	}
	// In a small file every early start can be afforded.
	lastEnds := s.lastOffsets(2)
	for start := int64(1); start < min(s.size, 4<<10) && (start <= 4 || start*s.size <= 8<<20); start++ {
		trials = append(trials, trial{start: start, ends: lastEnds})
	}
	return trials
}

// lastOffsets are the ends that leave off at most n bytes.
func (s *detachedSearch) lastOffsets(n int64) (ends []int64) {
	for end := max(1, s.size-n); end <= s.size; end++ {
		ends = append(ends, end)
	}
	return ends
}

// earlierRevisions are where a PDF may have ended before the tail, since its updates can be of any size.
func (s *detachedSearch) earlierRevisions() (ends []int64) {
	const mark = "%%EOF"
	const most = 3 * 64
	if !bytes.HasPrefix(s.at(0, len("%PDF-")), []byte("%PDF-")) {
		return nil
	}
	for offset := int64(0); offset < s.size-tailBytes && len(ends) < most && s.err == nil; {
		block := s.at(offset, 2*len(mark))
		i := bytes.Index(block, []byte(mark))
		if i < 0 {
			offset += int64(max(1, len(block)-len(mark)))
			continue
		}
		offset += int64(i + len(mark))
		ends = append(ends, offset, offset+1, offset+2) // A line end may follow.
	}
	return slices.DeleteFunc(ends, func(end int64) bool { return end >= s.size-tailBytes })
}

var documentMagics = []string{"II*\x00", "MM\x00*", "\xff\xd8\xff", "\x89PNG", "%PDF-", "PK\x03\x04", "<?xml"}

// likelyStarts are where a known format begins, and what follows the first lines or the first empty one.
func likelyStarts(head []byte) (starts []int64) {
	add := func(start int) {
		if start > 0 && !slices.Contains(starts, int64(start)) {
			starts = append(starts, int64(start))
		}
	}
	for _, magic := range documentMagics {
		add(bytes.Index(head, []byte(magic)))
	}
	for _, emptyLine := range []string{"\r\n\r\n", "\n\n"} {
		if i := bytes.Index(head, []byte(emptyLine)); i >= 0 {
			add(i + len(emptyLine))
		}
	}
	offset := 0
	lines := bytes.SplitAfterN(head, []byte("\n"), 4)
	for _, line := range lines[:max(0, len(lines)-1)] {
		offset += len(line)
		add(offset)
	}
	return starts
}

func (s *detachedSearch) try(t trial) *Original {
	in := cursor{source: s.source, offset: t.start, dropCR: t.transfer == LFToCRLF}
	hash := s.signed.Digest.New()
	var returns returnAdder
	var storedBytes int64
	var sum []byte
	for _, end := range t.ends {
		if in.offset >= end {
			continue
		}
		for in.offset < end && s.err == nil {
			part := in.next(end - in.offset)
			storedBytes += int64(len(part))
			if t.transfer == CRLFToLF {
				part = returns.add(part)
			}
			hash.Write(part)
		}
		s.worked += sumCost
		sum = hash.Sum(sum[:0])
		if bytes.Equal(sum, s.signed.Sum) {
			return s.describe(t, in.offset, storedBytes)
		}
	}
	return nil
}

// describe returns nil where the file is its own original.
func (s *detachedSearch) describe(t trial, end, storedBytes int64) *Original {
	o := &Original{pieces: []piece{{offset: t.start, storedBytes: storedBytes}}, dropCR: t.transfer == LFToCRLF, addCR: t.transfer == CRLFToLF}
	hash := sha256.New()
	o.Size, _ = io.Copy(hash, o.read(s.source)) // A failure is kept by the source.
	hash.Sum(o.SHA256[:0])
	if t.start > 0 {
		o.Changes = append(o.Changes, Change{Kind: BytesBefore, Length: t.start, Effect: EffectUnknown})
	}
	if o.Size != end-t.start {
		o.Changes = append(o.Changes, Change{Kind: t.transfer, Offset: t.start, Length: end - t.start, Effect: EffectDecoding})
	}
	if end < s.size {
		o.Changes = append(o.Changes, Change{Kind: BytesAfter, Offset: end, Length: s.size - end, Effect: s.effectOfTail(end)})
	}
	if len(o.Changes) == 0 {
		return nil
	}
	return o
}

// effectOfTail knows no format, so it calls only a little padding invisible.
func (s *detachedSearch) effectOfTail(from int64) Effect {
	const mostPadding = 4 << 10
	tail := (&cursor{source: s.source, offset: from}).take(mostPadding + 1)
	if len(tail) <= mostPadding && len(bytes.Trim(tail, "\x00\x1a \t\r\n")) == 0 {
		return EffectNone
	}
	return EffectUnknown
}

// A returnAdder puts a CR before each LF that has none.
type returnAdder struct {
	afterCR bool
	buffer  []byte
}

// add returns bytes that last until the next call.
func (a *returnAdder) add(part []byte) []byte {
	a.buffer = a.buffer[:0]
	for line := range bytes.Lines(part) {
		text, isWhole := bytes.CutSuffix(line, []byte("\n"))
		a.buffer = append(a.buffer, text...)
		if len(text) > 0 {
			a.afterCR = text[len(text)-1] == '\r'
		}
		if isWhole && !a.afterCR {
			a.buffer = append(a.buffer, '\r')
		}
		if isWhole {
			a.buffer = append(a.buffer, '\n')
			a.afterCR = false
		}
	}
	return a.buffer
}
