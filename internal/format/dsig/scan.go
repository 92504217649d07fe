package dsig

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Fault is a broken rule.
type Fault struct {
	Rule    cover.Rule
	Wording msg.Text
}

// A Pair is an introductory and a terminating dSIG chunk.
type Pair struct {
	Intro, Terminator         Chunk
	IntroData, TerminatorData []byte

	image *Image
}

// An Image is the file's own chunk stream, or one embedded in an MNG.
type Image struct {
	Number          int // 0 for the file's own, else counted from 1
	Header, Trailer Chunk
	// HasChunks is true where there are dSIG chunks, in order or not.
	HasChunks bool
	// Pairs are outermost first. There are none where the order is broken.
	Pairs  []*Pair
	Faults []Fault // at most one for each rule

	outer     *Image // the MNG that holds it
	rawHeader []byte
	open      []io.Writer // for what is covered by each pair that still waits for its terminating chunk
	covering  []io.Writer // the same for every pair
	inBody    bool
	closing   bool
}

// A Layout is what Scan found.
type Layout struct {
	Format   Format
	File     *Image
	Embedded []*Image // those with dSIG chunks
}

// A Visitor takes part in a scan. Either function may be nil.
type Visitor struct {
	// Covered is called at each introductory chunk. What the pair covers is written to the result.
	Covered func(*Pair) (io.Writer, error)
	// Chunk is called for each chunk.
	Chunk func(Chunk)
}

type scanner struct {
	chunkReader
	Visitor
	family
	layout   Layout
	embedded *Image // the one that is open
	images   int
	pairs    int
	room     int // for further dSIG bytes
}

// Scan reads a stream that Sniff has recognised, up to its trailer, in constant memory.
// The reader's buffer must hold HeadBytes. A broken rule is a Fault, not an error.
func Scan(in *bufio.Reader, visitor Visitor) (*Layout, error) {
	head, _ := in.Peek(HeadBytes) // A failure comes back at the next read.
	f, offset, ok := locate(head)
	if !ok {
		return nil, errors.New("not a PNG, JNG or MNG")
	}
	file := &Image{}
	s := scanner{chunkReader: chunkReader{in: in}, Visitor: visitor, family: f, room: limits.SignatureBytes.Max}
	s.layout = Layout{Format: f.format, File: file}
	file.checkMagic(head[:offset], f)
	namesChunk := bytes.Contains(head, []byte(chunkType))
	file.HasChunks = bytes.Contains(head[:offset], []byte(chunkType))

	err := s.copyTo(int64(offset))
	for err == nil && file.Trailer.Type == "" {
		err = s.next()
	}
	if errors.Is(err, errCutOff) {
		// A damaged length can make the stream step over its own dSIG chunks.
		file.HasChunks = file.HasChunks || namesChunk && len(s.layout.Embedded) == 0
		file.breakOrder(msg.DsigCutOff(f.trailer))
		s.abandonEmbedded()
	} else if err != nil {
		return nil, err
	} else if _, err := in.Peek(1); err == nil {
		file.fault(cover.RuleTrailingData, msg.DsigTrailingData(f.trailer, s.offset))
	} else if !errors.Is(err, io.EOF) {
		return nil, err
	}
	return &s.layout, nil
}

// checkMagic enforces dSIG, 7.1.3: the header immediately follows a valid magic.
func (image *Image) checkMagic(before []byte, f family) {
	name := strings.ToUpper(string(f.format))
	withoutCR := func(b []byte) string { return strings.ReplaceAll(string(b), "\r", "") }
	switch {
	case string(before) == f.magic:
	case bytes.HasPrefix(before, []byte(f.magic)):
		image.fault(cover.RuleMagic, msg.DsigBytesAfterMagic(len(before)-magicLength, name))
	case withoutCR(before) == withoutCR([]byte(f.magic)):
		image.fault(cover.RuleMagic, msg.DsigMagicLineEnds(name))
	default:
		image.fault(cover.RuleMagic, msg.DsigNoMagic(name))
	}
}

func (s *scanner) next() error {
	c, err := s.peek()
	if err != nil {
		return err
	}
	if s.Chunk != nil {
		s.Chunk(c)
	}
	file := s.layout.File
	switch {
	case file.Header.Type == "":
		if c.Type != s.header {
			file.fault(cover.RuleMagic, msg.DsigNoHeader(s.header))
			return s.searchForChunk()
		}
		return s.readHeader(file, c, nil)
	case c.Type == s.trailer:
		s.abandonEmbedded()
		return s.readTrailer(file, c, nil)
	case s.embedded != nil && c.Type == "IEND":
		image := s.embedded
		s.embedded = nil
		return s.readTrailer(image, c, file.open)
	case s.embedded != nil: // dSIG, 7.3.2: to the MNG's own pairs, these are chunks like any other.
		return s.readMember(s.embedded, c, file.open)
	case s.format == MNG && slices.Contains([]string{"IHDR", "JHDR", "BASI", "DHDR"}, c.Type):
		file.noteOrdinary(c)
		s.images++
		s.embedded = &Image{Number: s.images, outer: file}
		return s.readHeader(s.embedded, c, file.open)
	}
	return s.readMember(file, c, nil)
}

// searchForChunk tells whether a stream that cannot be followed was ever signed.
func (s *scanner) searchForChunk() error {
	for {
		block, err := s.in.Peek(s.in.Size())
		s.layout.File.HasChunks = bytes.Contains(block, []byte(chunkType))
		if s.layout.File.HasChunks || err != nil {
			return cutOff(cmp.Or(err, io.EOF))
		}
		_, _ = s.in.Discard(len(block) - len(chunkType)) // These bytes are buffered.
	}
}

// readHeader keeps the header for the pairs, which are not known until after it.
func (s *scanner) readHeader(image *Image, c Chunk, outer []io.Writer) (err error) {
	image.Header = c
	image.rawHeader, err = s.keep(c, s.room)
	if err != nil {
		return err
	}
	return writeAll(image.rawHeader, outer)
}

// readTrailer gives the trailer to every pair (dSIG, 7.1.3).
func (s *scanner) readTrailer(image *Image, c Chunk, outer []io.Writer) error {
	if len(image.open) > 0 {
		image.breakOrder(msg.DsigNoTerminator(image.Pairs[len(image.open)-1].Intro.Offset))
	}
	image.open = image.covering
	image.rawHeader = nil
	if err := s.copyTo(c.size(), image.within(outer)...); err != nil {
		return err
	}
	image.Trailer = c
	return nil
}

func (s *scanner) readMember(image *Image, c Chunk, outer []io.Writer) error {
	if c.Type != chunkType {
		image.noteOrdinary(c)
		size := c.size()
		if c.Type == "IDAT" && s.Chunk == nil {
			size = s.runOf(c) // The hashes are quicker with long writes.
		}
		return s.copyTo(size, image.within(outer)...)
	}
	if !image.HasChunks && image.Number > 0 {
		s.layout.Embedded = append(s.layout.Embedded, image)
		if err := limits.Signers.Check(len(s.layout.Embedded)); err != nil {
			return err
		}
	}
	image.HasChunks = true
	if image.inBody && len(image.open) == 0 {
		image.breakOrder(msg.DsigOutOfPlace(c.Offset))
		return s.copyTo(c.size(), outer...)
	}
	raw, err := s.keep(c, s.room)
	if err != nil {
		return err
	}
	s.room -= len(raw)
	data := raw[prefixBytes : len(raw)-crcBytes]
	crc := raw[len(raw)-crcBytes:]
	if crc32.ChecksumIEEE(raw[4:len(raw)-crcBytes]) != binary.BigEndian.Uint32(crc) { // dSIG, 7.2.2
		image.fault(cover.RuleCRC, msg.DsigWrongCRC(c.Offset))
	}
	if image.inBody {
		image.open = image.open[:len(image.open)-1]
		image.closing = true
		pair := image.Pairs[len(image.open)]
		pair.Terminator = c
		pair.TerminatorData = data
	}
	// A pair covers the chunks of the pairs inside it, and never its own.
	if err := writeAll(raw, image.within(outer)); err != nil || image.inBody {
		return err
	}
	return s.openPair(image, &Pair{Intro: c, IntroData: data, image: image})
}

func (s *scanner) openPair(image *Image, pair *Pair) (err error) {
	image.Pairs = append(image.Pairs, pair)
	s.pairs++
	if err := errors.Join(limits.Pairs.Check(len(image.Pairs)), limits.Signers.Check(s.pairs)); err != nil {
		return err
	}
	covered := io.Discard
	if s.Covered != nil {
		covered, err = s.Covered(pair)
		if err != nil {
			return err
		}
	}
	image.covering = append(image.covering, covered)
	image.open = image.covering // No pair has closed, since the body has not begun.
	_, err = covered.Write(image.rawHeader)
	return err
}

func (s *scanner) abandonEmbedded() {
	if s.embedded != nil {
		s.embedded.breakOrder(msg.DsigNoEnd)
		s.embedded = nil
	}
}

// noteOrdinary enforces dSIG, 7.2.2: only terminating chunks and the trailer follow a terminating chunk.
func (image *Image) noteOrdinary(c Chunk) {
	if image.closing {
		image.breakOrder(msg.DsigAfterTerminator(c.Type, c.Offset))
	}
	image.inBody = true
}

// within returns the writers of the image's open pairs, after those of an image around it.
func (image *Image) within(outer []io.Writer) []io.Writer {
	if len(outer) == 0 {
		return image.open
	}
	return slices.Concat(outer, image.open)
}

func (image *Image) breakOrder(what msg.Text) {
	image.fault(cover.RuleOrder, what)
	image.Pairs = nil
	image.open = nil
	image.covering = nil
	image.inBody = true
	image.closing = false
}

func (image *Image) fault(rule cover.Rule, what msg.Text) {
	if !slices.ContainsFunc(image.Faults, func(f Fault) bool { return f.Rule == rule }) {
		image.Faults = append(image.Faults, Fault{Rule: rule, Wording: what})
	}
}
