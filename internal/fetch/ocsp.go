package fetch

import (
	"context"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"golang.org/x/crypto/ocsp"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/web"
	"github.com/pngdsig/pngdsig/pkix"
)

var errNotOCSP = errors.New("the reply is not an OCSP response")

// status asks a responder about one certificate. Whether the answer is authentic is for the engine.
func (c *Client) status(ctx context.Context, address string, subject, issuer *pkix.Certificate) (pkix.Evidence, error) {
	question, err := ocsp.CreateRequest(&x509.Certificate{SerialNumber: subject.SerialNumber},
		&x509.Certificate{RawSubject: subject.Issuer.Raw, RawSubjectPublicKeyInfo: issuer.Key.Raw}, nil)
	if err != nil {
		return pkix.Evidence{}, fmt.Errorf("no request can be made: %w", err)
	}
	return c.once(ctx, objectKey{"ocsp", address, string(question)}, func() (pkix.Evidence, error) {
		response, err := c.ask(ctx, address, question)
		switch {
		case err != nil:
			return pkix.Evidence{}, err
		case !response.Concerns(subject, issuer):
			return pkix.Evidence{}, errors.New("the responder answered for another certificate")
		}
		return pkix.Evidence{Responses: []*pkix.OCSPResponse{response}}, notAhead(response.ProducedAt)
	})
}

// ask uses GET where the URL stays short (RFC 5019, 5), and POST otherwise or where GET is not understood.
func (c *Client) ask(ctx context.Context, address string, question []byte) (*pkix.OCSPResponse, error) {
	const longestGet = 255
	get := strings.TrimSuffix(strings.TrimSpace(address), "/") + "/" + url.QueryEscape(base64.StdEncoding.EncodeToString(question))
	if len(get) <= longestGet && !strings.ContainsAny(address, "?#") {
		if response, err := c.exchange(ctx, web.Request{URL: get}); !misunderstood(err) {
			return response, err
		}
	}
	return c.exchange(ctx, web.Request{URL: address, Body: question, ContentType: "application/ocsp-request"})
}

func misunderstood(err error) bool {
	var status *web.StatusError
	var refusal ocsp.ResponseError
	return errors.Is(err, errNotOCSP) ||
		errors.As(err, &status) && status.Code <= http.StatusNotImplemented && status.Code != http.StatusTooManyRequests ||
		errors.As(err, &refusal) && refusal.Status == ocsp.Malformed
}

func (c *Client) exchange(ctx context.Context, request web.Request) (*pkix.OCSPResponse, error) {
	request.Limit = limits.ReplyBytes
	body, err := c.web.Do(ctx, request)
	if err != nil {
		return nil, err
	}
	response, err := pkix.ParseOCSPResponse(body)
	switch {
	case err == nil || errors.As(err, new(ocsp.ResponseError)) || limits.Exceeded(err):
		return response, err
	case strings.HasPrefix(http.DetectContentType(body), "text/html"):
		return nil, fmt.Errorf("%w, but an HTML page", errNotOCSP)
	}
	return nil, errNotOCSP
}
