package serve

import (
	"io"
	"log/slog"
	"net/http"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// newLog writes one JSON object a line, with times in UTC.
func newLog(to io.Writer) *slog.Logger {
	inUTC := func(_ []string, attribute slog.Attr) slog.Attr {
		if attribute.Value.Kind() == slog.KindTime {
			attribute.Value = slog.TimeValue(attribute.Value.Time().UTC())
		}
		return attribute
	}
	return slog.New(slog.NewJSONHandler(to, &slog.HandlerOptions{ReplaceAttr: inUTC}))
}

// A loggedFile is what the log says of one result.
type loggedFile struct {
	SHA256    string           `json:"sha256"`
	Content   string           `json:"content_sha256,omitempty"` // under a detached signature, token or record
	Verdict   policy.Verdict   `json:"verdict"`
	Assurance policy.Assurance `json:"assurance,omitempty"`
	Reason    policy.Reason    `json:"reason,omitempty"`
	Name      string           `json:"name,omitempty"`
}

// observe counts every result, and keeps the first for the log.
func (s *service) observe(x *exchange, file *verify.File) {
	x.verdicts[file.Verdict]++
	if file.Assurance == policy.Dated {
		x.dated++
	}
	if len(x.files) == limits.UploadParts.Max {
		return
	}
	logged := loggedFile{SHA256: file.SHA256, Verdict: file.Verdict, Assurance: file.Assurance, Reason: file.Reason}
	if file.Content != nil {
		logged.Content = file.Content.SHA256
	}
	if s.LogNames {
		logged.Name = file.Path
	}
	x.files = append(x.files, logged)
}

// logRequest writes no text of the client's, but for the names that the operator asked for.
func (s *service) logRequest(x *exchange) {
	method := x.r.Method
	if method != http.MethodGet && method != http.MethodHead && method != http.MethodPost {
		method = "-"
	}
	line := []slog.Attr{
		slog.String("client", x.r.RemoteAddr), slog.String("method", method), slog.String("route", x.route), slog.Int("status", x.status),
		slog.Int64("received", x.received), slog.Int64("ms", time.Since(x.began).Milliseconds()),
	}
	if len(x.files) > 0 {
		line = append(line, slog.String("policy", x.policy), slog.Any("verdicts", x.verdicts), slog.Any("files", x.files))
	}
	s.log.LogAttrs(x.r.Context(), slog.LevelInfo, "request", line...)
}
