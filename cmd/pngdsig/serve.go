package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"math"
	"net"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/serve"
	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/verify"
)

// A service is one call of serve.
type service struct {
	trust  trustFlags
	config serve.Config

	listen, tokenFile, maxUpload, tlsCert, tlsKey string
	noToken                                       bool
}

func newServeCommand() *cobra.Command {
	s := &service{}
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Offer validation as a page and as an HTTP API",
		Long: `Serve a page for people at /, and POST /v1/verify for other programs; /openapi.json describes it.
The first line of output holds the URL. Nothing of an upload is kept, and no request can change
whom the service trusts. Trust files are read again when they change.`,
		Example: `  pngdsig serve --trust root.pem --evidence crls/
  curl -F file=@scan.png http://127.0.0.1:8080/v1/verify`,
		Args: cobra.NoArgs,
		RunE: s.execute,
	}
	s.trust.registerForVerdicts(cmd)
	flags := cmd.Flags()
	flags.StringVar(&s.listen, "listen", "127.0.0.1:8080", "the `ADDRESS` to listen on; port 0 takes a free one")
	flags.StringVar(&s.tokenFile, "token-file", "", "demand the bearer token in `FILE`")
	flags.BoolVar(&s.noToken, "allow-anyone-without-token", false, "listen beyond loopback with no token")
	flags.StringVar(&s.tlsCert, "tls-cert", "", "serve HTTPS with the PEM certificate chain in `FILE`")
	flags.StringVar(&s.tlsKey, "tls-key", "", "the PEM key for --tls-cert, in `FILE`")
	flags.StringVar(&s.maxUpload, "max-upload", "2GiB", "the most that a request may send: a `SIZE` such as 500MB or 2GiB")
	flags.IntVar(&s.config.MaxRequests, "max-requests", 64, "validate at most `N` requests at once, uploads included")
	flags.DurationVar(&s.config.Timeout, "request-timeout", 10*time.Minute, "the most that a request may take, upload included: a `DURATION`")
	return cmd
}

func (s *service) execute(cmd *cobra.Command, _ []string) error {
	address, err := s.address()
	if err == nil {
		err = s.configure(cmd.Context())
	}
	if err != nil {
		return err
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return err
	}
	defer func() { _ = listener.Close() }()
	scheme := "https"
	if s.config.TLS == nil {
		scheme = "http"
	}
	fmt.Fprintf(cmd.OutOrStdout(), "pngdsig is listening on %s://%s\n", scheme, listener.Addr())
	if s.config.TLS == nil && !serve.IsLoopback(address) {
		tell(cmd, "without --tls-cert, uploads and the token cross the network in the clear")
	}
	s.config.Log = cmd.ErrOrStderr()
	furtherGrace.Store(int64(serve.StopTime))
	return serve.Serve(cmd.Context(), listener, s.config)
}

func (s *service) address() (*net.TCPAddr, error) {
	address, err := net.ResolveTCPAddr("tcp", s.listen)
	switch {
	case err != nil:
		return nil, fmt.Errorf("--listen: %w", err)
	case s.noToken && s.tokenFile != "":
		return nil, errors.New("--token-file and --allow-anyone-without-token contradict each other")
	case !serve.IsLoopback(address) && s.tokenFile == "" && !s.noToken:
		return nil, fmt.Errorf("other machines can reach %q, so it needs --token-file, or else --allow-anyone-without-token", s.listen)
	}
	return address, nil
}

func (s *service) configure(ctx context.Context) (err error) {
	c := &s.config
	if c.MaxRequests < 1 || c.Timeout <= 0 {
		return errors.New("--max-requests and --request-timeout must be above 0")
	}
	c.MaxUpload, err = parseSize(s.maxUpload)
	if err != nil {
		return fmt.Errorf("--max-upload: %w", err)
	}
	if err := errors.Join(s.readToken(), s.readTLS()); err != nil {
		return err
	}
	options, err := s.trust.verifyOptions()
	if err != nil {
		return err
	}
	c.Time = options.Time
	c.Notes = s.trust.notes()
	c.Trust, err = serve.NewTrust(ctx, s.trust.inputs(), func(ctx context.Context) (*verify.Verifier, error) {
		options, err := s.trust.verifyOptions() // This reads the policy.
		if err != nil {
			return nil, err
		}
		return verify.New(ctx, options)
	})
	return err
}

var tokenForm = regexp.MustCompile(`^[!-~]+( +[!-~]+)*$`)

func (s *service) readToken() error {
	if s.tokenFile == "" {
		return nil
	}
	data, err := files.Read(s.tokenFile, limits.PolicyBytes)
	if err != nil {
		return fmt.Errorf("--token-file: %w", err)
	}
	s.config.Token = strings.TrimSpace(string(armor.Text(data)))
	if !tokenForm.MatchString(s.config.Token) {
		return fmt.Errorf("--token-file: %s must hold one line of ASCII, and not be empty", s.tokenFile)
	}
	return nil
}

func (s *service) readTLS() error {
	if s.tlsCert == "" && s.tlsKey == "" {
		return nil
	}
	if s.tlsCert == "" || s.tlsKey == "" {
		return errors.New("--tls-cert and --tls-key need each other")
	}
	pair, err := tls.LoadX509KeyPair(s.tlsCert, s.tlsKey)
	if err != nil {
		return fmt.Errorf("--tls-cert %s and --tls-key %s: %w", s.tlsCert, s.tlsKey, err)
	}
	s.config.TLS = &tls.Config{Certificates: []tls.Certificate{pair}, MinVersion: tls.VersionTLS12}
	return nil
}

var sizeForm = regexp.MustCompile(`^(\d+(?:\.\d+)?) *(?:([kmgt])(i?b?)|b?)$`)

// parseSize counts kB and its kin in thousands, and KiB and a bare K in 1,024s.
func parseSize(text string) (int64, error) {
	parts := sizeForm.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text)))
	if parts == nil {
		return 0, fmt.Errorf("%q is not a size such as 500MB or 2GiB", text)
	}
	size, _ := strconv.ParseFloat(parts[1], 64) // It is digits; too many give infinity.
	base := 1024.0
	if parts[3] == "b" {
		base = 1000
	}
	if parts[2] != "" {
		size *= math.Pow(base, float64(1+strings.Index("kmgt", parts[2])))
	}
	if size < 1 || size > 1<<50 {
		return 0, fmt.Errorf("%q is not between 1 byte and 1024TiB", text)
	}
	return int64(size), nil
}
