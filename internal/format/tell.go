package format

import (
	"bufio"

	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/format/smime"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A Format is what a file turned out to be, as reports name it.
type Format = reader.Format

// Tell says what a file is, from its first reader.HeadBytes with any encoding taken off. Every command goes by it.
func Tell(head []byte) Format { return entryOf(head).Format }

// IsImage reports whether the format is one of the PNG family.
func IsImage(format Format) bool { return dsig.Format(format).Magic() != "" }

func entryOf(head []byte) reader.Entry { return table.Tell(head, reader.Setting{}) }

func headOf(in *bufio.Reader) []byte {
	head, _ := in.Peek(reader.HeadBytes) // A failure comes back at the next read.
	return head
}

func isArmored(head []byte) bool { return entryOf(head).Armored }

func isNamed(head []byte) bool { return Tell(head) != reader.Unknown || reader.IsForeign(head) }

// Decode takes off any PEM or base64, and returns the text that stood before it, in every layer.
// It looks for no PEM block inside another format. Nor does it look behind text for an image, since
// nothing may stand before the magic (dSIG, 7.1.3).
func Decode(raw *bufio.Reader) (in *bufio.Reader, before []byte) {
	if dsig.Begins(headOf(raw)) {
		return raw, nil // The usual case is spared the search. No text begins with such a magic.
	}
	in = armor.Peeler{Wanted: isNamed}.Peel(raw)
	if in != raw || isNamed(headOf(in)) {
		return in, nil
	}
	keep := func(text []byte) { before = append(before, text...) }
	in = armor.Peeler{Wanted: isArmored, Preamble: keep}.Peel(raw)
	return in, before
}

// Refuse returns the reader.ErrUnknownFormat for a file that Tell does not know. It may read the file.
func Refuse(in *bufio.Reader) error {
	head := headOf(in)
	kind, found := filetype.Of(head)
	if !found || kind.Type == filetype.MIME || kind.Type == filetype.PDF {
		headers, _ := in.Peek(min(in.Size(), smime.HeadBytes())) // A failure is the source's to report.
		switch smime.Begins(headers) {
		case smime.NotMIME:
		case smime.Encrypted:
			return &reader.ForeignError{Kind: filetype.Kind{Type: filetype.MIME, Noun: msg.TypeEncryptedMail}}
		default:
			return &reader.ForeignError{Kind: filetype.Named(filetype.MIME).Examine(in)}
		}
	}
	if !found {
		kind, found = filetype.OfPEM(head)
	}
	switch {
	case found:
		return &reader.ForeignError{Kind: kind.Examine(in)}
	case len(head) == 0:
		return msg.Error(msg.InputEmpty(msg.InputUnknown), reader.ErrUnknownFormat)
	}
	return reader.ErrUnknownFormat
}
