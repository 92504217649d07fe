package policy

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// A path ends at a listed or named certificate, and holds one certificate for each key. This file
// hears what issuers say outside it, so that no choice of path loses a revocation.

// judgeTrusted judges a certificate that is trusted as it stands: an anchor, an authority or a responder.
// It needs no status, but being trusted cancels neither its issuer's word nor the theft of a key above it.
func (r *run) judgeTrusted(results *checkResults, c *pkix.Certificate, isLeaf bool, vc validationContext) (Revocation, caRevocation) {
	var above caRevocation
	for _, ca := range r.casAbove(c, vc) {
		data := r.compromisesOf(ca, nil, caRevocation{}, vc)
		above = above.with(ca, r.judgeHeard(results, ca, false, data, vc))
	}
	var data, fromSupplied []*revocationData
	for _, path := range r.issuingPaths(c, nil) {
		heard, _ := r.revocationDataFor(path, above, vc)
		// A stranger can fit an RSA key of their own to the signature on c, so such a word cancels nothing.
		if r.isSupplied(path[1]) {
			fromSupplied = append(fromSupplied, heard...)
		} else {
			for _, rd := range heard {
				rd.firm = lasting{}
			}
		}
		data = append(data, heard...)
	}
	r.judgeAllegations(results, c, isLeaf, r.allegedOfTrusted(c), data, vc)
	data = append(data, r.compromisesOfTwins(pkix.Path{c}, caRevocation{}, vc)...)
	own := r.judgeHeard(results, c, isLeaf, data, vc)
	if isLeaf && vc.isToken() && own.revoked.never() {
		r.noteAuthorityStatus(results, c, fromSupplied, vc)
	}
	return own.report, above.with(c, own)
}

// judgeHeard is judgeStatus for a certificate that needs no good status.
func (r *run) judgeHeard(results *checkResults, c *pkix.Certificate, isLeaf bool, data []*revocationData, vc validationContext) standing {
	r.noteLiftedHolds(results, c, data, vc)
	r.noteDisowned(results, c, data, vc)
	rd := firstRevocation(data)
	if rd == nil {
		return standing{report: Revocation{Status: StatusNotNeeded}}
	}
	results.relied = append(results.relied, rd.relied...)
	results.relyOn(rd.Sources[0].Signer...)
	r.outlivesRevocations(results, c, isLeaf, data, vc)
	return revokedStanding(rd, c, data)
}

// casAbove returns every certificate at hand that c descends from, short of a named anchor.
func (r *run) casAbove(c *pkix.Certificate, vc validationContext) []*pkix.Certificate {
	found := []*pkix.Certificate{c}
	seen := map[pkix.Hash]bool{c.SHA256: true}
	for i := 0; i < len(found); i++ {
		for _, issuer := range r.validator.Issuers(found[i]) {
			if !seen[issuer.SHA256] && !vc.anchors.named.Contains(issuer) {
				found = append(found, issuer)
			}
			seen[issuer.SHA256] = true
		}
	}
	return found[1:]
}

// issuingPaths joins c to each of its issuers, and to the rest of the known path where that holds
// the issuer. There are none while c's own status is being judged.
func (r *run) issuingPaths(c *pkix.Certificate, known pkix.Path) []pkix.Path {
	if slices.Contains(r.asking, c.SHA256) {
		return nil
	}
	var paths []pkix.Path
	for _, issuer := range r.validator.Issuers(c) {
		rest := pkix.Path{issuer}
		i := slices.IndexFunc(known, func(ca *pkix.Certificate) bool { return ca.SHA256 == issuer.SHA256 })
		if i >= 0 {
			rest = known[i:]
		}
		paths = append(paths, append(pkix.Path{c}, rest...))
	}
	return paths
}

// compromisesOf returns the statuses that give c's key as stolen. Anyone can certify a key and revoke
// that certificate, so c or its issuer must be vouched for.
func (r *run) compromisesOf(c *pkix.Certificate, known pkix.Path, above caRevocation, vc validationContext) []*revocationData {
	var data []*revocationData
	for _, path := range r.issuingPaths(c, known) {
		heard, _ := r.revocationDataFor(path, above, vc)
		heard = slices.DeleteFunc(heard, func(rd *revocationData) bool { return !rd.tellsOfCompromise() })
		if len(heard) == 0 || !r.isSupplied(c) && !r.isVouchedFor(path[1]) {
			continue
		}
		for _, rd := range heard {
			rd.relyOn(c, path[1])
		}
		data = append(data, heard...)
	}
	return data
}

// compromisesOfTwins returns the statuses that give the key of the path's first certificate as stolen,
// by way of another certificate. They raise a doubt, but clear, accuse and cancel nothing.
func (r *run) compromisesOfTwins(path pkix.Path, above caRevocation, vc validationContext) []*revocationData {
	var data []*revocationData
	for _, twin := range r.validator.Twins(path[0]) {
		alleges := func(pool *pkix.Pool) bool { return len(r.validator.Allegations(twin, pool)) > 0 }
		if slices.ContainsFunc(r.pools, alleges) { // That spares a signature check for each honest twin.
			data = append(data, r.compromisesOf(twin, path[1:], above, vc)...)
		}
	}
	for _, rd := range data {
		rd.ofTwin = true
		rd.unusable = msg.RevocationOfTwin(rd.name())
		rd.firm = lasting{}
	}
	return data
}

// isSupplied reports whether the certificate is the user's, and so out of a stranger's reach.
func (r *run) isSupplied(c *pkix.Certificate) bool {
	return r.engine.evidence.Contains(c) || r.engine.signers.pool.Contains(c) || r.engine.authorities.pool.Contains(c)
}

// isVouchedFor reports whether the issuer is supplied, or is a CA with a path to some anchor.
func (r *run) isVouchedFor(issuer *pkix.Certificate) bool {
	if r.isSupplied(issuer) {
		return true
	}
	for _, err := range r.validator.Paths(issuer, r.engine.authorities.pool, pkix.PolicyInputs{}) {
		return err == nil && issuer.IsCA()
	}
	return false
}
