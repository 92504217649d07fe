package history

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pngdsig/pngdsig/internal/format/pdf/syntax"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// An outline is the objects of one revision that signers rewrite: the catalogue, the page tree, the annotations
// and the form. Each of these has rules of its own for what may change. Nothing else may change at all.
type outline struct {
	file *syntax.File
	view *syntax.View // nil if the revision cannot be opened
	err  error

	catalog, form syntax.Dict
	pages         []*page // with the nodes above them, in document order
	pageCount     int
	// canvas holds the boxes of all pages. It counts only if hasCanvas.
	canvas    rectangle
	hasCanvas bool

	nodes  []*node
	nodeOf map[nodeID]*node
	gaps   int // the nulls in the lists of nodes
	// numbers are those of the pages, the page tree and the nodes.
	numbers map[uint32]bool
	// layers are the numbers of the optional content groups.
	layers map[uint32]bool
	// added are the signatures that end with this revision, by the place of their value.
	added map[syntax.Span]*Signature
}

// A page is a page, or a node of the page tree.
type page struct {
	ref    syntax.Ref
	dict   syntax.Dict
	number int // from 1; 0 for a node
	// inherited has the attributes of 7.7.3.4 that apply. It is nil if /Parent does not lead back up the tree.
	inherited   syntax.Dict
	annotations []*node
}

// A node is an annotation, a field, or both at once.
type node struct {
	id   nodeID
	dict syntax.Dict
	page int // the first that lists it, or 0
	// parents are the fields that list it. The zero nodeID stands for the form.
	parents []nodeID
	kids    []*node

	// These are inherited (12.7.4.1).
	name      string
	fieldType syntax.Name
	value     syntax.Object

	hasMark bool
}

// A nodeID is an object number. For a direct object, it is its place among those in the list of its owner.
type nodeID struct {
	number  uint32
	ordinal int
	inForm  bool
}

var inheritable = []syntax.Name{"Resources", "MediaBox", "CropBox", "Rotate"}

func (r *reader) outlineOf(revision syntax.Revision) *outline {
	o := &outline{file: r.file, nodeOf: map[nodeID]*node{}, numbers: map[uint32]bool{}, layers: map[uint32]bool{}, added: map[syntax.Span]*Signature{}}
	view, err := r.file.View(revision)
	if err != nil {
		o.err = err
		return o
	}
	o.view = view
	o.catalog = view.Dict(view.Trailer["Root"])
	if _, isIndirect := view.Trailer["Root"].(syntax.Ref); !isIndirect || o.catalog == nil {
		o.malformed("Root")
	}
	o.form = view.Dict(o.catalog["AcroForm"])
	if o.form == nil && view.Resolve(o.catalog["AcroForm"]) != nil {
		o.malformed("AcroForm")
	}
	o.hasCanvas = true
	o.readFields(nil, o.form, "Fields", 0)
	o.readPages(o.catalog["Pages"], &page{inherited: syntax.Dict{}}, 0)
	for _, layer := range view.Array(view.Dict(o.catalog["OCProperties"])["OCGs"]) {
		if ref, isRef := layer.(syntax.Ref); isRef {
			o.layers[ref.Number] = true
		}
	}
	for _, n := range o.nodes {
		o.inherit(n)
		n.hasMark = o.hasMark(n.dict)
	}
	o.err = view.TakeErr()
	return o
}

func (o *outline) malformed(key syntax.Name) { o.view.Fail(msg.Error(msg.PDFBadEntry(string(key)))) }

// mayGrow reports whether the outline is within its limits.
func (o *outline) mayGrow(depth int) bool {
	o.file.Stop(limits.PDFDepth.Check(depth))
	o.file.Stop(limits.PDFOutline.Check(len(o.pages) + len(o.nodes)))
	o.file.Stop(limits.PDFOutlineBytes.Check(o.view.Weight))
	return o.file.Spend(8)
}

// list returns an array that may be absent.
func (o *outline) list(dict syntax.Dict, key syntax.Name) syntax.Array {
	list := o.view.Array(dict[key])
	if list == nil && o.view.Resolve(dict[key]) != nil {
		o.malformed(key)
	}
	return list
}

func (o *outline) readPages(object syntax.Object, parent *page, depth int) {
	ref, isRef := object.(syntax.Ref)
	p := &page{ref: ref, dict: o.view.Dict(object)}
	// A page may be listed twice. A loop ends at the limit on depth.
	if !isRef || p.dict == nil || p.dict.Has("Kids") && o.numbers[ref.Number] {
		o.malformed("Pages")
		return
	}
	if !o.mayGrow(depth) {
		return
	}
	o.numbers[ref.Number] = true
	o.pages = append(o.pages, p)
	leadsBack := depth == 0 && !p.dict.Has("Parent") || depth > 0 && p.dict["Parent"] == parent.ref
	if leadsBack && parent.inherited != nil {
		p.inherited = maps.Clone(parent.inherited)
		for _, key := range inheritable {
			if p.dict.Has(key) {
				p.inherited[key] = p.dict[key]
			}
		}
	}
	if p.dict.Has("Kids") {
		for _, kid := range o.list(p.dict, "Kids") {
			o.readPages(kid, p, depth+1)
		}
		return
	}
	o.pageCount++
	p.number = o.pageCount
	o.extendCanvas(p)
	p.annotations = o.readNodes(nodeID{number: ref.Number}, p.dict, "Annots")
	for _, n := range p.annotations {
		n.page = cmp.Or(n.page, p.number)
	}
}

// readNodes returns the nodes in a list. One that is listed in several places is the same node.
func (o *outline) readNodes(direct nodeID, owner syntax.Dict, key syntax.Name) (nodes []*node) {
	for _, element := range o.list(owner, key) {
		if !o.mayGrow(0) {
			break
		}
		dict := o.view.Dict(element)
		if dict == nil {
			if o.view.Resolve(element) != nil {
				o.malformed(key)
			}
			o.gaps++
			continue
		}
		var id nodeID
		if ref, isRef := element.(syntax.Ref); isRef {
			id.number = ref.Number
			o.numbers[ref.Number] = true
		} else {
			direct.ordinal++
			id = direct
		}
		if o.nodeOf[id] == nil {
			o.nodeOf[id] = &node{id: id, dict: dict}
			o.nodes = append(o.nodes, o.nodeOf[id])
		}
		nodes = append(nodes, o.nodeOf[id])
	}
	return nodes
}

// readFields reads the fields below a parent, which is nil for the form.
func (o *outline) readFields(parent *node, owner syntax.Dict, key syntax.Name, depth int) {
	var parentID nodeID
	if parent != nil {
		parentID = parent.id
	}
	if parentID.ordinal > 0 && owner.Has(key) {
		o.malformed(key) // Its kids could not name it.
		return
	}
	kids := o.readNodes(nodeID{number: parentID.number, inForm: true}, owner, key)
	if parent != nil {
		parent.kids = kids
	}
	for _, kid := range kids {
		if !o.mayGrow(depth) || !o.file.Spend(len(kid.parents)) || slices.Contains(kid.parents, parentID) {
			continue
		}
		if kid.parents = append(kid.parents, parentID); len(kid.parents) == 1 {
			o.readFields(kid, kid.dict, "Kids", depth+1)
		}
	}
}

// inherit gives a node the name, type and value that it has by its ancestors.
func (o *outline) inherit(n *node) {
	if !n.isField(o) {
		return
	}
	dict := n.dict
	listed := n
	for depth := 0; dict != nil && o.mayGrow(0); depth++ {
		if depth > limits.PDFDepth.Max {
			o.malformed("Parent")
			return
		}
		part := syntax.Excerpt(o.view.Text(dict["T"]))
		if part != "" && n.name != "" {
			part += "."
		}
		n.name = syntax.Excerpt(part + n.name)
		n.fieldType = cmp.Or(n.fieldType, o.view.Name(dict["FT"]))
		if n.value == nil && o.view.Resolve(dict["V"]) != nil {
			n.value = dict["V"]
		}

		// Real files leave /Parent out, and then the field that lists the node stands in.
		named := o.view.Dict(dict["Parent"])
		if listed != nil && len(listed.parents) > 0 {
			listed = o.nodeOf[listed.parents[0]]
		} else {
			listed = nil
		}
		if dict = named; named == nil && listed != nil {
			dict = listed.dict
		}
	}
}

// isField reports whether the node is a field or a widget, and no other kind of annotation.
func (n *node) isField(o *outline) bool {
	subtype := o.view.Resolve(n.dict["Subtype"])
	return subtype == syntax.Name("Widget") || subtype == nil && len(n.parents) > 0
}

func (n *node) isSignatureField() bool { return n.fieldType == "Sig" }

func (o *outline) fields() (fields []Field) {
	for _, n := range o.nodes {
		hasNamedKids := slices.ContainsFunc(n.kids, func(kid *node) bool { return kid.dict.Has("T") })
		if n.isField(o) && n.dict.Has("T") && !hasNamedKids {
			fields = append(fields, Field{Name: n.name, Type: syntax.Excerpt(string(n.fieldType)), Filled: n.value != nil})
		}
	}
	return fields
}
