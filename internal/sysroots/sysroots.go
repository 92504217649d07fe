// Package sysroots lists the operating system's root certificates, which crypto/x509 can use but not enumerate.
package sysroots

import (
	"errors"
	"fmt"

	"github.com/pngdsig/pngdsig/pkix"
)

// Load returns the roots. One that cannot be parsed is left out.
func Load() ([]*pkix.Certificate, error) {
	encoded, err := read()
	if err != nil {
		return nil, fmt.Errorf("the system's roots cannot be read: %w", err)
	}
	var roots []*pkix.Certificate
	for _, der := range encoded {
		if root, err := pkix.ParseCertificate(der); err == nil {
			roots = append(roots, root)
		}
	}
	if len(roots) == 0 {
		return nil, errors.New("the system has no root certificates")
	}
	return roots, nil
}
