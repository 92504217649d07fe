package policy

import (
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// judgeFile gives the file the worst verdict among its container checks and what it holds.
func (r *run) judgeFile() Result {
	result := emptyResult()
	results := &checkResults{}
	results.adopt(r.facts.Checks)
	var passed Wording
	if r.facts.Certificate != nil {
		passed = r.judgeLoneCertificate(results, &result)
	} else {
		r.judgeAssertions()
		signatures := r.judgeSeals(&result)
		passed = r.judgeContents(results, &result, signatures)
		passed = r.judgeEntries(results, &result, signatures, passed)
	}
	result.Checks = results.worded()
	result.Evidence = r.listEvidence()
	if results.worst == nil && passed.IsZero() {
		result.Outcome = newOutcome(Unsigned, "", msg.VerdictUnsigned, msg.RemedyDetachedSignature)
	} else {
		result.Outcome = results.worst.outcome(passed)
		result.Renewal = results.renewal()
	}
	return result
}

// judgeContents returns the words for a pass, or nothing if nothing over the whole file passed.
func (r *run) judgeContents(results *checkResults, result *Result, all []*judged) Wording {
	assertions := r.assertionsOf(nil)
	result.listAssertions(assertions)
	signed := r.facts.isSigned()
	if !signed && len(assertions) > 0 {
		for _, s := range all {
			results.count(s.findingAmong(len(all) + len(assertions)))
			results.lastsUntil(Require, s.results.lapse)
		}
		return r.judgeAssertionsAlone(results, result, assertions)
	}
	passed := r.countSignatures(results, all, signed)
	r.judgeBesideSignature(results, assertions)
	explainLostProof(results, nil, assertions)
	if results.worst == nil && !passed.IsZero() {
		unsigned := r.facts.Documents
		for _, s := range all {
			if s.Verdict == Passed {
				unsigned = without(unsigned, s.covers)
			}
		}
		r.judgeDocuments(results, unsigned, assertions)
	}
	return passed
}

// judgeSeals judges and reports every signature, outermost first.
func (r *run) judgeSeals(result *Result) (all []*judged) {
	for _, seal := range r.facts.Seals {
		r.recordContainers(seal)
	}
	r.recordInnerTokens()
	given := map[*Seal][]proof{} // by each seal to what lies inside it
	for _, seal := range r.facts.Seals {
		given[seal] = given[seal.Outer]
		r.recordContainers(seal)
		covered := contentsOf([]*cades.Content{seal.Content}, seal.Names)
		for _, signature := range r.judgeSeal(seal, given[seal.Outer]) {
			signature.covers = covered
			all = append(all, signature)
			result.Signatures = append(result.Signatures, signature.Signature)
			given[seal] = withProofs(given[seal], signature.proofs...)
			r.recordBytes(covered, signature.proofs)
		}
	}
	return all
}

// countSignatures returns the words for a pass, or nothing if no signature over the whole file passed.
func (r *run) countSignatures(results *checkResults, all []*judged, signed bool) Wording {
	own := slices.DeleteFunc(slices.Clone(all), func(s *judged) bool { return !signed || s.Scope != ScopeFile || s.Verdict != Passed })
	// A doubt that comes from a spent budget may hide a failure.
	forgiving := r.Policy.Signatures.MustPass == Any && len(own) > 0 && r.validator.Exhausted() == nil
	for _, s := range all {
		switch {
		case s.Verdict == Failed, signed && !forgiving:
			results.count(s.findingAmong(len(all)))
			results.lastsUntil(Require, s.results.lapse)
		case s.Verdict != Passed && signed:
			results.warn(CheckQuorum, msg.VerdictForgiven(s.findingAmong(len(all)).what))
		}
	}
	if forgiving {
		results.lastsUntil(Require, longestLasting(own))
	}
	r.judgeExpectedSigner(results, own)
	switch {
	case len(own) == 0:
		return Wording{}
	case len(all) == 1:
		return own[0].Wording
	}
	first := slices.MinFunc(own, func(a, b *judged) int { return a.BestSignatureTime.Compare(b.BestSignatureTime) })
	passing := slices.DeleteFunc(slices.Clone(all), func(s *judged) bool { return s.Verdict != Passed })
	return withCaveat(msg.VerdictWithCount(first.passedWords(), len(passing), len(all)), passing...)
}

// recordInnerTokens records what the inner seals' timestamps prove by themselves, since the evidence
// that they date also serves the outer signatures. They are judged again, for the report, in their turn.
func (r *run) recordInnerTokens() {
	relied := r.relied
	wants := r.wants
	for _, seal := range r.facts.Seals {
		if seal.Outer != nil && seal.Data != nil {
			r.judgeTokens(seal.Data, seal.Content)
		}
	}
	r.relied = relied
	r.wants = wants
}

// judgeSeal first gives the seal's contents the proofs of the passed signatures around it.
func (r *run) judgeSeal(seal *Seal, inherited []proof) []*judged {
	if seal.Data == nil {
		results := seal.faultResults()
		results.fail(CheckFormat, unknownFormat(msg.SignatureNotCMS))
		return []*judged{r.closeSignature(r.emptySignature(seal.Place), results, validationObject{}, nil)}
	}
	r.recordHoldings(seal, inherited)
	tokens := r.judgeTokens(seal.Data, seal.Content)
	signatures := make([]*judged, len(seal.Data.Signers))
	for i, s := range seal.Data.Signers {
		signatures[i] = r.judgeSignature(s, seal.Content, seal, tokens)
	}
	return signatures
}

func unknownFormat(what Wording) *finding {
	return doubt(FormatFailure, what, msg.RemedyValidatorOfFormat)
}

// findingAmong returns the signature's finding, if it has one, and says which of several it is about.
func (s *judged) findingAmong(total int) *finding {
	f := s.results.worst
	if f == nil || total == 1 {
		return f
	}
	which := msg.NounSomeSignature
	if s.certificate != nil {
		which = msg.NounSignatureOf(s.certificate.String())
	}
	if s.Image > 0 {
		which = msg.NounOnImage(which, s.Image)
	} else if s.Form == FormDSIG {
		which = msg.NounInLayer(which, s.Layer)
	}
	if s.Entry != "" {
		which = msg.NounInFile(which, s.Entry)
	}
	return f.saying(msg.VerdictOnSignature(which, f.what))
}

// longestLasting returns the lapse of the signature that lasts longest.
func longestLasting(signatures []*judged) deadline {
	var longest lasting
	for _, s := range signatures {
		longest.consider(s.results.lapse)
	}
	return longest.lapse
}

// expects is true of any signer where the user named none.
func (r *run) expects(s *judged) bool {
	return len(r.Signers) == 0 || slices.Contains(r.Signers, s.certificate.SHA256)
}

// judgeExpectedSigner asks that one of those that passed is by a certificate that the user named.
func (r *run) judgeExpectedSigner(results *checkResults, passed []*judged) {
	if len(r.Signers) == 0 {
		return
	}
	expected := slices.DeleteFunc(slices.Clone(passed), func(s *judged) bool { return !r.expects(s) })
	if len(expected) == 0 {
		results.fail(CheckExpectedSigner, doubt(ChainConstraintsFailure, msg.SignatureNoExpectedSigner, msg.RemedyExpectedSigner))
		return
	}
	results.lastsUntil(Require, longestLasting(expected))
	results.pass(CheckExpectedSigner, msg.SignatureExpectedSigner(expected[0].certificate.String()))
}

// judgeLoneCertificate judges a path and its statuses at the validation time, and nothing else.
func (r *run) judgeLoneCertificate(results *checkResults, result *Result) Wording {
	c := r.facts.Certificate
	vc := validationContext{
		noun: msg.NounItsUse, anchors: r.engine.signers, inputs: r.Policy.Paths,
		leafStatus: r.Policy.Revocation.Signer, caStatus: r.Policy.Revocation.Chain, afterSigning: Ignore,
	}
	found := r.judgeChain(c, vc)
	if !found.valid && slices.Contains(c.Purposes, timeStamping) {
		vc.anchors = r.engine.authorities
		asAuthority := r.judgeChain(c, vc)
		if asAuthority.valid {
			found = asAuthority
		}
	}
	var ownKey checkResults
	r.judgeAlgorithms(&ownKey, validationObject{}, msg.NounWhateverKeySigns, found.path.Key())
	if ownKey.worst != nil {
		found.warn(CheckAlgorithms, ownKey.worst.what)
	}
	r.conclude(&found.checkResults)
	results.merge(&found.checkResults)
	result.Chain = found.links()
	r.relied = found.relied
	var passed []*judged
	if found.worst == nil {
		passed = []*judged{{results: &found.checkResults, certificate: c}}
	}
	r.judgeExpectedSigner(results, passed)
	return msg.VerdictCertificateValid(c.String(), r.Time, found.path.Anchor().String())
}
