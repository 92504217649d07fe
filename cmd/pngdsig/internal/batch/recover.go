package batch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"iter"
	"os"
	"path/filepath"
	"slices"

	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/files/scratch"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A Recovery writes the originals of the failed images of a Selection, which has one path.
type Recovery struct {
	walk.Selection
	Verifier   *verify.Verifier
	Jobs       int    // how many files at once; at least 1
	Output     string // a file, a folder, or Stdin for Stdout
	Content    string // the file under a detached signature, if the user named it
	IntoFolder bool
	Force      bool     // an output that exists is replaced
	Protected  []string // further files that no output may replace
	Stdin      io.Reader
	Stdout     io.Writer
}

// Recovered is what became of one file.
type Recovered struct {
	File        verify.File
	Out         string
	Disposition Disposition
	Err         error // why nothing was written
}

// ErrNoOriginal is in the Err of a file that was judged, and in which no original was found.
var ErrNoOriginal = errors.New("there is no original to recover")

// Results yields what became of each file, in the order of the walk. In a folder, a file is Skipped
// unless it failed or cannot be read.
func (r Recovery) Results(ctx context.Context) iter.Seq2[walk.Entry, Recovered] {
	return walk.Pool[Recovered]{Jobs: r.Jobs, Work: r.recover, Writes: true}.Results(ctx, r.Without(r.Output).Walk())
}

func (r Recovery) recover(ctx context.Context, e walk.Entry) (result Recovered) {
	if e.PassedOver() {
		return Recovered{Disposition: Skipped, Err: e.Err}
	}
	in, err := r.open(e)
	if err != nil {
		return Recovered{Err: err}
	}
	defer func() {
		_ = in.Close() // It was only read.
		if e.IsStream {
			_ = scratch.Remove(in.Name())
		}
	}()
	input := verify.Input{Path: e.Path, Content: r.Content}
	if e.IsStream {
		input.Reader = in
	}
	result.File = r.Verifier.Verify(ctx, input)
	file := &result.File
	switch {
	case file.Content != nil && !e.Named: // The content has its own turn in the folder.
		result.Disposition = Skipped
		result.Err = ErrNoOriginal
		return result
	case file.Original != nil && file.Original.FoundIn != nil:
		result.Err = r.writeFromContent(ctx, &result)
		return result
	case file.Original != nil:
		result.Out = r.outputFor(e)
		result.Err = r.write(ctx, e, in, &result)
		return result
	case file.Err != nil:
		result.Err = file.Err
	default:
		result.Err = fmt.Errorf("%w: its verdict is %s: %s", ErrNoOriginal, file.Verdict, file.Message)
	}
	foreign := errors.Is(file.Err, verify.ErrUnknownFormat) && !e.Promises(format.ImageExtensions...)
	if !e.Named && (foreign || file.Verdict != policy.Failed && file.Verdict != policy.Error) {
		result.Disposition = Skipped
	}
	return result
}

// writeFromContent writes the original that lies in the content of a detached signature, under that content's name.
func (r Recovery) writeFromContent(ctx context.Context, result *Recovered) error {
	content := walk.Entry{Path: result.File.Original.FoundIn.Path, Named: true}
	if info, err := os.Stat(content.Path); err != nil || !info.Mode().IsRegular() {
		return fmt.Errorf("%s cannot be read again, so save it as a file first", content.Path)
	}
	in, err := os.Open(content.Path)
	if err != nil {
		return err
	}
	defer func() { _ = in.Close() }() // It was only read.
	result.Out = r.outputFor(content)
	return r.write(ctx, content, in, result)
}

// open gives a pipe as a temporary copy, since the search reads in any order.
func (r Recovery) open(e walk.Entry) (*os.File, error) {
	switch {
	case e.Err != nil:
		return nil, e.Err
	case !e.IsStream:
		return os.Open(e.Path)
	case e.Path == walk.Stdin:
		return temporaryCopy(r.Stdin)
	}
	pipe, err := os.Open(e.Path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = pipe.Close() }()
	return temporaryCopy(pipe)
}

func temporaryCopy(in io.Reader) (*os.File, error) {
	file, err := scratch.Nameless()
	if err != nil {
		return nil, err
	}
	_, err = io.Copy(file, in)
	if err == nil {
		_, err = file.Seek(0, io.SeekStart)
	}
	if err != nil {
		file.Discard()
		return nil, err
	}
	return file.File, nil
}

func (r Recovery) outputFor(e walk.Entry) string {
	switch {
	case !r.IntoFolder:
		return r.Output
	case e.Named:
		return filepath.Join(r.Output, filepath.Base(e.Path))
	}
	return filepath.Join(r.Output, filepath.FromSlash(e.Relative))
}

func (r Recovery) write(ctx context.Context, e walk.Entry, in io.ReaderAt, result *Recovered) error {
	copyTo := func(out io.Writer) error {
		original, err := result.File.Original.Open(ctx, in, cmp.Or(result.File.Original.FoundIn, &result.File.Document).Size)
		if err == nil {
			_, err = io.Copy(out, original)
		}
		return err
	}
	if result.Out == walk.Stdin {
		// What is sent cannot be taken back, so it is checked first.
		if err := copyTo(io.Discard); err != nil {
			return err
		}
		return copyTo(r.Stdout)
	}
	r.Protected = append(slices.Clip(r.Protected), result.File.Path)
	for _, sidecar := range result.File.Sidecars {
		r.Protected = append(r.Protected, sidecar.Path)
	}
	if err := r.prepare(e, result.Out); err != nil {
		return err
	}
	out, err := atomicfile.Create(result.Out)
	if err != nil {
		return err
	}
	defer out.Discard()
	if err := copyTo(out); err != nil {
		return err
	}
	if err := checkWritten(ctx, out, result.File.Original); err != nil {
		return fmt.Errorf("cannot write %s: %w", result.Out, err)
	}
	if r.Force {
		return out.Commit()
	}
	return out.CommitNew()
}

// prepare refuses an output that is an input, or that exists, and makes its folder.
func (r Recovery) prepare(e walk.Entry, out string) error {
	same := func(input string) bool { return SameFile(out, input) }
	if same(e.Path) || slices.ContainsFunc(r.Protected, same) || r.isWalked(out) {
		return fmt.Errorf("%s is an input, which is never replaced", out)
	}
	if _, err := os.Lstat(out); err == nil && !r.Force {
		return fmt.Errorf("%s: %w", out, fs.ErrExist)
	}
	if r.IntoFolder {
		return os.MkdirAll(filepath.Dir(out), 0o777)
	}
	return nil
}

// isWalked reports whether a path leads to a file of the input folder, outside the folder of results.
func (r Recovery) isWalked(path string) bool {
	target, err := walk.RealPath(path)
	return err == nil && walk.LiesBelow(target, r.Paths[0]) && !r.Without(r.Output).Ignore(target)
}

func checkWritten(ctx context.Context, out io.ReaderAt, original *verify.Original) error {
	sum, err := Pour(ctx, io.Discard, io.NewSectionReader(out, 0, original.Size+1))
	if err == nil && sum.SHA256 != original.SHA256 {
		return errors.New("what was written does not have the original's SHA-256")
	}
	return err
}
