package format

import (
	"bufio"
	"bytes"
	"io"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/ber/tstinfo"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/policy"
)

// beginsEnvelope needs a content type to say what a bare SignedData is, since other DER may begin as that does.
func beginsEnvelope(head []byte, contentType string) bool {
	return cades.Begins(head) && (contentType == oid.SignedData || bytes.Contains(head[:min(len(head), 32)], ber.EncodeOID(oid.SignedData)))
}

// envelope reads a stand-alone SignedData, and whatever signed thing it holds.
func (w *walk) envelope(in *bufio.Reader, at nesting) error {
	depth := at.depth
	if err := limits.Envelopes.Check(depth + 1); err != nil {
		return err
	}
	this, revisit := w.enter(at)
	if revisit != nil {
		return revisit(in)
	}
	seal, tap, err := w.meetEnvelope(at)
	if err != nil {
		return err
	}
	stream, err := cades.NewStream(in, seal.Content)
	switch {
	case err != nil:
		return w.unreadable(err, depth)
	case depth > 0 && (!stream.Attached || stream.ContentType == tstinfo.ContentType):
		w.noteUnchecked()
		return nil // A detached signature or a token that was signed is content like any other.
	case stream.ContentType == tstinfo.ContentType && stream.Attached:
		w.file.Format = Timestamp
		return w.token(in, stream)
	}
	facts := &w.file.Facts
	before := *facts
	facts.Seals = append(facts.Seals, seal)
	if !stream.Attached {
		seal.Form = policy.FormDetached
	}
	content := &strictWriter{Writer: tap}
	innerErr := w.nested(bufio.NewReaderSize(io.TeeReader(stream, content), in.Size()), nesting{outer: seal, depth: depth + 1, contentType: stream.ContentType})
	if content.err != nil {
		return content.err
	} else if limits.Exceeded(innerErr) {
		return innerErr
	}
	// Any other failure inside comes from this stream, which Finish words better.
	seal.Data, err = stream.Finish()
	if err != nil {
		*facts = before // What lay inside broke off with it.
		w.file.HasPayload = false
		return w.unreadable(err, depth)
	} else if innerErr != nil {
		return innerErr
	}
	enclose(nil, facts.Stamps[len(before.Stamps):], seal.Content)
	if stream.Attached {
		if err := w.envelopedRecords(seal, this); err != nil {
			return err
		}
	}
	w.noteHidden(seal.Data.Raw, seal.Data)
	w.noteWrapperEnd(in, at, facts.Seals[len(before.Seals):])
	return w.grow(len(seal.Data.Raw))
}

// meetEnvelope starts a seal whose content lies in the file, to be compared with any that was named.
func (w *walk) meetEnvelope(at nesting) (*policy.Seal, io.Writer, error) {
	seal, tap, err := w.meet(policy.Place{Layer: 1, Scope: policy.ScopeFile, Form: policy.FormEnveloping, Depth: at.depth})
	seal.Outer = at.outer
	if w.ContentNamed {
		seal.Content.Want(algo.SHA256)
	}
	return seal, tap, err
}

// enclose states that the seals and stamps lie within the contents.
func enclose(seals []*policy.Seal, stamps []*policy.Stamp, contents ...*cades.Content) {
	for _, seal := range seals {
		seal.Within = append(seal.Within, contents...)
	}
	for _, stamp := range stamps {
		stamp.Within = append(stamp.Within, contents...)
	}
}

// noteWrapperEnd is noteEnd for a wrapper with these seals in it.
func (w *walk) noteWrapperEnd(in *bufio.Reader, at nesting, seals []*policy.Seal) {
	if !w.noteEnd(in) && at.depth > 0 {
		for _, partial := range seals {
			partial.Scope = policy.ScopeEmbedded // It does not speak for all that the outer signer signed.
		}
	}
}

// A strictWriter remembers its failure, so that a full disk is not taken for a malformed file.
type strictWriter struct {
	io.Writer
	err error
}

func (s *strictWriter) Write(p []byte) (n int, err error) {
	n, s.err = s.Writer.Write(p)
	return n, s.err
}

// unreadable notes a SignedData that cannot be read. Inside an envelope, that is no fault of the envelope.
func (w *walk) unreadable(err error, depth int) error {
	if depth == 0 || limits.Exceeded(err) {
		return w.malformed(err)
	}
	w.note(policy.CheckInnerContent, policy.CheckFailed, msg.ContainerInnerUnreadable(msg.Of(err)))
	return nil
}

func (w *walk) malformed(err error) error {
	if limits.Exceeded(err) {
		return err
	}
	w.note(policy.CheckStructure, policy.CheckFailed, msg.ContainerMalformed(msg.Of(err)))
	return nil
}
