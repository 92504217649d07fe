package msg

import (
	"fmt"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
)

// A saved report can be worded again only while its codes keep their arguments.
func TestCodesAreKept(t *testing.T) {
	var lines []string
	for code := range StoredCodes() {
		lines = append(lines, fmt.Sprintf("%s(%s)", code, catalogue[code].kinds))
	}
	testenv.KeepsPromises(t, "codes.txt", lines)
}
