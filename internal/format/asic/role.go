package asic

import (
	"path"
	"regexp"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/pngdsig/pngdsig/internal/format/asic/strictzip"
	"github.com/pngdsig/pngdsig/internal/limits"
)

// A Role is what an entry is for.
type Role string

// The roles. Whatever has no other is Data, under META-INF too.
const (
	Data            Role = "data"
	Signature       Role = "signature"
	Token           Role = "token"
	Record          Role = "record"
	Manifest        Role = "manifest"
	ArchiveManifest Role = "archive-manifest"
	RecordManifest  Role = "record-manifest"
	XAdES           Role = "xades"      // not read
	XMLRecord       Role = "xml-record" // not read
	// Inert is an empty folder, or a mimetype or META-INF/manifest.xml that holds only what it should.
	Inert Role = "inert"
)

var (
	claimRoles    = []Role{Signature, Token, Record}
	manifestRoles = []Role{Manifest, ArchiveManifest, RecordManifest}
)

const metaFolder = "meta-inf/"

// metaNames are those of EN 319 162-1, 4.3.3.2 and 4.4.4.2, in lower case. The first to match counts.
// They count in the folders of META-INF too, where Lithuania's containers keep their signatures.
var metaNames = []struct {
	pattern string
	role    Role
}{
	{pattern: "*.p7s", role: Signature},
	{pattern: "*.tst", role: Token},
	{pattern: "*.ers", role: Record},
	{pattern: "*asicarchivemanifest*.xml", role: ArchiveManifest},
	{pattern: "*asicevidencerecordmanifest*.xml", role: RecordManifest},
	{pattern: "*asicmanifest*.xml", role: Manifest},
	{pattern: "*signature*.xml", role: XAdES},
	{pattern: "*evidencerecord*.xml", role: XMLRecord},
}

func roleOf(e *strictzip.Entry) Role {
	if e.IsFolder() {
		return Inert
	}
	below, isMeta := strings.CutPrefix(strings.ToLower(e.Name), metaFolder)
	// Reports write "a!/b" for an entry of an inner container, and two signatures or tokens must never have one name.
	if !isMeta || strings.Contains(below, "!/") {
		return Data
	}
	flat := strings.ReplaceAll(below, "/", " ") // A pattern's star stops at a slash.
	for _, name := range metaNames {
		matches, _ := path.Match(name.pattern, flat) // The patterns are sound.
		if matches {
			return name.role
		}
	}
	return Data
}

func (e *Entry) isInMetaSubfolder() bool {
	below, isMeta := strings.CutPrefix(strings.ToLower(e.Name), metaFolder)
	return isMeta && strings.Contains(below, "/")
}

func (c *Container) add(stored *strictzip.Entry) {
	e := &Entry{Name: stored.Name, Size: stored.Size, Role: roleOf(stored), stored: stored}
	c.Entries = append(c.Entries, e)
	key := norm.NFC.String(e.Name)
	if c.byName[key] == nil {
		c.byName[key] = e
	}
}

// mediaType has RFC 6838's letters, and too few of them to hold a document.
var mediaType = regexp.MustCompile(`^(?i:application|audio|font|image|message|model|multipart|text|video)/[\w.+-]{1,100}$`)

func (c *Container) readMediaType() error {
	const longest = 128
	e := c.byName["mimetype"]
	if e == nil || e.Size > longest {
		return nil
	}
	data, err := c.readAll(e)
	text := strings.TrimSpace(strings.TrimPrefix(string(data), "\ufeff"))
	if mediaType.MatchString(text) {
		c.MediaType = text
		e.Role = Inert
	}
	return err
}

// recognise goes by the entries. The mimetype only tells a container that has lost them all.
func (c *Container) recognise() error {
	switch {
	case len(c.with(claimRoles...)) > 0:
		return nil
	case len(c.with(XAdES)) > 0:
		return ErrXAdES
	case len(c.with(XMLRecord)) > 0:
		return ErrXMLRecord
	case len(c.with(manifestRoles...)) > 0, strings.HasPrefix(c.MediaType, "application/vnd.etsi.asic-"):
		return nil
	}
	return ErrOtherZIP
}

// readListing finds whether the OpenDocument manifest, which nothing signs, is a bare list of files.
func (c *Container) readListing() error {
	e := c.byName["META-INF/manifest.xml"]
	if e == nil || e.Size > int64(limits.ManifestBytes.Max) {
		return nil
	}
	data, err := c.readAll(e)
	if isBare(data, listingVocabulary) {
		e.Role = Inert
	}
	return err
}
