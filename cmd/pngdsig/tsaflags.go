package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/keys"
	"github.com/pngdsig/pngdsig/tsa"
)

// authorityFlags say where timestamps come from.
type authorityFlags struct {
	config   tsa.Config
	password secretFlags
	interval time.Duration

	// for TLS
	key          string
	certificates []string
	keyPassword  secretFlags
}

func (f *authorityFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.config.URL, "tsa", "", "the `URL` of an RFC 3161 timestamp authority")
	flags.StringVar(&f.config.Policy, "tsa-policy", "", "ask the authority for the policy with this `OID`")
	flags.DurationVar(&f.config.Timeout, "tsa-timeout", 0, "wait this `DURATION` for the authority, such as 30s (default 10s)")
	flags.StringVar(&f.config.User, "tsa-user", "", "log in to the authority with this `NAME`")
	f.password.register(cmd, "tsa-password", "the password of --tsa-user")
	flags.StringArrayVar(&f.certificates, "tsa-cert", nil, "show the authority the TLS client certificate and chain in `FILE` (repeatable)")
	flags.StringVar(&f.key, "tsa-key", "", "the private key of --tsa-cert in a `FILE`, unless it is with the certificate")
	f.keyPassword.register(cmd, "tsa-key-password", "the password of the TLS client key")
	flags.DurationVar(&f.interval, "tsa-interval", 0, "leave at least this `DURATION` between requests to the authority, such as 15s")
}

// client returns nil where no authority is named.
func (f *authorityFlags) client(cmd *cobra.Command) (*tsa.Client, error) {
	config := f.config
	hasSettings := config != tsa.Config{} || cmd.Flags().Changed("tsa") || f.interval != 0
	hasCredentials := len(f.inputs())+f.password.given()+f.keyPassword.given() > 0
	switch {
	case !hasSettings && !hasCredentials:
		return nil, nil
	case config.URL == "":
		return nil, errors.New("--tsa must name the timestamp authority")
	case config.Timeout < 0:
		return nil, errors.New("--tsa-timeout cannot be negative")
	case f.interval < 0:
		return nil, errors.New("--tsa-interval cannot be negative")
	case f.keySource() == "" && f.keyPassword.given() > 0:
		return nil, errors.New("a password for the TLS client key needs --tsa-key or --tsa-cert")
	case strings.Contains(config.User, ":"): // RFC 7617, 2
		return nil, errors.New("--tsa-user takes a name alone; the password comes from --tsa-password-file, --tsa-password-env or a prompt")
	case config.User == "" && f.password.given() > 0:
		return nil, errors.New("a password for the timestamp authority needs --tsa-user")
	}
	if _, err := tsa.NewClient(config); err != nil { // Before anyone is asked for a password.
		return nil, err
	}
	certificate, err := f.clientCertificate(cmd)
	if err != nil {
		return nil, fmt.Errorf("--tsa-cert and --tsa-key: %w", err)
	}
	config.Password, err = f.userPassword(cmd)
	if err != nil {
		return nil, fmt.Errorf("--tsa-user: %w", err)
	}
	return tsa.NewClientWith(config, tsa.Options{Certificate: certificate, Interval: f.interval, StopAtRefusal: true})
}

func (f *authorityFlags) userPassword(cmd *cobra.Command) (string, error) {
	if f.config.User == "" {
		return "", nil
	}
	if err := f.password.check(1); err != nil {
		return "", err
	}
	return f.password.read(cmd, 0, "the timestamp authority")
}

// keySource is empty where no client certificate is named.
func (f *authorityFlags) keySource() string {
	if f.key == "" && len(f.certificates) > 0 {
		return f.certificates[0]
	}
	return f.key
}

func (f *authorityFlags) clientCertificate(cmd *cobra.Command) (*tls.Certificate, error) {
	source := f.keySource()
	if source == "" {
		return nil, nil
	}
	if strings.HasPrefix(strings.ToLower(source), "pkcs11:") {
		return nil, errors.New("the TLS client key must be in a file, not on a token")
	}
	if err := f.keyPassword.check(1); err != nil {
		return nil, err
	}
	chain := f.certificates
	if f.key == "" {
		chain = chain[1:]
	}
	request := keys.Request{Source: source, CertificateFiles: chain, ForTLS: true}
	request.Password = func() (string, error) { return f.keyPassword.read(cmd, 0, keys.Name(source)) }
	id, err := request.Load()
	if err != nil {
		return nil, err
	}
	return id.TLS(), nil
}

// inputs returns the files that the flags name.
func (f *authorityFlags) inputs() []string {
	paths := slices.Concat(f.password.files, f.keyPassword.files, f.certificates)
	if f.key != "" {
		paths = append(paths, f.key)
	}
	return paths
}
