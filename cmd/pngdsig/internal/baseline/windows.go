package baseline

import (
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/verify"
)

// A report does not say on what system it was written. A backslash in it may be Windows' separator,
// or part of a name, so both readings are tried.

var drive = regexp.MustCompile(`^(//[?.]/)?([A-Za-z]:)/?`)

// fromWindows spells a Windows path for a system with slashes. A drive becomes a folder at the top.
func fromWindows(name string) string {
	if name == "" {
		return ""
	}
	return path.Clean(drive.ReplaceAllString(strings.ReplaceAll(name, `\`, "/"), "/$2/"))
}

func rootsFromWindows(roots []verify.Root) (converted []verify.Root) {
	for _, root := range roots {
		converted = append(converted, verify.Root{Path: fromWindows(root.Path), Listed: root.Listed})
	}
	return converted
}

// isFromWindows reports whether more of the paths with a backslash make sense as those of Windows.
func (b *Baseline) isFromWindows(roots []verify.Root) bool {
	if filepath.Separator == '\\' || len(b.backslashed.paths) == 0 || b.hasSlashesBelow(roots) {
		return false
	}
	var converted []string
	for _, name := range b.backslashed.paths {
		converted = append(converted, fromWindows(name))
	}
	return b.fit(rootsFromWindows(roots), converted) > b.fit(roots, b.backslashed.paths)
}

// hasSlashesBelow reports whether a walk joined names with a slash, as none on Windows does.
func (b *Baseline) hasSlashesBelow(roots []verify.Root) bool {
	for _, root := range roots {
		for _, name := range b.sample.paths {
			rest, below := walk.Below(filepath.Clean(root.Path), name)
			if below && !root.Listed && strings.Contains(rest, "/") {
				return true
			}
		}
	}
	return false
}

// fit counts the paths that lie below a root of their report, and once more those that this run can find.
func (b *Baseline) fit(roots []verify.Root, paths []string) (count int) {
	common := ""
	for _, name := range paths {
		common = walk.CommonFolder(common, filepath.Dir(name))
		if slices.ContainsFunc(roots, func(root verify.Root) bool { return isBelow(filepath.Clean(root.Path), name) }) {
			count++
		}
	}
	if len(roots) == 0 {
		roots = []verify.Root{{Path: common}}
	}
	p := placing{scope: b.scope, exists: b.exists, earlier: roots, present: b.present, sample: paths}
	moves, _ := p.moves()
	for _, m := range moves {
		count += p.count(m.from.Path, m.to)
	}
	return count
}

func isBelow(folder, name string) bool {
	_, below := walk.Below(folder, name)
	return below
}

// convertFromWindows enters every record anew.
func (b *Baseline) convertFromWindows() error {
	written := b.store
	converted, err := newStore()
	if err != nil {
		return err
	}
	defer written.file.Discard()
	*b = Baseline{store: converted, scope: b.scope, present: b.present, finder: b.finder}
	err = written.each(func(r record, _ int64) error {
		r.Path = fromWindows(r.Path)
		r.Sidecar = fromWindows(r.Sidecar)
		return b.add(r)
	})
	if err != nil {
		return err
	}
	return converted.finish()
}
