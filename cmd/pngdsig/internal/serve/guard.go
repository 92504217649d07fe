package serve

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// checkSource refuses what another site's page makes a browser send. On loopback a foreign Host
// is such a site, whose name was pointed at this machine.
func (s *service) checkSource(r *http.Request) error {
	if s.loopback && !namesLoopback(r.Host) {
		return refuse(http.StatusForbidden, "this service answers only to localhost and loopback addresses")
	}
	for _, origin := range r.Header.Values("Origin") {
		// Behind a proxy that ends TLS, an https page reaches a plain listener.
		own := strings.EqualFold(origin, "https://"+r.Host) || s.TLS == nil && strings.EqualFold(origin, "http://"+r.Host)
		if !own {
			return refuse(http.StatusForbidden, "a page of another origin may not use this service")
		}
	}
	return nil
}

func namesLoopback(host string) bool {
	name := (&url.URL{Host: host}).Hostname()
	address, err := netip.ParseAddr(name)
	return strings.EqualFold(name, "localhost") || err == nil && address.IsLoopback()
}

// hasToken compares digests, so that the time taken tells nothing of the token, not even its length.
func (s *service) hasToken(r *http.Request) bool {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	given := sha256.Sum256([]byte(strings.TrimSpace(token)))
	wanted := sha256.Sum256([]byte(s.Token))
	return subtle.ConstantTimeCompare(given[:], wanted[:]) == 1 && strings.EqualFold(scheme, "Bearer")
}

// private lets a request in if it has the token, or the service has none.
func (s *service) private(answer func(*exchange) error) func(*exchange) error {
	return func(x *exchange) error {
		if s.Token != "" && !s.hasToken(x.r) {
			x.w.Header().Set("WWW-Authenticate", `Bearer realm="pngdsig"`)
			return refuse(http.StatusUnauthorized, "this service needs its token, as Authorization: Bearer TOKEN")
		}
		return answer(x)
	}
}

// admitted lets an upload in if there is room for it. Only then is its body read.
func (s *service) admitted(answer func(context.Context, *exchange) error) func(*exchange) error {
	return func(x *exchange) error {
		if x.r.ContentLength > s.MaxUpload {
			return &http.MaxBytesError{Limit: s.MaxUpload}
		}
		select {
		case s.inFlight <- struct{}{}:
			defer func() { <-s.inFlight }()
		default:
			return refuse(http.StatusServiceUnavailable, "the service is busy; try again shortly")
		}
		ctx, cancel := context.WithTimeout(x.r.Context(), s.Timeout)
		defer cancel()
		return answer(ctx, x)
	}
}
