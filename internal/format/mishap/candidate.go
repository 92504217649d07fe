package mishap

import (
	"iter"
	"slices"

	"github.com/pngdsig/pngdsig/internal/limits"
)

// A candidate is a guess at the original: a repair for each faulty chunk, and the chunks taken out.
type candidate struct {
	*image
	number  int         // its place among the image's candidates, from 1
	choice  map[int]int // among a chunk's repairs
	removed []bool
	parts   []part
}

// A part is a signed image: the file's own or, in an MNG that has no pair, an embedded one.
// Its fields are indexes of chunks.
type part struct {
	header, trailer int
	signatures      []int // introductory chunks, then terminating ones
}

// body returns the chunks inside the innermost pair.
func (p part) body() (body []int) {
	pairs := len(p.signatures) / 2
	for i := p.signatures[pairs-1] + 1; i < p.signatures[pairs]; i++ {
		body = append(body, i)
	}
	return body
}

func (d *candidate) repair(i int) repair {
	if d.chunks[i].repairs == nil {
		return repair{}
	}
	return d.chunks[i].repairs[d.choice[i]]
}

func (d *candidate) piece(i int) piece { return d.chunks[i].piece(d.repair(i)) }

// signedParts tells the file's own dSIG chunks from those of embedded images (dSIG, 7.3.2).
func (img *image) signedParts(header int) []part {
	own := part{header: header, trailer: img.trailer}
	var embedded []part
	var open *part
	for i := header + 1; i < img.trailer; i++ {
		kind := img.chunks[i].kind
		switch {
		case open == nil && img.headerType == "MHDR" && isEmbeddedHeader(kind):
			open = &part{header: i}
		case open == nil && kind == signatureType:
			own.signatures = append(own.signatures, i)
		case kind == signatureType:
			open.signatures = append(open.signatures, i)
		case open != nil && kind == "IEND":
			open.trailer = i
			if open.signatures != nil {
				embedded = append(embedded, *open)
			}
			open = nil
		}
	}
	if own.signatures != nil {
		return []part{own}
	}
	return embedded
}

// candidates yields each way to pair the dSIG chunks and to repair the faulty ones, with the chunks that
// no pair could have covered taken out.
func (img *image) candidates() iter.Seq[*candidate] {
	return func(yield func(*candidate) bool) {
		header := slices.IndexFunc(img.chunks[:img.trailer], func(c chunk) bool { return c.kind == img.headerType })
		if header < 0 {
			return
		}
		count := 0
		for _, parts := range pairings(img.signedParts(header)) {
			for choice := range img.choices(parts) {
				count++
				if count > limits.SearchMends.Max {
					img.source.cutShort = true
					return
				}
				d := &candidate{image: img, number: count, choice: choice, removed: make([]bool, len(img.chunks)), parts: parts}
				d.removeMisplaced(header)
				if !yield(d) {
					return
				}
			}
		}
	}
}

// pairings allows for one stray dSIG chunk, in a file with one signed part.
func pairings(parts []part) (ways [][]part) {
	unpaired := slices.ContainsFunc(parts, func(p part) bool { return len(p.signatures)%2 == 1 })
	if len(parts) > 0 && !unpaired {
		return [][]part{parts}
	}
	if len(parts) != 1 {
		return nil
	}
	pairs := len(parts[0].signatures) / 2
	if pairs == 0 || pairs > limits.Pairs.Max {
		return nil
	}
	for stray := range parts[0].signatures {
		p := parts[0]
		p.signatures = slices.Delete(slices.Clone(p.signatures), stray, stray+1)
		ways = append(ways, []part{p})
	}
	return ways
}

// choices yields each combination of repairs for the faulty chunks. A chunk outside the signed parts keeps its first repair.
func (img *image) choices(parts []part) iter.Seq[map[int]int] {
	var open []int
	for _, p := range parts {
		for i := p.header; i <= p.trailer; i++ {
			if len(img.chunks[i].repairs) > 1 {
				open = append(open, i)
			}
		}
	}
	return func(yield func(map[int]int) bool) {
		for number := 0; ; number++ {
			choice := map[int]int{}
			rest := number
			for _, i := range open {
				choice[i] = rest % len(img.chunks[i].repairs)
				rest /= len(img.chunks[i].repairs)
			}
			if rest > 0 || !yield(choice) {
				return
			}
		}
	}
}

// removeMisplaced takes out what dSIG, 7.1.3 and 7.2.2, leave no room for.
func (d *candidate) removeMisplaced(header int) {
	for i := range d.chunks {
		d.removed[i] = i < header || i > d.trailer
	}
	for _, p := range d.parts {
		for i := p.header + 1; i < p.trailer; i++ {
			d.removed[i] = true
		}
		for _, i := range append(p.body(), p.signatures...) {
			d.removed[i] = false
		}
	}
}

// repairsUnsigned reports whether a chunk that no digest vouches for would be altered.
func (d *candidate) repairsUnsigned() bool {
	for i, c := range d.chunks {
		signed := func(p part) bool { return p.header <= i && i <= p.trailer }
		if c.wrongCRC && !d.removed[i] && !slices.ContainsFunc(d.parts, signed) {
			return true
		}
	}
	return false
}
