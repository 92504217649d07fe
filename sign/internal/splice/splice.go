// Package splice lets a file of any size be hashed, validated and written in constant memory, before it exists.
package splice

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"sync"

	"github.com/pngdsig/pngdsig/internal/ber"
)

// A Splice is a file that is not yet written: parts of the input, with new bytes between them.
type Splice []*io.SectionReader

const blockBytes = 128 << 10

var (
	blocks  = sync.Pool{New: func() any { return new([blockBytes]byte) }}
	readers = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, blockBytes) }}
)

var errChanged = errors.New("it changed while it was being read")

// Of joins parts that lie in memory.
func Of(parts ...[]byte) Splice {
	s := make(Splice, len(parts))
	for i, part := range parts {
		s[i] = io.NewSectionReader(bytes.NewReader(part), 0, int64(len(part)))
	}
	return s
}

func (s Splice) Size() (total int64) {
	for _, part := range s {
		total += part.Size()
	}
	return total
}

// Under puts a tag and a DER length before the bytes (X.690, 10.1).
func (s Splice) Under(tag ber.Tag) Splice {
	return append(Of(ber.AppendHeader(nil, tag, s.Size())), s...)
}

func (s Splice) ReadAt(p []byte, offset int64) (n int, err error) {
	for _, part := range s {
		if offset >= part.Size() {
			offset -= part.Size()
			continue
		}
		want := int(min(int64(len(p)-n), part.Size()-offset))
		got, err := part.ReadAt(p[n:n+want], offset)
		n += got
		offset = 0
		if got < want {
			if err == io.EOF {
				err = errChanged
			}
			return n, err
		}
		if n == len(p) {
			return n, nil
		}
	}
	return n, io.EOF
}

func (s Splice) Reader() *io.SectionReader { return io.NewSectionReader(s, 0, s.Size()) }

// Bytes is for a splice that lies in memory.
func (s Splice) Bytes() []byte {
	all := make([]byte, s.Size())
	_, _ = s.ReadAt(all, 0) // Memory does not fail.
	return all
}

func (s Splice) CopyTo(ctx context.Context, w io.Writer) error {
	return Copy(w, cancellable{ctx: ctx, in: s.Reader()})
}

// Buffered reads from the start, until ctx ends.
func (s Splice) Buffered(ctx context.Context) *bufio.Reader {
	return bufio.NewReaderSize(cancellable{ctx: ctx, in: s.Reader()}, blockBytes)
}

// Lend is Buffered with a buffer that is used again, so read must keep none of it.
func (s Splice) Lend(ctx context.Context, read func(*bufio.Reader)) {
	in := readers.Get().(*bufio.Reader)
	defer readers.Put(in)
	in.Reset(cancellable{ctx: ctx, in: s.Reader()})
	defer in.Reset(nil)
	read(in)
}

// Copy is io.Copy in large blocks.
func Copy(w io.Writer, r io.Reader) error {
	block := blocks.Get().(*[blockBytes]byte)
	defer blocks.Put(block)
	// The wrappers hide ReadFrom and WriteTo, which would choose a smaller buffer.
	_, err := io.CopyBuffer(struct{ io.Writer }{Writer: w}, struct{ io.Reader }{Reader: r}, block[:])
	return err
}

// A cancellable reader stops between reads once its context ends.
type cancellable struct {
	ctx context.Context
	in  io.Reader
}

func (c cancellable) Read(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.in.Read(p)
}
