// Package dsig reads and writes the chunk streams of PNG, JNG and MNG as the dSIG specification
// sees them: pairs, their order, and the bytes that each pair covers. It does not decode images,
// and does not look inside a dSIG chunk.
package dsig

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/internal/limits"
)

// A Format is a member of the PNG family.
type Format string

// The formats.
const (
	PNG Format = "png"
	JNG Format = "jng"
	MNG Format = "mng"
)

type family struct {
	format                 Format
	magic, header, trailer string
	headerLength           uint32
}

var families = []family{
	{format: PNG, magic: "\x89PNG\r\n\x1a\n", header: "IHDR", trailer: "IEND", headerLength: 13},
	{format: JNG, magic: "\x8bJNG\r\n\x1a\n", header: "JHDR", trailer: "IEND", headerLength: 16},
	{format: MNG, magic: "\x8aMNG\r\n\x1a\n", header: "MHDR", trailer: "MEND", headerLength: 28},
}

const (
	chunkType   = "dSIG"
	magicLength = 8
	prefixBytes = 8 // length and type
	crcBytes    = 4
	// HeadBytes is how much of a file Sniff should be given.
	HeadBytes = 16 << 10
)

// Sniff tells the format from a file's first bytes, even where its magic is damaged.
func Sniff(head []byte) (Format, bool) {
	f, _, ok := locate(head)
	return f.format, ok
}

// Magic returns the format's first eight bytes, or nothing for what is not a format.
func (f Format) Magic() string {
	if i := slices.IndexFunc(families, func(member family) bool { return member.format == f }); i >= 0 {
		return families[i].magic
	}
	return ""
}

// Begins reports whether head starts with the undamaged magic of one of the formats.
func Begins(head []byte) bool {
	return slices.ContainsFunc(families, func(f family) bool { return bytes.HasPrefix(head, []byte(f.magic)) })
}

// locate finds the header chunk. The header decides the format, since the magic is not sealed.
func locate(head []byte) (found family, offset int, ok bool) {
	window := head[:min(len(head), 256)]
	for _, f := range families {
		if bytes.HasPrefix(head, []byte(f.magic)) {
			found = f
			offset = magicLength
			window = head
		}
	}
	if found.format == "" && holdsSignedStart(head) {
		window = head
	}
	nearest := len(head)
	for _, f := range families {
		if len(head) >= magicLength+prefixBytes && string(head[magicLength+4:][:4]) == f.header {
			return f, magicLength, true
		}
		prefix := append(binary.BigEndian.AppendUint32(nil, f.headerLength), f.header...)
		if at := bytes.Index(window, prefix); at >= 0 && at < nearest {
			found = f
			offset = at
			nearest = at
		}
	}
	return found, offset, found.format != ""
}

// A Chunk is where a chunk lies.
type Chunk struct {
	Type   string
	Offset int64
	Length uint32 // of its data
}

// End is the offset after the chunk's CRC.
func (c Chunk) End() int64 { return c.Offset + c.size() }

func (c Chunk) size() int64 { return prefixBytes + int64(c.Length) + crcBytes }

var errCutOff = errors.New("cut off")

// A chunkReader steps through a stream. After peek, one of copyTo and keep consumes the chunk.
type chunkReader struct {
	in     *bufio.Reader
	offset int64
}

func cutOff(err error) error {
	if errors.Is(err, io.EOF) {
		return errCutOff
	}
	return err
}

func (r *chunkReader) peek() (Chunk, error) {
	prefix, err := r.in.Peek(prefixBytes)
	if err != nil {
		return Chunk{}, cutOff(err)
	}
	return Chunk{Type: string(prefix[4:]), Offset: r.offset, Length: binary.BigEndian.Uint32(prefix)}, nil
}

// runOf returns the size of the next chunk, c, and of those of its type that follow it and begin in the buffer.
func (r *chunkReader) runOf(c Chunk) int64 {
	buffered, _ := r.in.Peek(r.in.Buffered())
	size := c.size()
	for size+prefixBytes <= int64(len(buffered)) && string(buffered[size+4:size+prefixBytes]) == c.Type {
		size += Chunk{Length: binary.BigEndian.Uint32(buffered[size:])}.size()
	}
	return size
}

// copyTo passes the next n bytes to each writer, straight from the read buffer.
func (r *chunkReader) copyTo(n int64, writers ...io.Writer) error {
	for n > 0 {
		if _, err := r.in.Peek(1); err != nil {
			return cutOff(err)
		}
		block, _ := r.in.Peek(int(min(n, int64(r.in.Buffered())))) // These bytes are buffered.
		if err := writeAll(block, writers); err != nil {
			return err
		}
		_, _ = r.in.Discard(len(block))
		r.offset += int64(len(block))
		n -= int64(len(block))
	}
	return nil
}

func writeAll(data []byte, writers []io.Writer) error {
	for _, w := range writers {
		if _, err := w.Write(data); err != nil {
			return err
		}
	}
	return nil
}

// keep returns the whole chunk, which must fit in room. Memory grows only as bytes arrive.
func (r *chunkReader) keep(c Chunk, room int) ([]byte, error) {
	if c.size() > int64(room) {
		// A damaged length in a short file is a cut-off stream, not a file past the limit.
		if err := r.copyTo(int64(room) + 1); err != nil {
			return nil, err
		}
		return nil, limits.SignatureBytes
	}
	raw := limits.Buffer{Expected: int(c.size())}
	err := r.copyTo(c.size(), &raw)
	return raw.Bytes, err
}

// holdsSignedStart finds a magic, its header and then a dSIG chunk, which stray bytes do not form by chance.
func holdsSignedStart(head []byte) bool {
	return slices.ContainsFunc(families, func(f family) bool {
		start := append(binary.BigEndian.AppendUint32([]byte(f.magic), f.headerLength), f.header...)
		_, rest, _ := bytes.Cut(head, start)
		return bytes.Contains(rest, []byte("dSIG"))
	})
}
