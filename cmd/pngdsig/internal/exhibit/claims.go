package exhibit

import (
	"slices"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// What an exhibit's report.json says of a file must be borne out by the replay, whatever build wrote
// it. A later build may find more signatures or prove more, so what the report leaves out is no fault.

// misstatement returns the first thing in which a stated result is not borne out, or the zero Text.
func misstatement(stated, found *verify.File) msg.Text {
	// A file that an earlier build only dated may now be signed, and its time is then that of a token.
	provesTime := func(t policy.Timestamp) bool { return t.Verdict == policy.Passed && t.Time.Equal(stated.ProvenTime) }
	isTimeProven := borneOut(stated.ProvenTime, found.ProvenTime) || len(found.Signatures) > 0 && slices.ContainsFunc(tokensOf(found), provesTime)
	switch {
	case !isTimeProven && found.Verdict == policy.Passed:
		return msg.ExhibitAspectTime
	case stated.Assurance != "" && stated.Assurance != found.Assurance:
		return msg.ExhibitAspectSigner
	case stated.Content != nil && (found.Content == nil || *stated.Content != *found.Content):
		return msg.ExhibitAspectScope
	}
	return firstOf(
		misstatedSignatures(stated.Signatures, found.Signatures),
		misstatedTokens(tokensOf(stated), tokensOf(found)),
		misstatedEntries(stated.Entries, found.Entries),
		misstatedBasis(stated.Basis, found.Basis),
	)
}

func misstatedBasis(stated, found []policy.Step) msg.Text {
	for _, step := range stated {
		at := slices.IndexFunc(found, func(other policy.Step) bool { return other.Kind == step.Kind && other.SHA256 == step.SHA256 })
		switch {
		case at < 0:
			return msg.ExhibitAspectScope
		case !sameIdentity(step.By, found[at].By):
			return msg.ExhibitAspectSigner
		case !borneOut(step.ProvenTime, found[at].ProvenTime):
			return msg.ExhibitAspectTime
		}
	}
	return msg.Text{}
}

func firstOf(aspects ...msg.Text) msg.Text {
	for _, aspect := range aspects {
		if !aspect.IsZero() {
			return aspect
		}
	}
	return msg.Text{}
}

// borneOut is true of a time that is not stated, or is the one that was found.
func borneOut(stated, found time.Time) bool { return stated.IsZero() || stated.Equal(found) }

func sameIdentity(stated, found *policy.Identity) bool {
	if stated == nil || found == nil {
		return stated == nil
	}
	told := *stated
	told.Pseudonym = told.Pseudonym || found.Pseudonym // Earlier builds did not tell.
	return told == *found
}

// isOfContainer is true of one of a container's own signatures. Earlier builds gave each the scope of the file,
// and left it to the entries to say what it covers.
func isOfContainer(s *policy.Signature) bool {
	return strings.HasPrefix(s.Entry, "META-INF/") && !strings.Contains(s.Entry, "!/") && s.Depth == 0 && s.Image == 0
}

// bestMatch returns the zero Text if one of the found items bears a stated one out. One signature
// can stand in a file twice, so each that has its value is tried.
func bestMatch[T any](found []T, isSame func(*T) bool, differs func(*T) msg.Text) msg.Text {
	aspect := msg.ExhibitAspectSigner
	for i := range found {
		if isSame(&found[i]) {
			aspect = differs(&found[i])
		}
		if aspect.IsZero() {
			break
		}
	}
	return aspect
}

func misstatedSignatures(stated, found []policy.Signature) msg.Text {
	for i := range stated {
		s := &stated[i]
		if s.Signer == nil && s.Verdict != policy.Passed {
			continue // It names no one.
		}
		aspect := bestMatch(found,
			func(f *policy.Signature) bool { return f.ValueSHA256 == s.ValueSHA256 },
			func(f *policy.Signature) msg.Text { return misstatedSignature(s, f) })
		if !aspect.IsZero() {
			return aspect
		}
	}
	return msg.Text{}
}

func misstatedSignature(stated, found *policy.Signature) msg.Text {
	otherChain := len(stated.Chain) > 0 && len(found.Chain) > 0 && !sameIdentity(&stated.Chain[0].Identity, &found.Chain[0].Identity)
	overrated := stated.Verdict == policy.Passed && found.Verdict != policy.Passed
	unproven := stated.TimeProven && !found.TimeProven
	sameKindOfTime := stated.TimeProven == found.TimeProven
	switch {
	case !sameIdentity(stated.Signer, found.Signer), otherChain, overrated:
		return msg.ExhibitAspectSigner
	case stated.Scope != found.Scope && !isOfContainer(found), stated.Image != found.Image, stated.Entry != found.Entry:
		return msg.ExhibitAspectScope
	case unproven, sameKindOfTime && !stated.BestSignatureTime.Equal(found.BestSignatureTime), !borneOut(stated.ClaimedSigningTime, found.ClaimedSigningTime):
		return msg.ExhibitAspectTime
	}
	return misstatedSignatures(stated.CounterSignatures, found.CounterSignatures)
}

// signaturesOf returns a file's signatures with their countersignatures.
func signaturesOf(file *verify.File) []policy.Signature {
	all := slices.Clone(file.Signatures)
	for i := 0; i < len(all); i++ {
		all = append(all, all[i].CounterSignatures...)
	}
	return all
}

// tokensOf returns every timestamp of a file, wherever it lies.
func tokensOf(file *verify.File) []policy.Timestamp {
	tokens := slices.Clone(file.Timestamps)
	records := slices.Clone(file.EvidenceRecords)
	for _, s := range signaturesOf(file) {
		tokens = append(tokens, s.Timestamps...)
		records = append(records, s.EvidenceRecords...)
	}
	for _, record := range records {
		tokens = append(tokens, record.Timestamps...)
	}
	return tokens
}

func misstatedTokens(stated, found []policy.Timestamp) msg.Text {
	for _, s := range stated {
		if s.Verdict != policy.Passed {
			continue // The report does not rely on it.
		}
		bearsOut := func(f policy.Timestamp) bool {
			return f.ValueSHA256 == s.ValueSHA256 && f.Time.Equal(s.Time) && f.Verdict == policy.Passed && sameIdentity(s.Authority, f.Authority)
		}
		if !slices.ContainsFunc(found, bearsOut) {
			return msg.ExhibitAspectTime
		}
	}
	return msg.Text{}
}

func misstatedEntries(stated, found []policy.Entry) msg.Text {
	byName := make(map[string]*policy.Entry, len(found))
	for i := range found {
		byName[found[i].Name] = &found[i]
	}
	for _, s := range stated {
		f := byName[s.Name]
		if s.Covered && (f == nil || !f.Covered || f.SHA256 != s.SHA256) {
			return msg.ExhibitAspectScope
		}
		for _, cover := range s.CoveredBy {
			if f == nil || !slices.ContainsFunc(f.CoveredBy, func(c policy.Cover) bool { return c.Entry == cover.Entry && c.Signer == cover.Signer }) {
				return msg.ExhibitAspectScope
			}
		}
	}
	return msg.Text{}
}

// misstatedSigners is what can still be compared where the verdicts differ.
func misstatedSigners(stated, found *verify.File) msg.Text {
	for _, s := range stated.Signatures {
		isOthers := func(f policy.Signature) bool {
			return f.ValueSHA256 == s.ValueSHA256 && f.Signer != nil && !sameIdentity(s.Signer, f.Signer)
		}
		if slices.ContainsFunc(found.Signatures, isOthers) {
			return msg.ExhibitAspectSigner
		}
	}
	return msg.Text{}
}
