package render

import (
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A translation is what a report has to say about its own language, and which lists its files bear on.
type translation struct {
	bearing     territories
	keptEnglish bool // a finding had no wording that the catalogue knows
}

func (t *translation) add(file *verify.File) {
	t.bearing.add(file.Territories...)
	t.keptEnglish = t.keptEnglish || file.Message != "" && !msg.Known(file.Wording)
}

// notes are those on the run, after any on what could not be translated.
func (t translation) notes(v voice, head *verify.Head) []msg.Text {
	notes := append(notesOf(head), listNotes(head, t.bearing)...)
	if v.Tag == msg.English.Tag || !t.keptEnglish {
		return notes
	}
	return slices.Insert(notes, 0, msg.Verbatim(v.Sentence(msg.OnlyInEnglish)))
}

// citationOf gives the clauses that a check enforces, with the language's word between two numbers.
func citationOf(id policy.CheckID) msg.Text {
	var parts []msg.Text
	for part := range strings.SplitSeq(id.Clause(), " and ") {
		parts = append(parts, msg.Verbatim(part))
	}
	return msg.Conjoined(parts)
}

// provenance says who made the translation. It is empty in English.
func (v voice) provenance() string {
	if v.Tag == msg.English.Tag {
		return ""
	}
	return v.Sentence(msg.TranslationNote)
}
