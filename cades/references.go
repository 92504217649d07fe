package cades

import (
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/oid"
)

// CompleteReferences are what the two attributes of CAdES-C name (RFC 5126, 6.2).
type CompleteReferences struct {
	Certificates, Statuses []Reference
	// Unhashed counts the references to statuses that have no hash, or are of another form than CRLs and OCSP.
	Unhashed int
	// Err says why a part could not be read. Such a part names nothing.
	Err error
}

// CompleteReferences reads the signer's references to the certificates and statuses that validate it.
func (s *Signer) CompleteReferences() CompleteReferences {
	var all CompleteReferences
	for _, a := range s.Unsigned {
		all.read(a)
	}
	return all
}

func (all *CompleteReferences) read(a Attribute) {
	if a.OID != oid.CertificateRefs && a.OID != oid.RevocationRefs {
		return
	}
	for _, value := range a.Values {
		r := open(value)
		for list := r.Enter(ber.Sequence, "references"); list.More(); {
			entry := list.Enter(ber.Sequence, "reference")
			if a.OID == oid.CertificateRefs {
				all.Certificates = appendHash(all.Certificates, entry)
			} else {
				all.readStatuses(entry)
			}
		}
		if all.Err == nil {
			all.Err = r.Err()
		}
	}
}

// readStatuses reads one CrlOcspRef.
func (all *CompleteReferences) readStatuses(entry *ber.Reader) {
	for ids := referenceList(entry, 0); ids.More(); {
		all.Statuses = appendHash(all.Statuses, ids.Enter(ber.Sequence, "CrlValidatedID"))
	}
	for ids := referenceList(entry, 1); ids.More(); {
		id := ids.Enter(ber.Sequence, "OcspResponsesID")
		id.Next(ber.Sequence, "ocspIdentifier")
		if id.More() {
			all.Statuses = appendHash(all.Statuses, id)
		} else {
			all.Unhashed++
		}
	}
	if entry.Has(ber.Context(2)) {
		all.Unhashed++
	}
}

func appendHash(references []Reference, r *ber.Reader) []Reference {
	reference := readOtherHash(r)
	if r.Err() != nil {
		return references
	}
	return append(references, reference)
}

func referenceList(entry *ber.Reader, tag byte) *ber.Reader {
	return entry.EnterOptional(ber.Context(tag), "ids").EnterOptional(ber.Sequence, "ids").EnterOptional(ber.Sequence, "ids")
}
