package inspect

import (
	"bufio"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"

	"github.com/pngdsig/pngdsig/internal/format/asic"
	"github.com/pngdsig/pngdsig/internal/format/asic/strictzip"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/pairing"
)

// unreadContainer returns the kind of a container that was refused for its XML signatures or records.
func unreadContainer(refusal error) (filetype.Kind, bool) {
	foreign, isForeign := errors.AsType[*reader.ForeignError](refusal)
	if !isForeign {
		return filetype.Kind{}, false
	}
	return foreign.Kind, foreign.Kind.Type == filetype.ZIPWithXAdES || foreign.Kind.Type == filetype.ZIPWithXMLRecord
}

// listUnread lists the entries of such a container.
func listUnread(ctx context.Context, file *pairing.File, kind filetype.Kind, name string, out io.Writer) error {
	if err := file.Root.Hash(); err != nil {
		return err
	}
	p := &printer{out: bufio.NewWriter(out)}
	err := file.Source.AtRandom(file.Root.Size(), func(in *io.SectionReader) error {
		container, err := asic.List(in, in.Size())
		if err != nil {
			return err
		}
		if err := container.ZIP.CheckExpansion(); err != nil {
			return err
		}
		p.line(0, "%s: %s, %d bytes, SHA-256 %s", name, kind.Noun, file.Root.Size(), file.Root.SHA256())
		p.line(0, "entries (bytes, role, SHA-256, name):")
		for _, e := range container.Entries {
			sum, err := sumOf(reader.Cancellable{Context: ctx, In: container.Read(e)})
			if err != nil {
				return err
			}
			p.entry(e, sum)
		}
		p.line(0, "note: XML signatures and records are not read, so what they cover is not known")
		return nil
	})
	if err != nil {
		return err
	}
	return p.out.Flush()
}

// sumOf is empty for an entry that a fault of the ZIP makes unreadable.
func sumOf(entry io.Reader) (string, error) {
	hash := sha256.New()
	_, err := io.Copy(hash, entry)
	if errors.As(err, new(strictzip.Fault)) {
		return "", nil
	}
	return hex.EncodeToString(hash.Sum(nil)), err
}
