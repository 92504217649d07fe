package render

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

// A filter shows some of a page's list, with no script. Its heading has the id "only-" and its Class, and a link
// to that heading turns it on. The lines that it shows have the Class, or else their group has.
type filter struct {
	Class   string // it holds no text from a file
	Label   msg.Text
	Files   int
	ofGroup bool
}

const warnedClass = "warned"

func (r reasonCount) Class() string { return fmt.Sprint("r", r.Number) }
func (s signerCount) Class() string { return fmt.Sprint("s", s.number) }
func (m mishapCount) Class() string { return fmt.Sprint("m", m.number) }

// A tile counts the files of one verdict.
type tile struct {
	Verdict       policy.Verdict
	Files, Warned int
}

// Tiles join the groups of one verdict.
func (v pageView) Tiles() (tiles []tile) {
	for _, g := range v.Groups {
		if len(tiles) == 0 || tiles[len(tiles)-1].Verdict != g.Verdict {
			tiles = append(tiles, tile{Verdict: g.Verdict})
		}
		last := &tiles[len(tiles)-1]
		last.Files += g.Files
		if g.Warned {
			last.Warned = g.Files
		}
	}
	return tiles
}

// Title names the group above its files.
func (v pageView) Title(g *group) msg.Text {
	isSplit := slices.ContainsFunc(v.Groups, func(other *group) bool { return other.Warned && other.Verdict == g.Verdict })
	switch {
	case g.Verdict == dated:
	case g.Warned:
		return msg.CaptionWarned
	case isSplit:
		return msg.CaptionUnwarned
	}
	return msg.TermVerdict(string(g.Verdict))
}

// ByVerdict are the filters that the list offers first.
func (v pageView) ByVerdict() (filters []filter) {
	warned := 0
	for _, t := range v.Tiles() {
		filters = append(filters, filter{Class: string(t.Verdict), Label: msg.TermVerdict(string(t.Verdict)), Files: t.Files, ofGroup: true})
		warned += t.Warned
	}
	if warned > 0 {
		filters = append(filters, filter{Class: warnedClass, Label: msg.CaptionWarned, Files: warned, ofGroup: true})
	}
	return filters
}

// ByReason are the filters that it offers next.
func (v pageView) ByReason() (filters []filter) {
	for _, r := range v.Overview.Reasons {
		reason := cmp.Or(msg.TermReason(string(r.Reason)), msg.Verbatim(string(r.Reason)))
		filters = append(filters, filter{Class: r.Class(), Label: msg.CaptionWithVerdict(reason, msg.TermVerdict(string(r.Verdict))), Files: r.Files})
	}
	return filters
}

// Filters also holds those that only the overview's rows lead to.
func (v pageView) Filters() []filter {
	filters := slices.Concat(v.ByVerdict(), v.ByReason())
	for _, m := range v.Overview.Mishaps.Kinds {
		filters = append(filters, filter{Class: m.Class(), Label: m.What, Files: m.Files})
	}
	for _, s := range v.Overview.Signers {
		filters = append(filters, filter{Class: s.Class(), Label: msg.CaptionBySigner(s.Name), Files: s.files})
	}
	return filters
}

// filterRules hide what the filter that is on does not show, and mark its link.
func filterRules(view pageView) string {
	if view.Only != nil {
		return ""
	}
	var rules strings.Builder
	for _, f := range view.Filters() {
		hidden := `#only-%s:target ~ .group :is(.file:not(.%[1]s), .of-group){display:none}`
		if f.ofGroup {
			hidden = `#only-%s:target ~ .group:not(.%[1]s){display:none}`
		}
		fmt.Fprintf(&rules, hidden+"\n"+`#only-%[1]s:target ~ nav [href="#only-%[1]s"]{background:var(--navy);color:#fff}`+"\n", f.Class)
	}
	return rules.String()
}
