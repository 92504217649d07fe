// Package keys loads a private key, from a file or a PKCS#11 token, and finds its certificate.
package keys

import (
	"bytes"
	"crypto"
	"crypto/x509"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/bundle"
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

// ErrNoCertificate means that a key came with no certificate at all.
var ErrNoCertificate = errors.New("there is no certificate with it")

// Load reads the key at source, a path or a PKCS#11 URI. Its certificate is the first that fits,
// among those in the named files and then those stored with the key. Close the result after use.
func Load(source string, certificateFiles []string, password Password) (*Identity, error) {
	var named []*pkix.Certificate
	for _, path := range certificateFiles {
		certificates, err := readCertificates(path)
		if err != nil {
			return nil, fmt.Errorf("certificate: %w", err)
		}
		named = append(named, certificates...)
	}
	open := openFile
	if isURI(source) {
		open = openURI
	}
	id, err := open(source, password)
	if err == nil {
		id.Others = append(named, id.Others...)
		if err = id.pickCertificate(); err != nil {
			id.Close()
		}
	}
	if err != nil {
		return nil, fmt.Errorf("key %s: %w", Name(source), err)
	}
	return id, nil
}

// Close ends any session with a token.
func (id *Identity) Close() {
	if id.release != nil {
		id.release()
	}
}

func readCertificates(path string) ([]*pkix.Certificate, error) {
	data, err := limits.EvidenceBytes.ReadFile(path)
	if err != nil {
		return nil, err
	}
	evidence, err := bundle.Parse(data)
	if errors.Is(err, bundle.ErrNothing) || err == nil && len(evidence.Certificates) == 0 {
		err = errors.New("it holds no certificate in PEM, DER, base64 or PKCS#7")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return evidence.Certificates, nil
}

// pickCertificate moves the key's own certificate out of Others.
func (id *Identity) pickCertificate() error {
	info, err := x509.MarshalPKIXPublicKey(id.Key.Public())
	if err != nil {
		return errUnsupportedKey
	}
	public := algo.ReadKey(ber.NewReader(info))
	fits := func(c *pkix.Certificate) bool { return bytes.Equal(c.Key.Value, public.Value) }
	// A bundle may hold an old certificate beside its renewal.
	at := slices.IndexFunc(id.Others, func(c *pkix.Certificate) bool { return fits(c) && c.ValidAt(time.Now()) })
	if at < 0 {
		at = slices.IndexFunc(id.Others, fits)
	}
	switch {
	case len(id.Others) == 0:
		return ErrNoCertificate
	case at < 0:
		var holders []string
		for _, c := range bundle.Leaves(id.Others) {
			holders = append(holders, c.String())
		}
		return fmt.Errorf("it does not match the certificate of %s", strings.Join(holders[:min(len(holders), 3)], " or "))
	}
	id.Certificate = id.Others[at]
	id.Others = slices.Delete(id.Others, at, at+1)
	return nil
}

func (id *Identity) addCertificate(der []byte) error {
	c, err := pkix.ParseCertificate(der)
	if err == nil {
		id.Others = append(id.Others, c)
	}
	return err
}
