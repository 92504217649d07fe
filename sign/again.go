package sign

import (
	"context"
	"encoding/hex"
	"slices"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/sign/internal/cms"
	"github.com/pngdsig/pngdsig/sign/internal/staging"
)

// isBy reports whether the key made the signature, and whether that still fits what it is over.
func isBy(signature policy.Signature, key cms.Signer) bool {
	return signature.Intact && signature.Signer != nil && signature.Signer.SHA256 == hex.EncodeToString(key.Certificate.SHA256[:])
}

// byEachKey returns one of the signatures for each key, or nil where a key made none of them.
func (s *Sealer) byEachKey(signatures []policy.Signature) (own []policy.Signature) {
	for _, key := range s.signers {
		i := slices.IndexFunc(signatures, func(signature policy.Signature) bool { return isBy(signature, key) })
		if i < 0 {
			return nil
		}
		own = append(own, signatures[i])
	}
	return own
}

func overWholeFile(signatures []policy.Signature) []policy.Signature {
	return slices.DeleteFunc(slices.Clone(signatures), func(signature policy.Signature) bool { return signature.Scope != policy.ScopeFile })
}

// ownSignatures returns what Sign would make again, or nil where it has something to add.
func (s *Sealer) ownSignatures(found *policy.Result) []policy.Signature {
	return s.byEachKey(overWholeFile(found.Signatures))
}

// ownCountersignatures returns what Countersign would make again, or nil where it has something to add.
func (s *Sealer) ownCountersignatures(found *policy.Result) (own []policy.Signature) {
	for _, parent := range found.Signatures {
		if parent.Place != found.Signatures[0].Place { // The outermost come first.
			break
		}
		counters := s.byEachKey(parent.CounterSignatures)
		if counters == nil {
			return nil
		}
		own = append(own, counters...)
	}
	return own
}

// skipSigned reports whether the job's work was done before. A file that is broken, or cannot be
// read, is never skipped, so that the attempt to sign it says what is wrong.
func (s *Sealer) skipSigned(ctx context.Context, job Job, earlier func(*policy.Result) []policy.Signature) (Outcome, bool) {
	if !job.SkipSigned || job.Reader != nil || job.Writer != nil {
		return Outcome{}, false
	}
	signed := job.In
	content := job.Content
	if job.Detached {
		signed = job.Out
		content = job.In
	}
	found, err := s.validateStored(ctx, signed, content)
	if err != nil || isBroken(found) {
		return Outcome{}, false
	}
	own := earlier(found)
	return Outcome{Signatures: own, SignedBefore: true}, own != nil
}

// validateStored validates a file offline, and apart from its sidecars.
func (s *Sealer) validateStored(ctx context.Context, path, content string) (*policy.Result, error) {
	v, err := s.closed(ctx, s.validationTime(&draft{}), nil, policy.Ignore)
	if err != nil {
		return nil, err
	}
	in, err := staging.Open(ctx, path, nil, false)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	if content == "" && format.Tell(in.Head()) == reader.CMS {
		content, _ = pairing.ContentOf(ctx, tree.Tree{}, path) // Without it, no detached signature is intact.
	}
	return validate(ctx, v, in.From(0).Reader(), content)
}

func isBroken(found *policy.Result) bool {
	return found.Verdict == policy.Failed || firstFailure(found.Checks, policy.CheckExpectedSigner, policy.CheckInnerContent) != nil
}

// repeatNotes tell of each key that had signed the file before.
func (s *Sealer) repeatNotes(d *draft, found *policy.Result) (notes []Note) {
	earlier := overWholeFile(d.others(found))
	if d.countersigners > 0 {
		earlier = nil
		for _, parent := range d.outermost(found) {
			earlier = append(earlier, parent.CounterSignatures[:max(0, len(parent.CounterSignatures)-d.countersigners)]...)
		}
	}
	for _, key := range s.signers {
		i := slices.IndexFunc(earlier, func(signature policy.Signature) bool { return isBy(signature, key) })
		if i >= 0 && !d.existing {
			subject := subjectOf(earlier[i])
			subject.Counter = d.countersigners > 0
			notes = append(notes, Note{Kind: SignedAgain, Subject: subject})
		}
	}
	return notes
}
