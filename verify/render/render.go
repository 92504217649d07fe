// Package render writes a report as text, JSON, JSON Lines, CSV, HTML, ETSI's XML or PREMIS.
package render

import (
	"cmp"
	"fmt"
	"io"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/verify"
)

// A Format is a kind of report.
type Format string

// The formats.
const (
	Text  Format = "text"
	JSON  Format = "json"
	JSONL Format = "jsonl"
	HTML  Format = "html"
	CSV   Format = "csv"
	XML   Format = "xml" // the validation report of ETSI TS 119 102-2 v1.4.1

	PREMIS Format = "premis" // preservation metadata, in the XML of PREMIS 3.0
)

// Options adjust a report. The zero value is fine.
type Options struct {
	Verbose bool // text: show every check
	Color   bool // text: use terminal colours
	// OmitHints leaves the advice on commands and flags out of text and HTML, for a reader who has no terminal.
	OmitHints bool
	// Language is that of text and HTML: "en", "de" or "fr". Empty means English, which the other formats keep.
	Language string
	// Preview, if set, returns a small PNG or JPEG of a file for HTML, or nil. It is asked only
	// for files that are shown in full.
	Preview func(*verify.File) []byte
	// Picture, if set, is asked in place of Preview. It also says whether the file is animated, so
	// that a viewer may show other frames.
	Picture func(*verify.File) (image []byte, otherFrames bool)
	// OriginalPicture, if set, is Picture for a file's Original.
	OriginalPicture func(*verify.File) (image []byte, otherFrames bool)
}

func (o Options) pictures() func(*verify.File) ([]byte, bool) {
	if o.Picture != nil || o.Preview == nil {
		return o.Picture
	}
	return func(file *verify.File) ([]byte, bool) { return o.Preview(file), false }
}

// A Writer writes one report, a file at a time, in bounded memory. HTML is held until Close, and
// says what it left out to stay under 20 MB. A long XML or PREMIS report needs a temporary file.
type Writer interface {
	// Write adds a file's result.
	Write(*verify.File) error
	// Close ends the report. It does not close the underlying writer. See also [Finish].
	Close(verify.Summary) error
}

// NewWriter begins a report.
func NewWriter(out io.Writer, format Format, head verify.Head, options Options) (Writer, error) {
	language, err := msg.LanguageOf(cmp.Or(options.Language, msg.English.Tag))
	if err != nil {
		return nil, err
	}
	return newWriter(out, format, head, options, voice{Language: language})
}

func newWriter(out io.Writer, format Format, head verify.Head, options Options, v voice) (Writer, error) {
	switch format {
	case Text:
		return &textReport{voice: v, out: out, head: reworded(v, head), options: options}, nil
	case JSON:
		return newJSON(out, head)
	case JSONL:
		return newJSONLines(out, head)
	case HTML:
		return newPage(out, head, options, v), nil
	case CSV:
		return newTable(out, head)
	case XML:
		return newStandardReport(out, head)
	case PREMIS:
		return newPREMIS(out, head)
	}
	return nil, fmt.Errorf("unknown report format %q", format)
}

// Write writes a whole report.
func Write(out io.Writer, format Format, report *verify.Report, options Options) error {
	w, err := NewWriter(out, format, report.Head, options)
	if err != nil {
		return err
	}
	for i := range report.Files {
		if err := w.Write(&report.Files[i]); err != nil {
			return err
		}
	}
	return Finish(w, report.Summary, report.Skips)
}
