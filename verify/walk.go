package verify

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"runtime"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/policy"
)

// A Walk validates files and folders as "pngdsig verify" does. A detached signature and its content get
// one result, a file of no known format is skipped, and a panic is the error of the one file that caused it.
type Walk struct {
	// Paths are files and folders. A named file always gets a result.
	Paths []string
	// FS, if set, is where the paths lead in place of the operating system.
	FS fs.FS
	// Include and Exclude are patterns such as "*.png" or "2019/**/drafts", for what is met in folders.
	Include, Exclude []string
	// Records, if set, is a folder that mirrors the named one with evidence records.
	Records string
	// All gives a result to the files that would be skipped.
	All bool
	// Unpack validates the files in each plain ZIP, and the attachments of each mail that is not itself signed,
	// as if they were a folder. Their paths are such as "bag.zip!/data/x.png". None is extracted to disk.
	Unpack bool
	// Jobs is how many files are validated at once. If it is zero, that is one for each processor.
	Jobs int

	// Command is for the pngdsig command alone. Other programs leave it nil.
	Command *walk.Command
}

// A Disposition is what becomes of a file that a Walk meets.
type Disposition int

// The dispositions.
const (
	Reported Disposition = iota // its result belongs in a report
	Skipped                     // it is of no known format
	Folded                      // it is the content or a record in another file's result, or a package that was unpacked
)

// Found is one file that a Walk met.
type Found struct {
	File
	Disposition Disposition
	// Likeness is what the file seems to be, where it is Skipped.
	Likeness Likeness
}

// Report runs the Walk, and keeps all of its results in memory.
func (w Walk) Report(ctx context.Context, v *Verifier) (*Report, error) {
	report := v.Report()
	err := w.Run(ctx, v, func(found *Found) error {
		switch found.Disposition {
		case Reported:
			report.Files = append(report.Files, found.File)
			report.Summary.AddResult(&found.Result)
		case Skipped:
			report.Summary.Skipped++
			report.Skip(SkippedFile{Path: found.Path, Likeness: found.Likeness})
		}
		return nil
	})
	return report, err
}

// Run gives visit each file in a stable order, on the caller's goroutine, in memory that does not grow with their
// number. It stops at visit's first error. Once ctx is done, it returns without waiting for a read that blocks.
func (w Walk) Run(ctx context.Context, v *Verifier, visit func(*Found) error) error {
	filter, err := walk.NewFilter(w.Include, w.Exclude)
	if err != nil {
		return err
	}
	r := &walker{Walk: w, verifier: v, Command: *cmp.Or(w.Command, &walk.Command{})}
	r.tree = walk.RecordTree{Selection: walk.Selection{FS: w.FS, Paths: w.Paths, Filter: *cmp.Or(r.Filter, &filter), Unpack: w.Unpack}, Folder: w.Records}
	r.History = cmp.Or(r.History, &walk.History{})
	if r.Entries == nil {
		r.Entries = r.tree.Entries()
	}
	pool := walk.Pool[attempt]{Jobs: cmp.Or(max(w.Jobs, 0), runtime.GOMAXPROCS(0)), Work: r.firstAttempt}
	for e, first := range pool.Results(ctx, r.Entries) {
		found := r.settle(ctx, e, first)
		if ctx.Err() != nil {
			break
		}
		if err := r.visitWithin(ctx, e, found, visit); err != nil {
			return err
		}
		found.Likeness.HoldsSigned = found.Disposition == Skipped && holdsSignedFiles(&found.File)
		found.Likeness.SeemsSigned = found.Likeness.SeemsSigned || found.Likeness.HoldsSigned
		if err := visit(found); err != nil {
			return err
		}
	}
	return ctx.Err()
}

// A walker is one run of a Walk.
type walker struct {
	Walk
	walk.Command
	verifier *Verifier
	tree     walk.RecordTree
}

// An attempt is a file's result, unless it was made without the sidecars that are waiting.
type attempt struct {
	File
	waiting []string
}

// firstAttempt spares the work that an earlier result has most likely done: on a record, and on a signature's content.
func (r *walker) firstAttempt(ctx context.Context, e walk.Entry) attempt {
	if e.AfterSubject {
		return attempt{File: File{Document: Document{Path: e.Path}}}
	}
	return r.validate(ctx, e, e.AfterSignature)
}

func (r *walker) validate(ctx context.Context, e walk.Entry, tentative bool) (tried attempt) {
	if e.Err != nil {
		return attempt{File: Unreadable(e.Path, e.Err)}
	}
	defer func() {
		if cause := recover(); cause != nil {
			tried = attempt{File: Unreadable(e.Path, msg.Error(msg.RunOwnFault(fmt.Sprint(cause))))}
		}
	}()
	given := cmp.Or(e.Given, &walk.Given{})
	input := Input{FS: r.FS, Path: e.Path, Reader: given.Reader, Content: given.Content}
	if r.Certificates {
		tried.File = r.verifier.VerifyCertificate(ctx, input)
	} else {
		tried = r.verifier.verify(ctx, input, r.pairingOptions(e, input, given, tentative))
	}
	r.noteSignedFiles(ctx, e, &tried.File)
	if r.needsDigest(e, &tried.File) {
		if err := completeDigest(ctx, r.tree.Files(), &tried.File); err != nil {
			return attempt{File: Unreadable(e.Path, err)}
		}
	}
	if e.IsStream && tried.Verdict != policy.Passed {
		// Ctrl-C also ends the program that feeds a pipe, and the cut-off stream may come before the signal.
		select {
		case <-ctx.Done():
		case <-time.After(50 * time.Millisecond):
		}
	}
	return tried
}

func (r *walker) pairingOptions(e walk.Entry, input Input, given *walk.Given, tentative bool) pairing.Options {
	input.Beside = &Beside{Group: given.Group, Records: given.Records, Except: given.Except}
	inTree, areSure := r.tree.RecordsOf(e, e.Path)
	if areSure {
		input.Beside.Records = slices.Concat(given.Records, inTree)
	} else {
		input.Beside.PossibleRecords = inTree
	}
	options := input.pairingOptions()
	options.Tentative = tentative
	options.RecordsOf = func(path string) []string {
		records, _ := r.tree.RecordsOf(e, path) // Another file's record counts only where it fits.
		return records
	}
	return options
}

// needsDigest is true of a foreign file that was not read to its end, though a report may hold or compare it.
func (r *walker) needsDigest(e walk.Entry, file *File) bool {
	if file.SHA256 != "" || e.IsStream || !r.isForeign(file) {
		return false
	}
	return r.takesAll(e) || r.hasEarlierResult(e) || r.Baseline != nil && !e.AfterSignature && r.Baseline.Knows(e.Path)
}

func (r *walker) hasEarlierResult(e walk.Entry) bool {
	return r.Baseline != nil && r.Baseline.HasResult(e.Path)
}

// settle decides what becomes of an entry, now that the results before it are known.
func (r *walker) settle(ctx context.Context, e walk.Entry, first attempt) *Found {
	found := &Found{File: first.File}
	if e.Given != nil && e.Given.Repeated {
		r.skipIfForeign(e, found)
		return found
	}
	use := r.History.TakeUse(e.Path, first.SHA256, e.Named)
	switch {
	case e.AfterSubject && use == walk.Held:
		found.Disposition = Folded
		if r.hasEarlierResult(e) {
			found.File = r.validate(ctx, e, false).File
		}
		return found
	case e.AfterSubject:
		found.File = r.validate(ctx, e, false).File
	case r.isBare(e, &first.File) && (use != walk.Unused || len(first.waiting) > 0):
		return r.settleContent(ctx, e, first, use)
	case len(first.waiting) > 0: // It has a signature that was not read, and so a result of its own.
		found.File = r.validate(ctx, e, false).File
	}
	r.remember(e, &found.File)
	r.skipIfForeign(e, found)
	return found
}

// isBare is true of a file with no signature or timestamp of its own.
func (r *walker) isBare(e walk.Entry, file *File) bool {
	return e.Err == nil && r.isForeign(file) || file.Verdict == policy.Unsigned && len(file.Signatures) == 0
}

// settleContent folds a file into the result that was checked against it, unless there is more to say: it has
// a record that no result holds, or only a token spoke of it, and that does not suffice for the file itself.
func (r *walker) settleContent(ctx context.Context, e walk.Entry, first attempt, use walk.Use) *Found {
	isUnheld := func(path string) bool { return pairing.IsRecord(path) && !r.History.Holds(path) }
	if use == walk.Signed && !slices.ContainsFunc(first.waiting, isUnheld) && !r.hasEarlierResult(e) {
		return &Found{File: first.File, Disposition: Folded}
	}
	found := &Found{File: r.validate(ctx, e, false).File}
	hasUnheld := slices.ContainsFunc(found.Sidecars, func(sidecar Document) bool { return isUnheld(sidecar.Path) })
	contradicts := use == walk.Dated && found.Verdict != policy.Passed && !r.isBare(e, &found.File)
	if use != walk.Unused && !hasUnheld && !contradicts {
		found.Disposition = Folded
		return found
	}
	r.remember(e, &found.File)
	r.skipIfForeign(e, found)
	return found
}

// remember notes the files in a result that the walk may yet meet.
func (r *walker) remember(e walk.Entry, file *File) {
	if e.BeforeContent && file.Content != nil {
		r.History.NoteUse(file.Content.Path, file.Content.SHA256, walk.UseBy(&file.Result))
	}
	for _, sidecar := range file.Sidecars {
		r.History.NoteRecord(sidecar.Path, sidecar.SHA256, file.Path, file.Content != nil)
	}
}
