package syntax

import (
	"bytes"
	"context"
	"errors"
	"io"
	"iter"

	"github.com/pngdsig/pngdsig/internal/limits"
)

const (
	blockSize = 16 << 10
	// cachedWeight is about how many bytes of parsed objects are kept, and again of object streams.
	cachedWeight = 8 << 20
)

// A File is the bytes of a PDF, with what has been parsed of them. Its revisions share both, and one budget.
type File struct {
	ctx  context.Context
	in   io.ReaderAt
	size int64
	err  error

	steps, entries, inflated int

	blocks   [32]block
	scratch  []byte
	sections map[int64]*section
	ciphers  map[string]*decryption

	summaries     map[location]*summary
	objects       map[location]Object
	objectWeight  int
	objectStreams map[location]*objectStream
	streamWeight  int
}

type block struct {
	start int64
	data  []byte
}

// Open reads nothing yet.
func Open(ctx context.Context, in io.ReaderAt, size int64) *File {
	return &File{
		ctx: ctx, in: in, size: size,
		sections: map[int64]*section{}, ciphers: map[string]*decryption{}, summaries: map[location]*summary{},
		objects: map[location]Object{}, objectStreams: map[location]*objectStream{},
	}
}

// Err returns the first failure to read, or the first limit that was passed. After one, no result counts.
func (f *File) Err() error { return f.err }

// Stop ends all reading if err is not nil. It reports whether reading has ended.
func (f *File) Stop(err error) bool {
	if f.err == nil {
		f.err = err
	}
	return f.err != nil
}

// Spend counts work against the file's budget, and reports whether it may go on.
func (f *File) Spend(steps int) bool {
	const askEvery = 1 << 16
	if f.steps/askEvery != (f.steps+steps)/askEvery {
		f.Stop(f.ctx.Err())
	}
	f.steps += steps
	return !f.Stop(limits.PDFSteps.Check(f.steps))
}

// readAt fills p, which must lie within the file.
func (f *File) readAt(p []byte, offset int64) bool {
	if f.Stop(f.ctx.Err()) {
		return false
	}
	n, err := f.in.ReadAt(p, offset)
	if n == len(p) {
		return true
	}
	if err == nil || errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	return !f.Stop(err)
}

// appendSpan appends what the file has of the span.
func (f *File) appendSpan(to []byte, s Span) []byte {
	s.Start = max(s.Start, 0)
	s.End = min(s.End, f.size)
	for s.Start < s.End && f.err == nil {
		start := s.Start - s.Start%blockSize
		b := &f.blocks[start/blockSize%int64(len(f.blocks))]
		if b.data == nil {
			b.data = make([]byte, 0, min(blockSize, f.size))
		}
		if len(b.data) == 0 || b.start != start {
			b.start = start
			b.data = b.data[:min(blockSize, f.size-start)]
			if !f.readAt(b.data, start) {
				break
			}
		}
		part := b.data[s.Start-start : min(s.End-start, int64(len(b.data)))]
		to = append(to, part...)
		s.Start += int64(len(part))
	}
	return to
}

func (f *File) bytes(s Span) []byte { return f.appendSpan(nil, s) }

const searchWindow = 64 << 10

// find yields the offset of each occurrence of the word in the span.
func (f *File) find(word string, within Span) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		buffer := make([]byte, max(0, min(searchWindow+int64(len(word))-1, within.End-within.Start)))
		for start := within.Start; start < within.End; start += searchWindow {
			window := buffer[:min(int64(len(buffer)), within.End-start)]
			if !f.readAt(window, start) {
				return
			}
			for at := 0; ; at++ {
				next := bytes.Index(window[at:], []byte(word))
				if next < 0 {
					break
				}
				at += next
				if !f.Spend(8) || !yield(start+int64(at)) {
					return
				}
			}
		}
	}
}

// findBackwards is find, from the end.
func (f *File) findBackwards(word string, within Span) iter.Seq[int64] {
	return func(yield func(int64) bool) {
		var window []byte
		for end := within.End; end > within.Start && f.err == nil; end -= blockSize {
			start := max(within.Start, end-blockSize)
			window = f.appendSpan(window[:0], Span{start, min(within.End, end+int64(len(word))-1)})
			for at := bytes.LastIndex(window, []byte(word)); at >= 0; at = bytes.LastIndex(window[:at], []byte(word)) {
				if !f.Spend(8) || !yield(start+int64(at)) {
					return
				}
			}
		}
	}
}

// Contains reports whether the word stands anywhere in the file.
func (f *File) Contains(word string) bool {
	for range f.find(word, Span{0, f.size}) {
		return true
	}
	return false
}

// SkipSpace returns the offset of the first byte from there on that is not white space, or the file's size.
func (f *File) SkipSpace(offset int64) int64 {
	var buffer [64]byte
	for offset < f.size && f.Spend(1) {
		for _, c := range f.appendSpan(buffer[:0], Span{offset, offset + int64(len(buffer))}) {
			if !isSpace(int(c)) {
				return offset
			}
			offset++
		}
	}
	return offset
}

// hasWord reports whether the word stands at the offset.
func (f *File) hasWord(offset int64, word string) bool {
	var buffer [16]byte
	return offset >= 0 && string(f.appendSpan(buffer[:0], Span{offset, offset + int64(len(word))})) == word
}

// HasHeader reports whether the file begins as 7.5.2 says. If other bytes come first, viewers differ on what offsets mean.
func (f *File) HasHeader() bool { return f.hasWord(0, "%PDF-") }
