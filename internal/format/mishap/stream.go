package mishap

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"hash"
	"io"
)

// ErrChanged means that the file in hand changed during or after the search.
var ErrChanged = errors.New("the file changed while it was read")

// An edit alters one byte of a piece, or puts one before it.
type edit struct {
	at     int64 // among the bytes that a cursor gives for the piece
	value  byte  // the bits to flip, or the byte to insert
	insert bool
}

// A piece is a part of a candidate: literal bytes, or stored bytes of the file with edits in order.
type piece struct {
	literal             []byte
	offset, storedBytes int64
	edits               []edit
}

func (p piece) size() int64 {
	size := int64(len(p.literal)) + p.storedBytes
	for _, e := range p.edits {
		if e.insert {
			size++
		}
	}
	return size
}

// A stream reads pieces, one after the other.
type stream struct {
	in      cursor
	rest    []piece
	piece   piece
	done    int64 // of the piece's stored bytes
	unread  []byte
	returns *returnAdder // nil unless every line is to end in CR LF
}

// next returns some bytes, and none at the end or after a failure.
func (s *stream) next() []byte {
	for s.done == s.piece.storedBytes {
		if len(s.rest) == 0 {
			return nil
		}
		s.piece = s.rest[0]
		s.rest = s.rest[1:]
		s.in.offset = s.piece.offset
		s.done = 0
		if s.piece.literal != nil {
			return s.piece.literal
		}
	}
	stop := s.piece.storedBytes
	if len(s.piece.edits) > 0 {
		stop = s.piece.edits[0].at
	}
	if stop > s.done {
		return s.advance(stop - s.done)
	}
	e := s.piece.edits[0]
	s.piece.edits = s.piece.edits[1:]
	if e.insert {
		return []byte{e.value}
	}
	part := s.advance(1)
	if len(part) > 0 {
		return []byte{part[0] ^ e.value}
	}
	return nil
}

func (s *stream) advance(most int64) []byte {
	part := s.in.next(most)
	s.done += int64(len(part))
	if len(part) == 0 && s.in.err == nil {
		s.in.err = ErrChanged
	}
	return part
}

func (s *stream) Read(p []byte) (int, error) {
	if len(s.unread) == 0 {
		s.unread = s.next()
		if s.returns != nil {
			s.unread = s.returns.add(s.unread)
		}
	}
	if s.in.err != nil {
		return 0, s.in.err
	}
	if len(s.unread) == 0 {
		return 0, io.EOF
	}
	n := copy(p, s.unread)
	s.unread = s.unread[n:]
	return n, nil
}

// hashInto writes all that is left to h. A failure is kept by the source.
func (s *stream) hashInto(h hash.Hash) {
	for part := s.next(); len(part) > 0; part = s.next() {
		h.Write(part)
	}
}

// Open streams the original out of the file that was searched, which may have been opened anew.
// Where the bytes are not those that were confirmed, it ends with ErrChanged in place of io.EOF.
func (o *Original) Open(ctx context.Context, file io.ReaderAt, size int64) io.Reader {
	return &checkedStream{in: o.read(newSource(ctx, file, size)), hash: sha256.New(), want: o.SHA256[:]}
}

func (o *Original) read(from *source) io.Reader {
	s := &stream{in: cursor{source: from, dropCR: o.dropCR}, rest: o.pieces}
	if o.addCR {
		s.returns = &returnAdder{}
	}
	return s
}

type checkedStream struct {
	in   io.Reader
	hash hash.Hash
	want []byte
}

func (c *checkedStream) Read(p []byte) (int, error) {
	n, err := c.in.Read(p)
	c.hash.Write(p[:n])
	if errors.Is(err, io.EOF) && !bytes.Equal(c.hash.Sum(nil), c.want) {
		return n, ErrChanged
	}
	return n, err
}
