package format

import (
	"bufio"
	"context"
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

// A walk is one pass over a file and what is nested in it.
type walk struct {
	Options
	ctx    context.Context
	file   *File
	source *source
	met    []*policy.Seal // in the order of the stream, whether or not they prove readable
	// again holds, in a second pass, the contents to write once more, in the order met.
	again []*cades.Content
	// unhashed are contents, other than those of seals, that need a second pass.
	unhashed []*cades.Content
	pending  []func() // run when every content has all its digests
	sawMail  bool
	revisits

	sawPairs, sawCMS bool
	size             int // of the signatures so far
}

// A nesting is where in the file a stream lies.
type nesting struct {
	outer       *policy.Seal // the nearest seal that covers it
	depth       int          // the number of wrappers around it
	contentType string       // the OID that its wrapper gives it, if any
	verbatim    bool         // it is the file as it stands, in no wrapper or encoding
}

func (w *walk) root(raw *bufio.Reader) error {
	in, before := Decode(raw)
	w.noteBefore(before)
	head, _ := in.Peek(dsig.HeadBytes) // A failure is kept by the source.
	found := entryOf(head)
	if found.read == nil {
		return Refuse(in)
	}
	w.file.Format = found.name
	return found.read(w, in, nesting{verbatim: in == raw})
}

// nested reads a wrapper's content to its end, with whatever signed thing that is.
func (w *walk) nested(raw *bufio.Reader, at nesting) (err error) {
	in := armor.Peeler{Wanted: func(head []byte) bool { return entryInside(head, at).read != nil }}.Peel(raw)
	head, _ := in.Peek(dsig.HeadBytes) // A failure comes back at the next read.
	found := entryInside(head, at)
	switch {
	case found.read != nil:
		err = found.read(w, in, at)
	case len(head) > 0:
		if seemsSealed(head) {
			w.noteUnchecked()
		}
		_, err = w.payload(in).WriteTo(io.Discard)
	}
	if err == nil {
		_, err = raw.WriteTo(io.Discard)
	}
	return err
}

// payload returns in, and has whatever is read from it copied to Options.Payload.
func (w *walk) payload(in *bufio.Reader) *bufio.Reader {
	if w.Payload == nil {
		return in
	}
	w.file.HasPayload = true
	return bufio.NewReaderSize(io.TeeReader(in, w.Payload), in.Size())
}

// grow counts the bytes of signatures at every depth against the one limit.
func (w *walk) grow(n int) error {
	w.size += n
	return limits.SignatureBytes.Check(w.size)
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
func (w *walk) note(id policy.CheckID, status policy.CheckStatus, what msg.Text, seals ...*policy.Seal) {
	check := policy.Check{ID: id, Status: status, Wording: what}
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
	noted := func(id policy.CheckID) bool {
		return slices.ContainsFunc(facts.Checks, func(c policy.Check) bool { return c.ID == id })
	}
	isUnread := func(c policy.Check) bool { return c.ID == policy.CheckInnerContent && c.Status == policy.CheckFailed }
	if slices.ContainsFunc(facts.Checks, isUnread) {
		return // The rules were not applied to all of the file.
	}
	facts.Checks = slices.Grow(facts.Checks, 7)
	read := w.sawPairs && !noted(policy.CheckOrder)
	for _, rule := range []struct {
		applied bool
		id      policy.CheckID
		what    msg.Text
	}{
		{applied: w.sawPairs, id: policy.CheckMagic, what: msg.ContainerMagicSound},
		{applied: w.sawPairs, id: policy.CheckOrder, what: msg.ContainerOrderSound},
		{applied: read, id: policy.CheckCRC, what: msg.ContainerCRCSound},
		{applied: read, id: policy.CheckLength, what: msg.ContainerLengthSound},
		{applied: read || w.sawCMS, id: policy.CheckStructure, what: msg.ContainerStructureSound},
		{applied: read, id: policy.CheckProfile, what: msg.ContainerProfileSound},
		{applied: (read || w.sawCMS) && !noted(policy.CheckUnsealed), id: policy.CheckTrailingData, what: msg.ContainerEndSound},
	} {
		if rule.applied && !noted(rule.id) {
			w.note(rule.id, policy.CheckPassed, rule.what)
		}
	}
}
