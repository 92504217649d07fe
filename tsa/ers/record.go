// Package ers reads and checks evidence records (RFC 4998), alone or inside a CAdES signature
// (ETSI TS 119 122-3), and time-stamped data (RFC 5544).
//
// It states facts: each check gives one [Link] for each token, saying what that token covers. It
// checks no token's signature, and package policy judges whether a token can be believed and
// whether a renewal came in time. Start with [Parse], [Find] or [NewStream].
package ers

import (
	"bytes"
	"errors"
	"slices"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/tsa"
)

// A Record is an EvidenceRecord (RFC 4998, 3.1). It refers to the bytes that it was parsed from.
type Record struct {
	Raw []byte
	// Items is the validation data outside its tokens. Anyone can add to it, and no Link dates it.
	Items []cades.Item

	chains []chain
}

// A chain is an ArchiveTimeStampChain. It is never empty.
type chain struct {
	raw        []byte
	timestamps []archiveTimestamp
}

// An archiveTimestamp is an ArchiveTimeStamp (RFC 4998, 4.1).
type archiveTimestamp struct {
	digest   pkix.Digest
	lists    [][][]byte // each sorted, and not empty
	rawToken []byte
	token    *tsa.Token
	err      error // why there is no token
}

// errNotRecord means that the bytes are in some other format.
var errNotRecord = msg.Error(msg.ERSNotRecord)

// Parse reads a record in BER or DER. A token that cannot be read is the error of its Link.
func Parse(der []byte) (*Record, error) { return new(parser).record(der) }

// Digests returns the digests of each data object that Check needs, that of the newest chain last.
// The record's own list of algorithms is covered by nothing, and plays no part.
func (r *Record) Digests() []pkix.Digest {
	var digests []pkix.Digest
	for _, c := range slices.Backward(r.chains) {
		if c.digest().Available() && !slices.Contains(digests, c.digest()) {
			digests = append(digests, c.digest())
		}
	}
	slices.Reverse(digests)
	return digests
}

func (c chain) digest() pkix.Digest { return c.timestamps[0].digest }

// A parser counts what it meets, over all the records of one structure, so that it can stop at a limit.
type parser struct {
	hashes, timestamps, certificates, statuses, attributes int
	rehashed                                               int64 // bytes that hash-tree renewals are over
}

func count(r *ber.Reader, n *int, limit limits.Limit) {
	*n++
	r.Fail("count", limit.Check(*n))
}

func malformed(what func(msg.Text) msg.Text, err error) error {
	if limit, ok := errors.AsType[limits.Limit](err); ok {
		return limit
	}
	return msg.Wrap(what, err)
}

func (p *parser) record(der []byte) (*Record, error) {
	if !Begins(der) {
		return nil, errNotRecord
	}
	if err := limits.SignatureBytes.Check(len(der)); err != nil {
		return nil, err
	}
	top := ber.NewReader(der)
	record := p.recordFields(top.Enter(ber.Sequence, "EvidenceRecord"))
	top.End("the file")
	if err := top.Err(); err != nil {
		return nil, malformed(msg.ERSMalformedRecord, err)
	}
	record.Raw = der
	return record, nil
}

func (p *parser) recordFields(r *ber.Reader) *Record {
	record := &Record{}
	readVersion(r)
	r.Next(ber.Sequence, "digestAlgorithms")
	record.Items = p.attributeItems(r.EnterOptional(ber.Context(0), "cryptoInfos"))
	r.Optional(ber.Context(1), "encryptionInfo")
	var earlier int64
	for list := enterFilled(r, ber.Sequence, "archiveTimeStampSequence"); list.More(); {
		r.Fail("chains", limits.RecordChains.Check(len(record.chains)))
		p.rehashed += earlier
		if p.rehashed > int64(limits.StampedBytes.Max) {
			r.Fail("chains", limits.StampedBytes)
		}
		c := p.chain(list, record)
		earlier += int64(len(c.raw))
		record.chains = append(record.chains, c)
	}
	r.End("EvidenceRecord")
	return record
}

func readVersion(r *ber.Reader) {
	version := r.Count(ber.Integer, "version")
	if version != 1 {
		r.Fail("version", msg.Error(msg.ERSUnknownVersion(version)))
	}
}

// enterFilled enters a list that must not be empty.
func enterFilled(r *ber.Reader, tag ber.Tag, field string) *ber.Reader {
	list := r.Enter(tag, field)
	if !list.More() {
		r.Fail(field, msg.Error(msg.ERSEmpty))
	}
	return list
}

func (p *parser) chain(r *ber.Reader, record *Record) chain {
	c := chain{raw: r.Next(ber.Sequence, "ArchiveTimeStampChain").Raw}
	for list := enterFilled(r.Open(c.raw), ber.Sequence, "ArchiveTimeStampChain"); list.More(); {
		c.timestamps = append(c.timestamps, p.archiveTimestamp(list.Enter(ber.Sequence, "ArchiveTimeStamp"), record))
	}
	return c
}

func (p *parser) archiveTimestamp(r *ber.Reader, record *Record) archiveTimestamp {
	var a archiveTimestamp
	if r.Has(ber.Context(0)) {
		a.digest = algo.ReadTaggedIdentifier(r, ber.Context(0), "digestAlgorithm").Digest()
	}
	record.Items = append(record.Items, p.attributeItems(r.EnterOptional(ber.Context(1), "attributes"))...)
	for tree := r.EnterOptional(ber.Context(2), "reducedHashtree"); tree.More(); {
		a.lists = append(a.lists, p.hashList(tree))
	}
	a.rawToken = r.Next(ber.Sequence, "timeStamp").Raw
	a.token, a.err = p.token(r, a.rawToken)
	r.End("ArchiveTimeStamp")
	if a.digest == "" && a.token != nil { // RFC 4998, 4.1
		a.digest = a.token.Digest
	}
	return a
}

func (p *parser) hashList(tree *ber.Reader) [][]byte {
	var hashes [][]byte
	for list := enterFilled(tree, ber.Sequence, "PartialHashtree"); list.More(); {
		count(list, &p.hashes, limits.RecordHashes)
		hashes = append(hashes, list.Octets("hash"))
	}
	slices.SortFunc(hashes, bytes.Compare)
	return hashes
}

// token parses a token. Only passing a limit fails r.
func (p *parser) token(r *ber.Reader, raw []byte) (*tsa.Token, error) {
	count(r, &p.timestamps, limits.Timestamps)
	sd, err := cades.Parse(raw)
	if limits.Exceeded(err) {
		r.Fail("timeStamp", err)
	}
	if err != nil {
		return nil, err
	}
	for _, item := range sd.Holdings().Items {
		p.countItem(r, item.Kind)
	}
	for _, s := range sd.Signers {
		p.attributes += len(s.Signed) + len(s.Unsigned)
		r.Fail("timeStamp", limits.RecordAttributes.Check(p.attributes))
	}
	return tsa.FromSignedData(sd)
}
