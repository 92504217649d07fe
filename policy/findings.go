package policy

import (
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// noteSignedParts remembers what the passed signatures cover.
func (r *run) noteSignedParts(signatures []*judged) {
	r.signedParts = map[*cover.Part]bool{}
	var last *cover.Claim
	for _, s := range signatures {
		if s.Verdict != Passed || s.seal.claim == last {
			continue
		}
		last = s.seal.claim
		for _, link := range last.Links() {
			// A PDF's own signatures do not excuse each other.
			r.signedParts[link.Part] = r.signedParts[link.Part] || link.Part != last.PDF()
		}
	}
}

// isLenientIn reports whether the part lies in a Lenient one that a passed signature covers. Whoever made that
// signature answers for these bytes, so a stranger gains nothing by wrapping a file in a timestamp.
func (r *run) isLenientIn(part *cover.Part) bool {
	isLenient := false
	for holder := range part.Outwards() {
		isLenient = isLenient || holder.Lenient
		if isLenient && r.signedParts[holder] {
			return true
		}
	}
	return false
}

func (r *run) isLenientWith(claim *cover.Claim) bool {
	return claim != nil && r.isLenientIn(claim.In())
}

// doubtRules are those whose breach proves nothing wrong, and shows no damage.
var doubtRules = []cover.Rule{cover.RuleUnread, cover.RuleUnsealed, cover.RuleEntries, cover.RuleReferenceFound, cover.RulePDFStructure}

// judgeFindings takes over what the readers found, and then says which rules found nothing.
func (r *run) judgeFindings(results *checkResults) {
	if r.facts.Cover == nil {
		return
	}
	const mostAlike = 16
	type sort struct {
		code   Code
		status cover.Status
	}
	told := map[sort]int{}
	findings := slices.Concat(r.facts.Cover.Findings, uncoveredInside(r.facts.Cover))
	results.checks = slices.Grow(results.checks, len(findings))
	var passes []cover.Finding
	for _, found := range findings {
		if found.Status == cover.Passed && found.Rule != cover.RuleSidecar && found.Rule != cover.RuleContent {
			passes = append(passes, found)
			continue
		}
		if found.Status == cover.Failed && slices.Contains(doubtRules, found.Rule) && r.isLenientIn(found.In) {
			found.Status = cover.Warning
		}
		if found.Rule == cover.RuleLineEnds && found.Status == cover.Failed {
			found.What = withDigests(found.What, r.mismatchUnder(found))
		}
		alike := sort{code: found.What.Code(), status: found.Status}
		told[alike]++
		if told[alike] <= mostAlike || found.In.EntryName() == "" {
			results.adopt([]Check{checkOf(found)})
		}
	}
	results.notePasses(passes)
}

// notePasses reports each rule once, and none where some content could not be read for it.
func (results *checkResults) notePasses(passes []cover.Finding) {
	isPartlyUnread := slices.ContainsFunc(results.checks, func(check checkResult) bool {
		return check.id == CheckInnerContent && check.status == CheckFailed
	})
	for _, found := range passes {
		id := CheckID(found.Rule)
		hasOtherBytes := id == CheckTrailingData && !results.clean(CheckUnsealed)
		if !isPartlyUnread && !hasOtherBytes && results.clean(id) {
			results.pass(id, found.What)
		}
	}
}

// reportedAs are the rules that reports give under a wider name.
var reportedAs = map[cover.Rule]CheckID{cover.RuleUnread: CheckInnerContent, cover.RuleSignatureApart: CheckSidecar}

func checkOf(found cover.Finding) Check {
	return Check{ID: cmp.Or(reportedAs[found.Rule], CheckID(found.Rule)), Status: CheckStatus(found.Status), Wording: found.Wording()}
}

// uncoveredInside names the entries that no claim covers, in each container that is only a part of the file.
func uncoveredInside(file *cover.File) (findings []cover.Finding) {
	for container, entries := range file.UncoveredInside() {
		var names []Wording
		for _, entry := range entries {
			names = append(names, msg.EntriesName(entry.Name))
		}
		findings = append(findings, cover.Finding{Rule: cover.RuleEntries, Status: cover.Failed, What: msg.EntriesUncovered(firstNames(names)), In: container})
	}
	return findings
}

// adopt takes over checks of the container.
func (results *checkResults) adopt(checks []Check) {
	results.checks = slices.Grow(results.checks, len(checks))
	for _, check := range checks {
		what := check.Wording
		if what.IsZero() {
			what = msg.Verbatim(check.Message)
		}
		if check.Status == CheckFailed {
			results.fail(check.ID, containerFinding(check.ID, what))
		} else {
			results.note(check.ID, check.Status, what)
		}
	}
}

// containerFindings say what follows from a failed check of the container. A fault in the form of
// a file does not prove that its content was altered, so no advice here says that it was.
var containerFindings = map[CheckID]finding{
	CheckUnsealed:       {verdict: Indeterminate, reason: FormatFailure, remedy: msg.RemedySignatureAlone},
	CheckInnerContent:   {verdict: Indeterminate, reason: FormatFailure, remedy: msg.RemedyReadableContent},
	CheckEntries:        {verdict: Indeterminate, reason: FormatFailure, remedy: msg.RemedyWholeContainer},
	CheckSidecar:        {verdict: Indeterminate, reason: SignedDataNotFound, remedy: msg.RemedyPairing},
	CheckReferenceFound: {verdict: Indeterminate, reason: SignedDataNotFound, remedy: msg.RemedyWholeContainer},
	CheckPDFStructure:   {verdict: Indeterminate, reason: FormatFailure, remedy: msg.RemedyPDFAsSigned},
	CheckByteRange:      {verdict: Indeterminate, reason: FormatFailure, remedy: msg.RemedyPDFAsSigned},
	CheckPDFValue:       {verdict: Indeterminate, reason: FormatFailure, remedy: msg.RemedyPDFAsSigned},
	CheckLaterChanges:   {verdict: Indeterminate, reason: SigConstraintsFailure, remedy: msg.RemedyPDFAsSigned},
	CheckPermissions:    {verdict: Indeterminate, reason: SigConstraintsFailure, remedy: msg.RemedyPDFAsSigned},
	CheckContent:        {verdict: Failed, reason: HashFailure, remedy: msg.RemedyNameSignedFile},
	CheckLineEnds:       {verdict: Failed, reason: HashFailure, remedy: msg.RemedySignedLineEnds},
	CheckReference:      {verdict: Failed, reason: HashFailure, remedy: msg.RemedyWholeContainer},
	CheckTrailingData:   {verdict: Failed, reason: FormatFailure, remedy: msg.RemedyNoTrailingData},
}

func containerFinding(id CheckID, what Wording) *finding {
	if f, ok := containerFindings[id]; ok {
		return f.saying(what)
	}
	return failure(FormatFailure, what, msg.RemedyWholeCopy)
}
