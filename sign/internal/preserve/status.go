package preserve

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/sign/internal/hashtree"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/verify"
)

// SmallStatus is the most bytes of a CRL or OCSP response that every record may hold a copy of.
// A response with its responder's certificates fits, and so does the CRL of a CA for authorities alone.
const SmallStatus = 16 << 10

func isLarge(item cades.Item) bool {
	return item.Kind != cades.Certificate && len(item.DER) > SmallStatus
}

func largeBytes(items []cades.Item) (size int) {
	for _, item := range items {
		if isLarge(item) {
			size += len(item.DER)
		}
	}
	return size
}

// keepLarge saves each large status in the evidence folder, if there is one, and returns the other
// items. The record that it gets there dates it as the renewal would have.
func (r *run) keepLarge(items []cades.Item) (rest []cades.Item) {
	for _, item := range items {
		if r.keeper != nil && isLarge(item) {
			r.keeper.Keep(item.Kind, fmt.Sprintf("%x", sha256.Sum256(item.DER)), item.DER)
		} else {
			rest = append(rest, item)
		}
	}
	return rest
}

// suppliedResponses returns the OCSP responses that could stand in for the CRLs that were relied on.
// The validator takes the status that lasts longest, but a response is smaller, and suits more peers.
func (r *run) suppliedResponses(ctx context.Context, token *tsa.Token, e *examination) ([]cades.Item, error) {
	if !slices.ContainsFunc(e.items, func(item cades.Item) bool { return item.Kind == cades.CRL }) || len(r.Responses()) == 0 {
		return nil, nil
	}
	token, err := hashtree.TokenWith(token, slices.DeleteFunc(slices.Clone(e.items), func(item cades.Item) bool { return item.Kind != cades.Certificate }))
	if err != nil {
		return nil, err
	}
	at := r.timeAfter(token)
	v, err := r.Closed(at, e.anchors)
	if err == nil {
		v, err = v.With(verify.Call{Time: at, TimeFromClock: true, Extra: pkix.Evidence{Responses: r.Responses()}})
	}
	if err != nil {
		return nil, err
	}
	withoutCRLs, err := r.examine(ctx, v, token)
	if err != nil {
		return nil, err
	}
	return withoutCRLs.items, nil
}
