package history

import (
	"math"
	"slices"

	"github.com/pngdsig/pngdsig/internal/format/pdf/syntax"
)

// A role is what an object is reached as. One object can be reached in several, and is compared in each.
type role uint8

const (
	// drawn is for all that could be shown. Everything that it leads to must be the same.
	drawn role = iota
	// link is for destinations, actions and references back up a tree. These lead to pages, annotations and
	// fields, which have their own rules, so there it is enough that they lead to the same one.
	link
	// tags is link for the structure tree, where nothing is drawn.
	tags
)

// A pair is an object of the earlier revision, and what stands in its place in the later.
type pair struct {
	before, after syntax.Object
	role          role
}

type refPair struct {
	before, after syntax.Ref
	role          role
}

// same reports whether two objects are alike, with all that they lead to.
func (c *comparison) same(before, after syntax.Object, as role) bool {
	c.assumed = c.assumed[:0]
	c.pending = append(c.pending[:0], pair{before, after, as})
	for len(c.pending) > 0 {
		if growth := len(c.pending) - c.mostPending; growth > 0 {
			c.mostPending += growth
			c.file.Spend(32 * growth) // This bounds the memory too.
		}
		next := c.pending[len(c.pending)-1]
		c.pending = c.pending[:len(c.pending)-1]
		if !c.file.Spend(1) || !c.compareReferences(next) {
			for _, assumed := range c.assumed {
				delete(c.alike, assumed)
			}
			return false
		}
	}
	return true
}

// compareReferences reports whether a pair may be alike, and leaves in c.pending what that depends on.
func (c *comparison) compareReferences(p pair) bool {
	before, beforeIsRef := p.before.(syntax.Ref)
	after, afterIsRef := p.after.(syntax.Ref)
	isSameRef := beforeIsRef && afterIsRef && before == after
	if !isSameRef && (c.before.hasIdentity(p.before) || c.after.hasIdentity(p.after)) {
		return false
	}
	// With the wrong generation, a reference leads to an object in some viewers, and to null in others.
	if !isSameRef && (c.before.isAmbiguous(p.before) || c.after.isAmbiguous(p.after)) {
		return false
	}
	// PDFium follows no reference to a name such as /Subtype.
	if beforeIsRef != afterIsRef && c.after.view.Name(p.after) != "" {
		return false
	}
	if beforeIsRef && afterIsRef {
		key := refPair{before, after, p.role}
		hasOwnRules := isSameRef && c.before.numbers[before.Number] && c.after.numbers[after.Number]
		if c.alike[key] || hasOwnRules && p.role != drawn {
			return true
		}
		c.alike[key] = true
		c.assumed = append(c.assumed, key)
	}
	if isSameRef && p.role != link {
		if refs, unmoved := c.before.view.Unmoved(c.after.view, before.Number); unmoved {
			for _, ref := range refs {
				c.pending = append(c.pending, pair{ref, ref, p.role})
			}
			return true
		}
	}
	return c.compareValues(pair{c.before.view.Resolve(p.before), c.after.view.Resolve(p.after), p.role})
}

// hasIdentity reports whether viewers know an object by its number, so that a copy is not the same.
func (o *outline) hasIdentity(object syntax.Object) bool {
	ref, isRef := object.(syntax.Ref)
	return isRef && (o.numbers[ref.Number] || o.layers[ref.Number] || o.view.Name(o.view.Dict(ref)["Type"]) == "OCG")
}

func (o *outline) isAmbiguous(object syntax.Object) bool {
	ref, isRef := object.(syntax.Ref)
	return isRef && !o.view.Defines(ref) && o.view.Resolve(ref) != nil
}

func (c *comparison) compareValues(p pair) bool {
	switch before := p.before.(type) {
	case syntax.Array:
		after, isArray := p.after.(syntax.Array)
		if !isArray || len(before) != len(after) || !c.file.Spend(len(before)) {
			return false
		}
		for i := range before {
			c.pending = append(c.pending, pair{before[i], after[i], p.role})
		}
		return true
	case syntax.Dict:
		after, isDict := p.after.(syntax.Dict)
		return isDict && c.compareEntries(before, after, p.role, "")
	case *syntax.Stream:
		after, isStream := p.after.(*syntax.Stream)
		return isStream && c.before.view.SameData(before, c.after.view, after) && c.compareEntries(before.Dict, after.Dict, drawn, "Length")
	case syntax.Real:
		// Writers keep reals in single precision. An integer is not the same: some viewers take only that.
		after, isReal := p.after.(syntax.Real)
		return isReal && float32(before) == float32(after)
	case syntax.String:
		c.file.Spend(len(before.Bytes) / 256)
	}
	return syntax.Identical(p.before, p.after)
}

// drawnKeys lead from a link to something that is shown or run.
var drawnKeys = []syntax.Name{"Resources", "Contents", "AP", "EmbeddedFiles", "EF", "JS"}

func (c *comparison) compareEntries(before, after syntax.Dict, as role, except syntax.Name) bool {
	if !c.file.Spend(len(before) + len(after)) {
		return false
	}
	for key := range after {
		if !before.Has(key) {
			return false
		}
	}
	for key, value := range before {
		// A bookmark's structure element, and the catalogue that a transform names, are compared elsewhere.
		leadsElsewhere := as == link && (key == "SE" || key == "Data" && before.Has("TransformMethod"))
		switch {
		case key == except && except != "", leadsElsewhere, c.isSameBox(key, value, after[key]):
		case as == link && slices.Contains(drawnKeys, key):
			c.pending = append(c.pending, pair{value, after[key], drawn})
		default:
			c.pending = append(c.pending, pair{value, after[key], as})
		}
	}
	return true
}

// isSameBox reports whether a rectangle was only spelt anew, as 595 for 595.0 or 841.89 for 841.8898.
func (c *comparison) isSameBox(key syntax.Name, before, after syntax.Object) bool {
	switch key {
	case "MediaBox", "CropBox", "BleedBox", "TrimBox", "ArtBox", "Rect", "BBox":
	default:
		return false
	}
	first := c.before.view.Array(before)
	return len(first) == 4 && slices.EqualFunc(first, c.after.view.Array(after), func(a, b syntax.Object) bool {
		x, hasX := c.before.view.Number(a)
		y, hasY := c.after.view.Number(b)
		return hasX && hasY && (float32(x) == float32(y) || isRounded(x, y))
	})
}

// isRounded reports whether y is x with fewer decimals. A mere tolerance would add up over many revisions.
func isRounded(x, y float64) bool {
	const slack = 1e-6
	return math.Abs(x-y) <= math.Abs(x)*1e-5 && slices.ContainsFunc([]float64{1e2, 1e3, 1e4, 1e5}, func(scale float64) bool {
		return math.Abs(y*scale-math.Round(y*scale)) < slack && math.Abs(x-y)*scale <= 0.5+slack
	})
}

// linkKeys are those entries of the catalogue, pages, annotations and the form that draw nothing.
var linkKeys = []syntax.Name{
	"A", "AA", "B", "CO", "Dest", "Dests", "DocMDP", "DPart", "DPartRoot", "IRT", "Lock", "Outlines", "OpenAction", "P", "PA",
	"Parent", "Popup", "SpiderInfo", "Threads", "V",
}

// sameEntry reports whether two dictionaries of the outline agree on a key. A null that is added is a change,
// since it ends inheritance in some viewers.
func (c *comparison) sameEntry(before, after syntax.Dict, key syntax.Name) bool {
	as := drawn
	if slices.Contains(linkKeys, key) {
		as = link
	}
	if !before.Has(key) {
		return !after.Has(key)
	}
	return c.isSameBox(key, before[key], after[key]) || c.same(before[key], after[key], as)
}

// differingKeys returns the keys on which two dictionaries of the outline differ, but for those given.
func (c *comparison) differingKeys(before, after syntax.Dict, except ...syntax.Name) []syntax.Name {
	return slices.DeleteFunc(syntax.Keys(before, after), func(key syntax.Name) bool {
		return !c.file.Spend(2) || slices.Contains(except, key) || c.sameEntry(before, after, key)
	})
}
