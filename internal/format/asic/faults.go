package asic

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// mostFaults of each sort are told one by one.
const mostFaults = 16

// usualComment is that of ETSI EN 319 162-1, 4.3.3.1 and 4.4.4.1.
var usualComment = regexp.MustCompile(`^(mimetype=application/[\w.+-]{1,100})?\s*$`)

// noteFaults comes after the entries were read, which finds some. An oddity prevents a pass, but breaks no signature.
func (r *Reader) noteFaults(signatures []*cover.Signature) {
	c := r.Container
	part := r.in.Part
	var odd, broken []msg.Text
	for _, fault := range c.ZIP.Faults {
		what := msg.ZIPFault(string(fault.Kind))
		if fault.Entry != "" {
			what = msg.ZIPOnEntry(fault.Entry, what)
		}
		if fault.Kind.IsOddity() {
			odd = append(odd, msg.ZIPAmbiguous(what))
		} else {
			broken = append(broken, msg.ZIPAmbiguous(what))
		}
	}
	if len(c.ZIP.Faults) == 0 {
		part.Pass(cover.RuleZIP, msg.ZIPSound)
	}
	for _, what := range atMost(mostFaults, broken, msg.ZIPMoreFaults) {
		part.Fail(cover.RuleZIP, what, signatures...)
	}
	for _, what := range atMost(mostFaults, append(odd, c.Faults...), msg.ZIPMoreFaults) {
		part.Fail(cover.RuleEntries, what)
	}
	if !usualComment.Match(c.ZIP.Comment) {
		reader.NoteUnsigned(part, c.ZIP.Comment, msg.ZIPComment(fmt.Sprintf("%.200s", c.ZIP.Comment)), msg.ZIPUnsealed)
	}
	r.noteUnsignedNames()
}

// noteUnsignedNames warns of entries that could have changed places, since no manifest names them.
// Beside a signature, a token's manifest does not count, since a stranger can add one.
func (r *Reader) noteUnsignedNames() {
	const mostNames = 5
	c := r.Container
	naming := Token
	if slices.ContainsFunc(c.Claims, func(s *Claim) bool { return s.Entry.Role == Signature }) {
		naming = Signature
	}
	claimed := map[*Entry]bool{}
	named := map[*Entry]bool{}
	for _, claim := range c.Claims {
		for _, e := range slices.Concat(claim.Over, claim.Candidates[:min(mostCandidates, len(claim.Candidates))]) {
			claimed[e] = true
		}
		for _, reference := range claim.References {
			claimed[reference.Entry] = true
			named[reference.Entry] = named[reference.Entry] || claim.Entry.Role == naming
		}
	}
	members := c.Members()
	var names []msg.Text
	for _, e := range members {
		if claimed[e] && !named[e] {
			names = append(names, msg.EntriesName(e.Name))
		}
	}
	if len(members) > 1 && len(names) > 0 {
		r.in.Part.Warn(cover.RuleEntries, msg.ASiCNamesUnsealed(atMost(mostNames, names, msg.EntriesFurther)))
	}
}

// atMost counts the texts past the most in one more.
func atMost(most int, texts []msg.Text, further func(int) msg.Text) []msg.Text {
	if len(texts) <= most {
		return texts
	}
	return append(texts[:most:most], further(len(texts)-most))
}
