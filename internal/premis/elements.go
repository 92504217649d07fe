package premis

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"strconv"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg/plaintext"
)

const (
	opening = xml.Header + `<premis xmlns="http://www.loc.gov/premis/v3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"` +
		` xsi:schemaLocation="http://www.loc.gov/premis/v3 https://www.loc.gov/standards/premis/v3/premis-v3-0.xsd" version="3.0">` + "\n"
	closing = "</premis>\n"

	// noFiles stands in a document on no file, since the schema demands an object.
	noFiles = ` <object xsi:type="representation"><objectIdentifier><objectIdentifierType>local</objectIdentifierType>` +
		"<objectIdentifierValue>no files</objectIdentifierValue></objectIdentifier></object>\n"
)

// elements builds indented XML.
type elements struct {
	bytes.Buffer
	depth int
}

// nest writes an element whose start tag may have attributes after its name.
func (e *elements) nest(tag string, children func()) {
	name, _, _ := strings.Cut(tag, " ")
	e.depth++
	margin := strings.Repeat(" ", e.depth)
	e.WriteString(margin + "<" + tag + ">\n")
	children()
	e.WriteString(margin + "</" + name + ">\n")
	e.depth--
}

var noncharacters = strings.NewReplacer("\ufffe", `\ufffe`, "\uffff", `\uffff`)

// text spells out what is hidden, which takes in all that XML forbids.
func (e *elements) text(name, value string) {
	e.WriteString(strings.Repeat(" ", e.depth+1) + "<" + name + ">")
	_ = xml.EscapeText(e, []byte(noncharacters.Replace(plaintext.Line(value)))) // A buffer does not fail.
	e.WriteString("</" + name + ">\n")
}

func (e *elements) optional(name, value string) {
	if value != "" {
		e.text(name, value)
	}
}

func (e *elements) typeAndValue(name, kind, value string) {
	e.text(name+"Type", kind)
	e.text(name+"Value", value)
}

func (e *elements) identifier(name, kind, value string) {
	e.nest(name, func() { e.typeAndValue(name, kind, value) })
}

func objectXML(object Object) []byte {
	var e elements
	e.nest(`object xsi:type="file"`, func() {
		e.identifier("objectIdentifier", "local", object.Path)
		e.nest("objectCharacteristics", func() {
			if object.SHA256 != "" {
				e.nest("fixity", func() {
					e.text("messageDigestAlgorithm", "SHA-256")
					e.text("messageDigest", object.SHA256)
				})
				e.text("size", strconv.FormatInt(object.Size, 10))
			}
			e.nest("format", func() {
				e.nest("formatDesignation", func() { e.text("formatName", cmp.Or(object.Format, "unknown")) })
				e.optional("formatNote", object.Note)
			})
		})
		e.text("originalName", object.Path)
	})
	return e.Bytes()
}

func eventXML(event Event, id, tool string) []byte {
	var e elements
	e.nest("event", func() {
		e.identifier("eventIdentifier", "UUID", id)
		e.text("eventType", event.Type)
		e.text("eventDateTime", event.Time.UTC().Format(time.RFC3339))
		e.nest("eventDetailInformation", func() { e.optional("eventDetail", event.Detail) })
		e.nest("eventOutcomeInformation", func() {
			e.text("eventOutcome", event.Outcome)
			for _, note := range event.Notes {
				e.nest("eventOutcomeDetail", func() { e.text("eventOutcomeDetailNote", note) })
			}
		})
		e.nest("linkingAgentIdentifier", func() {
			e.typeAndValue("linkingAgentIdentifier", "local", tool)
			e.text("linkingAgentRole", "executing program")
		})
		for _, link := range event.Links {
			e.nest("linkingObjectIdentifier", func() {
				e.typeAndValue("linkingObjectIdentifier", "local", link.Path)
				e.optional("linkingObjectRole", link.Role)
			})
		}
	})
	return e.Bytes()
}

func agentXML(tool string, notes []string) []byte {
	name, version, _ := strings.Cut(tool, " ")
	var e elements
	e.nest("agent", func() {
		e.identifier("agentIdentifier", "local", tool)
		e.text("agentName", name)
		e.text("agentType", "software")
		e.optional("agentVersion", version)
		for _, note := range notes {
			e.text("agentNote", note)
		}
	})
	return e.Bytes()
}
