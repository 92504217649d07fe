// Package content takes out of a passed file what its basis covers: the document in an envelope, the
// entries of a container, the attachments of a mail. The command saves it, and the page offers it.
package content

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A Content is the documents of one file.
type Content struct {
	Documents []Document
	// HasOwnNames is true where the file gives its documents their names, as a container does.
	HasOwnNames bool

	source fs.File
	read   *pairing.File
}

// A Document is signed or dated bytes.
type Document struct {
	// Name is a relative path with slashes, which any system takes and which leads out of no folder.
	Name string

	magic []byte // of an image, which stands before its covered chunks
	part  *cover.Part
	size  int64 // of the part, or of its first revisions
}

// Size is the number of bytes.
func (d Document) Size() int64 { return int64(len(d.magic)) + d.size }

// ErrNoBasis means that the file did not pass.
var ErrNoBasis = errors.New("it has no basis, so nothing in it is known to be signed")

// Open reads a file again, and fails if it is no longer the one of the result. Call Close unless it fails.
func Open(ctx context.Context, files tree.Tree, file *verify.File) (*Content, error) {
	if len(file.Basis) == 0 {
		return nil, ErrNoBasis
	}
	source, err := files.Open(file.Path)
	if err != nil {
		return nil, err
	}
	c := &Content{source: source}
	if err := c.find(ctx, files, file); err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Close releases the file.
func (c *Content) Close() {
	c.read.Close()
	_ = c.source.Close() // It was only read.
}

func (c *Content) find(ctx context.Context, files tree.Tree, file *verify.File) (err error) {
	options := pairing.Options{Files: files, NoSidecars: true}
	var contents []verify.Document
	if file.Content != nil {
		options.Content = file.Content.Path
		contents = append([]verify.Document{*file.Content}, file.Group...)
	}
	for _, other := range file.Group {
		options.Group = append(options.Group, other.Path)
	}
	c.read, err = pairing.Read(ctx, c.source, options)
	if errors.Is(err, reader.ErrUnknownFormat) { // Its sidecars are over all of it.
		err = c.read.Root.CopyTo(io.Discard)
	}
	if err != nil {
		return err
	}
	isSame := func(now pairing.Companion, then verify.Document) bool { return now.SHA256() == then.SHA256 }
	if c.read.Root.SHA256() != file.SHA256 || !slices.EqualFunc(c.read.Contents, contents, isSame) {
		return msg.Error(msg.InputChanged)
	}
	c.choose(file)
	return nil
}

// choose takes what the file shows, with every wrapper off.
func (c *Content) choose(file *verify.File) {
	shown := c.read.Shown()
	switch {
	case len(shown) == 0:
	case c.read.IsDetached():
		for _, companion := range c.read.Contents {
			c.add(filepath.Base(companion.Path), companion.Part)
		}
	case shown[0].Kind == cover.Entry:
		c.addNamed(shown)
	case len(attachmentsOf(shown[0])) > 0:
		c.addNamed(attachmentsOf(shown[0]))
	case shown[0].Kind == cover.Attachment && hasName(shown[0]):
		c.HasOwnNames = true
		c.addWrapped(ownName(shown[0]), file, shown[0])
	default:
		c.addUnwrapped(file, shown[0])
	}
}

func attachmentsOf(entity *cover.Part) []*cover.Part {
	return slices.DeleteFunc(entity.Parts(), func(part *cover.Part) bool { return part.Kind != cover.Attachment })
}

func (c *Content) add(name string, part *cover.Part) {
	c.Documents = append(c.Documents, Document{Name: safePath(name), part: part, size: part.Size()})
}

func (c *Content) addNamed(parts []*cover.Part) {
	c.HasOwnNames = true
	for _, part := range parts {
		c.add(ownName(part), part)
	}
	numberNamesakes(c.Documents)
}

// addUnwrapped adds the one document of a file. Of one that holds its own signature, with no passed
// signature round it, that is only the bytes which its own is over.
func (c *Content) addUnwrapped(file *verify.File, shown *cover.Part) {
	name := filepath.Base(file.Path)
	isWrapped := false
	for holder := range shown.Outwards() {
		isWrapped = isWrapped || holder.Kind == cover.EnvelopeContent || holder.Kind == cover.SignedPart
	}
	if isWrapped {
		c.addWrapped(unwrappedName(name, shown), file, shown)
	} else {
		c.addSigned(name, file, shown)
	}
}

// addWrapped does not take a wrapper for a signature: anyone can add bytes to a PDF, and have the whole timestamped.
func (c *Content) addWrapped(name string, file *verify.File, shown *cover.Part) {
	leadsInside := slices.ContainsFunc(file.Basis, func(step policy.Step) bool {
		return cover.Kind(step.Kind) == cover.Revision || cover.Kind(step.Kind) == cover.CoveredChunks
	})
	isSignedWhole := slices.ContainsFunc(file.Signatures, func(s policy.Signature) bool {
		isOwn := cover.Form(s.Form) == cover.FormDSIG || cover.Form(s.Form) == cover.FormPDF
		return s.Verdict == policy.Passed && s.Scope == policy.ScopeFile && !isOwn
	})
	if leadsInside && !isSignedWhole {
		c.addSigned(name, file, shown)
	} else {
		c.add(name, shown)
	}
}

// addSigned adds the very bytes that the basis arrives at.
func (c *Content) addSigned(name string, file *verify.File, shown *cover.Part) {
	if end, isPDF := signedRevisionEnd(file); isPDF {
		c.add(name, shown)
		c.Documents[0].size = end
		return
	}
	path := c.read.Path()
	signed := slices.IndexFunc(path, func(part *cover.Part) bool { return part.SHA256() == file.SignedContent() })
	if signed < 0 {
		return
	}
	c.add(name, path[signed])
	if path[signed].Kind == cover.CoveredChunks {
		const magicBytes = 8
		head, _ := shown.Content().Head()
		c.Documents[0].magic = bytes.Clone(head[:magicBytes])
	}
}

// signedRevisionEnd returns the size of a PDF's revision that its basis leads to. The step's own size
// lacks the signature value, without which the revision is no PDF.
func signedRevisionEnd(file *verify.File) (end int64, found bool) {
	for _, step := range file.Basis {
		at := slices.IndexFunc(file.Revisions, func(r policy.Revision) bool { return r.Size > step.Size })
		if cover.Kind(step.Kind) == cover.Revision && at >= 0 {
			return file.Revisions[at].Size, true
		}
	}
	return 0, false
}

// A prefixWriter passes on the first bytes, and drops the rest.
type prefixWriter struct {
	out  io.Writer
	left int64
}

func (w *prefixWriter) Write(p []byte) (int, error) {
	n, err := w.out.Write(p[:min(int64(len(p)), w.left)])
	w.left -= int64(n)
	return len(p), err
}

// CopyTo writes each document to the writer of the same index, with one more reading of the file.
// What was written counts only where there is no error.
func (c *Content) CopyTo(outs ...io.Writer) error {
	byPart := map[*cover.Part]io.Writer{}
	for i, document := range c.Documents {
		if _, err := outs[i].Write(document.magic); err != nil {
			return err
		}
		byPart[document.part] = &prefixWriter{out: outs[i], left: document.size}
	}
	return cover.Copy(byPart)
}
