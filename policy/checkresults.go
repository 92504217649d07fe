package policy

import (
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// checkResults are the checks on one thing, and what follows from them.
type checkResults struct {
	checks []checkResult
	worst  *finding
	lapse  deadline // the first at which a check that passed will fail
	relied []relied
	// agedStatus is set where the signer's status is older than a qualified signature allows.
	agedStatus Wording
}

// A checkResult is a Check before it is worded. Most are copied several times, and some are never reported.
type checkResult struct {
	id     CheckID
	status CheckStatus
	what   Wording
	remedy msg.Remedy
	weak   *WeakAlgorithm
}

type relied struct {
	kind cades.ItemKind
	*pkix.Signed
}

// newCheckResults returns results with room for the usual checks of a signature or token, which would otherwise be copied as they grow.
func newCheckResults() checkResults {
	return checkResults{checks: make([]checkResult, 0, 20), relied: make([]relied, 0, 8)}
}

func (results *checkResults) note(id CheckID, status CheckStatus, what Wording) {
	results.checks = append(results.checks, checkResult{id: id, status: status, what: what})
}

func (results *checkResults) pass(id CheckID, what Wording) { results.note(id, CheckPassed, what) }
func (results *checkResults) warn(id CheckID, what Wording) { results.note(id, CheckWarning, what) }
func (results *checkResults) skip(id CheckID, what Wording) { results.note(id, CheckSkipped, what) }

func (results *checkResults) fail(id CheckID, f *finding) {
	results.checks = append(results.checks, checkResult{id: id, status: CheckFailed, what: f.what, remedy: f.remedy})
	results.count(f)
}

func (results *checkResults) count(f *finding) {
	if f.outranks(results.worst) {
		results.worst = f
	}
}

// miss records that a rule of the policy is not met.
func (results *checkResults) miss(level Level, id CheckID, f *finding) {
	switch level {
	case Ignore:
		results.skip(id, msg.AsideIgnored(f.what))
	case Warn:
		results.warn(id, f.what)
	default:
		results.fail(id, f)
	}
}

// lastsUntil records when a rule that is met will cease to be. Only a required rule can end a pass.
func (results *checkResults) lastsUntil(level Level, d deadline) {
	if level.required() {
		results.lapse = earlier(results.lapse, d)
	}
}

func (results *checkResults) merge(other *checkResults) {
	results.checks = append(results.checks, other.checks...)
	results.relied = append(results.relied, other.relied...)
	results.lapse = earlier(results.lapse, other.lapse)
	results.agedStatus = cmp.Or(results.agedStatus, other.agedStatus)
	results.count(other.worst)
}

func (results *checkResults) relyOn(certificates ...*pkix.Certificate) {
	for _, c := range certificates {
		results.relied = append(results.relied, relied{kind: cades.Certificate, Signed: &c.Signed})
	}
}

// broken reports whether the thing is unreadable, forged or over other data, as against merely unproven.
func (results *checkResults) broken() bool {
	return results.worst != nil && results.worst.verdict == Failed
}

// clean reports whether no check with the id has had anything to say.
func (results *checkResults) clean(id CheckID) bool {
	return !slices.ContainsFunc(results.checks, func(check checkResult) bool { return check.id == id })
}

// warnings yields what the checks warned of.
func (results *checkResults) warnings(yield func(CheckID, Wording) bool) {
	for _, check := range results.checks {
		if check.status == CheckWarning && !yield(check.id, check.what) {
			return
		}
	}
}

// worded returns the checks as a report holds them.
func (results *checkResults) worded() []Check {
	checks := make([]Check, len(results.checks))
	for i, check := range results.checks {
		checks[i] = NewCheck(check.id, check.status, check.what)
		checks[i].WeakAlgorithm = check.weak
		checks[i].RemedyWording = Wording(check.remedy)
		checks[i].Remedy = msg.English.Sentence(Wording(check.remedy))
	}
	return checks
}

func (results *checkResults) renewal() Renewal {
	if results.worst != nil || results.lapse.never() {
		return Renewal{}
	}
	lapse := results.lapse
	restamp := lapse.restamp()
	return Renewal{
		RenewBefore: lapse.at, RenewCause: lapse.cause.String(), RenewWording: lapse.cause,
		RestampBefore: restamp.at, RestampCause: restamp.cause.String(), RestampWording: restamp.cause,
		Overdue: lapse.overdue,
	}
}
