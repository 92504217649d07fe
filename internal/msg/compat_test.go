package msg

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
)

// shownOnly are the areas whose entries are worded at once, and never stored in a report.
var shownOnly = []string{"answer", "ask", "caption", "hint", "lead", "line", "page", "readme", "screen", "show", "submission", "test"}

// A saved report can be worded again only while its codes keep their arguments.
func TestCodesAreKept(t *testing.T) {
	var lines []string
	for code, e := range catalogue {
		area, _, _ := strings.Cut(string(code), ".")
		if !slices.Contains(shownOnly, area) {
			lines = append(lines, fmt.Sprintf("%s(%s)", code, e.kinds))
		}
	}
	testenv.KeepsPromises(t, "codes.txt", lines)
}
