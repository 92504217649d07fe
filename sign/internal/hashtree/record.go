package hashtree

import (
	"bytes"
	"errors"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

var (
	// ErrOtherImprint means that a token is not over the tree's root.
	ErrOtherImprint = errors.New("the token is not over the root of the tree")
	// ErrRecordChanged means that a record is not the one that its entry was made from.
	ErrRecordChanged = errors.New("the record changed while it was being renewed")
	// ErrBackdated means that a new token is dated before the one that it would renew (RFC 4998, 5.1).
	ErrBackdated = errors.New("the new timestamp is earlier than the one that it renews")
)

// Stamped is a tree with the token over its root. It is safe for concurrent use.
type Stamped struct {
	tree  *Tree
	token *tsa.Token
	raw   []byte
}

// Stamp joins the tree with its token. It does not check the token's signature.
func (t *Tree) Stamp(token *tsa.Token) (*Stamped, error) {
	if token.Digest != t.digest || !bytes.Equal(token.Imprint, t.Root()) {
		return nil, ErrOtherImprint
	}
	return &Stamped{tree: t, token: token, raw: cades.Wrap(token.Data.Raw)}, nil
}

// Token returns the token that each record ends in.
func (s *Stamped) Token() *tsa.Token { return s.token }

// Record encodes the entry's record. old is the record that the entry was made from, or nil for a
// first one. Nothing that a token covers is encoded anew.
func (s *Stamped) Record(entry Entry, old *ers.Record) ([]byte, error) {
	if fingerprint(old) != entry.renews {
		return nil, ErrRecordChanged
	}
	if old != nil {
		links := old.Check()
		if s.token.Time.Before(links[len(links)-1].Token.Time) {
			return nil, ErrBackdated
		}
	}
	reduced, err := s.tree.reduce(entry)
	if err != nil {
		return nil, err
	}
	// Some readers compare identifiers whole, so this one is spelt as the token spells it.
	algorithm := imprintAlgorithm(s.token)
	timestamp := ber.Encode(ber.Sequence, ber.Encode(ber.Context(0), algorithm.Body), reduced, s.raw)
	p := split(old)
	if entry.kind == ers.TimestampRenewal {
		last := len(p.chains) - 1
		p.chains[last] = ber.Encode(ber.Sequence, append(ber.Children(p.chains[last]), timestamp)...)
	} else {
		p.chains = append(p.chains, ber.Encode(ber.Sequence, timestamp))
	}
	listed := slices.ContainsFunc(p.algorithms, func(raw []byte) bool {
		return algo.ReadIdentifier(ber.NewReader(raw), "digestAlgorithms").Digest() == entry.digest
	})
	if !listed { // RFC 4998, 3.1
		p.algorithms = append(p.algorithms, algorithm.Raw)
	}
	return p.encode(), nil
}

func imprintAlgorithm(token *tsa.Token) ber.Element {
	info := ber.NewReader(token.Data.Content).Enter(ber.Sequence, "TSTInfo")
	info.Any("version")
	info.Any("policy")
	return info.Enter(ber.Sequence, "messageImprint").Any("hashAlgorithm")
}
