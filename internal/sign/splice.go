package sign

import (
	"bytes"
	"context"
	"encoding/binary"
	"io"

	"github.com/pngdsig/pngdsig/internal/ber"
)

// A splice is a file that is not yet written: parts of the input, with new bytes between them.
// It lets a result of any size be hashed, validated and written in constant memory.
type splice []*io.SectionReader

const blockBytes = 128 << 10

func spliceOf(parts ...[]byte) splice {
	s := make(splice, len(parts))
	for i, part := range parts {
		s[i] = io.NewSectionReader(bytes.NewReader(part), 0, int64(len(part)))
	}
	return s
}

func (s splice) size() (total int64) {
	for _, part := range s {
		total += part.Size()
	}
	return total
}

// under puts a tag and a DER length before the bytes (X.690, 10.1).
func (s splice) under(tag ber.Tag) splice {
	size := s.size()
	header := []byte{byte(tag), byte(size)}
	if size >= 0x80 {
		length := bytes.TrimLeft(binary.BigEndian.AppendUint64(nil, uint64(size)), "\x00")
		header = append([]byte{byte(tag), 0x80 | byte(len(length))}, length...)
	}
	return append(spliceOf(header), s...)
}

func (s splice) ReadAt(p []byte, offset int64) (n int, err error) {
	for _, part := range s {
		if offset >= part.Size() {
			offset -= part.Size()
			continue
		}
		want := int(min(int64(len(p)-n), part.Size()-offset))
		got, err := part.ReadAt(p[n:n+want], offset)
		if n, offset = n+got, 0; got < want {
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

func (s splice) reader() *io.SectionReader { return io.NewSectionReader(s, 0, s.size()) }

// bytes is for a splice that lies in memory.
func (s splice) bytes() []byte {
	all := make([]byte, s.size())
	_, _ = s.ReadAt(all, 0) // Memory does not fail.
	return all
}

func (s splice) writeTo(ctx context.Context, w io.Writer) error {
	return copyBlocks(w, cancellable{ctx, s.reader()})
}

func copyBlocks(w io.Writer, r io.Reader) error {
	// The wrappers hide ReadFrom and WriteTo, which would choose a smaller buffer.
	_, err := io.CopyBuffer(struct{ io.Writer }{w}, struct{ io.Reader }{r}, make([]byte, blockBytes))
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
