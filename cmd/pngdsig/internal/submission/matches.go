package submission

import (
	"context"
	"errors"
	"slices"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format/unpack"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/verify"
)

// match pairs by digest the documents that their names leave over. It returns those too that still need a walk.
func (j *Job) match(ctx context.Context) (matches []pairing.Match, toWalk []string) {
	documents := j.paths[Document]
	if !j.forPage || j.Count(Content)+j.Count(Record) > 0 {
		return nil, documents
	}
	files := tree.Tree{FS: &j.Files}
	matches = pairing.ByDigest(ctx, files, documents)
	inResult := map[string]bool{}
	for _, match := range matches {
		inResult[match.Path] = !match.AlsoByName
		for _, content := range match.Contents {
			inResult[content] = inResult[content] || pairing.IsPlain(ctx, files, content) && !isPackage(files, content)
		}
	}
	return matches, slices.DeleteFunc(slices.Clone(documents), func(path string) bool { return inResult[path] })
}

// isPackage is true too of one that cannot be unpacked, since the walk must say so.
func isPackage(files tree.Tree, path string) bool {
	opened, err := unpack.Open(files, path)
	if err == nil {
		opened.Close()
	}
	return !errors.Is(err, unpack.ErrNoPackage)
}

func (j *Job) inputOf(match pairing.Match) verify.Input {
	return verify.Input{FS: &j.Files, Path: match.Path, Content: match.Contents[0], Beside: &verify.Beside{Group: match.Contents[1:]}}
}
