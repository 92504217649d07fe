package limits

import (
	"bytes"
	"cmp"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// The limits on a container's entries in a report. They leave room for ZIPEntries.
var (
	ReportContainerItems = define(msg.LimitReportContainerItems, 2_000_000)
	ReportCoverBytes     = define(msg.LimitReportCoverBytes, 24*mebibyte)
)

// A tally measures some JSON.
type tally struct{ items, depth, deepest int }

// CheckReportJSON holds a report's head, or one result, to the limits on its values: three bytes of
// JSON can ask for hundreds of memory. Both the writer and the reader of reports ask it.
func CheckReportJSON(encoded []byte) error {
	var plain, wordings, entries tally
	counted := &plain
	around := &plain // what was counted before a wording began
	inString := false
	for i := 0; i < len(encoded); i++ {
		switch c := encoded[i]; {
		case c == '\\':
			i++
		case c == '"':
			inString = !inString
		case inString:
		case c == ',':
			counted.items++
		case c == '{' || c == '[':
			name := bytes.TrimRight(encoded[:i], ": \t\r\n")
			opensWording := bytes.HasSuffix(name, []byte(`wording"`)) || bytes.HasSuffix(name, []byte(`wordings"`))
			opensEntries := counted == &plain && plain.depth == 1 && bytes.HasSuffix(name, []byte(`"entries"`))
			if opensWording && counted != &wordings {
				around = counted
				counted = &wordings
			} else if opensEntries {
				counted = &entries
			}
			counted.items++
			counted.depth++
			counted.deepest = max(counted.deepest, counted.depth)
		case c == '}' || c == ']':
			counted.depth--
			if counted == &wordings && wordings.depth == 0 {
				counted = around
			} else if counted == &entries && entries.depth == 0 {
				counted = &plain
			}
		}
	}
	// Package msg bounds how deep a wording nests.
	return cmp.Or(ReportEntryItems.Check(plain.items), ReportEntryDepth.Check(max(plain.deepest, entries.deepest)),
		ReportWordingItems.Check(wordings.items), ReportContainerItems.Check(entries.items))
}
