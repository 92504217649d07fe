package cover

import "github.com/pngdsig/pngdsig/internal/msg"

// A Rule is one that a file's form can break. Package policy says what follows from each.
type Rule string

// The rules, as reports name them.
const (
	RuleMagic          Rule = "container.magic"
	RuleOrder          Rule = "container.order"
	RuleLength         Rule = "container.length"
	RuleCRC            Rule = "container.crc"
	RuleTrailingData   Rule = "container.trailing-data"
	RuleStructure      Rule = "container.structure"
	RuleProfile        Rule = "container.profile"
	RuleContent        Rule = "container.content"
	RuleUnsealed       Rule = "container.unsealed"
	RuleInnerContent   Rule = "container.inner-content"
	RuleUnread         Rule = "container.unread" // a signature was seen, and not read
	RuleLineEnds       Rule = "container.line-ends"
	RuleZIP            Rule = "container.zip"
	RuleEntries        Rule = "container.entries"
	RuleReference      Rule = "container.reference"
	RuleReferenceFound Rule = "container.reference-found"
	RulePDFStructure   Rule = "pdf.structure"
	RuleByteRange      Rule = "pdf.byte-range"
	RulePDFValue       Rule = "pdf.value"
	RuleSidecar        Rule = "container.sidecar"
	RuleSignatureApart Rule = "container.signature-apart" // a sidecar signature was left alone on request
)

// A Status is what came of applying a Rule.
type Status string

// The statuses, as reports name them.
const (
	Passed  Status = "passed"
	Warning Status = "warning"
	Failed  Status = "failed"
)

// A Finding is one Rule, applied once.
type Finding struct {
	Rule   Rule
	Status Status
	What   msg.Text
	In     *Part // that it is about
	// Sidecar is the name of the file that holds that part, where it is another.
	Sidecar string
}

// Wording says what was found, and in which entry and sidecar.
func (f Finding) Wording() msg.Text {
	what := f.What
	if entry := f.In.EntryName(); entry != "" {
		what = msg.ASiCInEntry(entry, what)
	}
	if f.Sidecar != "" {
		what = msg.SidecarFinding(f.Sidecar, what)
	}
	return what
}

// Fault returns a failed Finding, for the Faults of one claim.
func Fault(rule Rule, what msg.Text) Finding { return Finding{Rule: rule, Status: Failed, What: what} }

// Pass notes that a rule was applied to p, and found nothing.
func (p *Part) Pass(rule Rule, what msg.Text) { p.note(rule, Passed, what) }

// Warn notes what a reader of the report should know of p.
func (p *Part) Warn(rule Rule, what msg.Text) { p.note(rule, Warning, what) }

// Fail notes that p breaks a rule, which also breaks the signatures given. No chain leads on from p.
func (p *Part) Fail(rule Rule, what msg.Text, signatures ...*Signature) {
	p.faulty = true
	p.note(rule, Failed, what)
	for _, s := range signatures {
		s.Faults = append(s.Faults, Fault(rule, what))
	}
}

func (p *Part) note(rule Rule, status Status, what msg.Text) {
	p.file.Findings = append(p.file.Findings, Finding{Rule: rule, Status: status, What: what, In: p})
}

// Noted reports whether the file has such a Finding.
func (f *File) Noted(rule Rule, status Status) bool {
	for _, finding := range f.Findings {
		if finding.Rule == rule && finding.Status == status && !finding.In.isDropped() {
			return true
		}
	}
	return false
}
