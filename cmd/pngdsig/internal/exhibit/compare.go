package exhibit

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash"
	"iter"
	"maps"
	"path/filepath"
	"slices"

	"github.com/pngdsig/pngdsig/cmd/pngdsig/internal/reportfile"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A comparison holds an exhibit's reports against a replay with the sender's own choices.
type comparison struct {
	exhibit *Exhibit
	// sameVerdicts is false where the recipient's choices give the verdicts, so that one which a
	// later build corrects does not keep the exhibit from being used.
	sameVerdicts bool

	nextStated func() (*verify.File, bool)
	page       *pageCheck // nil where the page is compared byte for byte
	covered    map[string]bool
	// disputed are the stated results whose verdict the sender's choices do not give, by their paths.
	disputed map[string]*verify.File
	faults   []msg.Text
}

// statedResults gives take each result in report.json.
func (e *Exhibit) statedResults(take func(*verify.File) error) error {
	report, err := e.files.Open(jsonName)
	if err != nil {
		return err
	}
	count := 0
	return reportfile.Each(report, func(file *verify.File) error {
		count++
		return errors.Join(limits.ZIPEntries.Check(count), take(file))
	})
}

// run gives emit each result, and leaves what it finds in faults.
func (c *comparison) run(ctx context.Context, verifier *verify.Verifier, jobs int, emit func(*verify.File) error) (summary verify.Summary, err error) {
	e := c.exhibit
	var stop func()
	c.nextStated, stop = iter.Pull(func(yield func(*verify.File) bool) {
		_ = e.statedResults(func(file *verify.File) error { // Prepare has read it through.
			if !yield(file) {
				return context.Canceled
			}
			return nil
		})
	})
	defer stop()
	c.covered = map[string]bool{}
	c.disputed = map[string]*verify.File{}
	hashes := map[string]hash.Hash{}
	var again *writers
	if e.manifest.Build == build() {
		hashes = map[string]hash.Hash{jsonName: sha256.New(), htmlName: sha256.New(), readmeName: sha256.New()}
		again = &writers{json: hashes[jsonName], html: hashes[htmlName], readme: hashes[readmeName]}
	} else if err := c.readPage(verifier); err != nil {
		return summary, err
	}
	summary, err = e.validate(ctx, verifier, jobs, again, func(file *verify.File) error {
		return errors.Join(c.compare(file), emit(file))
	})
	if err != nil {
		return summary, err
	}
	if stated, more := c.nextStated(); more {
		c.faults = append(c.faults, msg.ExhibitOtherFiles(stated.Path))
	}
	for _, name := range e.below(filesFolder) {
		if !c.covered[name] {
			c.faults = append(c.faults, msg.ExhibitNoResult(name))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(hashes)) {
		if hex.EncodeToString(hashes[name].Sum(nil)) != e.sums[name] {
			c.faults = append(c.faults, msg.ExhibitUntrue(name))
		}
	}
	if c.page != nil && c.page.namesStranger(e) {
		c.faults = append(c.faults, msg.ExhibitUntrue(htmlName))
	}
	return summary, nil
}

func (c *comparison) readPage(verifier *verify.Verifier) error {
	e := c.exhibit
	language, err := msg.LanguageOf(e.manifest.Language)
	if err != nil {
		return err
	}
	source, err := e.read(htmlName, limits.ExhibitIndexBytes)
	if err != nil {
		return err
	}
	var readable bool
	c.page, readable = newPageCheck(string(source), e, e.head(verifier), language)
	if !readable {
		c.page = nil
		c.faults = append(c.faults, msg.ExhibitUntrue(htmlName))
	}
	return nil
}

// compare takes the next result in report.json.
func (c *comparison) compare(file *verify.File) error {
	e := c.exhibit
	for _, part := range partsOf(tree.Tree{FS: e.files}, file) {
		c.covered[filepath.ToSlash(part.Path)] = true
	}
	stated, more := c.nextStated()
	switch {
	case !more || stated.Path != file.Path || stated.SHA256 != "" && stated.SHA256 != e.sums[file.Path]:
		c.faults = append(c.faults, msg.ExhibitOtherFiles(file.Path))
	case stated.Verdict != file.Verdict && c.sameVerdicts:
		c.faults = append(c.faults, msg.ExhibitOtherVerdict(file.Path, msg.TermVerdict(string(stated.Verdict)), msg.TermVerdict(string(file.Verdict))))
	case c.page == nil: // The reports are compared byte for byte.
	case stated.Verdict == file.Verdict, file.Verdict == policy.Passed:
		return c.compareAspects(stated, file)
	default:
		c.page.meetSigners(file)
		c.disputed[file.Path] = stated
		c.misstates(jsonName, file, misstatedSigners(stated, file))
	}
	return nil
}

// compareDisputed takes a result under the recipient's choices. Where that passes, the reports must fit it.
func (c *comparison) compareDisputed(file *verify.File) error {
	stated := c.disputed[file.Path]
	if stated == nil || file.Verdict != policy.Passed {
		return nil
	}
	return c.compareAspects(stated, file)
}

func (c *comparison) compareAspects(stated, file *verify.File) error {
	var truth known
	addAll(&truth, file)
	c.misstates(jsonName, file, firstOf(misstatement(stated, file), misstatedMessages(stated, &truth)))
	// A page shows a dated pass apart, unless its build gave no basis.
	shown := string(stated.Verdict)
	if stated.Assurance == policy.Dated && len(stated.Basis) > 0 {
		shown = string(policy.Dated)
	}
	if slices.ContainsFunc(c.page.byPath[file.Path], func(part *filePart) bool { return part.verdict != shown }) {
		c.faults = append(c.faults, msg.ExhibitUntrue(htmlName))
		return nil
	}
	aspect, err := c.page.misstated(file, &truth)
	c.misstates(htmlName, file, aspect)
	return err
}

func (c *comparison) misstates(report string, file *verify.File, aspect msg.Text) {
	if !aspect.IsZero() {
		c.faults = append(c.faults, msg.ExhibitMisstates(file.Path, report, aspect))
	}
}
