package asic

import (
	"bytes"
	"context"
	"hash"
	"io"

	"github.com/pngdsig/pngdsig/internal/algo"
)

// Stream reads every entry once and computes its Digests. If visit is not nil, it may read as much
// of each entry as it likes. An entry that a fault of the ZIP makes unreadable gets no sums, and is
// no error, even where visit hands that fault back.
func (c *Container) Stream(ctx context.Context, visit func(*Entry, io.Reader) error) error {
	for _, e := range c.Entries {
		err := c.stream(ctx, e, visit)
		if err != nil && !isZIPFault(err) {
			return err
		}
	}
	return nil
}

func (c *Container) stream(ctx context.Context, e *Entry, visit func(*Entry, io.Reader) error) error {
	e.sums = nil
	in := &hasher{ctx: ctx, in: bytes.NewReader(e.Bytes), hashes: map[algo.Digest]hash.Hash{}}
	if e.Bytes == nil {
		in.in = c.ZIP.Read(e.stored)
	}
	for _, digest := range e.Digests {
		in.hashes[digest] = digest.New()
	}
	if visit != nil {
		if err := visit(e, in); err != nil {
			return err
		}
	}
	if _, err := io.Copy(io.Discard, in); err != nil {
		return err
	}
	e.sums = map[algo.Digest][]byte{}
	for digest, h := range in.hashes {
		e.sums[digest] = h.Sum(nil)
	}
	return nil
}

type hasher struct {
	ctx    context.Context
	in     io.Reader
	hashes map[algo.Digest]hash.Hash
}

func (h *hasher) Read(p []byte) (int, error) {
	if err := h.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := h.in.Read(p)
	for _, digest := range h.hashes {
		digest.Write(p[:n])
	}
	return n, err
}
