// Package keys loads a private key, from a file or a PKCS#11 token, and finds its certificate.
package keys

import (
	"crypto"
	"crypto/tls"
	"errors"
	"fmt"
	"time"

	"github.com/pngdsig/pngdsig/internal/bundle"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/pkix"
)

// An Identity is a private key with the certificate that fits it.
type Identity struct {
	Key         crypto.Signer
	Certificate *pkix.Certificate
	// Others came with it: its chain, as a rule.
	Others []*pkix.Certificate

	release func() // nil for a key in memory
}

// A Password gives the password or PIN of a key. It is called once at most, and only if one is needed.
type Password func() (string, error)

// A Request says where a key is, and how to unlock it.
type Request struct {
	Source           string // a path or a PKCS#11 URI
	CertificateFiles []string
	Password         Password
	// PINPad, if set, lets a reader with its own keypad take the PIN. It is called each time the reader waits.
	PINPad func()
	// ForTLS prefers a key for logging in to one for signing documents.
	ForTLS bool
}

// Load reads the key and finds its certificate, in the named files and then among those stored with
// the key. Close the result after use.
func (r Request) Load() (*Identity, error) {
	var named [][]*pkix.Certificate
	for _, path := range r.CertificateFiles {
		certificates, err := readCertificates(path)
		if err != nil {
			return nil, fmt.Errorf("certificate: %w", err)
		}
		named = append(named, certificates)
	}
	found, err := r.open()
	if err != nil {
		return nil, fmt.Errorf("key %s: %w", Name(r.Source), err)
	}
	id, err := found.choose(named, preference{now: time.Now(), forTLS: r.ForTLS})
	if err != nil {
		if found.release != nil {
			found.release()
		}
		return nil, fmt.Errorf("key %s: %w", Name(r.Source), err)
	}
	return id, nil
}

func (r Request) open() (*store, error) {
	if !isURI(r.Source) {
		return openFile(r.Source, r.Password)
	}
	uri, err := parseURI(r.Source)
	if err != nil {
		return nil, err
	}
	return openToken(uri, r)
}

// TLS returns the identity as a client's certificate.
func (id *Identity) TLS() *tls.Certificate {
	certificate := &tls.Certificate{PrivateKey: id.Key, Certificate: [][]byte{id.Certificate.Raw}}
	for _, other := range id.Others {
		certificate.Certificate = append(certificate.Certificate, other.Raw)
	}
	return certificate
}

// Close ends any session with a token.
func (id *Identity) Close() {
	if id.release != nil {
		id.release()
	}
}

func readCertificates(path string) ([]*pkix.Certificate, error) {
	data, err := files.Read(path, limits.EvidenceBytes)
	if err != nil {
		return nil, err
	}
	evidence, err := bundle.Parse(data)
	onlyOtherObjects := err == nil && len(evidence.Certificates) == 0
	if onlyOtherObjects || errors.Is(err, bundle.ErrNothing) {
		err = errors.New("it holds no certificate in PEM, DER, base64 or PKCS#7")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return evidence.Certificates, nil
}
