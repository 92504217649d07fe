// Package container tells a file's format from its content, reads it once in constant memory, and
// states what it found: the container's checks, and each SignedData with the digests of what it covers.
package container

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/dsig"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/tsa"
)

// A Format is what a file turned out to be. For an image it is the dsig.Format.
type Format string

// The formats that are not images.
const (
	CMS       Format = "cms"
	Timestamp Format = "timestamp"
	Unknown   Format = "unknown"
)

// ErrUnknownFormat means that the file is nothing that can hold a signature.
var ErrUnknownFormat = errors.New("not a PNG, JNG or MNG image, a CMS signature or a timestamp")

// Options say where content outside the file is, and who else wants to see what is read.
type Options struct {
	// ContentPath is the file, if any, under a detached signature or a token.
	ContentPath string
	// ContentNamed is true where the user named that file. Then it must exist, and content inside
	// the CMS must equal it.
	ContentNamed bool
	// Tap, if set, returns a writer for the exact bytes that a seal is over. The seal may not be
	// filled in yet, and may prove unreadable. For a detached signature it is called twice.
	Tap func(*policy.Seal) (io.Writer, error)
	// Chunk, if set, is told of each chunk of an image.
	Chunk func(dsig.Chunk)
}

// SignatureExtensions are those that people give to signatures and tokens that stand alone.
var SignatureExtensions = []string{".p7s", ".p7m", ".pkcs7", ".cms", ".csig", ".sig", ".tsr", ".tst"}

// Beside returns where the content of a detached signature usually lies: x.png for x.png.p7s.
func Beside(path string) string {
	if extension := filepath.Ext(path); extension != "" {
		return strings.TrimSuffix(path, extension)
	}
	return ""
}

// A File is the facts of one file.
type File struct {
	Format  Format
	Sum         // of the file as it was given; empty where it was not read to its end
	Content Sum // of the outside content, where that was read
	Facts   policy.Case
	// Layout is set where the file is an image as it stands, in no envelope or encoding.
	Layout *dsig.Layout
}

// Read reads in, from where it stands to its end. Only a timestamp that needs a digest which was not
// announced costs a second pass. A broken container is a failed check, not an error.
// The File is never nil.
func Read(ctx context.Context, in io.Reader, options Options) (*File, error) {
	source := newSource(ctx, in)
	defer source.close()
	first := &walk{Options: options, ctx: ctx, file: &File{Format: Unknown}}
	var err error
	if first.file.Sum, err = source.pass(first.root); err != nil {
		return first.file, err
	}
	if err := first.readOutside(); err != nil {
		return first.file, err
	}
	first.closeChecks()
	if err := limits.UnhashedSigners.Check(unhashedSigners(first.file.Facts.Seals)); err != nil {
		return first.file, err
	}

	second := &walk{ctx: ctx, file: &File{}, again: make([]*cades.Content, len(first.met))}
	for i, seal := range first.met {
		if seal.Data != nil && seal.Form != policy.FormDetached && seal.Content.Prepare(seal.Data) {
			second.again[i] = seal.Content
		}
	}
	if slices.ContainsFunc(second.again, func(c *cades.Content) bool { return c != nil }) {
		if err := source.rewind(); err != nil {
			return first.file, fmt.Errorf("a timestamp needs a second reading, which failed: %w", err)
		}
		sum, err := source.pass(second.root)
		if err == nil && sum != first.file.Sum {
			err = errors.New("changed while it was being read")
		}
		return first.file, err
	}
	return first.file, nil
}

// unhashedSigners counts those for whom the whole content must be held in memory.
func unhashedSigners(seals []*policy.Seal) (n int) {
	for _, seal := range seals {
		for i := 0; seal.Data != nil && i < len(seal.Data.Signers); i++ {
			if s := seal.Data.Signers[i]; s.Scheme.Pure() && !s.HasSignedAttributes() {
				n++
			}
		}
	}
	return n
}

// A walk is one pass over a file and what is nested in it.
type walk struct {
	Options
	ctx  context.Context
	file *File
	met  []*policy.Seal // in the order of the stream, whether or not they prove readable
	// again holds, in a second pass, the contents to write once more, in the order met.
	again []*cades.Content

	sawPairs, sawCMS bool
	size             int // of the signatures so far
}

func isSignature(head []byte) bool { return cades.Begins(head) || tsa.BeginsResponse(head) }

func isKnown(head []byte) bool {
	_, isImage := dsig.Sniff(head)
	return isImage || isSignature(head)
}

// Decode takes off any PEM or base64, and reports whether text stood before it. It never does so
// for an image, since nothing may stand before the magic (dSIG, 7.1.3).
func Decode(raw *bufio.Reader) (in *bufio.Reader, preamble bool) {
	in = armor.Peeler{Wanted: isKnown}.Peel(raw)
	if head, _ := in.Peek(dsig.HeadBytes); isKnown(head) { // A failure comes back at the next read.
		return in, false
	}
	in = armor.Peeler{Wanted: isSignature, Preamble: true}.Peel(raw)
	return in, in != raw
}

func (w *walk) root(raw *bufio.Reader) error {
	in, preamble := Decode(raw)
	if preamble {
		w.note(policy.CheckTrailingData, policy.CheckWarning, "text stands before the PEM block, and no signature in it seals that")
	}
	head, _ := in.Peek(dsig.HeadBytes) // A failure is kept by the source.
	format, isImage := dsig.Sniff(head)
	switch {
	case cades.Begins(head):
		w.file.Format = CMS
		return w.envelope(in, nil, 0)
	case tsa.BeginsResponse(head):
		w.file.Format = Timestamp
		return w.response(in)
	case isImage:
		w.file.Format = Format(format)
		layout, err := w.image(in, nil, 0)
		if in == raw {
			w.file.Layout = layout
		}
		return err
	case len(head) == 0:
		return fmt.Errorf("empty, and so %w", ErrUnknownFormat)
	}
	return ErrUnknownFormat
}

// meet starts a seal. It returns the writer, beside the seal's Content, for what the seal is over.
func (w *walk) meet(place policy.Place) (*policy.Seal, io.Writer, error) {
	seal := &policy.Seal{Place: place, Content: &cades.Content{}}
	if i := len(w.met); i < len(w.again) && w.again[i] != nil {
		seal.Content = w.again[i]
	}
	w.met = append(w.met, seal)
	if w.Tap == nil {
		return seal, io.Discard, nil
	}
	tap, err := w.Tap(seal)
	return seal, tap, err
}

// note records a check of the container. A failed one bears on the seals given.
func (w *walk) note(id policy.CheckID, status policy.CheckStatus, message string, seals ...*policy.Seal) {
	check := policy.Check{ID: id, Status: status, Message: message}
	w.file.Facts.Checks = append(w.file.Facts.Checks, check)
	for _, seal := range seals {
		if status == policy.CheckFailed {
			seal.Faults = append(seal.Faults, check)
		}
	}
}

// closeChecks adds a pass for each rule that was applied and found nothing.
func (w *walk) closeChecks() {
	facts := &w.file.Facts
	broken := slices.ContainsFunc(facts.Checks, func(c policy.Check) bool { return c.ID == policy.CheckOrder })
	read := w.sawPairs && !broken
	for _, rule := range []struct {
		applied bool
		id      policy.CheckID
		message string
	}{
		{w.sawPairs, policy.CheckMagic, "the file begins with the 8-byte mark of its format, and then its header"},
		{w.sawPairs, policy.CheckOrder, "the dSIG chunks are paired, right after the header and right before the trailer"},
		{read, policy.CheckCRC, "each dSIG chunk has the right CRC"},
		{read, policy.CheckLength, "no dSIG chunk holds anything after its CMS structure"},
		{read || w.sawCMS, policy.CheckStructure, "each CMS structure is well formed"},
		{read, policy.CheckProfile, "the chunks keep to the dSIG profile"},
		{read || w.sawCMS, policy.CheckTrailingData, "nothing follows the signed data"},
	} {
		if rule.applied && !slices.ContainsFunc(facts.Checks, func(c policy.Check) bool { return c.ID == rule.id }) {
			w.note(rule.id, policy.CheckPassed, rule.message)
		}
	}
}
