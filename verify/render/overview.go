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
	files, number        int // the number is in the order met
}

type renewal struct {
	Path   string
	Number int // of the file
	need
}

// add counts a file, and returns the classes of the filters that show it.
func (o *overview) add(file *verify.File, number int, now time.Time) []string {
	classes := []string{reasonCount{Number: o.Reasons.add(file.Outcome)}.Class()}
	if mishap := o.Mishaps.add(file); mishap != "" {
		classes = append(classes, mishap)
	}
	for i := range file.Signatures {
		signer := o.addSigner(&file.Signatures[i])
		if signer != nil && !slices.Contains(classes, signer.Class()) {
			signer.files++
			classes = append(classes, signer.Class())
		}
	}
	o.addRenewal(file, number, now)
	return classes
}

func (o *overview) addRenewal(file *verify.File, number int, now time.Time) {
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
		o.Renewals = slices.Insert(o.Renewals, at, renewal{Path: o.voice.visible(file.Path), Number: number, need: first})
		o.Renewals = o.Renewals[:min(soonest, len(o.Renewals))]
	}
}

// addSigner returns nil for a signer who is not counted apart.
func (o *overview) addSigner(s *policy.Signature) *signerCount {
	if s.Signer == nil {
		return nil
	}
	hash := o.voice.visible(s.Signer.SHA256)
	at := slices.IndexFunc(o.Signers, func(c signerCount) bool { return c.SHA256 == hash })
	if at < 0 {
		at = len(o.Signers)
		if at == limits.PageSigners.Max {
			o.OtherSigners++
			return nil
		}
		const short = 200 // characters, so that the table stays small
		o.Signers = append(o.Signers, signerCount{Name: o.voice.visibleUpTo(o.voice.Clause(nameOf(*s.Signer)), short), Issuer: o.voice.visibleUpTo(issuerOf(s.Signer.Issuer), short), SHA256: hash, number: at})
	}
	if s.Verdict == policy.Passed {
		o.Signers[at].Passed++
	} else {
		o.Signers[at].Claimed++
	}
	return &o.Signers[at]
}

// sorted puts the commonest first.
func (o overview) sorted() overview {
	o.Reasons = withTexts(o.Reasons.sorted(), o.voice.visible)
	o.Signers = slices.SortedStableFunc(slices.Values(o.Signers), func(a, b signerCount) int {
		return cmp.Compare(b.Passed+b.Claimed, a.Passed+a.Claimed)
	})
	return o
}
