package exhibit

import (
	"context"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// The exhibit's time is only the sender's word, and whoever stole a key could choose one before its
// revocation. So where the recipient's evidence tells of a later revocation, and nothing proves that
// the key was used before it, the file is validated as of today.

// restsOnSendersTime reports whether a pass has a revoked certificate whose use no timestamp dates.
func restsOnSendersTime(file *verify.File) bool {
	isRevoked := func(link policy.Link) bool { return !link.Revocation.RevokedAt.IsZero() }
	undatedSignature := func(s policy.Signature) bool { return !s.TimeProven && slices.ContainsFunc(s.Chain, isRevoked) }
	undatedToken := func(t policy.Timestamp) bool { return t.ProvenTime.IsZero() && slices.ContainsFunc(t.Chain, isRevoked) }
	return file.Verdict == policy.Passed && (slices.ContainsFunc(signaturesOf(file), undatedSignature) || slices.ContainsFunc(tokensOf(file), undatedToken))
}

// validateToday replaces a result with that of today.
func (r *Replay) validateToday(ctx context.Context, file *verify.File) (err error) {
	if r.today == nil {
		options := r.options
		options.Time = time.Now().UTC().Truncate(time.Second)
		r.today, err = r.exhibit.verifier(ctx, options)
		if err != nil {
			return err
		}
	}
	alone := *r.exhibit
	at := slices.IndexFunc(alone.manifest.Inputs, func(in input) bool { return in.Path == file.Path })
	alone.manifest.Inputs = alone.manifest.Inputs[at : at+1]
	_, err = alone.validate(ctx, r.today, 1, nil, func(today *verify.File) error {
		*file = *today
		file.Checks = append(file.Checks, policy.NewCheck(policy.CheckRevocation, policy.CheckWarning, msg.ExhibitValidatedToday(r.today.Head().ValidationTime)))
		return nil
	})
	return err
}
