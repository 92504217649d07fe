package render

import (
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A JSON report must stay one that pngdsig can read again. So a result that would pass the limits
// on saved reports keeps its verdict, loses detail, and gains a warning that says so.

// encodeReadably encodes a result with as much detail as those limits allow.
func encodeReadably(file *verify.File, encode func(*verify.File) ([]byte, error)) ([]byte, error) {
	file = withFewerCovers(file)
	encoded, err := encode(file)
	if err != nil {
		return nil, err
	}
	if passed := checkReadable(file, encoded); passed != nil {
		return encode(verdictAlone(file, passed))
	}
	return encoded, nil
}

func checkReadable(file *verify.File, encoded []byte) error {
	const readAhead = 1 << 20 // what a reader may have taken of the next result
	err := cmp.Or(limits.ReportSignatures.Check(len(file.Signatures)), limits.Timestamps.Check(len(file.Timestamps)),
		limits.ReportEntryBytes.Check(len(encoded)+readAhead))
	if err != nil || len(encoded) <= limits.ReportEntryItems.Max {
		return err
	}
	return limits.CheckReportJSON(encoded)
}

// coverBytes is at least the size of a cover in an indented report, escapes aside.
func coverBytes(cover policy.Cover) int { return 140 + len(cover.Entry) + len(cover.Signer) }

// withFewerCovers gives each entry of a container an equal share of the room for what covers them.
func withFewerCovers(file *verify.File) *verify.File {
	total := 0
	for _, entry := range file.Entries {
		for _, cover := range entry.CoveredBy {
			total += coverBytes(cover)
		}
	}
	if limits.ReportCoverBytes.Check(total) == nil {
		return file
	}
	shorter := *file
	shorter.Entries = slices.Clone(file.Entries)
	for i, entry := range shorter.Entries {
		room := limits.ReportCoverBytes.Max / len(file.Entries)
		kept := []policy.Cover{}
		for _, wantsPassed := range []bool{true, false} {
			for _, cover := range entry.CoveredBy {
				if (cover.Verdict == policy.Passed) == wantsPassed && coverBytes(cover) <= room {
					room -= coverBytes(cover)
					kept = append(kept, cover)
				}
			}
		}
		shorter.Entries[i].CoveredBy = kept
	}
	shorter.Checks = append(slices.Clip(file.Checks), policy.NewCheck(policy.CheckEntries, policy.CheckWarning, msg.SavedFewerCovers))
	return &shorter
}

func verdictAlone(file *verify.File, passed error) *verify.File {
	bare := &verify.File{
		Document: file.Document, Format: file.Format, Content: file.Content, Regions: []verify.Region{},
		SinceBaseline: file.SinceBaseline, VerdictBefore: file.VerdictBefore, RenamedFrom: file.RenamedFrom,
	}
	why := msg.SavedVerdictAlone(msg.Of(passed))
	bare.Result = policy.RefusalOf(why)
	bare.Verdict = file.Verdict
	bare.Reason = file.Reason
	bare.Renewal = file.Renewal
	bare.Assurance = file.Assurance
	bare.Basis = file.Basis
	bare.Checks = []policy.Check{policy.NewCheck(policy.CheckStructure, policy.CheckWarning, why)}
	return bare
}
