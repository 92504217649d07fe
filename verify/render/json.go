package render

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"

	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render/internal/jsonout"
)

// jsonLines writes the head, each file and the summary as one line each, with one write a line.
type jsonLines struct {
	out  io.Writer
	line []byte // its room serves the next
}

func newJSONLines(out io.Writer, head verify.Head) (Writer, error) {
	w := &jsonLines{out: out}
	return w, writeLine(w, head)
}

func (w *jsonLines) Write(file *verify.File) error {
	return w.end(encodeReadably(file, func(file *verify.File) ([]byte, error) { return jsonout.Append(w.line[:0], file) }))
}

func (w *jsonLines) Close(summary verify.Summary) error { return w.finish(closing{Summary: summary}) }

func (w *jsonLines) finish(c closing) error { return writeLine(w, c) }

func writeLine[T any](w *jsonLines, value T) error { return w.end(jsonout.Append(w.line[:0], value)) }

// end writes a line that was encoded.
func (w *jsonLines) end(encoded []byte, err error) error {
	if err == nil {
		w.line = append(encoded, '\n')
		_, err = w.out.Write(w.line)
	}
	return err
}

// jsonDocument writes one indented document without holding it.
type jsonDocument struct {
	out       io.Writer
	separator string
}

func newJSON(out io.Writer, head verify.Head) (Writer, error) {
	encoded, err := marshalIndented(head, "")
	if err == nil {
		_, err = fmt.Fprintf(out, "%s,\n  \"files\": [", bytes.TrimSuffix(encoded, []byte("\n}")))
	}
	return &jsonDocument{out: out}, err
}

func (w *jsonDocument) Write(file *verify.File) error {
	encoded, err := encodeReadably(file, func(file *verify.File) ([]byte, error) { return marshalIndented(file, "    ") })
	if err == nil {
		_, err = fmt.Fprintf(w.out, "%s\n    %s", w.separator, encoded)
	}
	w.separator = ","
	return err
}

func (w *jsonDocument) Close(summary verify.Summary) error {
	return w.finish(closing{Summary: summary})
}

func (w *jsonDocument) finish(c closing) error {
	encoded, err := marshalIndented(c, "")
	if err == nil {
		_, err = fmt.Fprintf(w.out, "\n  ],%s\n", bytes.TrimPrefix(encoded, []byte("{")))
	}
	return err
}

func marshalIndented[T any](value T, margin string) ([]byte, error) {
	encoded, err := marshal(value)
	if err != nil {
		return nil, err
	}
	var indented bytes.Buffer
	err = json.Indent(&indented, encoded, margin, "  ")
	return indented.Bytes(), err
}

// marshal is json.Marshal, but loses no byte that is not UTF-8, and leaves nothing hidden unescaped.
func marshal[T any](value T) ([]byte, error) { return jsonout.Append(nil, value) }
