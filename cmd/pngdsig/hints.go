package main

import (
	"errors"
	"fmt"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/online/listload"
	"github.com/pngdsig/pngdsig/internal/online/liststore"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
	"github.com/pngdsig/pngdsig/sign"
)

// withListFlags adds the flags that would mend a failure to load a trusted list.
func withListFlags(err error) error {
	switch {
	case errors.Is(err, liststore.ErrAbsent), errors.Is(err, liststore.ErrDamaged):
		return fmt.Errorf(`%w; run "pngdsig trust update"`, err)
	case errors.Is(err, listload.ErrNewSigner):
		return fmt.Errorf("%w; if the Commission has named new signers, take their certificates from its notice in the Official Journal, "+
			"and give them with --trusted-list-signer here and in each later command, or get a later pngdsig", err)
	case errors.Is(err, listload.ErrOffline):
		return msg.Wrap(msg.HintFetchList, err)
	case errors.As(err, new(*trustlist.UnnamedSignerError)):
		return fmt.Errorf("%w; --trusted-list-signer names the signers of lists", err)
	}
	return err
}

// metPrivateAddress reports whether signing failed for want of something at an address that was refused.
func metPrivateAddress(err error) bool {
	var refusal *sign.ValidationError
	if errors.As(err, &refusal) {
		return msg.Mentions(refusal.Wording, msg.PrivateAddressCode)
	}
	var worded interface{ Wording() msg.Text }
	return errors.As(err, &worded) && msg.Mentions(worded.Wording(), msg.PrivateAddressCode)
}
