package etsi

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// derived is the type of a proof of existence that the validation found, and was not given.
const derived = standard + "poetype:validation"

// An objectID is the id of a validation object. It holds nothing from a file.
type objectID string

// An item is a certificate, a CRL or a response.
type item struct {
	kind   cades.ItemKind
	sha256 string
}

func object(id objectID, kind objectType, representation ...*node) *node {
	return element("ValidationObject", leaf("ObjectType", standard+"validationObject:"+string(kind)),
		element("ValidationObjectRepresentation", representation...)).with("id", string(id))
}

// proof is absent where nothing is proven.
func proof(name string, at time.Time, by objectID) *node {
	if at.IsZero() {
		return nil
	}
	return element(name, moment("POETime", at), leaf("TypeOfProof", derived), reference("POEObject", by))
}

func (r *fileReport) add(kind objectType, representation []*node, more ...*node) objectID {
	id := objectID(fmt.Sprintf("F%d-O%d", r.writer.files, len(r.objects)+1))
	r.objects = append(r.objects, object(id, kind, representation...).add(more...))
	return id
}

func described(hash string, about ...*node) []*node {
	return []*node{digest(sha256, hash), element("direct", about...)}
}

func (r *fileReport) addDocuments() {
	file := r.file
	r.self = r.document(otherObject, file.Document, time.Time{})
	if file.Content != nil {
		r.content = r.document(dataObject, *file.Content, file.ProvenTime)
	}
	for _, d := range file.Group {
		r.related = append(r.related, r.document(dataObject, d, file.ProvenTime))
	}
	for _, entry := range file.Entries {
		r.related = append(r.related, r.entry(entry))
	}
	for _, d := range file.Sidecars {
		r.related = append(r.related, r.document(otherObject, d, time.Time{}))
	}
}

func (r *fileReport) document(kind objectType, d verify.Document, proven time.Time) objectID {
	return r.data(kind, d.SHA256, proven, fact("path", d.Path), fact("size", strconv.FormatInt(d.Size, 10)))
}

// data adds a file or an entry, which a record may date.
func (r *fileReport) data(kind objectType, hash string, proven time.Time, about ...*node) objectID {
	id := r.add(kind, described(hash, about...), proof("POE", proven, ""))
	if r.byHash[hash] == "" { // Of equal entries one is named, so that a report does not grow by their square.
		r.byHash[hash] = id
	}
	return id
}

// entry adds a data entry of a container, which is signed data only where something covers it.
func (r *fileReport) entry(entry policy.Entry) objectID {
	kind := otherObject
	if entry.Covered {
		kind = dataObject
	}
	about := []*node{fact("name", entry.Name), fact("size", strconv.FormatInt(entry.Size, 10))}
	for _, cover := range entry.CoveredBy {
		about = append(about, fact("covered-by", cover.Entry))
	}
	return r.data(kind, entry.SHA256, r.file.ProvenTime, about...)
}

// item adds an object once.
func (r *fileReport) item(it item, about ...*node) objectID {
	if r.items[it] == "" {
		r.items[it] = r.add(cmp.Or(itemTypes[it.kind], otherObject), described(it.sha256, about...), proof("POE", r.dated[it], ""))
	}
	return r.items[it]
}

func (r *fileReport) certificate(c policy.Identity) objectID {
	return r.item(item{kind: cades.Certificate, sha256: c.SHA256}, fact("subject", c.Subject), fact("issuer", c.Issuer), fact("serial", c.Serial))
}

func (r *fileReport) status(s policy.Revocation) objectID {
	if s.SHA256 == "" {
		return ""
	}
	return r.item(item{kind: s.Source, sha256: s.SHA256}, fact("issuer", s.Issuer), timeFact("this-update", s.ThisUpdate), timeFact("next-update", s.NextUpdate))
}

// timestamp adds a token with its own report. It lies in the signature of that id, if one is given.
func (r *fileReport) timestamp(t *policy.Timestamp, signature string) objectID {
	about := []*node{fact("name", t.Name), fact("type", t.Type), timeFact("time", t.Time), fact("value-sha256", t.ValueSHA256)}
	if t.AccuracySeconds > 0 {
		about = append(about, fact("accuracy-seconds", strconv.FormatFloat(t.AccuracySeconds, 'f', -1, 64)))
	}
	var provides *node
	if t.Verdict == policy.Passed {
		provides = element("POEProvisioning", moment("POETime", t.Time))
	}
	if signature != "" && datesSignature(t) {
		provides.add(signatureReference("SignatureReference", signature))
	}
	report := element("ValidationReport", r.evaluation(constraints(t.Checks, t.Verdict)), r.signer(t.Authority), qualityOf(t.Qualification),
		indicationOf(t.Verdict, t.Reason).node("SignatureValidationStatus", r.reportData(t.Chain, t.Checks, nil, outcomeFacts("", t.Outcome))...))
	return r.add(timestampObject, described("", about...), proof("POE", t.ProvenTime, ""), provides, report)
}

// reportData is TS 119 102-2, 4.3.12.
func (r *fileReport) reportData(chain []policy.Link, checks []policy.Check, related []objectID, about []*node) []*node {
	var certificates, statuses []objectID
	var anchor objectID
	var revoked *node
	for _, link := range chain {
		id := r.certificate(link.Identity)
		certificates = append(certificates, id)
		statuses = append(statuses, r.status(link.Revocation))
		if link.Anchor {
			anchor = id
		}
		if revoked == nil && !link.Revocation.RevokedAt.IsZero() {
			revoked = r.revocation(id, link.Revocation)
			about = append(slices.Clip(about), timeFact("invalidity-date", link.Revocation.InvalidityDate))
		}
	}
	data := []*node{reference("TrustAnchor", anchor), chainOf(certificates, anchor)}
	for _, id := range slices.Concat(related, statuses) {
		data = append(data, reference("RelatedValidationObject", id))
	}
	return append(data, revoked, r.cryptoInformation(checks, certificates), additional(about...))
}

// cryptoInformation is TS 119 102-2, 4.3.12.7. It has room for one algorithm, so one that failed a check goes first.
// It names the certificate that is signed with the algorithm, else that of the weak key, else the file.
func (r *fileReport) cryptoInformation(checks []policy.Check, certificates []objectID) *node {
	checks = slices.DeleteFunc(slices.Clone(checks), func(c policy.Check) bool { return c.WeakAlgorithm == nil })
	if len(checks) == 0 {
		return nil
	}
	firstFailed := slices.IndexFunc(checks, func(c policy.Check) bool { return c.Status == policy.CheckFailed })
	weak := checks[max(0, firstFailed)].WeakAlgorithm
	user := r.items[item{kind: cades.Certificate, sha256: weak.SHA256}]
	var parameters *node
	if weak.KeyBits > 0 {
		parameters = element("AlgorithmParameters", leaf("Type", own+"key-bits"), leaf("Value", strconv.Itoa(weak.KeyBits)))
		if user == "" && len(certificates) > 0 {
			user = certificates[0]
		}
	}
	return element("CryptoInformation", reference("ValidationObjectId", cmp.Or(user, r.self)), leaf("Algorithm", algorithmURI(weak.Algorithm)),
		parameters, leaf("SecureAlgorithm", "false"), moment("NotAfter", weak.Sunset))
}

func chainOf(certificates []objectID, anchor objectID) *node {
	if len(certificates) == 0 {
		return nil
	}
	chain := element("CertificateChain", reference("SigningCertificate", certificates[0]))
	for _, id := range certificates[1:] {
		if id != anchor {
			chain.add(reference("IntermediateCertificate", id))
		}
	}
	return chain.add(reference("TrustAnchor", anchor))
}

func (r *fileReport) revocation(certificate objectID, s policy.Revocation) *node {
	n := element("RevocationStatusInformation", reference("ValidationObjectId", certificate), moment("RevocationTime", cmp.Or(s.RevocationDate, s.RevokedAt)))
	if s.Reason != "" {
		n.add(leaf("RevocationReason", uri(standard+"revocationReason:", s.Reason)))
	}
	return n.add(reference("RevocationObject", r.status(s)))
}
