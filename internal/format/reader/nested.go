package reader

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"io"
	"regexp"
	"runtime"
	"sync"

	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/files/scratch"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

var buffers = sync.Pool{New: func() any { return bufio.NewReaderSize(nil, 128<<10) }}

// Stream gives use the bytes of a part. It writes them all to the part, whether or not use reads them, and ends it.
// After a failure of either, the part is not ended.
func Stream(part *cover.Part, from io.Reader, use func(*bufio.Reader) error) error {
	source := &Sticky{In: io.TeeReader(from, part)}
	in := buffers.Get().(*bufio.Reader)
	defer buffers.Put(in)
	defer in.Reset(nil)
	in.Reset(source)
	err := use(in)
	if err == nil {
		_, err = in.WriteTo(io.Discard)
	}
	if err == nil && source.Failure() == nil {
		part.End()
	}
	return cmp.Or(source.Failure(), err)
}

// A Sticky reader repeats its first error, which bufio hands over only once.
type Sticky struct {
	In  io.Reader
	err error
}

func (s *Sticky) Read(p []byte) (n int, err error) {
	if s.err == nil {
		n, s.err = s.In.Read(p)
	}
	return n, s.err
}

// Failure is the first error, unless that is the end.
func (s *Sticky) Failure() error {
	if errors.Is(s.err, io.EOF) {
		return nil
	}
	return s.err
}

// A Cancellable reader fails once its Context is done.
type Cancellable struct {
	Context context.Context
	In      io.Reader
}

func (c Cancellable) Read(p []byte) (int, error) {
	if err := c.Context.Err(); err != nil {
		return 0, err
	}
	return c.In.Read(p)
}

// Nested gives a part of the Input back to the table, which reads it to its end as whatever it is.
// In a later reading, a part that is not wanted is left unread.
func (in *Input) Nested(part *cover.Part, from io.Reader, contentType string) error {
	if !part.IsWanted() {
		return nil
	}
	return Stream(part, from, func(raw *bufio.Reader) error {
		if !part.HoldsWanted() {
			return nil
		}
		inner := &Input{Reader: raw, Setting: Setting{Depth: in.Depth + 1, ContentType: contentType}, Part: part, session: in.session}
		return inner.readWhatever()
	})
}

// Unwrapped reads a part that is the Input in another guise, such as the body of a mail, as the format that it is said to be.
func (in *Input) Unwrapped(part *cover.Part, from io.Reader, format Format) error {
	entry := in.session.Table.first(func(e Entry) bool { return e.Format == format })
	return Stream(part, from, func(raw *bufio.Reader) error {
		return (&Input{Reader: raw, Setting: in.Setting, Part: part, session: in.session}).readAs(entry)
	})
}

func (in *Input) readWhatever() error {
	tell := func(head []byte) Entry { return in.session.Table.Tell(head, in.Setting) }
	entry := tell(in.Head(HeadBytes))
	if entry.New != nil {
		return in.readInner(entry)
	}
	decoded := armor.Peeler{Wanted: func(head []byte) bool { return tell(head).New != nil }}.Peel(in.Reader)
	if decoded == in.Reader {
		in.Examine()
		return nil
	}
	part := in.Part.Hold(cover.Decoded)
	in.Part.ShowsOnly(part)
	return Stream(part, decoded, func(raw *bufio.Reader) error {
		inner := &Input{Reader: raw, Setting: in.Setting, Part: part, session: in.session}
		entry := tell(inner.Head(HeadBytes))
		if entry.New == nil {
			return nil
		}
		return inner.readInner(entry)
	})
}

// pemSignature takes in the start of the base64, since a text may only speak of the first line.
var pemSignature = regexp.MustCompile(`-----BEGIN (PKCS7|CMS|PKCS #7 SIGNED DATA)-----\s*MI`)

// Examine searches a stream that no reader takes for the marks of a signature in its own format's way.
func (in *Input) Examine() {
	head := in.Head(HeadBytes)
	isBehindText := pemSignature.Match(head)
	kind, found := filetype.Of(head)
	if isBehindText || found && kind.Examine(in).Signing == filetype.SeemsSigned {
		NoteUnread(in.Part, msg.ASiCInnerUnchecked)
	}
}

// readInner leaves a Lenient part unread where it is past a limit, rather than refuse the file round it.
func (in *Input) readInner(entry Entry) error {
	part := in.Part
	isBareImage := entry.Picture && part.Kind != cover.Decoded
	part.Lenient = part.Lenient || entry.Lenient || isEntry(part) && !isBareImage
	if !part.Lenient || !part.IsFirstReading() {
		return in.readAs(entry)
	}
	s := in.session
	before := *s
	err := limits.InnerSigners.Check(s.innerSigners + 1)
	if err == nil {
		err = in.readAs(entry)
	}
	if err == nil {
		s.innerSigners = before.innerSigners + countSigners(part)
		err = cmp.Or(limits.InnerSigners.Check(s.innerSigners), part.CheckUnhashedSigners())
	}
	if !limits.Exceeded(err) {
		return err
	}
	s.signatureBytes = before.signatureBytes
	part.Retract()
	NoteUnread(part, msg.ContainerInnerLeftUnread(msg.Of(err)))
	return nil
}

// isEntry is true of a container's entry, however it is encoded.
func isEntry(part *cover.Part) bool {
	for holder := range part.Outwards() {
		if holder.Kind != cover.Decoded {
			return holder.Kind == cover.Entry
		}
	}
	return false
}

// countSigners takes in the authorities of the signatures' tokens, and counts one for any part.
func countSigners(part *cover.Part) (count int) {
	for _, s := range part.Signatures() {
		if s.Data != nil {
			count += len(s.Data.Holdings().Signers)
		}
	}
	return max(count, 1)
}

// NewSpool returns a place for a copy of a stream, which is a temporary file once that is large.
func NewSpool() *scratch.Spool {
	if runtime.GOOS == "js" { // It has no temporary files.
		return &scratch.Spool{InMemory: 256 << 20}
	}
	return &scratch.Spool{InMemory: 4 << 20}
}

// AtRandom gives read all of the Input, of which nothing may have been read, for a format whose index lies
// at its end. Only a pipe, or what lies in another format or an encoding, is copied for that.
func (in *Input) AtRandom(read func(*io.SectionReader) error) error {
	if in.Part.Kind == cover.Whole && in.session.InPlace != nil {
		return in.session.InPlace(in.Reader, read)
	}
	spool := NewSpool()
	defer spool.Discard()
	_, readErr := in.WriteTo(spool)
	all, err := spool.From(0)
	if err != nil {
		return msg.Wrap(msg.InputNoSecondReading, err)
	} else if readErr != nil {
		return readErr
	}
	return read(all)
}
