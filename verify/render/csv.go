package render

import (
	"encoding/csv"
	"io"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A table is a CSV report: one row for each signature, or for a file that has none.
type table struct {
	out  *csv.Writer
	head verify.Head
}

func newTable(out io.Writer, head verify.Head) (Writer, error) {
	if _, err := io.WriteString(out, "\ufeff"); err != nil { // Without the mark, Excel does not read UTF-8.
		return nil, err
	}
	t := &table{csv.NewWriter(out), head}
	t.out.UseCRLF = true
	var names []string
	for _, cell := range t.row(&verify.File{}, "", &policy.Signature{}) {
		names = append(names, cell.Label)
	}
	return t, t.out.WriteAll([][]string{names})
}

func (t *table) Write(file *verify.File) error {
	var rows [][]string
	add := func(kind string, s *policy.Signature) {
		var row []string
		for _, cell := range t.row(file, kind, s) {
			row = append(row, inert(cell.Value))
		}
		rows = append(rows, row)
	}
	for i := range file.Signatures {
		add("signature", &file.Signatures[i])
	}
	// A token or a certificate that stands alone fills the columns that fit it.
	for _, token := range file.Timestamps {
		add("timestamp", &policy.Signature{
			Outcome: token.Outcome, Intact: token.ImprintOK && token.SignatureOK, Signer: token.Authority, ClaimedSigningTime: token.Time,
			BestSignatureTime: token.Time, TimeProven: token.Verdict == policy.Passed,
			DigestAlgorithm: token.DigestAlgorithm, Qualification: token.Qualification, Checks: token.Checks,
		})
	}
	if len(file.Chain) > 0 {
		add("certificate", &policy.Signature{Outcome: file.Outcome, Signer: &file.Chain[0].Identity})
	}
	if len(rows) == 0 {
		add("", &policy.Signature{})
	}
	return t.out.WriteAll(rows)
}

func (t *table) Close(verify.Summary) error { return nil }

func (t *table) row(file *verify.File, kind string, s *policy.Signature) []fact {
	var signer policy.Identity
	if s.Signer != nil {
		signer = *s.Signer
	}
	var content verify.Document
	if file.Content != nil {
		content = *file.Content
	}
	var layer, intact, proven string
	if kind == "signature" {
		layer = strconv.Itoa(s.Layer)
	}
	if kind == "signature" || kind == "timestamp" {
		intact = strconv.FormatBool(s.Intact)
	}
	if s.TimeProven {
		proven = stamp(s.BestSignatureTime)
	}
	var counters []string
	for _, counter := range s.CounterSignatures {
		name := "unknown signer"
		if counter.Signer != nil {
			name = nameOf(counter.Signer)
		}
		counters = append(counters, string(counter.Verdict)+": "+name)
	}
	list := func(texts []string) string { return strings.Join(texts, " | ") }
	return []fact{
		{"path", file.Path}, {"file_verdict", string(file.Verdict)}, {"file_reason", string(file.Reason)}, {"file_message", file.Message},
		{"kind", kind}, {"layer", layer}, {"scope", string(s.Scope)},
		{"verdict", string(s.Verdict)}, {"reason", string(s.Reason)}, {"message", s.Message}, {"intact", intact},
		{"signer", signer.Name}, {"signer_subject", signer.Subject}, {"signer_issuer", signer.Issuer}, {"signer_sha256", signer.SHA256},
		{"proven_time", proven}, {"claimed_time", stamp(s.ClaimedSigningTime)},
		{"level", string(s.Level)}, {"qualification", string(s.Qualification.Level)},
		{"digest_algorithm", s.DigestAlgorithm}, {"signature_algorithm", s.SignatureAlgorithm},
		{"signed_comments", list(s.SignedComments)}, {"unsigned_comments", list(s.UnsignedComments)}, {"countersignatures", list(counters)},
		{"warnings", list(warningsIn(file.Checks, s.Checks))},
		{"renew_before", stamp(file.RenewBefore)}, {"renew_cause", renewCause(file)},
		{"format", string(file.Format)}, {"size", strconv.FormatInt(file.Size, 10)}, {"sha256", file.SHA256},
		{"content_path", content.Path}, {"content_sha256", content.SHA256},
		{"validation_time", stamp(t.head.ValidationTime)}, {"policy", t.head.Policy.Name}, {"notes", list(notesOf(&t.head))},
	}
}

func stamp(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format(time.RFC3339)
}

// formula matches where a spreadsheet could begin one: at the start of a cell, and after a
// semicolon, at which Excel splits a line in much of Europe, quoted or not.
var formula = regexp.MustCompile(`(^|;)([\s\p{Z}"]*[-=+@－＝＋＠])`)

// inert keeps a cell as text.
func inert(text string) string { return formula.ReplaceAllString(visible(text), "$1'$2") }
