package pkix

import (
	"math/big"
	"slices"
)

// Evidence is a collection of objects, of which nothing is assumed.
type Evidence struct {
	Certificates []*Certificate
	CRLs         []*CRL
	Responses    []*OCSPResponse
}

// Append adds the other collection's objects.
func (e *Evidence) Append(other Evidence) {
	e.Certificates = append(e.Certificates, other.Certificates...)
	e.CRLs = append(e.CRLs, other.CRLs...)
	e.Responses = append(e.Responses, other.Responses...)
}

// Objects returns the signed part of each object.
func (e Evidence) Objects() []*Signed {
	var objects []*Signed
	for _, c := range e.Certificates {
		objects = append(objects, &c.Signed)
	}
	for _, crl := range e.CRLs {
		objects = append(objects, &crl.Signed)
	}
	for _, response := range e.Responses {
		objects = append(objects, &response.Signed)
	}
	return objects
}

// A Pool is Evidence indexed for look-up. It does not change, and is safe for concurrent use.
type Pool struct {
	certificates []*Certificate
	held         map[Hash]bool
	bySubject    map[string][]*Certificate
	byIssuer     map[string][]*Certificate
	responders   map[string][]*Certificate  // by issuer
	crls         map[string][]*CRL          // by issuer
	responses    map[string][]*OCSPResponse // by each serial number answered for
}

// NewPool indexes the evidence, with the certificates that its OCSP responses carry.
func NewPool(evidence Evidence) *Pool {
	p := &Pool{
		held: map[Hash]bool{}, bySubject: map[string][]*Certificate{}, byIssuer: map[string][]*Certificate{},
		responders: map[string][]*Certificate{}, crls: map[string][]*CRL{}, responses: map[string][]*OCSPResponse{},
	}
	p.addCertificates(evidence.Certificates)
	for _, crl := range evidence.CRLs {
		if p.isNew(crl.SHA256) {
			p.crls[crl.Issuer.key] = append(p.crls[crl.Issuer.key], crl)
		}
	}
	for _, response := range evidence.Responses {
		if p.isNew(response.SHA256) {
			p.addCertificates(response.Certificates)
			for serial := range response.answers {
				p.responses[serial] = append(p.responses[serial], response)
			}
		}
	}
	return p
}

func (p *Pool) isNew(hash Hash) bool {
	held := p.held[hash]
	p.held[hash] = true
	return !held
}

func (p *Pool) addCertificates(certificates []*Certificate) {
	for _, c := range certificates {
		if p.isNew(c.SHA256) {
			p.certificates = append(p.certificates, c)
			p.bySubject[c.Subject.key] = append(p.bySubject[c.Subject.key], c)
			p.byIssuer[c.Issuer.key] = append(p.byIssuer[c.Issuer.key], c)
			if c.isResponder() {
				p.responders[c.Issuer.key] = append(p.responders[c.Issuer.key], c)
			}
		}
	}
}

// Contains reports whether the pool holds this very certificate.
func (p *Pool) Contains(c *Certificate) bool { return p.held[c.SHA256] }

// IssuedBy returns the certificates with the issuer and serial number.
func (p *Pool) IssuedBy(issuer Name, serial *big.Int) []*Certificate {
	return keep(p.byIssuer[issuer.key], func(c *Certificate) bool { return c.SerialNumber.Cmp(serial) == 0 })
}

// WithSubject returns the certificates with the subject.
func (p *Pool) WithSubject(subject Name) []*Certificate {
	return slices.Clone(p.bySubject[subject.key])
}

// WithKeyID returns the certificates with the subject key identifier.
func (p *Pool) WithKeyID(id []byte) []*Certificate {
	return keep(p.certificates, func(c *Certificate) bool { return c.hasKeyID(id) })
}

func keep(certificates []*Certificate, wanted func(*Certificate) bool) []*Certificate {
	return slices.DeleteFunc(slices.Clone(certificates), func(c *Certificate) bool { return !wanted(c) })
}
