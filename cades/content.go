package cades

import (
	"bytes"
	"hash"
	"sync"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/internal/oid"
	"github.com/pngdsig/pngdsig/pkix"
)

// Content is what checks need to know of signed data that is written to it, in constant memory.
//
// Name the digests with Want, or all that a SignedData needs with Prepare, then write the data.
// A further Prepare says whether the data must be written once more.
type Content struct {
	digests  hashes
	archives hashes // the beginning of a version 2 archive timestamp's input
	// detached is true where the data itself, not its envelope, goes on into archives.
	detached bool

	size  int64
	head  []byte // the first bytes, or all where keep is set
	keep  bool
	whole bool // head is all of the data, from the start
	// sums spare each signer of a large whole from hashing it again.
	sums *sync.Map
}

// hashes are running while their data is being written, and finished afterwards.
type hashes struct{ running, finished []namedHash }

type namedHash struct {
	*algo.BackgroundHash
	digest pkix.Digest
}

func find(among []namedHash, digest pkix.Digest) *algo.BackgroundHash {
	for _, h := range among {
		if h.digest == digest {
			return h.BackgroundHash
		}
	}
	return nil
}

func (h *hashes) start(digest pkix.Digest, prefix []byte) {
	if !digest.Available() || find(h.running, digest) != nil || find(h.finished, digest) != nil {
		return
	}
	state := digest.New()
	state.Write(prefix)
	h.running = append(h.running, namedHash{BackgroundHash: algo.NewBackgroundHash(state), digest: digest})
}

func (h *hashes) Write(p []byte) (int, error) {
	for _, w := range h.running {
		_, _ = w.Write(p) // It never fails.
	}
	return len(p), nil
}

func (h *hashes) finish() {
	for _, running := range h.running {
		running.Hash() // It gives its buffers up.
		h.finished = append(h.finished, running)
	}
	h.running = nil
}

func (h *hashes) state(digest pkix.Digest) (hash.Hash, error) {
	if err := digest.Unsupported(); err != nil {
		return nil, err
	}
	h.finish()
	finished := find(h.finished, digest)
	if finished == nil {
		return nil, msg.Error(msg.CMSContentNotHashed(string(digest)))
	}
	return finished.Hash(), nil
}

// ContentOf returns the Content of data in memory. It needs no preparing.
func ContentOf(data []byte) *Content {
	const large = 64 << 10
	c := &Content{head: data, size: int64(len(data)), whole: true}
	if len(data) > large {
		c.sums = &sync.Map{}
	}
	return c
}

// Want asks for digests of the data that is about to be written, from its start.
func (c *Content) Want(digests ...pkix.Digest) {
	wasIdle := len(c.digests.running) == 0
	for _, digest := range digests {
		c.digests.start(digest, nil)
	}
	if wasIdle && len(c.digests.running) > 0 && len(c.digests.finished) > 0 {
		c.size = 0
		c.head = nil
	}
}

// Prepare sets up all that the signers and timestamps of sd need and that is not yet known.
// It reports whether there is any such thing: then the data must be written, from its start.
func (c *Content) Prepare(sd *SignedData) bool {
	c.digests.finish()
	c.archives.finish()
	c.detached = !sd.Attached
	var prefix []byte
	if c.detached {
		prefix = sd.rawEncap
	}
	kept := c.keep
	for _, s := range sd.Signers {
		c.Want(s.Digest)
		if !s.HasSignedAttributes() {
			c.Want(s.Scheme.Digest)
			c.keep = c.keep || s.Scheme.Pure()
		}
		for _, stamp := range s.Timestamps {
			switch stamp.attribute {
			case oid.ContentTimestamp, oid.ArchiveTimestampV3:
				c.Want(stamp.info.Digest)
			case oid.ArchiveTimestampV2:
				c.archives.start(stamp.info.Digest, prefix)
			}
		}
	}
	again := len(c.digests.running)+len(c.archives.running) > 0 || c.keep != kept
	if again {
		c.size = 0
		c.head = nil
	}
	return again
}

// Write takes the next part of the data. It never fails.
func (c *Content) Write(p []byte) (int, error) {
	room := 512
	if c.keep {
		room = limits.UnhashedContent.Max
	}
	if len(c.head) < room {
		c.head = append(c.head, p[:min(len(p), room-len(c.head))]...)
	}
	c.size += int64(len(p))
	if c.detached {
		_, _ = c.archives.Write(p)
	}
	return c.digests.Write(p)
}

// Fork returns a Content that has taken in the same data so far, for the digests that are being taken of it.
func (c *Content) Fork() *Content {
	fork := &Content{size: c.size, head: append([]byte(nil), c.head...)}
	for _, h := range c.digests.running {
		fork.digests.running = append(fork.digests.running, namedHash{BackgroundHash: algo.NewBackgroundHash(algo.Clone(h.Hash())), digest: h.digest})
	}
	return fork
}

// Sum returns the digest of the data, once that is all written.
func (c *Content) Sum(digest pkix.Digest) ([]byte, error) {
	if c.whole && digest.Available() {
		return c.sumOfWhole(digest), nil
	}
	state, err := c.digests.state(digest)
	if err != nil {
		return nil, err
	}
	return state.Sum(nil), nil
}

func (c *Content) sumOfWhole(digest pkix.Digest) []byte {
	if c.sums == nil {
		return digest.Sum(c.head)
	}
	sum, isKnown := c.sums.Load(digest)
	if !isKnown {
		sum, _ = c.sums.LoadOrStore(digest, digest.Sum(c.head))
	}
	return bytes.Clone(sum.([]byte))
}

// Head returns the first bytes of the data, at least 512 if it has as many, and its size.
func (c *Content) Head() (head []byte, size int64) { return c.head, c.size }

func (c *Content) bytes() ([]byte, error) {
	switch {
	case int64(len(c.head)) == c.size:
		return c.head, nil
	case c.keep:
		return nil, limits.UnhashedContent
	}
	return nil, msg.Error(msg.CMSContentNotKept)
}

// archivePrefix returns a hash that has taken in encapContentInfo and any detached content.
func (c *Content) archivePrefix(sd *SignedData, digest pkix.Digest) (hash.Hash, error) {
	if c.whole && digest.Available() && (!sd.streamed || !sd.Attached) {
		state := digest.New()
		state.Write(sd.rawEncap)
		if !sd.Attached {
			state.Write(c.head)
		}
		return state, nil
	}
	state, err := c.archives.state(digest)
	if err != nil {
		return nil, err
	}
	return algo.Clone(state), nil
}

// isAttributeSet reports whether the data is one SET that begins with an attribute.
func (c *Content) isAttributeSet() bool {
	tag, size, length, err := ber.Peek(c.head)
	if err != nil || tag != ber.Set || int64(size)+length != c.size {
		return false
	}
	tag, inner, _, err := ber.Peek(c.head[size:])
	if err != nil || tag != ber.Sequence {
		return false
	}
	r := ber.NewReader(c.head[size+inner:])
	r.OID("attrType")
	return r.Has(ber.Set)
}
