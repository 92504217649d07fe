package submission

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/exhibit"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

// exhibit returns the first document that is an exhibit, if any is. One in a folder is skipped like any ZIP.
func (j *Job) exhibit() (string, *io.SectionReader) {
	for _, path := range j.paths[Document] {
		data := j.Files.Section(path)
		if !strings.Contains(path, "/") && exhibit.Resembles(data) {
			return path, data
		}
	}
	return "", nil
}

// replay opens an exhibit under its own anchors, unless the user added some. Neither the service's
// trust nor its network takes part, and nothing of the exhibit reaches them.
func (j *Job) replay(ctx context.Context, path string, data *io.SectionReader, request Request, answer *Answer) (err error) {
	isStranger := func(other string) bool {
		isSeal := pairing.HasSidecarName(other) && strings.HasPrefix(other, pairing.Bare(path)+".")
		return other != path && !isSeal
	}
	if slices.ContainsFunc(j.paths[Document], isStranger) || j.Count(Content)+j.Count(Policy)+j.Count(Signer) > 0 {
		return msg.Error(msg.ExhibitAlone)
	}
	options := exhibit.Options{Self: verify.Input{FS: &j.Files, Path: path}, Evidence: j.paths[Evidence]}
	if j.Count(Anchor)+j.Count(TimestampAnchor) > 0 {
		options.Trust, err = verify.New(ctx, verify.Options{FS: &j.Files, Trust: j.paths[Anchor], TSATrust: j.paths[TimestampAnchor]})
	}
	if err == nil && request.At != "" {
		options.Time, err = policy.ParseTime(request.At)
	}
	if err != nil {
		return err
	}
	opened, err := exhibit.Open(ctx, data)
	if err != nil {
		return err
	}
	replay, err := opened.Prepare(ctx, options)
	if err != nil {
		return err
	}
	answer.Policy = plaintext.Line(replay.Head.Policy.Name)
	answer.Trusted = []Trusted{}
	if options.Trust != nil {
		answer.Trusted = Page{}.trusted(replay.Head, j.Language)
	}
	for _, identity := range replay.Senders {
		answer.Trusted = append(answer.Trusted, describe(identity, j.Language.Sentence(msg.ExhibitTrustedBy)))
	}
	return j.reportReplay(ctx, replay, answer)
}

// reportReplay gives no report on an exhibit that is unsound, since the report could be saved without the warning.
func (j *Job) reportReplay(ctx context.Context, replay *exhibit.Replay, answer *Answer) error {
	var html, json strings.Builder
	reports, err := j.open(replay.FullHead(), replay.Files(), outputs{render.HTML: &html, render.JSON: &json})
	if err != nil {
		return err
	}
	summary, err := replay.Run(ctx, reports.Write)
	if err := cmp.Or(err, replay.Unsound(), reports.Close(summary, replay.Skips())); err != nil {
		return err
	}
	answer.HTML = html.String()
	answer.JSON = json.String()
	return nil
}
