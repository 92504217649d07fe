package batch

import (
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/verify"
)

// Roots returns the named folders, and then the one that lies above all named files.
func Roots(s walk.Selection) []verify.Root {
	folders, above := s.Split()
	if len(folders) > limits.ReportRoots.Max {
		all := folders[0]
		for _, folder := range folders {
			all = walk.CommonFolder(all, folder)
		}
		folders = []string{all}
	}
	var roots []verify.Root
	for _, folder := range folders {
		roots = append(roots, verify.Root{Path: walk.Spell(folder)})
	}
	if above != "" {
		roots = append(roots, verify.Root{Path: walk.Spell(above), Listed: true})
	}
	return roots
}
