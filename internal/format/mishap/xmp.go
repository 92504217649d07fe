package mishap

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"slices"
)

// descriptiveSpaces are the XMP namespaces that only describe, and the frame around them.
var descriptiveSpaces = []string{
	"xmlns",
	"http://www.w3.org/XML/1998/namespace",
	"adobe:ns:meta/",
	"http://www.w3.org/1999/02/22-rdf-syntax-ns#",
	"http://purl.org/dc/elements/1.1/",
	"http://purl.org/dc/terms/",
	"http://ns.adobe.com/pdf/1.3/",
	"http://ns.adobe.com/xap/1.0/",
	"http://ns.adobe.com/xap/1.0/rights/",
	"http://ns.adobe.com/xap/1.0/mm/",
	"http://ns.adobe.com/xap/1.0/sType/ResourceEvent#",
	"http://ns.adobe.com/xap/1.0/sType/ResourceRef#",
	"http://iptc.org/std/Iptc4xmpCore/1.0/xmlns/",
}

// descriptiveNames are the properties that only describe, in namespaces that hold others too.
var descriptiveNames = map[string][]string{
	"http://ns.adobe.com/tiff/1.0/": {"Artist", "Copyright", "DateTime", "ImageDescription", "Make", "Model", "Software"},
	"http://ns.adobe.com/exif/1.0/": {"DateTimeDigitized", "DateTimeOriginal", "ImageUniqueID", "UserComment"},
	"http://ns.adobe.com/photoshop/1.0/": {
		"AuthorsPosition", "CaptionWriter", "Category", "City", "Country", "Credit", "DateCreated",
		"Headline", "Instructions", "Source", "State", "TransmissionReference",
	},
}

// effectOfXMP knows a packet to be invisible only where every property in it is descriptive.
func effectOfXMP(packet []byte) Effect {
	// Some viewers search for the name, and do not parse.
	if bytes.Contains(bytes.ToLower(packet), []byte(":orientation")) {
		return EffectOrientation
	}
	decoder := xml.NewDecoder(bytes.NewReader(packet))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return EffectNone
		}
		if _, declares := token.(xml.Directive); err != nil || declares {
			return EffectUnknown
		}
		if element, ok := token.(xml.StartElement); ok && !onlyDescribes(element) {
			return EffectUnknown
		}
	}
}

func onlyDescribes(element xml.StartElement) bool {
	return describes(element.Name) && !slices.ContainsFunc(element.Attr, func(a xml.Attr) bool { return !describes(a.Name) })
}

func describes(name xml.Name) bool {
	if name.Local == "Thumbnails" {
		return false // They are pictures, which a catalogue may show in place of the image.
	}
	return slices.Contains(descriptiveSpaces, name.Space) || slices.Contains(descriptiveNames[name.Space], name.Local)
}
