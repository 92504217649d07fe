package walk

import (
	"fmt"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/pngdsig/pngdsig/internal/format/unpack"
)

// A Filter chooses among the files of a folder. The zero value keeps them all.
type Filter struct{ include, exclude []pattern }

// A pattern is the parts of a path, each for path.Match or "**".
type pattern []string

// NewFilter keeps what matches any include pattern, or everything if there is none, but nothing that
// matches an exclude pattern. Patterns are those of [path.Match], in any letter case, and ** stands
// for any number of folders. One with no slash is matched with each name, and one with a slash with
// the path below the named folder. What matches a folder matches all that is in it.
func NewFilter(include, exclude []string) (f Filter, err error) {
	f.include, err = parsePatterns(include)
	if err == nil {
		f.exclude, err = parsePatterns(exclude)
	}
	return f, err
}

func parsePatterns(texts []string) (patterns []pattern, err error) {
	for _, text := range texts {
		spelled := strings.TrimSuffix(filepath.ToSlash(text), "/")
		if !strings.Contains(spelled, "/") {
			spelled = "**/" + spelled
		}
		parts := foldedParts(strings.TrimPrefix(strings.TrimPrefix(spelled, "./"), "/"))
		for _, part := range parts {
			if _, err := path.Match(part, ""); err != nil || part == "" {
				return nil, fmt.Errorf("%q is not a pattern such as '*.png' or '2019/**/drafts'", text)
			}
		}
		patterns = append(patterns, parts)
	}
	return patterns, nil
}

// foldedParts also undoes the decomposed accents of names that were written on macOS.
func foldedParts(slashed string) []string {
	return strings.Split(strings.ToLower(norm.NFC.String(slashed)), "/")
}

// Keeps does not hold a folder to the include patterns, since a file inside it may match one.
func (f Filter) Keeps(relative string, folder bool) bool {
	if len(f.include)+len(f.exclude) == 0 {
		return true
	}
	parts := foldedParts(relative)
	matches := func(p pattern) bool { return p.begins(parts) }
	return !slices.ContainsFunc(f.exclude, matches) && (folder || len(f.include) == 0 || slices.ContainsFunc(f.include, matches))
}

// begins reports whether the pattern matches the path, or a folder above it.
func (p pattern) begins(parts []string) bool {
	switch {
	case len(p) == 0:
		return true
	case len(parts) == 0:
		return false
	case p[0] == "**":
		return p[1:].begins(parts) || p.begins(parts[1:])
	}
	matched, _ := path.Match(p[0], parts[0]) // NewFilter checked the pattern.
	if !matched && len(p) > 1 && unpack.HasPackageName(parts[0]) {
		matched, _ = path.Match(p[0], unpack.RootOf(parts[0])) // as a report spells it
	}
	return matched && p[1:].begins(parts[1:])
}
