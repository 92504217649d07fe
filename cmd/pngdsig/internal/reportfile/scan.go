package reportfile

import (
	"context"
	"encoding/hex"

	"github.com/pngdsig/pngdsig/verify"
)

// Scanned is a saved report without its results.
type Scanned struct {
	Head   verify.Head
	SHA256 string // of the file
	// Incomplete is true where results are known to be lacking. A lone shard is whole in itself.
	Incomplete bool
}

// Scan reads the reports in a file once, and keeps nothing for each result. Its errors name the file.
func Scan(ctx context.Context, path string, take func(*verify.File) error) (Scanned, error) {
	s := newSource(path)
	parts, err := s.read(ctx, take)
	if err != nil {
		return Scanned{}, s.blame(err)
	}
	shard := ""
	if len(parts) == 1 {
		shard = parts[0].head.Shard
		parts[0].head.Shard = ""
	}
	var set Set
	set.merge(parts, nil)
	set.Head.Shard = shard
	return Scanned{Head: set.Head, SHA256: hex.EncodeToString(s.sum), Incomplete: set.Incomplete}, nil
}
