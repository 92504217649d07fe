package policy

import (
	"cmp"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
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
}

// A Seal is one SignedData over some content.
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
}

// items returns the file's validation data, and an error if the file holds too much of anything.
func (c *Case) items(assertions []*timeAssertion) ([]cades.Item, error) {
	var items []cades.Item
	var signers, countersigners, timestamps, statuses, claims int
	for _, a := range assertions {
		items = append(items, a.holdings().Items...)
		timestamps += len(a.links)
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

// isSigned reports whether a seal speaks for the file: one with signers, and with no seal around it.
func (c *Case) isSigned() bool {
	return slices.ContainsFunc(c.Seals, func(seal *Seal) bool {
		return seal.Scope == ScopeFile && seal.Outer == nil && (seal.Data == nil || len(seal.Data.Signers) > 0)
	})
}

// containers returns Within, and the contents of the envelopes and layers around the seal.
func (seal *Seal) containers() []*cades.Content {
	all := slices.Clone(seal.Within)
	for outer := seal.Outer; outer != nil && outer.Form != FormDetached; outer = outer.Outer {
		all = append(all, outer.Content)
	}
	return all
}

func contentsOf(direct []*cades.Content, names []Named) []*cades.Content {
	all := slices.Clone(direct)
	for _, named := range names {
		all = append(all, named.Content)
	}
	return all
}

func digestsOf(names []Named) (digests []pkix.Digest) {
	for _, named := range names {
		if !slices.Contains(digests, named.Digest) {
			digests = append(digests, named.Digest)
		}
	}
	return digests
}
