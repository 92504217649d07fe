package serve

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"os"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/files/scratch"
	"github.com/pngdsig/pngdsig/internal/limits"
)

const (
	// An upload may stall for defaultPatience, and fall that far behind leastRate, in bytes a second.
	defaultPatience = 30 * time.Second
	leastRate       = 8 << 10
	// inMemory is how much of an upload needs no temporary file.
	inMemory = 512 << 10
)

var errTooSlow = errors.New("the upload was too slow")

// A pacedBody cuts off an upload that would hold its place for too long.
type pacedBody struct {
	io.ReadCloser
	x        *exchange
	patience time.Duration
	end      time.Time
}

func (b pacedBody) Read(p []byte) (int, error) {
	earned := time.Duration(b.x.received/leastRate)*time.Second - time.Since(b.x.began)
	wait := min(b.patience, b.patience+earned, time.Until(b.end))
	_ = http.NewResponseController(b.x.w).SetReadDeadline(time.Now().Add(wait)) // It fails only on a closed connection.
	n, err := b.ReadCloser.Read(p)
	b.x.received += int64(n)
	return n, err
}

// receive gives each part of a multipart body to take.
func (s *service) receive(x *exchange, take func(*multipart.Part) error) error {
	paced := pacedBody{ReadCloser: x.r.Body, x: x, patience: cmp.Or(s.patience, defaultPatience), end: x.began.Add(s.Timeout)}
	x.r.Body = http.MaxBytesReader(x.w, paced, s.MaxUpload)
	err := eachPart(x.r, take)
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return errTooSlow
	case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
		return errors.New("the upload was cut off")
	case err != nil:
		return err
	}
	return http.NewResponseController(x.w).SetReadDeadline(time.Time{})
}

func eachPart(r *http.Request, take func(*multipart.Part) error) error {
	end := &ending{ReadCloser: r.Body}
	r.Body = end
	parts, err := r.MultipartReader()
	if err != nil {
		return fmt.Errorf("the body must be multipart/form-data: %w", err)
	}
	for {
		part, err := parts.NextRawPart()
		if err == io.EOF { //nolint:errorlint // A wrapped one is a body that ends before its last boundary.
			return end.check(r)
		}
		if err == nil {
			err = take(part)
		}
		if err != nil {
			return err
		}
	}
}

// An ending remembers a body's last bytes. Package multipart takes one that stops among the headers
// of a part for whole, and the lost part may have been a revocation list.
type ending struct {
	io.ReadCloser
	last []byte
}

func (e *ending) Read(p []byte) (int, error) {
	const kept = 1 << 10
	n, err := e.ReadCloser.Read(p)
	e.last = append(e.last, p[max(0, n-kept):n]...)
	e.last = slices.Delete(e.last, 0, max(0, len(e.last)-kept))
	return n, err
}

func (e *ending) check(r *http.Request) error {
	if _, err := io.Copy(io.Discard, e); err != nil {
		return err
	}
	_, parameters, _ := mime.ParseMediaType(r.Header.Get("Content-Type")) // The parts were read by it.
	if !bytes.Contains(e.last, []byte("--"+parameters["boundary"]+"--")) {
		return io.ErrUnexpectedEOF
	}
	return nil
}

// A spool holds the parts of one request: its beginning in memory, and the rest in a temporary file.
// They cannot be validated as they come, since their evidence may come last.
type spool struct {
	scratch.Spool
	parts int
}

func newSpool() *spool { return &spool{Spool: scratch.Spool{InMemory: inMemory}} }

var errNoRoom = refuse(http.StatusServiceUnavailable, "the service has no room for the upload or its report")

func (s *spool) add(part *multipart.Part) (*io.SectionReader, error) {
	s.parts++
	if err := cmp.Or(limits.UploadParts.Check(s.parts), limits.UploadName.Check(len(part.FileName()))); err != nil {
		return nil, err
	}
	start := s.Size()
	_, err := io.Copy(s, part)
	kept, full := s.From(start)
	if full != nil {
		return nil, errNoRoom
	}
	return kept, err
}
