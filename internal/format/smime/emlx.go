package smime

import (
	"bufio"
	"bytes"
	"io"
	"regexp"
	"strings"
)

// An .emlx is a count of bytes, the message, and a property list with Apple Mail's notes on it.

// propertiesBytes is the most that is taken for such a list.
const propertiesBytes = 16 << 10

// propertyList admits Apple's prolog, and then nothing but the elements of a list and their text.
var propertyList = regexp.MustCompile(`^\s*(?:<\?xml version="1\.0" encoding="UTF-8"\?>\s*` +
	`(?:<!DOCTYPE plist PUBLIC "-//Apple(?: Computer)?//DTD PLIST 1\.0//EN" "https?://www\.apple\.com/DTDs/PropertyList-1\.0\.dtd">\s*)?` +
	`<plist version="1\.0">((?:[^<]|</?(?:dict|array|key|string|integer|real|date|data|true|false)/?>)*)</plist>\s*)?$`)

// An emlxBody ends where the count says that the message does. If no property list begins there, the
// count is wrong, and it goes on to the end of the file.
type emlxBody struct {
	in   *bufio.Reader
	left int64
	walk *walk

	ended, runsOn bool
}

func (b *emlxBody) Read(p []byte) (int, error) {
	if b.left <= 0 && !b.ended && !b.runsOn {
		if err := b.readProperties(); err != nil {
			return 0, err
		}
	}
	switch {
	case b.ended:
		return 0, io.EOF
	case b.runsOn:
		return b.in.Read(p)
	}
	n, err := b.in.Read(p[:min(int64(len(p)), b.left)])
	b.left -= int64(n)
	if err != nil && b.left > 0 {
		b.walk.note(Fault{Kind: BadEMLX, Place: Top})
	}
	return n, err
}

// readProperties adds the list to the unsealed headers, since Apple Mail may show a subject or a sender from it.
func (b *emlxBody) readProperties() error {
	rest, err := peek(b.in, propertiesBytes)
	if err != nil {
		return err
	}
	list := propertyList.FindSubmatch(rest)
	if list == nil || len(rest) == propertiesBytes || b.left < 0 {
		b.walk.note(Fault{Kind: BadEMLX, Place: Top})
		b.runsOn = true
		return nil
	}
	if text := strings.Join(strings.Fields(string(list[1])), " "); text != "" {
		b.walk.message.Headers = append(b.walk.message.Headers, Field{Name: "emlx-properties", Value: text})
	}
	skip(b.in, len(rest))
	b.ended = true
	return nil
}

// isElsewhere notes a part of a .partial.emlx, whose body Apple Mail has moved to a file of its own.
func (w *walk) isElsewhere(h header, body *bufio.Reader, place Place) bool {
	if !w.isEMLX || h.value("x-apple-content-length") == "" {
		return false
	}
	head, _ := body.Peek(64) // A failure comes back at the next read.
	if len(bytes.TrimSpace(head)) > 0 {
		return false
	}
	w.note(Fault{Kind: BodyElsewhere, Place: place})
	w.lacksBody = true
	return true
}
