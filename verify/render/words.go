package render

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// verdicts are in the order in which a report shows them: problems first.
var verdicts = []policy.Verdict{policy.Failed, policy.Indeterminate, policy.Error, policy.Unsigned, dated, policy.Passed}

// known takes a verdict that is not known for an error, as verify.Summary does.
func known(verdict policy.Verdict) policy.Verdict {
	if slices.Contains(verdicts, verdict) {
		return verdict
	}
	return policy.Error
}

func byVerdict(summary verify.Summary) map[policy.Verdict]int {
	return map[policy.Verdict]int{
		policy.Passed: summary.Passed - summary.Dated, dated: summary.Dated, policy.Failed: summary.Failed, policy.Indeterminate: summary.Indeterminate,
		policy.Unsigned: summary.Unsigned, policy.Error: summary.Error,
	}
}

// counted lists how many there are of each kind. It is the zero Text where there are none.
func counted[Kind ~string](kinds []Kind, counts map[Kind]int, term func(string) msg.Text) msg.Text {
	var parts []msg.Text
	for _, kind := range kinds {
		if counts[kind] > 0 {
			parts = append(parts, msg.ShowCount(counts[kind], term(string(kind))))
		}
	}
	if parts == nil {
		return msg.Text{}
	}
	return msg.ShowCommas(parts)
}

func nameOf(id policy.Identity) msg.Text {
	if id.Name == "" && id.Subject == "" {
		return msg.ShowNoName
	}
	name := msg.Verbatim(cmp.Or(id.Name, id.Subject))
	if id.Pseudonym {
		return msg.ShowPseudonym(name)
	}
	return name
}

// issuerOf shortens a distinguished name.
func issuerOf(name string) string { return cmp.Or(attributeOf(name, "CN"), name) }

var unescaper = strings.NewReplacer(`\\`, `\`, `\,`, `,`, `\+`, `+`, `\"`, `"`)

// attributeOf returns the first value of a kind in a distinguished name, where a backslash escapes a separator.
func attributeOf(name, kind string) string {
	start := 0
	for at := 0; at <= len(name); at++ {
		if at < len(name)-1 && name[at] == '\\' {
			at++
		} else if at == len(name) || name[at] == ',' || name[at] == '+' {
			if value, found := strings.CutPrefix(strings.TrimSpace(name[start:at]), kind+"="); found {
				return unescaper.Replace(value)
			}
			start = at + 1
		}
	}
	return ""
}

// placeOf says where a signature lies.
func placeOf(place policy.Place) msg.Text {
	text := msg.TermForm(string(place.Form))
	if place.Image > 0 {
		text = msg.ShowEmbedded(place.Image, place.Layer)
	} else if place.Form == policy.FormDSIG {
		text = msg.ShowLayer(place.Layer)
	} else if place.Form == policy.FormPDF {
		text = msg.PDFInField(place.Field)
	}
	if place.Entry != "" {
		return msg.ShowInEntry(text, place.Entry)
	}
	if place.Scope == policy.ScopeEmbedded && place.Image == 0 {
		text = msg.ShowPartial(text)
	}
	if place.Depth > 0 {
		text = msg.ShowEnveloped(text, place.Depth)
	}
	return text
}

// timeOf says what is known of when a signature was made. A timestamp dates the signature, and
// so dates the content only where the two belong together.
func timeOf(s *policy.Signature, by time.Time) msg.Text {
	switch {
	case !s.TimeProven && s.ClaimedSigningTime.IsZero():
		return msg.ShowNoTime
	case !s.TimeProven:
		return msg.ShowClaimedTime(s.ClaimedSigningTime)
	case s.Verdict == policy.Passed:
		return msg.ShowProvenTime(by)
	case s.Intact && s.Verdict != policy.Failed:
		return msg.ShowTimeOfUnconfirmed(by)
	}
	return msg.ShowTimeOfBroken(by)
}

// statusOf words the revocation status that was used for a certificate.
func statusOf(link policy.Link) msg.Text {
	if link.Anchor {
		return msg.ShowAnchor
	}
	r := link.Revocation
	text := msg.TermStatus(string(r.Status))
	if !r.InvalidityDate.IsZero() {
		text = msg.ShowStatusInvalid(text, r.RevocationDate, r.InvalidityDate)
	} else if !r.RevokedAt.IsZero() {
		text = msg.ShowStatusSince(text, r.RevokedAt)
	}
	text = msg.ShowStatusBecause(text, msg.Because(r.Reason))
	if r.Source != "" {
		text = msg.ShowStatusSource(text, msg.TermStatusSource(string(r.Source)), issuerOf(r.Issuer), r.ThisUpdate)
	}
	return text
}

// warningsIn returns the warnings among checks, each once.
func warningsIn(lists ...[]policy.Check) (warnings []string) {
	seen := map[string]bool{}
	for _, checks := range lists {
		for _, check := range checks {
			if check.Status == policy.CheckWarning && !seen[check.Message] {
				seen[check.Message] = true
				warnings = append(warnings, check.Message)
			}
		}
	}
	return warnings
}

// warningsOf returns the warnings on a file and on what its verdict rests on.
func warningsOf(file *verify.File) []string { return warningsIn(checksOf(file)...) }

// furtherWarnings leaves out those that only repeat why the file did not pass.
func furtherWarnings(file *verify.File) []string {
	repeats := func(c policy.Check) bool {
		return file.Verdict != policy.Passed && msg.LackSameIssuer(c.Wording, file.Wording)
	}
	return warningsIn(slices.DeleteFunc(slices.Concat(checksOf(file)...), repeats))
}

func checksOf(file *verify.File) [][]policy.Check {
	lists := [][]policy.Check{file.Checks}
	for i := range file.Signatures {
		lists = append(lists, file.Signatures[i].Checks)
	}
	for i := range file.Timestamps {
		lists = append(lists, file.Timestamps[i].Checks)
	}
	return lists
}

// notesOf returns what a reader should know about the run as a whole, but for the faults of lists.
func notesOf(head *verify.Head) (notes []msg.Text) {
	for _, note := range head.Notes {
		notes = append(notes, msg.Verbatim(note))
	}
	if head.TimeAssumed {
		notes = append(notes, msg.ShowTimeAssumed(head.ValidationTime))
	}
	if head.Shard != "" {
		notes = append(notes, msg.ShowShard(head.Shard))
	}
	if head.TrustStore != nil {
		notes = append(notes, storeNote(head))
	}
	return notes
}

func englishNotes(head *verify.Head) (notes []string) {
	for _, note := range append(notesOf(head), eachListNote(head)...) {
		notes = append(notes, note.String())
	}
	return notes
}

// A fact is a labelled line.
type fact struct{ Label, Value msg.Text }

// facts leave out what is absent.
type facts []fact

func (f *facts) add(label msg.Text, values ...string) {
	value := strings.Join(values, "; ")
	if value != "" {
		*f = append(*f, fact{Label: label, Value: msg.Verbatim(value)})
	}
}

// factsOf returns a signature's form and what its signer states.
func factsOf(s *policy.Signature) (f facts) {
	f.add(msg.ShowLevel, string(s.Level))
	f.add(msg.ShowDigest, s.DigestAlgorithm)
	f.add(msg.ShowAlgorithm, s.SignatureAlgorithm)
	f.add(msg.ShowCommitment, s.CommitmentTypes...)
	f.add(msg.ShowRole, s.SignerRoles...)
	f.add(msg.ShowPlace, s.SignerLocation)
	f = append(f, pdfFacts(s)...)
	if s.TimeProven && !s.ClaimedSigningTime.IsZero() { // Else timeOf gives it.
		f = append(f, fact{Label: msg.ShowTime, Value: msg.CaptionDate(s.ClaimedSigningTime)})
	}
	if p := s.SignaturePolicy; p != nil {
		stated := msg.ShowPolicyUnconfirmed
		if p.HashChecked {
			stated = msg.ShowPolicyAtHand
		}
		f = append(f, fact{Label: msg.ShowPolicy, Value: stated(strings.TrimSpace(p.ID + " " + p.URL))})
	}
	return f
}
