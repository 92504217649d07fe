// Package preserve gives each file of an archive an evidence record (RFC 4998), or renews the one
// that it has.
//
// A run reads all that it is to cover, asks for one timestamp for each digest in use, and then
// writes the records. It keeps hashes alone in memory, and no state on disk but the records.
package preserve

import (
	"cmp"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"iter"
	"slices"
	"sync"
	"time"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/online"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/sign/internal/hashtree"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/verify"
)

// The refusals to which a caller may want to add advice.
var (
	ErrChanged    = errors.New("it changed while it was being preserved")
	ErrMisfit     = errors.New("it does not fit its record")
	ErrGroup      = errors.New("its record may cover a group, whose other members a new hash tree would leave out")
	ErrOldDigest  = errors.New("its record uses a digest that no new timestamp is made with")
	ErrRecordFull = errors.New("its record is left as it was, since with one more timestamp it could not be validated")
	ErrInBag      = errors.New("writing there would change a BagIt bag")
)

// Digests are those that a new timestamp may have, weakest first.
var Digests = []pkix.Digest{algo.SHA256, algo.SHA384, algo.SHA512}

// A Result is what became of a file. Package sign converts it to its Preserved, which explains the fields.
type Result struct {
	File, Record     string
	Evidence         bool
	Written, Renewed bool
	Err              error
	Today            policy.Outcome
	Missing          bool
	LeftOut          int
	Token            *tsa.Token
	FileDigest       pkix.Digest
	FileSum          string
	FileSize         int64
}

// Totals are what holds for a whole run.
type Totals struct {
	Tokens []*tsa.Token
	// LargeRecords were renewed with a large status in each, and LargeBytes is the size of all those copies.
	LargeRecords, LargeBytes int
	// NotKept names each attribute that some renewed record lost, such as its owner.
	NotKept []string
}

// Config is what a run is asked to do.
type Config struct {
	Digest       pkix.Digest // if set, renewals are of hash trees
	Renew, Force bool
	DueBefore    time.Time
	// SaveEvidence is the folder that takes new evidence. In EvidenceFolders, records are only renewed.
	SaveEvidence    string
	EvidenceFolders []string
	Jobs            int
	// Responses returns the supplied OCSP responses.
	Responses func() []*pkix.OCSPResponse

	Stamp func(context.Context, pkix.Digest, []byte) (*tsa.Token, error)
	// Open's verifier has all the evidence, and any network. Closed's has the anchors alone, and those
	// given stand in for trusted lists.
	Open   func(at time.Time) (*verify.Verifier, error)
	Closed func(at time.Time, anchors []*pkix.Certificate) (*verify.Verifier, error)
	// TrustsSigners and TrustsAuthorities are false where there are no such anchors.
	TrustsSigners, TrustsAuthorities bool
	// StatusRequired refuses to renew a record whose last authority has no status.
	StatusRequired bool
	Now            func() time.Time

	// These are never called at the same time.
	Report   func(Result)
	Warn     func(Warning)
	Progress func(writing bool, total int)
}

// An item is a file, with the place of its record, on its way through a run.
type item struct {
	file, record string
	entry        hashtree.Entry
	digest       pkix.Digest // of the sum: the entry's, where there is one
	sum          string      // of the file; empty where the file was not read
	version      version
	findings     *findings // nil where there are none
	state        state
	evidence     bool
	manyTokens   bool // the file itself has so many timestamps that a record could take it past a limit
}

// findings are what is told of a file that is covered all the same.
type findings struct {
	today   policy.Outcome
	missing bool
	leftOut int
}

func (it *item) note() *findings {
	it.findings = cmp.Or(it.findings, &findings{})
	return it.findings
}

type state uint8

const (
	unrecorded state = iota
	first            // its entry is for a new record
	renewal
	settled // it has been reported
)

type run struct {
	Config
	tokens  sync.Map       // the examination of each last token, by its SHA-256
	objects sync.Map       // the one copy of each piece of validation data, by its SHA-256
	keeper  *online.Keeper // of what the files' validation relied on; nil where that is not saved

	bags  sync.Map     // the place of each folder in a BagIt bag, by its path
	turns []sync.Mutex // see takeTurn

	mu         sync.Mutex
	totals     Totals
	strongest  int // the index in Digests of the strongest that a record uses
	verifier   *verify.Verifier
	verifierAt time.Time
}

// Run preserves the files. Its error is one that stopped the whole run; each record is then the old
// one or the new one.
func Run(ctx context.Context, config Config, pairs iter.Seq2[string, string]) (Totals, error) {
	r := &run{Config: config, turns: make([]sync.Mutex, config.Jobs)}
	if config.SaveEvidence != "" {
		keeper, err := online.OpenKeeper(config.SaveEvidence)
		if err != nil {
			return Totals{}, err
		}
		r.keeper = keeper
	}
	items, err := r.read(ctx, pairs)
	if err != nil {
		return Totals{}, err
	}
	trees, err := r.stamp(ctx, items)
	if err == nil {
		err = r.write(ctx, items, trees)
	}
	return r.totals, err
}

// read returns all that needs a record written, with its entry. Evidence comes first.
func (r *run) read(ctx context.Context, pairs iter.Seq2[string, string]) ([]*item, error) {
	files, met, err := r.collect(ctx, pairs)
	if err != nil {
		return nil, err
	}
	if err := r.prepare(ctx, files); err != nil {
		return nil, err
	}
	// Only now does the folder hold all that the files relied on.
	evidence, err := r.prepareEvidence(ctx, met)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(append(evidence, files...), func(it *item) bool { return it.state == settled }), nil
}

// prepare looks at the records first, so that files with none can share the tree of the rest.
func (r *run) prepare(ctx context.Context, items []*item) error {
	for _, step := range []func(context.Context, *item) error{r.prepareRecorded, r.prepareFirst} {
		err := each(ctx, r.Jobs, items, func(it *item) error {
			if it.state != unrecorded {
				return nil
			}
			err := step(ctx, it)
			if stop := cmp.Or(ctx.Err(), r.keeperFailure()); stop != nil {
				return stop
			}
			if err != nil {
				r.settle(it, Result{Err: err})
			}
			if it.state != unrecorded && !it.evidence {
				r.advance(false, len(items))
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// stamp asks for one token for each digest, since a timestamp renewal keeps that of its chain (RFC 4998, 5.2).
func (r *run) stamp(ctx context.Context, items []*item) (map[pkix.Digest]*hashtree.Stamped, error) {
	trees := map[pkix.Digest]*hashtree.Stamped{}
	for _, digest := range Digests {
		tree, err := hashtree.New(digest, entriesOf(items, digest))
		if errors.Is(err, hashtree.ErrEmpty) {
			continue
		} else if err != nil {
			return nil, err
		}
		token, err := r.Stamp(ctx, digest, tree.Root())
		if err != nil {
			return nil, err
		}
		token, err = r.accept(ctx, token)
		if err != nil {
			return nil, fmt.Errorf("the new timestamp would prove nothing: %w", err)
		}
		r.totals.Tokens = append(r.totals.Tokens, token)
		trees[digest], err = tree.Stamp(token)
		if err != nil {
			return nil, err
		}
	}
	return trees, nil
}

func entriesOf(items []*item, digest pkix.Digest) iter.Seq[hashtree.Entry] {
	return func(yield func(hashtree.Entry) bool) {
		for _, it := range items {
			if it.entry.Digest() == digest && !yield(it.entry) {
				return
			}
		}
	}
}

func (r *run) settle(it *item, result Result) {
	it.state = settled
	result.File = it.file
	result.Record = it.record
	result.Evidence = it.evidence
	if it.sum != "" && result.Err == nil {
		result.FileDigest = it.digest
		result.FileSum = hex.EncodeToString([]byte(it.sum))
		result.FileSize = it.version.size
	}
	if it.findings != nil && result.Err == nil {
		result.Today = it.findings.today
		result.Missing = it.findings.missing
		result.LeftOut = it.findings.leftOut
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.Report(result)
}

func (r *run) advance(writing bool, total int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.Progress(writing, total)
}

// each works on several items at once, until one gives an error. Work that was begun is awaited.
func each(ctx context.Context, jobs int, items []*item, work func(*item) error) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	waiting := make(chan *item)
	var workers sync.WaitGroup
	for range min(jobs, len(items)) {
		workers.Go(func() {
			for it := range waiting {
				if err := work(it); err != nil {
					stop(err)
				}
			}
		})
	}
	for _, it := range items {
		if ctx.Err() != nil {
			break
		}
		waiting <- it
	}
	close(waiting)
	workers.Wait()
	return context.Cause(ctx)
}
