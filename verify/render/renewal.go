package render

import (
	"slices"
	"strconv"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A need is what a pass must be given before a date, if it is to last.
type need struct {
	kind   needKind
	Before time.Time
	Cause  string
}

type needKind int

const (
	needsEither needKind = iota // of a certificate, or in a report that does not tell the next two apart
	needsStatus
	needsTimestamp
	overdue // the timestamp's date has gone by
)

// needsOf returns none, one or two, the earliest first.
func needsOf(r policy.Renewal, now time.Time) []need {
	first := need{Before: r.RenewBefore, Cause: r.RenewCause}
	switch {
	case r.RenewBefore.IsZero():
		return nil
	case r.RenewBefore.Before(now.Truncate(time.Second)):
		first.kind = overdue
	case r.RestampBefore.IsZero():
		first.kind = needsEither
	case r.RestampBefore.Equal(r.RenewBefore):
		first.kind = needsTimestamp
	default:
		first.kind = needsStatus
		return []need{first, {kind: needsTimestamp, Before: r.RestampBefore, Cause: r.RestampCause}}
	}
	return []need{first}
}

// Label stands before the date.
func (n need) Label() msg.Text {
	return [...]msg.Text{needsEither: msg.CaptionRenew, needsStatus: msg.CaptionFetchStatus, needsTimestamp: msg.CaptionRestamp, overdue: msg.CaptionOverdue}[n.kind]
}

// leansOutside reports whether a signed file's pass rests on evidence that the file does not hold.
func leansOutside(file *verify.File) bool {
	return len(file.Signatures) > 0 && slices.ContainsFunc(file.Evidence, func(e policy.Evidence) bool {
		return e.Origin == policy.FromEvidence || e.Origin == policy.FromNetwork
	})
}

// renewCause says what happens on the date of renewal, and whether the date is the file's own.
func renewCause(file *verify.File) msg.Text {
	if file.RenewCause != "" && leansOutside(file) {
		return msg.ShowRenewOutside(file.RenewCause)
	}
	return msg.Verbatim(file.RenewCause)
}

func (w *textReport) needs(file *verify.File) {
	for i, n := range needsOf(file.Renewal, w.head.ValidationTime) {
		cause := msg.Verbatim(n.Cause)
		if i == 0 {
			cause = renewCause(file)
		}
		switch n.kind {
		case needsEither:
			w.say(1, msg.LineRenew(n.Before, cause))
		case needsStatus:
			w.say(1, msg.LineFetchStatus(n.Before, cause))
		case needsTimestamp:
			w.say(1, msg.LineRestamp(n.Before, cause))
		case overdue:
			w.line(1, "", yellow, w.Clause(msg.LineOverdue), ": "+w.Clause(msg.ShowOverdue(n.Before, cause)))
			w.say(2, msg.ShowOverdueRisk)
		}
	}
}

// lifetime answers how long the pass lasts. The file has a date of renewal.
func lifetime(file *verify.File, now time.Time) answer {
	first := needsOf(file.Renewal, now)[0]
	a := answer{Lead: msg.LeadUntil(first.Before)}
	switch first.kind {
	case needsEither:
		a.Detail = msg.AnswerLifetime(first.Cause)
	case needsStatus:
		a.Detail = msg.AnswerFetchStatus(first.Cause)
		a.add(msg.AnswerRestampLater(file.RestampBefore, file.RestampCause))
	case needsTimestamp:
		a.Detail = msg.AnswerRestamp(first.Cause)
	case overdue:
		a = answer{Lead: msg.LeadLapsed, Detail: msg.AnswerLapsed(first.Before, first.Cause)}
		a.add(msg.ShowOverdueRisk)
	}
	if leansOutside(file) {
		a.add(msg.AnswerKeepEvidence)
	}
	return a
}

// renewalCells are the columns that follow those of renew_before. The signer's status goes with them.
func renewalCells(file *verify.File, s *policy.Signature, now time.Time) []cell {
	var isOverdue string
	if needs := needsOf(file.Renewal, now); needs != nil {
		isOverdue = strconv.FormatBool(needs[0].kind == overdue)
	}
	var status policy.Revocation
	if len(s.Chain) > 0 {
		status = s.Chain[0].Revocation
	}
	return []cell{
		{column: "restamp_before", value: rfc3339(file.RestampBefore)}, {column: "restamp_cause", value: file.RestampCause},
		{column: "overdue", value: isOverdue},
		{column: "revocation_date", value: rfc3339(status.RevocationDate)}, {column: "invalidity_date", value: rfc3339(status.InvalidityDate)},
		{column: "revocation_reason", value: status.Reason},
	}
}

// laterCompromises are the warnings of keys that were stolen after the proven time, each once.
func laterCompromises(file *verify.File) []string {
	var checks []policy.Check
	for _, list := range checksOf(file) {
		checks = append(checks, list...)
	}
	return warningsIn(slices.DeleteFunc(checks, func(c policy.Check) bool { return c.ID != policy.CheckLaterCompromise }))
}
