package format

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"sync"

	"github.com/pngdsig/pngdsig/internal/algo/sidehash"
	"github.com/pngdsig/pngdsig/internal/files/scratch"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Sum is the size and hexadecimal SHA-256 of some bytes.
type Sum struct {
	Size   int64
	SHA256 string
}

// SumOf returns the Sum of bytes in memory.
func SumOf(data []byte) Sum {
	hash := sha256.Sum256(data)
	return Sum{Size: int64(len(data)), SHA256: hex.EncodeToString(hash[:])}
}

// A source hashes what is read from it, and remembers a failure to read, so that such a failure is
// never taken for a fault in the file.
type source struct {
	ctx   context.Context
	in    io.Reader
	start int64
	spool *scratch.Spool // where in cannot seek

	hash *sidehash.Writer
	size int64
	err  error
}

func newSource(ctx context.Context, in io.Reader) *source {
	s := &source{ctx: ctx, in: in}
	err := errors.ErrUnsupported
	if seeker, ok := in.(io.Seeker); ok {
		s.start, err = seeker.Seek(0, io.SeekCurrent)
	}
	if err != nil {
		s.spool = newSpool()
		s.in = io.TeeReader(in, inCase{spool: s.spool})
	}
	return s
}

func (s *source) Read(p []byte) (int, error) {
	if s.err == nil {
		s.err = s.ctx.Err()
	}
	if s.err != nil {
		return 0, s.err
	}
	var n int
	n, s.err = s.in.Read(p)
	_, _ = s.hash.Write(p[:n]) // It never fails.
	s.size += int64(n)
	return n, s.err
}

var buffers = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, 128<<10) }}

// pass gives the source to read, and then hashes whatever that left.
func (s *source) pass(read func(*bufio.Reader) error) (Sum, error) {
	s.hash = sidehash.New(sha256.New())
	s.size = 0
	s.err = nil
	in := buffers.Get().(*bufio.Reader)
	defer buffers.Put(in)
	defer in.Reset(nil)
	in.Reset(s)
	err := read(in)
	if err == nil {
		_, _ = in.WriteTo(io.Discard) // A failure is kept in s.err.
	} else {
		_, _ = in.Discard(1 << 20) // A refusal is quick: only a small file is still hashed.
	}
	switch {
	case s.err == nil:
		return Sum{}, err
	case !errors.Is(s.err, io.EOF):
		return Sum{}, s.err
	}
	return Sum{Size: s.size, SHA256: hex.EncodeToString(s.hash.Hash().Sum(nil))}, err
}

// passAgain is pass from the start, over what must be the same bytes.
func (s *source) passAgain(read func(*bufio.Reader) error, first Sum) error {
	if err := s.rewind(); err != nil {
		return msg.Wrap(msg.InputNoSecondReading, err)
	}
	sum, err := s.pass(read)
	if err == nil && sum != first {
		return msg.Error(msg.InputChanged)
	}
	return err
}

func (s *source) rewind() (err error) {
	if s.spool != nil {
		s.in, err = s.spool.From(0)
	} else {
		_, err = s.in.(io.Seeker).Seek(s.start, io.SeekStart)
	}
	return err
}

func newSpool() *scratch.Spool { return &scratch.Spool{InMemory: 4 << 20} }

// inCase keeps a copy of a pipe. A failure to keep it matters only if the copy is needed.
type inCase struct{ spool *scratch.Spool }

func (c inCase) Write(p []byte) (int, error) {
	_, _ = c.spool.Write(p) // The spool remembers.
	return len(p), nil
}
