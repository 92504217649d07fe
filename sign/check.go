package sign

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A role says which of a file's signatures are being worked on. The zero role is new signers.
type role struct {
	existing       bool // the outermost signers, which were there before
	countersigners int  // the last so many of each outermost signer
}

// outermost returns the signatures of the draft's structure, which a result lists first.
func (d *draft) outermost(found *policy.Result) []policy.Signature {
	return found.Signatures[:min(len(d.cms.Signers), len(found.Signatures))]
}

func (d *draft) own(found *policy.Result) (own []policy.Signature) {
	if d.countersigners == 0 {
		return d.outermost(found)
	}
	for _, parent := range d.outermost(found) {
		own = append(own, parent.CounterSignatures[max(0, len(parent.CounterSignatures)-d.countersigners):]...)
	}
	return own
}

func (d *draft) others(found *policy.Result) []policy.Signature {
	if d.countersigners > 0 {
		return found.Signatures
	}
	return found.Signatures[len(d.outermost(found)):]
}

// newTimestamps returns the tokens that were added to the i-th of the draft's own signatures. They stand last.
func (d *draft) newTimestamps(i int, signature policy.Signature) []policy.Timestamp {
	if !d.existing {
		return signature.Timestamps
	}
	return signature.Timestamps[max(0, len(signature.Timestamps)-d.cms.Signers[i].NewTimestamps):]
}

// validationTime is now, or the time of a new token whose authority's clock is ahead.
func (s *Sealer) validationTime(d *draft) time.Time {
	const lead = 10 * time.Second // for a status that is issued while the validation runs
	return slices.MaxFunc(append([]time.Time{s.options.Now()}, d.tokenTimes...), time.Time.Compare).Add(lead).Truncate(time.Second)
}

// examine validates with all the evidence that can be had.
func (s *Sealer) examine(ctx context.Context, d *draft, in io.Reader, content string) (*policy.Result, error) {
	v, err := s.open(s.validationTime(d))
	if err != nil {
		return nil, err
	}
	return validate(ctx, v, in, content)
}

// examineDraft is examine for the file as it now stands. It keeps the digests of an image.
func (s *Sealer) examineDraft(ctx context.Context, d *draft) (*policy.Result, error) {
	file := &pairing.Once{SectionReader: d.assemble().Reader()}
	found, err := s.examine(ctx, d, file, d.contentPath)
	if err != nil || file.File() == nil {
		return found, err
	}
	for _, signature := range file.File().Signatures {
		isOwnPair := signature.Form == cover.FormDSIG && signature.SpeaksForFile() && signature.In().Envelopes() == 0
		if isOwnPair && signature.Layer == d.layer && d.digestList != d.cms {
			d.examined = signature.Content()
		}
	}
	return found, nil
}

func validate(ctx context.Context, v *verify.Verifier, in io.Reader, content string) (*policy.Result, error) {
	found := v.Verify(ctx, verify.Input{Reader: in, Content: content}).Result
	if found.Verdict == policy.Error {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("it could not be validated: %s", found.Message))
	}
	return &found, nil
}

// check validates the finished file. From B-LT on, the file has to bring its own evidence.
func (s *Sealer) check(ctx context.Context, d *draft, staged io.Reader) (*policy.Result, error) {
	if !s.reaches(cades.LevelBLT) {
		found, err := s.examine(ctx, d, staged, d.contentPath)
		if err != nil {
			return nil, err
		}
		return found, s.judge(d, found)
	}
	v, err := s.closed(ctx, s.validationTime(d), d.anchors, s.policy.Revocation.Timestamps)
	if err != nil {
		return nil, err
	}
	found, err := validate(ctx, v, staged, d.contentPath)
	if err != nil {
		return nil, err
	}
	if err := s.judge(d, found); err != nil {
		return nil, fmt.Errorf("with the anchors alone, %w", err)
	}
	return found, nil
}

// judge says why the draft must not be delivered, if it must not.
//
// Nothing in it may be broken. Signatures that are not being worked on may lack trust, since an
// archive signs what it was given.
func (s *Sealer) judge(d *draft, found *policy.Result, excused ...policy.CheckID) error {
	if err := d.findBreak(found); err != nil {
		return err
	}
	own := d.own(found)
	if len(own) != len(d.cms.Signers)*max(1, d.countersigners) {
		return fmt.Errorf("the result lacks a signature: %s", found.Message)
	}
	forgiven := d.existing && found.Verdict == policy.Passed // The policy may ask for only one to pass.
	for i, signature := range own {
		for _, timestamp := range d.newTimestamps(i, signature) {
			if err := s.judgeTimestamp(signature, timestamp); err != nil {
				return err
			}
		}
		if err := s.judgeOwn(d, signature, excused); err != nil && !forgiven {
			return err
		}
	}
	return nil
}

func (d *draft) findBreak(found *policy.Result) error {
	for _, check := range found.Checks {
		switch {
		case check.Status != policy.CheckFailed:
		case check.ID == policy.CheckInnerContent: // The envelope is sound, whatever it holds.
		case check.ID == policy.CheckUnsealed:
			return fmt.Errorf("it could never pass: %s", check.Message)
		default:
			return fmt.Errorf("%w: %s", ErrBroken, check.Message)
		}
	}
	old := d.others(found)
	if d.existing {
		old = found.Signatures
	}
	for i, signature := range old {
		// Only what is known to be intact is extended or countersigned.
		mustBeIntact := d.role != (role{}) && i < len(d.cms.Signers)
		notKnownIntact := mustBeIntact && !signature.Intact
		if signature.Verdict == policy.Failed || notKnownIntact {
			return fmt.Errorf("%w: %s: %s", ErrBroken, subjectOf(signature), signature.Message)
		}
		for _, timestamp := range signature.Timestamps {
			if timestamp.Verdict == policy.Failed {
				return fmt.Errorf("%w: the %s timestamp on %s: %s", ErrBroken, timestamp.Type, subjectOf(signature), timestamp.Message)
			}
		}
	}
	return nil
}

func (s *Sealer) judgeTimestamp(signature policy.Signature, timestamp policy.Timestamp) error {
	if timestamp.Verdict == policy.Passed {
		return nil
	}
	isIntact := timestamp.ImprintOK && timestamp.SignatureOK
	if !s.judgesTimestamps() && isIntact && lacksOnlyTrust(timestamp.Outcome, timestamp.Checks) {
		return nil
	}
	return &ValidationError{Subject: subjectOf(signature).withTimestamp(timestamp), Reason: timestamp.Reason, Code: timestamp.Code, Cause: timestamp.Message, Wording: timestamp.Wording}
}

func (s *Sealer) judgeOwn(d *draft, signature policy.Signature, excused []policy.CheckID) error {
	if !s.anchored() {
		// With no anchors the timestamps of an old signature prove nothing, so its algorithms cannot be judged.
		soundButUntrusted := signature.Intact && lacksOnlyTrust(signature.Outcome, signature.Checks)
		if d.existing || soundButUntrusted {
			return nil
		}
		if signature.Reason == policy.NoCertificateChainFound {
			excused = []policy.CheckID{policy.CheckPath, policy.CheckTimestampTrusted}
		}
	} else if signature.Verdict == policy.Passed {
		return nil
	}
	check := firstFailure(signature.Checks, excused...)
	switch {
	case check == nil && s.anchored() && firstFailure(signature.Checks) != nil:
		return nil // All that stands in its way is excused.
	case check == nil:
		return &ValidationError{Subject: subjectOf(signature), Reason: signature.Reason, Code: signature.Code, Cause: signature.Message, Wording: signature.Wording}
	case check.ID == policy.CheckRevocation:
		if err := missingStatus(signature.Chain, []policy.Check{*check}); err != nil {
			return err
		}
	}
	return &ValidationError{Subject: subjectOf(signature), Reason: signature.Reason, Code: check.Code, Cause: check.Message, Wording: check.Wording}
}

func lacksOnlyTrust(outcome policy.Outcome, checks []policy.Check) bool {
	return outcome.Reason == policy.NoCertificateChainFound && firstFailure(checks, policy.CheckPath, policy.CheckTimestampTrusted) == nil
}

func firstFailure(checks []policy.Check, excused ...policy.CheckID) *policy.Check {
	for _, check := range checks {
		if check.Status == policy.CheckFailed && !slices.Contains(excused, check.ID) {
			return &check
		}
	}
	return nil
}

// missingStatus returns ErrNoStatus, in the words of the check that missed it, if a certificate on the chain has none.
func missingStatus(chain []policy.Link, checks []policy.Check) error {
	check := statusGap(chain, checks)
	if check == nil {
		return nil
	}
	return msg.Error(msg.SourceMissing(check.Wording), ErrNoStatus)
}

func statusGap(chain []policy.Link, checks []policy.Check) *policy.Check {
	if !slices.ContainsFunc(chain, func(link policy.Link) bool { return link.Revocation.Status == policy.StatusUnknown }) {
		return nil
	}
	for _, check := range checks {
		unmet := check.Status == policy.CheckFailed || check.Status == policy.CheckWarning
		if check.ID == policy.CheckRevocation && unmet {
			return &check
		}
	}
	return nil
}
