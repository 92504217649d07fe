package format

import (
	"bufio"
	"context"
	"errors"
	"io"
	"io/fs"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/files/scratch"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Source is a file's bytes, which can be read more than once. Close it in any case.
type Source struct {
	ctx   context.Context
	files tree.Tree
	path  string // opened for each reading, unless there is a stream

	stream  io.Reader
	start   int64
	wasRead bool
	spool   *scratch.Spool // all that was read of a stream that cannot seek
	owned   io.Closer
}

// Stream returns the Source of a stream, from where it stands. One that cannot seek is copied as it is read.
func Stream(ctx context.Context, in io.Reader) *Source {
	s := &Source{ctx: ctx}
	s.adopt(in)
	return s
}

// Path returns the Source of a file that is open only while it is read, unless it is a pipe.
func Path(ctx context.Context, files tree.Tree, path string) *Source {
	return &Source{ctx: ctx, files: files, path: path}
}

func (s *Source) adopt(in io.Reader) {
	s.stream = in
	err := errors.ErrUnsupported
	if seeker, canSeek := in.(io.Seeker); canSeek {
		s.start, err = seeker.Seek(0, io.SeekCurrent)
	}
	if err != nil {
		s.spool = reader.NewSpool()
	}
}

// Close removes any copy of a pipe.
func (s *Source) Close() {
	s.spool.Discard()
	if s.owned != nil {
		_ = s.owned.Close() // It was only read.
	}
}

// with gives use the bytes from their start.
func (s *Source) with(use func(io.Reader) error) error {
	if s.stream == nil {
		opened, err := s.files.Open(s.path)
		if err != nil {
			return err
		}
		if s.files.IsRegular(s.path) {
			defer func() { _ = opened.Close() }()
			return use(opened)
		}
		s.owned = opened
		s.adopt(opened)
	}
	if s.spool == nil {
		if s.wasRead {
			if _, err := s.stream.(io.Seeker).Seek(s.start, io.SeekStart); err != nil {
				return msg.Wrap(msg.InputNoSecondReading, err)
			}
		}
		s.wasRead = true
		return use(s.stream)
	}
	kept, err := s.spool.From(0)
	if err != nil {
		return msg.Wrap(msg.InputNoSecondReading, err)
	}
	return use(io.MultiReader(kept, io.TeeReader(s.stream, inCase{spool: s.spool})))
}

// inCase keeps a copy of a pipe. A failure to keep it matters only if the copy is needed.
type inCase struct{ spool *scratch.Spool }

func (c inCase) Write(p []byte) (int, error) {
	_, _ = c.spool.Write(p) // The spool remembers.
	return len(p), nil
}

// pass writes the whole file to the root, and lets read go over it on the way. A refusal is quick: only a small
// file is still hashed then. A failure to read comes first, so that it is never taken for a fault in the file.
func (s *Source) pass(root *cover.Part, read func(*bufio.Reader, reader.InPlace) error) error {
	const smallFile = 1 << 20
	return s.with(func(from io.Reader) error {
		var refusal error
		err := reader.Stream(root, reader.Cancellable{Context: s.ctx, In: from}, func(in *bufio.Reader) error {
			refusal = read(in, s.inPlace(from, root))
			if refusal == nil {
				return nil
			}
			if _, err := in.Discard(smallFile); err == nil {
				return refusal
			}
			return nil
		})
		if err != nil {
			return err
		}
		return refusal
	})
}

// inPlace returns the way to the bytes at random, if there is one that needs no further copy.
func (s *Source) inPlace(from io.Reader, root *cover.Part) reader.InPlace {
	if s.spool != nil {
		return s.throughSpool
	}
	file, isRandom := from.(randomFile)
	if !isRandom {
		return nil
	}
	return func(rest *bufio.Reader, read func(*io.SectionReader) error) error {
		before := statOf(file)
		end, err := sizeOf(file)
		if err != nil {
			return err
		}
		if err := read(io.NewSectionReader(file, s.start, end-s.start)); err != nil {
			return err
		}
		// The bytes that are hashed must be those that were read.
		if _, err := rest.WriteTo(io.Discard); err != nil {
			return err
		}
		after := statOf(file)
		wasWritten := before != nil && after != nil && !before.ModTime().Equal(after.ModTime())
		if wasWritten || s.start+root.Size() != end {
			return msg.Error(msg.InputChanged)
		}
		return nil
	}
}

func (s *Source) throughSpool(rest *bufio.Reader, read func(*io.SectionReader) error) error {
	if _, err := rest.WriteTo(io.Discard); err != nil {
		return err
	}
	all, err := s.spool.From(0)
	if err != nil {
		return msg.Wrap(msg.InputNoSecondReading, err)
	}
	return read(all)
}

type randomFile interface {
	io.ReaderAt
	io.Seeker
}

// sizeOf leaves the file where it stands.
func sizeOf(file io.Seeker) (int64, error) {
	here, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return 0, err
	}
	end, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return 0, err
	}
	_, err = file.Seek(here, io.SeekStart)
	return end, err
}

// statOf is nil for a reader that is no file.
func statOf(in io.ReaderAt) fs.FileInfo {
	file, isFile := in.(fs.File)
	if !isFile {
		return nil
	}
	info, _ := file.Stat() // The size is compared in any case.
	return info
}

// AtRandom gives use the first size bytes, which have been read before. It is not safe for concurrent use.
func (s *Source) AtRandom(size int64, use func(*io.SectionReader) error) error {
	return s.with(func(from io.Reader) error {
		if s.spool != nil {
			return use(io.NewSectionReader(s.spool, 0, size))
		}
		if file, isRandom := from.(io.ReaderAt); isRandom {
			return use(io.NewSectionReader(file, s.start, size))
		}
		if file, canSeek := from.(io.ReadSeeker); canSeek {
			return use(io.NewSectionReader(seekingReader{in: file}, s.start, size))
		}
		return msg.Wrap(msg.InputNoSecondReading, errors.ErrUnsupported)
	})
}

type seekingReader struct{ in io.ReadSeeker }

func (s seekingReader) ReadAt(p []byte, offset int64) (int, error) {
	if _, err := s.in.Seek(offset, io.SeekStart); err != nil {
		return 0, err
	}
	return io.ReadFull(s.in, p)
}
