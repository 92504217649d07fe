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

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/version"
)

const (
	attempts    = 3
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
}

// A Client is safe for concurrent use.
type Client struct {
	config          Config
	http            http.Client
	direct, proxied *http.Transport
	lookup          func(ctx context.Context, network, host string) ([]netip.Addr, error)

	mu    sync.Mutex
	slots map[string]chan struct{}
}

// NewClient returns a Client. It opens nothing yet.
func NewClient(config Config) *Client {
	config.Timeout, config.Backoff = cmp.Or(config.Timeout, 10*time.Second), cmp.Or(config.Backoff, time.Second/2)
	if config.Proxy == nil {
		config.Proxy = http.ProxyFromEnvironment
	}
	c := &Client{config: config, lookup: net.DefaultResolver.LookupNetIP, slots: map[string]chan struct{}{}}
	dialer := &net.Dialer{Timeout: config.Timeout}
	if !config.AllowPrivate {
		dialer.Control = guardDial
	}
	c.direct = &http.Transport{
		DialContext: dialer.DialContext, MaxConnsPerHost: perHost, MaxIdleConns: 32, MaxIdleConnsPerHost: perHost,
		IdleConnTimeout: 30 * time.Second, MaxResponseHeaderBytes: 64 << 10,
	}
	// The user chose the proxy, so it may itself be at a private address.
	c.proxied = c.direct.Clone()
	c.proxied.Proxy, c.proxied.DialContext, c.proxied.MaxConnsPerHost = config.Proxy, (&net.Dialer{Timeout: config.Timeout}).DialContext, 0
	c.http = http.Client{Transport: roundTripper(c.roundTrip), CheckRedirect: func(_ *http.Request, via []*http.Request) error {
		return limits.Redirects.Check(len(via))
	}}
	return c
}

type roundTripper func(*http.Request) (*http.Response, error)

func (f roundTripper) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

var errScheme = errors.New("only HTTP and HTTPS are fetched")

// roundTrip runs for the request and for each redirect.
func (c *Client) roundTrip(r *http.Request) (*http.Response, error) {
	if r.URL.Scheme != "http" && r.URL.Scheme != "https" {
		return nil, errScheme
	}
	proxy, err := c.config.Proxy(r)
	if err == nil && proxy == nil {
		return c.direct.RoundTrip(r)
	}
	if err == nil && !c.config.AllowPrivate {
		err = c.checkProxiedHost(r.Context(), r.URL.Hostname())
	}
	if err != nil {
		return nil, err
	}
	return c.proxied.RoundTrip(r)
}

// A Request is a GET, or with a Body a POST.
type Request struct {
	URL         string
	Body        []byte
	ContentType string
	User        *url.Userinfo // for basic authentication; may be nil
	Limit       limits.Limit  // on the reply
}

// A StatusError is a reply other than 200.
type StatusError struct {
	Code       int
	retryAfter time.Duration
}

func (e *StatusError) Error() string {
	return strings.TrimSpace(fmt.Sprintf("the server answered %d %s", e.Code, http.StatusText(e.Code)))
}

var errTooSlow = errors.New("the server was too slow to answer")

// Do returns the body of a successful reply. It retries what may soon work. Its errors do not name the URL.
func (c *Client) Do(ctx context.Context, request Request) ([]byte, error) {
	for attempt := 1; ; attempt++ {
		body, err := c.attempt(ctx, request)
		wait, again := c.retryDelay(err, attempt)
		if !again {
			return body, err
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(wait):
		}
	}
}

func (c *Client) retryDelay(err error, attempt int) (time.Duration, bool) {
	wait := c.config.Backoff << (attempt - 1)
	var status *StatusError
	var network *net.OpError
	var dns *net.DNSError
	switch {
	case err == nil || attempt == attempts || errors.As(err, new(*PrivateAddressError)) || errors.As(err, &dns) && dns.IsNotFound:
		return 0, false
	case errors.As(err, &status):
		passing := status.Code == http.StatusTooManyRequests || status.Code >= 500 && status.Code != http.StatusNotImplemented
		return max(wait, status.retryAfter), passing && status.retryAfter <= longestWait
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
	slot := c.slotsOf(r.URL.Host)
	select {
	case slot <- struct{}{}:
		defer func() { <-slot }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	paced := &pacedReader{deadline: time.Now().Add(c.config.Timeout)}
	paced.timer = time.AfterFunc(c.config.Timeout, func() { cancel(errTooSlow) })
	defer paced.timer.Stop()
	body, err := c.exchange(r, paced, request.Limit)
	var wrapped *url.Error
	var private *PrivateAddressError
	switch {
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
	if scheme, _, _ := strings.Cut(strings.ToLower(address), ":"); scheme != "http" && scheme != "https" {
		return nil, errScheme
	}
	r, err := http.NewRequestWithContext(ctx, method, address, bytes.NewReader(request.Body))
	if err != nil || r.URL.Hostname() == "" {
		return nil, errors.New("not a valid URL")
	}
	r.Header.Set("User-Agent", "pngdsig/"+version.String())
	if request.Body != nil {
		r.Header.Set("Content-Type", request.ContentType)
	}
	if request.User != nil {
		password, _ := request.User.Password()
		r.SetBasicAuth(request.User.Username(), password)
	}
	return r, nil
}

func (c *Client) exchange(r *http.Request, paced *pacedReader, limit limits.Limit) ([]byte, error) {
	response, err := c.http.Do(r)
	if err != nil {
		return nil, err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		return nil, &StatusError{response.StatusCode, retryAfter(response.Header.Get("Retry-After"))}
	}
	if response.ContentLength > int64(limit.Max) {
		return nil, limit
	}
	paced.in = response.Body
	return limit.ReadAll(paced)
}

// retryAfter reads either form of RFC 9110, 10.2.3.
func retryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 31); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if date, err := http.ParseTime(header); err == nil {
		return time.Until(date)
	}
	return 0
}

func (c *Client) slotsOf(host string) chan struct{} {
	c.mu.Lock()
	defer c.mu.Unlock()
	host = strings.ToLower(host)
	if c.slots[host] == nil {
		c.slots[host] = make(chan struct{}, perHost)
	}
	return c.slots[host]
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
