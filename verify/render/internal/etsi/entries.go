package etsi

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A fileReport makes the entries of one file, and gathers the objects that they name.
type fileReport struct {
	writer     *Writer
	file       *verify.File
	ceiling    indication
	signatures int
	objects    []*node
	items      map[item]objectID
	dated      map[item]time.Time
	// self is the file, content the other file that it is over, and related all that belongs to no signature.
	self, content objectID
	related       []objectID
	byHash        map[string]objectID // files and entries
	providers     []provider
	recordsIn     map[*policy.Signature][]objectID
}

func newFileReport(w *Writer, file *verify.File) *fileReport {
	r := &fileReport{writer: w, file: file, ceiling: ceilingOf(file), items: map[item]objectID{}, dated: map[item]time.Time{}}
	r.byHash = map[string]objectID{}
	r.recordsIn = map[*policy.Signature][]objectID{}
	for _, e := range file.Evidence {
		r.dated[item{kind: e.Kind, sha256: e.SHA256}] = e.ProvenTime
	}
	r.addDocuments()
	for i := range file.Timestamps {
		r.related = append(r.related, r.timestamp(&file.Timestamps[i], ""))
	}
	r.related = append(r.related, r.addRecords(file.EvidenceRecords)...)
	for i := range file.Signatures {
		r.recordsIn[&file.Signatures[i]] = r.addRecords(file.Signatures[i].EvidenceRecords)
	}
	return r
}

// entries are one for each signature, after one for the file if none of them is over all of it.
func (r *fileReport) entries() (all []*node) {
	if !slices.ContainsFunc(r.file.Signatures, func(s policy.Signature) bool { return s.Scope == policy.ScopeFile }) {
		all = append(all, r.fileEntry())
	}
	for i := range r.file.Signatures {
		s := &r.file.Signatures[i]
		all = append(all, r.signatureEntries(s, r.nextSignature(), "", r.providersOf(s.ValueSHA256))...)
	}
	for _, e := range r.file.Evidence { // Some lie on no chain, such as a responder's certificate.
		r.item(item{kind: e.Kind, sha256: e.SHA256}, fact("origin", e.Origin))
	}
	return all
}

func (r *fileReport) nextSignature() string {
	r.signatures++
	return fmt.Sprintf("F%d-S%d", r.writer.files, r.signatures)
}

// takeRelated gives all to the first entry alone, so that a report does not grow by entries times objects.
func (r *fileReport) takeRelated() []objectID {
	related := append([]objectID{runID, r.self}, r.related...)
	r.related = nil
	return related
}

func (r *fileReport) fileEntry() *node {
	file := r.file
	return element("SignatureValidationReport",
		r.evaluation(constraints(file.Checks, file.Verdict)),
		r.timeInfo(file.ProvenTime, recordOf(r.providers, file.ProvenTime)),
		nonEmpty("SignersDocument", reference("SignersDocumentRepresentation", cmp.Or(r.content, r.self))),
		indicationOf(file.Verdict, file.Reason).node("SignatureValidationStatus", r.reportData(file.Chain, file.Checks, r.takeRelated(), r.fileFacts())...))
}

func (r *fileReport) fileFacts() []*node {
	file := r.file
	return slices.Concat(
		[]*node{fact("file:path", file.Path), fact("file:format", file.Format)}, outcomeFacts("file:", file.Outcome),
		[]*node{timeFact("file:renew-before", file.RenewBefore), timeFact("file:restamp-before", file.RestampBefore), flag("file:overdue", file.Overdue)},
		[]*node{fact("file:since-baseline", file.SinceBaseline), fact("file:assurance", file.Assurance)}, basisFacts(file),
		revisionFacts(file.Revisions), facts("run:note", r.writer.notes))
}

// revisionFacts give each change to a PDF, after the number of its revision and its kind.
func revisionFacts(revisions []policy.Revision) (all []*node) {
	for _, revision := range revisions {
		for _, change := range revision.Changes {
			all = append(all, fact("file:revision", strconv.Itoa(revision.Number)+" "+string(change.Kind)+": "+change.Message))
		}
	}
	return all
}

func pdfFacts(s *policy.Signature) []*node {
	all := []*node{fact("signature:field", s.Field), fact("signature:later-changes", s.LaterChanges)}
	if s.PDF == nil {
		return all
	}
	return append(all, fact("signature:revision", strconv.Itoa(s.PDF.Revision)), fact("signature:sub-filter", s.PDF.SubFilter),
		fact("signature:stated-reason", s.PDF.Reason), flag("signature:certifies", s.PDF.Certifies), fact("signature:permits", s.PDF.Permits))
}

func basisFacts(file *verify.File) (steps []*node) {
	for _, step := range file.Basis {
		steps = append(steps, fact("file:basis", string(step.Kind)+" "+step.SHA256))
	}
	return steps
}

// signatureEntries are those of a signature and its countersignatures. It countersigns the parent, if there is one.
// The providers are the records that date it, and so its countersignatures too.
func (r *fileReport) signatureEntries(s *policy.Signature, id, parent string, providers []provider) []*node {
	for _, p := range providers {
		p.provisioning.add(signatureReference("SignatureReference", id))
	}
	tokens := make([]objectID, len(s.Timestamps))
	for i := range s.Timestamps {
		tokens[i] = r.timestamp(&s.Timestamps[i], id)
	}
	related := slices.Concat(tokens, r.recordsIn[s], r.takeRelated())
	attributes := attributesOf(s, tokens)
	var counters []*node
	for i := range s.CounterSignatures {
		counter := r.nextSignature()
		attributes = append(attributes, attribute("CounterSignature", false, signatureReference("CounterSignature", counter)))
		counters = append(counters, r.signatureEntries(&s.CounterSignatures[i], counter, id, providers)...)
	}
	status := indicationOf(s.Verdict, s.Reason).within(r.ceiling)
	var quality *node
	if status.main == passed {
		quality = qualityOf(s.Qualification)
	}
	entry := element("SignatureValidationReport",
		element("SignatureIdentifier", digest(s.DigestAlgorithm, s.AttributesDigest),
			leaf("HashOnly", "false"), leaf("DocHashOnly", "false"), leaf("DAIdentifier", s.ValueSHA256)).with("id", id),
		r.evaluation(slices.Concat(constraints(r.file.Checks, r.file.Verdict), constraints(s.Checks, s.Verdict))),
		r.timeInfo(provenTimeOf(s), cmp.Or(proverOf(s, tokens), recordOf(providers, s.BestSignatureTime))),
		r.signersDocument(s, parent != ""),
		nonEmpty("SignatureAttributes", attributes...),
		r.signer(s.Signer),
		quality,
		element("SignatureValidationProcess", leaf("SignatureValidationProcessID", standard+"validationprocess:LTA")),
		status.total().node("SignatureValidationStatus", r.reportData(s.Chain, s.Checks, related, slices.Concat(r.fileFacts(), signatureFacts(s, parent)))...))
	return append([]*node{entry}, counters...)
}

func signatureFacts(s *policy.Signature, parent string) []*node {
	return slices.Concat(outcomeFacts("signature:", s.Outcome), []*node{
		fact("signature:countersigns", parent), fact("signature:scope", s.Scope), fact("signature:form", s.Form), fact("signature:entry", s.Entry),
		fact("signature:layer", strconv.Itoa(s.Layer)), fact("signature:level", s.Level), fact("signature:algorithm", s.SignatureAlgorithm),
	}, pdfFacts(s), facts("signature:signed-comment", s.SignedComments), facts("signature:unsigned-comment", s.UnsignedComments))
}

func (r *fileReport) evaluation(constraints []*node) *node {
	return element("ValidationConstraintsEvaluationReport", r.writer.validationPolicy()).add(constraints...)
}

// timeInfo gives the validation time as the best, where none is proven.
func (r *fileReport) timeInfo(proven time.Time, by objectID) *node {
	now := r.writer.head.ValidationTime
	best := proof("BestSignatureTime", proven, by)
	if best == nil {
		best = element("BestSignatureTime", moment("POETime", now), leaf("TypeOfProof", derived))
	}
	return element("ValidationTimeInfo", moment("ValidationTime", now), best)
}

func provenTimeOf(s *policy.Signature) time.Time {
	if !s.TimeProven {
		return time.Time{}
	}
	return s.BestSignatureTime
}

// proverOf is the signature's own token that gives its best time, if one does.
func proverOf(s *policy.Signature, tokens []objectID) objectID {
	for i := range s.Timestamps {
		if datesSignature(&s.Timestamps[i]) && s.Timestamps[i].Time.Equal(s.BestSignatureTime) {
			return tokens[i]
		}
	}
	return ""
}

func datesSignature(t *policy.Timestamp) bool {
	return t.Verdict == policy.Passed && (t.Type == cades.SignatureTimestamp || t.Type == cades.ArchiveTimestamp)
}

// signersDocument is TS 119 102-2, 4.3.7. Without a digest, it names the file that holds what was signed.
func (r *fileReport) signersDocument(s *policy.Signature, isCounter bool) *node {
	value := digest(s.DigestAlgorithm, s.ContentDigest)
	var holder objectID
	if !isCounter && s.Scope == policy.ScopeFile {
		holder = cmp.Or(r.content, r.self)
	}
	if value == nil {
		return nonEmpty("SignersDocument", reference("SignersDocumentRepresentation", holder))
	}
	var proven time.Time
	if s.Verdict == policy.Passed {
		proven = provenTimeOf(s)
	}
	data := r.add(dataObject, []*node{value}, proof("POE", proven, ""))
	return element("SignersDocument", value, reference("SignersDocumentRepresentation", data), reference("SignersDocumentRef", holder))
}

func (r *fileReport) signer(who *policy.Identity) *node {
	if who == nil {
		return nil
	}
	signer := element("SignerInformation", reference("SignerCertificate", r.certificate(*who)), leaf("Signer", cmp.Or(who.Name, who.Subject)))
	if who.Pseudonym {
		signer.with("Pseudonym", "true")
	}
	return signer
}

func qualityOf(q policy.Qualification) *node {
	if q.Level == "" || q.Level == trustlist.NotDetermined {
		return nil
	}
	return element("SignatureQuality", leaf("SignatureQualityInformation", uri(own+"qualification:", q.Level)))
}

// attributesOf is TS 119 102-2, annex A.
func attributesOf(s *policy.Signature, tokens []objectID) (all []*node) {
	if !s.ClaimedSigningTime.IsZero() {
		all = append(all, attribute("SigningTime", true, moment("Time", s.ClaimedSigningTime)))
	}
	for _, commitment := range s.CommitmentTypes {
		all = append(all, attribute("CommitmentTypeIndication", true, leaf("CommitmentTypeIdentifier", commitmentURI(commitment))))
	}
	if s.SignaturePolicy != nil {
		all = append(all, attribute("SigPolicyIdentifier", true, leaf("SigPolicyId", signaturePolicyURI(s.SignaturePolicy.ID))))
	}
	if s.SignerLocation != "" {
		all = append(all, attribute("SignatureProductionPlace", true, leaf("AddressString", s.SignerLocation)))
	}
	for _, role := range s.SignerRoles {
		all = append(all, attribute("SignerRole", true, element("RoleDetails", &node{name: "Role", text: role}, leaf("EndorsementType", "claimed"))))
	}
	for i, t := range s.Timestamps {
		name := timestampAttributes[t.Type]
		if name != "" && !t.Time.IsZero() {
			all = append(all, attribute(name, t.Type == cades.ContentTimestamp, reference("AttributeObject", tokens[i]), moment("TimeStampValue", t.Time)))
		}
	}
	return all
}

func attribute(name string, signed bool, children ...*node) *node {
	return element(name, children...).with("Signed", strconv.FormatBool(signed))
}

// signatureReference names an entry by its id, since a report lacks the digest that the standard would use.
func signatureReference(name, id string) *node {
	return element(name, element("OtherInformation", fact("signature:id", id)))
}
