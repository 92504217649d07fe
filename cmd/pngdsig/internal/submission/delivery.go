package submission

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format/unpack"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

// A delivery turns the results of one run into an Answer and its attachment. The attachment is the
// JSON report, or else the one file that the request asks to save.
type delivery struct {
	answer     *Answer
	attachment io.Writer
	asked      *Save

	html         strings.Builder
	subjects     []string // the loose files and the folders that have results
	lacksContent bool     // of some signature, token or record
}

func (d *delivery) outputs() outputs {
	if d.asked != nil {
		return nil
	}
	return outputs{render.HTML: &d.html, render.JSON: d.attachment}
}

// take offers what can be saved of a result, or saves it. The result's paths lead into files.
func (d *delivery) take(ctx context.Context, files fs.FS, file *verify.File) error {
	d.lacksContent = d.lacksContent || file.Reason == policy.SignedDataNotFound
	top, _, _ := strings.Cut(unpack.Outermost(file.Path), "/")
	if !slices.Contains(d.subjects, top) {
		d.subjects = append(d.subjects, top)
	}
	save, possible := saveOf(file)
	switch {
	case !possible:
	case d.asked == nil && len(d.answer.Saves) < limits.UploadParts.Max:
		d.answer.Saves = append(d.answer.Saves, save)
	case d.asked != nil && *d.asked == save && d.answer.SavedName == "":
		return d.save(ctx, files, file)
	}
	return nil
}

func (d *delivery) save(ctx context.Context, files fs.FS, file *verify.File) error {
	finder := unpack.Finder{Files: tree.Tree{FS: files}}
	defer finder.Close()
	write := writeContent
	if d.asked.Kind == SaveOriginal {
		write = writeOriginal
	}
	name, err := write(ctx, d.attachment, finder.TreeOf(file.Path), file)
	d.answer.SavedName = plaintext.Line(name)
	return err
}

// finish completes the Answer once the run has ended well.
func (d *delivery) finish(at time.Time) error {
	if d.asked != nil && d.answer.SavedName == "" {
		return msg.Error(msg.SubmissionNotSaved)
	}
	d.answer.HTML = d.html.String()
	var subject string
	if len(d.subjects) > 0 {
		subject = plaintext.Line(d.subjects[0]) + "-"
	}
	if len(d.subjects) > 1 {
		subject = fmt.Sprintf("%s+%d-", plaintext.Line(d.subjects[0]), len(d.subjects)-1)
	}
	d.answer.Subject = subject + at.Format(time.DateOnly)
	return nil
}
