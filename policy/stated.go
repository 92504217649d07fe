package policy

import (
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
)

// stated returns the Case as the engine reads it, and leaves the caller's as it is.
func (c *Case) stated() *Case {
	facts := *c
	facts.Seals = nil
	facts.Stamps = nil
	if c.Cover == nil {
		facts.takeAsGiven(c)
	} else {
		facts.takeFromCover()
	}
	return &facts
}

// takeFromCover derives every scope, and all that lies within what, from the file's parts.
func (c *Case) takeFromCover() {
	for _, s := range c.Cover.Signatures {
		place := Place{Layer: s.Layer, Scope: ScopeEmbedded, Form: Form(s.Form), Image: s.Image, Depth: s.In().Envelopes(), Entry: s.In().EntryName()}
		if isOverWholeFile(c.Cover, &s.Claim) {
			place.Scope = ScopeFile
		}
		c.Seals = append(c.Seals, &Seal{
			Place: place, Data: s.Data, Content: s.Content(), Faults: checksOf(s.Faults), Carried: s.Carried, Records: s.Records(),
			Names: namesOf(&s.Claim), Within: holdersOf(&s.Claim), claimed: claimedOf(&s.Claim), enclosed: s.Enclosed(), senders: s.Senders,
		})
	}
	for _, a := range c.Cover.TimeAssertions {
		stamp := &Stamp{
			Name: cmp.Or(a.Name, a.In().EntryName()), Token: a.Token, Record: a.Record, Envelope: a.Envelope, IsRecord: a.IsRecord,
			Names: namesOf(&a.Claim), Within: holdersOf(&a.Claim), Faults: checksOf(a.Faults), claimed: claimedOf(&a.Claim),
		}
		for _, part := range a.Over {
			stamp.Over = append(stamp.Over, part.Content())
		}
		c.Stamps = append(c.Stamps, stamp)
	}
	c.takePDFs()
	for _, part := range c.Cover.Set() {
		if part.Kind == cover.Entry {
			c.Members = append(c.Members, Member{Name: part.Name, Size: part.Size(), SHA256: part.SHA256(), Content: part.Identity()})
		}
	}
}

// isOverWholeFile says whether a signature gets the scope "file". In a Lenient part it needs a chain of its own,
// since the file can pass on an outer signature even where that part holds bytes which this one leaves out.
func isOverWholeFile(file *cover.File, claim *cover.Claim) bool {
	if !claim.SpeaksForFile() || claim.IsPartial() {
		return false
	}
	for holder := range claim.In().Outwards() {
		if holder.Lenient {
			return file.Chain(claim) != nil
		}
	}
	return true
}

// claimed is where a Seal or a Stamp stands to the file.
type claimed struct {
	claim *cover.Claim // nil where the caller of the Engine stated it
	// speaks is true of one that is over the file, or over entries of the container that the file is.
	speaks bool
	// ofContainer is true of the latter.
	ofContainer bool
}

func claimedOf(claim *cover.Claim) claimed {
	return claimed{claim: claim, speaks: claim.SpeaksForFile(), ofContainer: claim.SpeaksForFile() && claim.In().Kind == cover.Control}
}

// namesOf returns what a claim covers beyond the parts that it is directly over.
func namesOf(claim *cover.Claim) (names []Named) {
	for _, link := range claim.Links() {
		if len(link.Through) > 0 {
			names = append(names, Named{Content: link.Part.Identity(), Digest: link.Digest})
		}
	}
	return names
}

func holdersOf(claim *cover.Claim) (contents []*cades.Content) {
	for holder := range claim.In().Outwards() {
		contents = append(contents, holder.Identity())
	}
	return contents
}

func checksOf(findings []cover.Finding) (checks []Check) {
	for _, finding := range findings {
		checks = append(checks, Check{ID: CheckID(finding.Rule), Status: CheckStatus(finding.Status), Wording: finding.What})
	}
	return checks
}

// takeAsGiven is the door for a Case that a program put together, whose word on each scope is taken.
func (c *Case) takeAsGiven(given *Case) {
	isSigned := slices.ContainsFunc(given.Seals, func(seal *Seal) bool {
		return seal.Scope == ScopeFile && seal.Outer == nil && seal.hasSigners()
	})
	for _, original := range given.Seals {
		seal := *original
		seal.speaks = isSigned && seal.Scope == ScopeFile
		seal.ofContainer = seal.speaks
		seal.enclosed = seal.Outer != nil
		for outer := seal.Outer; outer != nil; outer = outer.Outer {
			seal.Within = append(slices.Clip(seal.Within), outer.Content)
		}
		c.Seals = append(c.Seals, &seal)
	}
	stamps := given.Stamps
	if given.Token != nil {
		stamps = append(slices.Clip(stamps), &Stamp{Token: given.Token, Over: []*cades.Content{given.Content}})
	}
	for _, original := range stamps {
		stamp := *original
		stamp.claimed = claimed{speaks: true, ofContainer: true}
		c.Stamps = append(c.Stamps, &stamp)
	}
}
