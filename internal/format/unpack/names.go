package unpack

import (
	"fmt"
	"path/filepath"
	"strings"
	"unicode"
)

// RootOf returns the path of the folder that a package stands for.
func RootOf(name string) string { return name + mark }

// Outermost returns the path of the file in which a path ends up, which is itself unless it lies in a package.
func Outermost(name string) string {
	if end := strings.Index(filepath.ToSlash(name), mark+"/"); end >= 0 {
		return name[:end]
	}
	return name
}

// AsFolders takes the marks out of a path with slashes.
func AsFolders(name string) string { return strings.ReplaceAll(name, mark+"/", "/") }

// HasPackageName reports whether a name promises a package. Open finds one under any other name too.
func HasPackageName(name string) bool { return isNamed(name, ".zip") || isNamed(name, ".eml") }

func isNamed(name, extension string) bool { return strings.EqualFold(filepath.Ext(name), extension) }

// stepsOf splits an entry's name into folders and a file, of which none can lead out of the package
// or into another. The old ZIPs of Windows have backslashes.
func stepsOf(name string) (steps []string) {
	for step := range strings.FieldsFuncSeq(name, func(c rune) bool { return c == '/' || c == '\\' }) {
		if step != "." {
			steps = append(steps, spellOut(step))
		}
	}
	if len(steps) == 0 {
		return []string{"unnamed"}
	}
	return steps
}

// spellOut writes as %XX what would make a name stand for another.
func spellOut(step string) string {
	if step == ".." {
		return "%2E%2E"
	}
	var spelled strings.Builder
	for i, c := range step {
		endsAsPackage := string(c) == mark && i == len(step)-1
		if unicode.IsControl(c) || endsAsPackage {
			fmt.Fprintf(&spelled, "%%%02X", c)
		} else {
			spelled.WriteRune(c)
		}
	}
	return spelled.String()
}

// numbered puts a number before a name's extensions.
func numbered(name string, number int) string {
	stem, _, _ := strings.Cut(name, ".")
	return fmt.Sprintf("%s (%d)%s", stem, number, name[len(stem):])
}
