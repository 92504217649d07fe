package render

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// tokensIn returns the timestamps, and then those of the records. A token of a record that does not
// pass proves nothing, and so has that record's outcome.
func tokensIn(timestamps []policy.Timestamp, records []policy.EvidenceRecord) []policy.Timestamp {
	all := slices.Clone(timestamps)
	for _, record := range records {
		for _, t := range record.Timestamps {
			if t.Verdict == policy.Passed {
				t.Outcome = record.Outcome
			}
			all = append(all, t)
		}
	}
	return all
}

// looseTokens are those that belong to no signer.
func looseTokens(file *verify.File) []policy.Timestamp {
	return tokensIn(file.Timestamps, file.EvidenceRecords)
}

// restsOnTokens reports whether the verdict is on timestamps or records, and on no signature.
func restsOnTokens(file *verify.File) bool {
	return len(ownSignatures(file)) == 0 && len(looseTokens(file)) > 0
}

// witnessOf returns the token that gives the file's proven time, or else the first.
func witnessOf(file *verify.File) *policy.Timestamp {
	tokens := looseTokens(file)
	i := slices.IndexFunc(tokens, func(t policy.Timestamp) bool { return t.Verdict == policy.Passed && t.Time.Equal(file.ProvenTime) })
	return &tokens[max(0, i)]
}

func recordsOf(file *verify.File) []policy.EvidenceRecord {
	all := slices.Clone(file.EvidenceRecords)
	for i := range file.Signatures {
		all = append(all, file.Signatures[i].EvidenceRecords...)
	}
	return all
}

// onRecords answers for the first few records whether they hold.
func onRecords(file *verify.File) []question {
	const few = 3
	records := recordsOf(file)
	if len(records) == 0 {
		return nil
	}
	var answers []answer
	for _, record := range records[:min(few, len(records))] {
		a := answer{Lead: msg.LeadNotConfirmed, Detail: msg.Verbatim(record.Message)}
		switch record.Verdict {
		case policy.Passed:
			a = answer{Lead: msg.LeadYes, Detail: msg.AnswerSentence(spanOf(&record))}
		case policy.Failed:
			a.Lead = msg.LeadNo
		}
		answers = append(answers, a)
	}
	if len(records) > few {
		answers = append(answers, answer{Detail: msg.AnswerMoreRecords(len(records) - few)})
	}
	return []question{ask(msg.AskRecord, answers...)}
}

// spanOf says since when a record that passes has held.
func spanOf(record *policy.EvidenceRecord) msg.Text {
	renewals := len(record.Timestamps) - 1
	if renewals < 1 {
		return msg.ShowRecordFresh(record.ProvenTime)
	}
	return msg.ShowRecordRenewed(record.ProvenTime, renewals, record.Timestamps[renewals].Time)
}

// titleOf names a token by its type, or by what it renews.
func titleOf(t *policy.Timestamp) msg.Text {
	if t.Renews != "" {
		return msg.TermRenewal(string(t.Renews))
	}
	return msg.TermTimestampTitle(string(t.Type))
}

func recordTitle(record *policy.EvidenceRecord) msg.Text {
	if record.Name == "" {
		return msg.ShowRecord
	}
	return msg.NounInFile(msg.ShowRecord, record.Name)
}

// RestsOnTokens is true where the tokens need a timeline of their own.
func (v fileView) RestsOnTokens() bool { return restsOnTokens(v.File) }

func (w *textReport) records(depth int, records []policy.EvidenceRecord) {
	for i := range records {
		record := &records[i]
		w.verdict(depth, recordTitle(record), record.Outcome)
		if record.Verdict == policy.Passed {
			w.say(depth+1, spanOf(record))
		} else if w.options.Verbose {
			w.say(depth+1, msg.Verbatim(record.Message))
		}
		if !w.options.Verbose {
			continue
		}
		w.checks(depth+1, record.Checks)
		for j := range record.Timestamps {
			w.timestamp(depth+1, &record.Timestamps[j])
		}
	}
}

// recordRow fills the columns of a CSV report that fit a record.
func recordRow(record *policy.EvidenceRecord) *policy.Signature {
	row := &policy.Signature{
		Outcome: record.Outcome, Intact: record.Intact, Checks: record.Checks,
		BestSignatureTime: record.ProvenTime, TimeProven: record.Verdict == policy.Passed,
	}
	for i, t := range record.Timestamps {
		if i == 0 {
			row.Signer = t.Authority
			row.ClaimedSigningTime = t.Time
			row.Qualification = t.Qualification
		}
		row.DigestAlgorithm = t.DigestAlgorithm // The newest is what the record rests on.
	}
	return row
}
