package format

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/pngdsig/pngdsig/internal/format/asic"
	"github.com/pngdsig/pngdsig/internal/format/asic/strictzip"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

// mostFaults of each sort are told one by one.
const mostFaults = 16

// oddities are the faults that an honest producer may cause. They prevent a pass, but fail nothing.
var oddities = []strictzip.FaultKind{
	strictzip.AlikeName, strictzip.UnsafeName, strictzip.TwoNames, strictzip.SpecialFile, strictzip.FolderOrFile,
	strictzip.BulkyField, strictzip.Encrypted, strictzip.UnknownMethod,
}

func (c *container) noteFaults() {
	var odd, broken []msg.Text
	for _, fault := range c.ZIP.Faults {
		what := msg.ZIPFault(string(fault.Kind))
		if fault.Entry != "" {
			what = msg.ZIPOnEntry(fault.Entry, what)
		}
		if slices.Contains(oddities, fault.Kind) {
			odd = append(odd, msg.ZIPAmbiguous(what))
		} else {
			broken = append(broken, msg.ZIPAmbiguous(what))
		}
	}
	if len(c.ZIP.Faults) == 0 {
		c.w.note(policy.CheckZIP, policy.CheckPassed, msg.ZIPSound)
	}
	c.noteEach(policy.CheckZIP, broken, c.w.file.Facts.Seals...)
	c.noteEach(policy.CheckEntries, append(odd, c.Faults...))
	c.noteComment()
	c.noteNames()
	for _, what := range c.unchecked[:min(len(c.unchecked), mostFaults)] {
		c.w.note(policy.CheckInnerContent, policy.CheckWarning, what)
	}
}

// noteNames warns of covered entries that could have changed places. Beside a signature, a
// token's manifest does not count, since a stranger can add one.
func (c *container) noteNames() {
	const mostNames = 5
	naming := asic.Token
	if slices.ContainsFunc(c.Seals, func(s *asic.Seal) bool { return s.Entry.Role == asic.Signature }) {
		naming = asic.Signature
	}
	covered := map[*asic.Entry]bool{}
	named := map[*asic.Entry]bool{}
	for _, seal := range c.Seals {
		for _, e := range seal.Covers() {
			covered[e] = true
			named[e] = named[e] || seal.Manifest != nil && seal.Entry.Role == naming
		}
	}
	data := c.Members()
	var names []msg.Text
	for _, e := range data {
		if covered[e] && !named[e] {
			names = append(names, msg.EntriesName(e.Name))
		}
	}
	if len(data) > 1 && len(names) > 0 {
		c.w.note(policy.CheckEntries, policy.CheckWarning, msg.ASiCNamesUnsealed(atMost(mostNames, names, msg.EntriesFurther)))
	}
}

// atMost counts the texts past the most in one more.
func atMost(most int, texts []msg.Text, further func(int) msg.Text) []msg.Text {
	if len(texts) <= most {
		return texts
	}
	return append(texts[:most:most], further(len(texts)-most))
}

func (c *container) noteEach(id policy.CheckID, faults []msg.Text, seals ...*policy.Seal) {
	for _, what := range atMost(mostFaults, faults, msg.ZIPMoreFaults) {
		c.w.note(id, policy.CheckFailed, what, seals...)
	}
}

// usualComment is that of ETSI EN 319 162-1, 4.3.3.1 and 4.4.4.1.
var usualComment = regexp.MustCompile(`^(mimetype=application/[\w.+-]{1,100})?\s*$`)

func (c *container) noteComment() {
	if !usualComment.Match(c.ZIP.Comment) {
		c.w.noteStray(readerOf(c.ZIP.Comment), msg.ZIPComment(fmt.Sprintf("%.200s", c.ZIP.Comment)), msg.ZIPUnsealed)
	}
}
