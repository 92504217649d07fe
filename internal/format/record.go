package format

import (
	"bufio"
	"bytes"
	"io"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/tsa/ers"
)

// record reads an evidence record that stands alone.
func (w *walk) record(in *bufio.Reader, _ nesting) error {
	stream := ber.NewStream(in)
	der := stream.Element("EvidenceRecord")
	if err := stream.Err(); err != nil {
		return w.malformed(err)
	}
	record, err := ers.Parse(der)
	if err != nil {
		return w.malformed(err)
	}
	w.file.Facts.Stamps = append(w.file.Facts.Stamps, &policy.Stamp{Record: record})
	w.noteHidden(der, nil)
	w.noteEnd(in)
	return nil
}

// readGroup hashes each content that a record is said to be over.
func (w *walk) readGroup(stamp *policy.Stamp) error {
	if err := limits.RecordHashes.Check(1 + len(w.Group)); err != nil {
		return err
	}
	first := &cades.Content{}
	first.Want(stamp.Record.Digests()...)
	first, err := w.fillPayload(first, io.Discard)
	if err != nil {
		return err
	}
	stamp.Over = []*cades.Content{first}
	for _, path := range w.Group {
		content := &cades.Content{}
		content.Want(stamp.Record.Digests()...)
		sum, err := passOver(w.ctx, w.Files, path, copyingTo(content))
		if err != nil {
			return err
		}
		stamp.Over = append(stamp.Over, content)
		w.file.Group = append(w.file.Group, sum)
	}
	return nil
}

// embeddedRecords finds the records in a SignedData that holds no content (ETSI TS 119 122-3). The detached
// content, if any, has been prepared and is yet to be written.
func embeddedRecords(seal *policy.Seal, detached *cades.Content) error {
	embedding, err := ers.Find(seal.Data)
	if err != nil {
		return err
	}
	seal.Records = embedding.Records
	if detached != nil {
		detached.Want(embedding.ContentDigests()...)
	}
	return embedding.Hash(bytes.NewReader(seal.Data.Raw), nil)
}

// lackedByChunkRecords returns the digests of an image that its external records use, and that were not announced.
func lackedByChunkRecords(seal *policy.Seal) (lacking []algo.Digest) {
	for _, embedded := range seal.Records {
		if seal.Form != policy.FormDSIG || !embedded.CoversContent || embedded.Record == nil {
			continue
		}
		for _, digest := range embedded.Record.Digests() {
			_, err := seal.Content.Sum(digest)
			if err != nil && digest.Available() {
				lacking = append(lacking, digest)
			}
		}
	}
	return lacking
}

// envelopedRecords is embeddedRecords for a SignedData that was streamed, and so must be read again.
func (w *walk) envelopedRecords(seal *policy.Seal, at wrapper) error {
	embedding, err := ers.Find(seal.Data)
	if err != nil || len(embedding.Records) == 0 {
		return err
	}
	seal.Records = embedding.Records
	w.revisitLater(at, func(in *bufio.Reader) error { return embedding.Hash(in, seal.Content) })
	return nil
}
