// Package record reads an evidence record that stands alone (RFC 4998), and a TimeStampedData (RFC 5544).
package record

import (
	"errors"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// Tells knows an EvidenceRecord.
func Tells(head []byte, _ reader.Setting) bool { return ers.Begins(head) }

// Reader reads an EvidenceRecord. Inside another format that is plain content.
type Reader struct{}

// Read implements reader.Reader.
func (Reader) Read(in *reader.Input) error {
	if in.Depth > 0 {
		reader.NoteUncheckedTime(in.Part)
		return nil
	}
	stream := ber.NewStream(in.Reader)
	der := stream.Element("EvidenceRecord")
	if err := stream.Err(); err != nil {
		return in.Unreadable(err)
	}
	record, err := ers.Parse(der)
	if err != nil {
		return in.Unreadable(err)
	}
	in.Part.StateTimeAssertion(&cover.TimeAssertion{Record: record})
	in.Part.StateDetached()
	reader.NoteHidden(in.Part, der, nil)
	reader.NoteEnd(in.Part, in.Reader)
	return nil
}

// TellsEnvelope knows a TimeStampedData.
func TellsEnvelope(head []byte, _ reader.Setting) bool { return ers.BeginsTimeStampedData(head) }

// EnvelopeReader reads a TimeStampedData, and gives its content back to the table. The address in it is never followed.
type EnvelopeReader struct{}

// Read implements reader.Reader.
func (EnvelopeReader) Read(in *reader.Input) error {
	if err := in.CheckDepth(); err != nil {
		return err
	}
	stream, err := ers.NewStream(in.Reader)
	if err != nil {
		return in.Unreadable(err)
	}
	if !stream.Attached && in.Depth > 0 {
		reader.NoteUncheckedTime(in.Part)
		return nil
	}
	content := in.Part.Hold(cover.EnvelopeContent)
	innerErr := in.Nested(content, stream, "")
	if limits.Exceeded(innerErr) {
		return innerErr
	}
	data, err := stream.Finish() // It words a failure of its own stream better than the inner reader did.
	if err != nil || !stream.Attached {
		content.Drop()
	}
	switch {
	case errors.Is(err, ers.ErrOtherEvidence) && in.Depth == 0:
		return err
	case errors.Is(err, ers.ErrOtherEvidence):
		reader.NoteUnread(in.Part, msg.ContainerInnerLeftUnread(msg.Of(err)))
		return nil
	case err != nil:
		return in.Unreadable(err)
	case innerErr != nil:
		return innerErr
	}
	assertion := &cover.TimeAssertion{Envelope: data}
	in.Part.StateTimeAssertion(assertion)
	reader.NoteHidden(in.Part, data.Raw, nil)
	isAll := reader.NoteEnd(in.Part, in.Reader) || in.Depth == 0
	if !stream.Attached {
		in.Part.StateDetached()
		return in.CountSignature(len(data.Raw))
	}
	assertion.Over = []*cover.Part{content}
	if isAll {
		in.Part.ShowsOnly(content)
	}
	return in.CountSignature(len(data.Raw))
}
