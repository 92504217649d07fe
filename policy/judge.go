package policy

import (
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// judgeFile gathers all that stands against the file, and the ground for a pass if there is one.
func (r *run) judgeFile() Result {
	result := emptyResult()
	results := &checkResults{}
	results.adopt(r.facts.Checks)
	if r.facts.Certificate != nil {
		acceptCertificate(&result, results, r.judgeLoneCertificate(results, &result))
	} else {
		r.judgeContents(results, &result)
	}
	result.Checks = results.worded()
	result.Evidence = r.listEvidence()
	return result
}

func (r *run) judgeContents(results *checkResults, result *Result) {
	r.judgeAssertions()
	signatures := r.judgeSeals(result)
	assertions := r.assertionsOf(nil)
	result.listAssertions(assertions)
	r.noteSignedParts(signatures)
	r.judgeFindings(results)
	r.judgePDFs(results, result, signatures)

	var on *ground
	var words Wording
	if r.facts.isDated() {
		on = r.datedGround(assertions)
		words = r.judgeDated(results, result, signatures, assertions)
	} else {
		on = r.signedGround(signatures)
		words = r.judgeSigned(results, on, signatures, assertions)
	}
	words = r.judgeEntries(results, result, signatures, on, words)
	r.explainPDF(results, result, on)
	r.accept(result, results, on, words)
}

// judgeSigned judges a file that is signed, or that nothing speaks for. It returns the words for a pass.
func (r *run) judgeSigned(results *checkResults, on *ground, signatures []*judged, assertions []*timeAssertion) Wording {
	r.countSignatures(results, signatures)
	r.judgeBesideSignature(results, assertions)
	explainLostProof(results, nil, assertions)
	if on == nil {
		return Wording{}
	}
	passing := slices.DeleteFunc(slices.Clone(signatures), func(s *judged) bool { return s.Verdict != Passed })
	if results.worst == nil {
		unsigned := r.facts.Documents
		for _, s := range passing {
			unsigned = without(unsigned, s.covers)
		}
		r.judgeDocuments(results, unsigned, assertions)
		r.judgeOthersAttributes(results, signatures)
	}
	if len(signatures) == 1 {
		return on.signatures[0].Wording
	}
	return withCaveat(msg.VerdictWithCount(on.signatures[0].passedWords(), len(passing), len(signatures)), passing...)
}

// judgeSeals judges and reports every signature, outermost first. One that passes gives its proofs to what it covers.
func (r *run) judgeSeals(result *Result) (all []*judged) {
	for _, seal := range r.facts.Seals {
		r.recordContainers(seal)
	}
	r.recordStores()
	r.recordInnerTokens()
	for _, seal := range r.facts.Seals {
		r.recordStores()
		r.recordContainers(seal)
		covered := contentsOf([]*cades.Content{seal.Content}, seal.Names)
		for _, signature := range r.judgeSeal(seal) {
			signature.seal = seal
			signature.order = len(all)
			signature.covers = covered
			all = append(all, signature)
			result.Signatures = append(result.Signatures, signature.Signature)
			r.recordBytes(covered, signature.proofs)
		}
	}
	return all
}

// countSignatures applies the quorum. A failed signature always counts against the file.
func (r *run) countSignatures(results *checkResults, all []*judged) {
	signed := r.facts.isSigned()
	own := slices.DeleteFunc(slices.Clone(all), func(s *judged) bool { return !s.seal.speaks || s.Verdict != Passed })
	// A doubt that comes from a spent budget may hide a failure.
	forgiving := r.Policy.Signatures.MustPass == Any && len(own) > 0 && r.validator.Exhausted() == nil
	for _, s := range all {
		switch {
		case s.Verdict != Failed && r.isLenientWith(s.seal.claim):
			if s.Verdict != Passed {
				results.warn(CheckInnerContent, msg.VerdictInnerUnproven(s.findingAmong(len(all)).what))
			}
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
}

// recordInnerTokens records what the inner seals' timestamps prove by themselves, since the evidence
// that they date also serves the outer signatures. They are judged again, for the report, in their turn.
func (r *run) recordInnerTokens() {
	relied := r.relied
	wants := r.wants
	for _, seal := range r.facts.Seals {
		if seal.enclosed && seal.Data != nil {
			r.judgeTokens(seal.Data, seal.Content)
		}
	}
	r.relied = relied
	r.wants = wants
}

func (r *run) judgeSeal(seal *Seal) []*judged {
	if seal.Data == nil {
		results := seal.faultResults()
		if seal.Form != FormPDF { // Its reader has said why.
			results.fail(CheckFormat, unknownFormat(msg.SignatureNotCMS))
		}
		return []*judged{r.closeSignature(r.emptySignature(seal.Place), results, validationObject{}, nil)}
	}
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
