package preview

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"io/fs"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/verify"
)

// OriginalFrom is From for the OriginalPicture of render.Options: its function shows a file's Original.
func OriginalFrom(files fs.FS) func(*verify.File) (small []byte, otherFrames bool) {
	return previewer(files, originalOf)
}

func originalOf(files tree.Tree, file *verify.File) []byte {
	if file.Original == nil {
		return nil
	}
	changed := cmp.Or(file.Original.FoundIn, &file.Document)
	if !isAtHand(files, *changed) {
		return nil
	}
	failed, err := files.ReadFile(changed.Path, limits.PreviewFileBytes)
	if err != nil {
		return nil
	}
	in, err := file.Original.Open(context.Background(), bytes.NewReader(failed), int64(len(failed)))
	if err != nil {
		return nil
	}
	data, err := io.ReadAll(in)
	if err != nil {
		return nil
	}
	return data
}
