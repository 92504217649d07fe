package sign

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// validators reads the trust once, and hands out a Verifier for each validation time.
type validators struct {
	trust  verify.Options
	policy *policy.Policy
	full   *verify.Verifier

	offline verifiers[string] // by the anchors that stand in for trusted lists
	timed   verifiers[verifierKey]
}

// A verifierKey is all that tells two validations apart. Those of one second share their parsed certificates and checks.
type verifierKey struct {
	base            *verify.Verifier
	at              time.Time
	authorityStatus policy.Level
}

// verifiers keeps a few Verifiers, since most files of a run need the same.
type verifiers[K comparable] struct {
	mu   sync.Mutex
	kept map[K]*verify.Verifier
}

func (v *verifiers[K]) get(key K, most int, create func() (*verify.Verifier, error)) (*verify.Verifier, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	if v.kept[key] != nil {
		return v.kept[key], nil
	}
	if v.kept == nil || len(v.kept) == most {
		v.kept = map[K]*verify.Verifier{}
	}
	made, err := create()
	v.kept[key] = made
	return made, err
}

const (
	keptOffline = 32
	keptTimed   = 8 // Each holds what it has parsed.
)

func newValidators(ctx context.Context, trust verify.Options, level cades.Level) (*validators, error) {
	inUse := cmp.Or(trust.Policy, policy.Default())
	gathering := *inUse
	if level.Reaches(cades.LevelBLT) {
		// What is relied on is embedded, and a stricter policy will ask for a status from after signing.
		gathering.Revocation.AfterSigning = min(gathering.Revocation.AfterSigning, policy.Warn)
	}
	trust.Policy = &gathering
	trust.TimeFromClock = true
	full, err := verify.New(ctx, trust)
	return &validators{trust: trust, policy: inUse, full: full}, err
}

// anchored reports whether the options trust any signer at all.
func anchored(trust verify.Options) bool {
	return len(trust.Trust)+len(trust.Anchors) > 0 || trust.SystemTrust || listed(trust)
}

// listed reports whether the options trust any list.
func listed(trust verify.Options) bool { return len(trust.TrustedLists) > 0 || trust.TrustStore != "" }

func (v *validators) anchored() bool { return anchored(v.trust) }

// judgesTimestamps reports whether any timestamp authority is trusted.
func (v *validators) judgesTimestamps() bool { return v.anchored() || len(v.trust.TSATrust) > 0 }

// fetchesLaterStatus reports whether each new timestamp needs a status fetched after it.
func (v *validators) fetchesLaterStatus() bool {
	return v.trust.Network != nil && v.policy.Revocation.AfterSigning == policy.Require
}

// open returns a Verifier with all the evidence and any network.
func (v *validators) open(at time.Time) (*verify.Verifier, error) {
	call := verify.Call{Time: at, TimeFromClock: true, Refetch: v.fetchesLaterStatus()}
	if v.trust.Network != nil { // What was fetched ages from when a Verifier was made.
		return v.full.With(call)
	}
	return v.timed.get(verifierKey{base: v.full, at: at}, keptTimed, func() (*verify.Verifier, error) { return v.full.With(call) })
}

// closed returns a Verifier with the anchors alone, as someone might use who has only the file.
// Trusted lists may need the network, so the anchors that they gave stand in for them.
// The policy is the one in use, with authorityStatus for the statuses of authorities.
func (v *validators) closed(ctx context.Context, at time.Time, given []*pkix.Certificate, authorityStatus policy.Level) (*verify.Verifier, error) {
	rules := *v.policy
	rules.Revocation.Timestamps = authorityStatus
	if !listed(v.trust) {
		given = nil
	} else { // Qualification was judged with the lists.
		rules.Signatures.MinQualification = policy.AnyStanding
		rules.Timestamps.Qualified = policy.Ignore
	}
	base, err := v.anchorsAlone(ctx, given, &rules)
	if err != nil {
		return nil, err
	}
	return v.timed.get(verifierKey{base: base, at: at, authorityStatus: authorityStatus}, keptTimed, func() (*verify.Verifier, error) {
		return base.With(verify.Call{Time: at, TimeFromClock: true, Policy: &rules})
	})
}

func (v *validators) anchorsAlone(ctx context.Context, given []*pkix.Certificate, rules *policy.Policy) (*verify.Verifier, error) {
	var key string
	for _, anchor := range given {
		key += string(anchor.SHA256[:])
	}
	return v.offline.get(key, keptOffline, func() (*verify.Verifier, error) {
		t := v.trust
		return verify.New(ctx, verify.Options{
			FS: t.FS, Trust: t.Trust, TSATrust: t.TSATrust, Anchors: slices.Concat(t.Anchors, given), SystemTrust: t.SystemTrust,
			Signers: t.Signers, Policy: rules,
		})
	})
}
