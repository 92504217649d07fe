package smime

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/marks"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// noteSurroundings notes all of a message that its signature does not seal, or leaves in doubt.
func noteSurroundings(p *cover.Part, message *Message) {
	const mostNamed = 10
	for _, extra := range message.Extra[:min(len(message.Extra), mostNamed)] {
		p.Fail(cover.RuleUnsealed, msg.MailExtraPart(clip(extra.Name), clip(extra.MediaType)))
	}
	noteFaults(p, message.Faults)
	noteHeaders(p, message)
	noteText(p, message.Preamble, msg.MailPreamble)
	noteText(p, message.Epilogue, msg.MailEpilogue)
}

func clip(text string) string { return strings.ToValidUTF8(text[:min(len(text), 120)], "") }

func noteText(p *cover.Part, text Text, where msg.Text) {
	harm := reader.HarmIn(text.Head)
	if harm.IsZero() && text.Size > int64(len(text.Head)) {
		harm = msg.ContainerLongText
	}
	switch {
	case !harm.IsZero():
		p.Fail(cover.RuleUnsealed, msg.MailUnsealed(harm, where))
	case !reader.IsBlank(text.Head):
		p.Warn(cover.RuleTrailingData, msg.MailText(where))
	}
}

var (
	plainFieldName = regexp.MustCompile(`^[\w.$+-]+$`)
	// framingField says how to read the message, and nothing that a reader is shown.
	framingField = regexp.MustCompile(`(?i)^(MIME-Version|Content-(Type|Transfer-Encoding|Disposition))$`)
)

func noteHeaders(p *cover.Part, message *Message) {
	const mostNamed = 12
	var names []string
	for _, field := range message.Headers {
		if !framingField.MatchString(field.Name) && !slices.Contains(names, field.Name) && len(names) <= mostNamed {
			names = append(names, field.Name)
		}
	}
	if len(names) > mostNamed {
		names[mostNamed] = "…"
	}
	harm := harmInHeaders(message)
	if !harm.IsZero() {
		p.Fail(cover.RuleUnsealed, msg.MailUnsealed(harm, msg.MailAmongHeaders))
	} else if len(names) > 0 {
		p.Warn(cover.RuleUnsealed, msg.MailHeadersUnsealed(strings.Join(names, ", ")))
	}
}

// isBare reports whether an entity's headers only say how to read it.
func (h *header) isBare() bool {
	const longest = 1 << 10
	isShown := func(field Field) bool { return !framingField.MatchString(field.Name) }
	return h.length <= longest && len(h.faults) == 0 && !slices.ContainsFunc(h.fields, isShown) && harmInHeaders(&Message{Headers: h.fields}).IsZero()
}

// harmInHeaders allows any amount of text, since servers add much.
func harmInHeaders(message *Message) msg.Text {
	text := []byte(message.FromLine)
	for _, field := range slices.Concat(message.Headers, message.PartHeaders) {
		if !plainFieldName.MatchString(field.Name) {
			return msg.ContainerMarkup
		}
		text = append(text, "\n"+field.Name+": "+field.Value...)
	}
	const escape = 0x1b // of ISO-2022-JP
	if bytes.ContainsFunc(text, func(c rune) bool { return c < ' ' && c != '\t' && c != '\n' && c != escape }) {
		return msg.ContainerBinaryData
	}
	return marks.In(text)
}

// mereFlaws change no part's bounds. In signed bytes they are the signer's own, and only warn.
var mereFlaws = []FaultKind{BadContentType, UnknownEncoding, Unclosed}

func noteFaults(p *cover.Part, faults []Fault) {
	for _, fault := range faults {
		what := msg.MailFault(string(fault.Kind))
		if fault.Kind == RepeatedHeader {
			what = msg.MailRepeatedHeader(fault.Header)
		}
		place := msg.MailPlace(string(fault.Place))
		switch {
		case fault.Kind == MissingPart:
			p.Fail(cover.RuleUnsealed, msg.MailMissing(place))
		case fault.Place != InSigned:
			p.Fail(cover.RuleUnsealed, msg.MailAmbiguous(place, what))
		case slices.Contains(mereFlaws, fault.Kind):
			p.Warn(cover.RuleInnerContent, msg.MailAmbiguous(place, what))
		default:
			p.Fail(cover.RuleInnerContent, msg.MailAmbiguous(place, what))
		}
	}
}
