package policy

import (
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// judgeDated judges a file that only time assertions speak for. It returns the words for a pass.
func (r *run) judgeDated(results *checkResults, result *Result, signatures []*judged, assertions []*timeAssertion) Wording {
	for _, s := range signatures {
		results.count(s.findingAmong(len(signatures) + len(assertions)))
		results.lastsUntil(Require, s.results.lapse)
	}
	anyPasses := slices.ContainsFunc(assertions, func(a *timeAssertion) bool { return a.worst == nil && a.speaks })
	for _, a := range assertions {
		switch {
		case a.worst == nil && a.IsRecord:
			results.passWarnings(a)
		case a.worst == nil:
		case a.broken(), !anyPasses && a.speaks:
			results.count(a.findingAmong(assertions))
		default:
			results.warn(CheckTimestampTrusted, withoutProof(a.name(), a.worst))
		}
	}
	documents := r.datedDocuments(assertions)
	last := r.judgeDocuments(results, documents, assertions)
	var authorities []*judged
	for _, a := range assertions {
		if a.worst == nil && a.speaks && len(without(documents, a.contents())) == 0 {
			authorities = append(authorities, &judged{results: &a.checkResults, certificate: a.tokens[0].authority})
		}
	}
	r.judgeExpectedSigner(results, authorities)
	if (r.Policy.Signatures.Required || r.Policy.impliesSignature()) && !r.facts.isBareAssertion() {
		results.fail(CheckSignatureRequired, doubt(SigConstraintsFailure, msg.VerdictSignatureRequired, msg.RemedySignedCopy))
	}
	if results.worst != nil || last.authority == nil {
		return Wording{}
	}
	result.ProvenTime = last.stated
	return r.datedWords(results, msg.VerdictContentAttested(last.authority.String(), last.stated))
}

// datedDocuments are the contents that must be proven to have existed. They are what the file's own time
// assertions are over, since a record beside the file renews those, and does not take their place.
func (r *run) datedDocuments(assertions []*timeAssertion) (documents []*cades.Content) {
	if len(r.facts.Documents) > 0 {
		return r.facts.Documents
	}
	file := r.facts.Cover
	hasEntries := false
	for _, a := range assertions {
		switch {
		case file == nil:
			documents = append(documents, a.contents()...)
		case a.speaks && a.claim.PDF() != nil:
			documents = append(documents, a.claim.PDF().Identity())
		case a.ofContainer:
			hasEntries = true
		case a.speaks && a.claim.In().LiesIn(file.Root):
			documents = append(documents, a.Over...)
		}
	}
	for _, member := range r.facts.Members {
		if hasEntries {
			documents = append(documents, member.Content)
		}
	}
	if len(documents) == 0 && file != nil {
		return []*cades.Content{file.Root.Identity()}
	}
	return documents
}

// isBareAssertion is true of a token or a record that is itself the file. It claims no more than a time.
func (c *Case) isBareAssertion() bool {
	if c.Cover == nil {
		return c.Token != nil
	}
	return slices.ContainsFunc(c.Stamps, func(stamp *Stamp) bool { return stamp.Envelope == nil && stamp.claim == c.Cover.Detached() })
}

// datedWords say that nobody signed only where the whole file was searched for signatures, and has none.
func (r *run) datedWords(results *checkResults, attested Wording) Wording {
	if !results.clean(CheckRecordNode) {
		attested = msg.VerdictWithCaveat(attested, msg.RecordMayBeNode)
	}
	file := r.facts.Cover
	switch {
	case slices.ContainsFunc(r.facts.Seals, (*Seal).hasSigners):
		return msg.VerdictNobodySignedWhole(attested)
	case file != nil && (file.IsDetached() || file.Noted(cover.RuleSignatureApart, cover.Warning)):
		return msg.VerdictOnlyDated(attested)
	}
	return msg.VerdictNobodySigned(attested)
}

// without returns the documents that are not among those covered.
func without(documents, covered []*cades.Content) []*cades.Content {
	if len(documents) == 0 {
		return nil
	}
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
