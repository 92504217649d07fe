// Package limits holds every bound on the input that pngdsig accepts.
// docs/limits.md lists the same bounds, and a test keeps the two in step.
package limits

import (
	"errors"
	"fmt"
)

const mebibyte = 1 << 20

// The limits. Each is set well above what honest files hold.
var (
	SignatureBytes    = define("bytes of dSIG chunks or CMS structure in one file", 64*mebibyte)
	Pairs             = define("nested dSIG pairs", 32)
	Envelopes         = define("nested CMS envelopes", 8)
	Encodings         = define("nested base64 or PEM encodings", 3)
	Depth             = define("levels of BER nesting", 64)
	OpenElements      = define("ASN.1 elements inside one of indefinite length, streamed content aside", 1_000_000)
	Digests           = define("digest algorithms listed in one SignedData", 32)
	Signers           = define("signers in one file", 256)
	Countersignatures = define("countersignatures in one file", 64)
	Timestamps        = define("timestamps in one file", 512)
	StampedBytes      = define("bytes that the timestamps and countersignatures of one SignedData are over, added up", 1024*mebibyte)
	Attributes        = define("attribute values in one SignedData", 10_000)
	ClaimBytes        = define("bytes of comments, roles, places and policy names in one file", mebibyte)
	Certificates      = define("certificates in one file", 4_000)
	CertificateBytes  = define("bytes in one certificate", 256<<10)
	StatusObjects     = define("CRLs and OCSP responses in one file", 2_000)
	Elements          = define("ASN.1 elements in one certificate or attribute", 10_000)
	ResponseElements  = define("ASN.1 elements in one OCSP response", 100_000)
	PathLength        = define("certificates in one path", 16)
	PathSteps         = define("path-building steps for one file", 200_000)
	PathSignatures    = define("units of certificate and status signature checks for one file", 2_000)
	SignerCandidates  = define("certificates that fit one signer's identifier", 16)
	KeyBits           = define("bits in an RSA or DSA key", 16_384)
	UnhashedContent   = define("bytes of content under an EdDSA signer with no signed attributes", 32*mebibyte)
	UnhashedSigners   = define("EdDSA signers with no signed attributes in one file", 4)
	EvidenceBytes     = define("bytes in one trust, evidence or key file", 256*mebibyte)
	PolicyBytes       = define("bytes in a policy file", mebibyte)
)

// A Limit is a named bound. As an error, it says that the bound was passed.
type Limit struct {
	What string
	Max  int
}

// all is for the test that keeps the docs in step.
var all []Limit

func define(what string, maximum int) Limit {
	all = append(all, Limit{what, maximum})
	return all[len(all)-1]
}

// Check returns the limit as an error if n is past it.
func (l Limit) Check(n int) error {
	if n > l.Max {
		return l
	}
	return nil
}

// Figure is the bound as people write it.
func (l Limit) Figure() string {
	if l.Max%mebibyte == 0 {
		return fmt.Sprintf("%d MiB", l.Max/mebibyte)
	}
	return fmt.Sprint(l.Max)
}

func (l Limit) Error() string {
	return fmt.Sprintf("over the limit on %s (%s)", l.What, l.Figure())
}

// Exceeded reports whether err comes from passing a limit.
func Exceeded(err error) bool {
	var limit Limit
	return errors.As(err, &limit)
}
