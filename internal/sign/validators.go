package sign

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// validators hands out Verifiers, each of which has one validation time, while the clock moves on.
type validators struct {
	trust  verify.Options
	policy *policy.Policy

	mu      sync.Mutex
	current *verify.Verifier
	lead    time.Duration
}

func newValidators(trust verify.Options) *validators {
	trust.Policy, trust.TimeFromClock = cmp.Or(trust.Policy, policy.Default()), true
	return &validators{trust: trust, policy: trust.Policy, lead: 10 * time.Second}
}

// Anchored reports whether the options trust any signer at all.
func Anchored(trust verify.Options) bool {
	return len(trust.Trust)+len(trust.Anchors)+len(trust.TrustedLists) > 0 || trust.SystemTrust
}

func (v *validators) anchored() bool { return Anchored(v.trust) }

// fetchesLaterStatus reports whether each new timestamp needs a status fetched after it.
func (v *validators) fetchesLaterStatus() bool {
	return v.trust.Network != nil && v.policy.Revocation.AfterSigning == policy.Require
}

// open returns a Verifier with all the evidence and any network, for a time no earlier than at.
//
// Its time is a little ahead, so that it serves for tokens yet to come and what it fetched is not
// fetched again. The longer a run lasts, the longer each one serves.
func (v *validators) open(ctx context.Context, at time.Time) (*verify.Verifier, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.current != nil && !at.After(v.current.Head().ValidationTime) && !v.fetchesLaterStatus() {
		return v.current, nil
	}
	options := v.trust
	options.Time = at.Add(v.lead).Truncate(time.Second)
	made, err := verify.New(ctx, options)
	if err == nil {
		v.current, v.lead = made, min(2*v.lead, clockSkew)
	}
	return made, err
}

// closed returns a Verifier with the anchors alone, as someone might use who has only the file.
// Trusted lists may need the network, so the anchors that they gave stand in for them.
func (v *validators) closed(ctx context.Context, at time.Time, given []*pkix.Certificate, rules policy.Policy) (*verify.Verifier, error) {
	options := v.trust
	options.Time, options.Evidence, options.Extra, options.Network = at, nil, pkix.Evidence{}, nil
	if options.Policy = &rules; len(options.TrustedLists) > 0 {
		// Qualification was judged with the lists.
		rules.Signatures.MinQualification, rules.Timestamps.Qualified = policy.AnyStanding, policy.Ignore
		options.Anchors = slices.Concat(options.Anchors, given)
		options.TrustedLists, options.ListSigners = nil, nil
	}
	return verify.New(ctx, options)
}
