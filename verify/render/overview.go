package render

import (
	"cmp"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// soonest is the number of renewals that a page lists.
const soonest = 10

// An overview is what opens a report on many files.
type overview struct {
	voice             voice
	Reasons           reasonCounts
	Mishaps           mishapCounts
	Signers           []signerCount
	OtherSigners      int // signatures by certificates past the limit
	Renewals          []renewal
	Renewable         int // files with a date of renewal
	DueInAYear        int
	restamps, overdue int // files that need a timestamp within a year, and those of them that are late
}

// Restamps counts the files that a newer status will not carry through the year.
func (o overview) Restamps() msg.Text {
	if o.restamps == 0 {
		return msg.Text{}
	}
	return msg.CaptionRestampsDue(o.restamps, o.overdue)
}

// A signerCount is the signatures that name one certificate.
type signerCount struct {
	Name, Issuer, SHA256 string
	Passed, Claimed      int
}

type renewal struct {
	Path string
	need
}

func (o *overview) add(file *verify.File, now time.Time) {
	o.Mishaps.add(file)
	for i := range file.Signatures {
		if s := &file.Signatures[i]; s.Signer != nil {
			o.addSigner(s)
		}
	}
	needs := needsOf(file.Renewal, now)
	if needs == nil {
		return
	}
	o.Renewable++
	if file.RenewBefore.Before(now.AddDate(1, 0, 0)) {
		o.DueInAYear++
	}
	last := needs[len(needs)-1]
	if last.kind != needsEither && last.Before.Before(now.AddDate(1, 0, 0)) {
		o.restamps++
	}
	if last.kind == overdue {
		o.overdue++
	}
	at := len(o.Renewals)
	for at > 0 && file.RenewBefore.Before(o.Renewals[at-1].Before) {
		at--
	}
	if at < soonest {
		first := needs[0]
		first.Cause = o.voice.visible(o.voice.Clause(renewCause(file)))
		o.Renewals = slices.Insert(o.Renewals, at, renewal{Path: o.voice.visible(file.Path), need: first})
		o.Renewals = o.Renewals[:min(soonest, len(o.Renewals))]
	}
}

func (o *overview) addSigner(s *policy.Signature) {
	hash := o.voice.visible(s.Signer.SHA256)
	at := slices.IndexFunc(o.Signers, func(c signerCount) bool { return c.SHA256 == hash })
	if at < 0 {
		at = len(o.Signers)
		if at == limits.PageSigners.Max {
			o.OtherSigners++
			return
		}
		const short = 200 // characters, so that the table stays small
		o.Signers = append(o.Signers, signerCount{Name: o.voice.visibleUpTo(o.voice.Clause(nameOf(*s.Signer)), short), Issuer: o.voice.visibleUpTo(issuerOf(s.Signer.Issuer), short), SHA256: hash})
	}
	if s.Verdict == policy.Passed {
		o.Signers[at].Passed++
	} else {
		o.Signers[at].Claimed++
	}
}

// sorted puts the commonest first.
func (o overview) sorted() overview {
	o.Reasons = withTexts(o.Reasons.sorted(), o.voice.visible)
	o.Signers = slices.SortedStableFunc(slices.Values(o.Signers), func(a, b signerCount) int {
		return cmp.Compare(b.Passed+b.Claimed, a.Passed+a.Claimed)
	})
	return o
}
