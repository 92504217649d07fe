package policy_test

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/policy"
)

// checkWordings demands that a saved result can be worded again from its codes and arguments alone.
func checkWordings(t *testing.T, result policy.Result) {
	t.Helper()
	var saved policy.Result
	encoded, _ := json.Marshal(result)
	if err := json.Unmarshal(encoded, &saved); err != nil {
		t.Fatal(err)
	}
	outcomes := []policy.Outcome{saved.Outcome}
	checks := saved.Checks
	tokens := saved.Timestamps
	for _, s := range saved.Signatures {
		outcomes = append(outcomes, s.Outcome)
		checks = append(checks, s.Checks...)
		tokens = append(tokens, s.Timestamps...)
	}
	for _, token := range tokens {
		outcomes = append(outcomes, token.Outcome)
		checks = append(checks, token.Checks...)
	}
	for _, o := range outcomes {
		whole := msg.WithRemedy(o.Wording, o.RemedyWording)
		if o.Verdict == policy.Passed || o.Verdict == policy.Error {
			whole = o.Wording
		}
		if o.Code == "verbatim" || o.Code != o.Wording.Code() || !msg.Known(whole) || msg.English.Sentence(whole) != o.Message {
			t.Errorf("the outcome %q has the code %s and the wording %q", o.Message, o.Code, whole)
		}
	}
	for _, c := range checks {
		if c.Code == "verbatim" || msg.English.Sentence(c.Wording) != c.Message || (c.Status == policy.CheckFailed) != (c.Remedy != "") {
			t.Errorf("the check %q has the code %s, the wording %q and the remedy %q", c.Message, c.Code, c.Wording, c.Remedy)
		}
	}
	if saved.RenewWording.String() != saved.RenewCause {
		t.Errorf("the cause %q has the wording %q", saved.RenewCause, saved.RenewWording)
	}
}

func TestTheCodeShowsThroughItsFrames(t *testing.T) {
	w := newWorld(t)
	w.sign(tp.Signer{})
	w.outer = tp.Sign(document, w.CA.Signer(tp.Cert{}), tp.Signer{})
	w.revoke(w.Signer, 2024, tp.KeyCompromise)
	result, _ := w.judge(year(2026))
	if result.Code != "revocation.revoked" || result.Remedy != "Only a trusted timestamp over it from before that date can settle it." {
		t.Errorf("%s, %q: %s", result.Code, result.Remedy, result.Message)
	}
}

func TestACallersCheckNeedsOnlyAMessageOrAWording(t *testing.T) {
	engine, err := policy.NewEngine(policy.Config{Policy: policy.Default(), Time: year(2026)})
	if err != nil {
		t.Fatal(err)
	}
	for code, check := range map[policy.Code]policy.Check{
		"verbatim":          {Message: "the dSIG pair is in a format that is not CMS SignedData"},
		"signature.not-cms": {Wording: msg.SignatureNotCMS},
	} {
		check.ID = policy.CheckStructure
		check.Status = policy.CheckFailed
		result, _ := engine.Judge(&policy.Case{Checks: []policy.Check{check}})
		got := result.Checks[0]
		if result.Code != code || got.Code != code || got.Message != "The dSIG pair is in a format that is not CMS SignedData." || got.Remedy == "" {
			t.Errorf("%s: got %+v", code, got)
		}
	}
}

func TestProvenTimesReachTheReport(t *testing.T) {
	w := newWorld(t)
	w.archive(w.timestamped(2022), w.TSA, 2024)
	w.rootCRL = nil
	w.caCRL = nil
	result, _ := w.judge(year(2026))
	tokens := result.Signatures[0].Timestamps
	if !tokens[0].ProvenTime.Equal(year(2024)) || !tokens[1].ProvenTime.IsZero() {
		t.Errorf("the tokens are proven for %s and %s", tokens[0].ProvenTime, tokens[1].ProvenTime)
	}
	if !slices.ContainsFunc(result.Evidence, func(e policy.Evidence) bool { return e.Kind == cades.CRL && e.ProvenTime.Equal(year(2024)) }) {
		t.Error("no CRL is dated by the archive timestamp")
	}
	w = newWorld(t)
	w.timestamped(2022)
	result, _ = w.judge(year(2026))
	if len(result.Evidence) == 0 || slices.ContainsFunc(result.Evidence, func(e policy.Evidence) bool { return !e.ProvenTime.IsZero() }) {
		t.Error("a signature timestamp dates evidence")
	}
}
