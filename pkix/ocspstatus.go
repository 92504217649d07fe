package pkix

import (
	"bytes"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// responderSkew is how far an answer's thisUpdate may lie after the time that it was signed.
const responderSkew = 5 * time.Minute

func (q *statusSearch) readResponses(responders *Pool) {
	for _, pool := range q.pools {
		for _, response := range pool.responses[q.path[0].serial] {
			if !q.shouldRead(&response.Signed) {
				continue
			}
			if err := q.readResponse(response, responders); err != nil {
				q.refuse(response, err)
			}
		}
	}
}

// readResponse is RFC 6960, 3.2, but for freshness.
func (q *statusSearch) readResponse(response *OCSPResponse, responders *Pool) error {
	c := q.path[0]
	if !q.step(len(response.answers[c.serial])) {
		return q.exhausted
	}
	answers := response.answersFor(c, q.path[1])
	if len(answers) == 0 {
		return msg.Error(msg.OCSPOtherIssuer)
	}
	if response.flaw != nil {
		return response.flaw
	}
	sources, err := q.knownSigners(response, responders)
	if err != nil {
		return err
	}
	for _, a := range answers {
		status, err := a.status(c, response.ProducedAt)
		if err != nil {
			q.refuse(response, err)
			continue
		}
		for _, source := range sources {
			status.Sources = []Source{source}
			status.KeepsExpired = status.State == Good && (a.certDigest.Available() || q.keepsExpired(source, a.archiveCutoff))
			q.statuses = append(q.statuses, status)
		}
	}
	return nil
}

func (a answer) status(c *Certificate, producedAt time.Time) (Status, error) {
	status := Status{State: Good, ThisUpdate: a.thisUpdate, NextUpdate: a.nextUpdate, Covers: AllReasons}
	hashed := a.certDigest.Available()
	switch {
	case a.flaw != nil:
		return Status{}, a.flaw
	case a.revoked:
		return status.revokedBy(a.revocation), nil
	case !a.good:
		return Status{}, msg.Error(msg.OCSPCertificateUnknown)
	case hashed && !bytes.Equal(a.certHash, a.certDigest.Sum(c.Raw)):
		return Status{}, msg.Error(msg.OCSPOtherHash)
	case a.thisUpdate.After(producedAt.Add(responderSkew)):
		return Status{}, msg.Error(msg.OCSPStatusAfterSigning)
	}
	return status, nil
}

// A signersKey is all that the signers of a response depend on, within one Validator.
type signersKey struct {
	response   Hash
	responders *Pool
	issuers    string // the hashes of the CA's path
	listed     string // those of the Listing's responders
}

type foundSigners struct {
	sources []Source
	err     error
}

func hashesOf(certificates []*Certificate) string {
	var hashes []byte
	for _, c := range certificates {
		hashes = append(hashes, c.SHA256[:]...)
	}
	return string(hashes)
}

// knownSigners searches once for each response. Every token of an old evidence record asks about
// every response, and each of these may come from another responder.
func (q *statusSearch) knownSigners(response *OCSPResponse, responders *Pool) ([]Source, error) {
	key := signersKey{response: response.SHA256, responders: responders, issuers: hashesOf(q.path[1:]), listed: hashesOf(q.listing.Responders)}
	found, known := q.signers[key]
	if !known {
		found.sources, found.err = q.responseSigners(response, responders)
		q.signers[key] = found
	} else if len(found.sources) > 1 && !q.step(len(found.sources)) {
		return nil, q.exhausted
	}
	return found.sources, found.err
}

// responseSigners finds who signed the response, among those entitled to (RFC 6960, 4.2.2.2).
func (q *statusSearch) responseSigners(response *OCSPResponse, responders *Pool) ([]Source, error) {
	issuer := q.path[1:]
	source := Source{Signed: &response.Signed, Response: response, Issued: response.ProducedAt, Signer: issuer}
	refusal := msg.Error(msg.OCSPResponderAbsent)
	signed := func(signer Path) bool {
		if !q.step(1) || !response.isFrom(signer[0]) {
			return false
		}
		err := q.checkSignature(&response.Signed, signer.Key())
		if err != nil {
			refusal = msg.Error(msg.OCSPNotAuthentic(signer[0].Subject.Short(), msg.Of(err)), err)
		}
		return err == nil
	}
	if signed(issuer) {
		return []Source{source}, nil
	}
	source.Delegated = true
	for _, anchor := range append(slices.Clip(responders.certificates), q.path.Anchor()) {
		source.Signer = Path{anchor}
		if !signed(source.Signer) {
			continue
		}
		// An anchor must have the OCSPSigning purpose, or the root of one PKI could answer for every other.
		if anchor.isResponder() {
			return []Source{source}, nil
		}
		refusal = msg.Error(msg.OCSPAnchorNotResponder(anchor.Subject.Short()))
	}
	var sources []Source
	for _, listed := range q.listing.Responders {
		source.Signer = Path{listed}
		if signed(source.Signer) {
			sources = append(sources, source)
		}
	}
	candidates := slices.Clone(response.Certificates)
	for _, pool := range q.pools {
		candidates = append(candidates, pool.responders[issuer[0].Subject.key]...)
	}
	tried := map[Hash]bool{}
	for _, candidate := range candidates {
		source.Signer = append(Path{candidate}, issuer...)
		if tried[candidate.SHA256] || !signed(source.Signer) {
			continue
		}
		tried[candidate.SHA256] = true
		err := q.checkDelegation(source.Signer, response.ProducedAt)
		if err == nil {
			sources = append(sources, source)
		} else if !responders.Contains(candidate) && candidate.SHA256 != q.path.Anchor().SHA256 {
			refusal = err
		}
	}
	if len(sources) == 0 {
		return nil, refusal
	}
	return sources, nil
}

func (q *statusSearch) checkDelegation(path Path, answered time.Time) error {
	responder := path[0]
	switch {
	case !responder.Issuer.Equal(path[1].Subject):
		return msg.Error(msg.OCSPResponderNotAppointed(responder.Subject.Short()))
	case !responder.isResponder():
		return msg.Error(msg.OCSPResponderLacksPurpose(responder.Subject.Short()))
	case !responder.ValidAt(answered):
		return msg.Error(msg.OCSPResponderOutsideValidity(responder.Subject.Short()))
	}
	// The CA's path may require a policy, which its responders' certificates seldom state.
	if err := q.validate(path[:2], PolicyInputs{}); err != nil {
		return msg.Wrap(msg.OCSPResponderInvalid, err)
	}
	return nil
}
