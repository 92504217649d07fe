package policy

import (
	"errors"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// withDigests adds to a mismatch the digest that was signed and the one that was found, if err holds them.
func withDigests(mismatch Wording, err error) Wording {
	digests, known := errors.AsType[*cades.DigestError](err)
	if !known {
		return mismatch
	}
	return msg.WithDigests(mismatch, digests.Signed, digests.Found)
}
