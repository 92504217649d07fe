package cades

import (
	"bytes"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// ErrDigestMismatch means that the content is not the content that was signed or stamped.
var ErrDigestMismatch = msg.Error(msg.CMSDigestDiffers)

// A DigestError is an ErrDigestMismatch with the two digests.
type DigestError struct{ Signed, Found []byte }

func (e *DigestError) Error() string { return ErrDigestMismatch.Error() }
func (e *DigestError) Unwrap() error { return ErrDigestMismatch }

// Wording is the error as a code with its arguments.
func (e *DigestError) Wording() msg.Text { return msg.CMSDigestDiffers }

func compareDigests(signed, found []byte) error {
	if !bytes.Equal(signed, found) {
		return &DigestError{Signed: signed, Found: found}
	}
	return nil
}
