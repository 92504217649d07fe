package submission

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/exhibit"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// exhibit returns the first document that is an exhibit, if any is. One in a folder is unpacked like any ZIP.
func (j *Job) exhibit() string {
	for _, path := range j.paths[Document] {
		if !strings.Contains(path, "/") && exhibit.Resembles(j.Files.Section(path)) {
			return path
		}
	}
	return ""
}

// replay judges an exhibit under the page's trust and policy. Only a stand-alone page that trusts nobody takes
// the sender's, and then shows them apart from its own.
func (p Page) replay(ctx context.Context, j *Job, path string, trust *verify.Verifier, rules *policy.Policy, to *delivery) (verify.Summary, error) {
	isStranger := func(other string) bool {
		isSeal := pairing.HasSidecarName(other) && strings.HasPrefix(other, pairing.Bare(path)+".")
		return other != path && !isSeal
	}
	if slices.ContainsFunc(j.paths[Document], isStranger) || j.Count(Content)+j.Count(Signer) > 0 {
		return verify.Summary{}, msg.Error(msg.ExhibitAlone)
	}
	options := exhibit.Options{Self: verify.Input{FS: &j.Files, Path: path}, Evidence: j.paths[Evidence], Time: j.Time}
	switch {
	case p.Service != nil || len(to.answer.Trusted) > 0:
		options.Trust = trust
		options.Policy = rules
	case j.Count(Policy) > 0:
		options.Policy = rules
	default:
		to.answer.Policies = nil
	}
	opened, err := exhibit.Open(ctx, j.Files.Section(path))
	if err != nil {
		return verify.Summary{}, err
	}
	replay, err := opened.Prepare(ctx, options)
	if err != nil {
		return verify.Summary{}, err
	}
	if p.Service != nil {
		replay.Opening[slices.Index(replay.Opening, msg.ExhibitOwnAnchors)] = msg.UploadOperatorsAnchors
	}
	replay.Opening = append(replay.Opening, j.Notes...)
	to.answer.Policy = plaintext.Line(replay.Head.Policy.Name)
	for _, identity := range replay.Senders {
		to.answer.Senders = append(to.answer.Senders, describe(identity, j.Language.Sentence(msg.ExhibitTrustedBy)))
	}
	return j.reportReplay(ctx, path, replay, to)
}

// reportReplay gives no report on an exhibit that is unsound, since the report could be saved without the warning.
func (j *Job) reportReplay(ctx context.Context, path string, replay *exhibit.Replay, to *delivery) (verify.Summary, error) {
	reports, err := j.open(replay.FullHead(), replay.Files(), to.outputs())
	if err != nil {
		return verify.Summary{}, err
	}
	summary, err := replay.Run(ctx, func(file *verify.File) error { return j.emit(ctx, reports, file, to.take) })
	if err := cmp.Or(err, replay.Unsound(), reports.Close(summary, replay.Skips())); err != nil {
		return verify.Summary{}, err
	}
	to.subjects = []string{path}
	return summary, to.finish(replay.Head.ValidationTime)
}
