//go:build !windows

package sysroots

import (
	"errors"
	"io/fs"
	"os"
	"os/exec"
	"runtime"

	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/limits"
)

func read() ([]armor.Block, error) {
	text, err := readBundle()
	if err != nil {
		return nil, err
	}
	return armor.Blocks(text)
}

func readBundle() ([]byte, error) {
	if path := os.Getenv("SSL_CERT_FILE"); path != "" {
		return files.Read(path, limits.EvidenceBytes)
	}
	if runtime.GOOS == "darwin" {
		return exec.Command("/usr/bin/security", "find-certificate", "-a", "-p",
			"/System/Library/Keychains/SystemRootCertificates.keychain").Output()
	}
	for _, path := range []string{
		"/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/ca-bundle.pem", "/etc/ssl/cert.pem",
	} {
		text, err := files.Read(path, limits.EvidenceBytes)
		if !errors.Is(err, fs.ErrNotExist) {
			return text, err
		}
	}
	return nil, errors.New("no bundle was found; SSL_CERT_FILE can name one")
}
