package policy

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

// Trust is all that is trusted. Nothing else is.
type Trust struct {
	Anchors          []*pkix.Certificate  // for signers and timestamp authorities
	TimestampAnchors []*pkix.Certificate  // for timestamp authorities only
	Services         []*trustlist.Service // each only while its list vouches for it
}

// anchors are the trust anchors for one purpose.
type anchors struct {
	pool     *pkix.Pool // all of them
	named    *pkix.Pool // those that hold at any time
	services map[holder][]*trustlist.Service
	serves   func(trustlist.Entry) bool
}

// A holder is what identifies a listed service: a key and a name, in whichever certificate (ETSI TS 119 612, 5.5.3).
type holder struct {
	key  pkix.Hash
	name string
}

func holderOf(c *pkix.Certificate) holder { return holder{key: c.Key.ID, name: c.Subject.String()} }

func (t Trust) anchors() (signers, authorities *anchors) {
	return t.anchorsFor(t.Anchors, trustlist.Entry.IssuesCertificates),
		t.anchorsFor(slices.Concat(t.Anchors, t.TimestampAnchors), anchorsTokens)
}

func anchorsTokens(e trustlist.Entry) bool { return e.Timestamps() || e.IssuesCertificates() }

// isAuthority reports whether this very certificate is named, or listed for timestamps at the time.
func (a *anchors) isAuthority(c *pkix.Certificate, at time.Time) bool {
	return a.named.Contains(c) || a.pool.Contains(c) && vouching(a.services[holderOf(c)], c, at, trustlist.Entry.Timestamps).found
}

// vouching finds how long the services that vouch for the certificate at the time, in the role, go on doing so.
func vouching(services []*trustlist.Service, c *pkix.Certificate, at time.Time, role func(trustlist.Entry) bool) (vouched lasting) {
	for _, service := range services {
		entry, _ := service.At(at)
		if entry.Positive() && role(entry) {
			vouched.consider(deadline{at: service.PositiveUntil(at), cause: msg.RenewListingEnds(c.String())})
		}
	}
	return vouched
}

func (t Trust) anchorsFor(named []*pkix.Certificate, serves func(trustlist.Entry) bool) *anchors {
	a := &anchors{named: pkix.NewPool(pkix.Evidence{Certificates: named}), services: map[holder][]*trustlist.Service{}, serves: serves}
	all := slices.Clone(named)
	for _, service := range t.Services {
		// A service keeps its type for life (ETSI TS 119 612, 5.6.1); judgeAnchor asks again at the time.
		if entry, listed := service.At(service.List.Issued.AddDate(100, 0, 0)); listed && !serves(entry) {
			continue
		}
		for _, c := range service.Certificates {
			a.services[holderOf(c)] = append(a.services[holderOf(c)], service)
		}
		all = append(all, service.Certificates...)
	}
	a.pool = pkix.NewPool(pkix.Evidence{Certificates: all})
	return a
}

// judgeAnchor asks whether the path's anchor counts at the time that matters.
func (r *run) judgeAnchor(results *checkResults, path pkix.Path, vc validationContext) {
	if vc.anchors.named.Contains(path.Anchor()) {
		results.pass(CheckPath, msg.ChainAnchored(path.Anchor().String()))
		return
	}
	at := r.listingTime(vc)
	// A root that is still listed does not undo a withdrawal below it.
	for _, c := range path {
		wasListed := slices.ContainsFunc(vc.anchors.services[holderOf(c)], func(service *trustlist.Service) bool {
			_, known := service.At(at)
			return known
		})
		if results.worst == nil && (wasListed || c == path.Anchor()) {
			r.judgeListing(results, c, at, vc)
		}
	}
}

// listingTime is the time at which a list must vouch for the anchor.
func (r *run) listingTime(vc validationContext) time.Time {
	if vc.isToken() {
		return vc.token.latest()
	}
	return r.bestTime(vc.made)
}

func (r *run) judgeListing(results *checkResults, listed *pkix.Certificate, at time.Time, vc validationContext) {
	var refusals []Wording
	for _, service := range vc.anchors.services[holderOf(listed)] {
		entry, known := service.At(at)
		switch {
		case !known:
			refusals = append(refusals, msg.ChainNotYetListed(service.List.String()))
		case !entry.Positive() || !vc.anchors.serves(entry):
			refusals = append(refusals, msg.ChainListedOtherwise(service.List.String(), entry.Type, entry.Status, entry.Since))
		default:
			if !vc.isToken() {
				r.demand(results, vc.made, deadline{at: service.PositiveUntil(at), cause: msg.RenewListingEnds(listed.String())})
			}
			results.pass(CheckPath, msg.ChainListed(listed.String(), service.List.String(), entry.Status, at))
			return
		}
	}
	remedy := msg.RemedyTimestampWhileListed
	if vc.isToken() { // A token is judged at its own time, which no other can change.
		remedy = msg.RemedyNameAnchor
	}
	results.fail(CheckPath, doubt(NoCertificateChainFound, aside(msg.AsideSetAside, msg.ChainNotListed(listed.String(), at), refusals), remedy))
}

// noteListsOf enters the territory of each list that holds a certificate of the path.
func (r *run) noteListsOf(path pkix.Path, vc validationContext) {
	for _, c := range path {
		for _, service := range vc.anchors.services[holderOf(c)] {
			r.noteTerritory(service.List.Territory)
		}
	}
}

func (r *run) noteTerritory(territory string) {
	if territory != "" && len(r.Trust.Services) > 0 && !slices.Contains(r.territories, territory) {
		r.territories = append(r.territories, territory)
	}
}
