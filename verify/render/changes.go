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

// changeCounts are the files by what became of them since a baseline. The zero value is empty.
type changeCounts struct {
	byChange      map[verify.Change]int
	lost, renamed int
}

// lostProof reports whether a file passed in the baseline and does not now. A renamed one is judged under its new name.
func lostProof(file *verify.File) bool {
	return file.VerdictBefore == policy.Passed && file.Verdict != policy.Passed && file.RenamedTo == ""
}

func (c *changeCounts) add(file *verify.File) {
	if !slices.Contains(changeOrder, file.SinceBaseline) {
		return
	}
	if c.byChange == nil {
		c.byChange = map[verify.Change]int{}
	}
	c.byChange[file.SinceBaseline]++
	if lostProof(file) {
		c.lost++
	}
	if file.RenamedFrom != "" {
		c.renamed++
	}
}

// Each of these is the zero Text where there is nothing to count.
func (c *changeCounts) words() msg.Text        { return counted(changeOrder, c.byChange, msg.TermChange) }
func (c *changeCounts) lostWords() msg.Text    { return unlessZero(c.lost, msg.BaselineLost) }
func (c *changeCounts) renamedWords() msg.Text { return unlessZero(c.renamed, msg.BaselineRenamed) }

func unlessZero(count int, words func(int) msg.Text) msg.Text {
	if count == 0 {
		return msg.Text{}
	}
	return words(count)
}

// markOf names in a word or two what became of a file, unless nothing did.
func markOf(file *verify.File) msg.Text {
	switch {
	case file.RenamedFrom != "" || file.RenamedTo != "":
		return msg.BaselineRenamedMark
	case file.SinceBaseline == verify.Same && lostProof(file):
		return msg.BaselineLostMark
	case file.SinceBaseline == verify.Same || !slices.Contains(changeOrder, file.SinceBaseline):
		return msg.Text{}
	}
	return msg.TermChange(string(file.SinceBaseline))
}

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
	w.changes.add(file)
	otherVerdict := file.VerdictBefore != "" && file.VerdictBefore != file.Verdict
	if file.SinceBaseline == "" || file.SinceBaseline == verify.Same && !otherVerdict && !w.options.Verbose {
		return
	}
	w.say(1, msg.Labelled(msg.BaselineTitleBare, msg.TermChange(string(file.SinceBaseline))))
	how := howChanged(file)
	if how.Message != "" && how.Code != file.Code {
		w.say(2, msg.Verbatim(how.Message))
	}
	if file.RenamedFrom != "" {
		w.say(2, msg.BaselineRenamedFrom(file.RenamedFrom))
	}
	if otherVerdict {
		w.say(2, msg.BaselineBefore(msg.TermVerdict(string(file.VerdictBefore))))
	}
}

// countLost opens the totals.
func (w *textReport) countLost() {
	if lost := w.changes.lostWords(); !lost.IsZero() {
		w.line(0, "", red, w.Clause(lost), "")
	}
}

// countChanges ends them.
func (w *textReport) countChanges() {
	if renamed := w.changes.renamedWords(); !renamed.IsZero() {
		w.say(0, renamed)
	}
	if changes := w.changes.words(); !changes.IsZero() {
		w.say(0, msg.Labelled(baselineTitle(&w.head), changes))
	}
}

// The lists that open a page on files that were compared with a baseline, in their order.
const (
	listMissing = iota
	listChanged
	listLost // the same bytes, whose proof has lapsed
	listRenamed
	listRenewed
	listNew
	changeLists
)

type pageChanges struct {
	counts   changeCounts
	lists    [2][changeLists][]changedFile // first the files that have lost their proof, and then the others
	unlisted int
}

type changedFile struct {
	Path, How string
	Number    int // of the file
	Change    msg.Text
}

// listOf says where a file is listed, and what is said of it there.
func listOf(v voice, file *verify.File) (list int, how string, listed bool) {
	switch {
	case file.RenamedFrom != "":
		return listRenamed, v.Sentence(msg.BaselineRenamedFrom(file.RenamedFrom)), true
	case file.SinceBaseline == verify.Missing:
		return listMissing, file.Message, file.RenamedTo == ""
	case file.SinceBaseline == verify.Changed:
		return listChanged, cmp.Or(howChanged(file).Message, file.Message), true
	case lostProof(file):
		return listLost, file.Message, true
	case file.SinceBaseline == verify.Renewed:
		return listRenewed, "", true
	}
	return listNew, "", file.SinceBaseline == verify.Added
}

func (c *pageChanges) add(v voice, file *verify.File, number int) {
	c.counts.add(file)
	kind, how, listed := listOf(v, file)
	list := &c.lists[1][kind]
	if lostProof(file) {
		list = &c.lists[0][kind]
	}
	switch {
	case !listed:
	case len(*list) == limits.PageChanges.Max:
		c.unlisted++
	default:
		const longest = 500 // characters, so that the page stays small
		*list = append(*list, changedFile{Path: v.visibleUpTo(file.Path, longest), How: v.visibleUpTo(how, longest), Number: number, Change: markOf(file)})
	}
}

type changesView struct {
	Title, Counts, Lost, Renamed, Unlisted msg.Text
	LostFiles, Files                       []changedFile
}

func (c *pageChanges) view(head *verify.Head) changesView {
	return changesView{
		Title: baselineTitle(head), Counts: c.counts.words(), Lost: c.counts.lostWords(), Renamed: c.counts.renamedWords(),
		Unlisted:  unlessZero(c.unlisted, msg.BaselineUnlisted),
		LostFiles: slices.Concat(c.lists[0][:]...), Files: slices.Concat(c.lists[1][:]...),
	}
}

func changeCells(file *verify.File) []cell {
	return []cell{
		{column: "verdict_before", value: string(file.VerdictBefore)},
		{column: "renamed_from", value: file.RenamedFrom}, {column: "renamed_to", value: file.RenamedTo},
	}
}
