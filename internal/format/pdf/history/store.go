package history

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/format/pdf/syntax"
)

// An ItemKind is a kind of validation data.
type ItemKind int

// The kinds.
const (
	Certificate ItemKind = iota
	CRL
	OCSP
)

// An Item is a piece of validation data in the document security store (12.8.4.3), not yet parsed.
type Item struct {
	Kind     ItemKind
	DER      []byte
	Revision int // the index of the first that holds it
}

// The keys of the store, and of one of its VRI entries, for each ItemKind.
var (
	storeKeys = [...]syntax.Name{"Certs", "CRLs", "OCSPs"}
	vriKeys   = [...]syntax.Name{"Cert", "CRL", "OCSP"}
)

// collectStore notes the items in the newest of r.Revisions, and reports whether any is new.
// One that a later revision drops is evidence all the same.
func (r *reader) collectStore(o *outline) bool {
	if o.view == nil {
		return false
	}
	before := len(r.Store)
	v := o.view
	store := v.Dict(o.catalog["DSS"])
	r.collectItems(v, store, storeKeys)
	entries := v.Dict(store["VRI"])
	for _, key := range syntax.Keys(entries) {
		r.collectItems(v, v.Dict(entries[key]), vriKeys)
	}
	return len(r.Store) > before
}

func (r *reader) collectItems(v *syntax.View, dict syntax.Dict, keys [3]syntax.Name) {
	for kind, key := range keys {
		for _, element := range v.Array(dict[key]) {
			stream := v.Stream(element)
			if !r.file.Spend(4) || stream == nil || r.stored[v.Place(stream)] {
				continue
			}
			r.stored[v.Place(stream)] = true
			// A timestamp would seem to date what lies in its own value, which anyone can write afterwards.
			if slices.ContainsFunc(r.Signatures, func(s *Signature) bool { return s.Hole.Overlaps(v.Place(stream)) }) {
				continue
			}
			// What cannot be decoded is no evidence, and nothing draws it.
			if der, err := v.Decode(stream); err == nil && len(der) > 0 {
				r.hold(len(der))
				r.Store = append(r.Store, Item{Kind: ItemKind(kind), DER: der, Revision: len(r.Revisions) - 1})
			}
		}
	}
}
