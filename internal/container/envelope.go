package container

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/dsig"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/internal/tstinfo"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/tsa"
)

// envelope reads a stand-alone SignedData, and whatever signed thing it holds.
func (w *walk) envelope(in *bufio.Reader, outer *policy.Seal, depth int) error {
	if err := limits.Envelopes.Check(depth + 1); err != nil {
		return err
	}
	seal, tap, err := w.meet(policy.Place{Layer: 1, Scope: policy.ScopeFile, Form: policy.FormEnveloping, Depth: depth})
	if err != nil {
		return err
	}
	seal.Outer = outer
	if w.ContentNamed {
		seal.Content.Want(algo.SHA256)
	}
	stream, err := cades.NewStream(in, seal.Content)
	switch {
	case err != nil:
		return w.malformed(err)
	case depth > 0 && (!stream.Attached || stream.ContentType == tstinfo.ContentType):
		return nil // A detached signature or a token that was signed is content like any other.
	case stream.ContentType == tstinfo.ContentType && stream.Attached:
		w.file.Format = Timestamp
		return w.token(in, stream)
	}
	facts := &w.file.Facts
	before := len(facts.Seals)
	facts.Seals = append(facts.Seals, seal)
	if !stream.Attached {
		seal.Form = policy.FormDetached
	}
	content := &strictWriter{Writer: tap}
	innerErr := w.nested(bufio.NewReaderSize(io.TeeReader(stream, content), in.Size()), seal, stream.ContentType, depth+1)
	if content.err != nil {
		return content.err
	} else if limits.Exceeded(innerErr) {
		return innerErr
	}
	// Any other failure inside comes from this stream, which Finish words better.
	if seal.Data, err = stream.Finish(); err != nil {
		facts.Seals = facts.Seals[:before]
		return w.malformed(err)
	} else if innerErr != nil {
		return innerErr
	}
	if !w.noteEnd(in) && depth > 0 {
		for _, partial := range facts.Seals[before:] {
			partial.Scope = policy.ScopeEmbedded // It does not speak for all that the outer signer signed.
		}
	}
	return w.grow(len(seal.Data.Raw))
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

// nested reads an envelope's content to its end.
func (w *walk) nested(raw *bufio.Reader, outer *policy.Seal, contentType string, depth int) (err error) {
	// Other DER may begin as a bare SignedData does, so that needs a content type to say what it is.
	isCMS := func(head []byte) bool {
		return cades.Begins(head) && (contentType == oid.SignedData || bytes.Contains(head[:min(len(head), 32)], ber.EncodeOID(oid.SignedData)))
	}
	in := armor.Peeler{Wanted: func(head []byte) bool { return isCMS(head) || dsig.Begins(head) }}.Peel(raw)
	switch head, _ := in.Peek(dsig.HeadBytes); { // A failure comes back at the next read.
	case isCMS(head):
		err = w.envelope(in, outer, depth)
	case dsig.Begins(head):
		_, err = w.image(in, outer, depth)
	}
	if err == nil {
		_, err = raw.WriteTo(io.Discard)
	}
	return err
}

func (w *walk) malformed(err error) error {
	if limits.Exceeded(err) {
		return err
	}
	w.note(policy.CheckStructure, policy.CheckFailed, fmt.Sprintf("the file cannot be read as a signature (%v)", err))
	return nil
}

// noteEnd reports whether the CMS structure just read was the end of what held it.
func (w *walk) noteEnd(in *bufio.Reader) bool {
	w.sawCMS = true
	_, err := in.Peek(1)
	if err == nil {
		w.note(policy.CheckTrailingData, policy.CheckWarning, "bytes follow the CMS structure, and no signature in it seals them")
	}
	return err != nil
}

func (w *walk) token(in *bufio.Reader, stream *cades.Stream) error {
	info, err := limits.SignatureBytes.ReadAll(stream)
	if err != nil {
		return w.malformed(err)
	}
	sd, err := stream.Finish()
	if err != nil {
		return w.malformed(err)
	}
	sd.Content = info
	if w.file.Facts.Token, err = tsa.FromSignedData(sd); err != nil {
		return w.malformed(err)
	}
	w.noteEnd(in)
	return nil
}

func (w *walk) response(in *bufio.Reader) error {
	stream := ber.NewStream(in)
	der := stream.Element("TimeStampResp")
	err := stream.Err()
	if err == nil {
		w.file.Facts.Token, err = tsa.Parse(der)
	}
	if err != nil {
		return w.malformed(err)
	}
	w.noteEnd(in)
	return nil
}

// readOutside reads the content that lies beside the file, if the file has a use for it.
func (w *walk) readOutside() (err error) {
	facts := &w.file.Facts
	if token := facts.Token; token != nil {
		content := &cades.Content{}
		content.Want(token.Digest)
		facts.Content, err = w.fill(content, io.Discard)
		return err
	}
	if w.file.Format != CMS || len(facts.Seals) == 0 {
		if w.ContentNamed {
			w.note(policy.CheckContent, policy.CheckWarning, "the named content was not used: this file is no detached signature")
		}
		return nil
	}
	seal := facts.Seals[0]
	if seal.Form == policy.FormDetached {
		return w.readDetached(seal)
	}
	if !w.ContentNamed {
		return nil
	}
	if _, err := w.fill(&cades.Content{}, io.Discard); err != nil {
		return err
	}
	named, _ := hex.DecodeString(w.file.Content.SHA256)
	if slices.ContainsFunc(facts.Seals, func(s *policy.Seal) bool {
		inside, err := s.Content.Sum(algo.SHA256)
		return s.Form == policy.FormEnveloping && err == nil && bytes.Equal(inside, named)
	}) {
		w.note(policy.CheckContent, policy.CheckPassed, "the named content equals the content inside the signature")
	} else {
		w.note(policy.CheckContent, policy.CheckFailed, "the named content is not the content inside the signature", facts.Seals...)
	}
	return nil
}

func (w *walk) readDetached(seal *policy.Seal) (err error) {
	if len(seal.Data.Signers) == 0 {
		return nil
	}
	tap := io.Discard
	if w.Tap != nil {
		if tap, err = w.Tap(seal); err != nil {
			return err
		}
	}
	content := &cades.Content{}
	content.Prepare(seal.Data)
	seal.Content, err = w.fill(content, tap)
	return err
}

// fill writes the outside content to content and tap. It returns nil where there is none.
func (w *walk) fill(content *cades.Content, tap io.Writer) (*cades.Content, error) {
	if info, err := os.Stat(w.ContentPath); !w.ContentNamed && (err != nil || !info.Mode().IsRegular()) {
		return nil, nil //nolint:nilerr // That nothing lies beside a signature is a finding, not an error.
	}
	in, err := os.Open(w.ContentPath)
	if err != nil {
		return nil, fmt.Errorf("its content: %w", err)
	}
	defer func() { _ = in.Close() }()
	outside := &source{ctx: w.ctx, in: in}
	w.file.Content, err = outside.pass(func(in *bufio.Reader) error {
		_, err := in.WriteTo(io.MultiWriter(content, tap))
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("its content: %w", err)
	}
	return content, nil
}
