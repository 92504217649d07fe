package scratch

import (
	"bytes"
	"io"
	"os"
)

// A File is a tracked temporary file. Call Discard in any case.
type File struct {
	*os.File
	hidden bool
}

// Create makes a File that others can open by its name.
func Create() (*File, error) {
	file, err := os.CreateTemp("", "pngdsig-*")
	if err != nil {
		return nil, err
	}
	Track(file.Name())
	return &File{File: file}, nil
}

// Nameless makes a File and hides it.
func Nameless() (*File, error) {
	f, err := Create()
	f.Hide()
	return f, err
}

// Hide takes the name away where the system allows it, so that even a killed run leaves nothing. The File may be nil.
func (f *File) Hide() {
	if f != nil && !f.hidden {
		f.hidden = Remove(f.Name()) == nil // Otherwise Discard tries again.
	}
}

// Discard closes and removes the File, which may be nil.
func (f *File) Discard() {
	if f != nil {
		_ = f.Close() // Only a scratch copy is lost.
		f.Hide()
	}
}

// A Spool keeps what is written to it: the first InMemory bytes in memory, and the rest in a File.
// Call Discard in any case.
type Spool struct {
	InMemory int

	head bytes.Buffer
	file *File
	size int64
	err  error
}

// Write fails from its first failure on.
func (s *Spool) Write(p []byte) (n int, err error) {
	if s.size+int64(len(p)) <= int64(s.InMemory) && s.err == nil {
		s.size += int64(len(p))
		return s.head.Write(p)
	}
	if s.file == nil && s.err == nil {
		s.file, s.err = Nameless()
	}
	if s.err == nil {
		n, s.err = s.file.Write(p)
	}
	s.size += int64(n)
	return n, s.err
}

// ReadAt reads in any order.
func (s *Spool) ReadAt(p []byte, offset int64) (int, error) {
	n, err := bytes.NewReader(s.head.Bytes()).ReadAt(p, offset)
	if n == len(p) || s.file == nil {
		return n, err
	}
	more, err := s.file.ReadAt(p[n:], offset+int64(n)-int64(s.head.Len()))
	return n + more, err
}

// Size is the number of bytes that are kept.
func (s *Spool) Size() int64 { return s.size }

// From returns what is kept from the offset on, and why the rest is not, if a write has failed.
func (s *Spool) From(offset int64) (*io.SectionReader, error) {
	return io.NewSectionReader(s, offset, s.size-offset), s.err
}

// Discard removes the File, if there is one. The Spool may be nil.
func (s *Spool) Discard() {
	if s != nil {
		s.file.Discard()
	}
}
