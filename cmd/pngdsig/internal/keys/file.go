package keys

import (
	"crypto"
	"crypto/x509"
	"errors"
	"io/fs"
	"strings"
	"sync"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/limits"
)

const oidPSS = "1.2.840.113549.1.1.10"

var (
	errNoKey          = errors.New("it holds no private key in PEM, DER or PKCS#12")
	errUnsupportedKey = errors.New("it is damaged, or is not an RSA key, an ECDSA key on a NIST curve, an Ed25519 key or an ML-DSA key")
	errOldPEM         = errors.New("it is encrypted in OpenSSL's old PEM form; `openssl pkcs8 -topk8 -v2 aes-256-cbc` converts it")
)

// A keyFile is a file that is being read. The work spent on each password is counted over all its
// blocks, so that many blocks cannot pass the limit between them.
type keyFile struct {
	store
	empty    []*attempt
	password func() (*attempt, error)
}

func openFile(path string, password Password) (*store, error) {
	data, err := files.Read(path, limits.EvidenceBytes)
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
	f := &keyFile{empty: []*attempt{newAttempt(""), {}}}
	f.password = sync.OnceValues(func() (*attempt, error) {
		text, err := password()
		return newAttempt(text), err
	})
	for _, block := range blocks {
		if err := f.read(block); err != nil {
			return nil, err
		}
	}
	return &f.store, nil
}

// read tells the form of a key from its first fields, since DER has no label. It passes over what is no key.
func (f *keyFile) read(block armor.Block) error {
	switch {
	case block.DER == nil:
		return errOldPEM
	case strings.HasSuffix(block.Label, "CERTIFICATE"):
		return f.addCertificate(block.DER)
	case strings.HasSuffix(block.Label, "PARAMETERS"):
		return nil
	}
	r := ber.NewReader(block.DER).Enter(ber.Sequence, "key")
	if r.Has(ber.Integer) {
		const pfxVersion = 3 // RFC 7292, 4
		if r.Count(ber.Integer, "version") == pfxVersion {
			return f.readPKCS12(block.DER)
		} else if r.Err() == nil {
			return f.addKey(block.DER)
		}
	}
	r.Next(ber.Sequence, "encryptionAlgorithm")
	if r.Has(ber.OctetString) {
		return f.readEncrypted(block.DER)
	}
	return nil
}

// readEncrypted follows RFC 5958, 3.
func (f *keyFile) readEncrypted(der []byte) error {
	c, err := readCiphertext(ber.NewReader(der).Enter(ber.Sequence, "EncryptedPrivateKeyInfo"), ber.OctetString)
	if err != nil {
		return err
	}
	given, err := f.password()
	if err != nil {
		return err
	}
	key, err := c.decrypt(given)
	if err != nil {
		return err
	}
	return f.addKey(key)
}

// addKey counts a key that cannot sign, since the wanted one may be another.
func (s *store) addKey(der []byte) error {
	if err := limits.KeysInFile.Check(len(s.keys) + s.unusable + 1); err != nil {
		return err
	}
	key, err := parsePlain(der)
	if errors.Is(err, errInconsistentKey) { // RFC 9881, 8.2
		return err
	}
	if signer, signs := key.(crypto.Signer); signs && err == nil {
		s.keys = append(s.keys, signer)
	} else {
		s.unusable++
	}
	return nil
}

// parsePlain reads PKCS#1, SEC 1 or PKCS#8.
func parsePlain(der []byte) (crypto.PrivateKey, error) {
	r := ber.NewReader(der).Enter(ber.Sequence, "key")
	r.Any("version")
	switch {
	case r.Has(ber.Integer):
		return x509.ParsePKCS1PrivateKey(der)
	case r.Has(ber.OctetString):
		return x509.ParseECPrivateKey(der)
	}
	algorithm := r.Next(ber.Sequence, "privateKeyAlgorithm")
	key := r.Octets("privateKey")
	id := algo.ReadIdentifier(r.Open(algorithm.Raw), "privateKeyAlgorithm")
	set, isMLDSA := mlDSASets[id.OID]
	if isMLDSA {
		return set.parse(key)
	}
	if id.OID == oidPSS { // crypto/x509 does not know RFC 4055, 1.2.
		return x509.ParsePKCS1PrivateKey(key)
	}
	// Nor does it read BER.
	version := ber.Encode(ber.Integer, []byte{0})
	return x509.ParsePKCS8PrivateKey(ber.Encode(ber.Sequence, version, ber.Encode(ber.Sequence, algorithm.Body), ber.Encode(ber.OctetString, key)))
}
