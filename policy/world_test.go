package policy_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/bundle"
	tp "github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/tsa"
)

func year(y int) time.Time { return tp.Date(y, time.June, 1) }

// A world is a test PKI in which, unless a scenario changes something, a signature passes in 2026.
type world struct {
	*tp.PKI
	t *testing.T

	sd          *tp.SignedData // set by sign
	outer       *tp.SignedData // a seal around it
	carried     []cades.Item   // by the innermost seal
	token       []byte         // judged in place of a signature
	certificate *tp.Identity   // likewise
	content     []byte

	// rootCRL and caCRL are evidence; nil leaves one out.
	rootCRL, caCRL *tp.CRL
	evidence       [][]byte
	anchors        []*tp.Identity
	config         policy.Config
	rules          *policy.Policy
}

var document = []byte("the scan")

func (w *world) sign(options tp.Signer) *tp.SignerInfo {
	w.sd = tp.Sign(document, w.Signer, options)
	return w.sd.Signers[0]
}

// timestamped signs, and has the signature timestamped in the year.
func (w *world) timestamped(y int) *tp.SignerInfo {
	s := w.sign(tp.Signer{})
	s.Timestamp(w.TSA.At(year(y)))
	return s
}

// archive embeds the two CRLs as they are now set, and adds an archive timestamp in the year.
func (w *world) archive(s *tp.SignerInfo, authority *tp.Identity, y int) {
	w.sd.Add(tp.Evidence{CRLs: w.crls()})
	s.Archive(authority.At(year(y)), tp.IndexV3)
}

func (w *world) crls() (crls [][]byte) {
	if w.rootCRL != nil {
		crls = append(crls, w.Root.CRL(*w.rootCRL))
	}
	if w.caCRL != nil {
		crls = append(crls, w.CA.CRL(*w.caCRL))
	}
	return crls
}

func (w *world) give(objects ...[]byte) { w.evidence = append(w.evidence, objects...) }

// useCA replaces the CA, and with it the signer.
func (w *world) useCA(options tp.Cert) {
	w.CA = w.Root.CA(options)
	w.Signer = w.CA.Signer(tp.Cert{})
}

func (w *world) revoke(id *tp.Identity, y int, reason tp.Reason) {
	crl := w.rootCRL
	if id.Issuer == w.CA {
		crl = w.caCRL
	}
	crl.Entries = append(crl.Entries, id.Revoked(year(y), reason))
}

// onlyOCSP makes an answer the only status of the signer.
func (w *world) onlyOCSP(response tp.Response, answer tp.Answer) {
	w.caCRL, answer.Cert = nil, w.Signer
	w.give(tp.OCSP(response, answer))
}

func (w *world) parse(objects ...[]byte) (all pkix.Evidence) {
	for _, der := range objects {
		evidence, err := bundle.Parse(der)
		if err != nil {
			w.t.Fatal(err)
		}
		all.Append(evidence)
	}
	return all
}

func (w *world) facts() *policy.Case {
	var content *cades.Content
	if w.content != nil {
		content = cades.ContentOf(w.content)
	}
	switch {
	case w.certificate != nil:
		return &policy.Case{Certificate: w.parse(w.certificate.DER).Certificates[0], Companions: w.parse(w.certificate.ChainBelowRoot()...)}
	case w.token != nil:
		token, err := tsa.Parse(w.token)
		if err != nil {
			w.t.Fatal(err)
		}
		return &policy.Case{Token: token, Content: content}
	case w.sd == nil:
		w.sign(tp.Signer{})
	}
	facts := &policy.Case{}
	var outer *policy.Seal
	for _, sd := range []*tp.SignedData{w.outer, w.sd} {
		if sd == nil {
			continue
		}
		data, err := cades.Parse(sd.Encode())
		if err != nil {
			w.t.Fatal(err)
		}
		outer = &policy.Seal{Place: policy.Place{Layer: 1, Scope: policy.ScopeFile, Form: policy.FormDSIG}, Data: data, Content: content, Outer: outer}
		facts.Seals = append(facts.Seals, outer)
	}
	outer.Carried = w.carried
	return facts
}

func (w *world) judge(at time.Time) (policy.Result, []policy.Want) {
	config := w.config
	config.Policy, config.Time, config.Evidence = w.rules, at, w.parse(append(w.crls(), w.evidence...)...)
	for _, anchor := range w.anchors {
		config.Trust.Anchors = append(config.Trust.Anchors, w.parse(anchor.DER).Certificates...)
	}
	engine, err := policy.NewEngine(config)
	if err != nil {
		w.t.Fatal(err)
	}
	return engine.Judge(w.facts())
}

func newWorld(t *testing.T) *world {
	w := &world{PKI: tp.New(), t: t, content: document, rootCRL: &tp.CRL{}, caCRL: &tp.CRL{}, rules: policy.Default()}
	w.anchors, w.config = []*tp.Identity{w.Root}, policy.Config{Time: year(2026), TimeAssumed: true}
	return w
}

// An expectation is a verdict, its reason, and words that the result must hold.
type expectation struct {
	verdict policy.Verdict
	reason  policy.Reason
	says    string         // in the message, or in the warning
	warns   policy.CheckID // a check with a warning
	best    int            // the year of the best signature time
	renew   int            // the year of renew_before
}

var passes = expectation{verdict: policy.Passed}

func doubted(reason policy.Reason, says string) expectation {
	return expectation{verdict: policy.Indeterminate, reason: reason, says: says}
}

func fails(reason policy.Reason, says string) expectation {
	return expectation{verdict: policy.Failed, reason: reason, says: says}
}

func warned(id policy.CheckID, says string) expectation {
	return expectation{verdict: policy.Passed, warns: id, says: says}
}

func provenIn(best, renew int) expectation {
	return expectation{verdict: policy.Passed, best: best, renew: renew}
}

type scenario struct {
	name  string
	want  expectation
	build func(*world)
}

// play runs scenarios. Each pass must also hold just before its renew_before, and not just after.
func play(t *testing.T, scenarios []scenario) {
	for _, s := range scenarios {
		t.Run(s.name, func(t *testing.T) {
			t.Parallel()
			w := newWorld(t)
			s.build(w)
			result, _ := w.judge(w.config.Time)
			s.want.check(t, result)
			checkWordings(t, result)
			if result.RenewBefore.IsZero() {
				return
			}
			before, _ := w.judge(result.RenewBefore.Add(-time.Second))
			after, _ := w.judge(result.RenewBefore.Add(time.Second))
			if before.Verdict != policy.Passed || after.Verdict == policy.Passed && !hasAnchorAuthority(result) {
				t.Errorf("renew_before %s (%s)\nbefore: %s\nafter: %s", result.RenewBefore, result.RenewCause, before.Message, after.Message)
			}
		})
	}
}

// hasAnchorAuthority reports whether a token is by an anchor. It is due at that certificate's end, but outlives it.
func hasAnchorAuthority(result policy.Result) bool {
	return slices.ContainsFunc(result.Signatures, func(s policy.Signature) bool {
		return slices.ContainsFunc(s.Timestamps, func(t policy.Timestamp) bool { return t.Verdict == policy.Passed && len(t.Chain) == 1 })
	})
}

func (want expectation) check(t *testing.T, result policy.Result) {
	t.Helper()
	if result.Verdict != want.verdict || result.Reason != want.reason {
		t.Fatalf("got %s %s, want %s %s: %s", result.Verdict, result.Reason, want.verdict, want.reason, result.Message)
	}
	checks := result.Checks
	for _, s := range result.Signatures {
		checks = append(checks, s.Checks...)
	}
	warnings := slices.DeleteFunc(checks, func(c policy.Check) bool { return c.Status != policy.CheckWarning })
	switch {
	case want.warns != "":
		if !slices.ContainsFunc(warnings, func(c policy.Check) bool { return c.ID == want.warns && strings.Contains(c.Message, want.says) }) {
			t.Errorf("no warning %s saying %q among %v", want.warns, want.says, warnings)
		}
	case want == passes && len(warnings) > 0:
		t.Errorf("warnings: %v", warnings)
	case !strings.Contains(result.Message, want.says):
		t.Errorf("the message lacks %q: %s", want.says, result.Message)
	}
	if want.best != 0 {
		if best := result.Signatures[len(result.Signatures)-1].BestSignatureTime; best.Year() != want.best {
			t.Errorf("best signature time %s, want the year %d", best, want.best)
		}
	}
	if want.renew != 0 && result.RenewBefore.Year() != want.renew {
		t.Errorf("renew before %s (%s), want the year %d", result.RenewBefore, result.RenewCause, want.renew)
	}
}
