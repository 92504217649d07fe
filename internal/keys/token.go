//go:build pkcs11

package keys

import (
	"errors"
	"fmt"

	"github.com/ThalesGroup/crypto11"
)

// openToken logs in once, and never again after a refusal: a card locks after a few wrong PINs.
func openToken(uri tokenURI, pin Password) (*Identity, error) {
	// One session stays logged in and one signs, so a card is asked for one thing at a time.
	config := &crypto11.Config{Path: uri.module, MaxSessions: 2}
	switch { // crypto11 takes a single way to find the token.
	case uri.serial != "":
		config.TokenSerial = uri.serial
	case uri.token != "":
		config.TokenLabel = uri.token
	default:
		config.SlotNumber = uri.slot
	}
	var err error
	if config.Pin, err = pin(); err != nil {
		return nil, err
	}
	token, err := crypto11.Configure(config)
	if err != nil {
		return nil, fmt.Errorf("the token cannot be opened: %w", err)
	}
	id := &Identity{release: func() { _ = token.Close() }} // Nothing was written to it.
	if err := id.findOn(token, uri); err != nil {
		id.Close()
		return nil, err
	}
	return id, nil
}

func (id *Identity) findOn(token *crypto11.Context, uri tokenURI) error {
	found, err := token.FindKeyPairs(uri.id, uri.object)
	switch {
	case err != nil:
		return err
	case len(found) == 0:
		return errors.New("the token has no such RSA or ECDSA key")
	case len(found) > 1:
		return fmt.Errorf("%d keys on the token fit; id= tells them apart", len(found))
	}
	id.Key = found[0]
	// A certificate has its key's CKA_ID, but often another label.
	keyID, err := token.GetAttribute(found[0], crypto11.CkaId)
	if err != nil {
		return err
	}
	// One that cannot be read there can still be given as a file.
	if certificate, err := token.FindCertificate(keyID.Value, nil, nil); err == nil && certificate != nil {
		return id.addCertificate(certificate.Raw)
	}
	return nil
}
