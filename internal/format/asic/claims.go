package asic

import (
	"bytes"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/format/marks"
	"github.com/pngdsig/pngdsig/internal/format/reader"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// mostCandidates are as many as are worth trying. A sound container has none.
const mostCandidates = 64

// stateClaims parses each signature, token and record, and returns the signatures. Tokens are stated oldest first.
func (r *Reader) stateClaims() (signatures []*cover.Signature, err error) {
	type held struct {
		*cover.TimeAssertion
		in *cover.Part
	}
	var assertions []held
	for _, claim := range r.Container.Claims {
		if err := r.in.CountSignature(len(claim.Entry.Bytes)); err != nil {
			return nil, err
		}
		holder := r.Parts[claim.Entry]
		if claim.Entry.Role == Signature {
			s, err := r.readSignature(claim)
			if err != nil {
				return nil, err
			}
			holder.StateSignature(s)
			signatures = append(signatures, s)
			continue
		}
		a, err := r.readTimeAssertion(claim)
		if err != nil {
			return nil, err
		}
		assertions = append(assertions, held{TimeAssertion: a, in: holder})
	}
	slices.SortStableFunc(assertions, func(a, b held) int { return timeOf(a.Token).Compare(timeOf(b.Token)) })
	for _, a := range assertions {
		a.in.StateTimeAssertion(a.TimeAssertion)
	}
	return signatures, nil
}

func timeOf(token *tsa.Token) time.Time {
	if token == nil {
		return time.Time{}
	}
	return token.Time
}

// claimOf also asks the entries for the digests, before they are read. Unreadable says why a claim could not be parsed.
func (r *Reader) claimOf(claim *Claim, digests []algo.Digest, unreadable error) cover.Claim {
	candidates := claim.Candidates[:min(mostCandidates, len(claim.Candidates))]
	r.want(slices.Concat(claim.Over, candidates), digests...)
	stated := cover.Claim{Over: r.partsOf(claim.Over), Candidates: r.partsOf(candidates)}
	if unreadable != nil {
		stated.Faults = []cover.Finding{cover.Fault(cover.RuleStructure, msg.ASiCSealUnreadable(claim.Entry.Name, msg.Of(unreadable)))}
	}
	return stated
}

func (r *Reader) partsOf(entries []*Entry) (parts []*cover.Part) {
	for _, e := range entries {
		parts = append(parts, r.Parts[e])
	}
	return parts
}

func (r *Reader) readTimeAssertion(claim *Claim) (a *cover.TimeAssertion, err error) {
	der := claim.Entry.DER()
	a = &cover.TimeAssertion{IsRecord: claim.Entry.Role == Record}
	if a.IsRecord {
		a.Record, err = ers.Parse(der)
	} else {
		a.Token, err = tsa.Parse(der)
	}
	if limits.Exceeded(err) {
		return nil, err
	}
	reader.NoteHidden(r.in.Part, der, nil)
	a.Claim = r.claimOf(claim, a.Digests(), err)
	if a.IsRecord {
		a.Listing = r.Parts[claim.Manifest] // It is over the entries themselves (EN 319 162-1, 4.4.4.2).
	}
	return a, nil
}

func (r *Reader) readSignature(claim *Claim) (*cover.Signature, error) {
	der := claim.Entry.DER()
	data, err := cades.Parse(der)
	if limits.Exceeded(err) {
		return nil, err
	}
	s := &cover.Signature{Form: cover.FormDetached, Layer: 1}
	if err == nil {
		s.Data = data
	}
	s.Claim = r.claimOf(claim, s.Digests(), err)
	if s.Data == nil {
		reader.NoteHidden(r.in.Part, der, nil)
		return s, nil
	}
	reader.NoteHidden(r.in.Part, bytes.Replace(der, data.Content, nil, min(1, len(data.Content))), data)
	if len(data.Signers) == 0 {
		r.in.Part.Fail(cover.RuleEntries, msg.ASiCNoSigner(claim.Entry.Name))
	}
	if claim.Manifest != nil {
		r.noteHiddenIn(claim.Manifest)
	}
	if data.Attached {
		r.claimEnveloped(claim, s)
	} else if claim.Manifest != nil {
		s.Causes = r.otherManifests(claim)
	}
	return s, nil
}

// noteHiddenIn searches a signature's manifest, which anyone can add with a signature of their own. A bare one
// may have a mark by chance, in the name of an entry.
func (r *Reader) noteHiddenIn(manifest *Entry) {
	text := bytes.TrimPrefix(manifest.Bytes, []byte("\ufeff"))
	what := marks.In(text[len(prolog.Find(text)):])
	if !what.IsZero() && !isBare(manifest.Bytes, manifestVocabulary) {
		r.in.Part.Fail(cover.RuleUnsealed, msg.ASiCHiddenInManifest(what, manifest.Name))
	}
}

// otherManifests are what a signature may be over in the place of the manifest that names it, as where two
// signature files were numbered the wrong way round.
func (r *Reader) otherManifests(claim *Claim) (causes []cover.Cause) {
	const most = 8
	for _, other := range r.Container.Claims {
		if other.Manifest != nil && other.Manifest != claim.Manifest && other.Entry.Role == Signature && len(causes) < most {
			fault := cover.Fault(cover.RuleEntries, msg.ASiCOtherManifest(claim.Entry.Name, other.Manifest.Name))
			causes = append(causes, cover.Cause{Form: r.Parts[other.Manifest], Fault: fault, Excuses: true})
		}
	}
	return causes
}

// claimEnveloped is for a signature that holds a copy of the entry that it should be over.
func (r *Reader) claimEnveloped(claim *Claim, s *cover.Signature) {
	s.Form = cover.FormEnveloping
	if len(claim.Over) == 0 {
		// It holds a document that is no entry, which no other signature can make up for.
		r.in.Part.Fail(cover.RuleReferenceFound, msg.ASiCNoSoleData(claim.Entry.Name), s)
	} else {
		s.Copies = s.Over[0]
		s.Unequal = cover.Fault(cover.RuleReference, msg.ASiCOtherContent(claim.Entry.Name, claim.Over[0].Name))
	}
	s.Over = []*cover.Part{r.Parts[claim.Entry].HoldBytes(cover.EnvelopeContent, s.Data.Content)}
	s.Candidates = nil
}
