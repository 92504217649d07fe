package mishap

import (
	"bytes"
	"context"
	"errors"
	"io"

	"github.com/pngdsig/pngdsig/internal/limits"
)

const (
	blockBytes = 64 << 10
	smallFile  = 1 << 20 // is read once, as one block
	// reservedPasses are kept out of the budget, since a step that is under way when it runs out is finished.
	reservedPasses = 4
)

// A source is the file that is searched, with a count of the work done on it. It keeps its first failure,
// and from then on it reads as empty.
type source struct {
	ctx  context.Context
	file io.ReaderAt
	size int64
	err  error

	block       []byte
	blockOffset int64

	budget, read, worked int64
	cutShort             bool
}

func newSource(ctx context.Context, file io.ReaderAt, size int64) *source {
	budget := int64(limits.SearchBytes.Max) + int64(limits.SearchPasses.Max-reservedPasses)*size
	return &source{ctx: ctx, file: file, size: size, budget: budget}
}

// hasBudget reports whether a further step may begin.
func (s *source) hasBudget() bool {
	if s.err == nil {
		s.err = s.ctx.Err()
	}
	if max(s.read, s.worked) > s.budget {
		s.cutShort = true
		return false
	}
	return s.err == nil
}

// at returns the bytes from offset on: at least want of them, where the file has so many.
// They last until the next call.
func (s *source) at(offset int64, want int) []byte {
	if s.err != nil || offset < 0 || offset >= s.size {
		return nil
	}
	if offset < s.blockOffset || min(offset+int64(want), s.size) > s.blockOffset+int64(len(s.block)) {
		s.err = s.load(offset)
		if s.err != nil {
			return nil
		}
	}
	return s.block[offset-s.blockOffset:]
}

func (s *source) load(offset int64) error {
	length := min(blockBytes, s.size-offset)
	if s.size <= smallFile {
		offset = 0
		length = s.size
	}
	if int64(cap(s.block)) < length {
		s.block = make([]byte, length)
	}
	s.block = s.block[:length]
	s.blockOffset = offset
	s.read += length
	n, err := s.file.ReadAt(s.block, offset)
	switch {
	case n == len(s.block):
		return s.ctx.Err()
	case err == nil || errors.Is(err, io.EOF):
		return ErrChanged
	}
	return err
}

// A cursor reads on from an offset. Under dropCR it reads each CR LF as LF.
type cursor struct {
	*source
	offset int64
	dropCR bool
}

var crlf = []byte("\r\n")

// next returns up to most bytes, and none at the end. They last until the source is read again.
func (c *cursor) next(most int64) []byte {
	part := c.at(c.offset, len(crlf))
	if c.dropCR {
		if bytes.HasPrefix(part, crlf) {
			part = part[1:]
			c.offset++
		}
		part = part[:min(int64(len(part)), most+1)]
		if end := bytes.Index(part, crlf); end >= 0 {
			part = part[:end]
		} else if len(part) > 1 && part[len(part)-1] == '\r' {
			part = part[:len(part)-1] // What follows it is not yet known.
		}
	}
	part = part[:min(int64(len(part)), most)]
	c.offset += int64(len(part))
	c.worked += int64(len(part))
	return part
}

// each gives the next n bytes, or those that are left, to use in parts.
func (c *cursor) each(n int64, use func([]byte)) {
	for n > 0 {
		part := c.next(n)
		if len(part) == 0 {
			return
		}
		use(part)
		n -= int64(len(part))
	}
}

// take returns a copy of the next n bytes, or of those that are left.
func (c *cursor) take(n int64) []byte {
	taken := make([]byte, 0, n)
	c.each(n, func(part []byte) { taken = append(taken, part...) })
	return taken
}

// peek is take without moving on.
func (c *cursor) peek(n int64) []byte {
	ahead := *c
	return ahead.take(n)
}

func (c *cursor) skip(n int64) {
	if c.dropCR {
		c.each(n, func([]byte) {})
		return
	}
	c.offset += n
}
