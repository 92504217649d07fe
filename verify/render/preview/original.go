package preview

import (
	"bytes"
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
	if file.Original == nil || !isAtHand(files, file.Document) {
		return nil
	}
	failed, err := files.ReadFile(file.Path, limits.PreviewFileBytes)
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
