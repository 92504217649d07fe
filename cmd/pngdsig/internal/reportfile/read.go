// Package reportfile keeps reports in files. It writes a JSON Lines report so that it can be resumed,
// reads JSON and JSON Lines reports again, a result at a time, and merges them.
package reportfile

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A part is one report, without its results. A file may hold several, one after another.
type part struct {
	name          msg.Text
	head          verify.Head
	summary       verify.Summary // as counted
	skips         verify.Skips
	unstatedDated int  // results whose assurance was inferred, which the stated summary does not count
	finished      bool // it has its closing summary
}

var errNotAReport = errors.New("it is not a JSON or JSON Lines report of pngdsig")

// A reader takes a stream of JSON values apart. A value with a schema begins a part, and one with a summary ends it.
type reader struct {
	meter   meter
	decoder *json.Decoder
	take    func(*verify.File) error
	parts   []part
	open    *part // a JSON Lines part that has not ended
	results int
}

// A meter bounds what the decoder holds at once.
type meter struct {
	io.Reader
	read int
}

func (m *meter) Read(p []byte) (int, error) {
	if err := limits.ReportEntryBytes.Check(m.read); err != nil {
		return 0, err
	}
	n, err := m.Reader.Read(p[:min(len(p), 64<<10)])
	m.read += n
	return n, err
}

// textOf returns a file's text as UTF-8.
func textOf(in io.Reader) io.Reader {
	buffered := bufio.NewReader(in)
	start, _ := buffered.Peek(4) // A failure comes back at the next read.
	return armor.TextReader(buffered, start)
}

func newReader(text io.Reader, take func(*verify.File) error) *reader {
	r := &reader{meter: meter{Reader: text}, take: take}
	r.decoder = json.NewDecoder(&r.meter)
	return r
}

// step reads a line of JSON Lines, or a whole JSON report.
func (r *reader) step() error {
	r.meter.read = 0
	if r.open != nil {
		return r.line()
	}
	return r.report()
}

// read gives each whole result to take. A report that is cut off is an unfinished part, and no error.
func read(in io.Reader, take func(*verify.File) error) ([]part, error) {
	r := newReader(textOf(in), take)
	var err error
	for err == nil {
		err = r.step()
	}
	cutOff := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
	switch {
	case cutOff && r.open != nil:
		return append(r.parts, *r.open), nil
	case errors.Is(err, io.EOF) && len(r.parts) > 0:
		return r.parts, nil
	case errors.Is(err, io.EOF):
		return nil, errors.New("it is empty")
	case cutOff:
		return nil, errors.New("it is cut off before the end of a report's head")
	}
	return nil, r.explain(err)
}

// Each gives take every result of the reports in a stream.
func Each(in io.Reader, take func(*verify.File) error) error {
	_, err := read(in, take)
	return err
}

// explain words the errors of package json.
func (r *reader) explain(err error) error {
	var mistyped *json.UnmarshalTypeError
	switch {
	case isBrokenJSON(err) && r.open == nil && len(r.parts) == 0 && r.results == 0:
		return fmt.Errorf("%w (%w)", errNotAReport, err)
	case isBrokenJSON(err):
		return fmt.Errorf("it is damaged after result %d: %w", r.results, err)
	case errors.As(err, &mistyped):
		return fmt.Errorf("it is damaged after result %d: a JSON %s stands where it cannot (field %q)", r.results, mistyped.Value, mistyped.Field)
	}
	return err
}

func isBrokenJSON(err error) bool {
	var syntax *json.SyntaxError
	return errors.As(err, &syntax) || errors.Is(err, io.ErrUnexpectedEOF)
}

func (r *reader) closePart() {
	r.parts = append(r.parts, *r.open)
	r.open = nil
}

// An opening is a head line, or all of a JSON report but its files.
type opening struct {
	verify.Head
	closing
}

// A closing is what ends a finished report.
type closing struct {
	Summary *verify.Summary `json:"summary"`
	verify.Skips
}

// fits reports whether no more files are named, or counted by kind, than were skipped.
func (c closing) fits() bool {
	left := c.Summary.Skipped
	for _, kind := range c.SkippedKinds {
		if kind.Files < 1 || kind.Files > left {
			return false
		}
		left -= kind.Files
	}
	return len(c.SkippedFiles) <= c.Summary.Skipped
}

// report reads a whole JSON report, or the head of one in JSON Lines. Its members may come in any order.
func (r *reader) report() error {
	token, err := r.decoder.Token()
	if err != nil {
		return err
	} else if token != json.Delim('{') {
		return r.notAReport()
	}
	p := &part{}
	members := map[string]json.RawMessage{}
	hasFiles, err := r.members(p, members)
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	cutAfterHead := errors.Is(err, io.ErrUnexpectedEOF) && hasFiles && members["schema"] != nil
	if err != nil && !cutAfterHead {
		return err
	}
	joined, _ := json.Marshal(members) // They were just decoded.
	if err := r.begin(p, joined); err != nil {
		return err
	}
	if hasFiles && err == nil && r.open != nil {
		r.closePart()
	}
	return err
}

func (r *reader) notAReport() error {
	if len(r.parts) > 0 {
		return errors.New("something that is no report follows the closing summary")
	}
	return errNotAReport
}

func (r *reader) members(p *part, members map[string]json.RawMessage) (hasFiles bool, err error) {
	for r.decoder.More() {
		token, err := r.decoder.Token()
		if err != nil {
			return hasFiles, err
		}
		name, _ := token.(string) // The decoder gives nothing else here.
		if name != "files" {
			var value json.RawMessage
			if err := errors.Join(limits.ReportEntryItems.Check(len(members)), r.decoder.Decode(&value)); err != nil {
				return hasFiles, err
			}
			members[name] = value
			continue
		}
		if schema := members["schema"]; schema != nil {
			if err := r.checkSchema(schema); err != nil {
				return hasFiles, err
			}
		}
		hasFiles = true
		if err := r.files(p); err != nil {
			return hasFiles, err
		}
	}
	_, err = r.decoder.Token()
	return hasFiles, err
}

func (r *reader) files(p *part) error {
	token, err := r.decoder.Token()
	if err != nil || token == nil {
		return err
	} else if token != json.Delim('[') {
		return r.notAReport()
	}
	headBytes := r.meter.read
	for r.meter.read = 0; r.decoder.More(); r.meter.read = 0 {
		var file verify.File
		if _, err := r.next(&file); err != nil {
			return err
		}
		if err := r.result(p, &file); err != nil {
			return err
		}
	}
	r.meter.read = headBytes
	_, err = r.decoder.Token()
	return err
}

func (r *reader) checkSchema(value json.RawMessage) error {
	var schema string
	if json.Unmarshal(value, &schema) != nil {
		return r.notAReport()
	} else if schema != verify.Schema {
		return fmt.Errorf("its schema is %.60q, and this program reads %q", schema, verify.Schema)
	}
	return nil
}

// begin gives a part its head, and leaves it open unless the summary is there too.
func (r *reader) begin(p *part, encoded []byte) error {
	var probe struct{ Schema json.RawMessage }
	if err := decode(encoded, &probe); err != nil {
		return err
	}
	if err := r.checkSchema(probe.Schema); err != nil {
		return err
	}
	var o opening
	if err := decode(encoded, &o); err != nil {
		return err
	}
	if o.ValidationTime.IsZero() {
		return errors.New("its head has no validation time")
	}
	if err := tidy(&o.Head); err != nil {
		return err
	}
	p.head = o.Head
	r.open = p
	if o.Summary != nil {
		return r.end(o.closing)
	}
	return nil
}

func (r *reader) end(stated closing) error {
	p := r.open
	p.summary.Skipped = max(0, stated.Summary.Skipped)
	stated.Summary.Dated += p.unstatedDated
	if p.summary != *stated.Summary || !stated.fits() {
		return errors.New("its summary does not fit its results, so some were removed, added or changed")
	}
	p.skips.Join(stated.Skips)
	p.finished = true
	r.closePart()
	return nil
}

// line reads what follows a head in JSON Lines.
func (r *reader) line() error {
	var line struct {
		verify.File
		Schema json.RawMessage `json:"schema"`
		closing
	}
	encoded, err := r.next(&line)
	switch {
	case err != nil:
		return err
	case line.Schema != nil: // An unfinished part, with another after it.
		r.closePart()
		return r.begin(&part{}, encoded)
	case line.Summary != nil:
		return r.end(line.closing)
	}
	return r.result(r.open, &line.File)
}

func (r *reader) next(into any) (json.RawMessage, error) {
	var encoded json.RawMessage
	if err := r.decoder.Decode(&encoded); err != nil {
		return nil, err
	}
	return encoded, decode(encoded, into)
}

func (r *reader) result(p *part, file *verify.File) error {
	r.results++
	if err := admit(file); err != nil {
		return fmt.Errorf("result %d: %w", r.results, err)
	}
	// Reports that give no assurance give a proven time only where nobody signed.
	if file.Verdict == policy.Passed && file.Assurance == "" && !file.ProvenTime.IsZero() {
		file.Assurance = policy.Dated
		p.unstatedDated++
	}
	p.summary.AddResult(&file.Result)
	return r.take(file)
}
