package hashtree

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// An Entry is what a new timestamp must cover for one record.
type Entry struct {
	kind    ers.Kind
	digest  pkix.Digest
	members string // sorted hashes, side by side
	renews  string // the fingerprint of the record before; empty for a first one
}

// Digest returns the digest of the tree that the entry belongs in.
func (e Entry) Digest() pkix.Digest { return e.digest }

func (e Entry) hashes() [][]byte {
	return slices.Collect(slices.Chunk([]byte(e.members), e.digest.New().Size()))
}

// leaf is the hash of the first list (RFC 4998, 4.2, step 3).
func (e Entry) leaf() []byte { return e.digest.Sum([]byte(e.members)) }

func fingerprint(record *ers.Record) string {
	if record == nil {
		return ""
	}
	sum := sha256.Sum256(record.Raw)
	return string(sum[:])
}

// First returns the entry for a new record over one object, or over a group.
func First(digest pkix.Digest, objects ...ers.Object) (Entry, error) {
	members, err := sumObjects(digest, objects, nil)
	if err != nil {
		return Entry{}, err
	}
	return Entry{kind: ers.Initial, digest: digest, members: members}, nil
}

// RenewTimestamp returns the entry that renews the record's last token. It needs no data, and keeps
// the digest of the last chain. A record with a broken link is refused, with that link's error.
func RenewTimestamp(record *ers.Record) (Entry, error) {
	links := record.Check()
	for _, link := range links {
		if link.Err != nil && !errors.Is(link.Err, cades.ErrNoContent) {
			return Entry{}, link.Err
		}
	}
	last := links[len(links)-1]
	members := firstList([][]byte{last.Digest.Sum(last.Token.Data.Raw)})
	return Entry{kind: ers.TimestampRenewal, digest: last.Digest, members: members, renews: fingerprint(record)}, nil
}

// RenewHashTree returns the entry that begins a new chain under the digest, whatever the record used
// before. The objects must know that digest and the record's own, and must fit the record.
// A member of a group that is not given is not covered from here on.
func RenewHashTree(record *ers.Record, digest pkix.Digest, objects ...ers.Object) (Entry, error) {
	for _, link := range record.Check(objects...) {
		if link.Err != nil {
			return Entry{}, link.Err
		}
	}
	members, err := sumObjects(digest, objects, split(record).sequence())
	if err != nil {
		return Entry{}, err
	}
	return Entry{kind: ers.HashTreeRenewal, digest: digest, members: members, renews: fingerprint(record)}, nil
}

// sumObjects hashes each object, with any earlier chains after it (RFC 4998, 5.2, step 4).
func sumObjects(digest pkix.Digest, objects []ers.Object, chains []byte) (string, error) {
	if err := digest.Unsupported(); err != nil {
		return "", err
	}
	if len(objects) == 0 {
		return "", ErrEmpty
	}
	history := digest.Sum(chains)
	var sums [][]byte
	for _, object := range objects {
		sum, err := object.Sum(digest)
		if err != nil {
			return "", err
		}
		if len(sum) != len(history) {
			return "", fmt.Errorf("%d bytes are no %s digest", len(sum), digest)
		}
		if chains != nil {
			sum = digest.Sum(sum, history)
		}
		sums = append(sums, sum)
	}
	return firstList(sums), nil
}

// firstList sorts the hashes, and pairs a lone one with its filler. So every archive timestamp has a
// reduced hash tree, which some readers demand, and no first list has one hash, on which they differ.
func firstList(sums [][]byte) string {
	if len(sums) == 1 {
		sums = append(sums, filler(sums[0]))
	}
	slices.SortFunc(sums, bytes.Compare)
	return string(slices.Concat(sums...))
}

// parts are the fields of a record, as stored.
type parts struct {
	algorithms [][]byte
	optional   []byte // cryptoInfos and encryptionInfo
	chains     [][]byte
}

// split takes apart a record that has been parsed. The nil record has no parts.
func split(record *ers.Record) parts {
	if record == nil {
		return parts{}
	}
	fields := ber.Children(record.Raw)
	last := len(fields) - 1
	return parts{algorithms: ber.Children(fields[1]), optional: slices.Concat(fields[2:last]...), chains: ber.Children(fields[last])}
}

func (p parts) sequence() []byte { return ber.Encode(ber.Sequence, p.chains...) }

func (p parts) encode() []byte {
	version := ber.Encode(ber.Integer, []byte{1})
	return ber.Encode(ber.Sequence, version, ber.Encode(ber.Sequence, p.algorithms...), p.optional, p.sequence())
}
