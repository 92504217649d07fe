package baseline

import (
	"bytes"
	"errors"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A finding is what became of a file, and for a changed one how that shows.
type finding struct {
	change verify.Change
	how    msg.Text
}

func changed(how msg.Text) finding { return finding{change: verify.Changed, how: how} }

// Review compares a result with the baseline. A file that would have no result gets one, if it had
// one and is not the same, so that nothing leaves the audit by becoming something else.
func (b *Baseline) Review(result *verify.Found) error {
	file := &result.File
	b.Meet(file.Path)
	earlier, known, err := b.recordAt(file.Path)
	if err != nil {
		return err
	}
	if result.Disposition != verify.Reported {
		if !known || !isLessThanBefore(earlier, result) {
			return nil
		}
		result.Disposition = verify.Reported
	}
	var found finding
	switch {
	case known && errors.Is(file.Err, fs.ErrNotExist) && !b.exists(file.Path):
		*file = missing(file.Path, earlier.Verdict, "")
		return nil
	case known && earlier.Sidecar != "":
		found = b.compareContent(earlier, file)
	case known && earlier.SHA256 != "":
		found = compare(earlier, file)
	default:
		found, err = b.compareNew(file)
	}
	file.SinceBaseline = found.change
	file.VerdictBefore = earlier.Verdict
	if !known && found.change == verify.Added && err == nil {
		err = b.findEarlierName(file)
	}
	if found.change == verify.Changed {
		markChanged(file, found.how)
	}
	return err
}

// isLessThanBefore reports whether a file that is skipped, or folded into another result, has lost or changed
// something that the baseline knows of it.
func isLessThanBefore(earlier record, result *verify.Found) bool {
	skipped := result.Disposition == verify.Skipped
	switch {
	case earlier.SHA256 == "":
		return false
	case earlier.Sidecar != "":
		return skipped // No result speaks for it.
	}
	return earlier.SHA256 != result.SHA256 || earlier.Recorded || skipped && len(earlier.Marks) > 0
}

// leavesSignaturesApart is true where the signatures beside a file have results of their own.
func leavesSignaturesApart(file *verify.File) bool {
	apart := policy.NewCheck(policy.CheckSidecar, policy.CheckWarning, msg.SidecarApart(""))
	return slices.ContainsFunc(file.Checks, func(c policy.Check) bool { return c.Code == apart.Code })
}

// compare is for a file that has a result in both reports.
func compare(earlier record, file *verify.File) finding {
	present := proofsOf(file)
	sameBytes := earlier.SHA256 == file.SHA256
	content := contentOf(file)
	switch {
	case file.SHA256 == "":
		return changed(msg.BaselineUnreadable)
	case earlier.Content != "" && content == "" && sameBytes:
		return changed(msg.BaselineContentGone)
	case earlier.Content != "" && content != earlier.Content:
		return changed(msg.BaselineOtherContent)
	case sameBytes && !allAmong(earlier.SidecarTokens, present.inSidecars):
		return changed(msg.BaselineOtherSeals)
	case sameBytes && !allAmong(earlier.SidecarSignatures, signaturesBeside(file)) && !leavesSignaturesApart(file):
		return changed(msg.BaselineOtherSeals)
	case sameBytes && hasNewSidecarToken(earlier, file):
		return finding{change: verify.Renewed}
	case sameBytes: // What else differs comes from the trust and the evidence of the two runs.
		return finding{change: verify.Same}
	case len(earlier.Marks) > 0 && file.Verdict == policy.Unsigned && len(present.exact) == 0:
		return changed(msg.BaselineStripped)
	case !allAmong(earlier.Marks, present.exact, present.byNameAndTime):
		return changed(msg.BaselineOtherSeals)
	case !bytes.Equal(earlier.Entries, entriesOf(file)):
		return changed(msg.BaselineOtherContent)
	case isDamaged(file):
		return changed(msg.BaselineOtherBytes)
	case earlier.LacksDigests:
		return changed(msg.BaselineCannotTell)
	case len(earlier.Marks) == 0:
		return changed(msg.BaselineOtherBytes)
	}
	return compareSignedContent(earlier, file)
}

// hasNewSidecarToken counts only a token that passes. Anyone can lay another beside a file.
func hasNewSidecarToken(earlier record, file *verify.File) bool {
	had := marksIn(earlier.SidecarTokens)
	isNew := func(t policy.Timestamp) bool {
		return t.Verdict == policy.Passed && !slices.Contains(had, markOf(t.ValueSHA256))
	}
	inToken := func(t policy.Timestamp) bool { return t.Name != "" && isNew(t) }
	inRecord := func(r policy.EvidenceRecord) bool {
		return r.Name != "" && r.Verdict == policy.Passed && slices.ContainsFunc(r.Timestamps, isNew)
	}
	return slices.ContainsFunc(file.Timestamps, inToken) || slices.ContainsFunc(file.EvidenceRecords, inRecord)
}

// isDamaged reports whether something is wrong with the file outside its signatures, such as bytes after its end.
func isDamaged(file *verify.File) bool {
	return slices.ContainsFunc(file.Checks, func(c policy.Check) bool {
		return c.Status == policy.CheckFailed && strings.HasPrefix(string(c.ID), "container.")
	})
}

// compareContent is for a file that the baseline has only as the content of a sidecar.
func (b *Baseline) compareContent(earlier record, file *verify.File) finding {
	sidecar := b.whereIs(earlier.Sidecar).path
	switch {
	case earlier.SHA256 != file.SHA256 && file.SHA256 != "":
		return changed(msg.BaselineOtherBytes)
	case !b.exists(sidecar) && earlier.Sidecar != walk.Stdin:
		return changed(msg.BaselineSidecarGone(sidecar))
	case file.SHA256 == "":
		return changed(msg.BaselineUnreadable)
	}
	return finding{change: verify.Same}
}

// compareNew sees content that was swapped, and given a sidecar of another name.
func (b *Baseline) compareNew(file *verify.File) (finding, error) {
	if file.Content == nil {
		return finding{change: verify.Added}, nil
	}
	earlier, known, err := b.recordAt(file.Content.Path)
	if known && earlier.Sidecar != "" && earlier.SHA256 != file.Content.SHA256 {
		return changed(msg.BaselineOtherContent), err
	}
	return finding{change: verify.Added}, err
}

// markChanged records a change, and makes the verdict at best indeterminate.
func markChanged(file *verify.File, how msg.Text) {
	remedy := msg.Text(msg.RemedyBaseline)
	check := policy.NewCheck(policy.CheckBaseline, policy.CheckFailed, how)
	check.Remedy = msg.English.Sentence(remedy)
	check.RemedyWording = remedy
	file.Checks = append(file.Checks, check)
	if file.Verdict != policy.Passed && file.Verdict != policy.Unsigned {
		return
	}
	file.Renewal = policy.Renewal{}
	file.Basis = nil
	file.Assurance = ""
	file.ProvenTime = time.Time{}
	file.Outcome = policy.Outcome{
		Verdict: policy.Indeterminate, Reason: policy.SigConstraintsFailure, Message: msg.English.Sentence(msg.WithRemedy(how, remedy)),
		Code: check.Code, Remedy: check.Remedy, Wording: how, RemedyWording: remedy,
	}
}

func missing(path string, before policy.Verdict, renamedTo string) verify.File {
	what := msg.BaselineMissing
	if renamedTo != "" {
		what = msg.BaselineRenamedTo(what, renamedTo)
	}
	return verify.File{
		Document: verify.Document{Path: path}, Format: verify.Unknown, Result: policy.RefusalOf(what),
		Regions: []verify.Region{}, SinceBaseline: verify.Missing, VerdictBefore: before, RenamedTo: renamedTo,
	}
}
