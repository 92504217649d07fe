package render

import (
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// changeOrder puts the gravest first.
var changeOrder = []verify.Change{verify.Missing, verify.Changed, verify.Renewed, verify.Added, verify.Same}

// changeCounts are the files by what became of them since a baseline.
type changeCounts map[verify.Change]int

func (c changeCounts) add(change verify.Change) {
	if slices.Contains(changeOrder, change) {
		c[change]++
	}
}

// words is the zero Text where no file was compared.
func (c changeCounts) words() msg.Text { return counted(changeOrder, c, msg.TermChange) }

func baselineTitle(head *verify.Head) msg.Text {
	if head.Baseline == nil {
		return msg.BaselineTitleBare
	}
	return msg.BaselineTitle(head.Baseline.Path, head.Baseline.ValidationTime)
}

// howChanged is what the comparison found, or nothing.
func howChanged(file *verify.File) policy.Check {
	at := slices.IndexFunc(file.Checks, func(c policy.Check) bool { return c.ID == policy.CheckBaseline })
	if at < 0 {
		return policy.Check{}
	}
	return file.Checks[at]
}

// change says what became of a file, unless nothing did.
func (w *textReport) change(file *verify.File) {
	w.changes.add(file.SinceBaseline)
	if file.SinceBaseline == "" || file.SinceBaseline == verify.Same && !w.options.Verbose {
		return
	}
	w.say(1, msg.Labelled(msg.BaselineTitleBare, msg.TermChange(string(file.SinceBaseline))))
	how := howChanged(file)
	if how.Message != "" && how.Code != file.Code {
		w.say(2, msg.Verbatim(how.Message))
	}
}

// pageChanges are what opens a page on files that were compared with a baseline.
type pageChanges struct {
	counts           changeCounts
	missing, changed []changedFile
	unlisted         int
}

type changedFile struct {
	Path, How string
	Change    msg.Text
}

func (c *pageChanges) add(v voice, file *verify.File) {
	c.counts.add(file.SinceBaseline)
	list := map[verify.Change]*[]changedFile{verify.Missing: &c.missing, verify.Changed: &c.changed}[file.SinceBaseline]
	switch {
	case list == nil:
	case len(*list) == limits.PageChanges.Max:
		c.unlisted++
	default:
		const longest = 500 // characters, so that the page stays small
		*list = append(*list, changedFile{
			Path: v.visibleUpTo(file.Path, longest), How: v.visibleUpTo(cmp.Or(howChanged(file).Message, file.Message), longest),
			Change: msg.TermChange(string(file.SinceBaseline)),
		})
	}
}

type changesView struct {
	Title, Counts, Unlisted msg.Text
	Files                   []changedFile
}

func (c *pageChanges) view(head *verify.Head) changesView {
	view := changesView{Title: baselineTitle(head), Counts: c.counts.words(), Files: slices.Concat(c.missing, c.changed)}
	if c.unlisted > 0 {
		view.Unlisted = msg.BaselineUnlisted(c.unlisted)
	}
	return view
}
