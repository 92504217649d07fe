package sidehash

import (
	"crypto/sha256"
	"sync"

	"github.com/pngdsig/pngdsig/internal/algo/twinsha"
)

// shortestTwin is where taking the two hashes' states out begins to pay.
const shortestTwin = 512

var rooms = sync.Pool{New: func() any { return new([]byte) }}

// A Backlog takes the SHA-256 of a stream. While that is short, it holds back the latest write, to hash it
// together with the same bytes as they reach a second SHA-256. The two then take about the time of one.
type Backlog struct {
	late  *Writer
	twins twinsha.Twins
	room  *[]byte
	held  []byte // the part of room that is not hashed yet
}

// NewBacklog returns a Backlog at the start of its stream.
func NewBacklog() *Backlog { return &Backlog{late: New(sha256.New()), room: rooms.Get().(*[]byte)} }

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
	b.held = nil
	return b.late.Hash().Sum(nil)
}

// A Companion links the Writers of a second stream to a Backlog. The zero value links them to none.
// A public type can embed it under an unexported name, and gains no exported method.
type Companion struct{ backlog *Backlog }

func (c *Companion) companion() *Companion { return c }

// Accompany links a second stream, which the same goroutine must write.
func (b *Backlog) Accompany(second interface{ companion() *Companion }) {
	second.companion().backlog = b
}

// WriteAlong is Write, and works the companion's Backlog off on the way. Which bytes meet changes neither hash.
func (w *Writer) WriteAlong(c Companion, p []byte) {
	b := c.backlog
	if b != nil && min(len(p), len(b.held)) >= shortestTwin && w.written+int64(len(p)) <= inlineBytes {
		b.release(b.late.toEndOfBlock())
		start := w.toEndOfBlock()
		_, _ = w.Write(p[:start]) // It never fails.
		n := b.twins.Write(w.hash, p[start:], b.late.hash, b.held)
		w.written += int64(n)
		b.late.written += int64(n)
		b.held = b.held[n:]
		p = p[start+n:]
	}
	_, _ = w.Write(p)
}

func (w *Writer) toEndOfBlock() int { return int(-w.written & (sha256.BlockSize - 1)) }
