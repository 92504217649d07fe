package history

import (
	"bytes"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/internal/format/pdf/syntax"
	"github.com/pngdsig/pngdsig/internal/msg"
)

// A dependence says what the marks of a revision take from the form's defaults (12.7.3).
// Signers add and replace those freely, which does no harm as long as nothing draws with them.
type dependence struct {
	// drawnByViewer are the nodes whose appearance a viewer may make anew.
	drawnByViewer []*node
	// styles are the default appearance strings that these use.
	styles []string
	// usesFormStyle says that one of them has no such string of its own.
	usesFormStyle bool
	// borrowers are the nodes with an appearance that names resources and has none.
	borrowers []*node
	anyMark   bool
}

func (o *outline) dependence() (d dependence) {
	v := o.view
	for _, n := range o.nodes {
		if !n.hasMark {
			continue
		}
		d.anyMark = true
		isFreeText := v.Name(n.dict["Subtype"]) == "FreeText"
		if isFreeText || n.isField(o) && !n.isSignatureField() {
			style := v.String(n.dict["DA"]).Bytes
			parentStyle := v.String(v.Dict(n.dict["Parent"])["DA"]).Bytes
			d.drawnByViewer = append(d.drawnByViewer, n)
			d.usesFormStyle = d.usesFormStyle || style == "" && parentStyle == ""
		}
		if o.borrowsResources(n.dict["AP"], 0) {
			d.borrowers = append(d.borrowers, n)
		}
	}
	if len(d.drawnByViewer) > 0 {
		d.styles = append(d.styles, v.String(o.form["DA"]).Bytes)
		for _, n := range o.nodes {
			d.styles = append(d.styles, v.String(n.dict["DA"]).Bytes)
		}
	}
	return d
}

// resourceOperators are those that name a resource and can change what is drawn.
var resourceOperators = []string{"Tf", "Do", "gs", "sh", "cs", "CS", "scn", "SCN", "/OC", "#"}

// borrowsResources looks through an appearance dictionary, and the dictionaries of states in it.
func (o *outline) borrowsResources(appearance syntax.Object, depth int) bool {
	switch appearance := o.view.Resolve(appearance).(type) {
	case *syntax.Stream:
		if len(o.view.Dict(appearance.Dict["Resources"])) > 0 {
			return false
		}
		data, err := o.view.Decode(appearance)
		return err != nil || slices.ContainsFunc(resourceOperators, func(operator string) bool { return bytes.Contains(data, []byte(operator)) })
	case syntax.Dict:
		return depth < 2 && o.file.Spend(len(appearance)) && slices.ContainsFunc(syntax.Keys(appearance), func(key syntax.Name) bool {
			return o.borrowsResources(appearance[key], depth+1)
		})
	}
	return false
}

// mayUseFont reports whether a viewer could pick the font to draw a field.
func (c *comparison) mayUseFont(d dependence, font syntax.Name) bool {
	isImplied := font == "Helv" || font == "ZaDb"
	return len(d.drawnByViewer) > 0 && isImplied || slices.ContainsFunc(d.styles, func(style string) bool {
		c.file.Spend(1 + len(style)/64)
		return strings.Contains(style, "/"+string(font)) || strings.Contains(style, "#")
	})
}

// isFallbackFont reports whether a font is the one that viewers use under its name when the form lacks it.
func (o *outline) isFallbackFont(name syntax.Name, font syntax.Object) bool {
	v := o.view
	dict := v.Dict(font)
	base := map[syntax.Name]syntax.Name{"Helv": "Helvetica", "ZaDb": "ZapfDingbats"}[name]
	encoding := v.Resolve(dict["Encoding"])
	isPlain := encoding == nil || name == "Helv" && encoding == syntax.Name("WinAnsiEncoding")
	hasOtherKey := slices.ContainsFunc(syntax.Keys(dict), func(key syntax.Name) bool {
		return !slices.Contains([]syntax.Name{"Type", "Subtype", "BaseFont", "Name", "Encoding"}, key)
	})
	return base != "" && v.Name(dict["BaseFont"]) == base && v.Name(dict["Subtype"]) == "Type1" && isPlain && !hasOtherKey
}

func (c *comparison) compareForm() {
	before := c.before.form
	after := c.after.form
	differing := c.differingKeys(before, after, "Fields", "SigFlags")
	if len(differing) == 0 {
		return
	}
	d := c.before.dependence()
	for _, key := range differing {
		switch key {
		case "DR":
			c.compareResources(d)
		case "DA":
			if d.usesFormStyle {
				c.changeLooks(d.drawnByViewer)
			}
		case "Q":
			c.changeLooks(d.drawnByViewer)
		case "NeedAppearances":
			c.compareNeedAppearances(d)
		default:
			c.add(Content, msg.PDFChangeCatalog("AcroForm/"+quote(key)))
		}
	}
}

func (c *comparison) compareNeedAppearances(d dependence) {
	needs := func(o *outline) bool {
		value := o.view.Resolve(o.form["NeedAppearances"])
		return value != nil && value != syntax.Boolean(false)
	}
	if !needs(c.before) && !needs(c.after) {
		return
	}
	c.changeLooks(d.drawnByViewer)
	if d.anyMark && needs(c.after) {
		c.add(Form, msg.PDFChangeFormDefaults)
	}
}

func (c *comparison) changeLooks(nodes []*node) {
	for _, n := range nodes {
		if !c.file.Spend(4) {
			return
		}
		if n.isField(c.before) {
			c.changeField(Form, msg.PDFChangeFormDefaults, n)
		} else {
			c.add(Annotations, msg.PDFChangeAnnotation(n.page))
		}
	}
}

func (c *comparison) compareResources(d dependence) {
	c.changeLooks(d.borrowers)
	if len(d.drawnByViewer) == 0 {
		return
	}
	before, after := c.dicts(c.before.form, c.after.form, "DR")
	fonts, fontsAfter := c.dicts(before, after, "Font")
	for _, name := range syntax.Keys(fonts, fontsAfter) {
		isFallback := !fonts.Has(name) && c.after.isFallbackFont(name, fontsAfter[name])
		if !isFallback && !c.same(fonts[name], fontsAfter[name], drawn) && c.mayUseFont(d, name) {
			c.changeLooks(d.drawnByViewer)
			return
		}
	}
}
