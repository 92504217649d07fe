package ers

import (
	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/tsa"
)

// An Object is a data object, known by its digests. A *cades.Content is one.
type Object interface {
	Sum(digest pkix.Digest) ([]byte, error)
}

// A Kind says what a token was made over.
type Kind string

// The kinds of Link (RFC 4998, 5.2).
const (
	Initial          Kind = "initial"           // the data
	TimestampRenewal Kind = "timestamp-renewal" // the token before it
	HashTreeRenewal  Kind = "hash-tree-renewal" // the data, and all earlier tokens and trees
)

// A Link is what one token covers. Links come in stored order, and name each other by index.
//
// A timestamp renewal dates the data only through the links before it, and so only for as long as
// their digest is sound. A hash-tree renewal rests on its own digest alone.
type Link struct {
	Kind   Kind
	Token  *tsa.Token  // nil where it cannot be parsed
	Digest pkix.Digest // the one that its tree and its imprint rest on
	// Items is the validation data stored with the token. Links that cover this one date it.
	Items []cades.Item

	// CoversData and Covers are what the imprint is directly over: every object given, and earlier
	// links. Both are empty where Err is set.
	CoversData bool
	Covers     []int
	// Err is a *MismatchError, cades.ErrNoContent, or why the token or a digest cannot be used.
	Err error
	// Backdated means that the token's time is before that of the one before it (RFC 4998, 5.1).
	Backdated bool
}

// A Mismatch is a way in which a token does not fit.
type Mismatch string

// The mismatches.
const (
	BrokenTree     Mismatch = "broken-tree"
	DigestChanged  Mismatch = "digest-changed"
	MissesData     Mismatch = "misses-data"
	MissesPrevious Mismatch = "misses-previous"
)

// A MismatchError says that a token does not cover what it must. It is a cades.ErrDigestMismatch.
type MismatchError struct {
	Mismatch Mismatch
	// Object is the index of the first object that MissesData is about. In a hash-tree renewal,
	// either that object or an earlier chain is not what was covered.
	Object int

	digests msg.Text // the object's and those that the record lists, in a first chain
}

func (e *MismatchError) Error() string { return e.Wording().String() }

// Wording is the error as a code with its arguments.
func (e *MismatchError) Wording() msg.Text {
	switch e.Mismatch {
	case BrokenTree:
		return msg.ERSBrokenTree
	case DigestChanged:
		return msg.ERSDigestChanged
	case MissesPrevious:
		return msg.ERSMissesPrevious
	}
	misses := msg.ERSMissesData
	if e.Object > 0 {
		misses = msg.ERSMissesObject(e.Object + 1)
	}
	if e.digests.IsZero() {
		return misses
	}
	return msg.DigestsAside(misses, e.digests)
}

func (e *MismatchError) Unwrap() error { return cades.ErrDigestMismatch }

// appendLink completes link from its token, its kind and its error, and adds it to those before it.
func appendLink(links []Link, link Link) []Link {
	if link.Token != nil {
		link.Items = append(link.Token.Data.Holdings().Items, link.Items...)
		if len(links) > 0 {
			previous := links[len(links)-1].Token
			link.Backdated = previous != nil && link.Token.Time.Before(previous.Time)
		}
	}
	switch {
	case link.Err != nil:
	case link.Kind == TimestampRenewal:
		link.Covers = []int{len(links) - 1}
	default:
		link.CoversData = true
		for i := range links {
			link.Covers = append(link.Covers, i)
		}
	}
	return append(links, link)
}
