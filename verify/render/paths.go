package render

import (
	"fmt"
	"path"
	"strings"
	"unicode"

	"github.com/pngdsig/pngdsig/verify"
)

// A folder is the one that a page's tables give paths relative to. It is empty where they give them whole.
type folder string

// folderOf returns the named folder, or the deepest one that holds all that were named.
func folderOf(head *verify.Head) folder {
	if len(head.Roots) == 0 {
		return ""
	}
	common := path.Clean(head.Roots[0].Path)
	for _, root := range head.Roots[1:] {
		for !strings.HasPrefix(path.Clean(root.Path)+"/", common+"/") && common != path.Dir(common) {
			common = path.Dir(common)
		}
	}
	if common == path.Dir(common) {
		return ""
	}
	return folder(common)
}

// relative returns a path below the folder without it. One that lies elsewhere is marked, so that
// it cannot be taken for one below.
func (f folder) relative(name string) string {
	if f == "" {
		return name
	}
	for _, separator := range []string{"/", `\`} {
		if below, isBelow := strings.CutPrefix(strings.TrimPrefix(name, "./"), string(f)+separator); isBelow {
			return below
		}
	}
	return "↗ " + name
}

// sheetRule prints a name on each sheet. All but letters and digits are escaped, so it stays a CSS string.
func sheetRule(name string) string {
	const longest = 90 // characters, which fit beside the sheet's number
	characters := []rune(name)
	if len(characters) > longest {
		characters = append([]rune("…"), characters[len(characters)-longest:]...)
	}
	var escaped strings.Builder
	for _, c := range characters {
		if c < unicode.MaxASCII && (unicode.IsLetter(c) || unicode.IsDigit(c)) {
			escaped.WriteRune(c)
		} else {
			fmt.Fprintf(&escaped, `\%x `, c)
		}
	}
	return `@page { @bottom-left { content: "` + escaped.String() + `"; font: 8pt sans-serif; } }` + "\n"
}
