package batch

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"
	"path/filepath"
	"strings"

	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/asic"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// kindOf says what a file is that was refused with err.
func kindOf(err error) filetype.Kind {
	var foreign *reader.ForeignError
	name := filetype.Unknown
	switch {
	case errors.As(err, &foreign):
		return foreign.Kind
	case errors.Is(err, ErrNotRegular):
		name = filetype.Special
	case errors.Is(err, ErrWalked):
		name = filetype.FolderLink
	}
	return filetype.Kind{Type: name, Noun: name.Noun()}
}

func skippedFile(file *verify.File) verify.SkippedFile {
	kind := kindOf(file.Err)
	return verify.SkippedFile{Path: file.Path, Likeness: verify.Likeness{LooksLike: string(kind.Type), SeemsSigned: kind.Signing == filetype.SeemsSigned}}
}

// isCompanion reports whether macOS wrote the file beside another, whose extension it then has.
// The name alone is not enough, since anything could hide behind it.
func isCompanion(file *verify.File) bool {
	return strings.HasPrefix(filepath.Base(file.Path), "._") && kindOf(file.Err).Type == filetype.AppleDouble
}

// isXMLContainer is true of an ASiC that is what its name promises, but is sealed in a way that is not read.
func isXMLContainer(e Entry, file *verify.File) bool {
	found := kindOf(file.Err).Type
	return e.promises(asic.Extensions...) && (found == filetype.ZIPWithXAdES || found == filetype.ZIPWithXMLRecord)
}

// countAsUnsigned turns the refusal of a foreign file into a verdict.
func countAsUnsigned(file *verify.File) {
	file.Outcome = policy.RefusalOf(msg.SkipNoSignature(kindOf(file.Err).Wording())).Outcome
	file.Verdict = policy.Unsigned
	file.Err = nil
}

// completeDigest reads to its end a foreign file that was refused at its beginning.
func (r *Run) completeDigest(ctx context.Context, file *verify.File) error {
	opened, err := r.files().Open(file.Path)
	if err != nil {
		return err
	}
	defer func() { _ = opened.Close() }()
	sum, err := Pour(ctx, io.Discard, opened)
	file.Size = sum.Size
	file.SHA256 = sum.SHA256
	return err
}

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
