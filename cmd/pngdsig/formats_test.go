package main

import (
	"bytes"
	"strings"
	"testing"

	"github.com/pngdsig/pngdsig/internal/testing/testenv"
)

func TestCommandsNameOtherFormats(t *testing.T) {
	t.Chdir(testenv.Root("testdata", "pitfalls"))
	for path, noun := range map[string]string{
		"unsealed/in-jpeg.jpg": "a JPEG image",
		"wrapper/in-zip.zip":   "a ZIP archive",
		"wrapper/in-gzip.gz":   "a gzip file",
	} {
		for _, command := range []string{"verify", "inspect"} {
			var said bytes.Buffer
			if status := run(t.Context(), []string{command, path}, nil, &said, &said); status != 2 || !strings.Contains(said.String(), noun) {
				t.Errorf("%s %s: status %d: %s", command, path, status, &said)
			}
		}
	}
}
