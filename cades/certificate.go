package cades

import (
	"bytes"
	"slices"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/pkix"
)

// A Reference names an object by its hash.
type Reference struct {
	Digest pkix.Digest
	Sum    []byte
}

// Names reports whether the reference is to these bytes.
func (r Reference) Names(der []byte) bool {
	return r.Digest.Available() && bytes.Equal(r.Digest.Sum(der), r.Sum)
}

func (r Reference) equal(other Reference) bool {
	return r.Digest == other.Digest && bytes.Equal(r.Sum, other.Sum)
}

// readOtherHash reads an OtherHash (RFC 5126, 5.7.3.3).
func readOtherHash(r *ber.Reader) Reference {
	if !r.Has(ber.Sequence) {
		return Reference{Digest: algo.SHA1, Sum: r.Octets("sha1Hash")}
	}
	fields := r.Enter(ber.Sequence, "otherHash")
	return Reference{Digest: algo.ReadIdentifier(fields, "hashAlgorithm").Digest(), Sum: fields.Octets("hashValue")}
}

var signingCertificateTypes = []string{oid.SigningCertificate, oid.SigningCertificateV2, oid.OtherCertificate}

// CertificateReferences returns how the signing-certificate attributes name the signer's
// certificate. That is their first entry; they need not list the whole path (RFC 5035, 5.4).
func (s *Signer) CertificateReferences() ([]Reference, error) {
	var references []Reference
	for _, id := range signingCertificateTypes {
		for _, value := range valuesOf(s.Signed, id) {
			r := open(value)
			first := r.Enter(ber.Sequence, "attribute").Enter(ber.Sequence, "certs").Enter(ber.Sequence, "certificate id")
			reference := Reference{Digest: algo.SHA256}
			if id != oid.SigningCertificateV2 {
				reference = readOtherHash(first)
			} else {
				if first.Has(ber.Sequence) {
					reference.Digest = algo.ReadIdentifier(first, "hashAlgorithm").Digest()
				}
				reference.Sum = first.Octets("certHash")
			}
			if err := r.Err(); err != nil {
				return nil, msg.Wrap(msg.CMSCertificateReferenceMalformed, err)
			}
			if err := reference.Digest.Unsupported(); err != nil {
				return nil, msg.Wrap(msg.CMSCertificateReferenceUncheckable, err)
			}
			if !slices.ContainsFunc(references, reference.equal) {
				references = append(references, reference)
			}
			if len(references) > limits.Digests.Max { // So many references include two different hashes under one digest.
				return nil, msg.Error(msg.CMSCertificateReferencesDiffer)
			}
		}
	}
	return references, nil
}

// Certificates returns those in the pools that fit both the signer's identifier and its
// signing-certificate attributes (ETSI EN 319 102-1, 5.2.3). Without such attributes several may.
func (s *Signer) Certificates(pools ...*pkix.Pool) ([]*pkix.Certificate, error) {
	references, err := s.CertificateReferences()
	if err != nil {
		return nil, err
	}
	var fitting []*pkix.Certificate
	refusal := msg.CMSSignerCertificateAbsent
	for _, pool := range pools {
		tried := 0
		for _, c := range s.identified(pool) {
			// A certificate's SHA-256 is known already, so ruling one out by that costs nothing.
			otherSHA256 := func(r Reference) bool { return r.Digest == algo.SHA256 && !bytes.Equal(r.Sum, c.SHA256[:]) }
			otherDigest := func(r Reference) bool { return r.Digest != algo.SHA256 && !r.Names(c.Raw) }
			ruledOut := slices.ContainsFunc(references, otherSHA256)
			if !ruledOut {
				tried++
			}
			switch {
			case tried > limits.SignerCandidates.Max:
				return nil, limits.SignerCandidates
			case ruledOut || slices.ContainsFunc(references, otherDigest):
				refusal = msg.CMSCertificateNotNamed(c.Subject.Short())
			case !slices.ContainsFunc(fitting, func(other *pkix.Certificate) bool { return other.SHA256 == c.SHA256 }):
				fitting = append(fitting, c)
			}
		}
	}
	if len(fitting) == 0 {
		return nil, msg.Error(refusal)
	}
	return fitting, nil
}

func (s *Signer) identified(pool *pkix.Pool) []*pkix.Certificate {
	if s.Serial == nil {
		return pool.WithKeyID(s.KeyID)
	}
	return pool.IssuedBy(s.Issuer, s.Serial)
}
