package cover_test

import (
	"testing"

	"github.com/pngdsig/pngdsig/internal/cover"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func TestAChainNamesTheBytesOfEachStep(t *testing.T) {
	deed := content("the deed")
	deed.name = "deed.txt"
	decoded := part(cover.Decoded, "an envelope", deed)
	f := read(t, decoded).shows(decoded, deed)
	s := signs(decoded, deed)
	f.wantChain("", &s.Claim)
	want(t, "it fits before Check", s.Fits(), false)

	chain := f.check().wantChain("file decoded envelope-content signature", &s.Claim)
	want(t, "the first step", chain[0], cover.Step{Kind: cover.Whole, SHA256: sha256Of("the file"), Size: 8})
	want(t, "the third step", chain[2], cover.Step{Kind: cover.EnvelopeContent, SHA256: sha256Of("the deed"), Size: 8, Name: "deed.txt"})
	want(t, "the claim", chain[3].Claim, &s.Claim)
	want(t, "it fits", s.Fits(), true)
	want(t, "it speaks for the file", s.SpeaksForFile(), true)
	want(t, "it is partial", s.IsPartial(), false)
	want(t, "it covers the deed", s.Covers(deed.Part), true)
	want(t, "it covers the envelope", s.Covers(decoded.Part), false)
	f.wantChain("")
}

func TestWhatBreaksAChain(t *testing.T) {
	type stack struct {
		file
		envelope, deed, other *node
		signature             *cover.Signature
	}
	for name, c := range map[string]struct {
		breakIt func(stack)
		speaks  bool
	}{
		"a step that is not stated": {breakIt: func(s stack) { s.envelope.ShowsOnly() }},
		"a step to something else":  {breakIt: func(s stack) { s.envelope.ShowsOnly(s.other.Part) }},
		"a second part in view":     {breakIt: func(s stack) { s.envelope.ShowsOnly(s.deed.Part, s.other.Part) }},
		"a dropped part":            {breakIt: func(s stack) { s.deed.Drop() }},
		"a fault of the file":       {breakIt: func(s stack) { s.root.Fail(cover.RuleUnsealed, anything) }, speaks: true},
		"a fault of the envelope":   {breakIt: func(s stack) { s.envelope.Fail(cover.RuleUnsealed, anything) }, speaks: true},
		"a fault of the signature":  {breakIt: func(s stack) { s.other.Fail(cover.RuleCRC, anything, s.signature) }, speaks: true},
	} {
		t.Run(name, func(t *testing.T) {
			s := stack{deed: content("the deed"), other: content("a forgery")}
			s.envelope = content("an envelope", s.deed, s.other)
			s.file = read(t, s.envelope).shows(s.envelope, s.deed)
			s.signature = signs(s.envelope, s.deed)
			c.breakIt(s)
			s.check().wantChain("", &s.signature.Claim)
			want(t, "it speaks for the file", s.signature.SpeaksForFile(), c.speaks)
			want(t, "the parts in a set", len(s.Set()), 0)
		})
	}
}

func TestNoChainLeadsThroughAPartThatBrokeOff(t *testing.T) {
	deed := content("the deed")
	envelope := brokenOff(content("an envelope", deed))
	f := read(t, envelope).shows(envelope, deed)
	inner := signs(envelope, deed)
	outer := signs(f.root, envelope)
	f.check().wantChain("", &inner.Claim, &outer.Claim)
	want(t, "the outer one fits", outer.Fits(), false)
	want(t, "the readings", f.root.readings, 1)
}

func TestAChainEndsAtTheOutermostPartAndTheFirstClaim(t *testing.T) {
	deed := content("the deed")
	envelope := content("an envelope", deed)
	f := read(t, envelope).shows(envelope, deed)
	inner := signs(envelope, deed)
	outer := signs(f.root, envelope)
	token := stamps(f.root, envelope.data, envelope)
	record := records(f.root, envelope.data)
	record.Over = parts(envelope)
	envelope.Fail(cover.RuleUnsealed, anything) // The claims over it cover its faults too.
	f.check()
	chain := f.wantChain("file envelope-content signature", &inner.Claim, &outer.Claim, &token.Claim)
	want(t, "the claim", chain[2].Claim, &outer.Claim)
	f.wantChain("file envelope-content timestamp", &token.Claim, &outer.Claim)
	f.wantChain("file envelope-content evidence-record", &record.Claim)
}

func TestARecordThatCannotBeReadIsStillARecord(t *testing.T) {
	f := read(t)
	a := &cover.TimeAssertion{Claim: cover.Claim{Over: parts(f.root)}, IsRecord: true}
	f.root.StateTimeAssertion(a)
	f.check().wantChain("file evidence-record", &a.Claim)
	want(t, "it fits", a.Fits(), false)
}

func TestOtherLineEndsAreAStepOnlyWhereStated(t *testing.T) {
	for isText, chain := range map[bool]string{true: "file signed-part line-ends signature", false: ""} {
		stored := part(cover.SignedPart, "a\n")
		canonical := part(cover.LineEnds, "a\r\n")
		f := read(t, stored, canonical).shows(stored)
		if isText {
			canonical.Converts(stored.Part)
		}
		s := signs(f.root, canonical)
		f.check().wantChain(chain, &s.Claim)
	}
}

// A container has two entries, each with a signature of its own.
type container struct {
	file
	a, b, control *node
	overA, overB  *cover.Signature
}

func newContainer(t *testing.T, a, b *node) container {
	c := container{a: a, b: b, control: control("signatures")}
	c.file = read(t, a, b, c.control)
	c.root.ShowsOnly(parts(a, b)...)
	c.overA = signs(c.control, a)
	c.overB = signs(c.control, b)
	return c
}

func TestEveryEntryNeedsAClaim(t *testing.T) {
	c := newContainer(t, entry("z\\\n", "one"), entry("b", "three"))
	again := signs(c.control, c.a)
	both := records(c.control, "one", "three")
	both.Over = parts(c.a, c.b)
	c.check().wantChain("", &c.overA.Claim, &again.Claim)
	chain := c.wantChain("file entries signature signature", &c.overA.Claim, &again.Claim, &c.overB.Claim)
	list := sha256Of("one") + `  z\\\n` + "\n" + sha256Of("three") + "  b\n"
	want(t, "the set", chain[1], cover.Step{Kind: cover.Entry, SHA256: sha256Of(list), Size: 8, Count: 2})
	want(t, "the last claim", chain[3].Claim, &c.overB.Claim)
	want(t, "one over a single entry is partial", c.overA.IsPartial(), true)
	want(t, "it speaks for the file", c.overA.SpeaksForFile(), true)
	want(t, "one over both is partial", both.IsPartial(), false)

	c.root.ShowsOnly(parts(c.b, c.a)...)
	want(t, "the set in another order", c.Chain(&both.Claim)[1], chain[1])
	c.root.ShowsOnly(c.b.Part)
	want(t, "a set of one", c.wantChain("file entries signature", &c.overB.Claim)[1].SHA256, sha256Of(sha256Of("three")+"  b\n"))
	c.root.Fail(cover.RuleZIP, anything)
	c.wantChain("", &both.Claim)
}

func TestAnEntryThatBrokeOffIsNotCovered(t *testing.T) {
	c := newContainer(t, entry("a", "one"), brokenOff(entry("b", "two")))
	c.check().wantChain("", &c.overA.Claim, &c.overB.Claim)
}

func TestOnlyASoundClaimOfTheContainerIsPartial(t *testing.T) {
	c := newContainer(t, entry("a", "one"), entry("b", "two"))
	c.overA.Faults = []cover.Finding{cover.Fault(cover.RuleStructure, anything)}
	c.overB.Over = nil
	inEntry := signs(c.a, c.a)
	inRoot := signs(c.root, c.a)
	c.check()
	for name, s := range map[string]*cover.Signature{"a faulty one": c.overA, "one over nothing": c.overB, "one in an entry": inEntry, "one outside": inRoot} {
		want(t, name+" is partial", s.IsPartial(), false)
		want(t, name+" speaks for the file", s.SpeaksForFile(), s.In() == c.control.Part)
	}
}

func TestADetachedSignatureIsAboutItsContentAlone(t *testing.T) {
	f := read(t)
	own := states(f.root, signedData("the deed", tp.Signer{}))
	want(t, "it is detached unstated", f.IsDetached(), false)
	want(t, "the detached claim, unstated", f.Detached(), nil)
	f.root.StateDetached()
	overOwnBytes := stamps(f.root, f.root.data, f.root)
	f.check().wantChain("", &overOwnBytes.Claim, &own.Claim)
	want(t, "it speaks for the file without its content", own.SpeaksForFile(), true)
	want(t, "its content", own.Content(), nil)
}

func TestDetachedContents(t *testing.T) {
	one := outside("one")
	two := outside("two")
	for _, contents := range [][]*node{{one}, {one, two}} {
		inner := content("something inside")
		f := read(t, inner)
		stray := signs(inner, inner)
		record := records(f.root, "one", "two")
		f.root.StateDetached()
		want(t, "the detached claim", f.Detached(), &record.Claim)
		f.Attach(parts(contents...)...)
		overContent := stamps(inner, "one", one)
		set := f.check().wantChain("file detached-content evidence-record", &record.Claim)[1]
		want(t, "the count", set.Count, len(contents))
		want(t, "the set has its one content's hash", set.SHA256 == sha256Of("one"), len(contents) == 1)
		want(t, "a claim over the content speaks for the file", overContent.SpeaksForFile(), true)
		want(t, "one over something else does", stray.SpeaksForFile(), false)
	}
	want(t, "the readings of a content", one.readings, 1)
}
