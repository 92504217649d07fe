package pkix

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// An authenticCRL is a CRL that covers the certificate, with one path for its signer.
type authenticCRL struct {
	Source
	reasons Reasons
	entries []revocation
}

// readCRLs is RFC 5280, 6.3.3, but for the dates.
func (q *statusSearch) readCRLs() {
	var crls []authenticCRL
	for _, crl := range q.candidateCRLs() {
		found, err := q.authenticateCRL(crl)
		crls = append(crls, found...)
		if err != nil {
			q.refuse(crl, err)
		}
	}
	for _, crl := range crls {
		if crl.CRL.baseNumber == nil {
			q.addCRLStatus(crl, crl.entries, crl.Source)
		} else {
			q.applyDelta(crl, crls)
		}
	}
}

func (q *statusSearch) candidateCRLs() []*CRL {
	c := q.path[0]
	issuers := []generalName{directoryName(c.Issuer)}
	for _, point := range c.points {
		issuers = append(issuers, point.crlIssuer...)
	}
	var crls []*CRL
	for _, issuer := range issuers {
		for _, pool := range q.pools {
			for _, crl := range pool.crls[issuer.value] {
				if issuer.form == formDirectory && q.shouldRead(&crl.Signed) {
					crls = append(crls, crl)
				}
			}
		}
	}
	return crls
}

func (q *statusSearch) authenticateCRL(crl *CRL) ([]authenticCRL, error) {
	c := q.path[0]
	if crl.flaw != nil {
		return nil, crl.flaw
	}
	if !q.step(len(crl.scope.names) * (len(c.CRLURLs) + len(c.points) + len(c.issuerAltNames))) {
		return nil, q.exhausted
	}
	reasons, err := crl.covers(c)
	if err != nil {
		return nil, err
	}
	signers, err := q.crlSigners(crl)
	var found []authenticCRL
	for _, signer := range signers {
		source := Source{Signed: &crl.Signed, CRL: crl, Issued: crl.ThisUpdate, Signer: signer}
		source.Delegated = !slices.ContainsFunc(q.path[1:], func(ca *Certificate) bool { return ca.SHA256 == signer[0].SHA256 })
		found = append(found, authenticCRL{Source: source, reasons: reasons, entries: q.lookup(crl, c)})
	}
	return found, err
}

var (
	errNoCRLSign   = msg.Error(msg.CRLKeyMayNotSign)
	errNoCRLIssuer = msg.Error(msg.CRLIssuerAbsent)
)

// crlSigners returns the paths to the same anchor whose key signed the CRL (RFC 5280, 6.3.3 f and g).
func (q *statusSearch) crlSigners(crl *CRL) ([]Path, error) {
	const enoughPaths = 4
	signed := func(signer Path) error {
		// Only the file's own CRLs count against its budget, since a user may supply years of others.
		if err := q.checkSignatureFor(&crl.Signed, signer.Key(), q.pools[0].held[crl.SHA256]); err != nil {
			return msg.Wrap(msg.CRLNotAuthentic, err)
		}
		// Only a CA may leave its key usage unsaid: else anyone certified under its name could sign its CRLs.
		c := signer[0]
		isAnchor := len(signer) == 1
		mustStateUsage := !c.constraints.isCA && !isAnchor
		if c.KeyUsage&crlSign == 0 || (mustStateUsage && !c.HasKeyUsage) {
			return errNoCRLSign
		}
		return nil
	}
	refusal := errNoCRLIssuer
	for i := 1; i < len(q.path); i++ {
		if q.path[i].Subject.Equal(crl.Issuer) {
			refusal = signed(q.path[i:])
			if refusal == nil {
				return []Path{q.path[i:]}, nil
			}
		}
	}
	var signers []Path
	anchor := NewPool(Evidence{Certificates: []*Certificate{q.path.Anchor()}})
	for _, candidate := range q.named(crl.Issuer.key, anchor) {
		if !q.step(1) {
			continue
		}
		// A key that inherits its parameters can be tried only once it has a path.
		if !algo.Inherits(candidate.Key) && q.checkSignature(&crl.Signed, candidate.Key) != nil {
			continue
		}
		for path, err := range q.Paths(candidate, anchor, PolicyInputs{}) {
			if err != nil {
				refusal = msg.Wrap(msg.CRLSignerWithoutPath, err)
			} else {
				refusal = signed(path)
			}
			if refusal == nil {
				signers = append(signers, path)
			}
			if len(signers) >= enoughPaths {
				break
			}
		}
	}
	if len(signers) == 0 {
		return nil, refusal
	}
	return signers, nil
}

// applyDelta reads a delta CRL with each base that it updates (RFC 5280, 6.3.3 c and i to k).
func (q *statusSearch) applyDelta(delta authenticCRL, crls []authenticCRL) {
	applied := false
	for _, base := range crls {
		if !q.step(1) || !delta.CRL.Updates(base.CRL) || delta.Signer.Key().ID != base.Signer.Key().ID {
			continue
		}
		// removeFromCRL lifts a hold. It also marks expired entries, so it never undoes a revocation.
		entries := slices.Clone(delta.entries)
		for _, entry := range base.entries {
			if len(delta.entries) == 0 || entry.reason != reasonHold {
				entries = append(entries, entry)
			}
		}
		q.addCRLStatus(delta, entries, delta.Source, base.Source)
		applied = true
	}
	if applied {
		return
	}
	// Without its base, a delta CRL can show a revocation. It never shows that the certificate was good, even before that.
	if slices.ContainsFunc(delta.entries, func(entry revocation) bool { return entry.reason != reasonRemove }) {
		delta.reasons = 0
		q.addCRLStatus(delta, delta.entries, delta.Source)
	} else {
		q.refuse(delta.CRL, msg.Error(msg.CRLNoBase))
	}
}

func (q *statusSearch) addCRLStatus(newest authenticCRL, entries []revocation, sources ...Source) {
	status := Status{
		State: Good, ThisUpdate: newest.CRL.ThisUpdate, NextUpdate: newest.CRL.NextUpdate,
		Covers: newest.reasons, KeepsExpired: true, Sources: sources,
	}
	end := q.path[0].NotAfter
	for _, source := range sources {
		if source.CRL.ThisUpdate.After(end) && !q.keepsExpired(source, source.CRL.keepsExpiredSince) {
			status.KeepsExpired = false
		}
	}
	listed := false
	for _, entry := range entries {
		// RFC 5280, 5.3.1: removeFromCRL belongs in delta CRLs only.
		if entry.reason != reasonRemove || newest.CRL.baseNumber == nil {
			q.statuses = append(q.statuses, status.revokedBy(entry))
			listed = true
		}
	}
	if !listed {
		q.statuses = append(q.statuses, status)
	}
}
