package baseline

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/pngdsig/pngdsig/internal/files/scratch"
)

// A store keeps records in a temporary file, and in memory only where each lies.
type store struct {
	file  *scratch.File
	out   *bufio.Writer
	size  int64
	slots []slot // sorted by finish
	met   []bool // of each slot: this run has accounted for its path
}

type slot struct {
	key         mark // of the cleaned path
	bytesKey    mark
	offset      int64
	length      int32
	onlyContent bool
}

func newStore() (*store, error) {
	file, err := scratch.Nameless()
	if err != nil {
		return nil, temporary(err)
	}
	return &store{file: file, out: bufio.NewWriterSize(file, 64<<10)}, nil
}

func temporary(err error) error {
	if err != nil {
		err = fmt.Errorf("the temporary file for the baseline: %w", err)
	}
	return err
}

func keyOf(path string) mark { return markOf(filepath.Clean(path)) }

func (s *store) add(r record) error {
	encoded, err := json.Marshal(r)
	if err != nil {
		return err
	}
	s.slots = append(s.slots, slot{key: keyOf(r.Path), bytesKey: bytesKeyOf(r), offset: s.size, length: int32(len(encoded)), onlyContent: r.Sidecar != ""})
	s.size += int64(len(encoded))
	_, err = s.out.Write(encoded)
	return temporary(err)
}

// finish keeps one record for each path: its first result, or else its first use as content.
func (s *store) finish() error {
	rank := map[bool]int{true: 1}
	slices.SortFunc(s.slots, func(a, b slot) int {
		if a.key != b.key {
			return bytes.Compare(a.key[:], b.key[:])
		}
		return cmp.Or(rank[a.onlyContent]-rank[b.onlyContent], cmp.Compare(a.offset, b.offset))
	})
	s.slots = slices.CompactFunc(s.slots, func(a, b slot) bool { return a.key == b.key })
	s.met = make([]bool, len(s.slots))
	return temporary(s.out.Flush())
}

// find returns the slot of an earlier path.
func (s *store) find(path string) (at int, found bool) {
	return slices.BinarySearchFunc(s.slots, keyOf(path), func(a slot, key mark) int { return bytes.Compare(a.key[:], key[:]) })
}

func (s *store) read(at int) (r record, err error) {
	encoded := make([]byte, s.slots[at].length)
	_, err = s.file.ReadAt(encoded, s.slots[at].offset)
	if err == nil {
		err = json.Unmarshal(encoded, &r)
	}
	return r, temporary(err)
}

// each gives take every record with its offset, in the order of the report.
func (s *store) each(take func(r record, offset int64) error) error {
	decoder := json.NewDecoder(bufio.NewReaderSize(io.NewSectionReader(s.file, 0, s.size), 64<<10))
	for decoder.More() {
		offset := decoder.InputOffset()
		var r record
		if err := decoder.Decode(&r); err != nil {
			return temporary(err)
		}
		if err := take(r, offset); err != nil {
			return err
		}
	}
	if decoder.InputOffset() != s.size {
		return temporary(io.ErrUnexpectedEOF)
	}
	return nil
}

// unmet gives take each result whose path this run has not accounted for.
func (s *store) unmet(take func(record) error) error {
	return s.each(func(r record, offset int64) error {
		at, _ := s.find(r.Path)
		if s.met[at] || r.Sidecar != "" || s.slots[at].offset != offset {
			return nil
		}
		return take(r)
	})
}
