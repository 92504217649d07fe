package cover

import (
	"bytes"
	"cmp"
	"errors"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// Check hashes what the claims still need, tests each that has not been tested, and finds where each
// stands to the file. Until then no claim covers anything. Call it again after Join.
func (f *File) Check() error {
	f.forgetDropped()
	signatures := slices.DeleteFunc(slices.Clone(f.Signatures), func(s *Signature) bool { return s.tested })
	assertions := slices.DeleteFunc(slices.Clone(f.TimeAssertions), func(a *TimeAssertion) bool { return a.tested })
	if err := cmp.Or(f.Root.CheckUnhashedSigners(), findRecords(signatures)); err != nil {
		return err
	}
	if err := hashFor(signatures, assertions); err != nil {
		return err
	}
	anyMoved := false
	for _, s := range signatures {
		anyMoved = s.choose(s.fitsContent) || anyMoved
	}
	for _, a := range assertions {
		a.chooseAll()
	}
	if anyMoved {
		if err := hashFor(signatures, nil); err != nil {
			return err
		}
	}
	if err := hashStructures(signatures, assertions); err != nil {
		return err
	}
	for _, s := range signatures {
		s.test(s.fitsContent)
		if err := s.explainMismatch(); err != nil {
			return err
		}
	}
	for _, a := range assertions {
		a.test(a.fitsContent)
	}
	f.place()
	return nil
}

// CheckUnhashedSigners bounds, in all of p's file, those for whom a whole content must be held in memory.
func (p *Part) CheckUnhashedSigners() error {
	count := 0
	for _, s := range p.file.Signatures {
		if s.Data == nil || s.in.isDropped() {
			continue
		}
		for _, signer := range s.Data.Signers {
			if signer.Scheme.Pure() && !signer.HasSignedAttributes() {
				count++
			}
		}
	}
	return limits.UnhashedSigners.Check(count)
}

func findRecords(signatures []*Signature) (err error) {
	for _, s := range signatures {
		if s.Data != nil && err == nil {
			s.embedding, err = ers.Find(s.Data)
		}
	}
	return err
}

func hashFor(signatures []*Signature, assertions []*TimeAssertion) error {
	var needed needs
	for _, s := range signatures {
		needed.addSignature(s)
	}
	for _, a := range assertions {
		if a.Envelope == nil {
			needed.addClaim(&a.Claim, a.Digests())
		} else if a.Copies != nil {
			needed.add(a.Copies)
		}
	}
	return needed.meet()
}

// choose puts the first candidate that fits in the place of Over, and reports whether any does.
func (c *Claim) choose(fits func(*Part) bool) bool {
	i := slices.IndexFunc(c.Candidates, fits)
	if i >= 0 {
		c.Over = []*Part{c.Candidates[i]}
	}
	c.Candidates = nil
	return i >= 0
}

// chooseAll is choose, but a record is over every further candidate that all of it covers.
func (a *TimeAssertion) chooseAll() {
	candidates := a.Candidates
	if !a.choose(a.fitsContent) || a.Record == nil {
		return
	}
	isBroken := func(link ers.Link) bool { return link.Err != nil }
	for _, p := range candidates {
		if p != a.Over[0] && p.Content() != nil && !slices.ContainsFunc(a.Record.Check(p.content), isBroken) {
			a.Over = append(a.Over, p)
		}
	}
}

// fitsContent reports whether a part is what one of the signers signed.
func (s *Signature) fitsContent(p *Part) bool {
	if s.Data == nil || p.Content() == nil {
		return false
	}
	return slices.ContainsFunc(s.Data.Signers, func(signer *cades.Signer) bool { return compare(signer, s.Data, p.content) == nil })
}

// compare tests the content against what was signed. With no signed attributes only the signer's key can
// tell, so it returns cades.ErrNoContent where the SignedData lacks that certificate.
func compare(s *cades.Signer, data *cades.SignedData, content *cades.Content) error {
	if s.HasSignedAttributes() {
		return s.CheckDigest(content)
	}
	var carried pkix.Evidence
	for _, item := range data.Items {
		certificate, err := pkix.ParseCertificate(item.DER)
		if err == nil {
			carried.Certificates = append(carried.Certificates, certificate)
		}
	}
	own, _ := s.Certificates(pkix.NewPool(carried)) // The engine tells why there is none.
	if len(own) == 0 {
		return cades.ErrNoContent
	}
	return s.CheckValue(own[0].Key, content)
}

func (a *TimeAssertion) fitsContent(p *Part) bool {
	coversData := func(link ers.Link) bool { return link.CoversData }
	switch {
	case p.Content() == nil:
		return false
	case a.Token != nil:
		return a.Token.CheckImprint(p.content) == nil
	case a.Record != nil:
		return slices.ContainsFunc(a.Record.Check(p.content), coversData)
	case a.Envelope != nil:
		return slices.Contains(a.Over, p) && slices.ContainsFunc(a.Envelope.Check(), coversData)
	}
	return false
}

// test finds the links. Whether the claim verifies against Over is for the engine to judge and report, so
// a link says only: if it does, then this part is covered too.
func (c *Claim) test(fits func(*Part) bool) {
	c.tested = true
	c.fitsPart = fits
	for _, p := range c.Over {
		c.links = append(c.links, Link{Part: p})
		if p.original != nil {
			c.links = append(c.links, Link{Part: p.original, Through: []Step{stepTo(p.Kind, p)}})
		}
	}
	if c.Copies != nil {
		c.testCopy()
	}
	if c.Listing != nil {
		c.testReferences(c.Listing)
		return // It proves only what it is over, and not what a manifest among those names.
	}
	for _, link := range slices.Clone(c.links) {
		through := append([]Step{stepTo(Manifest, link.Part)}, link.Through...)
		for _, r := range c.testReferences(link.Part) {
			c.links = append(c.links, Link{Part: r.Part, Through: through, Digest: r.Digest})
			if r.Part.Kind == Revision && r.Part.original != nil {
				c.links = append(c.links, Link{Part: r.Part.original, Through: append([]Step{stepTo(Revision, r.Part)}, through...), Digest: r.Digest})
			}
		}
	}
}

// testCopy looks for equal bytes down the path of the enveloped content, through envelopes and encodings alone.
func (c *Claim) testCopy() {
	for _, link := range c.links {
		for _, inner := range link.Part.soundPath() {
			if inner != link.Part && !isUnwrapping(inner.Kind) {
				break
			}
			if inner.Equals(c.Copies) {
				through := append([]Step{stepTo(SameBytes, link.Part)}, link.Through...)
				c.links = append(c.links, Link{Part: c.Copies, Through: through, Digest: algo.SHA256})
				return
			}
		}
	}
	if c.Unequal.Status == Failed && len(c.Over) > 0 {
		digests := msg.DigestsOfContents(c.Over[0].sha256, c.Copies.sha256)
		c.Faults = append(c.Faults, Fault(c.Unequal.Rule, msg.DigestsAside(c.Unequal.What, digests)))
	}
}

func isUnwrapping(kind Kind) bool { return kind == EnvelopeContent || kind == Decoded }

// A State is how a Reference compares with its part.
type State int

// The states.
const (
	Missing State = iota // or it could not be read
	Unsupported
	Differs
	Holds
)

// State compares a Reference with its part, after Check.
func (r Reference) State() State {
	if r.Part != nil && !r.Digest.Available() {
		return Unsupported
	}
	if r.Part.Content() == nil {
		return Missing
	}
	sum, err := r.Part.content.Sum(r.Digest)
	if err == nil && bytes.Equal(sum, r.Sum) {
		return Holds
	}
	return Differs
}

// testReferences returns those of a manifest that hold. The first of each other kind is a fault of the claim.
func (c *Claim) testReferences(manifest *Part) (holding []Reference) {
	var told [Holds]bool
	for _, r := range manifest.references {
		state := r.State()
		if state == Holds {
			holding = append(holding, r)
		} else if !told[state] {
			told[state] = true
			c.Faults = append(c.Faults, manifest.fault(r, state))
		}
	}
	return holding
}

// explainMismatch hashes the Causes only where the content fits no signer as it is.
func (s *Signature) explainMismatch() error {
	if len(s.Causes) == 0 || !s.isMismatch() {
		return nil
	}
	for _, cause := range s.Causes {
		err := hashFor([]*Signature{{Claim: Claim{Over: []*Part{cause.Form}}, Data: s.Data}}, nil)
		if err != nil {
			return err
		}
		if s.fitsContent(cause.Form) {
			s.in.Fail(cause.Fault.Rule, cause.Fault.What, s)
			if cause.Excuses {
				s.Over = nil
			}
			return nil
		}
	}
	return nil
}

func (s *Signature) isMismatch() bool {
	if s.Data == nil || s.Content() == nil {
		return false
	}
	return !slices.ContainsFunc(s.Data.Signers, func(signer *cades.Signer) bool {
		err := compare(signer, s.Data, s.Content())
		return err == nil || signer.HasSignedAttributes() && !errors.Is(err, cades.ErrDigestMismatch)
	})
}
