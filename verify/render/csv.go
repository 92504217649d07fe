package render

import (
	"encoding/csv"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A table is a CSV report: one row for each signature, or for a file that has none.
type table struct {
	out  *csv.Writer
	head verify.Head
	// notes are about the whole run, and so stand in the first row alone.
	notes []string
}

func newTable(out io.Writer, head verify.Head) (Writer, error) {
	if _, err := io.WriteString(out, "\ufeff"); err != nil { // Without the mark, Excel does not read UTF-8.
		return nil, err
	}
	t := &table{out: csv.NewWriter(out), head: head, notes: englishNotes(&head)}
	t.out.UseCRLF = true
	var names []string
	for _, cell := range t.row(&verify.File{}, "", &policy.Signature{}) {
		names = append(names, cell.column)
	}
	return t, t.out.WriteAll([][]string{names})
}

func (t *table) Write(file *verify.File) error {
	var rows [][]string
	add := func(kind string, s *policy.Signature) { rows = append(rows, t.values(file, kind, s)) }
	for i := range file.Signatures {
		add("signature", &file.Signatures[i])
	}
	// A token or a certificate that stands alone fills the columns that fit it.
	for _, token := range file.Timestamps {
		add("timestamp", &policy.Signature{
			Outcome: token.Outcome, Intact: token.ImprintOK && token.SignatureOK, Signer: token.Authority, ClaimedSigningTime: token.Time,
			BestSignatureTime: token.Time, TimeProven: token.Verdict == policy.Passed,
			DigestAlgorithm: token.DigestAlgorithm, Qualification: token.Qualification, Checks: token.Checks, Chain: token.Chain,
		})
	}
	for _, record := range recordsOf(file) {
		add("evidence-record", recordRow(&record))
	}
	if len(file.Chain) > 0 {
		add("certificate", &policy.Signature{Outcome: file.Outcome, Signer: &file.Chain[0].Identity, Chain: file.Chain})
	}
	if len(rows) == 0 {
		add("", &policy.Signature{})
	}
	return t.out.WriteAll(rows)
}

func (t *table) Close(summary verify.Summary) error { return t.finish(closing{Summary: summary}) }

// finish adds a row for each skipped file that is named, and then for each kind of those that are not.
func (t *table) finish(c closing) error {
	var rows [][]string
	add := func(path string, like verify.Likeness, what msg.Text) {
		file := &verify.File{Document: verify.Document{Path: path}, Format: verify.Format(like.LooksLike)}
		file.Message = english.Sentence(what)
		rows = append(rows, t.values(file, "skipped", &policy.Signature{}))
	}
	named := map[verify.Likeness]int{}
	for _, file := range c.SkippedFiles {
		add(file.Path, file.Likeness, likenessOf(file.Likeness))
		named[file.Likeness]++
	}
	for _, kind := range c.SkippedKinds {
		if kind.Files > named[kind.Likeness] {
			add("", kind.Likeness, msg.Labelled(likenessOf(kind.Likeness), msg.SkipUnnamed(kind.Files-named[kind.Likeness])))
		}
	}
	return t.out.WriteAll(rows)
}

func (t *table) values(file *verify.File, kind string, s *policy.Signature) (values []string) {
	for _, cell := range t.row(file, kind, s) {
		values = append(values, inert(cell.value))
	}
	t.notes = nil
	return values
}

type cell struct{ column, value string }

func (t *table) row(file *verify.File, kind string, s *policy.Signature) []cell {
	var signer policy.Identity
	if s.Signer != nil {
		signer = *s.Signer
	}
	var content verify.Document
	if file.Content != nil {
		content = *file.Content
	}
	var layer, intact, proven, size string
	if kind != "skipped" {
		size = strconv.FormatInt(file.Size, 10)
	}
	if kind == "signature" {
		layer = strconv.Itoa(s.Layer)
	}
	if kind == "signature" || kind == "timestamp" || kind == "evidence-record" {
		intact = strconv.FormatBool(s.Intact)
	}
	if s.TimeProven {
		proven = rfc3339(s.BestSignatureTime)
	}
	var counters []string
	for _, counter := range s.CounterSignatures {
		name := "unknown signer"
		if counter.Signer != nil {
			name = nameOf(*counter.Signer).String()
		}
		counters = append(counters, string(counter.Verdict)+": "+name)
	}
	list := func(texts []string) string { return strings.Join(texts, " | ") }
	// A row without a signature tells the file's finding.
	finding := s.Outcome
	if kind == "" {
		finding = file.Outcome
	}
	return append([]cell{
		{column: "path", value: file.Path}, {column: "file_verdict", value: string(file.Verdict)},
		{column: "file_reason", value: string(file.Reason)}, {column: "file_message", value: file.Message},
		{column: "kind", value: kind}, {column: "layer", value: layer},
		{column: "scope", value: string(s.Scope)}, {column: "verdict", value: string(s.Verdict)},
		{column: "reason", value: string(s.Reason)}, {column: "message", value: s.Message},
		{column: "intact", value: intact}, {column: "signer", value: signer.Name},
		{column: "signer_subject", value: signer.Subject}, {column: "signer_issuer", value: signer.Issuer},
		{column: "signer_sha256", value: signer.SHA256}, {column: "proven_time", value: proven},
		{column: "claimed_time", value: rfc3339(s.ClaimedSigningTime)}, {column: "level", value: string(s.Level)},
		{column: "qualification", value: string(s.Qualification.Level)}, {column: "digest_algorithm", value: s.DigestAlgorithm},
		{column: "signature_algorithm", value: s.SignatureAlgorithm}, {column: "signed_comments", value: list(s.SignedComments)},
		{column: "unsigned_comments", value: list(s.UnsignedComments)}, {column: "countersignatures", value: list(counters)},
		{column: "warnings", value: list(warningsIn(file.Checks, s.Checks))}, {column: "renew_before", value: rfc3339(file.RenewBefore)},
		{column: "renew_cause", value: renewCause(file).String()}, {column: "format", value: string(file.Format)},
		{column: "size", value: size}, {column: "sha256", value: file.SHA256},
		{column: "content_path", value: content.Path}, {column: "content_sha256", value: content.SHA256},
		{column: "validation_time", value: rfc3339(t.head.ValidationTime)}, {column: "policy", value: t.head.Policy.Name},
		{column: "notes", value: list(t.notes)},
		{column: "code", value: string(finding.Code)}, {column: "remedy", value: finding.Remedy},
		{column: "since_baseline", value: string(file.SinceBaseline)},
	}, slices.Concat(mishapCells(file), renewalCells(file, s, t.head.ValidationTime), changeCells(file), basisCells(file))...)
}

func rfc3339(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}

// formula matches where a spreadsheet could begin one: at the start of a cell, and after a
// semicolon, at which Excel splits a line in much of Europe, quoted or not.
var formula = regexp.MustCompile(`(^|;)([\s\p{Z}"]*[-=+@－＝＋＠])`)

// inert keeps a cell as text.
func inert(text string) string { return formula.ReplaceAllString(english.visible(text), "$1'$2") }
