// Package pkix reads certificates, CRLs and OCSP responses, builds and validates certification
// paths by RFC 5280, and finds the authentic statements about a certificate's status.
//
// It states facts and reads no clock. Whether a path was in date at the time that matters, whether
// a status is fresh, and whether an algorithm is still acceptable are for package policy to decide.
//
// Start with [ParseCertificate], put what you have in a [Pool], and ask a [Validator] for
// [Validator.Paths] and [Validator.Statuses]. Parsed objects refer to the bytes that they were
// parsed from, and must not be modified.
package pkix

import "github.com/pngdsig/pngdsig/internal/algo"

type (
	// A Digest is a hash function's name, such as "sha256" or "sha3-512", or the dotted identifier
	// of one that is not implemented.
	Digest = algo.Digest
	// A Scheme is a signature algorithm with its parameters.
	Scheme = algo.Scheme
	// A Method is a way of signing, such as "rsa-pss", or a family of keys, such as "ecdsa".
	Method = algo.Method
	// A Key is a public key.
	Key = algo.Key
)

// A Hash is the SHA-256 of an object's encoding.
type Hash = [32]byte
