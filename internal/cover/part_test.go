package cover_test

import (
	"slices"
	"testing"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/msg"
)

func TestADroppedPartTakesItsStatementsWithIt(t *testing.T) {
	inner := content("inside")
	dropped, kept := content("dropped", inner), content("kept")
	f := read(t, dropped, kept)
	for _, n := range []*node{inner, kept} {
		signs(n, n)
		stamps(n, n.data, n)
	}
	inner.Warn(cover.RuleCRC, anything)
	kept.Pass(cover.RuleOrder, anything)
	want(t, "the signatures in one part", len(dropped.Signatures()), 1)
	dropped.Drop()
	want(t, "the signatures in the file", len(f.Root.Signatures()), 1)
	want(t, "the claims", len(f.Claims()), 2)
	want(t, "the dropped finding", f.Noted(cover.RuleCRC, cover.Warning), false)
	want(t, "the kept finding", f.Noted(cover.RuleOrder, cover.Passed), true)
	want(t, "it under another status", f.Noted(cover.RuleOrder, cover.Failed), false)
	want(t, "it under another rule", f.Noted(cover.RuleZIP, cover.Passed), false)
	want(t, "the parts", slices.Equal(f.Root.Parts(), parts(kept)), true)
	want(t, "all parts", slices.Equal(slices.Collect(f.Root.All()), parts(f.root, kept)), true)
	f.check()
	want(t, "what is left", [3]int{len(f.Signatures), len(f.TimeAssertions), len(f.Findings)}, [3]int{1, 1, 1})
}

func TestRetractLeavesOnlyTheBytes(t *testing.T) {
	inner := content("inside")
	retracted := content("retracted", inner)
	f := read(t, retracted).shows(retracted)
	for _, n := range []*node{f.root, retracted, inner} {
		signs(n, n)
		stamps(n, n.data, n)
		n.Warn(cover.RuleCRC, anything)
	}
	retracted.Format = "cms"
	retracted.StateDetached()
	retracted.ShowsOnly(outside("elsewhere").Part)
	retracted.Retract()
	f.check()
	want(t, "what is left", [3]int{len(f.Signatures), len(f.TimeAssertions), len(f.Findings)}, [3]int{1, 1, 1})
	want(t, "where it is", [3]*cover.Part{f.Signatures[0].In(), f.TimeAssertions[0].In(), f.Findings[0].In}, [3]*cover.Part{f.Root, f.Root, f.Root})
	want(t, "the format", retracted.Format, "")
	want(t, "it is detached", f.IsDetached(), false)
	want(t, "the parts in a set", len(f.Set()), 0)
	want(t, "the hash", retracted.SHA256(), sha256Of("retracted"))
}

func TestPartsThatBrokeOffAreNeverEqual(t *testing.T) {
	whole, cut := content("the deed"), brokenOff(content("the deed"))
	read(t, whole, cut)
	want(t, "two that broke off", cut.Equals(cut.Part), false)
	want(t, "a whole one", whole.Equals(whole.Part), true)
}

func TestALoopOverPartsCanStop(t *testing.T) {
	inner := content("inside")
	f := read(t, content("first", inner), content("second"))
	for p := range f.Root.All() {
		if p == inner.Part {
			break
		}
	}
}

func TestWhereAPartLies(t *testing.T) {
	deed := content("the deed")
	sole := part(cover.Attachment, "an envelope", deed)
	sole.name = "sole.p7m"
	signed := part(cover.SignedPart, "an entity", sole)
	mail := entry("m.eml", "a mail", signed)
	inControl := content("a copy")
	attachment := part(cover.Attachment, "a container", mail, control("a signature", inControl))
	attachment.name = "x.asice"
	outer := content("two parts", attachment)
	f := read(t, outer)
	signed.ShowsOnly(sole.Part)
	attachment.ShowsOnly(mail.Part)
	want(t, "the name", deed.EntryName(), "x.asice!/m.eml")
	want(t, "the envelopes within the entry", deed.Envelopes(), 2)
	want(t, "those within a control entry", inControl.Envelopes(), 1)
	want(t, "those round the container", attachment.Envelopes(), 1)
	want(t, "it lies in the entry", deed.LiesIn(mail.Part), true)
	want(t, "the entry lies in it", mail.LiesIn(deed.Part), false)

	deed.Warn(cover.RuleCRC, anything)
	f.root.Warn(cover.RuleCRC, anything)
	joined := read(t)
	joined.Join(f.File, "x.p7m")
	want(t, "a finding of the file", f.Findings[1].Wording(), anything)
	want(t, "one in a sidecar's entry", joined.Findings[0].Wording(), msg.SidecarFinding("x.p7m", msg.ASiCInEntry("x.asice!/m.eml", anything)))
}

func TestSignaturesStandAfterThoseThatEncloseThem(t *testing.T) {
	deed := content("the deed")
	envelope := content("an envelope", deed)
	f := read(t, envelope)
	inner := signs(envelope, deed)
	overItself := signs(deed, deed)
	own := signs(f.root, envelope)
	f.check()
	want(t, "the order", slices.Equal(f.Signatures, []*cover.Signature{own, inner, overItself}), true)
	want(t, "the inner one is enclosed", inner.Enclosed(), true)
	want(t, "the file's own is", own.Enclosed(), false)

	held := content("deep in a sidecar")
	sidecar := read(t, content("a sidecar", held))
	beside := signs(held, f.root)
	token := stamps(sidecar.root, f.root.data, f.root)
	f.Join(sidecar.File, "x.p7s")
	f.check()
	want(t, "the order with a sidecar", slices.Equal(f.Signatures, []*cover.Signature{beside, own, inner, overItself}), true)
	want(t, "the file's own is enclosed now", own.Enclosed(), true)
	want(t, "the sidecar's token is the file's", f.TimeAssertions[0], token)
}

func TestASignatureOverItsOwnHolderCanStillBeEnclosed(t *testing.T) {
	deed := content("the deed")
	f := read(t, deed)
	signs(f.root, deed)
	inner := signs(deed, f.root)
	f.check()
	want(t, "it is enclosed", inner.Enclosed(), true)
}

func TestShallowSignaturesComeFirst(t *testing.T) {
	image, own := entry("a.png", "an image"), control("a signature")
	f := read(t, image, own)
	inEntry := signs(image, image)
	ofContainer := states(own, nil)
	f.check()
	want(t, "the order", slices.Equal(f.Signatures, []*cover.Signature{ofContainer, inEntry}), true)
	want(t, "one over its own part is enclosed", inEntry.Enclosed(), false)
}

func TestUncoveredEntriesOfAContainerOffThePath(t *testing.T) {
	container := func(second string) *node {
		return content("a container", entry("a", "one"), entry("b", second), control("signatures"))
	}
	onPath, partial, whole, last := container("added"), container("added"), container("two"), container("added")
	f := read(t, onPath, partial, whole, last).shows(onPath)
	signs(f.root, partial.holds[1]) // It is none of the container's own.
	for _, c := range []*node{onPath, partial, whole, last} {
		c.ShowsOnly(parts(c.holds[:2]...)...)
		signs(c.holds[2], c.holds[0])
		signs(c.holds[2], c.holds[0])
	}
	signs(whole.holds[2], whole.holds[1])
	f.check()
	var found []*cover.Part
	for holder, entries := range f.UncoveredInside() {
		found = append(append(found, holder), entries...)
	}
	want(t, "the containers and their entries", slices.Equal(found, parts(partial, partial.holds[1], last, last.holds[1])), true)
	for range f.UncoveredInside() {
		break
	}
}
