// Package cms reads a SignedData that stands alone (RFC 5652): an envelope, a detached signature, or a
// timestamp token, bare or in its response (RFC 3161).
package cms

import (
	"bytes"
	"io"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
)

// Tells knows a SignedData. Inside another format, one with no ContentInfo needs its envelope to say
// what it is, since other DER may begin as that does.
func Tells(head []byte, at reader.Setting) bool {
	if !cades.Begins(head) {
		return false
	}
	hasContentInfo := bytes.Contains(head[:min(len(head), 32)], ber.EncodeOID(oid.SignedData))
	return at.Depth == 0 || hasContentInfo || at.ContentType == oid.SignedData
}

// Reader reads a SignedData, and gives its content back to the table.
type Reader struct{}

// Read implements reader.Reader.
func (Reader) Read(in *reader.Input) error {
	if err := in.CheckDepth(); err != nil {
		return err
	}
	content := in.Part.Hold(cover.EnvelopeContent)
	stream, err := cades.NewStream(in.Reader, content.Lend())
	if err != nil || !stream.Attached || stream.ContentType == oid.TSTInfo {
		content.Drop()
	}
	switch {
	case err != nil:
		return in.Unreadable(err)
	case !stream.Attached:
		return readDetached(in, stream)
	case stream.ContentType == oid.TSTInfo:
		return readToken(in, stream)
	}
	innerErr := in.Nested(content, stream, stream.ContentType)
	if limits.Exceeded(innerErr) {
		return innerErr
	}
	data, err := stream.Finish() // It words a failure of its own stream better than the inner reader did.
	if err != nil {
		content.Drop()
		return in.Unreadable(err)
	} else if innerErr != nil {
		return innerErr
	}
	in.Part.StateSignature(&cover.Signature{Claim: cover.Claim{Over: []*cover.Part{content}}, Form: cover.FormEnveloping, Layer: 1, Data: data})
	reader.NoteHidden(in.Part, data.Raw, data)
	isAll := reader.NoteEnd(in.Part, in.Reader) || in.Depth == 0
	if isAll && len(data.Signers) > 0 {
		in.Part.ShowsOnly(content)
	}
	return in.CountSignature(len(data.Raw))
}

// readDetached takes a signature inside another format for plain content, since its own content is not at hand.
func readDetached(in *reader.Input, stream *cades.Stream) error {
	data, err := stream.Finish()
	switch {
	case in.Depth > 0:
		if err != nil || len(data.Signers) > 0 {
			reader.NoteUnread(in.Part, msg.ASiCInnerUnchecked)
		}
		_, err = in.WriteTo(io.Discard)
		return err
	case err != nil:
		return in.Unreadable(err)
	}
	in.Part.StateSignature(&cover.Signature{Form: cover.FormDetached, Layer: 1, Data: data})
	if len(data.Signers) > 0 {
		in.Part.StateDetached()
	}
	reader.NoteHidden(in.Part, data.Raw, data)
	reader.NoteEnd(in.Part, in.Reader)
	return in.CountSignature(len(data.Raw))
}
