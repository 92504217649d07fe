package serve

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"io"
	"mime/multipart"
	"slices"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/submission"
	"github.com/pngdsig/pngdsig/internal/files"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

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
	need := demand{previews: true}
	for i, item := range request.Items[:min(len(request.Items), len(data))] {
		if submission.NamesEvidence(item.Name) {
			need.add(submission.Evidence, data[i])
		} else {
			need.add(submission.Document, data[i])
		}
	}
	boundary := rand.Text()
	return s.work(ctx, x, job, need, "multipart/form-data; boundary="+boundary, func(trust snapshot, out io.Writer) error {
		job.Notes = slices.DeleteFunc(job.Notes, func(note msg.Text) bool { return note == msg.RunFetchedNotKept }) // It is advice on a flag.
		page := submission.Page{Service: trust.Verifier, Policies: trust.Policies}
		return writeAnswer(out, boundary, func(attachment io.Writer) (*submission.Answer, error) {
			return page.Answer(ctx, job, request, data, attachment)
		})
	})
}

// writeAnswer writes a form whose parts are the attachment and the answer.
func writeAnswer(out io.Writer, boundary string, answerWith func(attachment io.Writer) (*submission.Answer, error)) error {
	form := multipart.NewWriter(out)
	if err := form.SetBoundary(boundary); err != nil {
		return err
	}
	attachment, err := form.CreateFormFile("attachment", "attachment")
	if err != nil {
		return err
	}
	answer, err := answerWith(attachment)
	if err != nil {
		return err
	}
	field, err := form.CreateFormField("answer")
	if err != nil {
		return err
	}
	return cmp.Or(json.NewEncoder(field).Encode(answer), form.Close())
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
