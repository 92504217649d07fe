package policy

import (
	"encoding/hex"
	"errors"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// mismatchUnder returns how the content differs for the first signer that the finding breaks.
func (r *run) mismatchUnder(found cover.Finding) error {
	isFound := func(fault cover.Finding) bool { return fault.What == found.What }
	for _, s := range r.facts.Cover.Signatures {
		isBroken := s.In() == found.In && slices.ContainsFunc(s.Faults, isFound)
		hasSigner := s.Data != nil && len(s.Data.Signers) > 0
		if isBroken && hasSigner && s.Content() != nil {
			return s.Data.Signers[0].CheckDigest(s.Content())
		}
	}
	return nil
}

// signedDigest is the message-digest attribute, where the content has another digest.
func signedDigest(s *cades.Signer, content *cades.Content) string {
	if content == nil {
		return ""
	}
	digests, differ := errors.AsType[*cades.DigestError](s.CheckDigest(content))
	if !differ || len(digests.Signed) != len(digests.Found) {
		return ""
	}
	return hex.EncodeToString(digests.Signed)
}

// withDigests adds to a mismatch the digest that was signed and the one that was found, if err holds them.
func withDigests(mismatch Wording, err error) Wording {
	digests, known := errors.AsType[*cades.DigestError](err)
	if !known {
		return mismatch
	}
	return msg.WithDigests(mismatch, digests.Signed, digests.Found)
}
