package armor

import (
	"bufio"
	"bytes"
	"io"
	"regexp"
	"unicode"

	"github.com/pngdsig/pngdsig/internal/limits"
)

var beginLine = regexp.MustCompile(`(?i)-{4,} ?BEGIN ([A-Z0-9 #.]{1,64}?) ?-{4,}`)

// A Peeler finds a binary object under layers of PEM or base64.
type Peeler struct {
	// Wanted reports whether head is the beginning of an object worth decoding.
	Wanted func(head []byte) bool
	// Preamble, if set, allows text before a PEM block, and is given that of each layer that is taken off.
	Preamble func(text []byte)
}

// Peel returns a reader of the object, with a buffer of the same size. Where in holds no encoded
// object it returns in itself, unread. Whatever follows the encoded text follows the object.
func (p Peeler) Peel(in *bufio.Reader) *bufio.Reader {
	head, _ := in.Peek(min(in.Size(), 32<<10)) // A failure comes back at the next read.
	var heads [][]byte
	for !p.Wanted(head) {
		if len(head) == 0 || len(heads) == limits.Encodings.Max {
			return in
		}
		heads = append(heads, bytes.Clone(head))                           // Reading moves the buffer that it lies in.
		head, _ = io.ReadAll(p.decode(bytes.NewReader(head), head, false)) // Memory does not fail.
	}
	for _, head := range heads {
		in = bufio.NewReaderSize(p.decode(in, head, true), in.Size())
	}
	return in
}

// decode takes off one layer, on trial unless final is set.
func (p Peeler) decode(in io.Reader, head []byte, final bool) io.Reader {
	text := bufio.NewReader(TextReader(in, head))
	head = Text(head)
	at := beginLine.FindIndex(head)
	isPEM := at != nil && p.allows(head[:at[0]])
	if isPEM {
		_, _ = text.Discard(at[1]) // A failure comes back at the next read.
		if final && !isBlank(head[:at[0]]) {
			p.Preamble(head[:at[0]])
		}
	}
	return &decoder{in: text, keepTail: final, object: extent{over: isPEM}}
}

func (p Peeler) allows(preamble []byte) bool {
	isBinary := func(c rune) bool { return c != 0 && c < ' ' && !unicode.IsSpace(c) }
	return isBlank(preamble) || p.Preamble != nil && !bytes.ContainsFunc(preamble, isBinary)
}

func isBlank(text []byte) bool { return len(bytes.Trim(text, " \t\r\n\v\f")) == 0 }

// A decoder reads base64 with white space anywhere and with or without padding, which
// encoding/base64 does not. It stops at the first other character, and skips a PEM end line there.
type decoder struct {
	in       *bufio.Reader
	keepTail bool
	object   extent // bare base64 has no end line, and may end where its object does
	bits     uint
	count    int
	ended    bool
}

const (
	blank   = 64
	foreign = 65
)

var values = func() (table [256]byte) {
	for c := range table {
		table[c] = foreign
	}
	for i, c := range "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/" {
		table[c] = byte(i)
	}
	for _, c := range []byte(" \t\r\n=\x00\x1a\xc2\xa0") { // with padding, and a no-break space
		table[c] = blank
	}
	return table
}()

func (d *decoder) Read(p []byte) (n int, err error) {
	for n < len(p) && !d.ended {
		c, err := d.in.ReadByte()
		if err != nil {
			return n, err
		}
		switch value := values[c]; value {
		case blank:
		case foreign:
			_ = d.in.UnreadByte() // One was just read.
			d.ended = true
			d.skipEndLine()
		default:
			d.bits = d.bits<<6 | uint(value)
			d.count += 6
			if d.count >= 8 {
				d.count -= 8
				p[n] = byte(d.bits >> d.count)
				d.ended = d.object.endsWith(p[n]) && d.skipLastLineEnd()
				n++
			}
		}
	}
	switch {
	case n > 0 || !d.ended:
		return n, nil
	case d.keepTail:
		return d.in.Read(p)
	}
	return 0, io.EOF
}

var (
	lastLineEnd = regexp.MustCompile(`^(=[=\s]*|[ \t]*[\r\n]\s*)`)
	furtherLine = regexp.MustCompile(`^\r?\n([A-Za-z0-9+/=]{4})+(\r?\n|$)`)
)

// skipLastLineEnd reports whether the base64 ends here, as against going on with bytes after its object.
func (d *decoder) skipLastLineEnd() bool {
	ahead, _ := d.in.Peek(256) // A failure comes back at the next read.
	if d.count == 0 && furtherLine.Match(ahead) {
		return false
	}
	skipped, _ := d.in.Discard(len(lastLineEnd.Find(ahead)))
	return skipped > 0
}

var endLine = regexp.MustCompile(`(?i)^-{4,} ?END [A-Z0-9 #.]+? ?-{4,}`)

func (d *decoder) skipEndLine() {
	ahead, _ := d.in.Peek(128) // A failure comes back at the next read.
	_, _ = d.in.Discard(len(endLine.Find(ahead)))
	for {
		next, err := d.in.Peek(1)
		if err != nil || values[next[0]] != blank {
			return
		}
		_, _ = d.in.Discard(1)
	}
}

// decodeAll decodes text that must be base64 and nothing else.
func decodeAll(text []byte) ([]byte, bool) {
	d := &decoder{in: bufio.NewReader(bytes.NewReader(text)), object: extent{over: true}}
	out := make([]byte, len(text)*3/4+1)
	n, _ := io.ReadFull(d, out) // It ends early by design.
	return out[:n], !d.ended && n > 0
}
