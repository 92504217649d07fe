package policy

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/pkix"
)

// A validationObject is something whose age matters: a signature; a certificate, CRL or OCSP response;
// or bare bytes, such as a whole file. The zero one exists at the validation time and no earlier.
type validationObject struct {
	signer *cades.Signer
	object *pkix.Signed
	bytes  *cades.Content
}

// A poeKey is what a proof is for: a signature, an object, bare bytes, or whatever has the sum under the digest.
// Bytes go by their Content, since they are hashed only as their seals ask, and so have no digest in common.
type poeKey struct {
	signer *cades.Signer
	object pkix.Hash
	bytes  *cades.Content
	digest pkix.Digest
	sum    string
}

// A poeSet is the set of proofs of existence for one file (ETSI EN 319 102-1, 5.6.2.3).
type poeSet struct {
	now     time.Time
	floor   strength // weaker proofs are left out of account
	proofs  map[poeKey][]proof
	shared  map[pkix.Hash][]proof    // from the records over the Config's Evidence; only read
	sunsets map[pkix.Digest]deadline // of each digest in a key
	sums    map[poeKey][]string      // of each encoding, by object and digest
}

func newPOESet(now time.Time) *poeSet {
	return &poeSet{now: now, proofs: map[poeKey][]proof{}, sunsets: map[pkix.Digest]deadline{}, sums: map[poeKey][]string{}}
}

func (set *poeSet) add(key poeKey, proofs []proof) {
	set.proofs[key] = withProofs(set.proofs[key], proofs...)
}

// record enters proofs for all that is covered (5.6.2.3). It is the one way in, whatever gives them.
func (r *run) record(covered cades.Coverage, proofs []proof) {
	for _, s := range covered.Signers {
		r.add(poeKey{signer: s}, proofs)
	}
	for _, item := range covered.Items {
		for _, object := range r.parsed[&item.DER[0]] {
			r.add(poeKey{object: object.SHA256}, proofs)
		}
	}
	for _, reference := range covered.References {
		if len(proofs) > 0 && reference.Digest.Available() {
			sunset, _ := r.Policy.firstSunsets(nil, reference.Digest)
			r.sunsets[reference.Digest] = sunset.deadline()
			r.add(poeKey{digest: reference.Digest, sum: string(reference.Sum)}, proofs)
		}
	}
}

// sumsOf hashes bare bytes, if they were read for the digest, or each encoding of an object.
func (set *poeSet) sumsOf(o validationObject, digest pkix.Digest) []string {
	if o.bytes != nil {
		sum, err := o.bytes.Sum(digest)
		if err != nil {
			return nil
		}
		return []string{string(sum)}
	}
	key := poeKey{object: o.object.SHA256, digest: digest}
	if set.sums[key] == nil {
		for _, encoding := range o.object.Encodings() {
			set.sums[key] = append(set.sums[key], string(digest.Sum(encoding)))
		}
	}
	return set.sums[key]
}

func (set *poeSet) proofsOf(o validationObject) []proof {
	var direct []proof
	if o.object != nil {
		direct = slices.Concat(set.proofs[poeKey{object: o.object.SHA256}], set.shared[o.object.SHA256])
	} else if o.bytes != nil {
		direct = set.proofs[poeKey{bytes: o.bytes}]
	} else {
		return set.proofs[poeKey{signer: o.signer}]
	}
	proofs := direct
	for digest, sunset := range set.sunsets {
		for _, sum := range set.sumsOf(o, digest) {
			for _, p := range set.proofs[poeKey{digest: digest, sum: sum}] {
				// 5.6.2.3.4: a hash dates something only if that is known from before the hash's sunset.
				sunset.demands = p.strength
				if sound, ok := set.longest(direct, sunset); ok {
					p.lapse = earlier(p.lapse, sound)
					proofs = withProofs(proofs, p)
				}
			}
		}
	}
	return proofs
}

// meets reports whether the object is proven to have existed by the deadline, and for how long that will hold.
func (set *poeSet) meets(o validationObject, d deadline) (lapse deadline, ok bool) {
	if d.never() {
		return d, true
	}
	return set.longest(set.proofsOf(o), d)
}

// demand is meets for a required rule: the results then last no longer than the proof.
func (set *poeSet) demand(results *checkResults, o validationObject, d deadline) bool {
	lapse, ok := set.meets(o, d)
	results.lastsUntil(Require, lapse)
	return ok
}

func (set *poeSet) longest(proofs []proof, d deadline) (lapse deadline, ok bool) {
	var best lasting
	if d.admits(set.now) {
		best.consider(d)
	}
	for _, p := range proofs {
		if p.strength >= max(d.demands, set.floor) && d.admits(p.latest()) {
			best.consider(p.lapse)
		}
	}
	return best.lapse, best.found
}

// isOlder reports whether the object is proven to have existed by the deadline.
func (set *poeSet) isOlder(o validationObject, d deadline) bool {
	_, ok := set.meets(o, d)
	return ok
}

// bestInterval is that of the object's earliest proof of the strength, or else the validation time.
func (set *poeSet) bestInterval(o validationObject, least strength) interval {
	best := interval{stated: set.now}
	for _, p := range set.proofsOf(o) {
		if p.strength >= max(least, set.floor) && p.latest().Before(best.latest()) {
			best = p.interval
		}
	}
	return best
}

// provenTime is for reports: the stated time of the earliest proof, or zero if there is none.
func (set *poeSet) provenTime(o validationObject) time.Time {
	best := set.bestInterval(o, unchecked)
	if best.latest().Before(set.now) {
		return best.stated
	}
	return time.Time{}
}

// bestTime is the earliest time by which any proof shows the object to have existed.
func (set *poeSet) bestTime(o validationObject) time.Time {
	return set.bestInterval(o, unchecked).latest()
}

// recordBytes enters proofs for contents, and so for whatever lies within them.
func (set *poeSet) recordBytes(contents []*cades.Content, proofs []proof) {
	if len(proofs) == 0 {
		return
	}
	// A container's entries mostly have the same proofs. No list is changed in place, so they can share one.
	joined := map[*proof][]proof{} // by the first element of the list before
	for _, content := range contents {
		if content == nil {
			continue
		}
		key := poeKey{bytes: content}
		before := set.proofs[key]
		var first *proof
		if len(before) > 0 {
			first = &before[0]
		}
		if joined[first] == nil {
			joined[first] = withProofs(before, proofs...)
		}
		set.proofs[key] = joined[first]
	}
}

func (set *poeSet) proofsOfAny(contents []*cades.Content) (proofs []proof) {
	for _, content := range contents {
		proofs = withProofs(proofs, set.proofs[poeKey{bytes: content}]...)
	}
	return proofs
}

// recordContainers gives a seal the proofs of the bytes that hold it, and of the records inside it.
func (r *run) recordContainers(seal *Seal) {
	if seal.Data == nil {
		return
	}
	r.recordHoldings(seal, r.markOverContent(seal, r.proofsOfAny(seal.Within), seal.Form != FormDetached))
	for _, a := range r.assertions {
		if a.seal == seal {
			// It covers the SignedData alone (ETSI TS 119 122-3, 5.2), and so nothing that is Carried.
			proofs := r.markOverContent(seal, r.proofsOfAny([]*cades.Content{a.signed}), len(a.Over) > 1)
			r.record(cades.Coverage{Holdings: seal.Data.Holdings()}, proofs)
		}
	}
}

// markOverContent says which proofs of a seal date its content: all, where what they are over includes
// it, and otherwise those that are the content's too.
func (r *run) markOverContent(seal *Seal, proofs []proof, included bool) []proof {
	for i, p := range proofs {
		proofs[i].overContent = included ||
			slices.ContainsFunc(r.proofs[poeKey{bytes: seal.Content}], func(q proof) bool { return q.interval == p.interval })
	}
	return proofs
}

// recordHoldings gives proofs to all that a readable seal holds.
func (r *run) recordHoldings(seal *Seal, proofs []proof) {
	if len(proofs) == 0 {
		return
	}
	r.record(cades.Coverage{Holdings: seal.Data.Holdings()}, proofs)
	r.record(cades.Coverage{Holdings: cades.Holdings{Items: seal.Carried}}, proofs)
}
