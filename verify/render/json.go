package render

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"

	"github.com/pngdsig/pngdsig/verify"
)

// jsonLines writes the head, each file and the summary as one line each, with one write a line.
type jsonLines struct{ encoder *json.Encoder }

func newJSONLines(out io.Writer, head verify.Head) (Writer, error) {
	w := jsonLines{json.NewEncoder(out)}
	return w, w.encoder.Encode(head)
}

func (w jsonLines) Write(file *verify.File) error { return w.encoder.Encode(file) }

func (w jsonLines) Close(summary verify.Summary) error {
	return w.encoder.Encode(struct {
		Summary verify.Summary `json:"summary"`
	}{summary})
}

// jsonDocument writes one indented document without holding it.
type jsonDocument struct {
	out       io.Writer
	separator string
}

func newJSON(out io.Writer, head verify.Head) (Writer, error) {
	encoded, err := json.MarshalIndent(head, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(out, "%s,\n  \"files\": [", bytes.TrimSuffix(encoded, []byte("\n}")))
	}
	return &jsonDocument{out: out}, err
}

func (w *jsonDocument) Write(file *verify.File) error {
	encoded, err := json.MarshalIndent(file, "    ", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w.out, "%s\n    %s", w.separator, encoded)
	}
	w.separator = ","
	return err
}

func (w *jsonDocument) Close(summary verify.Summary) error {
	encoded, err := json.MarshalIndent(summary, "  ", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w.out, "\n  ],\n  \"summary\": %s\n}\n", encoded)
	}
	return err
}
