// Package staging keeps inputs as they are, and lets a result appear whole or not at all.
package staging

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"sync"

	"github.com/pngdsig/pngdsig/internal/files/scratch"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/sign/internal/splice"
)

// A Source is an input that can be read more than once.
type Source struct {
	file    *os.File
	info    fs.FileInfo
	copy    *scratch.File // the file, where it is a temporary one
	held    *[]byte       // all of a small file, which is thus read once and cannot change
	Decoded bool          // the input was PEM or base64 of these bytes
}

const smallFileBytes = 1 << 20

var buffers = sync.Pool{New: func() any { return new([]byte) }}

// hold reads a small file whole. A failure comes back at the next read.
func (s *Source) hold() {
	if s.info.Size() > smallFileBytes {
		return
	}
	size := int(s.info.Size())
	buffer := buffers.Get().(*[]byte)
	*buffer = slices.Grow((*buffer)[:0], size)[:size]
	if _, err := s.file.ReadAt(*buffer, 0); err == nil {
		s.held = buffer
	}
}

// ReadAt fails after Close.
func (s *Source) ReadAt(p []byte, offset int64) (int, error) {
	if s.held != nil {
		return bytes.NewReader(*s.held).ReadAt(p, offset)
	}
	return s.file.ReadAt(p, offset)
}

// OpenDecoded is Open with any PEM or base64 taken off.
func OpenDecoded(ctx context.Context, path string, stream io.Reader, private bool) (*Source, error) {
	raw, err := Open(ctx, path, stream, private)
	if err != nil {
		return nil, err
	}
	raw.copy.Hide()
	if dsig.Begins(raw.Head()) { // An image is spared a large read.
		return raw, nil
	}
	in := raw.From(0).Buffered(ctx)
	peeled, _ := format.Decode(in)
	if peeled == in {
		return raw, nil
	}
	defer raw.Close()
	copied, err := spool(ctx, peeled)
	if err == nil {
		copied.Decoded = true
		copied.copy.Hide()
	}
	return copied, err
}

// Open returns the stream, or if that is nil the file at path.
// A pipe is copied to a temporary file, as is a file if private is set.
func Open(ctx context.Context, path string, stream io.Reader, private bool) (*Source, error) {
	if stream != nil {
		return spool(ctx, stream)
	}
	file, err := os.Open(path) // Closing it must end a read from a pipe, which files.Open does not promise.
	if err != nil {
		return nil, causeOf(err)
	}
	info, err := file.Stat()
	if err == nil && info.Mode().IsRegular() && !private {
		s := &Source{file: file, info: info}
		s.hold()
		return s, nil
	}
	defer func() { _ = file.Close() }()
	if err != nil {
		return nil, causeOf(err)
	} else if info.IsDir() {
		return nil, errors.New("it is a folder")
	}
	return spool(ctx, file)
}

func spool(ctx context.Context, in io.Reader) (*Source, error) {
	file, err := scratch.Create()
	if err != nil {
		return nil, fmt.Errorf("cannot keep a temporary copy: %w", err)
	}
	s := &Source{file: file.File, copy: file}
	copied := make(chan error, 1)
	go func() { copied <- splice.Copy(file, in) }()
	select { // A read from a pipe may wait for ever.
	case err = <-copied:
	case <-ctx.Done():
		err = ctx.Err()
	}
	if err == nil {
		s.info, err = file.Stat()
	}
	if err != nil {
		s.Close()
		return nil, fmt.Errorf("cannot keep a temporary copy: %w", err)
	}
	return s, nil
}

func (s *Source) Close() {
	_ = s.file.Close() // It was only read, or is only a copy.
	s.copy.Hide()
	if s.held != nil {
		buffers.Put(s.held)
		s.held = nil
	}
}

// Path is that of the file or its copy. A copy from OpenDecoded may have none.
func (s *Source) Path() string { return s.file.Name() }

func (s *Source) Spans(spans ...dsig.Span) splice.Splice {
	parts := make(splice.Splice, len(spans))
	for i, span := range spans {
		parts[i] = io.NewSectionReader(s, span.Start, span.End-span.Start)
	}
	return parts
}

// Head returns the bytes that tell the format, which serve until Close. A failure comes back at the next read.
func (s *Source) Head() []byte {
	if s.held != nil {
		return (*s.held)[:min(len(*s.held), dsig.HeadBytes)]
	}
	head := make([]byte, dsig.HeadBytes)
	n, _ := s.From(0).ReadAt(head, 0)
	return head[:n]
}

// Frame finds the parts of an image.
func (s *Source) Frame(ctx context.Context, treatment dsig.Treatment) (frame *dsig.Frame, err error) {
	s.From(0).Lend(ctx, func(in *bufio.Reader) { frame, err = dsig.ReadFrame(in, treatment) })
	return frame, err
}

func (s *Source) From(offset int64) splice.Splice {
	return s.Spans(dsig.Span{Start: offset, End: s.info.Size()})
}

// causeOf drops the path from an error, for a message that names the file itself.
func causeOf(err error) error {
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		return onPath.Err
	}
	return err
}
