package filetype

import (
	"cmp"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// AppleDouble is the companion in which macOS keeps a file's attributes on a foreign disk.
const AppleDouble Type = "apple-double"

// The containers that are sealed with XML, which only a ZIP's directory tells.
const (
	ZIPWithXAdES     Type = "zip-with-xades"
	ZIPWithXMLRecord Type = "zip-with-xml-record"
)

// What may lie in a folder, beside the formats.
const (
	Unknown    Type = "unknown"
	Special    Type = "special"     // a pipe, a socket or a device
	FolderLink Type = "folder-link" // to a folder that is walked under another name
)

var otherNouns = map[Type]msg.Text{
	XAdES: msg.TypeXAdES, outlook: msg.TypeOutlookMessage, Unknown: msg.SkipUnknown, Special: msg.SkipSpecial, FolderLink: msg.SkipFolderLink,
	ZIPWithXAdES: msg.TypeZIPWithXAdES, ZIPWithXMLRecord: msg.TypeZIPWithXMLRecord,
}

// Noun words a type, with its article. One that is not known here is shown as it is.
func (t Type) Noun() msg.Text {
	return cmp.Or(otherNouns[t], formatOf(t).noun, msg.Verbatim(string(t)))
}
