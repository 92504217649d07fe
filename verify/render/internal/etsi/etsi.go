// Package etsi writes the validation report of ETSI TS 119 102-2 v1.4.1.
//
// The schema puts all validation objects after all signatures, so they are spooled. Each file has
// objects of its own, since what dates a certificate in one file proves nothing in another.
package etsi

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/pngdsig/pngdsig/internal/files/scratch"
	"github.com/pngdsig/pngdsig/verify"
)

const opening = xml.Header + `<ValidationReport xmlns="http://uri.etsi.org/19102/v1.4.1#"` +
	` xmlns:ds="http://www.w3.org/2000/09/xmldsig#" xmlns:xades="http://uri.etsi.org/01903/v1.3.2#"` +
	` xmlns:tsl="http://uri.etsi.org/02231/v2#">` + "\n"

// The objects that all files share.
const (
	runID    objectID = "run"
	policyID objectID = "policy"
)

const heldBytes = 4 << 20

// A Writer writes one report, a file at a time.
type Writer struct {
	out     io.Writer
	head    verify.Head
	notes   []string
	files   int
	objects scratch.Spool // They are written last.
}

// A Skipped is one file that has no result, or with no path, several that are only counted.
type Skipped struct {
	Path      string
	LooksLike string
	Message   string
}

// NewWriter begins a report. Each entry repeats the notes on the run.
func NewWriter(out io.Writer, head verify.Head, notes []string) (*Writer, error) {
	w := &Writer{out: out, head: head, notes: notes, objects: scratch.Spool{InMemory: heldBytes}}
	_, err := io.WriteString(out, opening)
	return w, errors.Join(err, w.keep(w.runObject(), w.policyObject()))
}

// Write adds the entries of one file.
func (w *Writer) Write(file *verify.File) error {
	w.files++
	r := newFileReport(w, file)
	if err := writeNodes(w.out, 1, r.entries()...); err != nil {
		return err
	}
	return w.keep(r.objects...)
}

func (w *Writer) keep(objects ...*node) error {
	if err := writeNodes(&w.objects, 2, objects...); err != nil {
		return fmt.Errorf("keeping the validation objects of an XML report: %w", err)
	}
	return nil
}

// Close ends the report. It does not close the underlying writer.
func (w *Writer) Close(skipped []Skipped) error {
	defer w.objects.Discard()
	var entries []*node
	for _, s := range skipped {
		entries = append(entries, w.entryWithoutResult("skipped", fact("file:path", s.Path), fact("file:looks-like", s.LooksLike),
			fact("file:message", s.Message)))
	}
	if w.files == 0 && entries == nil { // The schema has no empty report.
		entries = append(entries, w.entryWithoutResult("no-files"))
	}
	if err := writeNodes(w.out, 1, entries...); err != nil {
		return err
	}
	objects, err := w.objects.From(0)
	if err != nil {
		return err
	}
	end := bytes.NewBufferString(" </SignatureValidationObjects>\n")
	element("SignatureValidator", element("DigitalId", &node{name: "tsl:Other", text: w.head.Tool})).write(end, 1)
	end.WriteString("</ValidationReport>\n")
	_, err = io.Copy(w.out, io.MultiReader(strings.NewReader(" <SignatureValidationObjects>\n"), objects, end))
	return err
}

func writeNodes(out io.Writer, depth int, nodes ...*node) error {
	var text bytes.Buffer
	for _, n := range nodes {
		n.write(&text, depth)
	}
	_, err := text.WriteTo(out)
	return err
}

func (w *Writer) entryWithoutResult(why string, about ...*node) *node {
	status := indication{main: indeterminate, sub: own + "verdict:" + why}
	return element("SignatureValidationReport", status.node("SignatureValidationStatus", additional(slices.Concat(about, facts("run:note", w.notes))...)))
}

func (w *Writer) runObject() *node {
	head := &w.head
	about := element("direct", fact("run:schema", head.Schema), fact("run:tool", head.Tool), timeFact("run:validation-time", head.ValidationTime),
		fact("run:time-assumed", strconv.FormatBool(head.TimeAssumed)), fact("run:online", strconv.FormatBool(head.Online)), fact("run:replay", head.Replay))
	for _, anchor := range head.TrustAnchors {
		if anchor.TimestampsOnly {
			about.add(fact("run:timestamp-anchor", anchor.SHA256))
		} else {
			about.add(fact("run:anchor", anchor.SHA256))
		}
	}
	for _, list := range head.TrustedLists {
		if list.Used {
			about.add(fact("run:trusted-list", list.SHA256))
		}
	}
	return object(runID, otherObject, about.add(facts("run:expected-signer", head.ExpectedSigners)...))
}

func (w *Writer) policyObject() *node {
	return object(policyID, otherObject, digest(sha256, w.head.Policy.SHA256), element("direct", fact("name", w.head.Policy.Name)))
}

// validationPolicy is TS 119 102-2, 4.3.5.3.
func (w *Writer) validationPolicy() *node {
	return element("SignatureValidationPolicy",
		element("SignaturePolicyIdentifier", element("xades:SignaturePolicyImplied")),
		leaf("PolicyName", w.head.Policy.Name),
		reference("FormalPolicyObject", policyID))
}
