package render

import (
	"cmp"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A question is one that a reader brings to a report. No answer may claim more than the verdict does.
type question struct {
	Asked   msg.Text
	Answers []answer
}

// An answer is a few words, and what stands behind them.
type answer struct{ Lead, Detail msg.Text }

func ask(asked msg.Text, answers ...answer) question { return question{Asked: asked, Answers: answers} }

func (a *answer) add(sentence msg.Text) { a.Detail = msg.ShowSentences([]msg.Text{a.Detail, sentence}) }

// questionsOn takes what was found apart from the file's message, which also holds the remedy.
func questionsOn(file *verify.File, found string, now time.Time) []question {
	var questions []question
	switch {
	case known(file.Verdict) == policy.Error:
		return []question{ask(msg.AskReliance, answer{Lead: msg.LeadNothingKnown, Detail: msg.Verbatim(file.Message)})}
	case len(file.Entries) > 0:
		questions = onContainer(file)
	case file.Format == verify.Certificate:
		questions = onCertificate(file)
	case restsOnTokens(file):
		questions = onToken(file)
	default:
		questions = onSignatures(file, unchanged(file))
	}
	questions = append(questions, onRecords(file)...)
	questions = append(questions, ask(msg.AskReliance, reliance(file, msg.Verbatim(found))))
	switch {
	case file.Remedy != "":
		return append(questions, ask(msg.AskRemedy, answer{Detail: msg.Verbatim(file.Remedy)}))
	case !file.RenewBefore.IsZero():
		return append(questions, ask(msg.AskLifetime, lifetime(file, now)))
	}
	return questions
}

// ownSignatures are those over the whole file, or over entries of its container. One that has all the entries, and
// yet is not over the whole of a passed file, lies in a container that may show something else besides.
func ownSignatures(file *verify.File) []policy.Signature {
	if file.Verdict == policy.Unsigned {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(file.Signatures), func(s policy.Signature) bool {
		if s.Scope == policy.ScopeFile {
			return false
		}
		signed := entriesUnder(file, &s)
		return signed == 0 || signed == len(file.Entries) && file.Verdict == policy.Passed
	})
}

func unchanged(file *verify.File) answer {
	own := ownSignatures(file)
	what := msg.AnswerTheFile
	seal := msg.AnswersOnSignature
	intact := len(own) > 0 && !slices.ContainsFunc(own, func(s policy.Signature) bool { return !s.Intact })
	if restsOnTokens(file) {
		seal = msg.AnswersOnTimestamp
		intact = !slices.ContainsFunc(looseTokens(file), func(t policy.Timestamp) bool { return !t.ImprintOK || !t.SignatureOK })
	}
	if file.Content != nil {
		what = namedContent(file)
	} else if file.Format == verify.CMS || file.Format == verify.ASiC || file.Format == verify.TimestampedData {
		what = msg.AnswerTheContent
	}
	switch {
	case file.Verdict == policy.Passed && !laterOnPDF(file).IsZero():
		return answer{Lead: msg.LeadYes, Detail: msg.ShowSentences([]msg.Text{seal.Same(what), laterOnPDF(file)})}
	case file.Verdict == policy.Passed:
		return answer{Lead: msg.LeadYes, Detail: seal.Same(what)}
	case file.Verdict == policy.Unsigned:
		return answer{Lead: msg.LeadNotKnown, Detail: msg.AnswerNoTrace}
	case file.Original != nil:
		return answer{Lead: msg.LeadNo, Detail: msg.AnswerChanged}
	case isChangedPDF(file):
		return answer{Lead: msg.LeadNo, Detail: msg.PDFAnswerChanged}
	case file.Reason == policy.HashFailure && len(file.Signatures) > 1:
		return answer{Lead: msg.LeadNo, Detail: msg.AnswerDiffersFromOne(what)}
	case file.Reason == policy.HashFailure:
		return answer{Lead: msg.LeadNo, Detail: seal.Differs(what)}
	case file.Reason == policy.SigCryptoFailure:
		return answer{Lead: msg.LeadNotShown, Detail: seal.Altered}
	case file.Reason == policy.FormatFailure && file.Verdict == policy.Failed:
		return answer{Lead: msg.LeadNotShown, Detail: seal.Damaged}
	case intact:
		return answer{Lead: msg.LeadNotConfirmed, Detail: seal.Matches(what)}
	}
	return answer{Lead: msg.LeadNotKnown, Detail: seal.Unchecked}
}

func onSignatures(file *verify.File, same answer) []question {
	return []question{
		ask(msg.AskUnchanged, same),
		ask(msg.AskSigner, bySignature(file, msg.LeadNoOne, signerAnswer)...),
		ask(msg.AskTime, bySignature(file, msg.LeadNotKnown, timeAnswer)...),
	}
}

// bySignature answers once for each of the first few signatures, the earliest first.
func bySignature(file *verify.File, none msg.Text, answerFor func(*verify.File, *policy.Signature) answer) []answer {
	const few = 4
	own := ownSignatures(file)
	if len(own) == 0 {
		return []answer{{Lead: none}}
	}
	slices.SortStableFunc(own, signingOrder)
	var answers []answer
	for i := range own[:min(few, len(own))] {
		a := answerFor(file, &own[i])
		if len(own) > 1 {
			a.Lead = msg.ShowNumbered(i+1, a.Lead)
		}
		answers = append(answers, a)
	}
	if len(own) > few {
		answers = append(answers, answer{Detail: msg.AnswerMoreSignatures(len(own) - few)})
	}
	return answers
}

// signingOrder puts inner signatures before outer ones, and those of embedded images last.
func signingOrder(a, b policy.Signature) int {
	return cmp.Or(cmp.Compare(a.Image, b.Image), cmp.Compare(b.Depth, a.Depth), cmp.Compare(a.Layer, b.Layer), cmp.Compare(revisionOf(a), revisionOf(b)))
}

// signerAnswer also says where a signature is over only some entries of its container.
func signerAnswer(file *verify.File, s *policy.Signature) answer {
	a := whoAnswer(s.Signer, s.Verdict, msg.AnswersOnSignature)
	signed := entriesUnder(file, s)
	if s.Intact && s.Scope != policy.ScopeFile && signed < len(file.Entries) {
		a.add(msg.AnswerSignedPart(signed, len(file.Entries)))
	}
	return a
}

func whoAnswer(id *policy.Identity, verdict policy.Verdict, seal msg.SealAnswers) answer {
	switch {
	case id == nil:
		return answer{Lead: msg.LeadNotKnown, Detail: seal.NoCertificate}
	case verdict != policy.Passed:
		return answer{Lead: msg.LeadNotConfirmed, Detail: seal.Claims(nameOf(*id))}
	}
	a := answer{Lead: msg.LeadName(nameOf(*id)), Detail: msg.AnswerIssuer(issuerOf(id.Issuer))}
	organisation := attributeOf(id.Subject, "O")
	if organisation != "" {
		a.Detail = msg.AnswerOrganisationAndIssuer(organisation, issuerOf(id.Issuer))
	}
	return a
}

func timeAnswer(file *verify.File, s *policy.Signature) answer {
	proof := proofOf(file, s)
	a := latestTime(s, proof.latest())
	a.addAccuracy(proof)
	var after time.Time
	for _, t := range s.Timestamps {
		if t.Type == cades.ContentTimestamp && t.Verdict == policy.Passed && s.Intact {
			after = latest(after, intervalOf(&t).earliest())
		}
	}
	if !after.IsZero() {
		a.add(msg.AnswerNotBefore(after))
	}
	return a
}

func latestTime(s *policy.Signature, by time.Time) answer {
	switch {
	case s.UncheckedAuthority && s.Verdict == policy.Passed:
		return answer{Lead: msg.LeadSignedBy(by), Detail: msg.AnswerUncheckedTime}
	case s.TimeProven && s.Verdict == policy.Passed:
		return answer{Lead: msg.LeadSignedBy(by), Detail: msg.AnswerProvenTime}
	case s.TimeProven:
		return answer{Lead: msg.LeadNotConfirmed, Detail: msg.AnswerSentence(timeOf(s, by))}
	case s.ClaimedSigningTime.IsZero():
		return answer{Lead: msg.LeadNotProven, Detail: msg.AnswerNoTime}
	}
	return answer{Lead: msg.LeadNotProven, Detail: msg.AnswerClaimedTime(s.ClaimedSigningTime)}
}

func onToken(file *verify.File) []question {
	t := witnessOf(file)
	existed := answer{Lead: msg.LeadNotProven}
	if file.Verdict == policy.Passed {
		existed = answer{Lead: msg.LeadExistedBy(intervalOf(t).latest()), Detail: msg.AnswerNoAuthor}
		existed.addAccuracy(intervalOf(t))
	} else if !t.Time.IsZero() {
		existed.Detail = msg.AnswerStatedTime(t.Time)
	}
	return []question{
		ask(msg.AskUnchanged, unchanged(file)),
		ask(msg.AskAuthority, whoAnswer(t.Authority, t.Verdict, msg.AnswersOnTimestamp)),
		ask(msg.AskExistence, existed),
	}
}

func onCertificate(file *verify.File) []question {
	if len(file.Chain) == 0 {
		return nil
	}
	link := file.Chain[0]
	return []question{
		ask(msg.AskHolder, whoAnswer(&link.Identity, file.Verdict, msg.SealAnswers{Claims: msg.AnswerCertificateClaims})),
		ask(msg.AskPeriod, answer{Detail: msg.AnswerSentence(msg.ShowPeriod(link.NotBefore, link.NotAfter))}),
		ask(msg.AskRevoked, answer{Detail: msg.AnswerSentence(statusOf(link))}),
	}
}

func reliance(file *verify.File, found msg.Text) answer {
	switch file.Verdict {
	case policy.Failed:
		return answer{Lead: msg.LeadNo, Detail: found}
	case policy.Indeterminate:
		return answer{Lead: msg.LeadNotYet, Detail: found}
	case policy.Unsigned:
		return answer{Lead: msg.LeadNotSigned, Detail: found}
	}
	a := answer{Lead: msg.LeadYesIf, Detail: msg.AnswerIfAccepted}
	warnings := len(warningsOf(file))
	if warnings > 0 {
		a.Lead = msg.LeadYesWithWarnings(warnings)
	}
	if file.Assurance == policy.Dated {
		a = answer{Lead: msg.LeadOnlyDated, Detail: msg.AnswerOnlyDated}
	}
	for _, compromise := range laterCompromises(file) {
		a.add(msg.Verbatim(compromise))
	}
	var q policy.Qualification
	if len(file.Signatures) == 1 {
		q = file.Signatures[0].Qualification
	} else if len(file.Timestamps) == 1 {
		q = file.Timestamps[0].Qualification
	}
	if isDetermined(q) {
		a.add(msg.AnswerQualification(qualificationOf(q).Lead))
	}
	if slices.ContainsFunc(file.Signatures, func(s policy.Signature) bool { return s.UncheckedAuthority }) {
		a.add(msg.AnswerUncheckedAuthority)
	}
	if lacksStatus(file) {
		a.add(msg.AnswerNoStatus)
	}
	return a
}

// lacksStatus reports whether a pass rests on a certificate with no revocation status.
func lacksStatus(file *verify.File) bool {
	links := slices.Clone(file.Chain)
	if restsOnTokens(file) {
		for _, t := range looseTokens(file) {
			links = append(links, t.Chain...)
		}
	}
	for i := range file.Signatures {
		if s := &file.Signatures[i]; s.Verdict == policy.Passed {
			links = append(links, s.Chain...)
		}
	}
	return slices.ContainsFunc(links, func(l policy.Link) bool { return !l.Anchor && l.Revocation.Status == policy.StatusUnknown })
}

func isDetermined(q policy.Qualification) bool {
	return q.Level != trustlist.NotDetermined && q.Level != ""
}
