package render

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/policy"
	"github.com/pngdsig/pngdsig/verify"
)

// A byteMap shows which bytes of an image each layer covers, and which none does.
type byteMap struct {
	Parts []part
	Bands []band
}

type part struct {
	verify.Region
	Number           int
	Name, Covered    string
	X, Width, Middle string
}

// A band is one row of the map.
type band struct {
	Label, Note, Kind string
	Parts             []part
}

var partNames = map[verify.Part]string{
	verify.PartMagic:      "Fixed marker of the file type",
	verify.PartHeader:     "Image header",
	verify.PartIntro:      "Opening of the signature",
	verify.PartImage:      "Image data and metadata",
	verify.PartTerminator: "Signature, certificates and timestamps",
	verify.PartTrailer:    "End marker",
	verify.PartExtra:      "Stray bytes that are no part of the image",
}

func byteMapOf(file *verify.File) byteMap {
	// To scale, all but the image would be too thin to see.
	weight := func(r verify.Region) float64 { return math.Pow(float64(max(r.Length, 0))+64, 0.25) }
	var total, at float64
	for _, region := range file.Regions {
		total += weight(region)
	}
	var m byteMap
	for i, region := range file.Regions {
		width := 100 * weight(region) / total
		p := part{region, i + 1, cmp.Or(partNames[region.Part], string(region.Part)), coverOf(region), percent(at), percent(width), percent(at + width/2)}
		if region.Layer > 0 {
			p.Name += " (layer " + figure(region.Layer) + ")"
		}
		m.Parts, at = append(m.Parts, p), at+width
	}
	where := func(in func(part) bool) []part {
		return slices.DeleteFunc(slices.Clone(m.Parts), func(p part) bool { return !in(p) })
	}
	for layer := 1; layer <= limits.Pairs.Max; layer++ {
		b := band{"Covered by layer " + figure(layer), "its signature did not pass", "unproven", where(func(p part) bool { return slices.Contains(p.SealedBy, layer) })}
		if len(b.Parts) == 0 {
			break
		}
		if slices.ContainsFunc(file.Signatures, func(s policy.Signature) bool {
			return s.Scope == policy.ScopeFile && s.Layer == layer && s.Verdict == policy.Passed
		}) {
			b.Note, b.Kind = "sealed by a signature that passed", "sealed"
		}
		m.Bands = append(m.Bands, b)
	}
	m.Bands = append(m.Bands, band{"Covered by no layer", "", "bare", where(func(p part) bool { return len(p.SealedBy) == 0 })})
	return m
}

func coverOf(region verify.Region) string {
	var layers []string
	for _, layer := range region.SealedBy {
		layers = append(layers, figure(layer))
	}
	switch {
	case len(layers) > 0:
		return "layer " + strings.Join(layers, ", ")
	case region.Part == verify.PartMagic || region.Layer > 0:
		return "none, as is normal"
	}
	return "none"
}
