package sidehash

import (
	"hash"
	"io"
	"sync"
)

// turnBytes is a whole number of blocks of every SHA-1 and SHA-2 hash.
const turnBytes = 128

var rooms = sync.Pool{New: func() any { return new([]byte) }}

// A Backlog is a Writer that holds back the latest write of a short stream, to hash it in turns
// with a second hash. The rounds of one hash wait for each other, and a processor fills the gaps
// with those of another if they come soon enough. That saves about a quarter of the time of the two.
type Backlog struct {
	late *Writer
	room *[]byte
	held []byte // the part of room that is not hashed yet
}

// NewBacklog returns a Backlog that feeds h.
func NewBacklog(h hash.Hash) *Backlog { return &Backlog{late: New(h), room: rooms.Get().(*[]byte)} }

// Write never fails.
func (b *Backlog) Write(p []byte) (int, error) {
	b.release(len(b.held))
	if b.late.written+int64(len(p)) > inlineBytes {
		return b.late.Write(p)
	}
	b.held = append((*b.room)[:0], p...)
	*b.room = b.held
	return len(p), nil
}

func (b *Backlog) release(n int) {
	_, _ = b.late.Write(b.held[:n]) // It never fails.
	b.held = b.held[n:]
}

// Sum ends the Backlog, and returns the hash of all that was written.
func (b *Backlog) Sum() []byte {
	b.release(len(b.held))
	rooms.Put(b.room)
	b.room = nil
	return b.late.Hash().Sum(nil)
}

// InTurns returns a writer to other, which hashes. Between the pieces that it passes on, it works the Backlog off.
func (b *Backlog) InTurns(other io.Writer) io.Writer { return &turns{backlog: b, other: other} }

type turns struct {
	backlog *Backlog
	other   io.Writer
	written int64
}

func (t *turns) Write(p []byte) (int, error) {
	b := t.backlog
	for rest := p; len(rest) > 0; {
		piece := rest
		if len(b.held) > 0 {
			b.release(nextTurn(b.late.written, len(b.held)))
			piece = rest[:nextTurn(t.written, len(rest))]
		}
		if n, err := t.other.Write(piece); err != nil {
			return len(p) - len(rest) + n, err
		}
		t.written += int64(len(piece))
		rest = rest[len(piece):]
	}
	return len(p), nil
}

// nextTurn ends on a block's boundary, since a hash copies any part of a block.
func nextTurn(written int64, available int) int {
	return min(available, turnBytes-int(written%turnBytes))
}
