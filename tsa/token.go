// Package tsa reads and checks RFC 3161 timestamp tokens, and asks an authority for one.
//
// It states facts. Whether a token can be believed also depends on its authority's path and status,
// which package policy judges. Start with [Parse].
package tsa

import (
	"bytes"
	"math/big"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

const oidTimeStamping = "1.3.6.1.5.5.7.3.8"

// A Token is a TimeStampToken (RFC 3161, 2.4.2).
type Token struct {
	Time    time.Time // with any fraction of a second
	Digest  pkix.Digest
	Imprint []byte
	Policy  string
	Serial  *big.Int
	Nonce   *big.Int // nil where there is none

	Data   *cades.SignedData
	Signer *cades.Signer // the authority
}

// Parse reads a token, or a whole TimeStampResp that grants one.
func Parse(der []byte) (*Token, error) {
	if BeginsResponse(der) {
		var err error
		der, err = grantedToken(der)
		if err != nil {
			return nil, err
		}
	}
	sd, err := cades.Parse(der)
	if err != nil {
		return nil, err
	}
	return FromSignedData(sd)
}

// FromSignedData reads the token that sd is.
func FromSignedData(sd *cades.SignedData) (*Token, error) {
	info, err := algo.ParseTSTInfo(sd.ContentType, sd.Content)
	if err != nil {
		return nil, err
	}
	if len(sd.Signers) != 1 { // RFC 3161, 2.4.2
		return nil, msg.Error(msg.TSTSignerCount(len(sd.Signers)))
	}
	return &Token{
		Time: info.Time, Digest: info.Digest, Imprint: info.Imprint, Policy: info.Policy,
		Serial: info.Serial, Nonce: info.Nonce, Data: sd, Signer: sd.Signers[0],
	}, nil
}

// Accuracy is how far the true time may lie on either side of Time. It is zero where the token does not say.
func (t *Token) Accuracy() time.Duration {
	info, _ := algo.ParseTSTInfo(t.Data.ContentType, t.Data.Content) // FromSignedData refuses what does not parse.
	return info.Accuracy
}

// CheckImprint compares the token's imprint with the content that it is said to be over.
func (t *Token) CheckImprint(content *cades.Content) error {
	sum, err := content.Sum(t.Digest)
	if err == nil && !bytes.Equal(sum, t.Imprint) {
		return &cades.DigestError{Signed: t.Imprint, Found: sum}
	}
	return err
}

// CheckAuthority says why the holder of the certificate could not make this token, if it could not.
// It does not check the token's signature; Signer does that.
func (t *Token) CheckAuthority(c *pkix.Certificate) error {
	switch references, _ := t.Signer.CertificateReferences(); {
	case !slices.Contains(c.Purposes, oidTimeStamping): // RFC 3161, 2.3
		return msg.Error(msg.TSTAuthorityLacksPurpose(c.Subject.Short()))
	case len(references) == 0: // RFC 3161, 2.4.2
		return msg.Error(msg.TSTNoCertificateReference)
	}
	return nil
}
