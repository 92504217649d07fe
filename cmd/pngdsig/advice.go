package main

import (
	"errors"
	"fmt"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/keys"
	"github.com/pngdsig/pngdsig/internal/files/atomicfile"
	"github.com/pngdsig/pngdsig/sign"
)

// adviseOn words a note, with the flag that would have avoided it.
func adviseOn(note sign.Note) string {
	switch note.Kind {
	case sign.SignedAgain:
		return note.String() + " --skip-signed passes over such a file."
	case sign.StatusInEachRecord:
		return note.String() + " --save-evidence keeps it once."
	}
	return note.String()
}

// advise adds the flag that would settle a refusal.
func advise(err error) error {
	if metPrivateAddress(err) {
		return fmt.Errorf("%w (--allow-private-network allows private networks)", err)
	}
	for _, known := range []struct {
		refusal error
		advice  string
	}{
		{refusal: sign.ErrNoAuthority, advice: "--tsa names one"},
		{refusal: sign.ErrNoAnchors, advice: "--trust names them, and --level B-T needs none"},
		{refusal: sign.ErrNoStatus, advice: "--evidence supplies a CRL or OCSP response, and --online fetches one"},
		{refusal: sign.ErrNoContent, advice: "--content names it"},
		{refusal: sign.ErrExists, advice: "--force replaces it"},
		{refusal: sign.ErrNeighbour, advice: "--force changes it all the same"},
		{refusal: sign.ErrNotImage, advice: "--detached signs any file"},
		{refusal: sign.ErrGroup, advice: "--force renews it for this file alone"},
		{refusal: sign.ErrOldDigest, advice: "--digest renews its hash tree"},
		{refusal: sign.ErrInBag, advice: "--records and --save-evidence take folders outside it"},
		{refusal: atomicfile.ErrChanged, advice: "that change stands; run the command again once the other has ended"},
		{refusal: keys.ErrNoCertificate, advice: "--cert names it"},
	} {
		if errors.Is(err, known.refusal) {
			return fmt.Errorf("%w (%s)", err, known.advice)
		}
	}
	return err
}
