package baseline

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// compareSignedContent is for a file whose bytes differ, and which has kept every signature and token.
// That proves little, since a stranger can wrap the old file up with a forgery. So only the basis,
// which leads from the file's own bytes, can show a renewal.
func compareSignedContent(earlier record, file *verify.File) finding {
	present := file.SignedContent()
	switch {
	case present == "":
		return changed(msg.BaselineNoBasis)
	case earlier.Signed == present:
		return finding{change: verify.Renewed}
	case earlier.Signed != "":
		return changed(msg.BaselineOtherContent)
	case leadsThrough(file.Basis, earlier.SHA256), earlier.HasOutermostProof && restsOnEarlierProofs(earlier, file):
		return finding{change: verify.Renewed}
	}
	return changed(msg.BaselineNoEarlierBasis)
}

// What follows is for an earlier result with no basis: one that did not pass, or one of a release that gave none.

// leadsThrough reports whether all that the file shows is the earlier file.
func leadsThrough(basis []policy.Step, sha256 string) bool {
	return slices.ContainsFunc(basis, func(step policy.Step) bool { return step.By == nil && step.SHA256 == sha256 })
}

// hasOutermostProof reports whether a signature or a token of the file itself was over all of its content.
// Those releases could wrongly say so of one in a sidecar, or further inside.
func hasOutermostProof(file *verify.File) bool {
	isOutermost := func(s policy.Signature) bool {
		return s.Intact && s.Depth == 0 && s.Scope == policy.ScopeFile && (s.Entry == "" || file.Format == verify.ASiC)
	}
	switch {
	case len(file.Sidecars) > 0:
		return false
	case slices.Contains([]verify.Format{verify.Timestamp, verify.EvidenceRecord, verify.TimestampedData}, file.Format):
		return file.Verdict == policy.Passed
	case file.Format == verify.ASiC:
		return len(file.Entries) > 0 && !slices.ContainsFunc(file.Entries, func(e policy.Entry) bool { return e.SHA256 == "" })
	}
	return slices.ContainsFunc(file.Signatures, isOutermost)
}

// restsOnEarlierProofs reports whether the basis ends only in signatures and tokens that the earlier file had.
func restsOnEarlierProofs(earlier record, file *verify.File) bool {
	had := marksIn(earlier.Marks)
	for _, step := range file.Basis {
		isNew := false
		switch cover.Kind(step.Kind) {
		case cover.BySignature:
			isNew = step.By == nil || !slices.Contains(had, markOfParts("intact", step.SHA256, step.By.SHA256))
		case cover.ByTimestamp, cover.ByRecord:
			isNew = !slices.Contains(had, markOfParts("timestamp", step.SHA256))
		}
		if isNew {
			return false
		}
	}
	return true
}
