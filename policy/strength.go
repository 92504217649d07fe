package policy

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// extractProofs returns what a passed token proves. Beside the unchecked proof there is a firm one
// for as long as the token would also pass if every status on its path were required.
func (r *run) extractProofs(ts *timestampToken, path pkix.Path, vc validationContext) []proof {
	p := proof{
		interval: ts.when, lapse: ts.lapse, key: ts.authority.Key.ID, authority: ts.authority,
		withdrawn:   r.mayBeBackdated(ts.report.Qualification.Level, vc, path),
		overContent: ts.kind == cades.ArchiveTimestamp || ts.kind == cades.ContentTimestamp,
	}
	proofs := []proof{p}
	if vc.leafStatus == Warn {
		vc.leafStatus = Require
	}
	if vc.caStatus == Warn {
		vc.caStatus = Require
	}
	strict := r.firmly(func() *checkResults {
		found := r.judgeChain(ts.authority, vc)
		digests := append(ts.digests(), ts.token.Signer.Digest, ts.token.Signer.Scheme.Digest)
		r.judgeAlgorithms(&found.checkResults, vc.made, vc.noun, found.path.Key(), digests...)
		r.judgeTies(&found.checkResults, ts.ties)
		return &found.checkResults
	})
	if strict.worst != nil {
		r.anyUnchecked = true
		return proofs
	}
	ts.relied = append(ts.relied, strict.relied...)
	p.strength = firm
	p.lapse = earlier(p.lapse, strict.lapse)
	return withProofs(proofs, p)
}

// firmly makes a judgement with unchecked proofs left out of account.
func (r *run) firmly(judge func() *checkResults) *checkResults {
	floor := r.floor
	wants := r.wants
	r.floor = firm
	results := judge()
	r.floor = floor
	r.wants = wants
	r.conclude(results)
	return results
}

// leansOnUnchecked reports whether a signature that passes would not pass on firm proof alone.
func (r *run) leansOnUnchecked(s *cades.Signer, c *pkix.Certificate, vc validationContext) bool {
	if !r.anyUnchecked {
		return false
	}
	strict := r.firmly(func() *checkResults {
		found := r.judgeChain(c, vc)
		r.judgeAlgorithms(&found.checkResults, vc.made, vc.noun, found.path.Key(), s.Digest, s.Scheme.Digest)
		if !bindsCertificate(s) {
			r.judgeUnbound(&found.checkResults, found, vc)
		}
		r.demandProofs(&found.checkResults, vc.made)
		return &found.checkResults
	})
	return strict.worst != nil
}

// explainShortfall adds to a finding on a revocation why a timestamp from before it does not suffice.
func (r *run) explainShortfall(f *finding, o validationObject, revoked time.Time) {
	best := r.bestInterval(o, unchecked)
	switch {
	case best.latest().Before(revoked):
		f.what = msg.AsideUncheckedTimestamp(f.what, best.stated)
		f.remedy = msg.RemedyAuthorityPathStatus
	case best.stated.Before(revoked):
		f.what = msg.AsideInexactTimestamp(f.what, best.stated, best.accuracy.String())
	}
}

// noteUndatedContent warns where a digest that has fallen is all that ties the content to a dated
// signature. A second preimage, made since, would go unnoticed (ETSI EN 319 102-1, 5.6.2.3.4).
func (r *run) noteUndatedContent(results *checkResults, s *cades.Signer, tokens []*timestampToken, named []pkix.Digest) {
	sunset, _ := r.Policy.firstSunsets(nil, append(named, s.Digest)...)
	if sunset == nil || sunset.deadline().admits(r.Time) {
		return
	}
	proofs := slices.Clone(r.proofsOf(validationObject{signer: s}))
	for _, ts := range tokens {
		if ts.kind == cades.ContentTimestamp && ts.worst == nil && ts.token.Digest != s.Digest {
			proofs = append(proofs, ts.proofs...)
		}
	}
	if !slices.ContainsFunc(proofs, func(p proof) bool { return p.overContent && sunset.deadline().admits(p.latest()) }) {
		results.warn(CheckAlgorithms, msg.TimeContentUndated(sunset.wording(), sunset.Date))
	}
}
