package etsi

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/policy"
)

// A provider is a record that passes, and so provides proofs of existence (TS 119 102-2, 4.4.7).
type provider struct {
	*policy.EvidenceRecord
	id           objectID
	provisioning *node
}

// addRecords adds the records of a file or a signature, before any entry that they may date is written.
func (r *fileReport) addRecords(records []policy.EvidenceRecord) (ids []objectID) {
	for i := range records {
		record := &records[i]
		var tokens []objectID
		for i := range record.Timestamps {
			tokens = append(tokens, r.timestamp(&record.Timestamps[i], ""))
		}
		provisioning := r.provisioningOf(record)
		report := element("ValidationReport", r.evaluation(constraints(record.Checks, record.Verdict)),
			indicationOf(record.Verdict, record.Reason).node("SignatureValidationStatus", r.reportData(nil, nil, tokens, outcomeFacts("", record.Outcome))...))
		id := r.add(recordObject, described("", fact("name", record.Name)), provisioning, report)
		ids = append(ids, id)
		if provisioning != nil {
			r.providers = append(r.providers, provider{EvidenceRecord: record, id: id, provisioning: provisioning})
		}
	}
	return ids
}

// provisioningOf names the files and entries that a record dates. The signatures follow as they get their ids.
func (r *fileReport) provisioningOf(record *policy.EvidenceRecord) *node {
	if record.Verdict != policy.Passed || record.ProvenTime.IsZero() {
		return nil
	}
	children := []*node{moment("POETime", record.ProvenTime)}
	for _, hash := range record.Dates {
		children = append(children, reference("ValidationObject", r.byHash[hash]))
	}
	return element("POEProvisioning", children...)
}

// providersOf returns the records that date what has the hash.
func (r *fileReport) providersOf(hash string) []provider {
	return slices.DeleteFunc(slices.Clone(r.providers), func(p provider) bool { return !slices.Contains(p.Dates, hash) })
}

// recordOf is the one among the records that gives the time, if any does.
func recordOf(providers []provider, proven time.Time) objectID {
	for _, p := range providers {
		if p.ProvenTime.Equal(proven) {
			return p.id
		}
	}
	return ""
}
