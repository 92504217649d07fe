package exhibit

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// partsOf returns the files that a result is about. Those that are only named in it have no hash.
func partsOf(in tree.Tree, file *verify.File) []verify.Document {
	parts := slices.Concat([]verify.Document{file.Document}, file.Group, file.Sidecars)
	if file.Content != nil {
		parts = append(parts, *file.Content)
	}
	isUnfitting := func(c policy.Check) bool { return c.ID == policy.CheckSidecar && c.Status == policy.CheckFailed }
	if !slices.ContainsFunc(file.Checks, isUnfitting) {
		return parts
	}
	// The file did not pass because its neighbours do not fit it. Had they been past a limit, it would have an error.
	others, _ := pairing.Sidecars(in, file.Path, format.SignatureExtensions)
	if pairing.HasSidecarName(file.Path) {
		others, _ = pairing.Neighbours(in, file.Path)
	}
	for _, other := range others {
		parts = append(parts, verify.Document{Path: other})
	}
	return parts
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
		steps[i] = files.SafeName(step)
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
