package history

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/format/pdf/syntax"
	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// The entries of fields and widgets (12.5.2, 12.5.6.19, 12.7.4 and 12.7.5) whose effect is understood.
// Actions, and the layer that a widget is on, are not among them.
var (
	// noteKeys are never drawn.
	noteKeys = []syntax.Name{"M", "NM", "StructParent"}
	// lookKeys say how a field looks or behaves within its rectangle.
	lookKeys = []syntax.Name{
		"AP", "AS", "Border", "BS", "C", "Contents", "DA", "DR", "DS", "F", "Ff", "H", "Lock", "MaxLen", "MK", "Q", "SV", "TI", "TM", "TU", "Type",
	}
	placeKeys = []syntax.Name{"Rect", "P"}
	valueKeys = []syntax.Name{"V", "DV", "RV", "I", "Opt"}
	// identityKeys may be given to a new field, and never changed.
	identityKeys = []syntax.Name{"Subtype", "FT", "T", "Parent", "Kids"}
)

// isPrivate reports whether a key has a developer's prefix (Annex E). Most viewers ignore it, but some draw from their own,
// so it is allowed only in the field of a new signature, where it counts as a mark.
func isPrivate(key syntax.Name) bool { return strings.ContainsAny(string(key), ":_") }

// compareNodes compares the annotations and fields, wherever they are listed.
func (c *comparison) compareNodes() {
	names := map[string]bool{} // whether only signature fields have the name
	for _, was := range c.before.nodes {
		if was.isField(c.before) {
			for _, name := range c.before.namesOf(was) {
				onlySignatures, seen := names[name]
				names[name] = was.isSignatureField() && (onlySignatures || !seen)
			}
		}
		switch {
		case c.after.nodeOf[was.id] != nil:
		case was.isField(c.before):
			c.add(Content, msg.PDFChangeFieldRemoved(was.name))
		default:
			c.add(Annotations, msg.PDFChangeAnnotationRemoved(was.page))
		}
	}
	if c.after.gaps > c.before.gaps {
		c.after.malformed("Annots")
	}
	for _, is := range c.after.nodes {
		was := c.before.nodeOf[is.id]
		switch {
		case was != nil && (was.isField(c.before) || is.isField(c.after)):
			c.compareField(was, is)
		case was != nil:
			c.compareAnnotation(was, is)
		case is.isField(c.after):
			c.checkName(is, names)
			c.checkNewField(is)
		case is.dict.Has("AA") || len(is.parents) > 0:
			c.add(Content, msg.PDFChangeAnnotationAdded(is.page)) // It runs a script by itself, or is a field too.
		default:
			c.add(Annotations, msg.PDFChangeAnnotationAdded(is.page))
		}
	}
}

func (c *comparison) compareAnnotation(was, is *node) {
	differing := c.differingKeys(was.dict, is.dict, "StructParent")
	switch {
	case slices.Contains(differing, "AA"), !slices.Equal(was.parents, is.parents):
		c.add(Content, msg.PDFChangeAnnotation(is.page))
	case len(differing) > 0:
		c.add(Annotations, msg.PDFChangeAnnotation(is.page))
	}
}

// addedSignature returns the signature that ends with the later revision, if that is the value of this signature field.
func (c *comparison) addedSignature(is *node) *Signature {
	if !is.isSignatureField() {
		return nil
	}
	v := c.after.view
	return c.after.added[v.String(v.Dict(is.value)["Contents"]).Hex]
}

// addSignature tells of a signature or a timestamp. Anyone can get a timestamp, so its mark is no signer's.
func (c *comparison) addSignature(s *Signature, is *node) {
	switch {
	case !s.IsTimestamp() && s.HasMark:
		c.add(Signatures, msg.PDFChangeMarkedSignature(s.Field))
	case !s.IsTimestamp():
		c.add(Signatures, msg.PDFChangeSignature(s.Field))
	case is.hasMark:
		c.add(Form, msg.PDFChangeMarkedTimestamp(is.name))
	default:
		c.add(Invisible, msg.PDFChangeTimestamp)
	}
}

func (c *comparison) changeField(kind Kind, what msg.Text, field *node) {
	c.add(kind, what)
	c.fields[field.name] = true
}

func (c *comparison) compareField(was, is *node) {
	c.compareKin(was, is)
	var signed *Signature
	if was.value == nil {
		signed = c.addedSignature(is)
	}
	signerVouches := signed != nil && !signed.IsTimestamp()
	if signed != nil {
		c.addSignature(signed, is)
	}
	if signerVouches {
		c.fields[was.name] = true
		staysInPlace := was.hasMark && c.sameEntry(was.dict, is.dict, "Rect") && c.sameEntry(was.dict, is.dict, "P") && was.page == is.page
		c.revision.PlacesMark = c.revision.PlacesMark || is.hasMark && !staysInPlace
	}
	if inheritsValue := was.value == nil && is.value != nil && signed == nil; inheritsValue {
		c.changeField(Form, msg.PDFChangeFieldValue(was.name), was)
	}

	isUnseenSignatureField := was.isSignatureField() && !was.hasMark && !is.hasMark
	for _, key := range c.differingKeys(was.dict, is.dict, "Kids") {
		isLook := slices.Contains(lookKeys, key)
		isPlace := slices.Contains(placeKeys, key)
		switch {
		case slices.Contains(noteKeys, key), key == "V" && signed != nil:
		case isPrivate(key) && signerVouches:
			c.revision.PlacesMark = true
		case key == "V" && was.isSignatureField() && was.value != nil:
			c.add(Content, msg.PDFChangeSignatureValue(was.name))
		case slices.Contains(valueKeys, key):
			c.changeField(Form, msg.PDFChangeFieldValue(was.name), was)
		case (isLook || isPlace) && (signerVouches || isUnseenSignatureField && len(is.kids) == 0):
			if key == "AP" {
				c.checkAppearance(is, signerVouches)
			}
		case c.onlyLocks(was, is, key):
			c.add(Signatures, msg.PDFChangeFieldLocked(was.name))
		case isLook:
			c.changeField(Form, msg.PDFChangeFieldLook(was.name), was)
		case isPlace:
			c.changeField(Annotations, msg.PDFChangeFieldPlace(was.name), was)
		default:
			c.add(Content, msg.PDFChangeFieldEntry(was.name, quote(key)))
		}
	}
	// This guards the rules above: no entry that they pass over may give a field a mark.
	if was.hasMark != is.hasMark && signed == nil {
		c.changeField(Annotations, msg.PDFChangeFieldPlace(was.name), was)
	}
}

// checkAppearance is for a new appearance that would otherwise count only as far as its rectangle goes.
func (c *comparison) checkAppearance(is *node, signerVouches bool) {
	switch {
	case signerVouches:
		c.revision.PlacesMark = c.revision.PlacesMark || c.after.spills(is.dict)
	case c.after.mayPaint(is.dict["AP"], 0), c.after.spills(is.dict):
		c.add(Annotations, msg.PDFChangeMarkedField(is.name))
	}
}

// onlyLocks reports whether a signer set the flag that makes a field read-only, and no other.
func (c *comparison) onlyLocks(was, is *node, key syntax.Name) bool {
	flag := map[syntax.Name]int64{"F": flagLocked, "Ff": flagReadOnly}[key]
	return flag != 0 && c.addsSignature() && c.before.view.Integer(was.dict[key])|flag == c.after.view.Integer(is.dict[key])
}

// compareKin checks a field's place in the form, by which it has its name and its value.
func (c *comparison) compareKin(was, is *node) {
	isKept := len(was.parents) == len(is.parents) && c.file.Spend(len(was.parents)*len(was.parents)) &&
		!slices.ContainsFunc(was.parents, func(parent nodeID) bool { return !slices.Contains(is.parents, parent) })
	switch {
	case len(was.parents) == 0 && slices.Equal(is.parents, []nodeID{{}}):
		c.changeField(Form, msg.PDFChangeFieldLook(was.name), was) // A widget that was only on a page joins the form.
	case !isKept, was.dict.Has("Kids") != is.dict.Has("Kids"):
		c.add(Content, msg.PDFChangeFieldEntry(was.name, "Kids"))
	case len(is.parents) == 0 && !c.same(was.dict["Kids"], is.dict["Kids"], link):
		c.add(Content, msg.PDFChangeFieldEntry(was.name, "Kids"))
	}

	// Viewers take a field's kids to be all fields or all widgets, and drop the rest.
	isNamed := func(kid *node) bool { return kid.dict.Has("T") }
	isWidget := func(kid *node) bool { return !isNamed(kid) }
	gainsKid := slices.ContainsFunc(is.kids, func(kid *node) bool { return c.before.nodeOf[kid.id] == nil })
	if gainsKid && (!slices.ContainsFunc(was.kids, isNamed) || slices.ContainsFunc(is.kids, isWidget)) {
		c.changeField(Form, msg.PDFChangeFieldLook(was.name), was)
	}
}

// checkName looks for a new field with the name of an old one. Viewers give the two one value.
func (c *comparison) checkName(is *node, names map[string]bool) {
	for _, name := range c.after.namesOf(is) {
		onlySignatures, taken := names[name]
		areSignatureFields := onlySignatures && is.isSignatureField()
		if taken && !areSignatureFields {
			c.changeField(Form, msg.PDFChangeFieldValue(name), &node{name: name})
		}
	}
}

// languageEscape matches the mark of a language in a text string (7.9.2.2.2).
var languageEscape = regexp.MustCompile("\x1b[^\x1b]*\x1b?")

// namesOf returns a field's name, and the one that PDFium gives it: by /Parent alone, and up to the first empty part.
func (o *outline) namesOf(n *node) []string {
	var name string
	dict := n.dict
	for depth := 0; dict != nil && depth <= limits.PDFDepth.Max && o.file.Spend(8); depth++ {
		if part := syntax.Excerpt(languageEscape.ReplaceAllString(o.view.Text(dict["T"]), "")); part != "" {
			name = syntax.Excerpt(part + "." + name)
		}
		dict = o.view.Dict(dict["Parent"])
	}
	name, _, _ = strings.Cut(name, "..")
	return []string{n.name, cmp.Or(strings.TrimSuffix(name, "."), n.name)}
}

func (c *comparison) checkNewField(is *node) {
	signed := c.addedSignature(is)
	for _, key := range syntax.Keys(is.dict) {
		isKnown := slices.ContainsFunc([][]syntax.Name{noteKeys, lookKeys, placeKeys, valueKeys, identityKeys}, func(keys []syntax.Name) bool {
			return slices.Contains(keys, key)
		})
		switch {
		case isKnown:
		case isPrivate(key) && signed != nil && !signed.IsTimestamp():
			c.revision.PlacesMark = true
		default:
			c.add(Content, msg.PDFChangeFieldEntry(is.name, quote(key)))
		}
	}
	// It inherits from its parent, whose entries are checked only if the form lists it.
	parent, _ := is.dict["Parent"].(syntax.Ref)
	if above := c.after.nodeOf[nodeID{number: parent.Number}]; is.dict["Parent"] != nil && (above == nil || !above.isField(c.after)) {
		c.add(Content, msg.PDFChangeFieldEntry(is.name, "Parent"))
	}
	if !is.hasMark {
		c.checkAppearance(is, signed != nil && !signed.IsTimestamp())
	}
	switch {
	case signed != nil:
		c.addSignature(signed, is)
		c.revision.PlacesMark = c.revision.PlacesMark || is.hasMark
	case is.hasMark && !is.isSignatureField():
		c.add(Annotations, msg.PDFChangeMarkedField(is.name)) // It can cover as much as any annotation.
	case is.hasMark:
		c.add(Form, msg.PDFChangeMarkedField(is.name))
	case is.value != nil:
		c.add(Form, msg.PDFChangeFieldValue(is.name))
	default:
		c.add(Invisible, msg.PDFChangeEmptyField(is.name))
	}
}
