package format

import (
	"io"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Kept holds on to a file's bytes after Read, at no cost until they are asked for.
// The reader that Read was given must stay open. Close it in any case.
type Kept struct{ source *source }

// take makes a source last until Close. With no Kept, it ends here.
func (k *Kept) take(s *source) {
	if k == nil {
		s.spool.Discard()
		return
	}
	k.Close()
	k.source = s
}

// Close removes any copy of a pipe.
func (k *Kept) Close() {
	if k.source != nil {
		k.source.spool.Discard()
		k.source = nil
	}
}

// Bytes returns the size bytes that Read went over. It is not safe for concurrent use.
func (k *Kept) Bytes(size int64) (*io.SectionReader, error) {
	s := k.source
	if s.spool != nil {
		return s.spool.From(0)
	}
	at, direct := s.in.(io.ReaderAt)
	if !direct {
		at = seekingReader{in: s.in.(io.ReadSeeker)}
	}
	return io.NewSectionReader(at, s.start, size), nil
}

// Check returns an error where the bytes are no longer those of the sum.
func (k *Kept) Check(sum Sum) error {
	in, err := k.Bytes(sum.Size)
	if err != nil {
		return err
	}
	now, err := (&source{ctx: k.source.ctx, in: in}).pass(copyingTo(io.Discard))
	if err == nil && now != sum {
		return msg.Error(msg.InputChanged)
	}
	return err
}

type seekingReader struct{ in io.ReadSeeker }

func (s seekingReader) ReadAt(p []byte, offset int64) (int, error) {
	if _, err := s.in.Seek(offset, io.SeekStart); err != nil {
		return 0, err
	}
	return io.ReadFull(s.in, p)
}
