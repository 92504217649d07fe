package render

import (
	"io"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render/internal/etsi"
)

// A standardReport is that of ETSI TS 119 102-2.
type standardReport struct{ entries *etsi.Writer }

func newStandardReport(out io.Writer, head verify.Head) (Writer, error) {
	entries, err := etsi.NewWriter(out, head, englishNotes(&head))
	return standardReport{entries: entries}, err
}

func (r standardReport) Write(file *verify.File) error { return r.entries.Write(file) }

func (r standardReport) Close(summary verify.Summary) error {
	return r.finish(closing{Summary: summary})
}

func (r standardReport) finish(c closing) error {
	var skipped []etsi.Skipped
	for _, file := range c.SkippedFiles {
		skipped = append(skipped, etsi.Skipped{Path: file.Path, LooksLike: file.LooksLike, Message: english.Sentence(likenessOf(file.Likeness))})
	}
	if c.unnamed() > 0 {
		skipped = append(skipped, etsi.Skipped{Message: english.Sentence(msg.SkipUnnamed(c.unnamed()))})
	}
	return r.entries.Close(skipped)
}
