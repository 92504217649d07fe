package batch

import (
	"bytes"
	"io"
	"os"
	"strings"

	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
)

// ReadList reads paths that are separated by NUL or, where there is none, by line ends of any kind.
// The text may be UTF-8 or UTF-16. In a list, "-" is a file of that name.
func ReadList(in io.Reader) ([]string, error) {
	data, err := files.ReadAll(in, limits.FileListBytes)
	if err != nil {
		return nil, err
	}
	// Names of one letter with NUL between them look like UTF-16.
	if first, _, _ := bytes.Cut(data, []byte{0}); len(first) != 1 || !isFile(string(first)) {
		data = armor.Text(data)
	}
	var paths []string
	for _, path := range split(string(data)) {
		if path == walk.Stdin {
			path = "./" + path
		}
		if path != "" {
			paths = append(paths, path)
		}
	}
	return paths, nil
}

func split(text string) []string {
	if strings.Contains(text, "\x00") {
		paths := strings.Split(text, "\x00")
		last := &paths[len(paths)-1]
		*last = strings.TrimRight(*last, "\r\n") // An editor ends the file with a line end.
		return paths
	}
	paths := strings.FieldsFunc(text, func(c rune) bool { return c == '\r' || c == '\n' })
	for i, path := range paths {
		// Stray blanks, and the quotes of Windows' "Copy as path", unless they are part of the name.
		if bare := strings.Trim(path, " \t\""); bare != path && !isFile(path) {
			paths[i] = bare
		}
	}
	return paths
}

func isFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && !info.IsDir()
}
