package format

import (
	"bufio"
	"cmp"
	"context"
	"encoding/hex"
	"io"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

// readOutside reads the content that lies beside the file, if the file has a use for it.
func (w *walk) readOutside() (err error) {
	facts := &w.file.Facts
	if len(w.Group) > 0 && w.file.Format != EvidenceRecord {
		w.ContentPath = w.Group[len(w.Group)-1]
		w.note(policy.CheckContent, policy.CheckWarning, msg.ERSLastContentOnly)
	}
	switch last := len(facts.Stamps) - 1; {
	case last >= 0 && w.file.Format == EvidenceRecord:
		return w.readGroup(facts.Stamps[last])
	case last >= 0 && w.file.Format == TimestampedData:
		return w.readTimestamped(facts.Stamps[last])
	case w.ContentNamed && len(facts.Members) > 0:
		return w.compareWithEntries()
	}
	if token := facts.Token; token != nil {
		content := &cades.Content{}
		content.Want(token.Digest)
		facts.Content, err = w.fillPayload(content, io.Discard)
		return err
	}
	if w.file.Format != CMS || len(facts.Seals) == 0 {
		if w.ContentNamed {
			w.note(policy.CheckContent, policy.CheckWarning, msg.ContainerContentUnused)
		}
		return nil
	}
	seal := facts.Seals[0]
	if seal.Form == policy.FormDetached {
		return w.readDetached(seal)
	}
	return w.compareNamed()
}

// compareNamed demands that a named content is one of those held, or that of an enveloping signature.
func (w *walk) compareNamed(held ...*cades.Content) error {
	if !w.ContentNamed {
		return nil
	}
	if _, err := w.readContent(copyingTo(io.Discard)); err != nil {
		return err
	}
	for _, seal := range w.file.Facts.Seals {
		if seal.Form == policy.FormEnveloping {
			held = append(held, seal.Content)
		}
	}
	for _, content := range held {
		sum, err := content.Sum(algo.SHA256)
		if err == nil && hex.EncodeToString(sum) == w.file.Content.SHA256 {
			w.note(policy.CheckContent, policy.CheckPassed, msg.ContainerContentEqual)
			return nil
		}
	}
	w.note(policy.CheckContent, policy.CheckFailed, msg.ContainerContentDiffers, w.file.Facts.Seals...)
	w.file.HasPayload = false // There are two documents.
	return nil
}

// compareWithEntries demands that the named content is a data entry of the container.
func (w *walk) compareWithEntries() error {
	if _, err := w.readContent(copyingTo(io.Discard)); err != nil {
		return err
	}
	for _, member := range w.file.Facts.Members {
		if member.SHA256 == w.file.Content.SHA256 {
			w.note(policy.CheckContent, policy.CheckPassed, msg.ASiCNamedEqual(member.Name))
			return nil
		}
	}
	w.note(policy.CheckContent, policy.CheckFailed, msg.ASiCNamedDiffers)
	w.file.HasPayload = false // There are two documents.
	return nil
}

func (w *walk) readDetached(seal *policy.Seal) (err error) {
	if len(seal.Data.Signers) == 0 {
		return nil
	}
	tap := io.Discard
	if w.Tap != nil {
		tap, err = w.Tap(seal)
		if err != nil {
			return err
		}
	}
	content := &cades.Content{}
	content.Prepare(seal.Data)
	if err := embeddedRecords(seal, content); err != nil {
		return err
	}
	seal.Content, err = w.fillPayload(content, tap)
	if err == nil {
		w.explainMismatch(seal)
	}
	return err
}

// fillPayload writes the outside content, which is the document itself, to content and tap. It returns nil where there is none.
func (w *walk) fillPayload(content *cades.Content, tap io.Writer) (*cades.Content, error) {
	found, err := w.readContent(copyingTo(io.MultiWriter(content, tap, cmp.Or(w.Payload, io.Discard))))
	w.file.HasPayload = found && w.Payload != nil
	if !found {
		return nil, err
	}
	return content, nil
}

// readContent gives the outside content to read, and reports whether there was any.
func (w *walk) readContent(read func(*bufio.Reader) error) (found bool, err error) {
	if err := w.locate(); err != nil {
		return false, err
	}
	if !w.ContentNamed && !w.Files.IsRegular(w.ContentPath) {
		return false, nil // That nothing lies beside a signature is a finding, not an error.
	}
	w.file.ContentPath = w.ContentPath
	w.file.Content, err = passOver(w.ctx, w.Files, w.ContentPath, read)
	return err == nil, err
}

func copyingTo(out io.Writer) func(*bufio.Reader) error {
	return func(in *bufio.Reader) error {
		_, err := in.WriteTo(out)
		return err
	}
}

// passOver gives a content file to read.
func passOver(ctx context.Context, files tree.Tree, path string, read func(*bufio.Reader) error) (Sum, error) {
	in, err := files.Open(path)
	if err != nil {
		return Sum{}, msg.Wrap(msg.InputOfContent, err)
	}
	defer func() { _ = in.Close() }()
	sum, err := (&source{ctx: ctx, in: in}).pass(read)
	if err != nil {
		return Sum{}, msg.Wrap(msg.InputOfContent, err)
	}
	return sum, nil
}
