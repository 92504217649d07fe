package policy

import (
	"crypto/sha256"
	"encoding/hex"

	"github.com/pngdsig/pngdsig/cades"
)

// valueSHA256 names a signature or a token by the one part of it that no renewal rewrites.
func valueSHA256(s *cades.Signer) string {
	sum := sha256.Sum256(s.Value)
	return hex.EncodeToString(sum[:])
}

// contentDigest is the digest that was computed for a signer, or nothing where the content is not at hand.
func contentDigest(s *cades.Signer, content *cades.Content) string {
	if content == nil {
		return ""
	}
	sum, err := content.Sum(s.Digest)
	if err != nil {
		return ""
	}
	return hex.EncodeToString(sum)
}

func attributesDigest(s *cades.Signer) string {
	if !s.HasSignedAttributes() || !s.Digest.Available() {
		return ""
	}
	return hex.EncodeToString(s.Digest.Sum(s.SignedAttributes()))
}
