package tsa

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync"

	"github.com/pngdsig/pngdsig/internal/web"
)

// A FinalError is a failure that asking again in this run will not mend. Only a Client with
// [Options.StopAtRefusal] returns one.
type FinalError struct{ Err error }

func (e *FinalError) Error() string { return e.Err.Error() }
func (e *FinalError) Unwrap() error { return e.Err }

// Final marks the error for callers that do not know its type.
func (e *FinalError) Final() bool { return true }

// mostFailures is how many stamps may fail in a row, for causes that might have passed.
const mostFailures = 3

// A run remembers how an authority has answered. A nil run remembers nothing.
type run struct {
	// firstRequest lets one request through at a time until a token is granted, so that a wrong password is sent only once.
	firstRequest chan struct{}

	// ended is cancelled with the FinalError, which also cancels the requests that wait their turn.
	ended context.Context
	end   context.CancelCauseFunc

	mu       sync.Mutex
	granted  bool
	failures int // in a row
}

func newRun() *run {
	ended, end := context.WithCancelCause(context.Background())
	return &run{firstRequest: make(chan struct{}, 1), ended: ended, end: end}
}

// try calls ask unless the run has ended, and ends it at a lasting failure.
func (r *run) try(ctx context.Context, ask func(context.Context) (*Token, error)) (*Token, error) {
	if r == nil {
		return ask(ctx)
	}
	select {
	case r.firstRequest <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	release := sync.OnceFunc(func() { <-r.firstRequest })
	defer release()
	if r.ended.Err() != nil {
		return nil, context.Cause(r.ended)
	}
	if r.hasGranted() {
		release()
	}
	asking, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(r.ended, cancel)()
	token, err := ask(asking)
	return token, r.note(ctx, err)
}

func (r *run) hasGranted() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.granted
}

// note counts an outcome, and returns the error to report for it.
func (r *run) note(ctx context.Context, err error) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	switch {
	case err == nil:
		r.granted = true
		r.failures = 0
		return nil
	case ctx.Err() != nil: // It says nothing of the authority.
		return err
	case r.ended.Err() != nil:
		return context.Cause(r.ended)
	}
	r.failures++
	if !isLasting(err) {
		if r.failures < mostFailures {
			return err
		}
		err = fmt.Errorf("%w, and %d timestamps in a row have failed", err, r.failures)
	}
	r.end(&FinalError{Err: err})
	return context.Cause(r.ended)
}

// lastingCodes refuse the client and not one request. A 429 has outlasted every attempt by the time it is seen here.
var lastingCodes = []int{
	http.StatusUnauthorized, http.StatusPaymentRequired, http.StatusForbidden, http.StatusNotFound, http.StatusMethodNotAllowed,
	http.StatusProxyAuthRequired, http.StatusGone, http.StatusUnsupportedMediaType, http.StatusTooManyRequests, http.StatusNotImplemented,
}

// isLasting reports whether the next request would fail in the same way.
func isLasting(err error) bool {
	status, isStatus := errors.AsType[*web.StatusError](err)
	refusesClient := isStatus && (slices.Contains(lastingCodes, status.Code) || status.AsksForLongWait())
	refused, isRefusal := errors.AsType[*refusalError](err)
	refusesForm := isRefusal && refused.lasting
	untrustedServer := errors.As(err, new(*tls.CertificateVerificationError))
	return refusesClient || refusesForm || untrustedServer
}
