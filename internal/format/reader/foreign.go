package reader

import (
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// ErrUnknownFormat means that the file is nothing that can hold a signature.
var ErrUnknownFormat = msg.Error(msg.InputUnknown)

// ErrOtherFormat is a Reader's word that the file only began as its format does. The table then says what it is.
var ErrOtherFormat = msg.Error(msg.InputUnknown, ErrUnknownFormat)

// A ForeignError is an ErrUnknownFormat that can say what the file is.
type ForeignError struct{ Kind filetype.Kind }

func (e *ForeignError) Error() string { return e.Wording().String() }

// Wording says what the file is.
func (e *ForeignError) Wording() msg.Text {
	if e.Kind.Signing == filetype.SeemsSigned {
		return msg.InputSignedOtherwise(e.Kind.Wording(), msg.InputUnknown)
	}
	return msg.InputForeign(e.Kind.Wording(), msg.InputUnknown)
}

func (e *ForeignError) Unwrap() error { return ErrUnknownFormat }

// Foreign gives up a stream that proves to be of a kind that is not read. Only the file itself is refused for that.
func (in *Input) Foreign(kind filetype.Kind) error {
	in.SetFormat(Unknown)
	if in.Depth == 0 {
		return &ForeignError{Kind: kind}
	}
	if kind.Signing == filetype.SeemsSigned {
		NoteUnread(in.Part, msg.ASiCInnerUnchecked)
	}
	return nil
}
