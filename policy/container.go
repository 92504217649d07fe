package policy

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
)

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
