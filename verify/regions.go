package verify

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/format/dsig"
	"github.com/pngdsig/pngdsig/internal/pairing"
)

// regionsOf maps which layers seal which bytes of an image (dSIG, 7.1.3).
func regionsOf(read *pairing.File) []Region {
	regions := []Region{}
	scanned, isImage := read.Reader.(*dsig.Reader)
	if !isImage || read.Root.Format != string(read.Format) { // An encoded image has other offsets.
		return regions
	}
	size := read.Root.Size()
	image := scanned.Layout.File
	layers := len(image.Pairs)
	regions = slices.Grow(regions, 4+2*layers)
	var at int64
	// add covers the bytes up to end, which the layers above the given one seal.
	add := func(part Part, end int64, layer, above int) {
		region := Region{Part: part, Offset: at, Length: end - at, Layer: layer, SealedBy: []int{}}
		for sealing := above + 1; sealing <= layers; sealing++ {
			region.SealedBy = append(region.SealedBy, sealing)
		}
		if region.Length > 0 {
			regions = append(regions, region)
			at = end
		}
	}
	const magicLength = 8
	add(PartMagic, min(magicLength, image.Header.Offset), 0, layers)
	add(PartExtra, image.Header.Offset, 0, layers)
	if layers == 0 {
		add(PartImage, size, 0, layers)
		return regions
	}
	add(PartHeader, image.Header.End(), 0, 0)
	for i, pair := range image.Pairs {
		add(PartIntro, pair.Intro.End(), layers-i, layers-i)
	}
	add(PartImage, image.Pairs[layers-1].Terminator.Offset, 0, 0)
	for i, pair := range slices.Backward(image.Pairs) {
		add(PartTerminator, pair.Terminator.End(), layers-i, layers-i)
	}
	add(PartTrailer, image.Trailer.End(), 0, 0)
	add(PartExtra, size, 0, layers)
	return regions
}
