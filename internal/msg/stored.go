package msg

import (
	"iter"
	"maps"
	"slices"
	"strings"
)

// shownOnly are the areas whose entries are worded at once, and never stored in a report.
var shownOnly = []string{"answer", "ask", "caption", "hint", "lead", "line", "page", "readme", "screen", "show", "submission", "test"}

// StoredCodes yields, in order, each code that a saved report can hold, with its English words.
// An argument stands in them as its name in braces.
func StoredCodes() iter.Seq2[Code, string] {
	return func(yield func(Code, string) bool) {
		for _, code := range slices.Sorted(maps.Keys(catalogue)) {
			area, _, _ := strings.Cut(string(code), ".")
			if !slices.Contains(shownOnly, area) && !yield(code, catalogue[code].english().outline()) {
				return
			}
		}
	}
}

// outline gives the template's words with the bare name of each argument.
func (t template) outline() string {
	var words strings.Builder
	for _, p := range t.pieces {
		words.WriteString(p.before + "{" + t.names[p.argument] + "}")
	}
	return words.String() + t.end
}
