// Package web makes HTTP requests to servers that are not trusted, and may be down, slow or hostile.
package web

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/version"
)

const (
	attempts    = 3
	mostTurns   = 20               // attempts in all, while a server that turns one request away serves others
	perHost     = 4                // requests in flight
	longestWait = 30 * time.Second // that Retry-After is obeyed for
	slowestRate = 32 << 10         // bytes a second: each such part of a reply earns a second more
)

// Config configures a Client. The zero value refuses private addresses and has the usual times.
type Config struct {
	AllowPrivate bool
	Timeout      time.Duration // for one attempt; 10 seconds if zero
	Backoff      time.Duration // before the first retry, then doubled; half a second if zero
	// Proxy is http.ProxyFromEnvironment if nil.
	Proxy func(*http.Request) (*url.URL, error)
	// Transport, if set, makes the connections in place of the Proxy, the Identity and AnyTLSIssuer.
	// Private addresses are then refused as they are behind a proxy.
	Transport http.RoundTripper
	// Pacer, if set, makes all requests share one pace and one back-off. It suits a client of one server.
	Pacer *Pacer
	// Identity, if set, is shown to the one server that it is for.
	Identity *Identity
	// AnyTLSIssuer accepts a server's certificate whoever issued it, so the server is not authenticated.
	// It is only for data that carries its own signature.
	AnyTLSIssuer bool
}

// A Client is safe for concurrent use.
type Client struct {
	config                Config
	http                  http.Client
	anonymous, identified routes
	lookup                func(ctx context.Context, network, host string) ([]netip.Addr, error)

	mu    sync.Mutex
	slots map[string]*hostSlots // of the hosts that a request is at or waits for
}

type hostSlots struct {
	taken chan struct{}
	users int
}

// NewClient returns a Client. It opens nothing yet.
func NewClient(config Config) *Client {
	if !hasNetwork {
		return nil
	}
	config.Timeout = cmp.Or(config.Timeout, 10*time.Second)
	config.Backoff = cmp.Or(config.Backoff, time.Second/2)
	if config.Proxy == nil {
		config.Proxy = http.ProxyFromEnvironment
	}
	c := &Client{config: config, lookup: net.DefaultResolver.LookupNetIP, slots: map[string]*hostSlots{}}
	c.anonymous = config.newRoutes(nil)
	if config.Identity != nil {
		c.identified = config.newRoutes(&config.Identity.Certificate)
	}
	c.http = http.Client{Transport: roundTripper(c.roundTrip), CheckRedirect: followRedirect}
	return c
}

// A Request is a GET, or with a Body a POST.
type Request struct {
	URL         string
	Body        []byte
	ContentType string
	User        *url.Userinfo // for basic authentication; may be nil
	Limit       limits.Limit  // on the reply
	// Version, if set, is that of the copy at hand, if any. Then the reply may be ErrUnchanged. Any other good reply overwrites it.
	Version *Version
	// Busy, if set, knows a successful reply that only says to ask again. The last such is returned.
	Busy func(reply []byte) bool
}

// A StatusError is a reply that is no success.
type StatusError struct {
	Code       int
	RetryAfter time.Duration
	Body       []byte // its beginning
	Elsewhere  string // the host that answered, where a redirect led to one that gets no credentials
}

func (e *StatusError) Error() string { return e.Wording().String() }

// Wording is the error as a text of the catalogue.
func (e *StatusError) Wording() msg.Text {
	status := strings.TrimSpace(fmt.Sprintf("%d %s", e.Code, http.StatusText(e.Code)))
	text := msg.WebStatus(status)
	if e.Elsewhere != "" {
		text = msg.WebStatusElsewhere(fmt.Sprintf("%.100s", e.Elsewhere), status)
	}
	if e.AsksForLongWait() {
		return msg.WebAsksToWait(text, e.RetryAfter.Round(time.Second).String())
	}
	return text
}

// AsksForLongWait reports whether the server wants a longer pause than a Client makes.
func (e *StatusError) AsksForLongWait() bool { return e.RetryAfter > longestWait }

var (
	errTooSlow = msg.Error(msg.WebTooSlow)
	errBusy    = msg.Error(msg.WebBusy)
)

// Do returns the body of a successful reply. It retries what may soon work. Its errors do not name the URL.
func (c *Client) Do(ctx context.Context, request Request) ([]byte, error) {
	if !hasNetwork {
		return nil, errors.ErrUnsupported
	}
	pacer := c.config.Pacer
	served := pacer.successes()
	attempt := 1
	for sent := 1; ; sent++ {
		body, err := c.attempt(ctx, request)
		cause := err
		if err == nil && request.Busy != nil && request.Busy(body) {
			cause = errBusy
		}
		// To lose a turn to another request is no sign that the server will go on refusing.
		latest := pacer.successes()
		if latest != served && sent < mostTurns {
			served = latest
			attempt = 1
		}
		wait, passing := c.retryDelay(cause, attempt)
		if cause == nil {
			pacer.noteSuccess()
		} else if passing {
			pacer.holdFor(wait)
		}
		if !passing || attempt == attempts {
			return body, err
		}
		if err := sleep(ctx, wait); err != nil {
			return nil, err
		}
		attempt++
	}
}

// retryDelay tells whether a failure may pass, and how long to give it.
func (c *Client) retryDelay(err error, attempt int) (wait time.Duration, passing bool) {
	wait = c.config.Backoff << (attempt - 1)
	var status *StatusError
	var network *net.OpError
	var dns *net.DNSError
	switch {
	case err == nil || errors.As(err, new(*PrivateAddressError)) || errors.As(err, &dns) && dns.IsNotFound:
		return 0, false
	case errors.Is(err, errBusy):
		return wait, true
	case errors.As(err, &status):
		passing = status.Code == http.StatusTooManyRequests || status.Code >= 500 && status.Code != http.StatusNotImplemented
		return max(wait, status.RetryAfter), passing && !status.AsksForLongWait()
	}
	// A server that has used up its time once is not given it again.
	return wait, errors.As(err, &network) && !network.Timeout() || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

func (c *Client) attempt(ctx context.Context, request Request) ([]byte, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	r, err := request.build(ctx)
	if err != nil {
		return nil, err
	}
	slot, leave := c.slotsOf(r.URL.Host)
	defer leave()
	select {
	case slot <- struct{}{}:
		defer func() { <-slot }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if err := c.config.Pacer.awaitTurn(ctx); err != nil {
		return nil, err
	}
	paced := &pacedReader{deadline: time.Now().Add(c.config.Timeout)}
	paced.timer = time.AfterFunc(c.config.Timeout, func() { cancel(errTooSlow) })
	defer paced.timer.Stop()
	body, err := c.exchange(r, paced, request)
	var wrapped *url.Error
	var private *PrivateAddressError
	switch {
	case errors.As(err, new(*StatusError)): // It stands even if its body was slow.
	case err != nil && ctx.Err() != nil:
		err = context.Cause(ctx)
	case errors.As(err, &private):
		err = private
	case errors.As(err, &wrapped):
		err = wrapped.Err
	}
	return body, err
}

func (request Request) build(ctx context.Context) (*http.Request, error) {
	method := http.MethodGet
	if request.Body != nil {
		method = http.MethodPost
	}
	address := strings.TrimSpace(request.URL)
	scheme, _, _ := strings.Cut(strings.ToLower(address), ":")
	if scheme != "http" && scheme != "https" {
		return nil, errScheme
	}
	r, err := http.NewRequestWithContext(ctx, method, address, bytes.NewReader(request.Body))
	if err != nil || r.URL.Hostname() == "" {
		return nil, msg.Error(msg.WebInvalidURL)
	}
	r.Header.Set("User-Agent", "pngdsig/"+version.String())
	request.Version.makeConditional(r.Header)
	if request.Body != nil {
		r.Header.Set("Content-Type", request.ContentType)
	}
	if request.User != nil {
		password, _ := request.User.Password()
		r.SetBasicAuth(request.User.Username(), password)
	}
	return r, nil
}

func (c *Client) exchange(r *http.Request, paced *pacedReader, request Request) ([]byte, error) {
	response, err := c.http.Do(r)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode == http.StatusNotModified && request.Version.isKnown() {
		return nil, ErrUnchanged
	}
	switch response.StatusCode {
	case http.StatusOK, http.StatusCreated, http.StatusNonAuthoritativeInfo:
	default:
		return nil, statusError(r, response)
	}
	if response.ContentLength > int64(request.Limit.Max) {
		return nil, request.Limit
	}
	paced.in = response.Body
	body, err := files.ReadAll(paced, request.Limit)
	if err == nil {
		request.Version.read(response.Header)
	}
	return body, err
}

func statusError(asked *http.Request, response *http.Response) *StatusError {
	const longestReason = 4 << 10
	status := &StatusError{Code: response.StatusCode, RetryAfter: retryAfter(response.Header.Get("Retry-After"))}
	status.Body, _ = io.ReadAll(io.LimitReader(response.Body, longestReason)) // The code says enough without it.
	if answered := response.Request.URL; status.DeniesAccess() && !sameServer(asked.URL, answered) {
		status.Elsewhere = answered.Host
	}
	return status
}

// DeniesAccess reports whether the server wants other credentials.
func (e *StatusError) DeniesAccess() bool {
	return e.Code == http.StatusUnauthorized || e.Code == http.StatusForbidden
}

// retryAfter reads either form of RFC 9110, 10.2.3.
func retryAfter(header string) time.Duration {
	seconds, err := strconv.ParseUint(header, 10, 31)
	if err == nil {
		return time.Duration(seconds) * time.Second
	}
	date, err := http.ParseTime(header)
	if err == nil {
		return time.Until(date)
	}
	return 0
}

func (c *Client) slotsOf(host string) (taken chan struct{}, leave func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	host = strings.ToLower(host)
	if c.slots[host] == nil {
		c.slots[host] = &hostSlots{taken: make(chan struct{}, perHost)}
	}
	slots := c.slots[host]
	slots.users++
	return slots.taken, func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		slots.users--
		if slots.users == 0 {
			delete(c.slots, host)
		}
	}
}

// A pacedReader moves a deadline on as bytes arrive, so that a large CRL gets its time and a trickle does not.
type pacedReader struct {
	in       io.Reader
	deadline time.Time
	timer    *time.Timer
}

func (p *pacedReader) Read(buffer []byte) (int, error) {
	const mostInHand = time.Minute
	n, err := p.in.Read(buffer)
	p.deadline = p.deadline.Add(time.Duration(n) * time.Second / slowestRate)
	p.timer.Reset(min(time.Until(p.deadline), mostInHand))
	return n, err
}
