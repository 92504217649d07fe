package pairing

import (
	"bufio"
	"bytes"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/msg"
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

// suspectLineEnds has a detached signature that does not fit its content tried against each conversion of that.
func suspectLineEnds(detached *format.File, content *format.Source) {
	for _, s := range detached.Signatures {
		for _, c := range conversions {
			s.Causes = append(s.Causes, cover.Cause{Form: format.Content(content, c.convert), Fault: cover.Fault(cover.RuleLineEnds, c.fits)})
		}
	}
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
