package algo

import (
	"hash"
	"sync"
)

const (
	inlineBytes = 1 << 20 // Below this, handing over costs more than it gains.
	blockBytes  = 256 << 10
)

// A BackgroundHash feeds a hash, on another goroutine once the input proves large.
// So several hashes of one stream run side by side. It needs no closing.
type BackgroundHash struct {
	hash          hash.Hash
	written       int64
	filling, busy []byte
	done          sync.WaitGroup
}

// NewBackgroundHash returns one that feeds h.
func NewBackgroundHash(h hash.Hash) *BackgroundHash { return &BackgroundHash{hash: h} }

// Write never fails.
func (w *BackgroundHash) Write(p []byte) (int, error) {
	w.written += int64(len(p))
	if w.written <= inlineBytes {
		return w.hash.Write(p)
	}
	for rest := p; len(rest) > 0; {
		if w.filling == nil {
			w.filling = make([]byte, 0, blockBytes)
		}
		n := min(len(rest), blockBytes-len(w.filling))
		w.filling = append(w.filling, rest[:n]...)
		rest = rest[n:]
		if len(w.filling) == blockBytes {
			w.done.Wait()
			w.filling, w.busy = w.busy[:0], w.filling
			w.done.Go(func() { w.hash.Write(w.busy) })
		}
	}
	return len(p), nil
}

// Hash returns the hash, once it has taken in all that was written.
func (w *BackgroundHash) Hash() hash.Hash {
	w.done.Wait()
	w.hash.Write(w.filling)
	w.filling = nil
	w.busy = nil
	return w.hash
}
