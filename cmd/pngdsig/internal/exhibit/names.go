package exhibit

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// partsOf returns the files that a result is about. Those that are only named in it have no hash.
func partsOf(files tree.Tree, file *verify.File) []verify.Document {
	parts := slices.Concat([]verify.Document{file.Document}, file.Group, file.Sidecars)
	if file.Content != nil {
		parts = append(parts, *file.Content)
	}
	misfit := func(c policy.Check) bool { return c.ID == policy.CheckSidecar && c.Status == policy.CheckFailed }
	if !slices.ContainsFunc(file.Checks, misfit) {
		return parts
	}
	// The file did not pass because its neighbours do not fit it. Had they been past a limit, it would have an error.
	others, _ := pairing.Sidecars(files, file.Path, format.SignatureExtensions)
	if pairing.HasSidecarName(file.Path) {
		others, _ = pairing.Neighbours(files, file.Path)
	}
	for _, other := range others {
		parts = append(parts, verify.Document{Path: other})
	}
	return parts
}

// isUnsafe is true of a character that some file system, terminal or checksum list would not take as it is.
func isUnsafe(c rune) bool {
	return !unicode.IsGraphic(c) || c == utf8.RuneError || strings.ContainsRune(`\<>:"|?*`, c)
}

// safe spells out the unsafe bytes of a name, so that a sidecar still begins as its file does.
func safe(name string) string {
	var spelled strings.Builder
	for name != "" {
		c, size := utf8.DecodeRuneInString(name)
		if isUnsafe(c) || c == '%' && len(name) > 2 && strings.Trim(name[1:3], "0123456789ABCDEF") == "" || name == "." || name == " " {
			for _, b := range []byte(name[:size]) {
				fmt.Fprintf(&spelled, "%%%02X", b)
			}
		} else {
			spelled.WriteString(name[:size])
		}
		name = name[size:]
	}
	return spelled.String()
}

func stepsOf(path string) []string {
	absolute, err := filepath.Abs(path)
	if err != nil {
		absolute = filepath.Clean(path)
	}
	return strings.FieldsFunc(filepath.ToSlash(absolute), func(c rune) bool { return c == '/' })
}

// A layout gives each file its name in the exhibit: its path below the deepest folder that holds them all.
type layout struct {
	depth  int
	owners map[string]string // the name of each file, by what file systems take for the same
}

func newLayout(results []packed) *layout {
	var common []string
	for i, result := range results {
		for j, part := range result.parts {
			steps := stepsOf(part.Path)
			steps = steps[:max(0, len(steps)-1)]
			if i+j == 0 {
				common = steps
			}
			for len(common) > len(steps) || !slices.Equal(common, steps[:len(common)]) {
				common = common[:len(common)-1]
			}
		}
	}
	return &layout{depth: len(common), owners: map[string]string{}}
}

func (l *layout) nameOf(path string) string {
	steps := stepsOf(path)
	steps = steps[min(l.depth, len(steps)):]
	for i, step := range steps {
		steps[i] = safe(step)
	}
	return strings.Join(steps, "/")
}

// folderFor returns the first folder in which none of the files meets another of a like name.
func (l *layout) folderFor(parts []verify.Document) string {
	folder := filesFolder
	taken := func(part verify.Document) bool {
		owner := l.owners[pairing.Fold(folder+l.nameOf(part.Path))]
		return owner != "" && owner != l.nameOf(part.Path)
	}
	for number := 2; slices.ContainsFunc(parts, taken); number++ {
		folder = fmt.Sprintf("%s~%d/", filesFolder, number)
	}
	for _, part := range parts {
		l.owners[pairing.Fold(folder+l.nameOf(part.Path))] = l.nameOf(part.Path)
	}
	return folder
}
