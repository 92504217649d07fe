package pkix

import (
	"bytes"
	"slices"
)

// Allegations returns the revocations of c that the pool's CRLs and responses tell of, by its
// issuer's name and its serial number alone. They are not authenticated, and their sources have no signer.
func (v *Validator) Allegations(c *Certificate, pool *Pool) []Status {
	var alleged []Status
	for _, crl := range pool.crls[c.Issuer.key] {
		source := Source{Signed: &crl.Signed, CRL: crl, Issued: crl.ThisUpdate}
		for _, entry := range v.lookup(crl, c) {
			if entry.reason != reasonRemove {
				alleged = append(alleged, Status{Sources: []Source{source}}.revokedBy(entry))
			}
		}
	}
	for _, response := range pool.responses[c.serial] {
		source := Source{Signed: &response.Signed, Response: response, Issued: response.ProducedAt}
		for _, a := range response.answers[c.serial] {
			if a.revoked && a.idDigest.Available() && bytes.Equal(a.nameHash, a.idDigest.Sum(c.Issuer.Raw)) {
				alleged = append(alleged, Status{Sources: []Source{source}}.revokedBy(a.revocation))
			}
		}
	}
	return slices.DeleteFunc(alleged, func(s Status) bool { return s.State != Revoked })
}

// Unattributed returns the revocations and holds of the path's first certificate in responses that are
// not the file's own, where the responder's certificate is found nowhere outside the file. Like Allegations,
// they are not authenticated.
func (v *Validator) Unattributed(path Path) []Status {
	var alleged []Status
	for _, pool := range v.pools[1:] {
		for _, response := range pool.responses[path[0].serial] {
			source := Source{Signed: &response.Signed, Response: response, Issued: response.ProducedAt}
			for _, a := range response.answersFor(path[0], path[1]) {
				isUsable := a.flaw == nil && response.flaw == nil
				if a.revoked && isUsable && !v.knowsSigner(response, path[1:]) {
					alleged = append(alleged, Status{ThisUpdate: a.thisUpdate, Sources: []Source{source}}.revokedBy(a.revocation))
				}
			}
		}
	}
	return alleged
}

// knowsSigner reports whether the response can be judged without the file's own certificates.
func (v *Validator) knowsSigner(response *OCSPResponse, issuers Path) bool {
	signed := func(c *Certificate) bool {
		return response.isFrom(c) && v.checkSignature(&response.Signed, c.Key) == nil
	}
	return slices.ContainsFunc(issuers, response.isFrom) || slices.ContainsFunc(response.Certificates, response.isFrom) ||
		slices.ContainsFunc(v.pools[1:], func(pool *Pool) bool { return slices.ContainsFunc(pool.certificates, signed) })
}
