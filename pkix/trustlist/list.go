// Package trustlist reads the trusted lists of ETSI TS 119 612, versions 5 and 6, and tells from
// them whether a signature or a timestamp is qualified (ETSI TS 119 615).
//
// [Parse] verifies a list's XML signature and reads only what that covers. The certificates of its
// [Service]s are trust anchors, each for the times at which [Service.At] gives a positive entry.
// Once a path is validated, give the services on it to [QualifySignature] or [QualifyTimestamp].
// The package opens no file or socket and reads no clock. A List must not be modified.
package trustlist

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist/internal/xmldsig"
)

const (
	nsList       = "http://uri.etsi.org/02231/v2#"
	nsAdditional = "http://uri.etsi.org/02231/v2/additionaltypes#"

	listTypePrefix = "http://uri.etsi.org/TrstSvc/TrustedList/TSLType/"
	memberState    = "EUgeneric"
	ofLists        = "listofthelists"
)

// A List is a verified trusted list, or a list of lists.
type List struct {
	SHA256     pkix.Hash // of the file
	Signer     *pkix.Certificate
	Type       string // such as "EUgeneric" or "EUlistofthelists"
	Territory  string // such as "BE" or "EU"
	Operator   string
	Sequence   int
	Issued     time.Time
	NextUpdate time.Time // zero for a closed list, whose services end at Issued

	Services []*Service // none in a list of lists
	Pointers []Pointer
	// Pivots are the addresses of the earlier issues in which a list of lists changed its signers.
	Pivots []string
}

// A Pointer says where another list is, and who may sign it (TS 119 612, 5.3.13).
type Pointer struct {
	URL             string
	Type, Territory string // as in List
	XML             bool   // false for a copy meant for people, such as a PDF
	Signers         []*pkix.Certificate
}

// An UnnamedSignerError is the error of [Parse] for a list signed by none of the given signers.
// Its field Signer is the certificate that the list itself names, which nothing vouches for.
type UnnamedSignerError = xmldsig.UnnamedSignerError

// Parse verifies that the key of one of the signers signed the list, and reads it. The signers are
// trusted as given: their dates and issuers are not checked.
//
// A service's certificate that cannot be read is left out. A service whose history cannot be read
// has no entry at any time.
func Parse(data []byte, signers []*pkix.Certificate) (*List, error) {
	list, _, err := ParseCached(data, nil, signers)
	return list, err
}

// ParseCached is [Parse], and also returns the canonical XML that the signature covers. Given that
// again as cached, it is many times faster. The cache needs no trust: it is used only if it has
// the digest that the list's signer signed. Then only the signature is read from data.
func ParseCached(data, cached []byte, signers []*pkix.Certificate) (list *List, canonical []byte, err error) {
	document, err := xmldsig.Verify(data, cached, signers)
	if err != nil {
		return nil, nil, err
	}
	list, err = readList(document.Root)
	if err != nil {
		return nil, nil, err
	}
	list.SHA256 = sha256.Sum256(data)
	list.Signer = document.Signer
	return list, document.Canonical, nil
}

// IsListOfLists reports whether the list exists to point to others.
func (l *List) IsListOfLists() bool { return strings.HasSuffix(l.Type, ofLists) }

// IsListOfLists reports whether the list pointed to is a list of lists.
func (p Pointer) IsListOfLists() bool { return strings.HasSuffix(p.Type, ofLists) }

// String names the list and its issue, such as "BE no. 66".
func (l *List) String() string { return fmt.Sprintf("%s no. %d", l.Territory, l.Sequence) }

func readList(root *xmldsig.Element) (*List, error) {
	scheme := root.One(nsList, "SchemeInformation")
	if !root.Is(nsList, "TrustServiceStatusList") || !scheme.Exists() {
		return nil, msg.Error(msg.TSLNotList)
	}
	l := &List{}
	if err := l.readScheme(scheme); err != nil {
		return nil, err
	}
	pointers := scheme.All(nsList, "PointersToOtherTSL", "OtherTSLPointer")
	if err := limits.ListPointers.Check(len(pointers)); err != nil {
		return nil, err
	}
	for _, pointer := range pointers {
		l.Pointers = append(l.Pointers, readPointer(pointer))
	}
	if !l.IsListOfLists() {
		for _, provider := range root.All(nsList, "TrustServiceProviderList", "TrustServiceProvider") {
			l.readProvider(provider)
		}
		return l, nil
	}
	// The other addresses here are pages for people: the Official Journal and legal notices.
	for _, uri := range scheme.All(nsList, "SchemeInformationURI", "URI") {
		if strings.HasSuffix(strings.ToLower(uri.Text()), ".xml") {
			l.Pivots = append(l.Pivots, uri.Text())
		}
	}
	return l, limits.ListPivots.Check(len(l.Pivots))
}

// readScheme reads the fields of TS 119 612, 5.3.
func (l *List) readScheme(scheme *xmldsig.Element) error {
	text := func(path ...string) string { return scheme.One(nsList, path...).Text() }
	unreadable := func(field string) error { return msg.Error(msg.TSLFieldUnreadable(field)) }
	if version := text("TSLVersionIdentifier"); version != "5" && version != "6" {
		return msg.Error(msg.TSLUnknownVersion(fmt.Sprintf("%.20s", version)))
	}
	l.Type = strings.TrimPrefix(text("TSLType"), listTypePrefix)
	l.Territory = strings.ToUpper(text("SchemeTerritory"))
	l.Operator = english(scheme.All(nsList, "SchemeOperatorName", "Name"))
	var err error
	l.Sequence, err = strconv.Atoi(text("TSLSequenceNumber"))
	if err != nil {
		return unreadable("TSLSequenceNumber")
	}
	l.Issued, err = parseTime(text("ListIssueDateTime"))
	if err != nil {
		return unreadable("ListIssueDateTime")
	}
	if len(scheme.All(nsList, "NextUpdate", "dateTime")) > 0 { // Else it is closed (5.3.15).
		l.NextUpdate, err = parseTime(text("NextUpdate", "dateTime"))
		if err != nil {
			return unreadable("NextUpdate")
		}
	}
	switch {
	case l.Type == "":
		return unreadable("TSLType")
	case l.Territory == "":
		return unreadable("SchemeTerritory")
	case hasUnknownCritical(scheme.All(nsList, "SchemeExtensions", "Extension")):
		return msg.Error(msg.TSLCriticalExtension)
	}
	return nil
}

func readPointer(pointer *xmldsig.Element) Pointer {
	other := func(namespace, name string) string {
		for _, information := range pointer.All(nsList, "AdditionalInformation", "OtherInformation") {
			if field := information.One(namespace, name); field.Exists() {
				return field.Text()
			}
		}
		return ""
	}
	mimeType := strings.ToLower(other(nsAdditional, "MimeType"))
	return Pointer{
		URL:       pointer.One(nsList, "TSLLocation").Text(),
		Type:      strings.TrimPrefix(other(nsList, "TSLType"), listTypePrefix),
		Territory: strings.ToUpper(other(nsList, "SchemeTerritory")),
		XML:       mimeType == "" || strings.HasSuffix(mimeType, "xml"),
		Signers: xmldsig.Certificates(
			pointer.All(nsList, "ServiceDigitalIdentities", "ServiceDigitalIdentity", "DigitalId", "X509Certificate")),
	}
}

// english returns the English one of a name's versions, else the first (TS 119 612, 5.1.4).
func english(names []*xmldsig.Element) string {
	for _, name := range names {
		if language, _, _ := strings.Cut(name.Attribute("xml:lang"), "-"); strings.EqualFold(language, "en") {
			return name.Text()
		}
	}
	if len(names) == 0 {
		return ""
	}
	return names[0].Text()
}

// parseTime reads an xsd:dateTime. One without a zone is UTC (TS 119 612, 5.1.3).
func parseTime(text string) (time.Time, error) {
	t, err := time.Parse(time.RFC3339, text)
	if err != nil {
		t, err = time.Parse(time.RFC3339, text+"Z")
	}
	if err == nil && t.Year() <= 1 {
		err = errors.New("a placeholder for a time") // It would be taken for the zero time: no end.
	}
	return t.UTC(), err
}
