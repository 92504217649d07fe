package policy

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/marks"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// judgeOthersAttributes searches the signed attributes of each signer who does not pass, or is not expected, as the
// readers search unsigned fields. Anyone can add such a signer to a true file, with a document in its attributes.
func (r *run) judgeOthersAttributes(results *checkResults, signatures []*judged) {
	if r.facts.Cover == nil {
		return
	}
	isOther := func(s *judged) bool { return s.Verdict != Passed || !r.expects(s) }
	for _, s := range signatures {
		// A PDF holds its signatures in hexadecimal, and a sidecar's lie in another file.
		if !isOther(s) || s.signer == nil || s.Form == FormPDF || !s.seal.claim.In().LiesIn(r.facts.Cover.Root) {
			continue
		}
		what := marks.InSigned(s.signer)
		if what.IsZero() {
			continue
		}
		holders := slices.Collect(s.seal.claim.In().Outwards())
		answersForIt := func(outer *judged) bool {
			return !isOther(outer) && slices.ContainsFunc(holders, outer.seal.claim.Covers)
		}
		if !slices.ContainsFunc(signatures, answersForIt) {
			results.adopt([]Check{checkOf(cover.Finding{Rule: cover.RuleUnsealed, Status: cover.Failed, What: msg.ContainerUnsealedAmong(what), In: holders[0]})})
			return
		}
	}
}
