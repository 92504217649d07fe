package policy

import (
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/pdf/history"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// This file says what may happen to a PDF once it is signed (ISO 32000-2, 12.8.2).

// A breach is a change that a revision was not allowed to make.
type breach struct {
	revision int
	check    Check
}

func (b breach) findingIn(pdf *cover.Part) *finding {
	return containerFinding(b.check.ID, cover.Finding{What: b.check.Wording, In: pdf}.Wording())
}

// breachesOf returns at most one breach for each revision. Where nobody signed, timestamps stand in for signatures.
func breachesOf(pdf *history.Document) (breaches []breach) {
	vouching := pdf.Signers()
	if len(vouching) == 0 {
		vouching = pdf.Signatures
	}
	for i, revision := range pdf.Revisions {
		isEarlier := func(s *history.Signature) bool { return s.Revision < i }
		isLater := func(s *history.Signature) bool { return s.Revision >= i }
		add := func(id CheckID, what Wording) {
			breaches = append(breaches, breach{revision: i, check: Check{ID: id, Status: CheckFailed, Wording: what}})
		}
		forbidden := forbiddenBy(pdf.Signers(), i, revision)
		switch {
		case revision.Kind <= history.Invisible || !slices.ContainsFunc(vouching, isEarlier):
		case !slices.ContainsFunc(vouching, isLater):
			add(CheckLaterChanges, msg.PDFChangedAfterwards(i+1, gravestChange(revision)))
		case revision.Kind == history.Content:
			add(CheckLaterChanges, msg.PDFChangedBetween(i+1, gravestChange(revision)))
		case !forbidden.IsZero():
			add(CheckPermissions, forbidden)
		}
	}
	return breaches
}

// forbiddenBy says which earlier signature's certification (12.8.2.2) or lock (12.8.2.4) forbids a revision, if any does.
func forbiddenBy(signers []*history.Signature, index int, revision history.Revision) Wording {
	for _, s := range signers {
		if s.Revision >= index {
			continue
		}
		if revision.Kind > s.Permits {
			return msg.PDFNotPermitted(index+1, gravestChange(revision), s.Field)
		}
		for _, lock := range s.Locks {
			if locked := slices.IndexFunc(revision.Fields, lock.Forbids); locked >= 0 {
				return msg.PDFFieldIsLocked(index+1, revision.Fields[locked], s.Field)
			}
		}
	}
	return Wording{}
}

func gravestChange(revision history.Revision) Wording {
	return revision.Changes[slices.IndexFunc(revision.Changes, func(c history.Change) bool { return c.Kind == revision.Kind })].What
}

// takePDFs adds what follows from the history of each PDF in the file. A breach counts against the PDF,
// and against each signature from before it: what that signer signed is no longer what is shown.
func (c *Case) takePDFs() {
	c.breaches = map[*cover.Part][]breach{}
	for _, claim := range c.Cover.Claims() {
		if pdf := claim.PDF(); pdf != nil && !slices.Contains(c.pdfs, pdf) {
			c.pdfs = append(c.pdfs, pdf)
			c.breaches[pdf] = breachesOf(pdf.History)
			for part := range pdf.All() {
				if len(part.Stored) > 0 {
					c.stores = append(c.stores, part)
				}
			}
		}
	}
	for _, seal := range c.Seals {
		pdf := seal.claim.PDF()
		if pdf == nil {
			continue
		}
		own := seal.claim.InPDF
		seal.Field = own.Field
		seal.LaterChanges = ChangeKind(pdf.History.ChangesAfter(own.Revision).String())
		if first := slices.IndexFunc(c.breaches[pdf], func(b breach) bool { return b.revision > own.Revision }); first >= 0 {
			seal.laterFaults = []Check{c.breaches[pdf][first].check}
		}
	}
}

// recordStores gives the items of each security store the proofs of the bytes that hold them.
func (r *run) recordStores() {
	for _, part := range r.facts.stores {
		var holders []*cades.Content
		for holder := range part.Outwards() {
			holders = append(holders, holder.Identity())
		}
		if proofs := r.proofsOfAny(holders); len(proofs) > 0 {
			r.record(cades.Coverage{Holdings: cades.Holdings{Items: part.Stored}}, proofs)
		}
	}
}

// judgePDFs applies the rules to each PDF, and reports the history of the one that the file is or wraps.
func (r *run) judgePDFs(results *checkResults, result *Result, signatures []*judged) {
	for _, pdf := range r.facts.pdfs {
		inEntry := func(what Wording) Wording { return cover.Finding{What: what, In: pdf}.Wording() }
		breaches := r.facts.breaches[pdf]
		for _, b := range breaches[:min(len(breaches), 16)] {
			results.fail(b.check.ID, b.findingIn(pdf))
		}
		revisions := r.revisionsOf(pdf, signatures)
		for i, revision := range pdf.History.Revisions {
			isEdit := revision.Kind == history.Form || revision.Kind == history.Annotations
			switch by := revisions[i].SignedBy; {
			case revisions[i].Forbidden || by == nil:
			case isEdit && pdf.History.Signers()[0].Revision < i:
				results.warn(CheckLaterChanges, inEntry(msg.PDFChangeSignedBy(i+1, gravestChange(revision), by.Name)))
			case revision.Kind > history.Signatures:
				results.warn(CheckLaterChanges, inEntry(msg.PDFChangedAfterTimestamp(i+1, gravestChange(revision))))
			}
		}
		if slices.Contains(r.facts.Cover.Path(), pdf) {
			result.Revisions = revisions
		}
	}
	if len(r.facts.pdfs) > 0 && results.clean(CheckLaterChanges) && results.clean(CheckPermissions) {
		results.pass(CheckLaterChanges, msg.PDFChangesAllowed)
	}
}

// explainPDF puts a forbidden change before any other doubt, since no anchor or status would settle it.
// It also says why a PDF has no chain, where nothing else stands against it.
func (r *run) explainPDF(results *checkResults, result *Result, on *ground) {
	for _, pdf := range slices.Backward(r.facts.pdfs) {
		if breaches := r.facts.breaches[pdf]; len(breaches) > 0 && results.worst.verdict != Failed {
			results.worst = breaches[0].findingIn(pdf)
		}
	}
	if on == nil && results.worst == nil && len(result.Revisions) > 0 && r.facts.isSigned() {
		results.fail(CheckLaterChanges, containerFinding(CheckLaterChanges, msg.PDFLastSignerCounts))
	}
}

// completesExpected reports whether s signed a PDF after a signer whom the user expects, with nothing but signatures
// added since. Those may draw only where a field was waiting for them, since a mark can cover a whole page.
func (r *run) completesExpected(s *judged, all []*judged) bool {
	pdf := s.seal.claim.PDF()
	showsMore := func(later history.Revision) bool { return later.Kind > history.Signatures || later.PlacesMark }
	return pdf != nil && slices.ContainsFunc(all, func(earlier *judged) bool {
		isSound := earlier.seal.claim.PDF() == pdf && earlier.Verdict == Passed && earlier.Intact
		return isSound && r.expects(earlier) && !slices.ContainsFunc(pdf.History.Revisions[earlier.seal.claim.InPDF.Revision+1:], showsMore)
	})
}
