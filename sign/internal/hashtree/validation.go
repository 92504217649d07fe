package hashtree

import (
	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/sign/internal/cms"
	"github.com/pngdsig/pngdsig/tsa"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// WithValidationData returns the record with items in its last token, where the next renewal will
// cover them (RFC 4998, 4.2). Nothing covers that token yet, and its signature leaves these fields
// out. The same record and items, in any order, give the same bytes.
func WithValidationData(record *ers.Record, items []cades.Item) (*ers.Record, error) {
	p := split(record)
	chain := ber.Children(p.chains[len(p.chains)-1])
	timestamp := ber.Children(chain[len(chain)-1])
	token, added, err := embed(timestamp[len(timestamp)-1], items)
	if err != nil || !added {
		return record, err
	}
	timestamp[len(timestamp)-1] = token
	chain[len(chain)-1] = ber.Encode(ber.Sequence, timestamp...)
	p.chains[len(p.chains)-1] = ber.Encode(ber.Sequence, chain...)
	return ers.Parse(p.encode())
}

// TokenWith returns the token with the items that it lacks.
func TokenWith(token *tsa.Token, items []cades.Item) (*tsa.Token, error) {
	raw, added, err := embed(token.Data.Raw, items)
	if err != nil || !added {
		return token, err
	}
	return tsa.Parse(raw)
}

func embed(token []byte, items []cades.Item) (result []byte, added bool, err error) {
	structure, err := cms.Parse(cades.Wrap(token))
	if err != nil {
		return nil, false, err
	}
	added, err = structure.Embed(items)
	return structure.Encode().Bytes(), added, err
}
