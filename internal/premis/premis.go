// Package premis writes preservation metadata as PREMIS 3.0 XML: files, and the events that befell them.
//
// The schema puts all events after all objects, so the objects go out at once and the events are spooled.
package premis

import (
	"crypto/sha256"
	"fmt"
	"io"
	"time"

	"github.com/pngdsig/pngdsig/internal/files/scratch"
)

// An Object is one file. Its Path identifies it.
type Object struct {
	Path   string
	Size   int64  // counts only with a SHA256
	SHA256 string // empty where the file was not read to its end
	Format string // "unknown" if empty
	Note   string // on the format
}

// An Event is something that the program did.
type Event struct {
	Type    string // such as Validation
	Time    time.Time
	Detail  string
	Outcome string
	Notes   []string // on the outcome
	Links   []Link
}

// Types of event, from the Library of Congress's vocabulary.
const (
	Validation  = "digital signature validation"
	Generation  = "digital signature generation"
	FixityCheck = "fixity check"
)

// A Link is a file that took part in an event.
type Link struct {
	Object
	Role string // Source or Outcome
}

// The roles of a file in an event.
const (
	Source  = "source"
	Outcome = "outcome"
)

// A Writer writes one document. It keeps 16 bytes of memory for each file.
type Writer struct {
	out     io.Writer
	tool    string
	written map[[16]byte]bool // the digests of the objects' paths
	events  scratch.Spool
	count   int // of the events
}

const heldBytes = 4 << 20

// NewWriter begins a document. The tool, such as "pngdsig v1.0.0", is the agent of every event.
func NewWriter(out io.Writer, tool string) (*Writer, error) {
	_, err := io.WriteString(out, opening)
	return &Writer{out: out, tool: tool, written: map[[16]byte]bool{}, events: scratch.Spool{InMemory: heldBytes}}, err
}

// Object adds a file, unless one of that path was added before.
func (w *Writer) Object(object Object) error {
	digest := sha256.Sum256([]byte(object.Path))
	if w.written[[16]byte(digest[:])] {
		return nil
	}
	w.written[[16]byte(digest[:])] = true
	_, err := w.out.Write(objectXML(object))
	return err
}

// Event adds an event, and the files that it links to.
func (w *Writer) Event(event Event) error {
	for _, link := range event.Links {
		if err := w.Object(link.Object); err != nil {
			return err
		}
	}
	w.count++
	if _, err := w.events.Write(eventXML(event, w.identify(event), w.tool)); err != nil {
		return fmt.Errorf("keeping the events of a PREMIS document: %w", err)
	}
	return nil
}

// identify gives a UUID that follows from the event, so that a saved report always gives the same
// document (RFC 9562, 5.8).
func (w *Writer) identify(event Event) string {
	id := sha256.Sum256(fmt.Appendf(nil, "%d %s", w.count, eventXML(event, "", w.tool)))
	id[6] = id[6]&0x0f | 0x80
	id[8] = id[8]&0x3f | 0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:16])
}

// Close ends the document, with notes on the run as a whole. It does not close the underlying writer.
func (w *Writer) Close(notes ...string) error {
	defer w.Discard()
	if len(w.written) == 0 {
		if _, err := io.WriteString(w.out, noFiles); err != nil {
			return err
		}
	}
	events, err := w.events.From(0)
	if err != nil {
		return err
	}
	if _, err := io.Copy(w.out, events); err != nil {
		return err
	}
	_, err = w.out.Write(append(agentXML(w.tool, notes), closing...))
	return err
}

// Discard gives up a document that will not be closed.
func (w *Writer) Discard() { w.events.Discard() }
