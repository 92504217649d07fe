package serve

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime/multipart"
	"net/url"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/submission"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

var (
	roles      = map[string]submission.Role{"file": submission.Document, "content": submission.Content, "record": submission.Record, "evidence": submission.Evidence}
	mediaTypes = map[render.Format]string{
		render.JSON: jsonType, render.JSONL: "application/jsonl", render.Text: "text/plain; charset=utf-8",
		render.HTML: "text/html; charset=utf-8", render.CSV: "text/csv; charset=utf-8", render.XML: "application/xml",
	}
)

// verify answers POST /v1/verify.
func (s *service) verify(ctx context.Context, x *exchange) error {
	job := &submission.Job{Time: s.Time}
	format, err := readQuery(x.r.URL.RawQuery, job)
	if err != nil {
		return err
	}
	upload := newSpool()
	defer upload.Discard()
	err = s.receive(x, func(part *multipart.Part) error {
		role, known := roles[part.FormName()]
		if !known {
			return fmt.Errorf("a part is named %.40q, and not file, content, record or evidence", part.FormName())
		}
		data, err := upload.add(part)
		job.Use(job.Files.Add(cmp.Or(part.FileName(), part.FormName()), data), role)
		return err
	})
	if err != nil {
		return err
	}
	if job.Count(submission.Document) == 0 {
		return errors.New("there is no part named file")
	}
	report, err := s.work(ctx, job, func(trust *verify.Verifier) ([]byte, error) { return job.Run(ctx, trust, format) })
	if err != nil {
		return err
	}
	return x.send(mediaTypes[format], report)
}

// readQuery refuses what it does not know, so that nobody believes that a policy or an anchor was used.
func readQuery(raw string, job *submission.Job) (render.Format, error) {
	query, err := url.ParseQuery(raw)
	if err != nil {
		return "", fmt.Errorf("the query: %w", err)
	}
	for name, values := range query {
		if !slices.Contains([]string{"format", "lang", "at"}, name) || len(values) > 1 {
			return "", fmt.Errorf("the query may hold format, lang and at, each once; it has %.40q", name)
		}
	}
	format := render.Format(strings.ToLower(cmp.Or(query.Get("format"), string(render.JSON))))
	if mediaTypes[format] == "" {
		return "", fmt.Errorf("format: %.40q is not one of %s", format, slices.Sorted(maps.Keys(mediaTypes)))
	}
	if query.Get("at") != "" {
		job.Time, err = policy.ParseTime(query.Get("at"))
		if err != nil {
			return "", fmt.Errorf("at: %w", err)
		}
	}
	job.Language, err = msg.LanguageOf(cmp.Or(query.Get("lang"), msg.English.Tag))
	return format, err
}

// answerPage takes the page's submission.Request in the part "request", and each of its items in a part "file".
func (s *service) answerPage(ctx context.Context, x *exchange) error {
	upload := newSpool()
	defer upload.Discard()
	var request submission.Request
	var data []*io.SectionReader
	err := s.receive(x, func(part *multipart.Part) error {
		if part.FormName() == "request" {
			return readRequest(part, &request)
		}
		file, err := upload.add(part)
		data = append(data, file)
		return err
	})
	if err != nil {
		return err
	}
	job := &submission.Job{Time: s.Time}
	encoded, err := s.work(ctx, job, func(trust *verify.Verifier) ([]byte, error) {
		answer, err := submission.Page{Service: trust}.Answer(ctx, job, request, data)
		if err != nil {
			return nil, err
		}
		return json.Marshal(answer)
	})
	if err != nil {
		return err
	}
	return x.send(jsonType, encoded)
}

func readRequest(part io.Reader, request *submission.Request) error {
	encoded, err := files.ReadAll(part, limits.PageRequest)
	if err == nil {
		err = json.Unmarshal(encoded, request)
	}
	for _, item := range request.Items {
		err = cmp.Or(err, limits.UploadName.Check(len(item.Name)))
	}
	return err
}

// work waits for its turn, and gives the job the trust as it stands then.
func (s *service) work(ctx context.Context, job *submission.Job, do func(*verify.Verifier) ([]byte, error)) ([]byte, error) {
	select {
	case s.working <- struct{}{}:
		defer func() { <-s.working }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	trust, notes, err := s.Trust.current(ctx, s.log)
	if err != nil {
		return nil, err
	}
	job.Notes = slices.Concat(s.Notes, notes)
	return do(trust)
}
