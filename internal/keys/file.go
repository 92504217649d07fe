package keys

import (
	"crypto"
	"crypto/x509"
	"errors"
	"fmt"
	"io/fs"
	"strings"

	"github.com/youmark/pkcs8"
	"software.sslmate.com/src/go-pkcs12"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
)

const (
	oidPSS    = "1.2.840.113549.1.1.10"
	oidPBKDF2 = "1.2.840.113549.1.5.12"
	oidPBES2  = "1.2.840.113549.1.5.13"
	oidScrypt = "1.3.6.1.4.1.11591.4.11"

	reencrypt = "`openssl pkcs8 -topk8 -v2 aes-256-cbc` converts it"
)

var (
	errNoKey          = errors.New("it holds no private key in PEM, DER or PKCS#12")
	errUnsupportedKey = errors.New("it is damaged, or is not an RSA key, an ECDSA key on a NIST curve or an Ed25519 key")
	errWrongPassword  = errors.New("the password is wrong")
)

// A decoder reads one form of key into an Identity.
type decoder func(id *Identity, der []byte, password Password) error

func openFile(path string, password Password) (*Identity, error) {
	data, err := limits.EvidenceBytes.ReadFile(path)
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, onPath.Err // The caller names the file.
	} else if err != nil {
		return nil, err
	}
	blocks, err := armor.Blocks(data)
	if errors.Is(err, armor.ErrNoObject) {
		return nil, errNoKey
	} else if err != nil {
		return nil, err
	}
	id := &Identity{}
	for _, block := range blocks {
		switch decode := decoderOf(block.DER); {
		case block.DER == nil:
			err = errors.New("it is encrypted in OpenSSL's old PEM form; " + reencrypt)
		case strings.HasSuffix(block.Label, "CERTIFICATE"):
			err = id.addCertificate(block.DER)
		case decode == nil || strings.HasSuffix(block.Label, "PARAMETERS"):
		case id.Key != nil:
			err = errors.New("it holds more than one private key")
		default:
			err = decode(id, block.DER, password)
		}
		if err != nil {
			return nil, err
		}
	}
	if id.Key == nil {
		return nil, errNoKey
	}
	return id, nil
}

// decoderOf tells the form from the first fields, since DER has no label. It returns nil for what is no key.
func decoderOf(der []byte) decoder {
	r := ber.NewReader(der).Enter(ber.Sequence, "key")
	if r.Has(ber.Sequence) {
		if r.Any("encryptionAlgorithm"); r.Has(ber.OctetString) {
			return (*Identity).decodeEncrypted
		}
		return nil
	}
	const pfxVersion = 3 // RFC 7292, 4
	switch version := r.Count(ber.Integer, "version"); {
	case r.Err() != nil:
		return nil
	case version == pfxVersion:
		return (*Identity).decodePKCS12
	}
	return (*Identity).decodePlain
}

// decodePlain reads PKCS#1, SEC 1 or PKCS#8.
func (id *Identity) decodePlain(der []byte, _ Password) error {
	r := ber.NewReader(der).Enter(ber.Sequence, "key")
	r.Any("version")
	var key crypto.PrivateKey
	var err error
	switch {
	case r.Has(ber.Integer):
		key, err = x509.ParsePKCS1PrivateKey(der)
	case r.Has(ber.OctetString):
		key, err = x509.ParseECPrivateKey(der)
	case algo.ReadIdentifier(r, "privateKeyAlgorithm").OID == oidPSS: // crypto/x509 does not know RFC 4055, 1.2.
		key, err = x509.ParsePKCS1PrivateKey(r.Octets("privateKey"))
	default:
		key, err = x509.ParsePKCS8PrivateKey(der)
	}
	if err != nil {
		return errUnsupportedKey
	}
	return id.setKey(key)
}

func (id *Identity) setKey(key crypto.PrivateKey) error {
	var signs bool
	if id.Key, signs = key.(crypto.Signer); !signs {
		return errUnsupportedKey
	}
	return nil
}

func (id *Identity) decodeEncrypted(der []byte, password Password) error {
	if err := checkEncryption(der); err != nil {
		return err
	}
	secret, err := password()
	if err != nil {
		return err
	}
	key, _, err := pkcs8.ParsePrivateKey(der, []byte(secret))
	switch {
	case err == nil:
		return id.setKey(key)
	case secret == "" || strings.Contains(err.Error(), "incorrect password"):
		// The package cannot tell a wrong password from a key that it does not know.
		return fmt.Errorf("%w, or the key is of a kind that cannot be read from an encrypted file, such as RSASSA-PSS", errWrongPassword)
	}
	return fmt.Errorf("its encryption is not supported (%w); %s", err, reencrypt)
}

// checkEncryption refuses the parameters (RFC 8018, A.4; RFC 7914, 7) on which package pkcs8 would
// panic, or work without end.
func checkEncryption(der []byte) error {
	info := ber.NewReader(der).Enter(ber.Sequence, "EncryptedPrivateKeyInfo")
	scheme := info.Enter(ber.Sequence, "encryptionAlgorithm")
	if scheme.OID("algorithm") != oidPBES2 {
		return errors.New("it is encrypted with a scheme older than PBES2; " + reencrypt)
	}
	parameters := scheme.Enter(ber.Sequence, "PBES2-params")
	derivation := parameters.Enter(ber.Sequence, "keyDerivationFunc")
	function, costs := derivation.OID("algorithm"), derivation.Enter(ber.Sequence, "parameters")
	costs.Octets("salt")
	switch cost := costs.Count(ber.Integer, "cost"); function {
	case oidPBKDF2:
		info.Fail("iterationCount", limits.KeyIterations.Check(cost))
	case oidScrypt:
		const blockBytes = 128
		work := blockBytes * float64(cost) * float64(costs.Count(ber.Integer, "blockSize")) * float64(costs.Count(ber.Integer, "parallelization"))
		if work == 0 || work > float64(limits.KeyMemory.Max) {
			info.Fail("scrypt", limits.KeyMemory)
		}
	}
	cipher := parameters.Enter(ber.Sequence, "encryptionScheme")
	blockSize := 16
	if cipher.OID("algorithm") == "1.2.840.113549.3.7" { // triple DES
		blockSize = 8
	}
	if len(cipher.Octets("iv")) != blockSize || len(info.Octets("encryptedData"))%blockSize != 0 {
		info.Fail("encryptedData", errors.New("it is not whole cipher blocks"))
	}
	if err := info.Err(); err != nil {
		return fmt.Errorf("it cannot be decrypted: %w", err)
	}
	return nil
}

func (id *Identity) decodePKCS12(der []byte, password Password) error {
	pfx := ber.NewReader(der).Enter(ber.Sequence, "PFX") // RFC 7292, 4
	pfx.Any("version")
	pfx.Any("authSafe")
	mac := pfx.EnterOptional(ber.Sequence, "macData")
	mac.Optional(ber.Sequence, "mac")
	mac.Optional(ber.OctetString, "macSalt")
	if mac.More() {
		if err := limits.KeyIterations.Check(mac.Count(ber.Integer, "iterations")); err != nil {
			return err
		}
	}

	key, first, rest, err := pkcs12.DecodeChain(der, "")
	if errors.Is(err, pkcs12.ErrIncorrectPassword) {
		var secret string
		if secret, err = password(); err != nil {
			return err
		}
		key, first, rest, err = pkcs12.DecodeChain(der, secret)
	}
	if errors.Is(err, pkcs12.ErrIncorrectPassword) {
		return errWrongPassword
	} else if err != nil {
		return fmt.Errorf("it cannot be read as PKCS#12 (%w); `openssl pkcs12` converts it to PEM", err)
	}
	for _, c := range append([]*x509.Certificate{first}, rest...) {
		if err := id.addCertificate(c.Raw); err != nil {
			return err
		}
	}
	return id.setKey(key)
}
