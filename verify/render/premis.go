package render

import (
	"io"
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/premis"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A premisReport has an object for each file, and an event for each result.
type premisReport struct {
	document *premis.Writer
	head     verify.Head
}

func newPREMIS(out io.Writer, head verify.Head) (Writer, error) {
	document, err := premis.NewWriter(out, head.Tool)
	return &premisReport{document: document, head: head}, err
}

func (r *premisReport) Write(file *verify.File) error {
	event := premis.Event{
		Type: premis.Validation, Time: r.head.ValidationTime, Detail: english.Sentence(r.detail()),
		Outcome: string(file.Verdict), Notes: outcomeNotes(file),
	}
	link := func(document verify.Document, format verify.Format) {
		object := premis.Object{Path: document.Path, Size: document.Size, SHA256: document.SHA256, Format: string(format)}
		event.Links = append(event.Links, premis.Link{Object: object, Role: premis.Source})
	}
	link(file.Document, file.Format)
	if file.Content != nil {
		link(*file.Content, verify.Unknown)
	}
	for _, other := range slices.Concat(file.Group, file.Sidecars) {
		link(other, verify.Unknown)
	}
	return r.document.Event(event)
}

// detail stands in each event, since a repository keeps events apart from their document.
func (r *premisReport) detail() msg.Text {
	detail := msg.EventPolicy(r.head.Policy.Name, r.head.Policy.SHA256)
	if r.head.TimeAssumed {
		return msg.EventTimeAssumed(detail)
	}
	return detail
}

// outcomeNotes are the finding, and then facts under the names that they have in CSV.
func outcomeNotes(file *verify.File) []string {
	notes := []string{file.Message}
	add := func(name, value string) {
		if value != "" {
			notes = append(notes, name+": "+value)
		}
	}
	add("reason", string(file.Reason))
	add("code", string(file.Code))
	for _, s := range file.Signatures {
		signsFile := file.Verdict == policy.Passed && s.Verdict == policy.Passed && s.Scope == policy.ScopeFile
		if !signsFile || s.Signer == nil {
			continue
		}
		add("signer_subject", s.Signer.Subject)
		add("signer_sha256", s.Signer.SHA256)
		if s.TimeProven {
			add("proven_time", rfc3339(s.BestSignatureTime))
		}
	}
	add("proven_time", rfc3339(file.ProvenTime))
	add("assurance", string(file.Assurance))
	for _, step := range basisLines(file) {
		add("basis", step)
	}
	for _, warning := range warningsOf(file) {
		add("warning", warning)
	}
	add("renew_before", rfc3339(file.RenewBefore))
	add("restamp_before", rfc3339(file.RestampBefore))
	if file.Overdue {
		add("overdue", "true")
	}
	add("since_baseline", string(file.SinceBaseline))
	add("verdict_before", string(file.VerdictBefore))
	add("renamed_from", file.RenamedFrom)
	return notes
}

func (r *premisReport) Close(summary verify.Summary) error {
	return r.finish(closing{Summary: summary})
}

// finish gives each skipped file an object, and no event.
func (r *premisReport) finish(c closing) error {
	for _, file := range c.SkippedFiles {
		object := premis.Object{Path: file.Path, Format: file.LooksLike, Note: english.Sentence(msg.EventSkipped(likenessOf(file.Likeness)))}
		if err := r.document.Object(object); err != nil {
			return err
		}
	}
	notes := englishNotes(&r.head)
	if c.unnamed() > 0 {
		notes = append(notes, english.Sentence(msg.SkipUnnamed(c.unnamed())))
	}
	for _, anchor := range r.head.TrustAnchors {
		line := msg.ExhibitAnchor
		if anchor.TimestampsOnly {
			line = msg.ExhibitStampAnchor
		}
		notes = append(notes, english.Sentence(msg.EventAnchor(line(anchor.Subject, anchor.SHA256))))
	}
	for _, list := range r.head.TrustedLists {
		if list.Used {
			notes = append(notes, english.Sentence(msg.EventList(list.Source, list.SHA256)))
		}
	}
	return r.document.Close(notes...)
}
