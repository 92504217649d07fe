// Package format tells a file's format from its content, reads it once in constant memory, and
// states what it found: the container's checks, and each SignedData with the digests of what it covers.
package format

import (
	"context"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format/asic"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/policy"
)

// Options say where content outside the file is, and who else wants to see what is read.
type Options struct {
	// Files is where paths lead.
	Files tree.Tree
	// Path, if set, is that of the file itself. Its content is sought beside it where there is no ContentPath.
	Path string
	// ContentPath is the file, if any, under a detached signature or a token.
	ContentPath string
	// ContentNamed is true where the user named that file. Then it must exist, and content inside
	// the CMS must equal it.
	ContentNamed bool
	// Group are the paths of further contents under an evidence record.
	Group []string
	// Tap, if set, returns a writer for the exact bytes that a seal is over. The seal may not be
	// filled in yet, and may prove unreadable. For a detached signature it is called twice.
	Tap func(*policy.Seal) (io.Writer, error)
	// Chunk, if set, is told of each chunk of an image.
	Chunk func(dsig.Chunk)
	// Payload, if set, receives the document that the verdict is about, as it is read: an image, the
	// content of the innermost envelope, or that under a detached signature or a token. It must not fail.
	Payload io.Writer
	// Entry names the entry of a container that is the Payload.
	Entry string
	// Keep, if set, holds on to the file's bytes after Read.
	Keep *Kept
}

// A File is the facts of one file.
type File struct {
	Format  Format
	Sum         // of the file as it was given; empty where it was not read to its end
	Content Sum // of the outside content, where that was read
	// ContentPath is where that content lies.
	ContentPath string
	Group       []Sum // of each of Options.Group
	// Sidecars are the files whose facts are among these. Only ReadInCompany finds any.
	Sidecars []Sidecar
	Facts    policy.Case
	// Layout is set where the file is an image as it stands, in no envelope or encoding.
	Layout *dsig.Layout
	// Container is set for an ASiC whose entries could be listed.
	Container *asic.Container
	// HasPayload is true where what Options.Payload received is that document.
	HasPayload bool
}

// Read reads in, from where it stands to its end. Only a timestamp that needs a digest which was not
// announced costs a second pass. A broken container is a failed check, not an error.
// The File is never nil.
func Read(ctx context.Context, in io.Reader, options Options) (*File, error) {
	source := newSource(ctx, in)
	defer options.Keep.take(source)
	first := &walk{source: source, Options: options, ctx: ctx, file: &File{Format: Unknown}}
	var err error
	first.file.Sum, err = source.pass(first.root)
	if err != nil {
		return first.file, err
	}
	if err := first.readOutside(); err != nil {
		return first.file, err
	}
	if err := first.revisit(source); err != nil {
		return first.file, err
	}
	first.closeChecks()
	defer first.settle()
	if err := limits.UnhashedSigners.Check(unhashedSigners(first.file.Facts.Seals)); err != nil {
		return first.file, err
	}

	again := make([]*cades.Content, len(first.met))
	for i, seal := range first.met {
		if prepareAgain(seal) || slices.Contains(first.unhashed, seal.Content) {
			again[i] = seal.Content
		}
	}
	if slices.ContainsFunc(again, func(c *cades.Content) bool { return c != nil }) {
		second := &walk{source: source, ctx: ctx, file: &File{}, again: again}
		return first.file, source.passAgain(second.root, first.file.Sum)
	}
	return first.file, nil
}

// prepareAgain reports whether a seal needs digests of its content that the first pass did not take.
func prepareAgain(seal *policy.Seal) bool {
	if seal.Data == nil || seal.Form == policy.FormDetached {
		return false
	}
	lacking := lackedByChunkRecords(seal)
	again := seal.Content.Prepare(seal.Data)
	seal.Content.Want(lacking...) // Last, since Sum and Prepare end the hashes that are running.
	return again || len(lacking) > 0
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
