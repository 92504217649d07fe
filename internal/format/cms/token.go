package cms

import (
	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/tsa"
)

func readToken(in *reader.Input, stream *cades.Stream) error {
	in.SetFormat(reader.Timestamp)
	if in.Depth > 0 {
		reader.NoteUncheckedTime(in.Part)
		return nil
	}
	info, err := files.ReadAll(stream, limits.SignatureBytes)
	if err != nil {
		return in.Unreadable(err)
	}
	data, err := stream.Finish()
	if err != nil {
		return in.Unreadable(err)
	}
	data.Content = info
	reader.NoteHidden(in.Part, data.Raw, nil)
	token, err := tsa.FromSignedData(data)
	if err != nil {
		return in.Unreadable(err)
	}
	stateToken(in, token)
	return nil
}

func stateToken(in *reader.Input, token *tsa.Token) {
	in.Part.StateTimeAssertion(&cover.TimeAssertion{Token: token})
	in.Part.StateDetached()
	reader.NoteEnd(in.Part, in.Reader)
}

// TellsResponse knows a TimeStampResp.
func TellsResponse(head []byte, _ reader.Setting) bool { return tsa.BeginsResponse(head) }

// ResponseReader reads a TimeStampResp.
type ResponseReader struct{}

// Read implements reader.Reader.
func (ResponseReader) Read(in *reader.Input) error {
	if in.Depth > 0 {
		reader.NoteUncheckedTime(in.Part)
		return nil
	}
	stream := ber.NewStream(in.Reader)
	der := stream.Element("TimeStampResp")
	if err := stream.Err(); err != nil {
		return in.Unreadable(err)
	}
	token, err := tsa.Parse(der)
	if err != nil && isRefusal(der) {
		in.SetFormat(reader.Unknown)
		return msg.Error(msg.InputForeign(msg.SidecarRefusal(msg.Of(err)), msg.InputUnknown), reader.ErrUnknownFormat)
	} else if err != nil {
		return in.Unreadable(err)
	}
	reader.NoteHidden(in.Part, der, nil)
	stateToken(in, token)
	return nil
}

// isRefusal is true of a TimeStampResp that grants nothing, and so holds no token (RFC 3161, 2.4.2).
func isRefusal(der []byte) bool {
	const grantedWithMods = 1
	r := ber.NewReader(der).Enter(ber.Sequence, "TimeStampResp")
	code := r.Enter(ber.Sequence, "status").Count(ber.Integer, "status")
	return r.Err() == nil && code > grantedWithMods && !r.More()
}
