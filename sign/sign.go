// Package sign makes, countersigns and extends CAdES signatures, in dSIG pairs and in CMS files.
// [Preserve] covers any files with evidence records.
//
// Make a [Sealer] once with [New], and give it a [Job] for each file or stream.
// It reads its input in constant memory and never changes it. It validates each result with
// package verify before the result takes its name, or before a byte of it is sent to a stream.
package sign

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/sign/internal/cms"
	"github.com/pngdsig/pngdsig/sign/internal/staging"
)

// A Sealer signs, countersigns and extends files under one set of Options. It is safe for concurrent use.
type Sealer struct {
	options Options
	signers []cms.Signer
	*validators
}

// New checks the options, and reads the files and lists that Trust names. A Sealer does not read them again.
func New(ctx context.Context, options Options) (*Sealer, error) {
	if options.Now == nil {
		options.Now = time.Now
	}
	options.Level = cmp.Or(options.Level, cades.LevelBB)
	if err := options.check(); err != nil {
		return nil, err
	}
	signers, err := options.signers()
	if err != nil {
		return nil, err
	}
	s := &Sealer{options: options, signers: signers}
	// Only an extension may find that it has the timestamps that it needs.
	stampsNewSignatures := s.reaches(cades.LevelBT) && len(s.signers) > 0
	needsAuthority := stampsNewSignatures || s.reaches(cades.LevelBLTA)
	if needsAuthority && options.Authority == nil {
		return nil, fmt.Errorf("level %s: %w", options.Level, ErrNoAuthority)
	}
	options.Trust.Time = options.Now()
	s.validators, err = newValidators(ctx, options.Trust, options.Level)
	if err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Sealer) reaches(level cades.Level) bool { return s.options.Level.Reaches(level) }

// Sign puts an image in a new dSIG pair, or makes a detached signature over any file.
func (s *Sealer) Sign(ctx context.Context, job Job) (Outcome, error) {
	if outcome, skipped := s.skipSigned(ctx, job, s.ownSignatures); skipped {
		return outcome, nil
	}
	return s.run(ctx, job, s.addSigners, func(in *staging.Source) (*draft, error) {
		switch {
		case job.Detached:
			return newDetached(in)
		case job.Replace:
			return newPair(ctx, in, dsig.Replace)
		}
		return newPair(ctx, in, dsig.Wrap)
	})
}

// Countersign adds a countersignature by each key to each signer of the outermost signature.
// The level is that of the countersignatures, and so must not be B-LTA.
func (s *Sealer) Countersign(ctx context.Context, job Job) (Outcome, error) {
	if s.reaches(cades.LevelBLTA) {
		return Outcome{}, errors.New("a countersignature has no level B-LTA")
	}
	if outcome, skipped := s.skipSigned(ctx, job, s.ownCountersignatures); skipped {
		return outcome, nil
	}
	return s.run(ctx, job, s.addCountersigners, func(in *staging.Source) (*draft, error) { return reopen(ctx, in, job, nil) })
}

// Extend raises each signer of the outermost signature to the level, which is B-T or more.
// At B-LTA it always adds an archive timestamp.
func (s *Sealer) Extend(ctx context.Context, job Job) (Outcome, error) {
	if !s.reaches(cades.LevelBT) {
		return Outcome{}, errors.New("there is nothing to extend to at level B-B")
	}
	return s.run(ctx, job, s.addMissingTimestamps, func(in *staging.Source) (*draft, error) {
		var archiveDigest func([]pkix.Digest) pkix.Digest
		if s.reaches(cades.LevelBLTA) {
			archiveDigest = s.imprintDigest
		}
		d, err := reopen(ctx, in, job, archiveDigest)
		if err != nil {
			return nil, err
		}
		d.existing = true
		if job.DueBefore.IsZero() {
			return d, nil
		}
		found, err := s.validateInput(ctx, d)
		if err != nil {
			return nil, err
		}
		due := found.RestampBefore
		lastsLongEnough := due.IsZero() || !due.Before(job.DueBefore)
		if found.Verdict == policy.Passed && lastsLongEnough {
			d.gathered = found
			d.notDue = true
		}
		return d, nil
	})
}

// validateInput says how long the input lasts. From B-LT on it has to last on its own evidence, since what is
// supplied or fetched today will not be there later.
func (s *Sealer) validateInput(ctx context.Context, d *draft) (*policy.Result, error) {
	longTerm := s.reaches(cades.LevelBLT)
	input := &pairing.Once{SectionReader: d.in.From(0).Reader()}
	if !longTerm || listed(s.trust) {
		found, err := s.examine(ctx, d, input, d.contentPath)
		if err != nil || !longTerm {
			return found, err
		}
		if err := d.noteAnchors(found); err != nil {
			return nil, err
		}
	}
	// No file can hold tomorrow's status of its newest authority, and renewing would not change that.
	v, err := s.closed(ctx, s.validationTime(d), d.anchors, max(s.policy.Revocation.Timestamps, policy.Warn))
	if err != nil {
		return nil, err
	}
	return validate(ctx, v, input, d.contentPath)
}

// run does what all three have in common. Begin reads the input, and add brings it up to B-T at most.
func (s *Sealer) run(ctx context.Context, job Job, add func(context.Context, *draft) error, begin func(*staging.Source) (*draft, error)) (Outcome, error) {
	if job.Out == "" && job.Writer == nil {
		return Outcome{}, errors.New("the job has neither Out nor Writer")
	}
	out := &staging.Target{Path: job.Out, Writer: job.Writer, InPlace: job.Reader == nil && job.Out == job.In, Force: job.Force, MakeFolders: job.MakeFolders}
	if err := out.Prepare(); err != nil {
		return Outcome{}, err
	}
	defer out.Discard()
	in, err := job.open(ctx)
	if err != nil {
		return Outcome{}, err
	}
	defer in.Close()
	d, err := begin(in)
	if err != nil {
		return Outcome{}, err
	}
	if d.notDue {
		return s.deliver(ctx, d, out, job.OnlyIfChanged)
	}
	broken, err := out.CheckSidecars(ctx)
	if err != nil {
		return Outcome{}, err
	}
	if err := add(ctx, d); err != nil {
		return Outcome{}, err
	}
	if s.reaches(cades.LevelBLT) {
		if err := s.addLongTermData(ctx, d); err != nil {
			return Outcome{}, err
		}
	}
	outcome, err := s.deliver(ctx, d, out, job.OnlyIfChanged)
	copiedOver := !out.InPlace && !job.OnlyIfChanged
	replaced := outcome.Changed || copiedOver
	if err == nil && replaced {
		for _, sidecar := range broken {
			outcome.Notes = append(outcome.Notes, Note{Kind: SidecarOutdated, Cause: sidecar})
		}
	}
	return outcome, err
}

func (s *Sealer) deliver(ctx context.Context, d *draft, out *staging.Target, onlyIfChanged bool) (Outcome, error) {
	result := d.in.From(0)
	if d.changed {
		result = d.assemble()
	}
	if !d.changed && onlyIfChanged {
		return s.outcome(ctx, d, result.Reader())
	}
	staged, err := out.Stage(ctx, result, d.in, s.trust.Network == nil && d.contentPath == "")
	if err != nil {
		return Outcome{}, err
	}
	outcome, err := s.outcome(ctx, d, staged)
	if err != nil {
		return Outcome{}, err
	}
	if d.in.Decoded {
		outcome.Notes = append(outcome.Notes, Note{Kind: MadeBinary})
	}
	err = out.Commit(ctx, result, d.in)
	if len(out.NotKept()) > 0 {
		outcome.Notes = append(outcome.Notes, Note{Kind: AttributesNotKept, Cause: strings.Join(out.NotKept(), ", ")})
	}
	return outcome, err
}

// outcome validates the result, whose very bytes are in staged.
func (s *Sealer) outcome(ctx context.Context, d *draft, staged *io.SectionReader) (outcome Outcome, err error) {
	result := &pairing.Once{SectionReader: staged}
	found := d.gathered
	if !d.notDue {
		found, err = s.check(ctx, d, result)
	}
	var lapses []Note
	if err == nil && !d.notDue && s.reaches(cades.LevelBLT) {
		lapses, err = s.forecast(ctx, d, result, found)
	}
	if err != nil {
		return Outcome{}, err
	}
	return Outcome{Changed: d.changed, NotDue: d.notDue, Signatures: d.own(found), Renewal: found.Renewal, Notes: append(s.notes(d, found), lapses...)}, nil
}
