package tsa

import (
	"bytes"
	"context"
	"crypto"
	"crypto/rand"
	"crypto/tls"
	"encoding/asn1"
	"errors"
	"fmt"
	"math/big"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/digitorus/timestamp"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/web"
	"github.com/pngdsig/pngdsig/pkix"
)

// A Config says how to reach an authority.
type Config struct {
	// URL is an HTTP or HTTPS address with no user or password in it.
	URL string
	// User and Password are for basic authentication, which is used if User is set.
	User, Password string
	// Policy is the dotted identifier of the policy to ask for. If it is empty, the authority chooses.
	Policy string
	// Timeout bounds each attempt. It is 10 seconds if zero.
	Timeout time.Duration
}

// Options add to a Config what some authorities, and long runs, call for.
type Options struct {
	// Certificate, if set, is shown in TLS to the server of the URL, which must be an HTTPS one.
	Certificate *tls.Certificate
	// Interval is the least time from one request to the next, over all goroutines.
	Interval time.Duration
	// StopAtRefusal suits a Client that serves one run. After a [FinalError], it returns that error
	// for every stamp, and sends nothing more.
	StopAtRefusal bool
}

// A Client asks one authority for tokens over HTTP (RFC 3161, 3.4). It uses the proxy that the
// environment names, and tries up to three times where a failure may pass. It is safe for concurrent
// use, and a pause that the server asks for holds for every goroutine.
//
// A redirect is followed with the same request, but credentials go only to the server of the URL.
type Client struct {
	web     *web.Client
	request web.Request
	policy  asn1.ObjectIdentifier
	name    string // the URL without its query, which may hold an access key
	run     *run   // nil unless it stops at a refusal
}

// NewClient returns a Client. It opens no socket yet. No error of a Client holds the password.
func NewClient(config Config) (*Client, error) { return NewClientWith(config, Options{}) }

// NewClientWith is [NewClient] with Options.
func NewClientWith(config Config, options Options) (*Client, error) {
	// A password with a slash in it makes its @ look like part of the path.
	beforeQuery, _, _ := strings.Cut(config.URL, "?")
	address, err := url.Parse(strings.TrimSpace(config.URL))
	isHTTP := err == nil && (address.Scheme == "http" || address.Scheme == "https")
	switch {
	case strings.Contains(beforeQuery, "@"):
		return nil, errors.New("the timestamp authority's URL must not hold a user or a password; an @ in its path is written %40")
	case !isHTTP || address.Hostname() == "":
		return nil, errors.New("the timestamp authority's address is not an http:// or https:// URL")
	case options.Certificate != nil && address.Scheme != "https":
		return nil, errors.New("a client certificate needs a timestamp authority with an https:// URL")
	}
	// The user named the address, so it may be private.
	network := web.Config{AllowPrivate: true, Timeout: config.Timeout, Pacer: web.NewPacer(options.Interval)}
	if options.Certificate != nil {
		network.Identity = &web.Identity{Server: address, Certificate: *options.Certificate}
	}
	c := &Client{
		web:     web.NewClient(network),
		request: web.Request{URL: address.String(), ContentType: "application/timestamp-query", Limit: limits.ReplyBytes},
		name:    address.Scheme + "://" + address.Host + address.EscapedPath(),
	}
	if options.StopAtRefusal {
		c.run = newRun()
	}
	if config.User != "" {
		c.request.User = url.UserPassword(config.User, config.Password)
	}
	if config.Policy != "" {
		c.policy, err = parsePolicy(config.Policy)
		if err != nil {
			return nil, fmt.Errorf("the timestamp policy %q is not a dotted object identifier with arcs of at most 31 bits", config.Policy)
		}
	}
	return c, nil
}

func parsePolicy(dotted string) (policy asn1.ObjectIdentifier, err error) {
	for arc := range strings.SplitSeq(dotted, ".") {
		n, err := strconv.ParseUint(arc, 10, 31)
		if err != nil {
			return nil, err
		}
		policy = append(policy, int(n))
	}
	_, err = asn1.Marshal(policy)
	return policy, err
}

var requestHashes = map[pkix.Digest]crypto.Hash{algo.SHA256: crypto.SHA256, algo.SHA384: crypto.SHA384, algo.SHA512: crypto.SHA512}

// Stamp asks for a token over an imprint made with sha256, sha384 or sha512.
//
// The token answers this very request, and is signed by a timestamping certificate that it carries.
// Whether that certificate is trusted is not checked. Its encoding is Token.Data.Raw.
func (c *Client) Stamp(ctx context.Context, digest pkix.Digest, imprint []byte) (*Token, error) {
	hash, known := requestHashes[digest]
	if !known || len(imprint) != hash.Size() {
		return nil, fmt.Errorf("cannot ask for a timestamp over %d bytes of %s", len(imprint), digest)
	}
	nonce := make([]byte, 8)
	_, _ = rand.Read(nonce) // It never fails.
	question := timestamp.Request{
		HashAlgorithm: hash, HashedMessage: imprint, Certificates: true, TSAPolicyOID: c.policy, Nonce: new(big.Int).SetBytes(nonce),
	}
	token, err := c.run.try(ctx, func(ctx context.Context) (*Token, error) { return c.ask(ctx, digest, question) })
	if err != nil {
		return nil, fmt.Errorf("no timestamp from %s: %w", c.name, err)
	}
	return token, nil
}

func (c *Client) ask(ctx context.Context, digest pkix.Digest, question timestamp.Request) (token *Token, err error) {
	request := c.request
	request.Body, err = question.Marshal()
	if err != nil {
		return nil, err
	}
	reply, err := c.web.Do(ctx, request)
	if err != nil {
		return nil, c.withReason(err)
	}
	if !BeginsResponse(reply) {
		return nil, errors.New("the reply is not a timestamp response")
	}
	// RFC 3161, 2.2 and 2.4.2
	switch token, err = Parse(reply); {
	case err != nil:
		return nil, err
	case token.Digest != digest || !bytes.Equal(token.Imprint, question.HashedMessage):
		return nil, errors.New("the token's imprint is not the one that was sent")
	case token.Nonce == nil || token.Nonce.Cmp(question.Nonce) != 0:
		return nil, errors.New("the token's nonce is not the one that was sent")
	case c.policy != nil && token.Policy != c.policy.String():
		return nil, fmt.Errorf("the token has the policy %s, not %s", token.Policy, c.policy)
	}
	return token, token.checkOwnSignature()
}

// checkOwnSignature verifies the token with the certificate that certReq made it carry (RFC 3161, 2.4.1).
func (t *Token) checkOwnSignature() error {
	var carried pkix.Evidence
	for _, item := range t.Data.Items {
		if evidence, err := item.Evidence(nil); err == nil {
			carried.Append(evidence)
		}
	}
	certificates, err := t.Signer.Certificates(pkix.NewPool(carried))
	if err != nil {
		return errors.New("the token lacks its authority's certificate")
	}
	authority := certificates[0]
	content := cades.ContentOf(t.Data.Content)
	for _, err := range []error{t.Signer.CheckFormat(content), t.Signer.CheckDigest(content), t.Signer.CheckValue(authority.Key, content)} {
		if err != nil {
			return fmt.Errorf("the token's signature does not verify: %w", err)
		}
	}
	if !authority.ValidAt(t.Time) {
		return fmt.Errorf("the certificate of %s is not valid at the token's time", authority)
	}
	return t.CheckAuthority(authority)
}
