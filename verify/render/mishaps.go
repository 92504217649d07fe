package render

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/verify"
)

// A mishapCount is the failed images to which one kind of thing happened.
type mishapCount struct {
	What               msg.Text
	Files, Recoverable int
	number             int // in the order met
}

// mishapCounts has few Kinds, since all that the catalogue does not know are one.
type mishapCounts struct {
	Kinds                        []mishapCount
	Files, Recoverable, CutShort int
}

// add counts a file, and returns the class of its filter, if it has one.
func (m *mishapCounts) add(file *verify.File) string {
	if file.Mishap == nil {
		return ""
	}
	what := msg.TermMishap(string(file.Mishap.Kind))
	at := slices.IndexFunc(m.Kinds, func(c mishapCount) bool { return c.What == what })
	if at < 0 {
		at = len(m.Kinds)
		m.Kinds = append(m.Kinds, mishapCount{What: what, number: at})
	}
	m.Files++
	m.Kinds[at].Files++
	if file.Original != nil {
		m.Recoverable++
		m.Kinds[at].Recoverable++
	}
	if file.Mishap.CutShort {
		m.CutShort++
	}
	return m.Kinds[at].Class()
}

// Sorted puts the commonest first.
func (m mishapCounts) Sorted() []mishapCount {
	return slices.SortedFunc(slices.Values(m.Kinds), func(a, b mishapCount) int {
		return cmp.Or(b.Files-a.Files, cmp.Compare(a.What.Code(), b.What.Code()))
	})
}

// SearchesCut says how many searches were cut short, if any were.
func (m mishapCounts) SearchesCut() msg.Text {
	if m.CutShort == 0 {
		return msg.Text{}
	}
	return msg.LineSearchesCut(m.CutShort)
}

// mishapCells are empty for a file that was not searched.
func mishapCells(file *verify.File) []cell {
	var kind, cutShort, affects string
	var original verify.Original
	if file.Mishap != nil {
		kind = string(file.Mishap.Kind)
		cutShort = strconv.FormatBool(file.Mishap.CutShort)
	}
	if file.Original != nil {
		original = *file.Original
		affects = strconv.FormatBool(original.AffectsPicture)
	}
	return []cell{
		{column: "mishap", value: kind}, {column: "search_cut_short", value: cutShort},
		{column: "original_verdict", value: string(original.Verdict)}, {column: "original_sha256", value: original.SHA256},
		{column: "affects_picture", value: affects},
	}
}

// consequenceOf says what a change can do to the picture.
func consequenceOf(change verify.Difference) msg.Text {
	if change.Effect == verify.NoEffect {
		return msg.MishapPictureSame
	}
	return msg.MishapEffect(string(change.Effect))
}

// previewOfOriginal is empty where the picture is the same, unless the examined file gave none.
func (p *page) previewOfOriginal(file *verify.File, examined previewView) previewView {
	if file.Original == nil || p.options.OriginalPicture == nil || !file.Original.AffectsPicture && examined.Preview != "" {
		return previewView{}
	}
	return p.previewBy(p.options.OriginalPicture, file)
}

func (w *textReport) countMishaps(width int) {
	if w.mishaps.Files == 0 {
		return
	}
	w.say(0, msg.LineMishaps(w.mishaps.Files, w.mishaps.Recoverable))
	for _, count := range w.mishaps.Sorted() {
		w.line(1, fmt.Sprintf("%*s: ", width, w.figure(count.Files)), "", "", w.Clause(msg.LineMishap(count.What, count.Recoverable)))
	}
	if w.mishaps.CutShort > 0 {
		w.say(0, w.mishaps.SearchesCut())
	}
}

func (w *textReport) original(original *verify.Original) {
	if original == nil {
		return
	}
	w.say(1, msg.LineOriginal(msg.TermVerdict(string(original.Verdict)), original.Size, original.SHA256))
	if !w.options.Verbose {
		return
	}
	for _, change := range original.Changes {
		w.say(2, msg.LineChange(change.Offset, change.Wording))
	}
	if original.MoreChanges > 0 {
		w.say(2, msg.MishapMoreChanges(original.MoreChanges))
	}
}
