package cover_test

import (
	"crypto"
	"errors"
	"slices"
	"testing"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/limits"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
)

func TestAClaimFitsOnlyItsOwnBytes(t *testing.T) {
	for name, state := range map[string]func(in *node) *cover.Claim{
		"a signature": func(in *node) *cover.Claim {
			return &states(in, signedData("the deed", tp.Signer{Hash: crypto.SHA512})).Claim
		},
		"one with no digest": func(in *node) *cover.Claim {
			return &states(in, signedData("the deed", tp.Signer{NoAttributes: true})).Claim
		},
		"a token":  func(in *node) *cover.Claim { return &stamps(in, "the deed").Claim },
		"a record": func(in *node) *cover.Claim { return &records(in, "the deed").Claim },
	} {
		for _, over := range []*node{content("the deed"), content("a forgery"), brokenOff(content("the deed"))} {
			f := read(t, over)
			claim := state(f.root)
			claim.Over = parts(over)
			f.check()
			want(t, name+" fits "+over.data, claim.Fits(), over.data == "the deed" && !over.breaksOff)
		}
	}
}

func TestWithoutAttributesOnlyACarriedCertificateCanTell(t *testing.T) {
	deed := content("the deed")
	f := read(t, deed)
	lacking := states(f.root, signedData("the deed", tp.Signer{NoAttributes: true, NoCertificates: true}), deed)
	withCRL := tp.Sign([]byte("the deed"), pki.Signer, tp.Signer{NoAttributes: true})
	withCRL.Add(pki.Evidence(tp.Start))
	carrying := states(f.root, must(cades.Parse(withCRL.Encode())), deed)
	byDigest := states(f.root, signedData("the deed", tp.Signer{NoCertificates: true}), deed)
	unreadable := states(f.root, nil, deed)
	f.check()
	want(t, "it fits with no certificate", lacking.Fits(), false)
	want(t, "it fits with one", carrying.Fits(), true)
	want(t, "one with attributes fits with none", byDigest.Fits(), true)
	want(t, "an unreadable one fits", unreadable.Fits(), false)
	want(t, "an unreadable one has signers", unreadable.HasSigners(), true)
	want(t, "a sound one has", carrying.HasSigners(), true)
	want(t, "a bundle has", (&cover.Signature{Data: &cades.SignedData{}}).HasSigners(), false)
}

func TestTheFirstCandidateThatFitsIsTaken(t *testing.T) {
	for _, data := range []string{"second", "neither"} {
		nodes := []*node{content("stated"), content("first"), brokenOff(content("second")), content("second"), content("second")}
		f := read(t, nodes...)
		for _, claim := range []*cover.Claim{&states(f.root, signedData(data, tp.Signer{Hash: crypto.SHA384})).Claim, &stamps(f.root, data).Claim} {
			claim.Over = parts(nodes[0])
			claim.Candidates = parts(nodes[1:]...)
		}
		f.check()
		for _, claim := range f.Claims() {
			chosen := map[string]*node{"second": nodes[3], "neither": nodes[0]}[data]
			want(t, data+" is chosen", slices.Equal(claim.Over, parts(chosen)), true)
			want(t, "the candidates left", len(claim.Candidates), 0)
		}
	}
}

func archived(data string, hash crypto.Hash) *cades.SignedData {
	sd := tp.Sign([]byte(data), pki.Signer, tp.Signer{})
	sd.Signers[0].Archive(stampBy(hash), tp.IndexV3)
	return must(cades.Parse(sd.Encode()))
}

func wantArchiveTimestampFits(t *testing.T, s *cover.Signature) {
	t.Helper()
	if _, err := s.Data.Signers[0].Timestamps[0].Cover(s.Content()); err != nil || !s.Fits() {
		t.Errorf("it fits: %v; its archive timestamp: %v", s.Fits(), err)
	}
}

// Only two parts are prepared in full at first.
func TestALateCandidateIsPreparedOnceItIsChosen(t *testing.T) {
	for _, failure := range []error{nil, errDisk} {
		nodes := []*node{content("first"), content("second"), content("third")}
		f := read(t, nodes...)
		nodes[2].err = failure
		s := states(f.root, archived("third", crypto.SHA512), nodes[:2]...)
		s.Candidates = parts(nodes[2])
		signs(f.root, f.root)
		want(t, "the error", f.Check(), failure)
		if failure == nil {
			wantArchiveTimestampFits(t, s)
		}
	}
}

func TestEachOfTwoSignaturesOnAPartGetsItsDigests(t *testing.T) {
	f := read(t)
	first := states(f.root, archived(f.root.data, crypto.SHA384), f.root)
	second := states(f.root, archived(f.root.data, crypto.SHA512), f.root)
	f.check()
	wantArchiveTimestampFits(t, first)
	wantArchiveTimestampFits(t, second)
}

func TestAPartThatBrokeOffFitsNothingThoughItsBytesDo(t *testing.T) {
	whole, cut := content("the deed"), brokenOff(content("the deed"))
	whole.announces = []algo.Digest{algo.SHA384}
	cut.announces = []algo.Digest{algo.SHA384, algo.SHA512}
	f := read(t, whole, cut)
	token := stamps(f.root, "the deed", cut)
	record := records(f.root, "the deed")
	record.Candidates = parts(whole, cut)
	f.check()
	want(t, "the token fits", token.Fits(), false)
	want(t, "the record is over the whole one alone", slices.Equal(record.Over, parts(whole)), true)
}

func TestAnEmptySumIsNotThatOfAPartThatWasNotHashed(t *testing.T) {
	f := read(t)
	want(t, "the state", cover.Reference{Part: f.Root, Digest: algo.SHA512}.State(), cover.Differs)
}

func TestARecordIsOverEachCandidateThatItCovers(t *testing.T) {
	nodes := []*node{content("other"), content("one"), content("more"), brokenOff(content("two")), content("two")}
	f := read(t, nodes...)
	record := records(f.root, "one", "two")
	record.Candidates = parts(nodes...)
	stray := records(f.root, "nothing here")
	stray.Candidates = parts(nodes...)
	f.check()
	want(t, "it is over both", slices.Equal(record.Over, parts(nodes[1], nodes[4])), true)
	want(t, "a stray record is over", len(stray.Over), 0)
}

func TestAManifestCoversOnlyWhatItNamesTruly(t *testing.T) {
	good, altered, cut, manifest := entry("a", "one"), entry("b", "forged"), brokenOff(entry("c", "three")), control("a list")
	f := read(t, good, altered, cut, manifest)
	f.root.ShowsOnly(good.Part)
	unknownDigest := cover.Reference{Part: good.Part, Digest: "2.999"}
	for faults, references := range map[string][]cover.Reference{
		"":                    nil,
		"differs":             {reference(altered, "two"), reference(altered, "two")},
		"missing":             {reference(cut, "three"), {Digest: "sha256"}, {Digest: "2.999"}},
		"unsupported differs": {unknownDigest, reference(altered, "two")},
	} {
		manifest.lists(append(references, reference(good, "one"))...)
		s := signs(manifest, manifest)
		f.check()
		want(t, "the faults", rulesOf(s.Faults), faults)
		want(t, "the links", len(s.Links()), 2)
		want(t, "the digest of the link", s.Links()[1].Digest, "sha512")
		if faults == "" {
			f.wantChain("file entries manifest signature", &s.Claim)
		} else {
			f.wantChain("", &s.Claim)
		}
	}
}

func TestAListingMustHoldAndCoversNothing(t *testing.T) {
	one, two, listing, inner := entry("a", "one"), entry("b", "two"), control("a list"), control("another list")
	f := read(t, one, two, listing, inner)
	inner.lists(reference(two, "two"))
	for faults, stated := range map[string]string{"": "one", "differs": "other"} {
		listing.lists(reference(one, stated))
		record := records(listing, inner.data)
		record.Over = parts(inner)
		record.Listing = listing.Part
		f.check()
		want(t, "the faults", rulesOf(record.Faults), faults)
		want(t, "the links", len(record.Links()), 1)
	}
}

func TestACopyMustBeTheSameBytes(t *testing.T) {
	for name, c := range map[string]struct {
		held         *node
		faulty, same bool
	}{
		"the content":              {held: content("the file"), same: true},
		"of any kind":              {held: part(cover.SignedPart, "the file"), same: true},
		"in an envelope":           {held: content("an envelope", content("the file")), same: true},
		"in base64":                {held: content("base64", part(cover.Decoded, "the file")), same: true},
		"in a faulty envelope":     {held: content("an envelope", content("the file")), faulty: true},
		"in an image":              {held: content("an image", part(cover.CoveredChunks, "the file"))},
		"in an envelope in a mail": {held: content("a mail", part(cover.MailBody, "an envelope", content("the file")))},
		"a content that broke off": {held: brokenOff(content("the file"))},
		"another content":          {held: content("a forgery")},
	} {
		t.Run(name, func(t *testing.T) {
			sidecar := read(t, c.held)
			for n := c.held; len(n.holds) > 0; n = n.holds[0] {
				n.ShowsOnly(n.holds[0].Part)
			}
			if c.faulty {
				c.held.Fail(cover.RuleUnsealed, anything)
			}
			f := read(t)
			lax := signs(sidecar.root, c.held)
			lax.Copies = f.Root
			strict := signs(sidecar.root, c.held)
			strict.Copies = f.Root
			strict.Unequal = cover.Fault(cover.RuleContent, anything)
			f.Join(sidecar.File, "x.p7m")
			f.check().wantChain(map[bool]string{true: "file same-bytes signature"}[c.same], &lax.Claim)
			want(t, "the faults where a copy may differ", len(lax.Faults), 0)
			want(t, "it is faultless where a copy must not", len(strict.Faults) == 0, c.same)
			want(t, "it has a second link", len(lax.Links()) == 2, c.same)
		})
	}
}

func TestACopyCannotDifferFromAContentThatIsNotAtHand(t *testing.T) {
	f := read(t)
	s := states(f.root, nil)
	s.Copies = f.Root
	s.Unequal = cover.Fault(cover.RuleContent, anything)
	f.check().wantChain("", &s.Claim)
	want(t, "the faults", len(s.Faults), 0)
}

func TestACauseIsSoughtOnlyForAMismatch(t *testing.T) {
	noDigest := tp.Signer{Omit: []string{tp.OIDMessageDigest}}
	for name, c := range map[string]struct {
		data      *cades.SignedData
		over      *node
		hashed    bool
		explained bool
	}{
		"it fits as it is":           {data: signedData("stored", tp.Signer{}), over: content("stored")},
		"it fits with no attributes": {data: signedData("stored", tp.Signer{NoAttributes: true}), over: content("stored")},
		"it cannot be read":          {over: content("stored")},
		"it has no digest":           {data: signedData("other form", noDigest), over: content("stored")},
		"its content is cut":         {data: signedData("other form", tp.Signer{}), over: brokenOff(content("stored"))},
		"nothing fits":               {data: signedData("neither", tp.Signer{}), over: content("stored"), hashed: true},
		"the other form fits":        {data: signedData("other form", tp.Signer{}), over: content("stored"), hashed: true, explained: true},
		"with no attributes":         {data: signedData("other form", tp.Signer{NoAttributes: true}), over: content("stored"), hashed: true, explained: true},
	} {
		for _, excuses := range []bool{false, true} {
			f := read(t, c.over)
			form := outside("other form")
			s := states(f.root, c.data, c.over)
			cause := cover.Cause{Form: form.Part, Fault: cover.Fault(cover.RuleLineEnds, anything), Excuses: excuses}
			s.Causes = []cover.Cause{cause, cause}
			f.check()
			want(t, name+": the form is hashed", form.readings > 0, c.hashed)
			want(t, name+": the fault is noted once", len(s.Faults) == 1, c.explained)
			want(t, name+": the file has the finding", f.Noted(cover.RuleLineEnds, cover.Failed), c.explained)
			want(t, name+": the content is set aside", s.Over == nil, c.explained && excuses)
			want(t, name+": the form is covered", s.Covers(form.Part), false)
		}
	}
}

func TestAClaimIsTestedOnce(t *testing.T) {
	f := read(t)
	claims := []*cover.Claim{&signs(f.root, f.root).Claim, &stamps(f.root, f.root.data, f.root).Claim}
	f.check().check()
	for _, claim := range claims {
		want(t, "the links", len(claim.Links()), 1)
	}
}

func TestSignersThatNeedAWholeContentAreLimited(t *testing.T) {
	edwards := pki.CA.Signer(tp.Cert{Key: tp.Ed25519Key()})
	for name, c := range map[string]struct {
		id      *tp.Identity
		how     tp.Signer
		refused bool
	}{
		"EdDSA with no attributes": {id: edwards, how: tp.Signer{NoAttributes: true}, refused: true},
		"EdDSA with attributes":    {id: edwards},
		"ECDSA with no attributes": {id: pki.Signer, how: tp.Signer{NoAttributes: true}},
	} {
		f := read(t)
		states(f.root, nil)
		data := must(cades.Parse(tp.Sign([]byte(f.root.data), c.id, c.how).Encode()))
		for range limits.UnhashedSigners.Max + 1 {
			states(f.root, data, f.root)
		}
		want(t, name+" is refused", errors.Is(f.Check(), limits.UnhashedSigners), c.refused)
	}
}
