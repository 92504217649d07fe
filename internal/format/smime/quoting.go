package smime

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// An mbox puts ">" before a line that begins "From " (RFC 4155), and POP and SMTP double a leading
// full stop (RFC 5321, 4.5.2). Some programs take the mark off again and some show it, so a mail that
// fits its signature only without such marks neither passes nor fails.

var (
	quotedFrom = regexp.MustCompile(`^>+From `)
	doubledDot = []byte("..")
)

// quoting counts the lines of a signed part that may have such a mark.
type quoting struct {
	froms, dots int
	line        []byte // the beginning of the current one
}

const quotingBytes = 16 // of a line, in which its mark is sought

func (q *quoting) see(text []byte, endsLine bool) {
	q.line = append(q.line, text[:min(len(text), quotingBytes-len(q.line))]...)
	if !endsLine {
		return
	}
	if len(q.line) > 0 && q.line[0] == '>' && quotedFrom.Match(q.line) {
		q.froms++
	} else if bytes.HasPrefix(q.line, doubledDot) {
		q.dots++
	}
	q.line = q.line[:0]
}

// causes are the forms of a signed part with the marks taken off.
func (q *quoting) causes(signed *cover.Part) (causes []cover.Cause) {
	add := func(what msg.Text, newRule func() markRule) {
		causes = append(causes, cover.Cause{Form: withoutMarks(signed, newRule), Fault: cover.Fault(cover.RuleUnsealed, what), Excuses: true})
	}
	// Some mboxes leave a line that was ">From " already as it is. Of a few lines, each choice is tried.
	const few = 3
	if q.froms > few {
		add(msg.MailQuotedFrom, func() markRule { return quotedFrom.Match })
		add(msg.MailQuotedFrom, func() markRule { return func(line []byte) bool { return bytes.HasPrefix(line, []byte(">From ")) } })
	}
	for choice := 1; q.froms <= few && choice < 1<<q.froms; choice++ {
		add(msg.MailQuotedFrom, func() markRule { return chosenFroms(choice) })
	}
	if q.dots > 0 {
		add(msg.MailDoubledDots, func() markRule { return func(line []byte) bool { return bytes.HasPrefix(line, doubledDot) } })
	}
	return causes
}

// A markRule is asked of each line in turn whether its first byte is to go.
type markRule func(line []byte) bool

// chosenFroms has one bit for each quoted line, the lowest for the first.
func chosenFroms(choice int) markRule {
	return func(line []byte) bool {
		if !quotedFrom.Match(line) {
			return false
		}
		isChosen := choice&1 == 1
		choice >>= 1
		return isChosen
	}
}

// withoutMarks returns a part that is read only if its digests are needed.
func withoutMarks(signed *cover.Part, newRule func() markRule) *cover.Part {
	return cover.Unread(cover.SignedPart, func(form *cover.Part) error {
		if err := signed.ReadWith(func(in io.Reader) error { return dropMarks(form, in, newRule()) }); err != nil {
			return err
		}
		form.End()
		return nil
	}).Root
}

func dropMarks(out io.Writer, from io.Reader, hasMark markRule) error {
	in := bufio.NewReader(from)
	for atStart := true; ; {
		line, readErr := in.ReadSlice('\n')
		if atStart && hasMark(line[:min(len(line), quotingBytes)]) {
			line = line[1:]
		}
		if _, err := out.Write(line); err != nil {
			return err
		}
		atStart = readErr == nil
		if errors.Is(readErr, io.EOF) {
			return nil
		} else if readErr != nil && !errors.Is(readErr, bufio.ErrBufferFull) {
			return readErr
		}
	}
}
