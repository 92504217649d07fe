package batch

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"

	"github.com/pngdsig/pngdsig/internal/format"
)

// Pour copies a stream until ctx is done, and returns its size and SHA-256.
func Pour(ctx context.Context, out io.Writer, in io.Reader) (format.Sum, error) {
	hash := sha256.New()
	var size int64
	for ctx.Err() == nil {
		n, err := io.CopyN(io.MultiWriter(out, hash), in, 16<<20)
		size += n
		if errors.Is(err, io.EOF) {
			return format.Sum{Size: size, SHA256: hex.EncodeToString(hash.Sum(nil))}, nil
		} else if err != nil {
			return format.Sum{}, err
		}
	}
	return format.Sum{}, ctx.Err()
}
