package unpack

import (
	"bufio"
	"bytes"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/format/asic/strictzip"
	"github.com/pngdsig/pngdsig/internal/format/smime"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// An attachment is one decoded leaf of a mail.
type attachment struct {
	name string
	data []byte
}

// listMail holds the attachments in memory. The text of the mail is one of its files too.
func (p *Package) listMail(in *bufio.Reader) error {
	head, _ := in.Peek(in.Size()) // A failure comes back at the next read.
	if isNamed(p.name, ".eml") && smime.HeadersOutlast(head) {
		return msg.Error(msg.UnpackLongHeaders)
	} else if smime.Begins(head) != smime.OtherMIME {
		return ErrNoPackage
	}
	var found []attachment
	onlyText := true
	keep := func(about smime.Part, leaf io.Reader) error {
		data, err := io.ReadAll(io.LimitReader(leaf, int64(limits.UnpackedMailBytes.Max-p.left.mailBytes)+1))
		if err != nil {
			return err
		}
		p.left.mailBytes += len(data)
		found = append(found, attachment{name: nameOf(about), data: data})
		onlyText = onlyText && isText(about)
		return limits.UnpackedMailBytes.Check(p.left.mailBytes)
	}
	faults, err := smime.Unsigned(armor.TextReader(in, head), smime.Handler{Attachment: keep, Signed: keep})
	switch {
	case err != nil:
		return err
	case onlyText && !slices.ContainsFunc(faults, p.mayHideAttachments):
		return ErrNoPackage
	case len(faults) > 0:
		return msg.Error(msg.UnpackMailAmbiguous(msg.MailFault(string(faults[0].Kind))))
	}
	if err := p.checkDepth(); err != nil {
		return err
	}
	return p.addAttachments(found)
}

// mayHideAttachments spares the text files that merely begin with a few lines like a mail's headers.
func (p *Package) mayHideAttachments(fault smime.Fault) bool {
	return isNamed(p.name, ".eml") || slices.Contains([]smime.FaultKind{smime.SecondMessage, smime.PartAfterEnd, smime.NearBoundary}, fault.Kind)
}

func isText(about smime.Part) bool {
	return about.Name == "" && (about.MediaType == "" || about.MediaType == "text/plain" || about.MediaType == "text/html")
}

// nameOf has no folder in it, since mail programs save an attachment under the last part of its name.
func nameOf(about smime.Part) string {
	switch {
	case about.Name != "":
		steps := stepsOf(about.Name[max(0, len(about.Name)-limits.ZIPNameBytes.Max):])
		return steps[len(steps)-1]
	case about.MediaType == "multipart/signed":
		return "message.eml"
	case about.MediaType == "text/html":
		return "text.html"
	case isText(about):
		return "text.txt"
	}
	return "unnamed"
}

// addAttachments numbers every one of those that share a name, so that none can pass for the other.
func (p *Package) addAttachments(found []attachment) error {
	keyOf := func(name string) string { return strings.ToLower(norm.NFC.String(strings.TrimRight(name, ". "))) }
	bearers := map[string]int{}
	for _, a := range found {
		bearers[keyOf(a.name)]++
	}
	numbers := map[string]int{}
	for _, a := range found {
		name := a.name
		for key := keyOf(a.name); bearers[key] > 1 && bearers[keyOf(name)] > 0; {
			numbers[key]++
			name = numbered(a.name, numbers[key])
		}
		file, _ := p.top.add([]string{name})
		file.size = int64(len(a.data))
		file.open = func() (io.ReaderAt, error) { return bytes.NewReader(a.data), nil }
		if !strictzip.Begins(a.data) {
			continue
		}
		if err := p.spendOnInnerZIP(file); err != nil {
			return err
		}
	}
	return p.left.spend(len(found), 0)
}
