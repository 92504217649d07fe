package baseline

import (
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

func recorded(sha256 string, intact bool, tokens ...string) *verify.File {
	file := &verify.File{Document: verify.Document{SHA256: sha256}}
	record := policy.EvidenceRecord{Name: "x.ers", Intact: intact}
	if intact {
		record.Verdict = policy.Passed
	}
	for _, token := range tokens {
		record.Timestamps = append(record.Timestamps, policy.Timestamp{Outcome: record.Outcome, Time: time.Unix(1, 0), ValueSHA256: token})
	}
	if len(tokens) > 0 {
		file.EvidenceRecords = []policy.EvidenceRecord{record}
	}
	return file
}

func signed(sha256 string, scope policy.Scope, content string) *verify.File {
	file := &verify.File{Document: verify.Document{SHA256: sha256}}
	file.Signatures = []policy.Signature{{Place: policy.Place{Scope: scope}, DigestAlgorithm: "sha256", ValueSHA256: "s", ContentDigest: content}}
	file.Signatures[0].Intact = true
	file.Signatures[0].Signer = &policy.Identity{SHA256: "signer"}
	file.Basis = []policy.Step{{Kind: "file", SHA256: sha256}, {Kind: "envelope-content", SHA256: content}, {Kind: "signature", SHA256: "s", By: file.Signatures[0].Signer}}
	return file
}

func withoutBasis(file *verify.File) *verify.File {
	file.Basis = nil
	return file
}

func inAnEnvelope(file *verify.File) *verify.File {
	file.Signatures[0].Depth = 1
	return file
}

func container(sha256 string, entries ...policy.Entry) *verify.File {
	file := signed(sha256, policy.ScopeFile, "manifest")
	file.Format = verify.ASiC
	file.Entries = entries
	return file
}

func TestOnlyWhatKeepsItsContentAndProofsIsRenewed(t *testing.T) {
	x := policy.Entry{Name: "x", SHA256: "1"}
	y := policy.Entry{Name: "y", SHA256: "2"}
	unread := policy.Entry{Name: "y"}
	for name, c := range map[string]struct {
		then, now *verify.File
		want      verify.Change
	}{
		"record kept":              {then: recorded("a", true, "t"), now: recorded("a", true, "t"), want: verify.Same},
		"record added":             {then: recorded("a", true), now: recorded("a", true, "t"), want: verify.Renewed},
		"record renewed":           {then: recorded("a", true, "t"), now: recorded("a", true, "t", "u"), want: verify.Renewed},
		"broken record added":      {then: recorded("a", true), now: recorded("a", false, "t"), want: verify.Same},
		"record removed":           {then: recorded("a", true, "t"), now: recorded("a", true), want: verify.Changed},
		"record replaced":          {then: recorded("a", true, "t"), now: recorded("a", true, "u", "v"), want: verify.Changed},
		"record broken":            {then: recorded("a", true, "t"), now: recorded("a", false, "t"), want: verify.Changed},
		"data under a record":      {then: recorded("a", true, "t"), now: recorded("b", false, "t"), want: verify.Changed},
		"unsigned bytes":           {then: recorded("a", true), now: recorded("b", true), want: verify.Changed},
		"signature kept":           {then: signed("a", policy.ScopeFile, "c"), now: signed("b", policy.ScopeFile, "c"), want: verify.Renewed},
		"content under it":         {then: signed("a", policy.ScopeFile, "c"), now: signed("b", policy.ScopeFile, "d"), want: verify.Changed},
		"signature put inside":     {then: signed("a", policy.ScopeFile, "c"), now: signed("b", policy.ScopeEmbedded, "c"), want: verify.Changed},
		"no basis now":             {then: signed("a", policy.ScopeFile, "c"), now: withoutBasis(signed("b", policy.ScopeFile, "c")), want: verify.Changed},
		"no basis then":            {then: withoutBasis(signed("a", policy.ScopeFile, "c")), now: signed("b", policy.ScopeFile, "c"), want: verify.Renewed},
		"nor an outer signature":   {then: withoutBasis(inAnEnvelope(signed("a", policy.ScopeFile, "c"))), now: signed("b", policy.ScopeFile, "c"), want: verify.Changed},
		"around an embedded image": {then: withoutBasis(signed("a", policy.ScopeEmbedded, "c")), now: signed("b", policy.ScopeEmbedded, "c"), want: verify.Changed},
		"entries kept":             {then: container("a", x, y), now: container("b", y, x), want: verify.Renewed},
		"entry added":              {then: container("a", x), now: container("b", x, y), want: verify.Changed},
		"entry removed":            {then: container("a", x, y), now: container("b", x), want: verify.Changed},
		"entry altered":            {then: container("a", x), now: container("b", policy.Entry{Name: "x", SHA256: "2"}), want: verify.Changed},
		"entry renamed":            {then: container("a", x), now: container("b", policy.Entry{Name: "y", SHA256: "1"}), want: verify.Changed},
		"entry unreadable":         {then: withoutBasis(container("a", x, unread)), now: container("b", x, unread), want: verify.Changed},
	} {
		got := compare(recordOf(c.then), c.now)
		if got.change != c.want {
			t.Errorf("%s: %s (%s), want %s", name, got.change, got.how, c.want)
		}
	}
}
