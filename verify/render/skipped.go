package render

import (
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/verify"
)

// Finish closes a report as its Close does. One from [NewWriter] then also names the skipped files.
func Finish(w Writer, summary verify.Summary, skips verify.Skips) error {
	if own, isOwn := w.(finisher); isOwn {
		return own.finish(closing{Summary: summary, Skips: skips})
	}
	return w.Close(summary)
}

type finisher interface{ finish(closing) error }

// A closing is what is known only at the end of a run.
type closing struct {
	Summary verify.Summary `json:"summary"`
	verify.Skips
}

// unnamed is the number of skipped files that are only counted.
func (c closing) unnamed() int { return max(0, c.Summary.Skipped-len(c.SkippedFiles)) }

// seemSigned is the number of skipped files that seem signed. Totals count them apart, and first.
func (c closing) seemSigned() (files int) {
	for _, kind := range c.SkippedKinds {
		if kind.SeemsSigned {
			files += kind.Files
		}
	}
	return files
}

func (c closing) otherSkipped() int { return max(0, c.Summary.Skipped-c.seemSigned()) }

// A skippedGroup counts by kind the skipped files that seem signed, or the others.
type skippedGroup struct {
	Title  msg.Text
	Signed bool
	Kinds  []kindCount
}

type kindCount struct {
	Files int
	Kind  msg.Text
}

func nounOf(like verify.Likeness) msg.Text {
	noun := filetype.Type(clip(like.LooksLike)).Noun()
	if like.HoldsSigned {
		return msg.TypeHoldsSigned(noun)
	}
	return noun
}

// likenessOf also says whether the file seems signed.
func likenessOf(like verify.Likeness) msg.Text {
	if like.SeemsSigned && !like.HoldsSigned {
		return msg.TypeSeemsSigned(nounOf(like))
	}
	return nounOf(like)
}

// clip bounds a name that may come from a saved report.
func clip(name string) string { return english.visibleUpTo(name, 40) }

// groups puts those that seem signed first, and in each the commonest kind.
func (c closing) groups() (groups []skippedGroup) {
	kinds := slices.SortedStableFunc(slices.Values(c.SkippedKinds), func(a, b verify.SkippedKind) int { return cmp.Compare(b.Files, a.Files) })
	for _, signed := range []bool{true, false} {
		group := skippedGroup{Signed: signed}
		files := 0
		for _, kind := range kinds {
			if kind.SeemsSigned == signed {
				group.Kinds = append(group.Kinds, kindCount{Files: kind.Files, Kind: nounOf(kind.Likeness)})
				files += kind.Files
			}
		}
		group.Title = msg.SkipOthers(files)
		if signed {
			group.Title = msg.SkipSigned(files)
		}
		if files > 0 {
			groups = append(groups, group)
		}
	}
	return groups
}

// A skippedView is the skipped files on a page.
type skippedView struct {
	Groups         []skippedGroup
	Title, Unnamed msg.Text
	Files          []namedFile
	SeemSigned     msg.Text
	Others         int
}

type namedFile struct {
	Path string
	What msg.Text
}

func (v voice) skippedView(c closing) skippedView {
	const longest = 500 // characters of a path, so that the page stays small
	view := skippedView{Groups: c.groups(), Title: msg.SkipNames, Others: c.otherSkipped()}
	for _, file := range c.SkippedFiles {
		view.Files = append(view.Files, namedFile{Path: v.visibleUpTo(file.Path, longest), What: likenessOf(file.Likeness)})
	}
	if c.seemSigned() > 0 {
		view.SeemSigned = msg.ShowSkippedSigned(c.seemSigned())
	}
	if c.unnamed() > 0 {
		view.Unnamed = msg.SkipUnnamed(c.unnamed())
	}
	return view
}

func (w *textReport) skippedFiles(c closing) {
	for _, file := range c.SkippedFiles {
		w.say(0, msg.SkipLine(file.Path, likenessOf(file.Likeness)))
	}
	if len(c.SkippedFiles) > 0 && c.unnamed() > 0 {
		w.say(0, msg.SkipUnnamed(c.unnamed()))
	}
}

func (w *textReport) skippedKinds(c closing) {
	for _, group := range c.groups() {
		colour := ""
		if group.Signed {
			colour = yellow
		}
		w.line(0, "", colour, w.Clause(group.Title), "")
		for _, count := range group.Kinds {
			w.say(1, msg.Labelled(count.Kind, msg.Verbatim(w.figure(count.Files))))
		}
	}
}
