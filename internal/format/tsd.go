package format

import (
	"bufio"
	"errors"
	"io"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

func timestampedInside(head []byte, _ string) bool { return ers.BeginsTimeStampedData(head) }

// timestamped reads an RFC 5544 envelope, and whatever signed thing it holds.
func (w *walk) timestamped(in *bufio.Reader, at nesting) error {
	if err := limits.Envelopes.Check(at.depth + 1); err != nil {
		return err
	}
	this, revisit := w.enter(at)
	if revisit != nil {
		return revisit(in)
	}
	stream, err := ers.NewStream(in)
	if err != nil {
		return w.unreadable(err, at.depth)
	} else if at.depth > 0 && !stream.Attached {
		return nil // Tokens that were signed are content like any other.
	}
	content := &cades.Content{}
	if w.ContentNamed {
		content.Want(algo.SHA256)
	}
	facts := &w.file.Facts
	before := *facts
	innerErr := w.nested(bufio.NewReaderSize(io.TeeReader(stream, content), in.Size()), nesting{outer: at.outer, depth: at.depth + 1})
	if limits.Exceeded(innerErr) {
		return innerErr
	}
	// Any other failure inside comes from this stream, which Finish words better.
	data, err := stream.Finish()
	if err != nil {
		*facts = before // What lay inside broke off with it.
		w.file.HasPayload = false
		if errors.Is(err, ers.ErrOtherEvidence) && at.depth == 0 {
			return err
		}
		return w.unreadable(err, at.depth)
	} else if innerErr != nil {
		return innerErr
	}
	w.noteHidden(data.Raw, nil)
	w.noteWrapperEnd(in, at, facts.Seals[len(before.Seals):])
	enclose(facts.Seals[len(before.Seals):], facts.Stamps[len(before.Stamps):], content)
	facts.Stamps = append(facts.Stamps, &policy.Stamp{Envelope: data, Over: []*cades.Content{content}})
	if data.Attached && data.NeedsContent() {
		w.revisitLater(this, func(in *bufio.Reader) error {
			again, err := ers.NewStream(in)
			if err != nil {
				return err
			}
			return data.HashContent(again)
		})
	}
	return w.grow(len(data.Raw))
}

// readTimestamped reads the content of an envelope that holds none, or compares a named content with what it holds.
// The address in the envelope is never followed.
func (w *walk) readTimestamped(stamp *policy.Stamp) error {
	content := stamp.Over[0]
	if stamp.Envelope.Attached {
		return w.compareNamed(content)
	}
	_, err := w.readContent(func(in *bufio.Reader) error { return stamp.Envelope.HashContent(io.TeeReader(w.payload(in), content)) })
	return err
}
