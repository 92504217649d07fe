package ers

import (
	"errors"
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// The unsigned attributes of ETSI TS 119 122-3, 5.2.
const (
	oidInternalRecord = "1.2.840.113549.1.9.16.2.49"
	oidExternalRecord = "1.2.840.113549.1.9.16.2.50"
)

// An Embedding is the records inside one SignedData. Call Hash, then Check on each record.
type Embedding struct {
	Records []*Embedded // oldest attribute first

	data       *cades.SignedData
	attributes []*recordAttribute // in the same order
}

// An Embedded is a record among a signer's unsigned attributes. Its first object is the whole
// SignedData without its own and newer record attributes: all of its Holdings, and Earlier.
type Embedded struct {
	Signer *cades.Signer
	Record *Record // nil where it cannot be parsed
	Err    error   // why not
	// CoversContent is false for an internal record in a detached signature. There the content is
	// bound by the signer's digest alone, and no renewal of the record helps when that grows weak.
	CoversContent bool
	Earlier       []*Embedded

	external  bool // the detached content is its second object
	attribute *recordAttribute
}

// A recordAttribute holds records that were added together, and so cover the same bytes.
type recordAttribute struct {
	place
	records []*Embedded
	digests []pkix.Digest
	time    time.Time // of its earliest first token; zero where none can be read
	forms   []sums    // of the SignedData before it was added: signers as stored, then in DER order
}

// A place is where an unsigned attribute is stored.
type place struct{ signer, index int }

// sums is an Object whose digests are known.
type sums map[pkix.Digest][]byte

var errNotHashed = msg.Error(msg.ERSNotHashed)

func (s sums) Sum(digest pkix.Digest) ([]byte, error) {
	if s[digest] == nil {
		return nil, errNotHashed
	}
	return s[digest], nil
}

// Find parses the records that the signers of sd hold, which may be none. It fails only at a limit.
func Find(sd *cades.SignedData) (*Embedding, error) {
	e := &Embedding{data: sd}
	if err := e.findAttributes(); err != nil {
		return nil, err
	}
	slices.SortStableFunc(e.attributes, byAge)
	hashes := 0
	for _, a := range e.attributes {
		earlier := slices.Clip(e.Records)
		for _, record := range a.records {
			record.Earlier = earlier
		}
		e.Records = append(e.Records, a.records...)
		hashes += len(a.digests)
	}
	if err := limits.EmbeddedHashes.Check(hashes); err != nil {
		return nil, err
	}
	return e, nil
}

// byAge puts an attribute that cannot be read last, so that adding one spoils no true record.
func byAge(a, b *recordAttribute) int {
	if a.time.IsZero() || b.time.IsZero() {
		return b.time.Compare(a.time)
	}
	return a.time.Compare(b.time)
}

func (e *Embedding) findAttributes() error {
	var p parser
	found := 0
	for i, signer := range e.data.Signers {
		for j, stored := range signer.Unsigned {
			if stored.OID != oidInternalRecord && stored.OID != oidExternalRecord {
				continue
			}
			values := stored.Values
			if len(values) == 0 {
				values = [][]byte{nil} // It is reported as a record that cannot be read.
			}
			found += len(values)
			if err := limits.EmbeddedRecords.Check(found); err != nil {
				return err
			}
			a := &recordAttribute{place: place{signer: i, index: j}}
			external := stored.OID == oidExternalRecord && !e.data.Attached
			for _, value := range values {
				record, err := p.record(value)
				if limits.Exceeded(err) {
					return err
				}
				a.add(&Embedded{Signer: signer, Record: record, Err: err, CoversContent: external || e.data.Attached, external: external})
			}
			e.attributes = append(e.attributes, a)
		}
	}
	return nil
}

func (a *recordAttribute) add(e *Embedded) {
	e.attribute = a
	a.records = append(a.records, e)
	if e.Record == nil {
		return
	}
	a.digests = union(a.digests, e.Record.Digests())
	first := e.Record.chains[0].timestamps[0].token
	if first != nil && (a.time.IsZero() || first.Time.Before(a.time)) {
		a.time = first.Time
	}
}

func union(digests, more []pkix.Digest) []pkix.Digest {
	for _, digest := range more {
		if !slices.Contains(digests, digest) {
			digests = append(digests, digest)
		}
	}
	return digests
}

// ContentDigests returns the digests of the detached content that the records need.
func (e *Embedding) ContentDigests() []pkix.Digest {
	var digests []pkix.Digest
	for _, record := range e.Records {
		if record.external && record.Record != nil {
			digests = union(digests, record.Record.Digests())
		}
	}
	return digests
}

// Check checks the record against the signature, which is object 0, and if it is an external record
// against the detached content, which is object 1 and may be nil. A record that cannot be parsed
// gives one Link, with its Err.
func (e *Embedded) Check(content *cades.Content) []Link {
	if e.Record == nil {
		return []Link{{Kind: Initial, Err: e.Err}}
	}
	objects := []Object{sums(nil)}
	if e.external {
		objects = append(objects, nil)
		if content != nil {
			objects[1] = content
		}
	}
	for _, form := range e.attribute.forms {
		objects[0] = form
		// The first chain settles the form, and every renewal must keep to it.
		links := e.Record.Check(objects...)
		mismatch, ok := errors.AsType[*MismatchError](links[0].Err)
		if !ok || mismatch.Mismatch != MissesData || mismatch.Object != 0 {
			return links
		}
	}
	return e.Record.Check(objects...)
}
