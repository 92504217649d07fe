package verify

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"slices"

	"github.com/pngdsig/pngdsig/internal/files/tree"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/filetype"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/format/unpack"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/pairing"
	"github.com/pngdsig/pngdsig/internal/pairing/walk"
	"github.com/pngdsig/pngdsig/policy"
)

// mayBePackage is true of a file that could be read, and is of no format that is validated.
func (r *walker) mayBePackage(e walk.Entry, file *File) bool {
	isReadable := e.Err == nil && !e.IsStream && (file.Err == nil || r.isForeign(file))
	isOtherFormat := file.Format == Unknown || isUnsignedPDF(file) && unpack.HasPackageName(e.Path)
	return isReadable && isOtherFormat && !isCompanion(file) && !r.Certificates
}

func openPackage(files tree.Tree, path string) (p *unpack.Package, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = msg.Error(msg.RunOwnFault(fmt.Sprint(cause)))
		}
	}()
	return unpack.Open(files, path)
}

// visitWithin gives visit the files in a package. A package has a result of its own only where a sidecar speaks
// of it, or where it cannot be unpacked. That result comes last, so that a resumed run misses none of its files.
func (r *walker) visitWithin(ctx context.Context, e walk.Entry, found *Found, visit func(*Found) error) error {
	if !r.Unpack || !r.mayBePackage(e, &found.File) {
		return nil
	}
	isOnSidecar := func(check policy.Check) bool { return check.ID == policy.CheckSidecar }
	hasSidecars := found.Disposition == Folded || len(found.Sidecars) > 0 || slices.ContainsFunc(found.Checks, isOnSidecar)
	p, err := openPackage(r.tree.Files(), e.Path)
	if errors.Is(err, unpack.ErrNoPackage) {
		return nil
	} else if err != nil {
		refused := Found{File: File{Document: found.Document, Format: Unknown, Regions: []Region{}, Err: err}}
		refused.Result = policy.RefusalOf(msg.UnpackRefused(msg.Of(err)))
		if !hasSidecars {
			*found = refused
			return nil
		}
		refused.Document = Document{Path: unpack.RootOf(e.Path)}
		if r.History.WasRecalled(refused.Path) {
			return nil
		}
		return visit(&refused)
	}
	defer p.Close()
	hasUnreadSignature := p.IsDocument && kindOf(&found.File).Signing == filetype.SeemsSigned
	if !hasSidecars && !hasUnreadSignature {
		found.Disposition = Folded
	}
	within := walk.Selection{FS: p, Paths: []string{p.Root}, Filter: r.tree.Filter, Unpack: true}
	if !e.Named {
		within.Below = e.Relative
	}
	command := &walk.Command{History: r.History, Baseline: r.Baseline, Filter: &r.tree.Filter}
	command.Entries = func(yield func(walk.Entry) bool) {
		for inner := range within.Walk() {
			if !r.History.WasRecalled(inner.Path) && !yield(inner) {
				return
			}
		}
	}
	return Walk{FS: p, All: r.All, Unpack: true, Jobs: r.Jobs, Command: command}.Run(ctx, r.verifier, visit)
}

// A signedFilesError refuses a package that holds signed files, and is not unpacked.
type signedFilesError struct{ *reader.ForeignError }

func (e signedFilesError) Unwrap() error { return e.ForeignError }

// noteSignedFiles keeps such a package from being called one that shows no signature.
func (r *walker) noteSignedFiles(ctx context.Context, e walk.Entry, file *File) {
	kind := kindOf(file)
	if r.Unpack || !r.mayBePackage(e, file) || kind.Type != filetype.ZIP && kind.Type != filetype.MIME {
		return
	}
	search := signedFileSearch{ctx: ctx, bytesLeft: int64(limits.SearchedPackageBytes.Max), filesLeft: limits.SearchedPackageFiles.Max}
	search.inPackage(r.tree.Files(), e.Path)
	if !search.found && !search.cutShort {
		return
	}
	if kind.Signing == filetype.SeemsUnsigned {
		kind.Signing = filetype.NotKnown
	}
	file.Err = &reader.ForeignError{Kind: kind}
	if search.found {
		file.Err = signedFilesError{&reader.ForeignError{Kind: filetype.Kind{Type: kind.Type, Noun: msg.TypeHoldsSigned(kind.Noun)}}}
	}
	file.Result = refusal(e.Path, file.Err)
}

func holdsSignedFiles(file *File) bool {
	_, holds := errors.AsType[signedFilesError](file.Err)
	return holds
}

// A signedFileSearch ends at the first file that has a signature or a token, or is named as a sidecar.
type signedFileSearch struct {
	ctx             context.Context
	bytesLeft       int64
	filesLeft       int
	found, cutShort bool
}

func (s *signedFileSearch) inPackage(files tree.Tree, path string) {
	p, err := unpack.Open(files, path)
	if err != nil {
		s.cutShort = s.cutShort || !errors.Is(err, unpack.ErrNoPackage)
		return
	}
	defer p.Close()
	for e := range (walk.Selection{FS: p, Paths: []string{p.Root}}).Walk() {
		s.found = s.found || pairing.HasSidecarName(e.Path)
		if s.found {
			return
		}
		s.inFile(p, e.Path)
	}
}

func (s *signedFileSearch) inFile(in fs.FS, path string) {
	files := tree.Tree{FS: in}
	info, err := files.Stat(path)
	if err != nil || info.Size() > s.bytesLeft || s.filesLeft == 0 {
		s.cutShort = true
		return
	}
	s.bytesLeft -= info.Size()
	s.filesLeft--
	source := format.Path(s.ctx, files, path)
	defer source.Close()
	read, err := format.Read(source)
	s.found = len(read.Signatures)+len(read.TimeAssertions) > 0 || kindOf(&File{Err: err}).Signing == filetype.SeemsSigned
	if !s.found && read.Format == reader.Unknown {
		s.inPackage(files, path)
	}
}
