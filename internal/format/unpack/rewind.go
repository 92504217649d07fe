package unpack

import (
	"errors"
	"io"
	"sync"

	"github.com/pngdsig/pngdsig/internal/limits"
)

const blockBytes = 256 << 10

// A rewinder lets a compressed entry be read in any order, with no copy on disk. To go back, it expands
// the entry from its start. Once it has had to, it keeps the latest blocks in memory.
type rewinder struct {
	begin func() io.Reader
	size  int64

	mutex    sync.Mutex
	stream   io.Reader
	next     int64 // the number of the block that the stream gives next
	blocks   map[int64][]byte
	order    []int64 // of the blocks, the oldest first
	wentBack bool
	expanded int64 // bytes, in all
}

func (r *rewinder) ReadAt(p []byte, offset int64) (n int, err error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for n < len(p) && offset < r.size {
		block, err := r.block(offset / blockBytes)
		if err != nil {
			return n, err
		}
		copied := copy(p[n:], block[offset%blockBytes:])
		n += copied
		offset += int64(copied)
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

func (r *rewinder) block(number int64) ([]byte, error) {
	if block := r.blocks[number]; block != nil {
		return block, nil
	}
	if r.stream == nil || number < r.next {
		r.wentBack = r.stream != nil
		r.stream = r.begin()
		r.next = 0
	}
	for {
		block, err := r.expand()
		if err != nil {
			r.stream = nil
			return nil, err
		}
		if r.next > number {
			return block, nil
		}
	}
}

// expand reads the next block. It gives the last one only if the entry ends soundly there.
func (r *rewinder) expand() ([]byte, error) {
	if err := limits.EntryExpansions.Check(int(r.expanded / r.size)); err != nil {
		return nil, err
	}
	rest := r.size - r.next*blockBytes
	length := min(blockBytes, rest)
	block := r.room(length)
	_, err := io.ReadFull(r.stream, block)
	if err == nil && length == rest {
		_, err = io.Copy(io.Discard, r.stream)
	}
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		return nil, err
	}
	r.expanded += length
	if r.blocks[r.next] == nil {
		r.blocks[r.next] = block
		r.order = append(r.order, r.next)
	}
	r.next++
	return block, nil
}

// room returns memory for a block, which is that of the oldest where enough are kept.
func (r *rewinder) room(length int64) []byte {
	kept := 2
	if r.wentBack {
		kept = limits.EntryMemory.Max / blockBytes
	}
	if r.blocks == nil {
		r.blocks = map[int64][]byte{}
	}
	if len(r.order) < kept {
		return make([]byte, length)
	}
	oldest := r.blocks[r.order[0]]
	delete(r.blocks, r.order[0])
	r.order = r.order[1:]
	if int64(cap(oldest)) < length {
		return make([]byte, length)
	}
	return oldest[:length]
}
