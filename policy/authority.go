package policy

import (
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

const timeStamping = keyPurposes + "8"

// mayTimestamp is the constraint of RFC 3161, 2.3 on an authority's own certificate.
func (r *run) mayTimestamp(results *checkResults, ts *timestampToken, c *pkix.Certificate) {
	var refusal Wording
	err := ts.token.CheckAuthority(c)
	mixed := slices.ContainsFunc(c.Purposes, func(purpose string) bool { return purpose != timeStamping })
	switch {
	case err != nil:
		refusal = msg.Of(err)
	case ts.bearer != nil && slices.Contains(r.keysOf(ts.bearer), c.Key.ID):
		refusal = msg.TimestampOwnKey(c.String())
	case mixed && !r.engine.authorities.isAuthority(c, ts.when.latest()):
		refusal = msg.TimestampMixedPurposesRefused(c.String())
	case mixed:
		results.warn(CheckKeyUsage, msg.TimestampMixedPurposes(c.String()))
	case !c.PurposesCritical():
		results.warn(CheckKeyUsage, msg.TimestampPurposeNotCritical(c.String()))
	}
	judgeKeyUsage(results, c, refusal)
}

// keysOf returns the keys of the certificates that the signer names.
func (r *run) keysOf(s *cades.Signer) []pkix.Hash {
	keys, known := r.signerKeys[s]
	if known {
		return keys
	}
	candidates, _ := s.Certificates(r.pools...) // judgeSigner reports the error.
	for _, c := range candidates {
		keys = append(keys, c.Key.ID)
	}
	r.signerKeys[s] = keys
	return keys
}

// forgetOwnProofs drops what the signer's own key says of its age by way of another signer or layer.
func (r *run) forgetOwnProofs(s *cades.Signer) {
	key := poeKey{signer: s}
	r.proofs[key] = slices.DeleteFunc(slices.Clone(r.proofs[key]), func(p proof) bool { return slices.Contains(r.keysOf(s), p.key) })
}

// sparesTokens reports whether a revocation leaves an authority's earlier tokens valid (RFC 3161, 4).
func (rd *revocationData) sparesTokens() bool {
	return rd.State == pkix.Revoked && rd.ReasonGiven && (rd.Reason == "unspecified" || slices.Contains(orderlyReasons, rd.Reason))
}

// outlivesRevocations reports whether what the key made stands in spite of all that the revocation data tells.
func (r *run) outlivesRevocations(results *checkResults, c *pkix.Certificate, isLeaf bool, data []*revocationData, vc validationContext) bool {
	if isLeaf && vc.isToken() {
		data = slices.DeleteFunc(slices.Clone(data), func(rd *revocationData) bool { return rd.sparesTokens() && vc.token.latest().Before(rd.Since) })
	}
	rd := firstRevocation(data)
	if rd != nil && rd.NeverIssued() {
		results.fail(CheckRevocation, neverIssued(rd, c, isLeaf))
		return false
	}
	return rd == nil || r.judgeRevocation(results, c, isLeaf, data, revokedFrom(rd, c), vc)
}

// judgeAnchorItself looks for a revocation of a listed anchor, or of an authority that is its own anchor.
func (r *run) judgeAnchorItself(c *chain, vc validationContext) (Revocation, caRevocation) {
	anchor := c.path.Anchor()
	isLeaf := len(c.path) == 1
	switch {
	case isLeaf && vc.isToken():
		c.lastsUntil(Require, r.renewalOf(anchor, vc))
	case vc.anchors.named.Contains(anchor):
		return Revocation{Status: StatusNotNeeded}, caRevocation{}
	}
	return r.judgeTrusted(&c.checkResults, anchor, isLeaf, vc)
}

// renewalOf is when a token should be renewed whose authority is an anchor. The token outlives the
// certificate, but after its end nobody need tell of a stolen key. So the date may have passed.
func (r *run) renewalOf(authority *pkix.Certificate, vc validationContext) deadline {
	end := endOf(authority)
	end.cause = msg.RenewAuthorityEnds(authority.String())
	if lapse, ok := r.meets(vc.made, end); ok {
		return lapse
	}
	end.overdue = true
	return end
}
