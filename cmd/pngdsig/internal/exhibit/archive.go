package exhibit

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"maps"
	"math"
	"slices"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/limits"
)

var errChanged = errors.New("it has changed since it was validated")

// An archive writes a ZIP in which nothing depends on the clock or the machine. Nothing is compressed,
// so that a replay can read a part in any order, and in place.
type archive struct {
	file     *atomicfile.File
	zip      *zip.Writer
	sums     map[string]string
	sections map[string]*io.SectionReader
}

func newArchive(file *atomicfile.File) *archive {
	return &archive{file: file, zip: zip.NewWriter(file), sums: map[string]string{}, sections: map[string]*io.SectionReader{}}
}

// add reads in twice, since a header states the CRC. Unless want is empty, that must be its SHA-256.
func (a *archive) add(ctx context.Context, name string, in io.ReaderAt, size int64, want string) error {
	if err := errors.Join(limits.ZIPEntries.Check(len(a.sums)+1), limits.ZIPNameBytes.Check(len(name))); err != nil {
		return err
	}
	crc := crc32.NewIEEE()
	first, err := batch.Pour(ctx, crc, io.NewSectionReader(in, 0, size))
	if err != nil {
		return err
	} else if want != "" && first.SHA256 != want {
		return errChanged
	}
	out, err := a.zip.CreateRaw(headerOf(name, size, crc.Sum32()))
	if err != nil {
		return err
	}
	second, err := batch.Pour(ctx, out, io.NewSectionReader(in, 0, size))
	if err := errors.Join(err, a.zip.Flush()); err != nil {
		return err
	} else if second != first {
		return errChanged
	}
	end, err := a.file.Seek(0, io.SeekCurrent)
	a.sums[name] = first.SHA256
	a.sections[name] = io.NewSectionReader(a.file, end-size, size)
	return err
}

func headerOf(name string, size int64, crc uint32) *zip.FileHeader {
	const (
		flagDescriptor = 1 << 3
		flagUTF8       = 1 << 11
		firstDay       = 1<<5 | 1 // of 1980
	)
	header := &zip.FileHeader{
		Name: name, Flags: flagUTF8, CreatorVersion: 20, ReaderVersion: 20, ModifiedDate: firstDay, //nolint:staticcheck // CreateRaw ignores Modified.
		CRC32: crc, CompressedSize64: uint64(size), UncompressedSize64: uint64(size),
	}
	header.SetMode(0o644)
	if size >= math.MaxUint32 { // Package zip writes no ZIP64 field into a local header.
		header.Flags |= flagDescriptor
		header.ReaderVersion = 45
	}
	return header
}

func (a *archive) addAll(ctx context.Context, parts map[string][]byte) error {
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		if err := a.add(ctx, name, bytes.NewReader(parts[name]), int64(len(parts[name])), ""); err != nil {
			return err
		}
	}
	return nil
}

// close adds SHA256SUMS, and returns the whole.
func (a *archive) close(ctx context.Context) (*io.SectionReader, error) {
	var sums []byte
	for _, name := range slices.Sorted(maps.Keys(a.sums)) {
		sums = fmt.Appendf(sums, "%s  %s\n", a.sums[name], name)
	}
	if err := errors.Join(a.addAll(ctx, map[string][]byte{sumsName: sums}), a.zip.Close()); err != nil {
		return nil, err
	}
	size, err := a.file.Seek(0, io.SeekCurrent)
	return io.NewSectionReader(a.file, 0, size), err
}

func sectionOf(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}
