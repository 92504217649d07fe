package serve

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime/multipart"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/submission"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

var (
	roles      = map[string]submission.Role{"file": submission.Document, "content": submission.Content, "record": submission.Record, "evidence": submission.Evidence}
	mediaTypes = map[render.Format]string{
		render.JSON: jsonType, render.JSONL: "application/jsonl", render.Text: textType,
		render.HTML: "text/html; charset=utf-8", render.CSV: "text/csv; charset=utf-8", render.XML: "application/xml",
	}
)

// verify answers POST /v1/verify.
func (s *service) verify(ctx context.Context, x *exchange) error {
	job := &submission.Job{Time: s.Time}
	asked, err := readQuery(x.r.URL.RawQuery, job)
	if err != nil {
		return err
	}
	upload := newSpool()
	defer upload.Discard()
	need := demand{previews: asked.format == render.HTML}
	err = s.receive(x, func(part *multipart.Part) error {
		role, known := roles[part.FormName()]
		if !known {
			return fmt.Errorf("a part is named %.40q, and not file, content, record or evidence", part.FormName())
		}
		data, err := upload.add(part)
		if err != nil || isBlankField(part, data) {
			return err
		}
		job.Use(job.Files.Add(cmp.Or(part.FileName(), part.FormName()), data), role)
		need.add(role, data)
		return nil
	})
	if err != nil {
		return err
	}
	if job.Count(submission.Document) == 0 {
		return errors.New("there is no part named file")
	}
	return s.work(ctx, x, job, need, mediaTypes[asked.format], func(trust snapshot, out io.Writer) error {
		rules, err := submission.ChoosePolicy(trust.Policies, asked.policy)
		if err != nil {
			return err
		}
		return job.Run(ctx, trust.Verifier, rules, asked.format, out)
	})
}

// isBlankField is true of what an HTML form sends for a file that was not chosen. An empty file has a name.
func isBlankField(part *multipart.Part, data *io.SectionReader) bool {
	return part.FileName() == "" && data.Size() == 0
}

// choices are what a query asks for beyond the job's time and language.
type choices struct {
	format render.Format
	policy string
}

// readQuery refuses what it does not know, so that nobody believes that an anchor or a rule was used.
func readQuery(raw string, job *submission.Job) (choices, error) {
	query, err := url.ParseQuery(raw)
	if err != nil {
		return choices{}, fmt.Errorf("the query: %w", err)
	}
	for name, values := range query {
		if !slices.Contains([]string{"format", "lang", "at", "policy"}, name) || len(values) > 1 {
			return choices{}, fmt.Errorf("the query may hold format, lang, at and policy, each once; it has %.40q", name)
		}
	}
	format := render.Format(strings.ToLower(cmp.Or(query.Get("format"), string(render.JSON))))
	if mediaTypes[format] == "" {
		return choices{}, fmt.Errorf("format: %.40q is not one of %s", format, slices.Sorted(maps.Keys(mediaTypes)))
	}
	if query.Get("at") != "" {
		job.Time, err = policy.ParseTime(query.Get("at"))
		if err != nil {
			return choices{}, fmt.Errorf("at: %w", err)
		}
	}
	job.Language, err = msg.LanguageOf(cmp.Or(query.Get("lang"), msg.English.Tag))
	return choices{format: format, policy: query.Get("policy")}, err
}

// work sends what validate writes. That is spooled, so that a late error is still a refusal, and a slow reader holds no memory.
func (s *service) work(ctx context.Context, x *exchange, job *submission.Job, need demand, mediaType string, validate func(snapshot, io.Writer) error) error {
	answer := newSpool()
	defer answer.Discard()
	job.Observe = func(head *verify.Head, file *verify.File) {
		x.policy = head.Policy.Name
		s.observe(x, file)
	}
	err := s.memory.within(ctx, need, func() error {
		trust, err := s.Trust.current(ctx, s.log)
		if err != nil {
			return err
		}
		job.Notes = slices.Clone(s.Notes)
		if trust.stale {
			job.Notes = append(job.Notes, msg.ServiceTrustStale)
		}
		buffer := bufio.NewWriter(answer)
		return cmp.Or(validate(trust, buffer), buffer.Flush())
	})
	body, full := answer.From(0)
	if full != nil {
		return errNoRoom
	}
	if err == nil {
		x.write(http.StatusOK, mediaType, body)
	}
	return err
}
