package reportfile

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"

	"github.com/pngdsig/pngdsig/internal/files/scratch"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/verify"
)

// A Set is saved reports taken as one. They are read twice, since the head must say what is
// wrong with the whole before the first result is written.
type Set struct {
	Head verify.Head
	// Findings are what the user should be told of the merge.
	Findings []string
	// Incomplete is true where results are known to be missing.
	Incomplete bool
	Summary    verify.Summary
	Skips      verify.Skips

	sources []*source
}

// A source is a file as the first reading found it.
type source struct {
	name   msg.Text
	path   string
	copied *scratch.File // of a pipe
	size   int64
	sum    []byte
}

func newSource(path string) *source {
	return &source{name: msg.Verbatim(path), path: path, size: math.MaxInt64}
}

// Open reads the reports through once. A path of "-" is stdin. Its errors name the file.
func Open(ctx context.Context, paths []string, stdin io.Reader) (*Set, error) {
	set := &Set{}
	var parts []part
	doubles := doubles{seen: map[pathKey]bool{}}
	for _, path := range paths {
		s := newSource(path)
		set.sources = append(set.sources, s)
		var found []part
		err := s.keep(stdin)
		if err == nil {
			found, err = s.read(ctx, doubles.add)
		}
		if err != nil {
			set.Close()
			return nil, s.blame(err)
		}
		for i, p := range found {
			p.name = s.name
			if len(found) > 1 {
				p.name = msg.MergePart(i+1, s.name)
			}
			parts = append(parts, p)
		}
	}
	set.merge(parts, doubles.notes())
	return set, nil
}

// Results gives every result to take, in the order of the reports. None is dropped, doubled or not.
func (set *Set) Results(ctx context.Context, take func(*verify.File) error) error {
	for _, s := range set.sources {
		var refused error
		_, err := s.read(ctx, func(file *verify.File) error {
			refused = take(file)
			return refused
		})
		if refused != nil {
			return refused
		} else if err != nil {
			return s.blame(err)
		}
	}
	return nil
}

// Render writes the set as the plan's reports.
func (set *Set) Render(ctx context.Context, plan Plan, stdout io.Writer) error {
	var out Outputs
	defer out.Discard()
	if err := out.AddFiles(plan, set.Head); err != nil {
		return err
	}
	if err := out.Add(stdout, plan.Format, set.Head, plan.Options); err != nil {
		return err
	}
	if err := set.Results(ctx, out.Write); err != nil {
		return err
	}
	return out.Close(set.Summary, set.Skips)
}

// Close removes the temporary copies.
func (set *Set) Close() {
	for _, s := range set.sources {
		s.copied.Discard()
	}
}

func (s *source) blame(err error) error {
	var onPath *fs.PathError
	if errors.As(err, &onPath) && msg.Verbatim(onPath.Path) == s.name {
		err = onPath.Err
	}
	return fmt.Errorf("%s: %w", s.name, err)
}

// keep makes the source one that can be read twice. It notes the size of a file, and copies a pipe.
func (s *source) keep(stdin io.Reader) error {
	if s.path == "-" {
		s.name = msg.MergeStdin
		return s.copy(stdin)
	}
	info, err := os.Stat(s.path)
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return errors.New("it is a folder; name the reports in it")
	case info.Mode().IsRegular():
		s.size = info.Size()
		return nil
	}
	pipe, err := os.Open(s.path)
	if err != nil {
		return err
	}
	defer func() { _ = pipe.Close() }()
	return s.copy(pipe)
}

func (s *source) copy(in io.Reader) (err error) {
	s.copied, err = scratch.Create()
	if err != nil {
		return err
	}
	s.path = s.copied.Name()
	// What is no report is refused at once, and not after an endless copy.
	_, err = read(io.TeeReader(in, s.copied), func(*verify.File) error { return nil })
	return err
}

// read goes, each time, only as far as the file went at first: a running job may still add to it.
func (s *source) read(ctx context.Context, take func(*verify.File) error) ([]part, error) {
	file, err := os.Open(s.path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	hash := sha256.New()
	parts, err := read(io.TeeReader(io.LimitReader(file, s.size), hash), func(file *verify.File) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		return take(file)
	})
	if err == nil && s.sum != nil && !slices.Equal(s.sum, hash.Sum(nil)) {
		err = errors.New("it changed while it was being read")
	}
	s.sum = hash.Sum(nil)
	return parts, err
}

// doubles finds the paths that have more than one result. This is all that grows with their number.
type doubles struct {
	seen     map[pathKey]bool
	count    int
	examples []string
}

type pathKey [16]byte

func (d *doubles) add(file *verify.File) error {
	sum := sha256.Sum256([]byte(file.Path))
	key := pathKey(sum[:])
	if !d.seen[key] {
		d.seen[key] = true
		return nil
	}
	d.count++
	if len(d.examples) < few && !slices.Contains(d.examples, file.Path) {
		d.examples = append(d.examples, file.Path)
	}
	return nil
}

func (d *doubles) notes() []msg.Text {
	if d.count == 0 {
		return nil
	}
	return []msg.Text{msg.MergeDoubledPaths(mapped(d.examples, msg.Verbatim), d.count)}
}
