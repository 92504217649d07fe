package history

import (
	"math"
	"regexp"
	"slices"

	"github.com/pngdsig/pngdsig/internal/format/pdf/syntax"
	"github.com/pngdsig/pngdsig/internal/limits"
)

// spills reports whether some viewer could draw a widget's appearance outside its rectangle. PDF.js does so for one
// that restores more graphics states than it saved, and PDFium for one with no box to scale from (12.5.5).
func (o *outline) spills(widget syntax.Dict) bool {
	// PDFium takes a stream's dictionary for the one that lists the appearances.
	if _, isStream := o.view.Resolve(widget["AP"]).(*syntax.Stream); isStream {
		return true
	}
	w := &appearanceWalk{outline: o, seen: map[appearanceStep]bool{}}
	return w.spills(widget["AP"], asAppearance, 0)
}

// mayPaint reports whether any of a widget's appearances is more than blank. Viewers have too many ways to let
// content out of an empty rectangle, so what no signer vouches for must have none.
func (o *outline) mayPaint(appearance syntax.Object, depth int) bool {
	const deepest = 2 // /AP, then /N, then a state (12.5.5)
	switch appearance := o.view.Resolve(appearance).(type) {
	case nil:
		return false
	case syntax.Dict:
		return depth == deepest || !o.file.Spend(len(appearance)) || slices.ContainsFunc(syntax.Keys(appearance), func(key syntax.Name) bool {
			return o.mayPaint(appearance[key], depth+1)
		})
	case *syntax.Stream:
		content, err := o.view.Decode(appearance)
		return err != nil || !isBlank(content)
	}
	return true
}

// A use is what a stream is met as.
type use uint8

const (
	asAppearance use = iota
	asResource       // only a form is content
	asContent        // a glyph of a Type 3 font, or the group of a soft mask, whatever its dictionary says
)

type appearanceStep struct {
	ref syntax.Ref
	as  use
}

type appearanceWalk struct {
	*outline
	seen map[appearanceStep]bool
}

func (w *appearanceWalk) spills(object syntax.Object, as use, depth int) bool {
	if ref, isRef := object.(syntax.Ref); isRef {
		if w.seen[appearanceStep{ref, as}] {
			return false
		}
		w.seen[appearanceStep{ref, as}] = true
	}
	if depth > limits.PDFDepth.Max || !w.file.Spend(4) {
		return true
	}
	switch object := w.view.Resolve(object).(type) {
	case syntax.Array:
		return slices.ContainsFunc(object, func(element syntax.Object) bool { return w.spills(element, as, depth+1) })
	case syntax.Dict:
		return slices.ContainsFunc(syntax.Keys(object), func(key syntax.Name) bool {
			if key == "CharProcs" && w.spills(object[key], asContent, depth+1) {
				return true
			}
			if key == "SMask" && w.spills(w.view.Dict(object[key])["G"], asContent, depth+1) {
				return true
			}
			return w.spills(object[key], as, depth+1)
		})
	case *syntax.Stream:
		return w.contentSpills(object, as) || w.spills(object.Dict["Resources"], asResource, depth+1)
	}
	return false
}

func (w *appearanceWalk) contentSpills(stream *syntax.Stream, as use) bool {
	isForm := w.view.Name(stream.Dict["Subtype"]) == "Form" || stream.Dict.Has("BBox")
	if as == asResource && !isForm {
		return false
	}
	content, err := w.view.Decode(stream)
	if err != nil || !w.file.Spend(len(content)/4) || w.view.MayUnwind(content) {
		return true
	}
	return as == asAppearance && !isBlank(content) && !w.hasScalableBox(stream.Dict)
}

var blankContent = regexp.MustCompile(`^([\sqQ]|%[^\r\n]*)*$`)

// isBlank reports whether content has only space, comments, and the operators that save and restore the state.
func isBlank(content []byte) bool {
	const longest = 256
	return len(content) <= longest && blankContent.Match(content)
}

// hasScalableBox reports whether a form's box, after its matrix, is a point or has both a width and a height.
// A flat one is not scaled to the rectangle, and is drawn as a line.
func (o *outline) hasScalableBox(form syntax.Dict) bool {
	const least = 0.01
	box, ok := o.rectangle(form["BBox"])
	m := []float64{1, 0, 0, 1, 0, 0}
	if form["Matrix"] != nil {
		given := o.view.Array(form["Matrix"])
		if len(given) != len(m) {
			return false
		}
		for i := range m {
			var isNumber bool
			if m[i], isNumber = o.view.Number(given[i]); !isNumber || math.Abs(m[i]) > largestCoordinate {
				return false
			}
		}
	}
	width := box.right - box.left
	height := box.top - box.bottom
	isPoint := width == 0 && height == 0
	hasArea := math.Abs(m[0]*width)+math.Abs(m[2]*height) >= least && math.Abs(m[1]*width)+math.Abs(m[3]*height) >= least
	return ok && (isPoint || hasArea)
}
