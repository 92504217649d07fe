package serve

import (
	"crypto/tls"
	"fmt"
	"sync/atomic"
)

// A Certificate is the service's TLS certificate and key, which can be read again.
type Certificate struct {
	chainFile, keyFile string
	pair               atomic.Pointer[tls.Certificate]
}

// LoadCertificate reads two PEM files.
func LoadCertificate(chainFile, keyFile string) (*Certificate, error) {
	c := &Certificate{chainFile: chainFile, keyFile: keyFile}
	return c, c.read()
}

// read keeps the pair that it had if the files are wrong.
func (c *Certificate) read() error {
	pair, err := tls.LoadX509KeyPair(c.chainFile, c.keyFile)
	if err != nil {
		return fmt.Errorf("the TLS certificate %s and its key %s: %w", c.chainFile, c.keyFile, err)
	}
	c.pair.Store(&pair)
	return nil
}

func (c *Certificate) config() *tls.Config {
	current := func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return c.pair.Load(), nil }
	return &tls.Config{GetCertificate: current, MinVersion: tls.VersionTLS12}
}
