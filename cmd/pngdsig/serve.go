package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"os"
	"os/signal"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/serve"
	"github.com/pngdsig/pngdsig/internal/armor"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A service is one call of serve.
type service struct {
	trust  trustFlags
	config serve.Config

	listen, tokenFile, maxUpload, maxMemory, tlsCert, tlsKey string
	offered                                                  []string // policies
	noToken                                                  bool
}

func newServeCommand() *cobra.Command {
	s := &service{}
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Offer validation as a page and as an HTTP API",
		Long: `Serve a page for people at /, and POST /v1/verify for other programs; /openapi.json describes it.
The first line of output holds the URL. Nothing of an upload is kept, and no request can change
whom the service trusts. Trust files are read again when they change, and at SIGHUP, which
also reads the TLS certificate again. Each request gives one line of JSON on standard error.`,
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
	flags.StringVar(&s.maxMemory, "max-memory", "1GiB", "the memory that all validations share: a `SIZE`; one that may need more than is free waits")
	flags.StringArrayVar(&s.offered, "offer-policy", nil, "let a request choose this policy in place of --policy: `NAME-or-FILE` (repeatable)")
	flags.BoolVar(&s.config.LogNames, "log-names", false, "log the names of uploaded files beside their digests")
	flags.IntVar(&s.config.MaxRequests, "max-requests", 64, "validate at most `N` requests at once, uploads included")
	flags.DurationVar(&s.config.Timeout, "request-timeout", 10*time.Minute, "the most that a request may take, upload included: a `DURATION`")
	return cmd
}

func (s *service) execute(cmd *cobra.Command, _ []string) error {
	reload := make(chan os.Signal, 1)
	signal.Notify(reload, syscall.SIGHUP)
	defer signal.Stop(reload)
	s.config.Reload = reload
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
	c.MaxMemory, err = parseSize(s.maxMemory)
	if err != nil {
		return fmt.Errorf("--max-memory: %w", err)
	}
	if c.MaxMemory < serve.FileMemory {
		return fmt.Errorf("--max-memory must be at least %dMiB, which one file may need", serve.FileMemory>>20)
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
	c.Trust, err = serve.NewTrust(ctx, slices.Concat(s.trust.inputs(), s.offered), s.readTrust)
	return err
}

func (s *service) readTrust(ctx context.Context) (serve.Reading, error) {
	options, err := s.trust.verifyOptions() // This reads the policy.
	if err != nil {
		return serve.Reading{}, err
	}
	offered, err := s.readOffered(options.Policy)
	if err != nil {
		return serve.Reading{}, fmt.Errorf("--offer-policy: %w", err)
	}
	verifier, err := verify.New(ctx, options)
	return serve.Reading{Verifier: verifier, Policies: offered, Evidence: options.Evidence}, err
}

// readOffered puts the service's own policy first, and gives each policy once.
func (s *service) readOffered(own *policy.Policy) ([]*policy.Policy, error) {
	all := []*policy.Policy{own}
	for _, nameOrPath := range s.offered {
		rules, err := policy.Load(nameOrPath)
		if err != nil {
			return nil, err
		}
		namesake := slices.IndexFunc(all, func(other *policy.Policy) bool { return strings.EqualFold(other.Name, rules.Name) })
		if namesake < 0 {
			all = append(all, rules)
		} else if all[namesake].SHA256() != rules.SHA256() {
			return nil, fmt.Errorf("two different policies are named %s", rules.Name)
		}
	}
	return all, nil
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

func (s *service) readTLS() (err error) {
	if s.tlsCert == "" && s.tlsKey == "" {
		return nil
	}
	if s.tlsCert == "" || s.tlsKey == "" {
		return errors.New("--tls-cert and --tls-key need each other")
	}
	s.config.TLS, err = serve.LoadCertificate(s.tlsCert, s.tlsKey)
	if err != nil {
		return fmt.Errorf("--tls-cert and --tls-key: %w", err)
	}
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
