package policy

import (
	"slices"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/pdf/history"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/tsa"
)

// A gate is a container of two entries, about which the rest of the engine can be made to say anything.
// So each demand of accept.go is tried alone, though another rule would usually object first.
type gate struct {
	*run
	entries []*cover.Part
}

func newGate(t *testing.T) gate {
	var entries []*cover.Part
	file, err := cover.Read(func(root *cover.Part) error {
		entries = []*cover.Part{root.HoldBytes(cover.Entry, []byte("one")), root.HoldBytes(cover.Entry, []byte("two"))}
		root.ShowsOnly(entries...)
		root.End()
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return gate{run: &run{facts: &Case{Cover: file}}, entries: entries}
}

func (g gate) claimOver(t *testing.T, entries []int, claim *cover.Claim) claimed {
	for _, i := range entries {
		claim.Over = append(claim.Over, g.entries[i])
	}
	if err := g.facts.Cover.Check(); err != nil {
		t.Fatal(err)
	}
	return claimed{claim: claim, speaks: true}
}

func inYear(year int) time.Time { return time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC) }

func (g gate) signature(t *testing.T, year int, entries ...int) *judged {
	stated := &cover.Signature{}
	g.facts.Cover.Root.StateSignature(stated)
	s := &judged{seal: &Seal{claimed: g.claimOver(t, entries, &stated.Claim)}, certificate: &pkix.Certificate{}, order: len(g.facts.Seals)}
	s.Verdict = Passed
	s.Intact = true
	s.BestSignatureTime = inYear(year)
	g.facts.Seals = append(g.facts.Seals, s.seal)
	return s
}

func (g gate) token(t *testing.T, year int, entries ...int) *timeAssertion {
	stated := &cover.TimeAssertion{}
	g.facts.Cover.Root.StateTimeAssertion(stated)
	token := &timestampToken{token: &tsa.Token{Time: inYear(year)}, report: Timestamp{Time: inYear(year), ImprintOK: true, SignatureOK: true}}
	a := &timeAssertion{Stamp: Stamp{claimed: g.claimOver(t, entries, &stated.Claim)}, tokens: []*timestampToken{token}}
	g.facts.Stamps = append(g.facts.Stamps, &a.Stamp)
	return a
}

func someDoubt() *finding { return doubt(FormatFailure, msg.SignatureNotCMS, msg.RemedyWholeCopy) }

func TestEachDemandOnASignatureThatCarriesAPass(t *testing.T) {
	for name, spoil := range map[string]func(g gate, s *judged){
		"it passes":              func(_ gate, s *judged) { s.Verdict = Indeterminate },
		"it is intact":           func(_ gate, s *judged) { s.Intact = false },
		"it speaks for the file": func(_ gate, s *judged) { s.seal.speaks = false },
		"its signer is expected": func(g gate, _ *judged) { g.Signers = []pkix.Hash{{1}} },
		"it has a chain":         func(g gate, _ *judged) { g.facts.Cover.Root.ShowsOnly() },
	} {
		g := newGate(t)
		s := g.signature(t, 2020, 0, 1)
		if g.signedGround([]*judged{s}) == nil {
			t.Fatal("a sound signature is no ground")
		}
		spoil(g, s)
		if g.signedGround([]*judged{s}) != nil {
			t.Errorf("it is not demanded that %s", name)
		}
	}
}

func TestEachDemandOnATokenThatCarriesAPass(t *testing.T) {
	for name, spoil := range map[string]func(g gate, a *timeAssertion){
		"nothing is against it":  func(_ gate, a *timeAssertion) { a.worst = someDoubt() },
		"it verifies":            func(_ gate, a *timeAssertion) { a.tokens[0].report.ImprintOK = false },
		"it speaks for the file": func(_ gate, a *timeAssertion) { a.speaks = false },
		"it has a chain":         func(g gate, _ *timeAssertion) { g.facts.Cover.Root.ShowsOnly() },
	} {
		g := newGate(t)
		a := g.token(t, 2020, 0, 1)
		if g.datedGround([]*timeAssertion{a}) == nil {
			t.Fatal("a sound token is no ground")
		}
		spoil(g, a)
		if g.datedGround([]*timeAssertion{a}) != nil {
			t.Errorf("it is not demanded that %s", name)
		}
	}
}

func TestWhichSignatureCarriesAPass(t *testing.T) {
	g := newGate(t)
	first, second, inner := g.signature(t, 2021, 0, 1), g.signature(t, 2021, 0, 1), g.signature(t, 2021, 0, 1)
	inner.seal.Within = make([]*cades.Content, 2)
	older := g.signature(t, 2020, 0, 1)
	overOne, overTwo := g.signature(t, 2010, 0), g.signature(t, 2011, 1)
	for name, c := range map[string]struct{ among, want []*judged }{
		"the first of equals":     {among: []*judged{first, second}, want: []*judged{first}},
		"the innermost":           {among: []*judged{first, inner, second}, want: []*judged{inner}},
		"the earliest":            {among: []*judged{first, older, inner}, want: []*judged{older}},
		"one that is over all":    {among: []*judged{overOne, overTwo, first}, want: []*judged{first}},
		"several that share":      {among: []*judged{overTwo, overOne}, want: []*judged{overOne, overTwo}},
		"none that leaves an end": {among: []*judged{overOne}},
	} {
		var got []*judged
		if on := g.signedGround(c.among); on != nil {
			got = on.signatures
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s does not carry it", name)
		}
	}
}

func TestASignatureThatCompletesAnExpectedOneInAPDFCarriesAPass(t *testing.T) {
	g := newGate(t)
	g.facts.Cover.Root.History = &history.Document{Revisions: []history.Revision{{}, {Kind: history.Signatures}}}
	expected, later := g.signature(t, 2020), g.signature(t, 2021, 0, 1)
	expected.seal.claim.InPDF = &history.Signature{}
	later.seal.claim.InPDF = &history.Signature{Revision: 1}
	expected.certificate.SHA256 = pkix.Hash{1}
	g.Signers = []pkix.Hash{{1}}
	if g.signedGround([]*judged{expected, later}) == nil || g.signedGround([]*judged{later}) != nil {
		t.Error("the ground does not follow the expected signature")
	}
}

func TestTheOldestTokensThatSufficeCarryAPass(t *testing.T) {
	g := newGate(t)
	on := g.datedGround([]*timeAssertion{g.token(t, 2025, 0, 1), g.token(t, 2021, 1), g.token(t, 2020, 0)})
	basis := on.basis()
	if len(basis) != 4 || basis[2].ProvenTime.Year() != 2020 || basis[3].ProvenTime.Year() != 2021 {
		t.Errorf("%+v", basis)
	}
}

func TestAStatedCaseNeedsASoundSignatureToo(t *testing.T) {
	g := newGate(t)
	s := g.signature(t, 2020)
	g.facts.Cover = nil
	if g.signedGround([]*judged{s}) == nil || g.signedGround(nil) != nil {
		t.Error("the ground does not follow the signature")
	}
}

func TestOnlyAGroundWithNoFindingPasses(t *testing.T) {
	signed := func(g gate) *ground { return g.signedGround([]*judged{g.signature(t, 2020, 0, 1)}) }
	dated := func(g gate) *ground { return g.datedGround([]*timeAssertion{g.token(t, 2020, 0, 1)}) }
	partlySigned := func(g gate) *ground { return g.signedGround([]*judged{g.signature(t, 2020, 0)}) }
	partlyDated := func(g gate) *ground { return g.datedGround([]*timeAssertion{g.token(t, 2020, 0)}) }
	for name, c := range map[string]struct {
		ground    func(gate) *ground
		against   *finding
		verdict   Verdict
		assurance Assurance
		noChain   bool
	}{
		"signed":             {ground: signed, verdict: Passed, assurance: Signed},
		"dated":              {ground: dated, verdict: Passed, assurance: Dated},
		"with a finding":     {ground: dated, against: someDoubt(), verdict: Indeterminate},
		"partly signed":      {ground: partlySigned, verdict: Indeterminate, noChain: true},
		"partly dated":       {ground: partlyDated, verdict: Indeterminate, noChain: true},
		"with a known cause": {ground: partlySigned, against: someDoubt(), verdict: Indeterminate},
		"with no claim":      {ground: func(gate) *ground { return nil }, verdict: Unsigned},
	} {
		g := newGate(t)
		result := Result{ProvenTime: inYear(2020)}
		results := &checkResults{worst: c.against, lapse: deadline{at: inYear(2040)}}
		g.accept(&result, results, c.ground(g), msg.VerdictUnsigned)
		passed := c.verdict == Passed
		if result.Verdict != c.verdict || result.Assurance != c.assurance || results.clean(CheckCoverage) == c.noChain {
			t.Errorf("%s: %s, %q: %s", name, result.Verdict, result.Assurance, result.Message)
		}
		if (result.Basis != nil) != passed || result.RenewBefore.IsZero() == passed {
			t.Errorf("%s: the basis is %v, and the renewal %v", name, result.Basis, result.RenewBefore)
		}
		if c.verdict == Indeterminate && !result.ProvenTime.IsZero() {
			t.Errorf("%s: it keeps a proven time", name)
		}
	}
}

func TestACertificateHasAnOutcomeAndNoBasis(t *testing.T) {
	var result Result
	acceptCertificate(&result, &checkResults{lapse: deadline{at: inYear(2040)}}, msg.VerdictUnsigned)
	if result.Verdict != Passed || result.RenewBefore.Year() != 2040 || result.Basis != nil {
		t.Errorf("%+v", result)
	}
}
