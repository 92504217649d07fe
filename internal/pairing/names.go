package pairing

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/limits"
)

// Bare returns a path less its last extension, or nothing where it has none.
func Bare(path string) string {
	extension := filepath.Ext(path)
	if extension == "" {
		return ""
	}
	return strings.TrimSuffix(path, extension)
}

// Fold returns what a name has in common with its other spellings.
func Fold(name string) string { return strings.ToLower(norm.NFC.String(name)) }

// HasSidecarName reports whether a path ends in one of the format.SignatureExtensions, in any letter case.
func HasSidecarName(path string) bool {
	return slices.Contains(format.SignatureExtensions, Fold(filepath.Ext(path)))
}

// timeExtensions are those of tokens and records.
var timeExtensions = []string{".tsr", ".tst", RecordExtension}

func hasTimeName(path string) bool { return slices.Contains(timeExtensions, Fold(filepath.Ext(path))) }

// wordExtensions are such as .tif and .tar.gz.p7s. The number in scan.0042.tif is none.
var wordExtensions = regexp.MustCompile(`(?i)(\.[a-z]+[0-9]{0,2}[a-z]*)+$`)

func hasExtension(path string) bool { return wordExtensions.MatchString(filepath.Base(path)) }

// namesFile is true of a sidecar in the long spelling. That of a file with no extension could be a short one too.
func namesFile(sidecar, path string) bool { return Bare(sidecar) == path && filepath.Ext(path) != "" }

// Sidecars returns the regular files that are named as sidecars of path, with one of the extensions.
// The long spelling comes first.
func Sidecars(files tree.Tree, path string, extensions []string) ([]string, error) {
	folder, name := filepath.Split(path)
	names, err := list(files, folder)
	if err != nil {
		return guess(files, path, extensions), nil //nolint:nilerr // A folder may be closed to listing alone.
	}
	found := slices.DeleteFunc(names.sidecarsOf(name), func(other spelled) bool { return !slices.Contains(extensions, filepath.Ext(other.folded)) })
	return regular(files, folder, name, found)
}

// guess tries the usual spellings.
func guess(files tree.Tree, path string, extensions []string) (found []string) {
	for _, stem := range []string{path, Bare(path)} {
		for _, extension := range extensions {
			spellings := []string{stem + extension, stem + strings.ToUpper(extension)}
			i := slices.IndexFunc(spellings, files.IsRegular)
			if stem != "" && i >= 0 && spellings[i] != path {
				found = append(found, spellings[i])
			}
		}
	}
	return found
}

// Neighbours returns the regular files that a sidecar is named after: x, and then x.png and the like, for x.p7s.
func Neighbours(files tree.Tree, sidecar string) ([]string, error) {
	folder, name := filepath.Split(sidecar)
	names, err := list(files, folder)
	if err != nil {
		return regular(files, folder, name, listing{{name: Bare(name)}})
	}
	return regular(files, folder, name, slices.Concat(names.spelling(Bare(name)), names.extending(Bare(name))))
}

// regular returns the paths of those names, other than own, that are plain files.
func regular(files tree.Tree, folder, own string, names listing) (paths []string, err error) {
	if err := limits.Neighbours.Check(len(names)); err != nil {
		return nil, err
	}
	for _, other := range names {
		if other.name != own && other.name != "" && files.IsRegular(folder+other.name) {
			paths = append(paths, folder+other.name)
		}
	}
	return paths, nil
}
