package batch

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/pngdsig/pngdsig/internal/pairing/walk"
)

// ExpandWildcards gives the paths that * and ? stand for. It keeps a pattern that matches nothing, so that it is reported as missing.
func ExpandWildcards(args []string) (paths []string, err error) {
	for _, arg := range args {
		found, err := matchesOf(arg)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", arg, err)
		}
		if len(found) == 0 {
			found = []string{arg}
		}
		paths = append(paths, found...)
	}
	return paths, nil
}

// matchesOf is not filepath.Glob, which minds letter case, takes the brackets in a name for a
// pattern, and passes over a folder that it cannot read.
func matchesOf(pattern string) (found []string, err error) {
	start := len(filepath.VolumeName(pattern)) // It may be \\?\C:
	wildcard := strings.IndexAny(pattern[start:], "*?")
	if wildcard < 0 {
		if _, err := os.Lstat(pattern); errors.Is(err, fs.ErrNotExist) {
			return nil, nil
		}
		return []string{pattern}, nil
	}
	folder, _ := filepath.Split(pattern[:start+wildcard])
	name := pattern[len(folder):]
	below := ""
	if end := strings.IndexAny(name, "/"+string(filepath.Separator)); end >= 0 {
		below = name[end:]
		name = name[:end]
	}
	entries, err := os.ReadDir(folder + ".")
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	fits, err := regexp.Compile("(?is)^" + strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(name)) + "$")
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		path := folder + entry.Name()
		if path == walk.Stdin {
			path = "./" + path
		}
		switch {
		case !fits.MatchString(entry.Name()):
		case below == "":
			found = append(found, path)
		case walk.IsFolder(path):
			deeper, err := matchesOf(path + below)
			if err != nil {
				return nil, err
			}
			found = append(found, deeper...)
		}
	}
	return found, nil
}
