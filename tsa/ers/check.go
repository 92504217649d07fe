package ers

import (
	"bytes"
	"errors"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// Check follows RFC 4998, 4.3 and 5.3. Every object must be in every chain, and must know the
// record's Digests. With no object, the trees and the timestamp renewals are still checked.
func (r *Record) Check(objects ...Object) []Link {
	var links []Link
	for i, c := range r.chains {
		for j, a := range c.timestamps {
			link := Link{Kind: kindAt(i, j), Token: a.token, Digest: a.digest, Err: a.checkTree()}
			switch {
			case link.Err != nil:
			case link.Kind == TimestampRenewal:
				link.Err = a.checkRenews(c.timestamps[j-1], c.digest())
			default:
				link.Err = a.checkObjects(objects, r.chains[:i])
			}
			// Only the first chain lists the data's own digest, so its error says more.
			if link.Kind == HashTreeRenewal && missesData(link.Err) && missesData(links[0].Err) {
				link.Err = links[0].Err
			}
			links = appendLink(links, link)
		}
	}
	return links
}

func missesData(err error) bool {
	mismatch, ok := errors.AsType[*MismatchError](err)
	return ok && mismatch.Mismatch == MissesData
}

func kindAt(chain, position int) Kind {
	switch {
	case position > 0:
		return TimestampRenewal
	case chain > 0:
		return HashTreeRenewal
	}
	return Initial
}

// checkTree checks that the lists lead to the token's imprint.
func (a archiveTimestamp) checkTree() error {
	if a.err != nil {
		return a.err
	}
	if a.digest != a.token.Digest { // RFC 4998, 4.2, step 5
		return &MismatchError{Mismatch: DigestChanged}
	}
	if err := a.digest.Unsupported(); err != nil || len(a.lists) == 0 {
		return err
	}
	if !a.hasWholeHashes() {
		return &MismatchError{Mismatch: BrokenTree}
	}
	// Writers differ on whether a first list of one hash is hashed again.
	first := a.lists[0]
	passedOnUnhashed := len(first) == 1 && a.reachesImprint(first[0])
	if passedOnUnhashed || a.reachesImprint(a.digest.Sum(first...)) {
		return nil
	}
	return &MismatchError{Mismatch: BrokenTree}
}

// hasWholeHashes checks the size of each hash. Lists are joined with no separator, so that values
// of other sizes would let a stranger cut a hash out of any place in any covered file.
func (a archiveTimestamp) hasWholeHashes() bool {
	size := a.digest.New().Size()
	for _, list := range a.lists {
		if slices.ContainsFunc(list, func(hash []byte) bool { return len(hash) != size }) {
			return false
		}
	}
	return true
}

func (a archiveTimestamp) reachesImprint(node []byte) bool {
	for _, list := range a.lists[1:] {
		at, _ := slices.BinarySearchFunc(list, node, bytes.Compare)
		node = a.digest.Sum(slices.Concat(list[:at], [][]byte{node}, list[at:])...)
	}
	return bytes.Equal(node, a.token.Imprint)
}

// leaves are the first list only, or with no tree the imprint.
func (a archiveTimestamp) leaves() [][]byte {
	if len(a.lists) == 0 {
		return [][]byte{a.token.Imprint}
	}
	return a.lists[0]
}

func (a archiveTimestamp) holds(hash []byte) bool {
	_, found := slices.BinarySearchFunc(a.leaves(), hash, bytes.Compare)
	return found
}

func (a archiveTimestamp) checkRenews(previous archiveTimestamp, chainDigest pkix.Digest) error {
	// A chain has no digest where its first token cannot be read, which is that link's error.
	if chainDigest != "" && a.digest != chainDigest { // RFC 4998, 5.1
		return &MismatchError{Mismatch: DigestChanged}
	}
	if !a.holds(a.digest.Sum(previous.rawToken)) {
		return &MismatchError{Mismatch: MissesPrevious}
	}
	return nil
}

func (a archiveTimestamp) checkObjects(objects []Object, earlier []chain) error {
	if len(objects) == 0 {
		return cades.ErrNoContent
	}
	history := sumChains(a.digest, earlier)
	var unknown error // A mismatch says more than an object that is not at hand.
	for i, object := range objects {
		if object == nil {
			unknown = cades.ErrNoContent
			continue
		}
		sum, err := object.Sum(a.digest)
		if err != nil {
			unknown = err
		} else if !a.holdsObject(sum, history) {
			mismatch := &MismatchError{Mismatch: MissesData, Object: i}
			if history == nil {
				mismatch.digests = msg.RecordDigests(a.leaves(), sum)
			}
			return mismatch
		}
	}
	return unknown
}

func (a archiveTimestamp) holdsObject(sum, history []byte) bool {
	if history == nil {
		return a.holds(sum)
	}
	// RFC 4998, 5.2 puts the data first in its text, and sorts the pair in its figure.
	if a.holds(a.digest.Sum(sum, history)) {
		return true
	}
	return bytes.Compare(history, sum) < 0 && a.holds(a.digest.Sum(history, sum))
}

// sumChains hashes chains as one ArchiveTimeStampSequence (RFC 4998, 5.2, step 3). None give nil.
func sumChains(digest pkix.Digest, chains []chain) []byte {
	if len(chains) == 0 {
		return nil
	}
	parts := [][]byte{nil}
	size := 0
	for _, c := range chains {
		parts = append(parts, c.raw)
		size += len(c.raw)
	}
	parts[0] = ber.AppendHeader(nil, ber.Sequence, size)
	return digest.Sum(parts...)
}

// MayBeNode reports whether data of this size, which begins with head, looks like a sorted list of
// the first chain's hashes. RFC 4998 hashes leaves and inner nodes alike, so anyone can turn the
// record of a true file into a sound one for such a list. The list did exist at that time, but it
// was never a file in the archive. With 512 bytes of head, only honest data of a few hashes'
// length, or of long runs of one byte, is likely to look so.
func (r *Record) MayBeNode(head []byte, size int64) bool {
	digest := r.chains[0].digest()
	if !digest.Available() {
		return false
	}
	width := digest.New().Size()
	hashes := slices.Collect(slices.Chunk(head[:len(head)-len(head)%width], width))
	isPair := size == int64(2*width) // The pair in a hash-tree renewal need not be sorted.
	isWholeHashes := size > 0 && size%int64(width) == 0
	isSortedList := isWholeHashes && slices.IsSortedFunc(hashes, bytes.Compare)
	return isPair || isSortedList
}
