package history

import (
	"math"

	"github.com/pngdsig/pngdsig/internal/format/pdf/syntax"
)

type rectangle struct{ left, bottom, right, top float64 }

// The annotation flags of 12.5.3, and a field flag of 12.7.4.1.
const (
	flagNoZoom   = 1 << 3
	flagNoRotate = 1 << 4
	flagLocked   = 1 << 7
	flagReadOnly = 1 << 0
)

const largestCoordinate = 32767

// rectangle reads four numbers that are small enough for every viewer to agree on.
func (o *outline) rectangle(object syntax.Object) (r rectangle, ok bool) {
	array := o.view.Array(object)
	if len(array) != 4 {
		return r, false
	}
	var x [4]float64
	for i, element := range array {
		if x[i], ok = o.view.Number(element); !ok || math.Abs(x[i]) > largestCoordinate {
			return r, false
		}
	}
	return rectangle{min(x[0], x[2]), min(x[1], x[3]), max(x[0], x[2]), max(x[1], x[3])}, true
}

func (o *outline) extendCanvas(p *page) {
	for _, key := range []syntax.Name{"MediaBox", "CropBox"} {
		if key == "CropBox" && !p.inherited.Has(key) {
			continue
		}
		box, ok := o.rectangle(p.inherited[key])
		if !ok || box.left == box.right || box.bottom == box.top {
			o.hasCanvas = false // Viewers make a size up.
		}
		o.canvas = rectangle{min(o.canvas.left, box.left), min(o.canvas.bottom, box.bottom), max(o.canvas.right, box.right), max(o.canvas.top, box.top)}
	}
}

// hasMark reports whether some viewer could draw or run anything for an annotation or a field.
// Flags that hide it do not count, since not every viewer heeds them, and a script can clear them.
func (o *outline) hasMark(dict syntax.Dict) bool {
	v := o.view
	subtype := v.Resolve(dict["Subtype"])
	switch {
	case subtype != nil && subtype != syntax.Name("Widget"), dict.Has("A"), dict.Has("AA"):
		return true
	case !dict.Has("Rect"):
		return dict.Has("AP") || dict.Has("MK")
	}
	r, ok := o.rectangle(dict["Rect"])
	if !ok {
		return true
	}
	look := v.Dict(dict["MK"])
	if stream, isStream := v.Resolve(dict["MK"]).(*syntax.Stream); isStream {
		look = stream.Dict // PDFium and MuPDF take it for the dictionary.
	}
	hasBorderWidth := dict.Has("BS") || dict.Has("Border")
	isDecorated := look.Has("BC") || look.Has("BG") || look.Has("CA") || look.Has("I") || dict.Has("C")
	isPoint := r.left == r.right && r.bottom == r.top
	if isDecorated {
		return !isPoint || hasBorderWidth
	}
	if r.left == r.right || r.bottom == r.top {
		return false
	}

	// With these flags a viewer turns or scales the rectangle, and may bring it onto the page.
	const margin = 100
	staysPut := v.Integer(dict["F"])&(flagNoZoom|flagNoRotate) == 0
	distance := max(o.canvas.left-r.right, r.left-o.canvas.right, o.canvas.bottom-r.top, r.bottom-o.canvas.top)
	isOffPage := o.hasCanvas && staysPut && distance > margin+max(r.right-r.left, r.top-r.bottom)
	return !isOffPage
}
