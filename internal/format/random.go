package format

import (
	"bufio"
	"io"
	"io/fs"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// atRandom gives read all of in, for a format whose index lies at its end. Only a pipe or an
// encoded file is copied for that.
func (w *walk) atRandom(in *bufio.Reader, at nesting, read func(*io.SectionReader) error) error {
	file, isRandom := w.source.in.(io.ReaderAt)
	if at.verbatim && isRandom && w.source.spool == nil {
		return w.source.inPlace(file, in, read)
	}
	kept := w.source.spool
	copyTo := io.Discard
	if !at.verbatim || kept == nil {
		kept = newSpool()
		copyTo = inCase{spool: kept}
		defer kept.Discard()
	}
	if _, err := in.WriteTo(copyTo); err != nil {
		return err
	}
	all, err := kept.From(0)
	if err != nil {
		return msg.Wrap(msg.InputNoSecondReading, err)
	}
	return read(all)
}

// inPlace then finishes the pass, and makes sure that the bytes which that hashed are those that were read.
func (s *source) inPlace(file io.ReaderAt, in *bufio.Reader, read func(*io.SectionReader) error) error {
	before := statOf(file)
	seeker := s.in.(io.Seeker) // There would be a spool otherwise.
	end, err := seeker.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	if _, err := seeker.Seek(s.start+s.size, io.SeekStart); err != nil {
		return err
	}
	if err := read(io.NewSectionReader(file, s.start, end-s.start)); err != nil {
		return err
	}
	if _, err := in.WriteTo(io.Discard); err != nil {
		return err
	}
	after := statOf(file)
	if s.start+s.size != end || before != nil && after != nil && !before.ModTime().Equal(after.ModTime()) {
		return msg.Error(msg.InputChanged)
	}
	return nil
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
