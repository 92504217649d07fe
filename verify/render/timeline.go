package render

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

// A timeline is drawn one moment to a row, so that no two labels can collide. Places are percentages.
type timeline struct {
	Moments []moment
	Years   []tick
	Now     string // the place of the validation time
	HasBars bool   // some timestamp shows how long its authority's certificate runs
}

type moment struct {
	Kind        string
	Label, Date msg.Text
	X, Width    string // Width is empty where there is no bar
	from, to    time.Time
}

type tick struct{ X, Year string }

func percent(x float64) string { return strconv.FormatFloat(x, 'f', 1, 64) + "%" }

func timelineOfSignature(s *policy.Signature, loose []policy.Timestamp, now time.Time) timeline {
	moments := []moment{{Kind: "claim", Label: msg.CaptionClaimedTime, from: s.ClaimedSigningTime}}
	dated := false
	for _, t := range slices.Concat(tokensIn(s.Timestamps, s.EvidenceRecords), loose) {
		moments = append(moments, momentOf(&t))
		dated = dated || t.Time.Equal(s.BestSignatureTime)
	}
	if s.TimeProven && !dated {
		moments = append(moments, moment{Kind: "proof", Label: msg.CaptionEnclosed, from: s.BestSignatureTime})
	}
	return draw(s.Chain, moments, now, s.Renewal)
}

func momentOf(t *policy.Timestamp) moment {
	m := moment{Kind: "proof", Label: titleOf(t), from: t.Time}
	if t.Verdict != policy.Passed {
		m.Kind = "claim"
		m.Label = msg.CaptionNoProof(m.Label)
	} else if len(t.Chain) > 0 {
		m.to = t.Chain[0].NotAfter
	}
	return m
}

// draw adds what the chain and the run say to the moments, and places them all.
func draw(chain []policy.Link, moments []moment, now time.Time, renewal policy.Renewal) timeline {
	for _, link := range chain {
		label := msg.CaptionRevocation(nameOf(link.Identity), msg.TermStatus(string(link.Revocation.Status)))
		moments = append(moments, moment{Kind: "revoked", Label: label, from: cmp.Or(link.Revocation.RevocationDate, link.Revocation.RevokedAt)},
			moment{Kind: "revoked", Label: msg.CaptionInvalidity(nameOf(link.Identity)), from: link.Revocation.InvalidityDate})
	}
	moments = append(moments, moment{Kind: "now", Label: msg.CaptionNow, from: now})
	for _, n := range needsOf(renewal, now) {
		moments = append(moments, moment{Kind: "renew", Label: n.Label(), from: n.Before})
	}
	moments = slices.DeleteFunc(moments, func(m moment) bool { return m.from.IsZero() })
	slices.SortStableFunc(moments, func(a, b moment) int { return a.from.Compare(b.from) })
	first := now
	last := now
	for i, m := range moments {
		moments[i].Date = msg.CaptionDate(m.from)
		first = earliest(first, m.from)
		last = latest(last, m.from)
	}
	if len(chain) > 0 {
		c := chain[0]
		first = earliest(first, c.NotBefore)
		last = latest(last, earliest(c.NotAfter, last.AddDate(15, 0, 0)))
		moments = slices.Insert(moments, 0, moment{
			Kind: "period", Label: msg.CaptionValidity, Date: msg.ShowPeriod(c.NotBefore, c.NotAfter), from: c.NotBefore, to: c.NotAfter,
		})
	}
	// In seconds, since a Duration holds under 300 years.
	place := func(t time.Time) float64 {
		return min(100, max(0, 3+94*float64(t.Unix()-first.Unix())/float64(max(1, last.Unix()-first.Unix()))))
	}
	line := timeline{Moments: moments, Now: percent(place(now))}
	for i, m := range moments {
		moments[i].X = percent(place(m.from))
		if m.to.After(m.from) {
			moments[i].Width = percent(max(0.5, place(m.to)-place(m.from)))
			line.HasBars = line.HasBars || m.Kind == "proof"
		}
	}
	step := (last.Year()-first.Year())/6 + 1
	for year := first.Year(); year <= last.Year(); year++ {
		start := time.Date(year, 1, 1, 0, 0, 0, 0, time.UTC)
		if year%step == 0 && !start.Before(first) {
			line.Years = append(line.Years, tick{X: percent(place(start)), Year: strconv.Itoa(year)})
		}
	}
	return line
}

func earliest(times ...time.Time) time.Time { return slices.MinFunc(times, time.Time.Compare) }
func latest(times ...time.Time) time.Time   { return slices.MaxFunc(times, time.Time.Compare) }
