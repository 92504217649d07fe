package pairing

import (
	"path/filepath"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A certainty is how firmly a sidecar is said to be about a file.
type certainty int

const (
	possible certainty = iota // it may be another file's, and counts only where it fits
	byName                    // it is the file's, if it is a signature, a token or a record at all
	byUser                    // it must be a record
)

// A proposal is a sidecar that is yet to be tried.
type proposal struct {
	path      string
	certainty certainty
	about     subject
}

// A gathering takes the sidecars of one file in.
type gathering struct {
	*File
	proposals []proposal
	// others are what a token or a record may be over besides: the file's content, and its signatures in other files.
	others []*cover.Part
	// unfitting are the sidecars that may be the file's, and fit nothing.
	unfitting []sidecar
}

// takeSidecars takes in the file's records and, where it is a PDF or has no signature of its own, its other sidecars.
func (f *File) takeSidecars() error {
	if f.options.NoSidecars {
		return nil
	}
	g := &gathering{File: f}
	besideFile, err := g.findBeside()
	if err != nil {
		return err
	}
	if f.options.Tentative && !f.hasOwnClaim() {
		f.Waiting = slices.Concat(f.options.Records, besideFile, f.options.PossibleRecords)
		return nil
	}
	g.proposeAll(besideFile)
	if len(g.proposals) == 0 {
		return nil
	}
	isAlone := !f.hasOwnClaim()
	for i := 0; i < len(g.proposals); i++ { // A signature that is taken brings its own records.
		next := g.proposals[i]
		if err := g.try(next); err != nil {
			return msg.Error(msg.SidecarFinding(next.path, msg.Of(err)), err)
		}
	}
	if err := f.Check(); err != nil {
		return err
	}
	if isAlone && len(f.Sidecars) > 0 && len(f.options.Except) > 0 {
		f.Root.Warn(cover.RuleSignatureApart, msg.SidecarApart(filepath.Base(f.options.Except[0])))
	}
	g.noteUnfitting(besideFile, isAlone)
	if len(f.Sidecars) == 0 && !f.Noted(cover.RuleSidecar, cover.Failed) {
		return nil
	}
	return f.Root.Hash()
}

// isDamaged is true of a file that breaks a rule of its own format.
func (f *File) isDamaged() bool {
	return slices.ContainsFunc(f.Findings, func(finding cover.Finding) bool {
		return finding.Status == cover.Failed && finding.Rule != cover.RuleUnread
	})
}

// hasOwnClaim is also true of a file whose signature is too damaged to be read.
func (f *File) hasOwnClaim() bool {
	return f.isDamaged() || slices.ContainsFunc(f.Claims(), (*cover.Claim).SpeaksForFile)
}

func (f *File) isSigned() bool {
	return slices.ContainsFunc(f.Signatures, func(s *cover.Signature) bool { return s.SpeaksForFile() && s.HasSigners() })
}

// findBeside returns the paths that are named as the file's sidecars, or as the records of its content.
func (g *gathering) findBeside() ([]string, error) {
	files := g.options.Files
	if g.options.Path == "" {
		return nil, nil
	}
	isDetachedSignature := g.IsDetached() && g.isSigned()
	extensions := format.SignatureExtensions
	switch {
	case isDetachedSignature:
		extensions = timeExtensions
	case g.Format == reader.PDF && g.options.Content == "": // An archive signs beside it what others have signed inside it.
	case g.isSigned(), g.isDamaged(), g.IsDetached(), g.options.Content != "":
		extensions = []string{RecordExtension}
	}
	found, err := Sidecars(files, g.options.Path, extensions)
	if err == nil && isDetachedSignature && len(g.Contents) == 1 {
		var records []string
		records, err = Sidecars(files, g.Contents[0].Path, []string{RecordExtension})
		found = slices.Concat(found, records, g.recordsElsewhere(g.Contents[0].Path))
	}
	if (err != nil || len(found) > 0) && !files.IsRegular(g.options.Path) {
		return nil, nil
	}
	return found, err
}

func (g *gathering) recordsElsewhere(path string) []string {
	if g.options.RecordsOf == nil {
		return nil
	}
	return g.options.RecordsOf(path)
}

// proposeAll puts the signatures first, since a token or a record may be over one of them.
func (g *gathering) proposeAll(besideFile []string) {
	whole := subject{Part: g.Root, source: g.Source}
	if g.isSigned() && g.IsDetached() {
		g.others = g.Set()
	}
	paths := slices.Concat(g.options.Records, besideFile, g.options.PossibleRecords)
	for _, wantsTime := range []bool{false, true} {
		for _, path := range paths {
			switch {
			case slices.Contains(g.options.Records, path):
				if wantsTime {
					g.propose(proposal{path: path, certainty: byUser, about: whole})
				}
			case hasTimeName(path) != wantsTime:
			case namesFile(path, g.options.Path):
				g.propose(proposal{path: path, certainty: byName, about: whole})
			default:
				g.propose(proposal{path: path, about: whole})
			}
		}
	}
}

func (g *gathering) propose(next proposal) {
	isProposed := func(other proposal) bool { return filepath.Clean(other.path) == filepath.Clean(next.path) }
	isExcepted := next.certainty != byUser && slices.Contains(g.options.Except, next.path)
	if !isExcepted && !slices.ContainsFunc(g.proposals, isProposed) {
		g.proposals = append(g.proposals, next)
	}
}

// try reads a sidecar against the file. A detached one that is surely the file's counts even where it does not fit.
func (g *gathering) try(p proposal) error {
	source := g.source(p.path)
	others := g.others
	if !IsRecord(p.path) && g.IsDetached() {
		others = nil // A token over a signature's content says nothing of the signature.
	}
	read, err := readSidecar(source, p.path, p.about, others)
	if err != nil {
		return err
	}
	if p.certainty == byUser && read.Format != reader.EvidenceRecord {
		return msg.Error(msg.SidecarNoRecord)
	}
	isSure := p.certainty != possible
	switch {
	case read.fits():
	case isSure && hasTimeName(p.path) && read.Format == reader.CMS && len(read.envelopes()) == 0 && g.hasSignature(p.about):
		g.Root.Warn(cover.RuleSidecar, msg.SidecarNotFitting(filepath.Base(p.path))) // It is no time assertion, and proves no change.
		return nil
	case isSure && read.IsDetached(), isSure && read.isDamaged():
	case isSure && len(read.envelopes()) > 0:
		g.Root.Warn(cover.RuleSidecar, msg.SidecarOtherContent(filepath.Base(p.path)))
		return nil
	case isSure:
		g.Root.Warn(cover.RuleSidecar, msg.SidecarNoSeal(filepath.Base(p.path)))
		return nil
	case read.IsDetached():
		isOurs, err := g.isOursAnyway(read)
		if !isOurs {
			return err
		}
	default:
		return nil
	}
	return g.take(read, subject{Part: read.Root, source: source}, p.about)
}

// hasSignature is true of a file that is signed in itself, and of a sidecar.
func (g *gathering) hasSignature(about subject) bool {
	isOwn := func(s *cover.Signature) bool { return s.In().LiesIn(g.Root) && s.SpeaksForFile() && s.HasSigners() }
	return about.Part != g.Root || slices.ContainsFunc(g.Signatures, isOwn)
}

// isOursAnyway settles a sidecar that may be another file's, and does not fit this one.
func (g *gathering) isOursAnyway(read sidecar) (bool, error) {
	found, err := findContent(g.ctx, g.options.Files, read.path)
	if err != nil {
		return false, err
	}
	if found.path == "" {
		g.unfitting = append(g.unfitting, read)
	}
	return found.path != "" && found.path == g.options.Path, nil
}

// take joins a sidecar's claims to the file's. A damaged token or record counts as a broken one.
func (g *gathering) take(read sidecar, itself, about subject) error {
	name := filepath.Base(read.path)
	isTime := read.Format == reader.Timestamp || read.Format == reader.EvidenceRecord
	if isTime && read.isDamaged() {
		broken := &cover.TimeAssertion{IsRecord: read.Format == reader.EvidenceRecord}
		broken.Over = []*cover.Part{about.Part}
		broken.Faults = slices.Clone(read.Findings)
		read.Root.Retract()
		read.Root.StateTimeAssertion(broken)
	}
	for _, assertion := range read.TimeAssertions {
		if assertion.In().EntryName() == "" {
			assertion.Name = name
		}
	}
	g.Root.Pass(cover.RuleSidecar, msg.SidecarCounted(read.path))
	g.Join(read.File.File, name)
	g.Sidecars = append(g.Sidecars, Companion{Path: read.path, Part: read.Root})
	if !isTime {
		g.others = append(slices.Clip(g.others), read.Root)
		g.Root.Lenient = g.Root.Lenient || g.Format == reader.PDF // Whoever signed beside it answers for the signatures inside.
	}
	if read.Format != reader.EvidenceRecord && about.Part == g.Root {
		records, err := Sidecars(g.options.Files, read.path, []string{RecordExtension})
		if err != nil {
			return err
		}
		for _, path := range slices.DeleteFunc(records, func(path string) bool { return !namesFile(path, read.path) }) {
			g.propose(proposal{path: path, certainty: byName, about: itself})
		}
		for _, path := range g.recordsElsewhere(read.path) {
			g.propose(proposal{path: path, about: itself})
		}
	}
	return limits.Neighbours.Check(len(g.Sidecars))
}

// noteUnfitting lets a stray file take nothing from a signature. But anyone can have an altered file
// timestamped, so a timestamp does not outweigh what lies beside the file and may show that it was altered.
func (g *gathering) noteUnfitting(besideFile []string, isAlone bool) {
	for _, stray := range g.unfitting {
		what := msg.SidecarNotFitting(filepath.Base(stray.path))
		mayShowChange := !g.isSigned() && slices.Contains(besideFile, stray.path) && !g.outdoes(stray)
		// A PDF's own document timestamp weighs no more than one beside it.
		if isAlone && len(g.Sidecars) == 0 || mayShowChange && (isAlone || g.Format == reader.PDF) {
			g.Root.Fail(cover.RuleSidecar, what)
		} else {
			g.Root.Warn(cover.RuleSidecar, what)
		}
	}
}

// outdoes reports whether a stray record is more likely that of a file which is gone: its name is the long
// spelling of another, or the file's own record is no younger. It then takes nothing from the file's date.
func (g *gathering) outdoes(stray sidecar) bool {
	isOwnRecord := func(own Companion) bool { return IsRecord(own.Path) && namesFile(own.Path, g.options.Path) }
	if stray.Format != reader.EvidenceRecord || !slices.ContainsFunc(g.Sidecars, isOwnRecord) {
		return false
	}
	strayTime := firstTime(stray.TimeAssertions[0])
	isAsOld := func(own *cover.TimeAssertion) bool { return own.Covers(g.Root) && !firstTime(own).After(strayTime) }
	return hasExtension(Bare(stray.path)) || slices.ContainsFunc(g.TimeAssertions, isAsOld)
}

// firstTime is zero where there is no token to read.
func firstTime(a *cover.TimeAssertion) time.Time {
	token := a.Token
	if a.Record != nil {
		token = a.Record.Check()[0].Token
	}
	if token == nil {
		return time.Time{}
	}
	return token.Time
}
