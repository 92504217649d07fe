package policy

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

// A judged signature is a report with what the file's verdict needs to know of it.
type judged struct {
	Signature
	seal        *Seal
	signer      *cades.Signer // nil where the seal cannot be read
	order       int           // among all of the file
	results     *checkResults
	certificate *pkix.Certificate
	vouches     bool // it passes, but for any later change to a PDF
	covers      []*cades.Content
	proofs      []proof       // that it gives to those
	accuracy    time.Duration // of its best time
}

func (r *run) emptySignature(place Place) Signature {
	return Signature{
		Place: place, BestSignatureTime: r.Time, Qualification: r.undetermined(),
		SignedComments: []string{}, UnsignedComments: []string{}, CommitmentTypes: []string{}, SignerRoles: []string{},
		Checks: []Check{}, Chain: []Link{}, Timestamps: []Timestamp{}, CounterSignatures: []Signature{}, EvidenceRecords: []EvidenceRecord{},
	}
}

// judgeSignature is the validation process for signatures with long-term material (ETSI EN 319 102-1, 5.5 and 5.6.3).
// The signer's timestamps have been judged, and their proofs recorded.
func (r *run) judgeSignature(s *cades.Signer, content *cades.Content, seal *Seal, tokens map[*cades.Timestamp]*timestampToken) *judged {
	self := validationObject{signer: s}
	report := r.emptySignature(seal.Place)
	own := make([]*timestampToken, len(s.Timestamps))
	for i, attribute := range s.Timestamps {
		own[i] = tokens[attribute]
		report.Timestamps = append(report.Timestamps, own[i].report)
	}
	results := seal.faultResults()
	r.forgetOwnProofs(s)
	vc := validationContext{
		made: self, dated: self, noun: msg.NounSignature, anchors: r.engine.signers, inputs: r.Policy.Paths,
		leafStatus: r.Policy.Revocation.Signer, caStatus: r.Policy.Revocation.Chain, afterSigning: r.Policy.Revocation.AfterSigning,
		isSignature: true, notBefore: latestContentTime(own, firm),
	}
	by := r.judgeSigner(s, content, vc, maySign)
	var timing checkResults
	records := r.assertionsOf(s)
	r.judgeBesideSignature(&timing, records)
	r.judgeTimestamps(&timing, self, own)
	for _, record := range records {
		report.EvidenceRecords = append(report.EvidenceRecords, record.report())
	}
	results.count(timing.worst) // A missing timestamp explains more than what follows from its lack.
	results.merge(&by.checkResults)
	results.merge(&timing)
	var digests []pkix.Digest // by which its manifest names the content
	if content == seal.Content {
		digests = digestsOf(seal.Names)
		r.judgeAlgorithms(results, self, msg.NounSignature, nil, digests...)
		judgeSenders(results, seal.senders, by.certificate)
	}

	r.describeSigning(&report, s, by)
	if seal.claim.PDF() != nil && slices.Contains(seal.Data.Signers, s) {
		r.describePDF(&report, s, seal, &by.chain)
	}
	report.ValueSHA256 = valueSHA256(s)
	report.AttributesDigest = attributesDigest(s)
	report.ContentDigest = contentDigest(s, content)
	if !by.intact {
		report.SignedDigest = signedDigest(s, content)
	}
	r.judgeClaims(results, s, by.certificate, &report)
	report.CounterSignatures = r.judgeCountersigners(results, s, seal, tokens)
	report.UncheckedAuthority = results.worst == nil && r.leansOnUnchecked(s, by.certificate, vc)
	if report.UncheckedAuthority {
		results.warn(CheckRevocation, msg.TimeUncheckedAuthority)
	}
	r.conclude(results)
	if results.worst == nil {
		r.noteUndatedContent(results, s, own, digests)
		report.Qualification = r.qualify(trustlist.QualifySignature, vc.anchors, by.path, r.bestTime(self))
		r.noteWithdrawnProof(results, report.Qualification.Level, vc, by.path)
	}
	r.judgeQualification(results, report.Qualification)
	explainLostProof(results, own, records)
	// What happened to a PDF afterwards counts against the signature, but takes nothing from what its signer answers for.
	vouches := results.worst == nil
	results.adopt(seal.laterFaults)
	closed := r.closeSignature(report, results, self, by.certificate)
	closed.vouches = vouches
	return closed
}

// describeSigning reports who signed, how and by when.
func (r *run) describeSigning(report *Signature, s *cades.Signer, by *signing) {
	self := validationObject{signer: s}
	report.Intact = by.intact
	report.Chain = by.links()
	report.Signer = signerOf(report.Chain)
	report.Level = r.levelOf(s, &by.chain)
	report.DigestAlgorithm = string(s.Digest)
	report.SignatureAlgorithm = s.Scheme.String()
	report.BestSignatureTime = r.bestInterval(self, unchecked).stated
	report.TimeProven = len(r.proofsOf(self)) > 0
}

// judgeCountersigners judges each as a signature of its own. One that does not pass only warns.
func (r *run) judgeCountersigners(results *checkResults, s *cades.Signer, seal *Seal, tokens map[*cades.Timestamp]*timestampToken) []Signature {
	reports := []Signature{}
	for _, counter := range s.Countersigners {
		countersignature := r.judgeSignature(counter, cades.ContentOf(s.Value), seal, tokens)
		reports = append(reports, countersignature.Signature)
		if countersignature.Verdict == Passed {
			results.pass(CheckCountersignature, msg.SignatureCountersigned(countersignature.certificate.String()))
		} else {
			results.warn(CheckCountersignature, msg.SignatureCountersignatureNotPassed(countersignature.Wording))
		}
	}
	return reports
}

// closeSignature gives the report its outcome. A signature that passes hands its proofs on to what it covers.
func (r *run) closeSignature(report Signature, results *checkResults, self validationObject, c *pkix.Certificate) *judged {
	result := &judged{Signature: report, signer: self.signer, results: results, certificate: c, accuracy: r.bestInterval(self, unchecked).accuracy}
	var passed Wording
	if results.worst == nil {
		passed = withCaveat(result.passedWords(), result)
		for _, p := range r.proofsOf(self) {
			p.lapse = earlier(p.lapse, results.lapse)
			p.overContent = true
			result.proofs = append(result.proofs, p)
		}
	}
	result.Outcome = results.worst.outcome(passed)
	result.Renewal = results.renewal()
	result.Checks = results.worded()
	r.relied = append(r.relied, results.relied...)
	return result
}

// faultResults starts a signature's check results: where the container fails, so does every signature in it (dSIG, 7.2.2).
func (seal *Seal) faultResults() *checkResults {
	results := new(newCheckResults())
	results.adopt(seal.Faults)
	// dSIG, 7.1.4 keeps other content types for other ways of digesting an image.
	if seal.Form == FormDSIG && seal.Data != nil && seal.Data.ContentType != oid.Data {
		results.fail(CheckFormat, unknownFormat(msg.SignatureNotPlainData(seal.Data.ContentType)))
	}
	return results
}

func (s *judged) passedWords() Wording {
	switch {
	case !s.TimeProven:
		return msg.VerdictSigned(s.certificate.String())
	case s.accuracy > time.Second:
		return msg.VerdictSignedByAbout(s.certificate.String(), s.BestSignatureTime, s.accuracy.String())
	}
	return msg.VerdictSignedByTime(s.certificate.String(), s.BestSignatureTime)
}

// withCaveat adds to the words for a pass what must be said of the signatures that it counts on.
func withCaveat(passed Wording, signatures ...*judged) Wording {
	if slices.ContainsFunc(signatures, func(s *judged) bool { return s.UncheckedAuthority }) {
		return msg.VerdictWithCaveat(passed, msg.TimeUncheckedAuthority)
	}
	return passed
}
