package sign

import (
	"bytes"
	"context"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/tsa"
)

// gather validates the draft, and embeds all that the validator relied on.
func (s *Sealer) gather(ctx context.Context, d *draft) (err error) {
	if err := s.awaitLaterStatus(ctx, d); err != nil {
		return err
	}
	excused := []policy.CheckID{policy.CheckLevel}
	switch {
	case d.gathered != nil:
	case d.alone && s.policy.Signatures.MinQualification == policy.AnyStanding:
		// The paths and statuses of a new signature do not depend on the image, so it is not read again.
		excused = append(excused, policy.CheckDigest)
		d.gathered, err = s.examine(ctx, d, bytes.NewReader(d.cms.Detached()), "")
	default:
		d.gathered, err = s.examineDraft(ctx, d)
	}
	if err != nil {
		return err
	}
	if err := s.judge(d, d.gathered, excused...); err != nil {
		return err
	}
	for _, signature := range d.own(d.gathered) {
		if err := s.demandStatuses(signature); err != nil {
			return err
		}
	}
	return d.embedRelied(d.gathered)
}

// awaitLaterStatus lets the time of a new token pass, where the policy takes no status from before it.
func (s *Sealer) awaitLaterStatus(ctx context.Context, d *draft) error {
	if len(d.tokenTimes) == 0 || !s.fetchesLaterStatus() {
		return nil
	}
	if d.accuracy > clockSkew {
		return nil // That is too long to wait, and the validation will say what is missing.
	}
	// A token proves its time plus its accuracy (RFC 3161, 2.4.2), and statuses are dated in whole seconds.
	passed := slices.MaxFunc(d.tokenTimes, time.Time.Compare).Add(d.accuracy + time.Second - 1).Truncate(time.Second)
	select {
	case <-time.After(passed.Sub(s.options.Now())):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// demandStatuses asks for more than a pass does: validation data that is left out now may be
// impossible to get later. Tokens that a trusted archive timestamp already covers are left as they are.
func (s *Sealer) demandStatuses(signature policy.Signature) error {
	rules := s.policy.Revocation
	if rules.Signer != policy.Ignore && rules.Chain != policy.Ignore {
		if err := missingStatus(signature.Chain, signature.Checks); err != nil {
			return err
		}
	}
	var lastArchived time.Time
	for _, timestamp := range signature.Timestamps {
		if timestamp.Type == cades.ArchiveTimestamp && timestamp.Verdict == policy.Passed && timestamp.Time.After(lastArchived) {
			lastArchived = timestamp.Time
		}
	}
	for _, timestamp := range signature.Timestamps {
		couldPass := timestamp.Verdict == policy.Passed || lacksOnlyStatus(timestamp)
		if !couldPass || timestamp.Time.Before(lastArchived) || rules.Timestamps == policy.Ignore {
			continue
		}
		if err := missingStatus(timestamp.Chain, timestamp.Checks); err != nil {
			return err
		}
	}
	return nil
}

// lacksOnlyStatus reports whether a CRL or OCSP response is all that keeps a token from passing.
func lacksOnlyStatus(timestamp policy.Timestamp) bool {
	return timestamp.Reason == policy.TryLater && firstFailure(timestamp.Checks, policy.CheckRevocation) == nil && statusGap(timestamp.Chain, timestamp.Checks) != nil
}

// gatherForToken embeds the validation data of a new archive timestamp. Its status may wait for the next renewal.
func (s *Sealer) gatherForToken(ctx context.Context, d *draft, token *tsa.Token) error {
	found, err := s.examine(ctx, d, bytes.NewReader(token.Data.Raw), "")
	if err != nil {
		return err
	}
	for _, timestamp := range found.Timestamps {
		check := firstFailure(timestamp.Checks, policy.CheckImprint, policy.CheckRevocation)
		if check != nil {
			return &ValidationError{Subject: Subject{Timestamp: cades.ArchiveTimestamp, TimestampTime: timestamp.Time}, Reason: timestamp.Reason, Code: check.Code, Cause: check.Message, Wording: check.Wording}
		}
	}
	return d.embedRelied(found)
}

func (d *draft) embedRelied(found *policy.Result) error {
	var items []cades.Item
	for _, evidence := range found.Evidence {
		items = append(items, cades.Item{Kind: evidence.Kind, DER: evidence.DER})
	}
	if err := d.noteAnchors(found); err != nil {
		return err
	}
	return d.embed(items)
}

func (d *draft) noteAnchors(found *policy.Result) error {
	for _, evidence := range found.Evidence {
		if evidence.Kind != cades.Certificate || !isAnchor(found.Signatures, found.Timestamps, evidence.SHA256) {
			continue
		}
		anchor, err := pkix.ParseCertificate(evidence.DER)
		if err != nil {
			return err
		}
		d.anchors = append(d.anchors, anchor)
	}
	return nil
}

func isAnchor(signatures []policy.Signature, timestamps []policy.Timestamp, sha256 string) bool {
	ends := func(chain []policy.Link) bool {
		return slices.ContainsFunc(chain, func(link policy.Link) bool { return link.Anchor && link.SHA256 == sha256 })
	}
	return slices.ContainsFunc(timestamps, func(t policy.Timestamp) bool { return ends(t.Chain) }) ||
		slices.ContainsFunc(signatures, func(s policy.Signature) bool {
			return ends(s.Chain) || isAnchor(s.CounterSignatures, s.Timestamps, sha256)
		})
}

func (d *draft) embed(items []cades.Item) error {
	added, err := d.cms.Embed(items)
	d.changed = d.changed || added
	return err
}
