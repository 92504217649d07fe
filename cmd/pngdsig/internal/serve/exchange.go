package serve

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/policy"
)

const (
	jsonType = "application/json"
	textType = "text/plain; charset=utf-8"
)

// lingerTime is how long the rest of a refused upload is taken and thrown away.
const lingerTime = 10 * time.Second

// A problem is a refusal, in the form of RFC 9457.
type problem struct {
	Type   string `json:"type"`
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`
}

func (p *problem) Error() string { return p.Detail }

func refuse(status int, detail string) *problem {
	return &problem{Type: "about:blank", Title: http.StatusText(status), Status: status, Detail: plaintext.Line(detail)}
}

// problemOf takes an error for the request's fault, unless it says otherwise.
func problemOf(err error) *problem {
	var known *problem
	var tooLarge *http.MaxBytesError
	switch {
	case errors.As(err, &known):
		return known
	case errors.As(err, &tooLarge):
		return refuse(http.StatusRequestEntityTooLarge, fmt.Sprintf("the upload is larger than the %s that this service takes", sizeInWords(tooLarge.Limit)))
	case limits.Exceeded(err):
		return refuse(http.StatusRequestEntityTooLarge, err.Error())
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		return refuse(http.StatusServiceUnavailable, "the request was not done in the time allowed")
	}
	return refuse(http.StatusBadRequest, err.Error())
}

// An exchange is one request and its answer.
type exchange struct {
	w        http.ResponseWriter
	r        *http.Request
	body     io.Reader // as it came, with no limit on it
	began    time.Time
	route    string // "-" for an unknown one, whose path may hold anything
	status   int
	received int64

	// What was validated, for the log.
	policy   string
	verdicts map[policy.Verdict]int
	dated    int // among those that passed
	files    []loggedFile
}

func begin(w http.ResponseWriter, r *http.Request) *exchange {
	header := w.Header()
	header.Set("Cache-Control", "no-store")
	header.Set("X-Content-Type-Options", "nosniff")
	header.Set("Referrer-Policy", "same-origin")
	header.Set("Content-Security-Policy", "frame-ancestors 'none'") // Each page carries the rest of its own.
	return &exchange{w: w, r: r, body: r.Body, began: time.Now(), route: "-", verdicts: map[policy.Verdict]int{}}
}

// send answers with 200.
func (x *exchange) send(mediaType string, body []byte) error {
	x.write(http.StatusOK, mediaType, sectionOf(body))
	return nil
}

func sectionOf(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

// write allows a minute, and more for a long answer.
func (x *exchange) write(status int, mediaType string, body *io.SectionReader) {
	const leastRate = 256 << 10 // bytes a second
	allowed := time.Minute + time.Duration(body.Size()/leastRate)*time.Second
	_ = http.NewResponseController(x.w).SetWriteDeadline(time.Now().Add(allowed)) // It fails only on a closed connection.
	x.status = status
	x.w.Header().Set("Content-Type", mediaType)
	x.w.Header().Set("Content-Length", strconv.FormatInt(body.Size(), 10))
	x.w.WriteHeader(status)
	_, _ = io.Copy(x.w, body) // A client that has gone needs no answer.
}

// refuse answers at once, though the upload may still be under way.
func (x *exchange) refuse(p *problem) {
	if p.Status == http.StatusServiceUnavailable {
		x.w.Header().Set("Retry-After", "5")
	}
	if x.r.ContentLength != 0 {
		x.w.Header().Set("Connection", "close")
		_ = http.NewResponseController(x.w).EnableFullDuplex() // For linger. HTTP/1 supports it.
	}
	body, _ := json.Marshal(p) // Strings and numbers always encode.
	x.write(p.Status, "application/problem+json", sectionOf(append(body, '\n')))
}

// linger reads on after a refusal. To close with bytes unread would reset the connection, and a proxy or
// a browser that is still sending would see that in place of the refusal (RFC 9112, 9.6).
func (x *exchange) linger(stopping context.Context) {
	control := http.NewResponseController(x.w)
	if control.Flush() != nil || control.SetReadDeadline(time.Now().Add(lingerTime)) != nil {
		return
	}
	stop := context.AfterFunc(stopping, func() { _ = control.SetReadDeadline(time.Now()) })
	defer stop()
	_, _ = io.Copy(io.Discard, x.body) // However it ends, the answer has been sent.
}
