// Package submission validates what a user hands over in place of naming it: uploads, and files dropped
// on the page. A [Job] runs over them as the command does over a folder, and a [Page] answers the page,
// be it served or stand-alone.
package submission

import (
	"cmp"
	"context"
	"io"
	"io/fs"
	"slices"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/batch"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/reportfile"
	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/virtualfs"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
	"github.com/pngdsig/pngdsig/verify/render"
)

// A Role is what a file is used for.
type Role string

// The roles.
const (
	Document        Role = "document" // it is validated, or is the content of one that is
	Content         Role = "content"  // as with --content
	Record          Role = "record"
	Evidence        Role = "evidence"
	Anchor          Role = "anchor"
	TimestampAnchor Role = "timestamp-anchor"
	Lists           Role = "lists" // a pack of the EU's trusted lists
	Signer          Role = "signer"
	Policy          Role = "policy"
	Unused          Role = "unused"
)

// A Job is the files of one request, each in its role.
type Job struct {
	Files    virtualfs.Files
	Time     time.Time // now, if it is zero
	Language *msg.Language
	Notes    []msg.Text // for the head of the reports
	// Progress, if set, is told how many files are done.
	Progress func(done, total int)
	// Observe, if set, is shown each result.
	Observe func(*verify.Head, *verify.File)

	paths      map[Role][]string
	forPage    bool // it then unpacks, and pairs by digest
	otherFiles []verify.OtherFile
}

// Use gives a file of j.Files its role.
func (j *Job) Use(path string, role Role) {
	if j.paths == nil {
		j.paths = map[Role][]string{}
	}
	j.paths[role] = append(j.paths[role], path)
}

// Count is the number of files in a role.
func (j *Job) Count(role Role) int { return len(j.paths[role]) }

// outputs say where the report of each format goes.
type outputs map[render.Format]io.Writer

// with returns the verifier for this job alone. The policy may be nil.
func (j *Job) with(trust *verify.Verifier, rules *policy.Policy) (*verify.Verifier, error) {
	return trust.With(verify.Call{FS: &j.Files, Time: j.Time, Policy: rules, Evidence: j.paths[Evidence], Signers: j.paths[Signer]})
}

// Run validates the documents under the trust, and writes their report. The policy is nil for the trust's own.
func (j *Job) Run(ctx context.Context, trust *verify.Verifier, rules *policy.Policy, format render.Format, out io.Writer) error {
	verifier, err := j.with(trust, rules)
	if err != nil {
		return err
	}
	_, err = j.report(ctx, verifier, outputs{format: out}, nil)
	return err
}

// A taker gets each result, with the files that its paths lead into.
type taker func(context.Context, fs.FS, *verify.File) error

// report gives a report even where every file was skipped, since that names them. Take may be nil.
func (j *Job) report(ctx context.Context, verifier *verify.Verifier, to outputs, take taker) (verify.Summary, error) {
	matches, toWalk := j.match(ctx)
	run, err := j.newRun(verifier, toWalk)
	if err != nil {
		return verify.Summary{}, err
	}
	reports, err := j.open(reportfile.HeadOf(verifier, j.Notes...), &j.Files, to)
	if err != nil {
		return verify.Summary{}, err
	}
	done := 0
	summary, err := run.Do(ctx, func(result *verify.Found) error {
		done++
		if j.Progress != nil {
			j.Progress(min(done, j.Count(Document)), j.Count(Document))
		}
		if result.Disposition != verify.Reported {
			return nil
		}
		return j.emit(ctx, reports, &result.File, take)
	})
	foundNone := summary.Total() == 0 && summary.Skipped+len(matches) > 0 && ctx.Err() == nil
	if err != nil && !foundNone {
		return summary, err
	}
	for _, match := range matches {
		file := verifier.Verify(ctx, j.inputOf(match))
		summary.AddResult(&file.Result)
		if err := cmp.Or(ctx.Err(), j.emit(ctx, reports, &file, take)); err != nil {
			return summary, err
		}
	}
	return summary, reports.Close(summary, run.Skips())
}

// An openReports is the reports of a run that is under way.
type openReports struct {
	reportfile.Outputs
	head  verify.Head
	files fs.FS
}

func (j *Job) emit(ctx context.Context, reports *openReports, file *verify.File, take taker) error {
	if j.Observe != nil {
		j.Observe(&reports.head, file)
	}
	if take != nil {
		if err := take(ctx, reports.files, file); err != nil {
			return err
		}
	}
	return reports.Write(file)
}

// open begins the reports on results whose paths lead into files. Their reader can pass no flags.
func (j *Job) open(head verify.Head, files fs.FS, to outputs) (*openReports, error) {
	head.OtherFiles = j.otherFiles
	reports := &openReports{head: head, files: files}
	options := reportfile.WithPreviews(render.Options{Language: j.Language.Tag, OmitHints: true}, files)
	for format, out := range to {
		if err := reports.Add(out, format, head, options); err != nil {
			return nil, err
		}
	}
	return reports, nil
}

// newRun names each loose document and each folder that holds one, as a command line would.
func (j *Job) newRun(verifier *verify.Verifier, paths []string) (*batch.Run, error) {
	run := &batch.Run{Verifier: verifier, Jobs: 1}
	documents := map[string]bool{}
	for _, path := range paths {
		documents[path] = true
		top, _, _ := strings.Cut(path, "/")
		run.Paths = append(run.Paths, top)
	}
	slices.Sort(run.Paths)
	run.Paths = slices.Compact(run.Paths)
	run.FS = &j.Files
	run.Unpack = j.forPage
	run.Ignore = func(path string) bool { return !documents[strings.ReplaceAll(path, `\`, "/")] }
	if j.Count(Content)+j.Count(Record) > 0 && j.Count(Document) != 1 {
		return nil, msg.Error(msg.SubmissionContentOfOne)
	}
	run.Records = j.paths[Record]
	if j.Count(Content) > 0 {
		run.Content = j.paths[Content][0]
		run.Group = j.paths[Content][1:]
	}
	return run, nil
}
