package reportfile

import (
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/verify"
)

// A note keeps its sentence beside its wording, since a later release's code cannot be worded here.
type note struct {
	sentence string
	wording  msg.Text
}

func noteOf(wording msg.Text) note {
	return note{sentence: msg.English.Sentence(wording), wording: wording}
}

// isGap reports whether the note says that results are missing.
func (n note) isGap() bool { return n.wording.Code() == msg.MergeIncomplete(msg.Text{}).Code() }

func notesOf(head verify.Head) (notes []note) {
	for i, sentence := range head.Notes {
		if len(head.NoteWordings) == len(head.Notes) {
			notes = append(notes, note{sentence: sentence, wording: head.NoteWordings[i]})
		} else {
			notes = append(notes, uncoded(sentence))
		}
	}
	return notes
}

// uncoded gives a wording to a note of the first release, whose format marks a gap by a fixed opening alone.
func uncoded(sentence string) note {
	words, isGap := strings.CutPrefix(strings.TrimSuffix(sentence, "."), "This report is incomplete: ")
	if isGap {
		return note{sentence: sentence, wording: msg.MergeIncomplete(msg.Verbatim(words))}
	}
	return note{sentence: sentence, wording: msg.Verbatim(words)}
}

func setNotes(head *verify.Head, notes []note) {
	head.Notes = mapped(notes, func(n note) string { return n.sentence })
	head.NoteWordings = mapped(notes, func(n note) msg.Text { return n.wording })
}

// HeadOf returns a verifier's head, with further notes.
func HeadOf(verifier *verify.Verifier, notes ...msg.Text) verify.Head {
	head := verifier.Head()
	AddNotes(&head, notes...)
	return head
}

// AddNotes puts notes at the end of a head's.
func AddNotes(head *verify.Head, wordings ...msg.Text) {
	for _, wording := range wordings {
		setNotes(head, append(notesOf(*head), noteOf(wording)))
	}
}

// few is how many examples a note gives.
const few = 5

func some(items []msg.Text, total int) msg.Text {
	switch {
	case total == 0:
		return msg.MergeNone
	case total > few:
		return msg.MergeSome(items[:few], total-few)
	}
	return msg.MergeAll(items)
}

func mapped[T, U any](items []T, change func(T) U) []U {
	changed := make([]U, len(items))
	for i, item := range items {
		changed[i] = change(item)
	}
	return changed
}
