package keys

import (
	"bytes"
	"crypto"
	"crypto/aes"
	"crypto/cipher"
	"crypto/des"
	"errors"
	"fmt"
	"slices"

	"github.com/pngdsig/pngdsig/internal/ber"
)

const oidPBES2 = "1.2.840.113549.1.5.13"

// A blockCipher is used in CBC mode.
type blockCipher struct {
	create             func(key []byte) (cipher.Block, error)
	keySize, blockSize int
}

var (
	tripleDES = blockCipher{create: des.NewTripleDESCipher, keySize: 24, blockSize: 8}

	pbes2Ciphers = map[string]blockCipher{ // RFC 8018, B.2
		"1.2.840.113549.3.7":      tripleDES,
		"2.16.840.1.101.3.4.1.2":  {create: aes.NewCipher, keySize: 16, blockSize: 16},
		"2.16.840.1.101.3.4.1.22": {create: aes.NewCipher, keySize: 24, blockSize: 16},
		"2.16.840.1.101.3.4.1.42": {create: aes.NewCipher, keySize: 32, blockSize: 16},
	}
	pkcs12Ciphers = map[string]blockCipher{ // RFC 7292, C
		"1.2.840.113549.1.12.1.3": tripleDES,
		"1.2.840.113549.1.12.1.4": {create: newTwoKeyDES, keySize: 16, blockSize: 8},
		"1.2.840.113549.1.12.1.5": {create: newRC2, keySize: 16, blockSize: 8},
		"1.2.840.113549.1.12.1.6": {create: newRC2, keySize: 5, blockSize: 8},
	}
)

func newTwoKeyDES(key []byte) (cipher.Block, error) {
	return des.NewTripleDESCipher(slices.Concat(key, key[:8]))
}

// A ciphertext is a SEQUENCE that is encrypted under a password.
type ciphertext struct {
	cipher  blockCipher
	secrets func(a *attempt) (key, iv []byte, err error)
	data    []byte
}

// readCiphertext reads an algorithm, and then the data under the tag. It needs no password.
func readCiphertext(r *ber.Reader, tag ber.Tag) (*ciphertext, error) {
	c := &ciphertext{}
	scheme := r.Enter(ber.Sequence, "encryptionAlgorithm")
	id := scheme.OID("algorithm")
	known, isPKCS12 := pkcs12Ciphers[id]
	switch {
	case isPKCS12:
		c.cipher = known
		c.readPKCS12Parameters(scheme.Enter(ber.Sequence, "pkcs-12PbeParams"))
	case id == oidPBES2:
		c.readPBES2(scheme.Enter(ber.Sequence, "PBES2-params"))
	default:
		r.Fail("algorithm", &UnsupportedError{OID: id})
	}
	c.data = r.String(tag, "encryptedData")
	if r.Err() == nil && !c.hasWholeBlocks() {
		r.Fail("encryptedData", errors.New("it is not whole cipher blocks"))
	}
	if err := r.Err(); err != nil {
		return nil, fmt.Errorf("it cannot be decrypted: %w", err)
	}
	return c, nil
}

func (c *ciphertext) readPKCS12Parameters(r *ber.Reader) {
	d := pkcs12Derivation{hash: crypto.SHA1, salt: r.Octets("salt"), rounds: readRounds(r)}
	c.secrets = func(a *attempt) (key, iv []byte, err error) {
		if err := a.spend(d.rounds); err != nil {
			return nil, nil, err
		}
		return d.derive(a, forKey, c.cipher.keySize), d.derive(a, forIV, c.cipher.blockSize), nil
	}
}

// readPBES2 follows RFC 8018, A.4.
func (c *ciphertext) readPBES2(r *ber.Reader) {
	derive, _ := readDerivation(r) // The cipher fixes the length.
	scheme := r.Enter(ber.Sequence, "encryptionScheme")
	c.cipher = readAlgorithm(scheme, pbes2Ciphers)
	iv := scheme.Octets("iv")
	if len(iv) != c.cipher.blockSize {
		r.Fail("iv", errors.New("it is not one cipher block"))
	}
	c.secrets = func(a *attempt) ([]byte, []byte, error) {
		key, err := derive(a, c.cipher.keySize)
		return key, iv, err
	}
}

func (c *ciphertext) decrypt(a *attempt) ([]byte, error) {
	key, iv, err := c.secrets(a)
	if err != nil {
		return nil, err
	}
	block, err := c.cipher.create(key)
	if err != nil {
		return nil, err
	}
	plain := make([]byte, len(c.data))
	cipher.NewCBCDecrypter(block, iv).CryptBlocks(plain, c.data)
	// One wrong password in 256 gives a good padding, so the shape is checked too.
	element, padding, err := ber.Split(plain)
	padded := len(padding) > 0 && len(padding) <= c.cipher.blockSize && bytes.Count(padding, []byte{byte(len(padding))}) == len(padding)
	if err != nil || element.Tag != ber.Sequence || !padded {
		return nil, ErrWrongPassword
	}
	return element.Raw, nil
}

func (c ciphertext) hasWholeBlocks() bool {
	return len(c.data) > 0 && len(c.data)%c.cipher.blockSize == 0
}
