package policy

import (
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// judgeAssertionsAlone judges a file that nobody signed. It returns the words for a pass.
func (r *run) judgeAssertionsAlone(results *checkResults, result *Result, assertions []*timeAssertion) Wording {
	documents := r.facts.Documents
	for _, a := range assertions {
		if len(r.facts.Documents) == 0 {
			documents = append(documents, a.contents()...)
		}
		switch {
		case a.worst == nil && a.IsRecord:
			results.passWarnings(a)
		case a.worst == nil:
		case a.broken(), !slices.ContainsFunc(assertions, func(other *timeAssertion) bool { return other.worst == nil }):
			results.count(a.findingAmong(assertions))
		default:
			results.warn(CheckTimestampTrusted, withoutProof(a.name(), a.worst))
		}
	}
	last := r.judgeDocuments(results, documents, assertions)
	var authorities []*judged
	for _, a := range assertions {
		if a.worst == nil && len(without(documents, a.contents())) == 0 {
			authorities = append(authorities, &judged{results: &a.checkResults, certificate: a.tokens[0].authority})
		}
	}
	r.judgeExpectedSigner(results, authorities)
	if results.worst != nil {
		return Wording{}
	}
	result.ProvenTime = last.stated
	attested := msg.VerdictContentAttested(last.authority.String(), last.stated)
	if slices.ContainsFunc(r.facts.Seals, func(seal *Seal) bool { return seal.Data != nil && len(seal.Data.Signers) > 0 }) {
		return msg.VerdictNobodySignedWhole(attested)
	}
	if !results.clean(CheckRecordNode) {
		attested = msg.VerdictWithCaveat(attested, msg.RecordMayBeNode)
	}
	return msg.VerdictNobodySigned(attested)
}

// without returns the documents that are not among those covered.
func without(documents, covered []*cades.Content) []*cades.Content {
	isCovered := map[*cades.Content]bool{}
	for _, content := range covered {
		isCovered[content] = true
	}
	return slices.DeleteFunc(slices.Clone(documents), func(document *cades.Content) bool { return isCovered[document] })
}

func (a *timeAssertion) findingAmong(assertions []*timeAssertion) *finding {
	if len(assertions) == 1 && a.Name == "" {
		return a.worst
	}
	return a.worst.saying(msg.VerdictOnSignature(a.name(), a.worst.what))
}

// judgeDocuments demands a proof for each document. It returns the one by which they all existed.
func (r *run) judgeDocuments(results *checkResults, documents []*cades.Content, assertions []*timeAssertion) (last proof) {
	level := r.Policy.Timestamps.Qualified
	unqualified := false
	for _, document := range documents {
		proofs := r.proofs[poeKey{bytes: document}]
		if len(proofs) == 0 {
			results.count(whyUndated(document, assertions))
			continue
		}
		first := slices.MinFunc(proofs, func(a, b proof) int { return a.latest().Compare(b.latest()) })
		if first.latest().After(last.latest()) {
			last = first
		}
		var longest, qualified lasting
		for _, p := range proofs {
			longest.consider(p.lapse)
			if p.qualified {
				qualified.consider(p.lapse)
			}
		}
		results.lastsUntil(Require, longest.lapse)
		results.lastsUntil(level, qualified.lapse)
		unqualified = unqualified || !qualified.found
	}
	if level != Ignore && (unqualified || len(documents) > 0 && last.authority == nil) {
		results.miss(level, CheckTimestampQualified, doubt(SigConstraintsFailure, msg.StandingTimestampNotQualified, msg.RemedyListGrantingAuthority))
	}
	return last
}

func whyUndated(document *cades.Content, assertions []*timeAssertion) *finding {
	for _, a := range assertions {
		if a.worst != nil && slices.Contains(a.contents(), document) {
			return a.findingAmong(assertions)
		}
	}
	return doubt(SigConstraintsFailure, msg.RecordDocumentUncovered, msg.RemedyDemandedTimestamp)
}
