// Package format holds the table of formats. It tells a file's format from its content, and has that
// format's reader state what is in the file, in constant memory. It knows nothing else about any one format.
package format

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Sum is the size and hexadecimal SHA-256 of some bytes.
type Sum struct {
	Size   int64
	SHA256 string
}

// SumOf returns the Sum of bytes in memory.
func SumOf(data []byte) Sum {
	hash := sha256.Sum256(data)
	return Sum{Size: int64(len(data)), SHA256: hex.EncodeToString(hash[:])}
}

// A File is what was stated of one file. Nothing in it has been checked yet.
type File struct {
	*cover.File
	Format Format
	// Reader is the one that read it, and holds what only that format has. It is nil where there was none.
	Reader reader.Reader
}

// Read makes the first reading. A broken rule is a finding, not an error. The File is never nil.
func Read(source *Source) (*File, error) {
	file := &File{Format: reader.Unknown}
	var err error
	file.File, err = cover.Read(func(root *cover.Part) error {
		return source.pass(root, func(in *bufio.Reader, inPlace reader.InPlace) error {
			if !root.HoldsWanted() {
				return nil
			}
			session := &reader.Session{Context: source.ctx, Table: table, Format: reader.Unknown, InPlace: inPlace}
			err := readRoot(session, root, in)
			if root.IsFirstReading() {
				file.Format = session.Format
				file.Reader = session.Reader
			}
			return err
		})
	})
	if errors.Is(err, reader.ErrUnknownFormat) {
		file.becomeForeign(err)
	}
	return file, err
}

// becomeForeign leaves only the file's bytes, for its sidecars to be over, and any sign that it is signed.
func (f *File) becomeForeign(refusal error) {
	f.Format = reader.Unknown
	f.Reader = nil
	f.Root.Retract()
	foreign, isNamed := errors.AsType[*reader.ForeignError](refusal)
	if isNamed && foreign.Kind.Signing == filetype.SeemsSigned {
		reader.NoteUnread(f.Root, msg.ContainerOwnUnread(foreign.Kind.Wording()))
	}
}

func readRoot(session *reader.Session, root *cover.Part, raw *bufio.Reader) error {
	in, before := Decode(raw)
	if len(before) > 0 {
		reader.NoteUnsigned(root, before, msg.ContainerTextBefore, msg.ContainerUnsealedBefore)
	}
	if in == raw {
		return readAsTold(session, root, raw)
	}
	decoded := root.Hold(cover.Decoded)
	root.ShowsOnly(decoded)
	return reader.Stream(decoded, in, func(in *bufio.Reader) error { return readAsTold(session, decoded, in) })
}

func readAsTold(session *reader.Session, part *cover.Part, in *bufio.Reader) error {
	entry := entryOf(headOf(in))
	if entry.New == nil {
		return Refuse(in)
	}
	err := session.Read(entry, part, in)
	if errors.Is(err, reader.ErrOtherFormat) {
		return Refuse(in)
	}
	return err
}

// Content returns a file that a detached signature, a token or a record may be over. It is not looked
// into, and is read only once its digests are needed. Convert, if set, changes its bytes on the way.
func Content(source *Source, convert func(out *bufio.Writer, in *bufio.Reader)) *cover.Part {
	read := func(root *cover.Part) error {
		if convert == nil {
			return source.pass(root, func(*bufio.Reader, reader.InPlace) error { return nil })
		}
		return source.convert(root, convert)
	}
	return cover.Unread(cover.DetachedContent, func(root *cover.Part) error {
		if err := read(root); err != nil {
			return msg.Wrap(msg.InputOfContent, err)
		}
		return nil
	}).Root
}

func (s *Source) convert(root *cover.Part, convert func(out *bufio.Writer, in *bufio.Reader)) error {
	const bufferBytes = 64 << 10
	return s.with(func(from io.Reader) error {
		in := &reader.Sticky{In: reader.Cancellable{Context: s.ctx, In: from}}
		out := bufio.NewWriterSize(root, bufferBytes)
		convert(out, bufio.NewReaderSize(in, bufferBytes))
		if err := errors.Join(in.Failure(), out.Flush()); err != nil {
			return err
		}
		root.End()
		return nil
	})
}
