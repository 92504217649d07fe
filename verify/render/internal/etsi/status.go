package etsi

import (
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// The main indications (TS 119 102-2, 4.3.4.2).
const (
	passed        = "passed"
	failed        = "failed"
	indeterminate = "indeterminate"
)

// An indication is a main one, and the URI of its reason.
type indication struct{ main, sub string }

// indicationOf is for what is no signature. A verdict that the standard lacks is indeterminate.
func indicationOf(verdict policy.Verdict, reason policy.Reason) indication {
	var sub string
	if reason != "" {
		sub = uri(standard+"subindication:", reason)
	}
	switch verdict {
	case policy.Passed:
		return indication{main: passed}
	case policy.Failed:
		return indication{main: failed, sub: sub}
	case policy.Indeterminate:
		return indication{main: indeterminate, sub: sub}
	case policy.Unsigned:
		return indication{main: indeterminate, sub: own + "verdict:unsigned"}
	}
	return indication{main: indeterminate, sub: own + "verdict:error"}
}

// total is the indication as a signature has it: total-passed, total-failed or indeterminate.
func (i indication) total() indication {
	if i.main != indeterminate {
		i.main = "total-" + i.main
	}
	return i
}

func (i indication) badness() int {
	return slices.Index([]string{passed, indeterminate, failed}, i.main)
}

func (i indication) node(name string, data ...*node) *node {
	return element(name, leaf("MainIndication", standard+"mainindication:"+i.main), leaf("SubIndication", i.sub),
		nonEmpty("AssociatedValidationReportData", data...))
}

// within keeps an indication from being better than a ceiling.
func (i indication) within(ceiling indication) indication {
	if ceiling.badness() > i.badness() {
		return ceiling
	}
	return i
}

// ceilingOf is the best that a signature of the file may read. The standard has no verdict on a
// file, so its readers would take signatures that pass for a file that does.
func ceilingOf(file *verify.File) indication {
	whole := indicationOf(file.Verdict, file.Reason)
	explained := slices.ContainsFunc(file.Signatures, func(s policy.Signature) bool {
		return s.Scope == policy.ScopeFile && s.Verdict == file.Verdict && s.Reason == file.Reason
	})
	if !explained || file.Verdict == policy.Passed {
		return whole
	}
	// Another signature's fault is not this one's, but it must not hide one of the file.
	at := slices.IndexFunc(file.Checks, func(c policy.Check) bool { return c.Status == policy.CheckFailed })
	switch {
	case at < 0:
		return indication{main: passed}
	case strings.HasPrefix(string(file.Checks[at].ID), "container."):
		return indicationOf(policy.Indeterminate, policy.FormatFailure)
	}
	return indicationOf(policy.Indeterminate, policy.SigConstraintsFailure)
}

func additional(facts ...*node) *node { return nonEmpty("AdditionalValidationReportData", facts...) }

func outcomeFacts(prefix string, outcome policy.Outcome) []*node {
	return []*node{
		fact(prefix+"verdict", outcome.Verdict), fact(prefix+"reason", outcome.Reason),
		fact(prefix+"code", outcome.Code), fact(prefix+"message", outcome.Message),
	}
}

// constraints are TS 119 102-2, 4.3.5.4. The verdict is on what was checked.
func constraints(checks []policy.Check, verdict policy.Verdict) (all []*node) {
	for _, check := range checks {
		all = append(all, constraint(check, verdict))
	}
	return all
}

func constraint(check policy.Check, verdict policy.Verdict) *node {
	n := element("ValidationConstraint", leaf("ValidationConstraintIdentifier", uri(own+"check:", check.ID)))
	status := func(name string) *node {
		return element("ConstraintStatus", leaf("Status", standard+"constraintStatus:"+name))
	}
	result := indication{main: indeterminate}
	said := fact("message", check.Message)
	switch {
	case check.Status == policy.CheckSkipped:
		return n.add(status("disabled"), leaf("Indications", check.Message))
	case check.Status == policy.CheckPassed:
		result.main = passed
	case check.Status == policy.CheckWarning:
		result.main = passed
		said = fact("warning", check.Message)
	case verdict == policy.Failed:
		result.main = failed
	}
	return n.add(status("applied"), result.node("ValidationStatus", additional(fact("code", check.Code), said)))
}
