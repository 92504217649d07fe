package format

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/format/smime"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

// judgeSurroundings notes all of a message that its signature does not seal, or leaves in doubt.
func (w *walk) judgeSurroundings(message *smime.Message) {
	const mostNamed = 10
	for _, part := range message.Extra[:min(len(message.Extra), mostNamed)] {
		w.noteUnsealed(msg.MailExtraPart(clip(part.Name), clip(part.MediaType)))
	}
	w.noteFaults(message.Faults)
	w.judgeHeaders(message)
	w.judgeText(message.Preamble, msg.MailPreamble)
	w.judgeText(message.Epilogue, msg.MailEpilogue)
}

func clip(text string) string { return strings.ToValidUTF8(text[:min(len(text), 120)], "") }

func (w *walk) judgeText(text smime.Text, where msg.Text) {
	harm := harmIn(readerOf(text.Head))
	if harm.IsZero() && text.Size > int64(len(text.Head)) {
		harm = msg.ContainerLongText
	}
	switch {
	case !harm.IsZero():
		w.noteUnsealed(msg.MailUnsealed(harm, where))
	case len(bytes.Trim(text.Head, blanks)) > 0:
		w.note(policy.CheckTrailingData, policy.CheckWarning, msg.MailText(where))
	}
}

var (
	plainFieldName = regexp.MustCompile(`^[\w.$+-]+$`)
	// framingField says how to read the message, and nothing that a reader is shown.
	framingField = regexp.MustCompile(`(?i)^(MIME-Version|Content-(Type|Transfer-Encoding|Disposition))$`)
)

func (w *walk) judgeHeaders(message *smime.Message) {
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
		w.noteUnsealed(msg.MailUnsealed(harm, msg.MailAmongHeaders))
	} else if len(names) > 0 {
		w.note(policy.CheckUnsealed, policy.CheckWarning, msg.MailHeadersUnsealed(strings.Join(names, ", ")))
	}
}

// harmInHeaders allows any amount of text, since servers add much.
func harmInHeaders(message *smime.Message) msg.Text {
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
	return hiddenIn(text)
}

// mereFlaws change no part's bounds. In signed bytes they are the signer's own, and only warn.
var mereFlaws = []smime.FaultKind{smime.BadContentType, smime.UnknownEncoding, smime.Unclosed}

func (w *walk) noteFaults(faults []smime.Fault) {
	for _, fault := range faults {
		what := msg.MailFault(string(fault.Kind))
		if fault.Kind == smime.RepeatedHeader {
			what = msg.MailRepeatedHeader(fault.Header)
		}
		place := msg.MailPlace(string(fault.Place))
		switch {
		case fault.Kind == smime.MissingPart:
			w.noteUnsealed(msg.MailMissing(place))
		case fault.Place != smime.InSigned:
			w.noteUnsealed(msg.MailAmbiguous(place, what))
		case slices.Contains(mereFlaws, fault.Kind):
			w.note(policy.CheckInnerContent, policy.CheckWarning, msg.MailAmbiguous(place, what))
		default:
			w.note(policy.CheckInnerContent, policy.CheckFailed, msg.MailAmbiguous(place, what))
		}
	}
}
