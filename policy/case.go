package policy

import (
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/cover"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// A Case is the facts of one file: its seals and time assertions, or a certificate.
//
// A *cades.Content stands for one run of bytes, so that all which is over the same bytes, or lies
// within them, must name the same one.
type Case struct {
	// Cover is how package verify states a file: every seal, stamp and scope then follows from its bytes.
	// Other programs leave it nil, and answer themselves for what the fields below say.
	Cover *cover.File

	// Checks are those of the container. One that failed fails the file.
	Checks []Check
	Seals  []*Seal  // each after those that cover it
	Stamps []*Stamp // in any order
	// Documents are the contents that the verdict is about. Each needs a signature or a time assertion that passes.
	// Where there are none and nobody signed, they are all that the time assertions cover.
	Documents []*cades.Content
	// Members are the data entries, where the file is a container.
	Members []Member

	// Token and Content are short for one more Stamp.
	Token   *tsa.Token
	Content *cades.Content // under the token; nil where it is not at hand

	Certificate *pkix.Certificate

	// Companions came in the same file as the Certificate.
	Companions pkix.Evidence
	// Fetched came from the network for this file, and FetchFailures says, for a certificate, what did not.
	Fetched       pkix.Evidence
	FetchFailures map[pkix.Hash][]error

	pdfs, stores []*cover.Part // the signed PDFs in the Cover, and the parts of them that hold validation data
	breaches     map[*cover.Part][]breach
}

// A Seal is one SignedData over some content, whoever signed it. It is not eIDAS's word for an organisation's signature.
type Seal struct {
	Place
	Data    *cades.SignedData // nil for a dSIG pair in an unknown format
	Content *cades.Content    // nil where it is not at hand
	Outer   *Seal             // the nearest seal that covers this one
	Faults  []Check           // the failed checks of the container that bear on it
	// Carried is validation data from elsewhere in the seal, such as its introductory chunk.
	Carried []cades.Item

	Names  []Named          // what the Content names, where that is a manifest
	Within []*cades.Content // every content whose bytes hold all of Data
	// Records are those among its signers' attributes, hashed already.
	Records []*ers.Embedded

	claimed
	senders     []string // that the From header of its mail gives
	enclosed    bool     // another seal is over bytes that hold it
	laterFaults []Check  // of the revisions of a PDF that follow it
}

// A Named content is one whose digest a manifest states. The caller has compared the two.
type Named struct {
	Content *cades.Content
	Digest  pkix.Digest
}

// A Stamp is a time assertion: it dates contents, and belongs to no signer. It is one of a Token, a Record
// and an Envelope. With none of them it could not be read, and its Faults say why.
type Stamp struct {
	Name     string // of its file or entry, if that is not the file under judgement
	Token    *tsa.Token
	Record   *ers.Record
	Envelope *ers.TimeStampedData
	// IsRecord says that what could not be read was meant to be a record.
	IsRecord bool

	// Over is what the Engine compares it with: one content for a Token, any number for a Record. Each must
	// know the digests that this takes, and is nil where it is not at hand. An Envelope has hashed its own.
	Over   []*cades.Content
	Names  []Named          // what Over names, where that is a manifest
	Within []*cades.Content // every content whose bytes hold all of the time assertion
	Faults []Check          // failed checks that break it, and that are not among the Case's

	claimed
}

// items returns the file's validation data, and an error if the file holds too much of anything.
func (c *Case) items(assertions []*timeAssertion) ([]cades.Item, error) {
	var items []cades.Item
	var signers, countersigners, timestamps, statuses, claims int
	for _, a := range assertions {
		items = append(items, a.holdings().Items...)
		timestamps += len(a.links)
	}
	for _, part := range c.stores {
		items = append(items, part.Stored...)
	}
	for _, seal := range c.Seals {
		items = append(items, seal.Carried...)
		if seal.Data == nil {
			continue
		}
		holdings := seal.Data.Holdings()
		items = append(items, holdings.Items...)
		signers += len(seal.Data.Signers)
		for _, s := range holdings.Signers {
			countersigners += len(s.Countersigners)
			timestamps += len(s.Timestamps)
			claims += claimBytes(s.Signed) + claimBytes(s.Unsigned)
		}
	}
	for _, item := range items {
		if item.Kind == cades.CRL || item.Kind == cades.OCSP {
			statuses++
		}
	}
	return items, cmp.Or(
		limits.Signers.Check(signers), limits.Countersignatures.Check(countersigners), limits.Timestamps.Check(timestamps),
		limits.StatusObjects.Check(statuses), limits.Certificates.Check(len(items)-statuses), limits.ClaimBytes.Check(claims),
	)
}

// isSigned reports whether a seal with signers speaks for the file.
func (c *Case) isSigned() bool {
	return slices.ContainsFunc(c.Seals, func(seal *Seal) bool { return seal.speaks && seal.hasSigners() })
}

// isDated reports whether only time assertions speak for the file.
func (c *Case) isDated() bool {
	return !c.isSigned() && slices.ContainsFunc(c.Stamps, func(stamp *Stamp) bool { return stamp.speaks })
}

// hasSigners is also true of a seal that cannot be read.
func (seal *Seal) hasSigners() bool { return seal.Data == nil || len(seal.Data.Signers) > 0 }

func contentsOf(direct []*cades.Content, names []Named) []*cades.Content {
	all := slices.Clone(direct)
	for _, named := range names {
		all = append(all, named.Content)
	}
	return all
}

func digestsOf(names []Named) (digests []pkix.Digest) {
	for _, named := range names {
		if named.Digest != "" && !slices.Contains(digests, named.Digest) {
			digests = append(digests, named.Digest)
		}
	}
	return digests
}
