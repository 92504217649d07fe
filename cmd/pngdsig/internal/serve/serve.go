// Package serve is the HTTP service: the page, and the API that openapi.json describes.
package serve

import (
	"context"
	"crypto/tls"
	_ "embed"
	"errors"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/web/page"
)

//go:embed openapi.json
var description []byte

// StopTime is how long the requests in flight may take once the service is told to stop.
const StopTime = 25 * time.Second

// A Config is what the operator chose.
type Config struct {
	Trust       *Trust
	Time        time.Time    // for requests that give none; zero for the clock's
	Notes       []msg.Text   // for every report
	Token       string       // empty for none
	TLS         *Certificate // nil for plain HTTP
	MaxUpload   int64        // bytes in a request's body
	MaxRequests int          // validations in flight, with their uploads
	MaxMemory   int64        // bytes for all validations together
	Timeout     time.Duration
	Log         io.Writer
	LogNames    bool             // the log names the files
	Reload      <-chan os.Signal // orders the trust and the TLS certificate to be read again

	patience time.Duration // for an upload that stalls, if not the default
}

type service struct {
	Config
	loopback bool
	log      *slog.Logger
	counters *counters
	inFlight chan struct{}
	memory   budget
}

// Serve answers requests until ctx ends, and then lets those in flight finish.
func Serve(ctx context.Context, listener net.Listener, config Config) error {
	s := &service{
		Config: config, loopback: IsLoopback(listener.Addr()), log: newLog(config.Log), counters: newCounters(),
		inFlight: make(chan struct{}, config.MaxRequests), memory: newBudget(config.MaxMemory),
	}
	handler, err := s.routes(ctx)
	if err != nil {
		return err
	}
	server := &http.Server{
		Handler: handler, ErrorLog: slog.NewLogLogger(s.log.Handler(), slog.LevelWarn), MaxHeaderBytes: 16 << 10,
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: time.Minute, WriteTimeout: time.Minute, IdleTimeout: time.Minute,
	}
	if config.TLS != nil {
		listener = tls.NewListener(listener, config.TLS.config())
	}
	go s.keepFresh(ctx)
	stopped := make(chan error, 1)
	go func() { stopped <- server.Serve(listener) }()
	select {
	case err := <-stopped:
		return err
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), StopTime)
	defer cancel()
	if server.Shutdown(grace) != nil {
		return errors.Join(errors.New("requests that were still in flight were cut off"), server.Close())
	}
	return nil
}

func (s *service) keepFresh(ctx context.Context) {
	ticker := time.NewTicker(retryAfter / 4)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			s.Trust.reloadIfAged(ctx, s.log)
		case <-s.Reload:
			s.reload(ctx)
		case <-ctx.Done():
			return
		}
	}
}

func (s *service) reload(ctx context.Context) {
	succeeded := true
	if s.TLS != nil {
		if err := s.TLS.read(); err != nil {
			succeeded = false
			s.log.Error("the TLS certificate could not be read again", "error", err)
		}
	}
	if s.Trust.reload(ctx, s.log) && succeeded {
		s.log.Info("reloaded")
	}
}

// IsLoopback reports whether only this machine can reach the address.
func IsLoopback(address net.Addr) bool {
	tcp, isTCP := address.(*net.TCPAddr)
	return isTCP && tcp.IP.IsLoopback()
}

// A route answers one path, or returns why it cannot.
type route struct {
	method string
	answer func(*exchange) error
}

func (s *service) routes(stopping context.Context) (http.Handler, error) {
	served, err := page.Served(page.Bounds{MaxBytes: s.MaxUpload, MaxFiles: limits.UploadParts.Max})
	if err != nil {
		return nil, err
	}
	routes := map[string]route{
		"/":             {method: http.MethodGet, answer: func(x *exchange) error { return x.send("text/html; charset=utf-8", served) }},
		"/openapi.json": {method: http.MethodGet, answer: func(x *exchange) error { return x.send(jsonType, description) }},
		"/healthz":      {method: http.MethodGet, answer: s.health},
		"/metrics":      {method: http.MethodGet, answer: s.private(s.metrics)},
		"/v1/status":    {method: http.MethodGet, answer: s.private(s.status)},
		"/v1/verify":    {method: http.MethodPost, answer: s.private(s.admitted(s.verify))},
		"/page/answer":  {method: http.MethodPost, answer: s.private(s.admitted(s.answerPage))},
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		x := begin(w, r)
		found, known := routes[r.URL.Path]
		if known {
			x.route = r.URL.Path
		}
		err := s.dispatch(x, found)
		if err != nil {
			x.refuse(problemOf(err))
		}
		s.counters.add(x)
		s.logRequest(x)
		if err != nil && !errors.Is(err, errTooSlow) {
			x.linger(stopping)
		}
	}), nil
}

func (s *service) dispatch(x *exchange, to route) error {
	if err := s.checkSource(x.r); err != nil {
		return err
	}
	switch {
	case to.answer == nil:
		return refuse(http.StatusNotFound, "there is no such route; see /openapi.json")
	case x.r.Method == to.method, x.r.Method == http.MethodHead && to.method == http.MethodGet:
		return to.answer(x)
	}
	x.w.Header().Set("Allow", to.method)
	return refuse(http.StatusMethodNotAllowed, "this route takes "+to.method)
}
