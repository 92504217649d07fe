package submission

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"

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
	saved        bool
	lacksContent bool // of some signature, token or record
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
	top, _, _ := strings.Cut(file.Path, "/")
	if !slices.Contains(d.subjects, top) {
		d.subjects = append(d.subjects, top)
	}
	for _, offer := range savable(ctx, files, file) {
		if d.asked == nil && len(d.answer.Saves) < limits.UploadParts.Max {
			d.answer.Saves = append(d.answer.Saves, offer.Save)
		}
		if d.asked != nil && *d.asked == offer.Save && !d.saved {
			d.saved = true
			return offer.write(d.attachment)
		}
	}
	return nil
}

// finish completes the Answer once the run has ended well.
func (d *delivery) finish(at time.Time) error {
	if d.asked != nil && !d.saved {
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

// An offer is a Save with the way to its bytes.
type offer struct {
	Save
	write func(io.Writer) error
}

func savable(ctx context.Context, files fs.FS, file *verify.File) []offer {
	if file.Original == nil {
		return nil
	}
	name := path.Base(cmp.Or(file.Original.FoundIn, &file.Document).Path)
	extension := path.Ext(name)
	name = strings.TrimSuffix(name, extension) + "-original" + extension
	save := Save{Kind: SaveOriginal, Of: plaintext.Line(file.Path), Name: plaintext.Line(name), SHA256: file.Original.SHA256}
	return []offer{{Save: save, write: func(out io.Writer) error { return writeOriginal(ctx, out, files, file) }}}
}

func writeOriginal(ctx context.Context, out io.Writer, files fs.FS, file *verify.File) error {
	changed := cmp.Or(file.Original.FoundIn, &file.Document)
	opened, err := files.Open(changed.Path)
	if err != nil {
		return err
	}
	defer func() { _ = opened.Close() }()
	failed, seeks := opened.(io.ReaderAt)
	if !seeks {
		return errors.ErrUnsupported
	}
	original, err := file.Original.Open(ctx, failed, changed.Size)
	if err == nil {
		_, err = io.Copy(out, original)
	}
	return err
}
