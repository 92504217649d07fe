package format

import (
	"bufio"
	"encoding/hex"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/format/asic"
	"github.com/pngdsig/pngdsig/internal/format/asic/strictzip"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

// ASiC is a container of ETSI EN 319 162-1. Tell gives it for any ZIP, since only the directory can say more.
const ASiC Format = "asic"

// ASiCExtensions are those of ETSI EN 319 162-1, 4.3.3.1 and 4.4.4.1.
var ASiCExtensions = []string{".asice", ".asics", ".sce", ".scs"}

// A container is an ASiC on its way into the facts.
type container struct {
	*asic.Container
	w        *walk
	contents map[*asic.Entry]*cades.Content
	parts    []*part
	images   []*policy.Seal // the dSIG layers inside entries
	buffer   *bufio.Reader

	unchecked []msg.Text // of entries with seals of their own
}

func (w *walk) container(in *bufio.Reader, at nesting) error {
	return w.atRandom(in, at, func(file *io.SectionReader) error {
		opened, err := asic.Open(file, file.Size())
		if err != nil {
			return w.unopened(file, err)
		}
		w.file.Container = opened
		c := &container{Container: opened, w: w, contents: map[*asic.Entry]*cades.Content{}, buffer: bufio.NewReaderSize(nil, in.Size())}
		return c.read()
	})
}

// unopened tells a ZIP that is something else from a container that is damaged or past a limit.
func (w *walk) unopened(file *io.SectionReader, err error) error {
	in := bufio.NewReaderSize(file, dsig.HeadBytes)
	kind, _ := kindAhead(in)
	var malformed *strictzip.MalformedError
	switch {
	case errors.Is(err, asic.ErrXAdES):
		err = &ForeignError{Kind: filetype.Kind{Type: filetype.ZIPWithXAdES, Noun: msg.TypeZIPWithXAdES, Signing: filetype.SeemsSigned}}
	case errors.Is(err, asic.ErrXMLRecord):
		err = &ForeignError{Kind: filetype.Kind{Type: filetype.ZIPWithXMLRecord, Noun: msg.TypeZIPWithXMLRecord, Signing: filetype.SeemsSigned}}
	case errors.Is(err, asic.ErrOtherZIP), errors.Is(err, asic.ErrUnlisted) && kind.Type != filetype.ASiC:
		err = Refuse(in)
	case errors.Is(err, strictzip.ErrNoEnd):
		w.note(policy.CheckZIP, policy.CheckFailed, msg.ZIPNoEnd)
		return nil
	case errors.As(err, &malformed):
		w.note(policy.CheckZIP, policy.CheckFailed, msg.ZIPMalformed(malformed.Offset))
		return nil
	default:
		return err
	}
	w.file.Format = Unknown
	return err
}

func (c *container) read() error {
	for _, e := range c.Entries {
		c.contents[e] = &cades.Content{}
		if e.Bytes != nil {
			c.contents[e] = cades.ContentOf(e.Bytes)
		}
	}
	if err := c.parseSeals(); err != nil {
		return err
	}
	if err := c.Stream(c.w.ctx, c.visit); err != nil {
		return err
	}
	for _, p := range c.parts {
		if err := c.settle(p); err != nil {
			return err
		}
	}
	c.stateSeals()
	facts := &c.w.file.Facts
	facts.Seals = append(facts.Seals, c.images...)
	facts.Members = []policy.Member{}
	for _, e := range c.Members() {
		facts.Members = append(facts.Members, policy.Member{
			Name: e.Name, Size: e.Size, SHA256: hex.EncodeToString(e.Sum(algo.SHA256)), Content: c.contents[e],
		})
		facts.Documents = append(facts.Documents, c.contents[e])
	}
	c.noteFaults()
	return nil
}

// visit hashes an entry for the seals over it, and reads the dSIG layers of an image.
func (c *container) visit(e *asic.Entry, stored io.Reader) error {
	if e.Bytes != nil {
		return nil
	}
	var copies io.Writer = c.contents[e]
	if c.w.Payload != nil && c.w.Entry == e.Name {
		copies = io.MultiWriter(copies, c.w.Payload)
		c.w.file.HasPayload = true
	}
	c.buffer.Reset(io.TeeReader(stored, copies))
	head, _ := c.buffer.Peek(dsig.HeadBytes) // A failure comes back at the next read.
	if entryInside(head, nesting{}).name.IsImage() {
		if err := c.readImage(e); err != nil {
			return err
		}
	} else if seemsSealed(head) {
		c.unchecked = append(c.unchecked, msg.ASiCInEntry(e.Name, msg.ASiCInnerUnchecked))
	}
	_, err := c.buffer.WriteTo(io.Discard)
	_, _ = c.contents[e].Sum(algo.SHA256) // Asking for any sum frees the buffers of all.
	return err
}

// readImage states an image's layers as seals over only a part of the file.
func (c *container) readImage(e *asic.Entry) error {
	w := c.w
	options := w.Options
	w.Payload = nil
	w.Chunk = nil
	defer func() { w.Options = options }()
	facts := &w.file.Facts
	checksBefore := len(facts.Checks)
	wrapper := &policy.Seal{}
	if err := w.image(c.buffer, nesting{outer: wrapper, depth: 1}); err != nil {
		return err
	}
	for i := checksBefore; i < len(facts.Checks); i++ {
		facts.Checks[i].Wording = msg.ASiCInEntry(e.Name, facts.Checks[i].Wording)
	}
	for _, seal := range facts.Seals {
		seal.Entry = e.Name
		seal.Scope = policy.ScopeEmbedded
		seal.Depth = 0
		seal.Within = append(seal.Within, c.contents[e])
		if seal.Outer == wrapper {
			seal.Outer = nil
		}
	}
	c.images = append(c.images, facts.Seals...)
	facts.Seals = nil
	return limits.Signers.Check(len(c.images))
}

// PicturedEntry picks the entry of a container that a preview shows: the first picture that a passed
// signature covers, else the first that anything covers.
func PicturedEntry(entries []policy.Entry) (policy.Entry, bool) {
	pictures := slices.DeleteFunc(slices.Clone(entries), func(e policy.Entry) bool {
		extension := strings.ToLower(path.Ext(e.Name))
		return !e.Covered || !slices.Contains([]string{".png", ".apng", ".jng", ".jpg", ".jpeg", ".tif", ".tiff"}, extension)
	})
	if len(pictures) == 0 {
		return policy.Entry{}, false
	}
	signed := slices.IndexFunc(pictures, func(e policy.Entry) bool {
		return slices.ContainsFunc(e.CoveredBy, func(c policy.Cover) bool { return c.Signer != "" && c.Verdict == policy.Passed })
	})
	return pictures[max(signed, 0)], true
}
