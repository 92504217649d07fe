package render

import (
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// An entryList is as many entries of a container as a person would read, those with no passed cover first.
type entryList struct {
	Shown   []policy.Entry
	Further int
}

func entriesOf(file *verify.File, most int) entryList {
	entries := slices.SortedStableFunc(slices.Values(file.Entries), func(a, b policy.Entry) int { return cmp.Compare(standing(a), standing(b)) })
	shown := min(most, len(entries))
	return entryList{Shown: entries[:shown], Further: len(entries) - shown}
}

func (v fileView) EntryList() entryList { return entriesOf(v.File, 200) }

// standing is lowest for an entry that a reader must see.
func standing(entry policy.Entry) int {
	switch {
	case entry.State != "":
		return -1
	case !entry.Covered:
		return 0
	case !slices.ContainsFunc(entry.CoveredBy, func(c policy.Cover) bool { return c.Verdict == policy.Passed && c.Signer != "" }):
		return 1
	}
	return 2
}

// coversOf says what covers an entry, and first how it differs from what was signed.
func coversOf(entry policy.Entry) msg.Text {
	var covers []msg.Text
	for _, c := range entry.CoveredBy {
		covers = append(covers, claimantOf(c))
	}
	if entry.MoreCovers > 0 {
		covers = append(covers, msg.ShowMoreCovers(entry.MoreCovers))
	}
	state := stateOf(entry)
	switch {
	case len(covers) == 0:
		return cmp.Or(state, msg.ShowNotCovered)
	case state.IsZero():
		return msg.ShowCoveredBy(covers)
	}
	return msg.ShowAlteredAndCovered(state, msg.ShowCoveredBy(covers))
}

func claimantOf(c policy.Cover) msg.Text {
	verdict := msg.TermVerdict(string(c.Verdict))
	if c.Signer == "" {
		return msg.ShowCover(c.Entry, verdict)
	}
	return msg.ShowCoverOfSigner(c.Entry, c.Signer, verdict)
}

func stateOf(entry policy.Entry) msg.Text {
	by := entry.NamedBy
	isMissing := entry.State == policy.EntryMissing
	switch {
	case by == nil:
		return msg.Text{}
	case by.Signer == "" && isMissing:
		return msg.ShowDatedMissing(claimantOf(*by))
	case by.Signer == "":
		return msg.ShowDatedAltered(claimantOf(*by))
	case isMissing:
		return msg.ShowSignedMissing(claimantOf(*by))
	}
	return msg.ShowSignedAltered(claimantOf(*by))
}

func (w *textReport) entries(file *verify.File) {
	most := 10
	if w.options.Verbose {
		most = len(file.Entries)
	}
	list := entriesOf(file, most)
	for _, entry := range list.Shown {
		w.say(1, msg.LineEntry(entry.Name, coversOf(entry)))
		if w.options.Verbose && entry.SHA256 != "" {
			w.say(2, msg.LineEntryInFull(entry.Size, entry.SHA256))
		}
	}
	if list.Further > 0 {
		w.say(1, msg.LineMoreEntries(list.Further))
	}
}

// entriesUnder counts the entries that a signature covers, or did before they were changed. Where some
// covers are not listed, only the signature's scope can tell that it leaves any out.
func entriesUnder(file *verify.File, s *policy.Signature) (signed int) {
	isOwn := func(c policy.Cover) bool { return c.Entry == s.Entry }
	for _, entry := range file.Entries {
		isUnlisted := entry.MoreCovers > 0 && s.Scope == policy.ScopeFile
		if isUnlisted || slices.ContainsFunc(entry.CoveredBy, isOwn) || entry.NamedBy != nil && isOwn(*entry.NamedBy) {
			signed++
		}
	}
	return signed
}

// PreviewEntry names the entry of a container that the preview is of.
func (v fileView) PreviewEntry() string {
	entry, _ := pairing.PicturedEntry(v.Entries)
	return entry.Name
}

// onContainer answers for all of a container's entries together.
func onContainer(file *verify.File) []question {
	view := *file
	signed := len(ownSignatures(file)) > 0
	if signed {
		view.Timestamps = nil
		view.EvidenceRecords = nil
	}
	same := unchanged(&view)
	if file.Verdict == policy.Indeterminate && hasFailed(file.Checks, policy.CheckCoverage) {
		same = answer{Lead: msg.LeadNotConfirmed, Detail: msg.AnswerNotAllSealed}
	}
	if !signed {
		return []question{ask(msg.AskUnchanged, same), ask(msg.AskSigner, answer{Lead: msg.LeadNoOne}), ask(msg.AskExistence, allExisted(file))}
	}
	return onSignatures(file, same)
}

// allExisted gives the time of the entry that was stamped last, since anyone can add one with a stamp of its own.
func allExisted(file *verify.File) answer {
	if file.Verdict != policy.Passed || len(looseTokens(file)) == 0 {
		return answer{Lead: msg.LeadNotProven}
	}
	return answer{Lead: msg.LeadExistedBy(intervalOf(witnessOf(file)).latest()), Detail: msg.AnswerNoAuthor}
}
