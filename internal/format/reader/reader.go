// Package reader is what the readers of all formats have in common: their interface, the way in which a
// part goes back to the table, and the rules for bytes that nothing signs.
//
// A reader only claims, in the terms of package cover. It compares no digests and knows no other reader.
package reader

import (
	"bufio"
	"context"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// HeadBytes is how much of a stream is looked at to tell its format.
const HeadBytes = 16 << 10

// A Reader reads one stream of one format. It need not read to the end.
type Reader interface {
	// Read states what it finds on the Input's Part. A broken rule is a finding there. An error is a limit,
	// a failure to read, or a file that proves to be something else.
	Read(*Input) error
}

// A Format is what some bytes turned out to be, as reports name it.
type Format string

// The formats that are not images.
const (
	CMS             Format = "cms"
	Timestamp       Format = "timestamp"
	EvidenceRecord  Format = "evidence-record"
	TimestampedData Format = "timestamped-data"
	ASiC            Format = "asic"
	PDF             Format = "pdf"
	Unknown         Format = "unknown"
)

// A Setting is where in a file a stream lies.
type Setting struct {
	// Depth counts the envelopes, signed mails and containers round it. At 0 it is the file itself, however encoded.
	Depth int
	// ContentType is the OID that its envelope gives it, if any.
	ContentType string
}

// An Entry is all that the program knows of one format.
type Entry struct {
	Format     Format
	Extensions []string
	// Tells knows the format by a stream's first HeadBytes, with any encoding taken off.
	Tells func(head []byte, at Setting) bool
	New   func() Reader

	// Sidecar is true where such a file may lie beside the file that it is about.
	Sidecar bool
	// Armored is true where text may stand before its PEM block.
	Armored bool
	// Lenient is true of a format whose signatures, inside one that passes, need only be unbroken.
	// Its signers are often other people than those whom the user set out to trust.
	Lenient bool
	// Picture is true of an image. Its signatures count in full, even in a container's entry.
	Picture bool
}

// A Table is tried in order.
type Table []Entry

// Tell returns the first Entry that knows the stream. Where none does, its Format is Unknown.
func (t Table) Tell(head []byte, at Setting) Entry {
	return t.first(func(e Entry) bool { return e.Tells(head, at) })
}

func (t Table) first(fits func(Entry) bool) Entry {
	i := slices.IndexFunc(t, fits)
	if i < 0 {
		return Entry{Format: Unknown}
	}
	return t[i]
}

// An InPlace gives read the file as it stands, without a copy. Rest is what is left of its stream.
type InPlace func(rest *bufio.Reader, read func(*io.SectionReader) error) error

// A Session is one reading of one file.
type Session struct {
	Context context.Context
	Table   Table
	// Format and Reader are those of the file itself, once they are known.
	Format  Format
	Reader  Reader
	InPlace InPlace // nil where the file cannot be read at random

	signatureBytes int
	innerSigners   int
	innerBytes     int64
}

// Read has the Entry's reader read the file itself.
func (s *Session) Read(entry Entry, part *cover.Part, in *bufio.Reader) error {
	return (&Input{Reader: in, Part: part, session: s}).readAs(entry)
}

// An Input is one stream for a Reader. All that is read from it is written to the Part already.
type Input struct {
	*bufio.Reader
	Setting
	Part *cover.Part

	session *Session
}

func (in *Input) readAs(entry Entry) error {
	chosen := entry.New()
	in.SetFormat(entry.Format)
	if in.Depth == 0 && in.session.Reader == nil {
		in.session.Reader = chosen
	}
	return chosen.Read(in)
}

// SetFormat corrects the format that the table took the stream for.
func (in *Input) SetFormat(format Format) {
	in.Part.Format = string(format)
	if in.Depth == 0 {
		in.session.Format = format
	}
}

// Context ends a long reading.
func (in *Input) Context() context.Context { return in.session.Context }

// Head returns the first bytes that are still unread, up to n.
func (in *Input) Head(n int) []byte {
	head, _ := in.Peek(min(n, in.Size())) // A failure comes back at the next read.
	return head
}

// CheckDepth is for a reader whose format wraps other content.
func (in *Input) CheckDepth() error { return limits.Envelopes.Check(in.Depth + 1) }

// CountSignature counts the bytes of signatures at every depth against the one limit.
func (in *Input) CountSignature(size int) error {
	in.session.signatureBytes += size
	return limits.SignatureBytes.Check(in.session.signatureBytes)
}

// CountExpansion counts what compressed data inside another format expands to. All of it shares one
// allowance, since the factors would multiply otherwise.
func (in *Input) CountExpansion(size int64) error {
	if in.Depth > 0 {
		in.session.innerBytes += size
	}
	if in.session.innerBytes > int64(limits.ZIPFreeBytes.Max) {
		return limits.ZIPFreeBytes
	}
	return nil
}

// Unreadable notes a structure that cannot be read, and returns the cause only where that is a limit.
// Inside another format, it is no fault of that one.
func (in *Input) Unreadable(cause error) error {
	switch {
	case limits.Exceeded(cause):
		return cause
	case in.Depth > 0:
		in.Part.Fail(cover.RuleInnerContent, msg.ContainerInnerUnreadable(msg.Of(cause)))
	default:
		in.Part.Fail(cover.RuleStructure, msg.ContainerMalformed(msg.Of(cause)))
	}
	return nil
}

// NoteUnread says that a signature was seen in p, and not read. Only a signature over p outweighs that.
func NoteUnread(p *cover.Part, what msg.Text) {
	p.Lenient = true
	p.Fail(cover.RuleUnread, what)
}

// NoteUncheckedTime says that a token or a record lies in p as plain content.
func NoteUncheckedTime(p *cover.Part) { p.Warn(cover.RuleInnerContent, msg.ASiCInnerUnchecked) }
