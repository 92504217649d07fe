package sign

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"iter"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/bundle"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/sign/internal/preserve"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/verify"
)

// Why [Preserve] leaves a file's record as it was.
var (
	ErrChanged    = preserve.ErrChanged
	ErrMisfit     = preserve.ErrMisfit
	ErrGroup      = preserve.ErrGroup
	ErrOldDigest  = preserve.ErrOldDigest
	ErrRecordFull = preserve.ErrRecordFull
	ErrInBag      = preserve.ErrInBag
)

// An Archive is the files for [Preserve], and what is to be done with the records that they have.
type Archive struct {
	// Files yields the path of each file with that of its record, whose folders are made if need be.
	Files iter.Seq2[string, string]
	// Renew renews the records that exist: their timestamps or, if the Options name a Digest, their hash trees.
	// So does DueBefore, but only for those whose last timestamp lapses before then.
	Renew     bool
	DueBefore time.Time
	// Force renews a hash tree even where that may leave out the other members of a group.
	Force bool
	// SaveEvidence, if set, is a folder that keeps what the files' validation relied on. Each object
	// there gets a record too. A large CRL for a record's authority is kept there, and not in each record.
	// Records that lie in the Evidence folders of the Options are renewed as well.
	SaveEvidence string
	// Jobs is how many files are read at once: one for each core if it is zero.
	Jobs int

	// Report, if set, is told once of each file, in no fixed order. Progress, if set, is called for each of
	// the total files that is read, and then for each of the total records that is written. No calls overlap.
	Report   func(Preserved)
	Progress func(writing bool, total int)
}

// Preserved is what became of one file.
type Preserved struct {
	File, Record string
	// Evidence is true of an object in an evidence folder.
	Evidence bool
	// Written is true where the record is new or, with Renewed, renewed. Otherwise it is as it was.
	Written, Renewed bool
	// Err says why the file is not covered, or its record not renewed.
	Err error
	// Today, if it has a verdict, is why the file or its record does not pass today. No record mends that.
	Today policy.Outcome
	// Missing is true where there is a record and no file.
	Missing bool
	// LeftOut counts the hashes beside the file's that a renewed hash tree does not carry on.
	LeftOut int
	// Token is the new timestamp, where the record was written.
	Token *tsa.Token
	// FileSum is the file's FileDigest in hexadecimal, where the file was read and fits its record.
	FileDigest pkix.Digest
	FileSum    string
	FileSize   int64
}

// A Preservation is what holds for a whole run.
type Preservation struct {
	// Tokens are the new timestamps: one for each digest that the records use.
	Tokens []*tsa.Token
	Notes  []Note
}

// Preserve gives each file an evidence record (RFC 4998) under one timestamp, and changes no file.
// Of the options it uses Authority, Digest, Trust and Now.
//
// A fault with one file is reported, and the rest go on. An error stopped the whole run. Whatever
// stops it, each record is the old one or the new one, and the same call finishes the job.
func Preserve(ctx context.Context, options Options, archive Archive) (done Preservation, err error) {
	if options.Now == nil {
		options.Now = time.Now
	}
	config, err := archive.config(ctx, options)
	if err != nil {
		return done, err
	}
	config.Warn = func(w preserve.Warning) {
		note := Note{Kind: RecordUnchecked, At: w.Token.Time, Code: w.Check.Code, Cause: w.Check.Message}
		if w.StillDue {
			note.Kind = RecordStillDue
			note.At = archive.DueBefore
		}
		done.Notes = append(done.Notes, note)
	}
	totals, err := preserve.Run(ctx, config, archive.Files)
	done.Tokens = totals.Tokens
	if totals.LargeRecords > 0 {
		cost := fmt.Sprintf("this time %.1f MB in all, for %d of them", float64(totals.LargeBytes)/1e6, totals.LargeRecords)
		done.Notes = append(done.Notes, Note{Kind: StatusInEachRecord, Cause: cost})
	}
	if len(totals.NotKept) > 0 {
		done.Notes = append(done.Notes, Note{Kind: AttributesNotKept, Cause: strings.Join(totals.NotKept, ", ")})
	}
	return done, err
}

// smallResponses reads the OCSP responses among the evidence again. The Verifier has reported any fault in it.
func smallResponses(trust verify.Options) []*pkix.OCSPResponse {
	responses := slices.Clone(trust.Extra.Responses)
	files := tree.Tree{FS: trust.FS}
	small := limits.Limit{Max: 4 * preserve.SmallStatus} // It may be saved as text.
	for _, root := range trust.Evidence {
		_ = files.EachFile(root, tree.FollowFolderLinks, func(path string, _ error) error {
			data, _ := files.ReadFile(path, small)
			evidence, _ := bundle.Parse(data)
			responses = append(responses, evidence.Responses...)
			return nil
		})
	}
	return responses
}

func (a Archive) check(options Options) error {
	switch {
	case a.Files == nil || a.Jobs < 0:
		return errors.New("the archive needs Files, and Jobs that are not negative")
	case options.Authority == nil:
		return fmt.Errorf("an evidence record: %w", ErrNoAuthority)
	case !a.DueBefore.IsZero() && !anchored(options.Trust) && len(options.Trust.TSATrust) == 0:
		return errors.New("only a trusted timestamp has a renewal date, and no trust anchor is named")
	case a.SaveEvidence != "" && !anchored(options.Trust):
		return errors.New("only a trusted signature relies on evidence, and no trust anchor is named")
	}
	if a.SaveEvidence != "" {
		if err := preserve.CheckOutsidePayload(a.SaveEvidence); err != nil {
			return err
		}
	}
	return Options{Level: cades.LevelBT, Digest: options.Digest}.check()
}

func (a Archive) config(ctx context.Context, options Options) (preserve.Config, error) {
	if err := a.check(options); err != nil {
		return preserve.Config{}, err
	}
	trust := options.Trust
	trust.Time = options.Now()
	config := preserve.Config{
		Digest: options.Digest, Renew: a.Renew || !a.DueBefore.IsZero(), Force: a.Force, DueBefore: a.DueBefore,
		SaveEvidence: a.SaveEvidence, Jobs: cmp.Or(a.Jobs, runtime.GOMAXPROCS(0)), Now: options.Now,
		Stamp: options.stamp, Report: a.report, Progress: a.progress,
	}
	if trust.FS == nil {
		config.EvidenceFolders = trust.Evidence
		if _, err := os.Stat(a.SaveEvidence); err == nil { // What earlier runs kept still dates their files.
			trust.Evidence = append(slices.Clip(trust.Evidence), a.SaveEvidence)
		}
	}
	v, err := newValidators(ctx, trust, cades.LevelBLT)
	if err != nil {
		return config, err
	}
	config.Responses = sync.OnceValue(func() []*pkix.OCSPResponse { return smallResponses(trust) })
	config.Open = v.open
	config.Closed = func(at time.Time, anchors []*pkix.Certificate) (*verify.Verifier, error) {
		return v.closed(ctx, at, anchors, policy.Warn)
	}
	config.TrustsSigners = v.anchored()
	config.TrustsAuthorities = v.judgesTimestamps()
	config.StatusRequired = v.policy.Revocation.Timestamps == policy.Require
	return config, nil
}

func (a Archive) report(r preserve.Result) {
	if a.Report != nil {
		a.Report(Preserved(r))
	}
}

func (a Archive) progress(writing bool, total int) {
	if a.Progress != nil {
		a.Progress(writing, total)
	}
}
