package history

import (
	"cmp"
	"maps"
	"slices"

	"github.com/pngdsig/pngdsig/internal/format/pdf/syntax"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A comparison finds what a revision changes. It goes by what can be reached from the catalogue before and after,
// never by which objects were written. Each rule names what is allowed, and all else is Content.
type comparison struct {
	file          *syntax.File
	before, after *outline
	revision      *Revision
	fields        map[string]bool

	// alike holds the pairs that were found the same, and those that the running call of same has assumed.
	alike       map[refPair]bool
	assumed     []refPair
	pending     []pair
	mostPending int
}

func compare(file *syntax.File, before, after *outline, revision *Revision, storeGrew bool) {
	err := cmp.Or(after.err, before.err)
	if err == nil {
		_ = before.view.TakeErr() // An error that matters is met again.
		_ = after.view.TakeErr()
		update := after.view.CheckUpdate(before.view)
		c := &comparison{file: file, before: before, after: after, revision: revision, fields: map[string]bool{}, alike: map[refPair]bool{}}
		if storeGrew {
			c.add(Invisible, msg.PDFChangeStore)
		}
		c.compareCatalog()
		c.comparePages()
		c.compareForm()
		c.compareNodes()
		revision.Fields = slices.Sorted(maps.Keys(c.fields))
		err = cmp.Or(update, after.view.TakeErr(), before.view.TakeErr())
	}
	if err != nil {
		revision.add(Content, msg.PDFChangeUnreadable(msg.Of(err)))
	}
	if revision.Kind == None {
		revision.add(Invisible, msg.PDFChangeNothing)
	}
}

func (c *comparison) add(kind Kind, what msg.Text) { c.revision.add(kind, what) }

// addsSignature reports whether a signer, and not only a timestamp, signed the later revision.
func (c *comparison) addsSignature() bool {
	for _, s := range c.after.added {
		if !s.IsTimestamp() {
			return true
		}
	}
	return false
}

func quote(key syntax.Name) string { return syntax.Excerpt(string(key)) }

func (c *comparison) compareCatalog() {
	before := c.before.catalog
	after := c.after.catalog
	c.compareMetadata()
	if !c.sameEntry(c.before.view.Trailer, c.after.view.Trailer, "Encrypt") {
		c.add(Content, msg.PDFChangeUnreadable(msg.PDFEncryptionChanged))
	}
	// No viewer draws the first group. The second has rules of its own.
	for _, key := range c.differingKeys(before, after,
		"DSS", "Extensions", "Version", "Metadata", "PieceInfo", "Lang", "MarkInfo",
		"Pages", "AcroForm", "Names", "Perms", "StructTreeRoot",
	) {
		c.add(Content, msg.PDFChangeCatalog(quote(key)))
	}

	names, namesAfter := c.dicts(before, after, "Names")
	for _, key := range syntax.Keys(names, namesAfter) {
		switch {
		case c.same(names[key], namesAfter[key], roleOfNames(key)):
		case key == "AP":
			c.add(Annotations, msg.PDFChangeAppearances)
		default:
			c.add(Content, msg.PDFChangeCatalog("Names/"+quote(key)))
		}
	}

	permissions, permissionsAfter := c.dicts(before, after, "Perms")
	for _, key := range c.differingKeys(permissions, permissionsAfter, "UR", "UR3") {
		if certifiesNow := key == "DocMDP" && !permissions.Has(key) && c.addsSignature(); !certifiesNow {
			c.add(Content, msg.PDFChangeCatalog("Perms/"+quote(key)))
		}
	}

	const tree = "StructTreeRoot"
	if !c.same(before[tree], after[tree], tags) && c.before.spokenText() != c.after.spokenText() {
		c.add(Content, msg.PDFChangeTags)
	}
}

func roleOfNames(key syntax.Name) role {
	if slices.Contains(drawnKeys, key) || key == "Templates" {
		return drawn
	}
	return link
}

// dicts returns a dictionary as it was and as it is. One that is absent is empty.
func (c *comparison) dicts(before, after syntax.Dict, key syntax.Name) (was, is syntax.Dict) {
	was = c.before.view.Dict(before[key])
	is = c.after.view.Dict(after[key])
	wasOther := was == nil && c.before.view.Resolve(before[key]) != nil
	isOther := is == nil && c.after.view.Resolve(after[key]) != nil
	if (wasOther || isOther) && !c.sameEntry(before, after, key) {
		c.after.malformed(key)
	}
	return was, is
}

// compareMetadata only tells of a change. What cannot be read here is not drawn, and is no error.
func (c *comparison) compareMetadata() {
	sameInfo := c.sameEntry(c.before.view.Trailer, c.after.view.Trailer, "Info")
	if !sameInfo || !c.sameEntry(c.before.catalog, c.after.catalog, "Metadata") {
		c.add(Invisible, msg.PDFChangeMetadata)
	}
	_ = c.before.view.TakeErr()
	_ = c.after.view.TakeErr()
	clear(c.alike)
}

func (c *comparison) comparePages() {
	isSameTree := slices.EqualFunc(c.before.pages, c.after.pages, func(a, b *page) bool { return a.ref == b.ref && a.number == b.number })
	switch {
	case c.before.pageCount != c.after.pageCount:
		c.add(Content, msg.PDFChangePageCount(c.before.pageCount, c.after.pageCount))
		return
	case !isSameTree:
		c.add(Content, msg.PDFChangePageTree)
		return
	}
	for i, before := range c.before.pages {
		after := c.after.pages[i]
		if before.number > 0 {
			c.comparePage(before, after)
			c.compareAnnotationLists(before, after)
		} else if len(c.differingKeys(before.dict, after.dict, "Kids")) > 0 || !c.same(before.dict["Kids"], after.dict["Kids"], link) {
			c.add(Content, msg.PDFChangePageTree)
		}
	}
}

func (c *comparison) comparePage(before, after *page) {
	// The order of tabbing, the page's place in the structure tree and its metadata are not drawn.
	except := []syntax.Name{"Annots", "Tabs", "StructParents", "Metadata", "PieceInfo", "LastModified"}
	var differing []syntax.Name
	// Signers copy into a page what it inherits, and spell out the defaults.
	if before.inherited != nil && after.inherited != nil {
		except = append(except, inheritable...)
		differing = c.differingKeys(withDefaults(before.inherited), withDefaults(after.inherited))
	}
	for _, key := range append(differing, c.differingKeys(before.dict, after.dict, except...)...) {
		c.add(Content, msg.PDFChangePage(before.number, quote(key)))
	}
}

func withDefaults(inherited syntax.Dict) syntax.Dict {
	all := syntax.Dict{"Rotate": syntax.Integer(0), "CropBox": inherited["MediaBox"]}
	maps.Copy(all, inherited)
	return all
}

// compareAnnotationLists checks that a page shows the same annotations, in the same order. Those that have a mark
// in only one of the revisions are left to compareNodes.
func (c *comparison) compareAnnotationLists(before, after *page) {
	// Poppler drops a page that lists more than 10,000, whatever they are.
	const mostAnnotations = 5_000
	if len(after.annotations) > max(len(before.annotations), mostAnnotations) {
		c.add(Content, msg.PDFChangePage(before.number, "Annots"))
	}
	shownInBoth := func(listed []*node) (ids []nodeID) {
		for _, n := range listed {
			was := c.before.nodeOf[n.id]
			is := c.after.nodeOf[n.id]
			if was != nil && was.hasMark && is != nil && is.hasMark {
				ids = append(ids, n.id)
			}
		}
		return ids
	}
	if !slices.Equal(shownInBoth(before.annotations), shownInBoth(after.annotations)) {
		c.add(Annotations, msg.PDFChangeAnnotationList(before.number))
	}
}
