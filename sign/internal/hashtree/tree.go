// Package hashtree writes evidence records (RFC 4998): many under one timestamp.
//
// Make an [Entry] for each record with [First], [RenewTimestamp] or [RenewHashTree], and a [Tree] of
// them all. Have its root timestamped, and ask [Stamped.Record] for each record in turn. An entry
// holds hashes alone, so that no record need stay in memory between the two steps.
package hashtree

import (
	"bytes"
	"errors"
	"iter"
	"slices"
	"sort"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/pkix"
)

var (
	// ErrEmpty means that there is nothing to cover.
	ErrEmpty = errors.New("there is nothing to cover")
	// ErrOtherDigest means that an entry needs a tree of its own digest (RFC 4998, 5.2).
	ErrOtherDigest = errors.New("the record and the tree use different digests")
	// ErrNotInTree means that the tree was made without the entry.
	ErrNotInTree = errors.New("the entry is not in the tree")
)

// A Tree is a binary hash tree (RFC 4998, 4.2). It takes two hashes of memory for each distinct
// leaf, and is safe for concurrent use.
type Tree struct {
	digest pkix.Digest
	levels []level // from the leaves, sorted and distinct, to the root
}

// A level is hashes side by side.
type level struct {
	hashes []byte
	width  int
}

func (l level) at(i int) []byte    { return l.hashes[i*l.width : (i+1)*l.width : (i+1)*l.width] }
func (l level) Len() int           { return len(l.hashes) / l.width }
func (l level) Less(i, j int) bool { return bytes.Compare(l.at(i), l.at(j)) < 0 }

func (l level) Swap(i, j int) {
	var spare [64]byte // the longest digest
	copy(spare[:], l.at(i))
	copy(l.at(i), l.at(j))
	copy(l.at(j), spare[:])
}

// New builds the tree of entries, which must all have the digest. Their order plays no part.
func New(digest pkix.Digest, entries iter.Seq[Entry]) (*Tree, error) {
	if err := digest.Unsupported(); err != nil {
		return nil, err
	}
	leaves := level{width: digest.New().Size()}
	for entry := range entries {
		if entry.digest != digest {
			return nil, ErrOtherDigest
		}
		leaves.hashes = append(leaves.hashes, entry.leaf()...)
	}
	if leaves.Len() == 0 {
		return nil, ErrEmpty
	}
	sort.Sort(leaves)
	t := &Tree{digest: digest, levels: []level{leaves.distinct()}}
	for top := t.levels[0]; top.Len() > 1; {
		top = top.parents(digest)
		t.levels = append(t.levels, top)
	}
	return t, nil
}

// distinct drops repeats from a sorted level, in place. All the records of one run share a token,
// and so are one leaf in its renewal.
func (l level) distinct() level {
	kept := 1
	for i := 1; i < l.Len(); i++ {
		if !bytes.Equal(l.at(i), l.at(kept-1)) {
			copy(l.at(kept), l.at(i))
			kept++
		}
	}
	return level{hashes: l.hashes[:kept*l.width], width: l.width}
}

// parents hashes each pair. A last node with no sibling moves up as it is.
func (l level) parents(digest pkix.Digest) level {
	above := make([]byte, 0, (l.Len()+1)/2*l.width)
	state := digest.New()
	for i := 0; i+1 < l.Len(); i += 2 {
		low := i
		if l.Less(i+1, i) {
			low = i + 1
		}
		state.Reset()
		state.Write(l.at(low))
		state.Write(l.at(low ^ 1))
		above = state.Sum(above)
	}
	if l.Len()%2 == 1 {
		above = append(above, l.at(l.Len()-1)...)
	}
	return level{hashes: above, width: l.width}
}

// Root returns the imprint to have timestamped.
func (t *Tree) Root() []byte { return slices.Clone(t.levels[len(t.levels)-1].hashes) }

// reduce encodes an entry's reducedHashtree.
func (t *Tree) reduce(entry Entry) ([]byte, error) {
	if entry.digest != t.digest {
		return nil, ErrOtherDigest
	}
	leaf := entry.leaf()
	leaves := t.levels[0]
	at, found := sort.Find(leaves.Len(), func(i int) int { return bytes.Compare(leaf, leaves.at(i)) })
	if !found {
		return nil, ErrNotInTree
	}
	lists := [][]byte{encodeList(entry.hashes()...)}
	for _, l := range t.levels {
		if sibling := at ^ 1; sibling < l.Len() {
			lists = append(lists, encodeList(l.at(sibling)))
		}
		at /= 2
	}
	return ber.Encode(ber.Context(2), lists...), nil
}

func encodeList(hashes ...[]byte) []byte {
	var elements [][]byte
	for _, hash := range hashes {
		elements = append(elements, ber.Encode(ber.OctetString, hash))
	}
	return ber.EncodeSorted(ber.Sequence, elements...)
}
