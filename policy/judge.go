package policy

import (
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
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
		passed = r.judgeEntries(results, &result, r.judgeContents(results, &result))
	}
	result.Checks = append(result.Checks, results.checks...)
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
func (r *run) judgeContents(results *checkResults, result *Result) Wording {
	r.judgeAssertions()
	assertions := r.assertionsOf(nil)
	result.listAssertions(assertions)
	all, vouched := r.judgeSeals(result)
	signed := r.facts.isSigned()
	if !signed && len(assertions) > 0 {
		for _, s := range all {
			results.count(s.checkResults.worst.among(s, len(all)+len(assertions)))
			results.lastsUntil(Require, s.checkResults.lapse)
		}
		return r.judgeAssertionsAlone(results, result, assertions)
	}
	passed := r.countSignatures(results, all, signed)
	r.judgeBesideSignature(results, assertions)
	explainLostAssertions(results, assertions)
	if results.worst == nil && !passed.IsZero() {
		unsigned := slices.DeleteFunc(slices.Clone(r.facts.Documents), func(c *cades.Content) bool { return vouched[c] })
		r.judgeDocuments(results, unsigned, assertions)
	}
	return passed
}

// judgeSeals also returns the contents that a passed signature covers.
func (r *run) judgeSeals(result *Result) (all []judged, vouched map[*cades.Content]bool) {
	for _, seal := range r.facts.Seals {
		r.recordContainers(seal)
	}
	r.recordInnerTokens()
	vouched = map[*cades.Content]bool{}
	given := map[*Seal][]proof{} // by each seal to what lies inside it
	for _, seal := range r.facts.Seals {
		given[seal] = given[seal.Outer]
		r.recordContainers(seal)
		covered := contentsOf([]*cades.Content{seal.Content}, seal.Names)
		for _, signature := range r.judgeSeal(seal, given[seal.Outer]) {
			all = append(all, signature)
			result.Signatures = append(result.Signatures, signature.Signature)
			for _, p := range signature.proofs {
				given[seal] = withProof(given[seal], p)
			}
			r.recordBytes(covered, signature.proofs)
			for _, content := range covered {
				vouched[content] = vouched[content] || signature.Verdict == Passed
			}
		}
	}
	return all, vouched
}

// countSignatures returns the words for a pass, or nothing if no signature over the whole file passed.
func (r *run) countSignatures(results *checkResults, all []judged, signed bool) Wording {
	own := slices.DeleteFunc(slices.Clone(all), func(s judged) bool { return !signed || s.Scope != ScopeFile || s.Verdict != Passed })
	// A doubt that comes from a spent budget may hide a failure.
	forgiving := r.Policy.Signatures.MustPass == Any && len(own) > 0 && r.validator.Exhausted() == nil
	for _, s := range all {
		switch {
		case s.Verdict == Failed, signed && !forgiving:
			results.count(s.checkResults.worst.among(s, len(all)))
			results.lastsUntil(Require, s.checkResults.lapse)
		case s.Verdict != Passed && signed:
			results.warn(CheckQuorum, msg.VerdictForgiven(s.checkResults.worst.among(s, len(all)).what))
		}
	}
	if forgiving {
		results.lastsUntil(Require, longestLasting(own).lapse)
	}
	r.judgeExpectedSigner(results, own)
	switch {
	case len(own) == 0:
		return Wording{}
	case len(all) == 1:
		return withCaveat(own[0].passedWords(), own[0])
	}
	first := slices.MinFunc(own, func(a, b judged) int { return a.BestSignatureTime.Compare(b.BestSignatureTime) })
	passing := slices.DeleteFunc(slices.Clone(all), func(s judged) bool { return s.Verdict != Passed })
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
func (r *run) judgeSeal(seal *Seal, inherited []proof) []judged {
	if seal.Data == nil {
		results := seal.faultResults()
		results.fail(CheckFormat, unknownFormat(msg.SignatureNotCMS))
		report := r.emptySignature(seal.Place)
		report.Outcome = results.worst.outcome(Wording{})
		report.Checks = results.checks
		return []judged{{Signature: report, checkResults: results}}
	}
	r.recordHoldings(seal, inherited)
	tokens := r.judgeTokens(seal.Data, seal.Content)
	signatures := make([]judged, len(seal.Data.Signers))
	for i, s := range seal.Data.Signers {
		signatures[i] = r.judgeSignature(s, seal.Content, seal, tokens)
	}
	return signatures
}

func unknownFormat(what Wording) *finding {
	return doubt(FormatFailure, what, msg.RemedyValidatorOfFormat)
}

// among says which of several signatures a finding is about.
func (f *finding) among(s judged, total int) *finding {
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

func longestLasting(signatures []judged) lasting {
	var longest lasting
	for _, s := range signatures {
		longest.consider(s.checkResults.lapse)
	}
	return longest
}

// judgeExpectedSigner asks that one of those that passed is by a certificate that the user named.
func (r *run) judgeExpectedSigner(results *checkResults, passed []judged) {
	if len(r.Signers) == 0 {
		return
	}
	expected := slices.DeleteFunc(slices.Clone(passed), func(s judged) bool { return !slices.Contains(r.Signers, s.certificate.SHA256) })
	if len(expected) == 0 {
		results.fail(CheckExpectedSigner, doubt(ChainConstraintsFailure, msg.SignatureNoExpectedSigner, msg.RemedyExpectedSigner))
		return
	}
	results.lastsUntil(Require, longestLasting(expected).lapse)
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
		if asAuthority := r.judgeChain(c, vc); asAuthority.valid {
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
	result.Chain = found.links
	r.relied = found.relied
	r.judgeExpectedSigner(results, passedAlone(&found.checkResults, c))
	return msg.VerdictCertificateValid(c.String(), r.Time, found.path.Anchor().String())
}

func passedAlone(results *checkResults, c *pkix.Certificate) []judged {
	if results.worst != nil {
		return nil
	}
	return []judged{{checkResults: results, certificate: c}}
}
