package format

import (
	"context"
	"errors"
	"io"
	"path/filepath"
	"slices"

	"github.com/pngdsig/pngdsig/internal/files/beside"
	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/policy"
)

// A Company is what goes with a file, other than what is found beside it.
type Company struct {
	// Records are the file's, so that one which does not fit counts against it.
	Records []string
	// PossibleRecords count only where they fit.
	PossibleRecords []string
	// Except are sidecars to leave alone.
	Except []string
	// Apart is true where the bytes in hand were not read from the file's path, and may differ from those there.
	Apart bool
}

// A Sidecar is a file whose facts were taken in among those of the file that it is about.
type Sidecar struct {
	Path string
	Sum
}

// A claim is how firmly a sidecar is said to be about a file.
type claim int

const (
	possible claim = iota // it may be another file's
	byName                // it is the file's, if it is a signature, a token or a record at all
	byUser                // it must be a record
)

// A gathering takes the sidecars of one file in.
type gathering struct {
	ctx     context.Context
	files   tree.Tree
	path    string
	file    *File
	inner   bool            // the file is itself a sidecar of the one in hand
	over    []*policy.Stamp // those that are over the file
	misfits []string        // the sidecars that may be the file's, and fit nothing
}

// ReadInCompany is Read, and also takes in the records of the file at options.Path and, where that has
// no signature of its own, its other sidecars. Such a file may be of any format.
func ReadInCompany(ctx context.Context, in io.Reader, options Options, company Company) (*File, error) {
	file, err := Read(ctx, in, options)
	if err != nil && !errors.Is(err, ErrUnknownFormat) {
		return file, err
	}
	g := &gathering{ctx: ctx, files: options.Files, path: options.Path, file: file}
	if err := g.gather(company, !options.ContentNamed && !file.hasOwnSeal()); err != nil {
		return file, err
	}
	if len(file.Sidecars) > 0 || file.noted(policy.CheckSidecar, policy.CheckFailed) {
		return file, nil
	}
	return file, err
}

// hasOwnSeal is also true of a file whose signature is damaged.
func (f *File) hasOwnSeal() bool {
	return f.Format != Unknown && !f.Format.IsImage() ||
		slices.ContainsFunc(f.Facts.Checks, func(c policy.Check) bool { return c.Status == policy.CheckFailed }) ||
		slices.ContainsFunc(f.Facts.Seals, func(s *policy.Seal) bool { return s.Scope == policy.ScopeFile })
}

func (g *gathering) gather(company Company, signaturesToo bool) error {
	extensions := []string{beside.RecordExtension}
	if signaturesToo {
		extensions = SignatureExtensions
	}
	var found []string
	var err error
	if g.path != "" {
		found, err = beside.Sidecars(g.files, g.path, extensions)
	}
	if err == nil && len(found)+len(company.Records)+len(company.PossibleRecords) == 0 {
		return nil
	}
	if g.path == "" || !g.files.IsRegular(g.path) || company.Apart && g.file.SHA256 == "" {
		if len(company.Records) > 0 {
			return msg.Error(msg.SidecarNeedsFile)
		}
		return nil
	}
	if err != nil {
		return err
	}
	alone := !g.file.hasOwnSeal()
	ownSeals := g.file.Facts.Seals
	ownStamps := g.file.stamps()
	tried := map[string]bool{}
	for _, path := range slices.Concat(company.Records, found, company.PossibleRecords) {
		if tried[filepath.Clean(path)] {
			continue
		}
		tried[filepath.Clean(path)] = true
		firmness := claimOf(path, g.path)
		if slices.Contains(company.Records, path) {
			firmness = byUser
		} else if slices.Contains(company.Except, path) {
			continue
		}
		if err := g.try(path, firmness); err != nil {
			return msg.Error(msg.SidecarFinding(path, msg.Of(err)), err)
		}
	}
	if alone && len(g.file.Sidecars) > 0 && len(company.Except) > 0 {
		g.note(policy.CheckWarning, msg.SidecarApart(filepath.Base(company.Except[0])))
	}
	g.noteMisfits(found, alone)
	return g.cover(ownSeals, ownStamps)
}

// noteMisfits lets a stray file take nothing from a signature. A timestamp does not outweigh one that
// lies beside the file, since anyone can have an altered file timestamped.
func (g *gathering) noteMisfits(besideFile []string, alone bool) {
	for _, path := range g.misfits {
		status := policy.CheckWarning
		unsigned := !slices.ContainsFunc(g.file.Facts.Seals, hasSignerOfFile)
		if alone && (len(g.file.Sidecars) == 0 || unsigned && slices.Contains(besideFile, path)) {
			status = policy.CheckFailed
		}
		g.note(status, msg.SidecarNotFitting(filepath.Base(path)))
	}
}

func hasSignerOfFile(seal *policy.Seal) bool {
	return seal.Scope == policy.ScopeFile && seal.Data != nil && len(seal.Data.Signers) > 0
}

func claimOf(sidecar, path string) claim {
	if beside.Bare(sidecar) == path && filepath.Ext(path) != "" {
		return byName
	}
	return possible
}

func (g *gathering) note(status policy.CheckStatus, what msg.Text) {
	g.file.Facts.Checks = append(g.file.Facts.Checks, policy.Check{ID: policy.CheckSidecar, Status: status, Wording: what})
}

// try reads a sidecar against the file. Nothing counts that was not checked against the file's bytes,
// since anyone can give a true signature over something else a sidecar's name.
func (g *gathering) try(path string, firmness claim) error {
	read, err := readAgainst(g.ctx, g.files, path, g.path)
	if err != nil && !errors.Is(err, ErrUnknownFormat) { // That error would make the file itself foreign.
		return err
	}
	if firmness == byUser && read.Format != EvidenceRecord {
		return msg.Error(msg.SidecarNoRecord)
	}
	name := filepath.Base(path)
	compared := read.Content.SHA256 != ""
	differs := read.noted(policy.CheckContent, policy.CheckFailed)
	switch {
	case read.fits(), firmness != possible && compared && !differs, firmness != possible && read.isWreck():
		return g.take(path, read)
	case differs && firmness != possible:
		g.note(policy.CheckWarning, msg.SidecarOtherContent(name))
	case firmness != possible:
		g.note(policy.CheckWarning, msg.SidecarNoSeal(name))
	case compared && !differs:
		return g.tryStray(path, read)
	}
	return nil
}

// isWreck is true of a signature, a token or a record that is too damaged to say what it is about.
func (f *File) isWreck() bool {
	stamp := f.loneStamp()
	if stamp != nil {
		return stamp.Token == nil && stamp.Record == nil
	}
	sidecar := f.Format == CMS || f.Format == Timestamp || f.Format == EvidenceRecord
	return sidecar && len(f.Facts.Seals)+len(f.stamps()) == 0 && f.noted(policy.CheckStructure, policy.CheckFailed)
}

// tryStray settles a sidecar that may be another file's, and does not fit this one.
func (g *gathering) tryStray(path string, read *File) error {
	found, err := pair(g.ctx, g.files, path)
	switch {
	case err != nil:
		return err
	case found.content == g.path:
		return g.take(path, read)
	case found.content == "" && !g.inner:
		g.misfits = append(g.misfits, path)
	}
	return nil
}

// take adds the facts of a sidecar, with those of its own records, to the file's.
func (g *gathering) take(path string, read *File) error {
	file := g.file
	if file.SHA256 == "" {
		file.Sum = read.Content
	}
	if read.Content.SHA256 != "" && read.Content != file.Sum {
		return msg.Error(msg.InputChanged)
	}
	if read.Format != EvidenceRecord && !g.inner {
		own := &gathering{ctx: g.ctx, files: g.files, path: path, file: read, inner: true}
		if err := own.gather(Company{}, false); err != nil {
			return err
		}
	}
	file.Sidecars = append(append(file.Sidecars, Sidecar{Path: path, Sum: read.Sum}), read.Sidecars...)
	g.note(policy.CheckPassed, msg.SidecarCounted(path))
	g.merge(filepath.Base(path), read)
	return limits.Neighbours.Check(len(file.Sidecars))
}

// Guarded returns the sidecars and records that a change of the file would break. One in the short
// spelling is among them unless it is shown to be about another file.
func Guarded(ctx context.Context, path string) ([]string, error) {
	var files tree.Tree
	found, err := beside.Sidecars(files, path, SignatureExtensions)
	return slices.DeleteFunc(found, func(sidecar string) bool {
		if claimOf(sidecar, path) == byName {
			return false
		}
		read, err := readAgainst(ctx, files, sidecar, path)
		if err != nil || read.fits() {
			return false
		}
		content, _ := ContentOf(ctx, files, sidecar) // In doubt, it is guarded.
		return read.noted(policy.CheckContent, policy.CheckFailed) || content != "" && content != path || HasSidecarName(path)
	}), err
}
