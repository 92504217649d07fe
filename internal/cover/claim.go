package cover

import (
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/format/pdf/history"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// A Claim is what a signature or a time assertion says that it is over. A reader fills in the exported fields.
type Claim struct {
	// Over is what it is directly over: one part, or for a record any number. It is empty where that is not at hand.
	Over []*Part
	// Candidates may each be meant in the place of Over. Check takes the first that fits.
	Candidates []*Part
	// Listing is a manifest that it is not over, but whose references must hold all the same.
	Listing *Part
	// Copies is a part that its enveloped content should equal. Unequal, if set, is its fault otherwise.
	Copies  *Part
	Unequal Finding
	// Faults break this claim, and no other.
	Faults []Finding
	// InPDF is its dictionary, where it is one of a PDF's own.
	InPDF *history.Signature

	in     *Part // whose bytes hold all of it
	kind   Kind
	tested bool
	// fitsPart compares by digest, once the claim is tested.
	fitsPart func(*Part) bool
	links    []Link
	partial  bool
	speaks   bool
}

// A Link leads from a part to the bytes that a claim is directly over.
type Link struct {
	Part *Part
	// Through are the steps between, of which there are none where the claim is directly over the Part.
	Through []Step
	// Digest is the one by which a step ties the Part, if any does.
	Digest algo.Digest
}

// A Reference is a manifest's word on one part.
type Reference struct {
	URI    string
	Part   *Part       // nil where there is none of that name
	Digest algo.Digest // not available where the Sum is of something that is not computed
	Sum    []byte
}

// StateManifest says that p's bytes name other parts by their digests. Fault words a Reference that does not hold.
func (p *Part) StateManifest(references []Reference, fault func(Reference, State) Finding) {
	p.references = references
	p.fault = fault
}

// References returns those of a manifest.
func (p *Part) References() []Reference { return p.references }

// A Form says where a signature lies.
type Form string

// The forms, as reports name them.
const (
	FormDSIG       Form = "dsig"
	FormDetached   Form = "detached"
	FormEnveloping Form = "enveloping"
	FormPDF        Form = "pdf"
)

// A Signature is one SignedData.
type Signature struct {
	Claim
	Form  Form
	Layer int // 1 is the innermost dSIG pair, and any signature outside dSIG
	Image int // which of several images, from 1
	// Data is nil where it cannot be read, or is in an unknown format.
	Data *cades.SignedData
	// Carried is validation data that lies beside the Data, such as in an introductory chunk.
	Carried []cades.Item
	// Causes may explain why Over does not fit. They cover nothing.
	Causes []Cause
	// Senders are the addresses that a mail's From header gives. Nothing signs them.
	Senders []string

	embedding *ers.Embedding
	enclosed  bool
}

// A Cause is another form of a signature's content, and the fault to note where only that form fits.
type Cause struct {
	Form  *Part
	Fault Finding
	// Excuses is true where its fit shows that nothing was altered. The content is then only not at hand.
	Excuses bool
}

// A TimeAssertion is one of a Token, a Record and an Envelope. With none it could not be read, and its Faults say why.
type TimeAssertion struct {
	Claim
	Name     string // of its file, where that is a sidecar
	Token    *tsa.Token
	Record   *ers.Record
	Envelope *ers.TimeStampedData
	IsRecord bool // also where it could not be read
}

// StateSignature says that p's bytes hold all of the signature.
func (p *Part) StateSignature(s *Signature) {
	s.in = p
	s.kind = BySignature
	p.file.Signatures = append(p.file.Signatures, s)
}

// StateTimeAssertion says that p's bytes hold all of the time assertion.
func (p *Part) StateTimeAssertion(a *TimeAssertion) {
	a.in = p
	a.kind = ByTimestamp
	if a.IsRecord || a.Record != nil {
		a.kind = ByRecord
	}
	p.file.TimeAssertions = append(p.file.TimeAssertions, a)
}

// StateDetached says that p is a signature, a token or a record whose content lies in other files.
func (p *Part) StateDetached() { p.detached = true }

// Signatures returns those that have been stated within p so far.
func (p *Part) Signatures() []*Signature {
	return slices.DeleteFunc(slices.Clone(p.file.Signatures), func(s *Signature) bool { return !s.in.LiesIn(p) || s.in.isDropped() })
}

// In returns the part whose bytes hold all of the claim.
func (c *Claim) In() *Part { return c.in }

// Fits reports, after Check, whether it is about a part that it is Over, whatever the trust.
func (c *Claim) Fits() bool { return c.tested && slices.ContainsFunc(c.Over, c.fitsPart) }

// Links returns every part that it covers, if it verifies against those that it is Over.
func (c *Claim) Links() []Link { return c.links }

// Covers reports whether the part is among its Links.
func (c *Claim) Covers(p *Part) bool {
	return slices.ContainsFunc(c.links, func(link Link) bool { return link.Part == p })
}

// SpeaksForFile reports whether it lies on the path, as against being about some lesser part. Such a
// claim has a chain only if it also holds, and so do the steps before it.
func (c *Claim) SpeaksForFile() bool { return c.speaks }

// IsPartial reports whether it is sound, and leaves out some of the set that ends the file's path.
func (c *Claim) IsPartial() bool { return c.partial }

// Records returns those among its signers' attributes, hashed.
func (s *Signature) Records() []*ers.Embedded {
	if s.embedding == nil {
		return nil
	}
	return s.embedding.Records
}

// Enclosed reports whether another signature is over bytes that hold this one.
func (s *Signature) Enclosed() bool { return s.enclosed }

// HasSigners is also true of a signature that cannot be read.
func (s *Signature) HasSigners() bool { return s.Data == nil || len(s.Data.Signers) > 0 }

// Content returns the digests of what it is directly over, or nil where that is not at hand.
func (s *Signature) Content() *cades.Content {
	if len(s.Over) == 0 {
		return nil
	}
	return s.Over[0].Content()
}
