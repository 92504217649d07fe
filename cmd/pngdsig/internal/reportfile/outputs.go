package reportfile

import (
	"bufio"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
	"github.com/pngdsig/pngdsig/verify/render/preview"
)

// A Plan says which reports a command writes.
type Plan struct {
	Paths   []string      // each is in the format of its extension
	Format  render.Format // of the report on standard output
	Options render.Options
}

var formatsByExtension = map[string]render.Format{
	".txt": render.Text, ".json": render.JSON, ".jsonl": render.JSONL, ".ndjson": render.JSONL,
	".html": render.HTML, ".htm": render.HTML, ".csv": render.CSV, ".xml": render.XML, ".premis": render.PREMIS,
}

// FormatOf returns the format that a file's name asks for, or nothing.
func FormatOf(path string) render.Format {
	if strings.HasSuffix("."+strings.ToLower(filepath.Base(path)), ".premis.xml") {
		return render.PREMIS
	}
	return formatsByExtension[strings.ToLower(filepath.Ext(path))]
}

// Journal returns the first JSON Lines file, which a validation writes in place, or nothing.
func (p Plan) Journal() string {
	for _, path := range p.Paths {
		if FormatOf(path) == render.JSONL {
			return path
		}
	}
	return ""
}

// WithPreviews adds pictures of the scans in files, or in the operating system if that is nil.
func WithPreviews(options render.Options, files fs.FS) render.Options {
	options.Picture = preview.From(files)
	options.OriginalPicture = preview.OriginalFrom(files)
	return options
}

// Outputs are several reports of the same results. Call Discard in any case.
type Outputs struct {
	writers []render.Writer
	buffers []*bufio.Writer
	files   []committer
	journal *journal // one of the files, if any is
}

type committer interface {
	Commit() error
	Discard()
}

// AddFiles begins the plan's files, which take their names at Close.
func (o *Outputs) AddFiles(plan Plan, head verify.Head) error {
	plan.Options.Color = false
	for _, path := range plan.Paths {
		file, err := atomicfile.Create(path)
		if err != nil {
			return err
		}
		o.files = append(o.files, file)
		buffer := bufio.NewWriterSize(file, 64<<10)
		o.buffers = append(o.buffers, buffer)
		if err := o.Add(buffer, FormatOf(path), head, plan.Options); err != nil {
			return err
		}
	}
	return nil
}

// Add begins a report on a stream.
func (o *Outputs) Add(out io.Writer, format render.Format, head verify.Head, options render.Options) error {
	w, err := render.NewWriter(out, format, withListFlags(head, format), options)
	o.writers = append(o.writers, w)
	return err
}

// withListFlags adds the flags that would supply a list that was not fetched. A hint's code is never
// stored, so only the formats that are translated get it as the wording.
func withListFlags(head verify.Head, format render.Format) verify.Head {
	head.TrustedLists = slices.Clone(head.TrustedLists)
	for i, list := range head.TrustedLists {
		if !msg.Known(list.Wording) || list.Wording.Code() != msg.ListsOffline.Code() {
			continue
		}
		hint := msg.HintFetchList(list.Wording)
		head.TrustedLists[i].Message = hint.String()
		if format == render.Text || format == render.HTML {
			head.TrustedLists[i].Wording = hint
		}
	}
	return head
}

// Write adds a result to every report.
func (o *Outputs) Write(file *verify.File) error {
	for _, w := range o.writers {
		if err := w.Write(file); err != nil {
			return err
		}
	}
	return nil
}

// Close finishes every report before any file takes its name.
func (o *Outputs) Close(summary verify.Summary, skips verify.Skips) error {
	for _, w := range o.writers {
		if err := render.Finish(w, summary, skips); err != nil {
			return err
		}
	}
	for _, buffer := range o.buffers {
		if err := buffer.Flush(); err != nil {
			return err
		}
	}
	for _, file := range o.files {
		if err := file.Commit(); err != nil {
			return err
		}
	}
	return nil
}

// Discard removes the files that have no name yet.
func (o *Outputs) Discard() {
	for _, file := range o.files {
		file.Discard()
	}
}
