package online

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/policy"
)

// An errand is the pursuit of one want of one file, over its sources in turn.
type errand struct {
	certificate *pkix.Certificate
	sources     []source
	answered    string // the URL that last gave something
	found       pkix.Evidence
	failures    []error
}

type source struct {
	url string
	get getter
}

type getter func(ctx context.Context, url string) (pkix.Evidence, error)

type errandKey struct {
	certificate pkix.Hash
	forStatus   bool
}

// A gathering is the fetching for one file.
type gathering struct {
	*Client
	call     Call
	requests atomic.Int64
}

// Gather calls judge, fetches what it wants into facts, and calls it again, until it wants nothing
// that has not been tried. The last call thus sees all that was fetched, and why the rest was not.
func (c *Client) Gather(ctx context.Context, call Call, facts *policy.Case, judge func() []policy.Want) error {
	g := &gathering{Client: c, call: call}
	errands := map[errandKey]*errand{}
	facts.FetchFailures = map[pkix.Hash][]error{}
	for {
		var due []*errand
		for _, want := range judge() {
			key := errandKey{certificate: want.Certificate.SHA256, forStatus: want.Issuer != nil}
			if errands[key] == nil {
				errands[key] = g.plan(want)
			}
			if e := errands[key]; (len(e.sources) > 0 || e.answered != "" || e.failures != nil) && !slices.Contains(due, e) {
				due = append(due, e)
			}
		}
		if len(due) == 0 {
			return c.keeper.Failure()
		}
		var running sync.WaitGroup
		for _, e := range due {
			running.Go(func() { g.advance(ctx, e) })
		}
		running.Wait()
		if err := cmp.Or(ctx.Err(), c.keeper.Failure()); err != nil {
			return err
		}
		for _, e := range due {
			facts.Fetched.Append(e.found)
			facts.FetchFailures[e.certificate.SHA256] = append(facts.FetchFailures[e.certificate.SHA256], e.failures...)
			e.found = pkix.Evidence{}
			e.failures = nil
		}
	}
}

// plan lists where to look: for a status, OCSP first and then the CRLs.
func (g *gathering) plan(want policy.Want) *errand {
	c := want.Certificate
	e := &errand{certificate: c}
	add := func(urls []string, get getter) {
		for _, url := range urls[:min(len(urls), limits.FileRequests.Max)] {
			e.sources = append(e.sources, source{url: url, get: get})
		}
	}
	if want.Issuer == nil {
		add(c.IssuerURLs, g.issuers)
		return e
	}
	add(c.OCSPURLs, func(ctx context.Context, url string) (pkix.Evidence, error) {
		return g.status(ctx, url, c, want.Issuer)
	})
	add(c.CRLURLs, func(ctx context.Context, url string) (pkix.Evidence, error) { return g.crlWithDelta(ctx, url, c) })
	if len(e.sources) == 0 {
		e.failures = []error{msg.Error(msg.FetchNoAddress)}
	}
	return e
}

// counted spends from the file's allowance, whether or not the answer is remembered.
func (g *gathering) counted(ctx context.Context, url string, get getter) (pkix.Evidence, error) {
	if err := limits.FileRequests.Check(int(g.requests.Add(1))); err != nil {
		return pkix.Evidence{}, err
	}
	return get(ctx, url)
}

// crlWithDelta adds the first delta that can be had. Where none can, it returns the base and a [policy.MissingDeltaError].
func (g *gathering) crlWithDelta(ctx context.Context, url string, c *pkix.Certificate) (pkix.Evidence, error) {
	base, err := g.crl(ctx, url)
	if err != nil {
		return pkix.Evidence{}, err
	}
	var all pkix.Evidence
	all.Append(base)
	missing := &policy.MissingDeltaError{Certificate: c}
	tried := map[string]bool{}
	for _, deltaURL := range slices.Concat(base.CRLs[0].DeltaURLs, c.DeltaCRLURLs) {
		if tried[deltaURL] {
			continue
		}
		tried[deltaURL] = true
		delta, err := g.counted(ctx, deltaURL, g.crl)
		if err == nil {
			all.Append(delta) // Even one that does not fit may tell of a revocation.
			if slices.ContainsFunc(delta.CRLs, func(crl *pkix.CRL) bool { return crl.Updates(base.CRLs[0]) }) {
				return all, nil
			}
			err = msg.Error(msg.FetchNotDelta)
		}
		missing.Causes = append(missing.Causes, failureAt(deltaURL, err))
		if errors.Is(err, limits.FileRequests) {
			break
		}
	}
	if missing.Causes == nil {
		return all, nil
	}
	return all, missing
}

// advance tries sources until one gives something. It runs only while the want stands.
func (g *gathering) advance(ctx context.Context, e *errand) {
	if e.answered != "" {
		e.failures = append(e.failures, msg.Error(msg.FetchUnsettled(clipURL(e.answered))))
		e.answered = ""
	}
	for len(e.sources) > 0 && e.answered == "" {
		next := e.sources[0]
		e.sources = e.sources[1:]
		found, err := g.counted(ctx, next.url, next.get)
		if errors.As(err, new(*policy.MissingDeltaError)) {
			e.failures = append(e.failures, err)
		} else if err != nil {
			e.failures = append(e.failures, failureAt(next.url, err))
			continue
		}
		e.found = found
		e.answered = next.url
	}
}

func failureAt(url string, err error) error {
	return msg.Error(msg.FetchAt(clipURL(url), msg.Of(err)), err)
}

func clipURL(url string) string { return fmt.Sprintf("%.200s", url) }
