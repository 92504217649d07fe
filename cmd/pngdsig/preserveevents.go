package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/internal/premis"
	"github.com/pngdsig/pngdsig/internal/version"
	"github.com/pngdsig/pngdsig/sign"
)

// eventFlags say where preserve writes what it did, as PREMIS.
type eventFlags struct{ format, path string }

func (f *eventFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.format, "format", "text", "the `FORMAT` of standard output: text, or premis, with the text on standard error")
	cmd.Flags().StringVarP(&f.path, "output", "o", "", "also write the events of the run as PREMIS to `FILE`, whose name ends in .premis.xml")
}

func (f *eventFlags) takesStdout() bool { return strings.EqualFold(f.format, "premis") }

// An eventLog is the PREMIS document of one run.
type eventLog struct {
	path     string
	file     *atomicfile.File // nil without a path
	out      *bufio.Writer
	document *premis.Writer
	err      error // the first failure to write
}

// begin returns nil where no events are asked for.
func (f *eventFlags) begin(cmd *cobra.Command, inputs []string) (log *eventLog, err error) {
	switch {
	case !f.takesStdout() && !strings.EqualFold(f.format, "text"):
		return nil, fmt.Errorf("--format: %q is not one of text, premis", f.format)
	case f.path == "" && !f.takesStdout():
		return nil, nil
	case f.path != "" && !strings.HasSuffix(strings.ToLower(f.path), ".premis.xml"):
		return nil, fmt.Errorf("-o %s: the name must end in .premis.xml", f.path)
	case f.path != "" && slices.ContainsFunc(inputs, func(input string) bool { return sameFile(f.path, input) }):
		return nil, fmt.Errorf("-o %s: that is one of the inputs", f.path)
	}
	log = &eventLog{path: f.path}
	var outputs []io.Writer
	if f.path != "" {
		if _, err := os.Lstat(pairing.RecordPath(f.path, "", "")); err == nil {
			return nil, fmt.Errorf("-o %s: that file has a record, which a change would break", f.path)
		}
		log.file, err = atomicfile.Create(f.path)
		if err != nil {
			return nil, err
		}
		outputs = append(outputs, log.file)
	}
	if f.takesStdout() {
		outputs = append(outputs, cmd.OutOrStdout())
	}
	log.out = bufio.NewWriter(io.MultiWriter(outputs...))
	log.document, log.err = premis.NewWriter(log.out, "pngdsig "+version.String())
	return log, nil
}

// isOutput keeps an earlier document from being preserved just before it is replaced.
func (l *eventLog) isOutput(path string) bool {
	return l.path != "" && strings.EqualFold(filepath.Base(path), filepath.Base(l.path)) && sameFile(path, l.path)
}

func (l *eventLog) add(r sign.Preserved) {
	event, happened := eventOf(r)
	if happened && l.err == nil {
		l.err = l.document.Event(event)
	}
}

// eventOf gives no event for a record that was not due, since its file was not read.
func eventOf(r sign.Preserved) (event premis.Event, happened bool) {
	file := premis.Object{Path: r.File, Size: r.FileSize}
	if r.FileDigest == algo.SHA256 {
		file.SHA256 = r.FileSum
	}
	record := premis.Link{Object: premis.Object{Path: r.Record, Format: "evidence-record"}, Role: premis.Source}
	event = premis.Event{Type: premis.FixityCheck, Time: time.Now(), Outcome: "success", Detail: "The file was compared with its RFC 4998 evidence record."}
	if r.Written {
		record.Role = premis.Outcome
		event.Type = premis.Generation
		event.Time = r.Token.Time
		event.Detail = whatWasWritten(r)
		event.Notes = []string{"timestamp_serial: " + r.Token.Serial.String(), "timestamp_policy: " + r.Token.Policy}
	}
	event.Links = []premis.Link{{Object: file, Role: premis.Source}, record}
	if r.FileSum != "" {
		event.Notes = append(event.Notes, fmt.Sprintf("%s: %s", r.FileDigest, r.FileSum))
	}
	if r.Today.Verdict != "" {
		event.Notes = append(event.Notes, "It does not pass today: "+r.Today.Message)
	}
	if r.Missing {
		event.Notes = append(event.Notes, "The file is missing.")
	}
	switch {
	case r.Err != nil && !errors.Is(r.Err, sign.ErrMisfit):
		return premis.Event{
			Type: premis.Generation, Time: event.Time, Outcome: "failure", Detail: "The file was to be covered by an RFC 4998 evidence record.",
			Notes: []string{r.Err.Error()}, Links: event.Links[:1],
		}, true
	case r.Err != nil:
		event.Notes = append(event.Notes, r.Err.Error())
		event.Outcome = "failure"
	case r.Missing && !r.Written:
		event.Outcome = "failure"
	}
	return event, r.Written || r.FileSum != "" || event.Outcome == "failure"
}

func whatWasWritten(r sign.Preserved) string {
	switch {
	case !r.Renewed:
		return "The file was given an RFC 4998 evidence record."
	case r.FileSum == "":
		return "The timestamp of its RFC 4998 evidence record was renewed. The file was not read."
	}
	return "The hash tree of its RFC 4998 evidence record was renewed."
}

// finish ends the document even after a run that stopped, since what it tells of was done.
func (l *eventLog) finish(ran error) error {
	err := cmp.Or(l.err, l.document.Close(), l.out.Flush())
	if l.file != nil {
		defer l.file.Discard()
		if err == nil {
			err = l.file.Commit()
		}
	}
	if err != nil {
		return alsoFailed(ran, fmt.Errorf("the events could not be written: %w", err))
	}
	return ran
}
