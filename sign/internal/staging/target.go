package staging

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/sign/internal/splice"
)

// Package sign exports these.
var (
	ErrExists    = errors.New("the file exists")
	ErrNeighbour = errors.New("a change would break the signature or timestamp beside it")
)

// A Target is where a result goes. It takes no name, and no byte is sent, before the check.
type Target struct {
	Path               string
	Writer             io.Writer // takes the place of Path
	InPlace            bool      // Path is the input
	Force, MakeFolders bool

	file      *atomicfile.File // nil for a stream, and before the result is written
	old       fs.FileInfo      // of the file that is to be replaced
	hadRecord bool             // something had the name of that file's evidence record, when its sidecars were looked at
}

// Prepare refuses a name that is taken, or has no folder, before any key or authority is used.
func (t *Target) Prepare() error {
	if t.Writer != nil {
		return nil
	}
	_, err := os.Lstat(t.Path)
	switch {
	case err == nil && !t.Force && !t.InPlace:
		return fmt.Errorf("%s: %w", t.Path, ErrExists)
	case err == nil:
		t.old, _ = os.Stat(t.Path) // A link may lead nowhere.
	case !t.MakeFolders:
		if _, err := os.Stat(filepath.Dir(t.Path)); err != nil {
			return fmt.Errorf("cannot write %s: %w", t.Path, causeOf(err))
		}
	}
	return nil
}

// CheckSidecars refuses to replace a file under a detached signature, a timestamp or a record.
// With Force it returns them instead.
func (t *Target) CheckSidecars(ctx context.Context) (broken []string, err error) {
	if t.Writer != nil || t.old == nil {
		return nil, nil
	}
	t.hadRecord = t.hasRecord()
	linked, err := filepath.EvalSymlinks(t.Path)
	if err != nil {
		return nil, causeOf(err)
	}
	paths := []string{t.Path}
	if info, err := os.Lstat(t.Path); err == nil && info.Mode()&fs.ModeSymlink != 0 {
		paths = append(paths, linked)
	}
	for _, path := range paths {
		guarded, err := pairing.Guarded(ctx, path)
		if err != nil && !t.Force {
			return nil, fmt.Errorf("%w: %w", ErrNeighbour, err)
		}
		broken = append(broken, guarded...)
	}
	if len(broken) > 0 && !t.Force {
		return nil, fmt.Errorf("%w, %s", ErrNeighbour, strings.Join(broken, " and "))
	}
	return broken, nil
}

// Stage returns the very bytes that Commit will deliver. They are written now, unless the input cannot change.
// SelfContained says that their check will need no server and no other file.
func (t *Target) Stage(ctx context.Context, result splice.Splice, in *Source, selfContained bool) (*io.SectionReader, error) {
	if in.held != nil && selfContained {
		t.letNextFileBegin(ctx)
	}
	if t.Writer != nil || in.held != nil {
		return result.Reader(), nil
	}
	if err := t.write(ctx, result); err != nil {
		return nil, err
	}
	return io.NewSectionReader(t.file, 0, result.Size()), nil
}

// letNextFileBegin tells a run over many files that this one now only waits for the disk.
func (t *Target) letNextFileBegin(ctx context.Context) {
	// With Force, the next file may be a detached signature over this one, and must see the change.
	nextMayDependOnIt := t.InPlace && t.Force
	if !nextMayDependOnIt {
		files.BeginDiskWait(ctx)
	}
}

func (t *Target) write(ctx context.Context, result splice.Splice) (err error) {
	if t.MakeFolders {
		err = os.MkdirAll(filepath.Dir(t.Path), 0o777)
	}
	if err == nil {
		t.file, err = atomicfile.Create(t.Path)
	}
	if err != nil {
		return err
	}
	if err := result.CopyTo(ctx, t.file.File); err != nil {
		return fmt.Errorf("cannot write %s: %w", t.Path, causeOf(err))
	}
	return nil
}

func (t *Target) Commit(ctx context.Context, result splice.Splice, in *Source) error {
	if t.Writer != nil {
		if err := result.CopyTo(ctx, t.Writer); err != nil {
			return fmt.Errorf("cannot write the result: %w", causeOf(err))
		}
		return nil
	}
	t.letNextFileBegin(ctx)
	var err error
	if t.file == nil {
		err = t.write(ctx, result)
	}
	in.Close() // Windows does not replace an open file.
	switch {
	case err != nil || ctx.Err() != nil:
		return cmp.Or(ctx.Err(), err)
	case t.old != nil:
		return t.file.Replace(t.old, t.checkNoNewRecord)
	case t.Force:
		return t.file.Commit()
	}
	return t.file.CommitNew()
}

func (t *Target) hasRecord() bool {
	_, err := os.Lstat(pairing.RecordPath(t.Path, "", ""))
	return err == nil
}

// checkNoNewRecord refuses to break a record that the file was given in the meantime.
func (t *Target) checkNoNewRecord() error {
	if !t.Force && !t.hadRecord && t.hasRecord() {
		return fmt.Errorf("%w, %s", ErrNeighbour, pairing.RecordPath(t.Path, "", ""))
	}
	return nil
}

// NotKept names what the result could not take over from the file that it replaced, such as its owner.
func (t *Target) NotKept() []string {
	if t.file == nil {
		return nil
	}
	return t.file.NotKept
}

func (t *Target) Discard() {
	if t.file != nil {
		t.file.Discard()
	}
}
