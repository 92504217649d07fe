package history

import (
	"crypto/sha256"
	"fmt"
	"hash"

	"github.com/pngdsig/pngdsig/internal/format/pdf/syntax"
	"github.com/pngdsig/pngdsig/internal/limits"
)

// spokenText returns a digest of what the structure tree (14.7) gives to a screen reader, or to a viewer that
// reflows or copies the text: the order of the content, and the words that replace it.
// The elements that signers add for their widgets leave it as it was.
func (o *outline) spokenText() string {
	w := &tagWalk{outline: o, digest: sha256.New(), seen: map[syntax.Ref]bool{}}
	w.visit(o.view.Dict(o.catalog["StructTreeRoot"])["K"], syntax.Ref{}, 0)
	return string(w.digest.Sum(nil))
}

type tagWalk struct {
	*outline
	digest hash.Hash
	seen   map[syntax.Ref]bool
}

func (w *tagWalk) visit(object syntax.Object, page syntax.Ref, depth int) {
	ref, isRef := object.(syntax.Ref)
	// An element and the array of its kids are a level each, and trees of tags are deeper than others.
	if w.seen[ref] || w.file.Stop(limits.PDFDepth.Check(depth/16)) || !w.file.Spend(4) {
		return
	}
	if isRef {
		w.seen[ref] = true
	}
	v := w.view
	switch element := v.Resolve(object).(type) {
	case syntax.Integer:
		w.digest.Write(fmt.Appendln(nil, "content", page, element))
	case syntax.Array:
		for _, kid := range element {
			w.visit(kid, page, depth+1)
		}
	case syntax.Dict:
		if own, hasPage := element["Pg"].(syntax.Ref); hasPage {
			page = own
		}
		for _, key := range []syntax.Name{"ActualText", "Alt", "E"} {
			describesWidget := key == "Alt" && w.holdsOnlyAnObject(element)
			if element.Has(key) && !describesWidget {
				w.digest.Write(fmt.Appendf(nil, "%s %q\n", key, v.Text(element[key])))
			}
		}
		w.visit(element["MCID"], page, depth+1)
		w.visit(element["K"], page, depth+1)
	}
}

func (w *tagWalk) holdsOnlyAnObject(element syntax.Dict) bool {
	kid := element["K"]
	if kids := w.view.Array(kid); len(kids) == 1 {
		kid = kids[0]
	}
	return w.view.Name(w.view.Dict(kid)["Type"]) == "OBJR"
}
