package sign

import (
	"context"
	"io"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/policy"
)

// forecast validates a long-term result as someone will who has only the file and the anchors, in the
// last second before its renewal date. Today is its validation now. The notes say what will not last.
func (s *Sealer) forecast(ctx context.Context, d *draft, result io.Reader, today *policy.Result) ([]Note, error) {
	longest := latestRenewal(d.parts(today))
	due := today.RenewBefore
	if today.Verdict != policy.Passed {
		due = longest
	}
	at := due.Add(-time.Second)
	then := today
	if at.After(s.validationTime(d)) {
		v, err := s.closed(ctx, at, d.anchors, s.policy.Revocation.Timestamps)
		if err != nil {
			return nil, err
		}
		then, err = validate(ctx, v, result, d.contentPath)
		if err != nil {
			return nil, err
		}
	}
	before := d.parts(today)
	after := d.parts(then)
	losesPass := today.Verdict == policy.Passed && then.Verdict != policy.Passed
	if losesPass || len(after) != len(before) {
		return nil, &ValidationError{At: at, Reason: then.Reason, Code: then.Code, Cause: then.Message, Wording: then.Wording}
	}
	var notes []Note
	for i, p := range before {
		if p.Verdict != policy.Passed {
			continue // It has its note.
		}
		if !p.RenewBefore.IsZero() && p.RenewBefore.Before(longest) {
			notes = append(notes, Note{Kind: EndsEarly, Subject: p.subject, At: p.RenewBefore, Code: p.RenewWording.Code(), Cause: p.RenewCause})
		} else if after[i].Verdict != policy.Passed {
			notes = append(notes, Note{Kind: WillNotLast, Subject: p.subject, At: at, Code: after[i].Code, Cause: after[i].Message})
		}
		notes = append(notes, s.forecastTimestamps(p, after[i], at)...)
	}
	return notes, nil
}

// latestRenewal is how long the longest-lived signature passes.
func latestRenewal(parts []part) (latest time.Time) {
	for _, p := range parts {
		if !p.subject.Counter && p.RenewBefore.After(latest) {
			latest = p.RenewBefore
		}
	}
	return latest
}

func (s *Sealer) forecastTimestamps(today, then part, at time.Time) (notes []Note) {
	for i, timestamp := range today.Timestamps {
		subject := today.subject.withTimestamp(timestamp)
		later := then.Timestamps[i]
		switch {
		case timestamp.Verdict != policy.Passed:
			notes = append(notes, Note{Kind: NotPassing, Subject: subject, Code: timestamp.Code, Cause: timestamp.Message})
		case later.Verdict != policy.Passed:
			notes = append(notes, Note{Kind: WillNotLast, Subject: subject, At: at, Code: later.Code, Cause: later.Message})
		case s.policy.Revocation.Timestamps == policy.Ignore:
		case !s.reaches(cades.LevelBLTA):
			// No file can hold tomorrow's status of an authority whose token nothing dates.
			notes = appendUnchecked(notes, subject, timestamp)
		case !today.outermost || i < len(today.Timestamps)-1: // The new archive timestamp's may wait for the next renewal.
			notes = appendUnchecked(notes, subject, later)
		}
	}
	return notes
}

func appendUnchecked(notes []Note, subject Subject, timestamp policy.Timestamp) []Note {
	check := statusGap(timestamp.Chain, timestamp.Checks)
	if check == nil {
		return notes
	}
	return append(notes, Note{Kind: AuthorityUnchecked, Subject: subject, Code: check.Code, Cause: check.Message})
}
