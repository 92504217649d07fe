package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/audit"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/exhibit"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
)

// beginExhibit refuses what an exhibit cannot hold, before any work is done.
func (v *validation) beginExhibit(a *audit.Audit) (err error) {
	inputs := slices.Concat(a.Run.Paths, v.files.contents, v.files.records)
	switch {
	case !strings.EqualFold(filepath.Ext(v.exhibit), ".zip"):
		return fmt.Errorf("--exhibit %s: the name must end in .zip", v.exhibit)
	case v.files.resume || v.files.baseline != "":
		return errors.New("--exhibit holds one whole run and no earlier report, and so goes with neither --resume nor --baseline")
	case slices.ContainsFunc(inputs, isStream):
		return errors.New("--exhibit reads each file again, and so takes no pipe or standard input; save it to a file first")
	}
	for _, other := range slices.Concat(inputs, v.trust.inputs(), v.files.lists) {
		if sameFile(v.exhibit, other) {
			return fmt.Errorf("--exhibit %s: that is the same file as %s", v.exhibit, other)
		}
	}
	a.Packer, err = exhibit.NewPacker(v.exhibit, &a.Options)
	if err == nil {
		a.Packer.Language = v.output.Options.Language
		a.Packer.Previews = !v.output.noPreview
	}
	return err
}

// isStream is true of what can be read only once.
func isStream(path string) bool {
	_, err := os.Stat(path)
	return path == walk.Stdin || err == nil && !walk.IsFolder(path) && !(tree.Tree{}).IsRegular(path)
}
