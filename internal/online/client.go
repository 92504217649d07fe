// Package online gets the issuers, OCSP responses, CRLs and trusted lists that a validation lacks,
// remembers them for a while, and keeps them so that the run can be replayed offline.
package online

import (
	"cmp"
	"container/list"
	"context"
	"errors"
	"time"

	"github.com/pngdsig/pngdsig/internal/bundle"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/web"
	"github.com/pngdsig/pngdsig/pkix"
)

// clockSkew is how far a server's clock may be ahead of ours.
const clockSkew = 5 * time.Minute

// Config configures a Client.
type Config struct {
	Web    web.Config
	SaveTo string        // a folder, made if need be; empty to keep nothing
	MaxAge time.Duration // for which an answer serves later calls; ten minutes if zero
}

// A Client remembers answers and failures. It is safe for concurrent use.
type Client struct {
	web    *web.Client
	lists  map[ListRoute]*web.Client
	keeper *Keeper // may be nil
	cache  cache
}

// NewClient returns a Client. It opens no socket yet.
func NewClient(config Config) (*Client, error) {
	c := &Client{
		web:   web.NewClient(config.Web),
		lists: listClients(config.Web),
		cache: cache{maxAge: cmp.Or(config.MaxAge, defaultMaxAge), maxBytes: cacheBytes, known: map[objectKey]*list.Element{}},
	}
	var err error
	if config.SaveTo != "" {
		c.keeper, err = OpenKeeper(config.SaveTo)
	}
	return c, err
}

// once gets an object that the cache lacks, and saves it.
func (g *gathering) once(ctx context.Context, key objectKey, get func() (pkix.Evidence, error)) (pkix.Evidence, error) {
	return g.cache.once(ctx, g.call, key, func() (pkix.Evidence, error) {
		evidence, err := get()
		if err == nil {
			g.keeper.keepFetched(key.url, evidence)
		}
		return evidence, err
	})
}

// download tells the format from the bytes, whatever the server calls it.
func (c *Client) download(ctx context.Context, url string, limit limits.Limit) (pkix.Evidence, error) {
	body, err := c.web.Do(ctx, web.Request{URL: url, Limit: limit})
	if err != nil {
		return pkix.Evidence{}, err
	}
	evidence, err := bundle.Parse(body)
	if errors.Is(err, bundle.ErrNothing) {
		err = nil // The caller says what it lacks.
	}
	return evidence, err
}

// issuers gets the certificates at a caIssuers URL (RFC 5280, 4.2.2.1). None becomes an anchor.
func (g *gathering) issuers(ctx context.Context, url string) (pkix.Evidence, error) {
	return g.once(ctx, objectKey{kind: "issuers", url: url}, func() (pkix.Evidence, error) {
		evidence, err := g.download(ctx, url, limits.ReplyBytes)
		if err == nil && len(evidence.Certificates) == 0 {
			err = msg.Error(msg.FetchNoCertificate)
		}
		if err == nil {
			err = limits.Certificates.Check(len(evidence.Certificates))
		}
		return pkix.Evidence{Certificates: evidence.Certificates}, err
	})
}

func (g *gathering) crl(ctx context.Context, url string) (pkix.Evidence, error) {
	return g.once(ctx, objectKey{kind: "crl", url: url}, func() (pkix.Evidence, error) {
		evidence, err := g.download(ctx, url, limits.DownloadBytes)
		if err == nil && len(evidence.CRLs) == 0 {
			err = msg.Error(msg.FetchNoCRL)
		}
		if err == nil {
			err = limits.StatusObjects.Check(len(evidence.Objects()))
		}
		for _, crl := range evidence.CRLs {
			if err == nil {
				err = notAhead(crl.ThisUpdate)
			}
		}
		return pkix.Evidence{CRLs: evidence.CRLs, Certificates: evidence.Certificates}, err
	})
}

func notAhead(issued time.Time) error {
	if issued.After(time.Now().Add(clockSkew)) {
		return msg.Error(msg.FetchAhead(issued.Format(time.RFC3339)))
	}
	return nil
}
