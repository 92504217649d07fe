package pkix

import (
	"cmp"
	"hash/maphash"
	"slices"
	"sort"
	"time"

	"github.com/pngdsig/pngdsig/internal/ber"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// An entryIndex finds a CRL's entries by serial number without holding them in parsed form.
type entryIndex struct {
	raw []byte
	// slots are sorted. Each holds 32 bits of a serial number's hash above its entry's offset in raw.
	slots []uint64
	// issuerChanges are the offsets of the entries that name a certificate issuer, in order.
	issuerChanges []uint32
}

// CRLReason codes with a meaning of their own (RFC 5280, 5.3.1).
const (
	reasonHold   = 6
	reasonUnused = 7
	reasonRemove = 8
)

// A revocation is a CRL entry, or the revoked part of an OCSP answer.
type revocation struct {
	date      time.Time
	invalid   time.Time // zero where no invalidityDate is given
	reason    int
	hasReason bool
}

// readExtension reads the entry extensions that OCSP shares (RFC 6960, 4.4.5), and reports whether e is one.
func (rev *revocation) readExtension(e extension, r *ber.Reader) bool {
	switch e.oid {
	case "2.5.29.21":
		rev.reason = r.Open(e.value).Count(ber.Enumerated, "reasonCode")
		rev.hasReason = true
	case "2.5.29.24": // RFC 5280, 5.3.2
		rev.invalid = r.Open(e.value).Time("invalidityDate")
	case "2.5.29.23": // holdInstructionCode: a hold is never a pass, whatever it says
	default:
		return false
	}
	return true
}

type crlEntry struct {
	revocation
	serial  []byte
	issuers []generalName
	flaw    error
}

func readEntry(list *ber.Reader) crlEntry {
	r := list.Enter(ber.Sequence, "entry")
	entry := crlEntry{serial: r.IntBytes(ber.Integer, "userCertificate")}
	entry.date = r.Time("revocationDate")
	readExtensions(r, func(e extension) {
		if e.oid == "2.5.29.29" {
			names := newReader(e.value)
			entry.issuers = readGeneralNames(names.Enter(ber.Sequence, "names"), "name")
			r.Fail("certificateIssuer", names.Err())
		} else if !entry.readExtension(e, r) {
			entry.flaw = cmp.Or(entry.flaw, e.notUnderstood())
		}
	})
	return entry
}

func serialSlot(serial []byte) uint64 { return maphash.Bytes(seed, serial) << 32 }

func (crl *CRL) indexEntries(raw []byte) error {
	const smallestEntry = 18
	count := 0
	for list := ber.NewReader(raw); list.More() && count*smallestEntry < len(raw); count++ {
		list.Any("entry")
	}
	index := entryIndex{raw: raw, slots: make([]uint64, 0, count)}
	list := ber.NewReader(raw)
	for list.More() {
		offset := uint32(len(raw) - len(list.Rest()))
		entry := readEntry(list)
		index.slots = append(index.slots, serialSlot(entry.serial)|uint64(offset))
		crl.flaw = cmp.Or(crl.flaw, entry.flaw)
		if entry.issuers != nil {
			index.issuerChanges = append(index.issuerChanges, offset)
		}
	}
	if len(index.issuerChanges) > 0 && !crl.scope.indirect { // RFC 5280, 5.3.3
		crl.flaw = cmp.Or(crl.flaw, msg.Error(msg.CRLNotIndirect))
	}
	slices.Sort(index.slots)
	crl.entries = index
	return list.Err()
}

func (index *entryIndex) at(offset uint32) crlEntry {
	return readEntry(ber.NewReader(index.raw[offset:]))
}

// lookup returns the CRL's entries for c. An honest CRL has at most one.
func (v *Validator) lookup(crl *CRL, c *Certificate) []revocation {
	index := &crl.entries
	slot := serialSlot([]byte(c.serial))
	first, _ := slices.BinarySearch(index.slots, slot)
	var found []revocation
	for _, candidate := range index.slots[first:] {
		if candidate>>32 != slot>>32 {
			break
		}
		offset := uint32(candidate)
		entry := index.at(offset)
		if string(entry.serial) != c.serial {
			continue
		}
		if !v.step(1) {
			break
		}
		// RFC 5280, 5.3.3: an entry belongs to the issuer last named, at first the CRL's own.
		issuers := []generalName{directoryName(crl.Issuer)}
		if n := sort.Search(len(index.issuerChanges), func(i int) bool { return index.issuerChanges[i] > offset }); n > 0 {
			issuers = index.at(index.issuerChanges[n-1]).issuers
		}
		if slices.Contains(issuers, directoryName(c.Issuer)) || shareName(issuers, c.issuerAltNames) {
			found = append(found, entry.revocation)
		}
	}
	return found
}
