package format

import (
	"bufio"
	"bytes"
	"errors"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

// A conversion is something that programs do to a file that they take for text.
type conversion struct {
	convert func(out *bufio.Writer, in *bufio.Reader)
	fits    msg.Text
}

var conversions = []conversion{
	{convert: endLinesWith("\r\n"), fits: msg.ContainerFitsAsCRLF},
	{convert: endLinesWith("\n"), fits: msg.ContainerFitsAsLF},
	{convert: readAsOpenSSLText, fits: msg.ContainerFitsAsText},
}

// explainMismatch names the conversion, if any, under which the content fits a detached signature.
// The content is read again only where it fits no signer as it is.
func (w *walk) explainMismatch(seal *policy.Seal) {
	if seal.Content == nil || slices.ContainsFunc(seal.Data.Signers, func(s *cades.Signer) bool {
		return signs(s, seal.Data, seal.Content) || s.HasSignedAttributes() && !errors.Is(s.CheckDigest(seal.Content), cades.ErrDigestMismatch)
	}) {
		return
	}
	for _, c := range conversions {
		if w.fitsAfter(c, seal.Data) {
			w.note(policy.CheckLineEnds, policy.CheckFailed, c.fits, seal)
			return
		}
	}
}

func (w *walk) fitsAfter(c conversion, data *cades.SignedData) bool {
	// A pipe cannot be read twice, and opening one may never return.
	if !w.Files.IsRegular(w.ContentPath) {
		return false
	}
	content := &cades.Content{}
	content.Prepare(data)
	out := bufio.NewWriterSize(content, 64<<10)
	sum, err := passOver(w.ctx, w.Files, w.ContentPath, func(in *bufio.Reader) error {
		c.convert(out, in)
		return out.Flush()
	})
	differs := func(s *cades.Signer) bool { return !signs(s, data, content) }
	return !slices.ContainsFunc(data.Signers, differs) && err == nil && sum == w.file.Content
}

// A failure to read is kept by the source, and one to write by the bufio.Writer.
func endLinesWith(end string) func(*bufio.Writer, *bufio.Reader) {
	return func(out *bufio.Writer, in *bufio.Reader) {
		for {
			line, more, err := in.ReadLine()
			if err != nil {
				return
			}
			_, _ = out.Write(line)
			if !more && endedLine(in) {
				_, _ = out.WriteString(end)
			}
		}
	}
}

// endedLine reports whether the last byte that was read is a line feed.
func endedLine(in *bufio.Reader) bool {
	if in.UnreadByte() != nil {
		return false
	}
	last, _ := in.ReadByte() // It was just put back.
	return last == '\n'
}

// readAsOpenSSLText takes lines in pieces, as C strings: each ends at a zero byte, and an empty one ends the file.
func readAsOpenSSLText(out *bufio.Writer, in *bufio.Reader) {
	const longestPiece = 1023
	for {
		piece, _ := in.Peek(longestPiece) // A failure is kept by the source.
		if end := bytes.IndexByte(piece, '\n'); end >= 0 {
			piece = piece[:end+1]
		}
		line, _, _ := bytes.Cut(piece, []byte{0})
		if len(line) == 0 {
			return
		}
		_, _ = out.Write(bytes.TrimRight(line, "\r\n"))
		if bytes.HasSuffix(line, []byte("\n")) {
			_, _ = out.WriteString("\r\n")
		}
		_, _ = in.Discard(len(piece)) // These bytes are buffered.
	}
}
