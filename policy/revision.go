package policy

import (
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/pdf/history"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A ChangeKind says how grave a change to a PDF is. From the least: "none", "invisible", "signatures", "form",
// "annotations" and "content". docs/formats.md says what each takes in.
type ChangeKind string

// A Revision is one step in the history of a PDF: the file up to Size.
type Revision struct {
	Number int   `json:"number"` // from 1
	Size   int64 `json:"size"`
	// Kind is the gravest of the Changes, of which a few of each kind are listed. There are none up to the first signature.
	Kind    ChangeKind `json:"kind,omitempty"`
	Changes []Change   `json:"changes,omitempty"`
	// Forbidden is true where a change keeps the file from passing.
	Forbidden bool `json:"forbidden,omitempty"`
	// Signatures and Timestamps name the fields of those that it adds.
	Signatures []string `json:"signatures,omitempty"`
	Timestamps []string `json:"timestamps,omitempty"`
	// SignedBy answers for it: the first signer from here on whose signature passes, but for what came later.
	SignedBy *Identity `json:"signed_by,omitempty"`
}

// A Change is one thing that a Revision did.
type Change struct {
	Kind    ChangeKind `json:"kind"`
	Message string     `json:"message"`
	Wording Wording    `json:"wording,omitzero"`
}

// A PDFSignature is what the dictionary of a signature in a PDF says.
type PDFSignature struct {
	Revision  int     `json:"revision"` // the Number of the one that it signs
	SubFilter string  `json:"sub_filter"`
	ByteRange []int64 `json:"byte_range,omitempty"` // an offset and a length for each range
	Reason    string  `json:"reason,omitempty"`
	Visible   bool    `json:"visible"` // it has a mark on a page
	Certifies bool    `json:"certifies,omitempty"`
	// Permits is the gravest later change that its certification or its lock allows, if they say.
	Permits ChangeKind  `json:"permits,omitempty"`
	Locks   []FieldLock `json:"locks,omitempty"`
}

// A FieldLock forbids later changes to the Fields, or to all but those.
type FieldLock struct {
	AllBut bool     `json:"all_but,omitempty"`
	Fields []string `json:"fields"`
}

// describePDF reports what a signature's dictionary says, which its signer signed.
func (r *run) describePDF(report *Signature, s *cades.Signer, seal *Seal, by *chain) {
	own := seal.claim.InPDF
	report.Level = r.levelInPDF(s, seal, by)
	report.ClaimedSigningTime = own.Time
	report.SignerLocation = own.Location
	report.PDF = &PDFSignature{Revision: own.Revision + 1, SubFilter: own.SubFilter, Reason: own.Reason, Visible: own.HasMark, Certifies: own.Certifies}
	for _, span := range own.Ranges {
		report.PDF.ByteRange = append(report.PDF.ByteRange, span.Start, span.End-span.Start)
	}
	if own.Permits < history.Content {
		report.PDF.Permits = ChangeKind(own.Permits.String())
	}
	for _, lock := range own.Locks {
		report.PDF.Locks = append(report.PDF.Locks, FieldLock{AllBut: lock.AllBut, Fields: append([]string{}, lock.Fields...)})
	}
}

// levelInPDF follows ETSI EN 319 142-1, 6.3. A signature that is not in the baseline form gets the older name of its level.
func (r *run) levelInPDF(s *cades.Signer, seal *Seal, by *chain) cades.Level {
	own := seal.claim.InPDF
	pdf := seal.claim.PDF().History
	alone := s.LevelGiven(false)
	if alone == cades.LevelCMS {
		return alone
	}
	var stamps []int // the revisions of the later document timestamps
	for _, stamp := range r.facts.Stamps {
		if stamp.claim.PDF() == seal.claim.PDF() && stamp.Token != nil && stamp.claim.Fits() && stamp.claim.InPDF.Revision > own.Revision {
			stamps = append(stamps, stamp.claim.InPDF.Revision)
		}
	}
	carriesStatus := slices.ContainsFunc(seal.Data.Holdings().Items, func(item cades.Item) bool { return item.Kind == cades.CRL || item.Kind == cades.OCSP })
	hasStatusBy := func(revision int) bool {
		return carriesStatus || slices.ContainsFunc(pdf.Store, func(item history.Item) bool { return item.Kind != history.Certificate && item.Revision <= revision })
	}
	hasOwnStamp := alone.Reaches(cades.LevelT)
	isLongTerm := hasStatusBy(len(pdf.Revisions)) && (!by.valid || r.holdsStatusFor(by.path))
	// The timestamp that gives the signature its time is not also the one that archives it.
	isArchived := len(stamps) > 0 && (hasOwnStamp || len(stamps) > 1) && hasStatusBy(slices.Max(stamps))

	levels := []cades.Level{cades.LevelBB, cades.LevelBT, cades.LevelBLT, cades.LevelBLTA}
	signingTime, _ := s.SigningTime() // The time belongs in /M alone.
	if own.SubFilter != history.CAdESDetached || own.Time.IsZero() || !signingTime.IsZero() {
		levels = []cades.Level{cades.LevelBES, cades.LevelT, cades.LevelXL, cades.LevelA}
	}
	switch {
	case !hasOwnStamp && len(stamps) == 0:
		return levels[0]
	case !isLongTerm:
		return levels[1]
	case !isArchived:
		return levels[2]
	}
	return levels[3]
}

// revisionsOf tells a PDF's history, and who answers for each step.
func (r *run) revisionsOf(pdf *cover.Part, signatures []*judged) []Revision {
	own := slices.DeleteFunc(slices.Clone(signatures), func(s *judged) bool { return s.seal.claim.PDF() != pdf })
	slices.SortStableFunc(own, func(a, b *judged) int { return cmp.Compare(a.seal.claim.InPDF.Revision, b.seal.claim.InPDF.Revision) })
	revisions := make([]Revision, len(pdf.History.Revisions))
	for i, revision := range pdf.History.Revisions {
		revisions[i] = Revision{Number: i + 1, Size: revision.End}
		if revision.Kind != history.None {
			revisions[i].Kind = ChangeKind(revision.Kind.String())
		}
		for _, change := range revision.Changes {
			revisions[i].Changes = append(revisions[i].Changes, Change{Kind: ChangeKind(change.Kind.String()), Message: msg.English.Clause(change.What), Wording: change.What})
		}
		for _, s := range own {
			if revisions[i].SignedBy == nil && s.seal.claim.InPDF.Revision >= i && s.vouches {
				revisions[i].SignedBy = s.Signer
			}
		}
	}
	for _, s := range pdf.History.Signatures {
		if s.IsTimestamp() {
			revisions[s.Revision].Timestamps = append(revisions[s.Revision].Timestamps, s.Field)
		} else {
			revisions[s.Revision].Signatures = append(revisions[s.Revision].Signatures, s.Field)
		}
	}
	for _, b := range r.facts.breaches[pdf] {
		revisions[b.revision].Forbidden = true
	}
	return revisions
}
