// Package testlist builds and signs trusted lists and lists of lists for tests.
// It shares no code with the reader. The zero value of each field gives an ordinary list:
//
//	pki, operator := testpki.New(), testpki.SelfSigned(testpki.Cert{})
//	signer := pki.CA.Signer(testlist.Qualified(testlist.ForSignatures, testlist.OnDevice))
//	list := testlist.List{Services: []testlist.Service{testlist.CA(pki.CA), testlist.TSA(pki.TSA)}}
//	data := list.Sign(t, operator)
package testlist

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"html"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/testing/testpki"
)

const (
	etsi        = "http://uri.etsi.org/TrstSvc/"
	information = etsi + "TrustedList/SvcInfoExt/"

	// OfLists is the Type of the EU's list of lists, and of a pointer to it.
	OfLists = "EUlistofthelists"
)

// EIDAS is when the regulation began to apply.
var EIDAS = time.Date(2016, time.June, 30, 22, 0, 0, 0, time.UTC)

// List holds the options of a list.
type List struct {
	Version, Sequence  int       // default: 5 and 1
	Type               string    // default: EUgeneric
	Territory          string    // default: BE, or EU for OfLists
	Issued, NextUpdate time.Time // default: 2020-01-01 and testpki.End
	Closed             bool      // leaves NextUpdate empty
	Services           []Service
	Pointers           []Pointer
	Pivots             []string
}

// Pointer holds the options of a pointer to another list.
type Pointer struct {
	URL             string
	Type, Territory string // defaults as in List
	MIMEType        string // default: that of an XML list
	Signers         []*testpki.Identity
}

// Service holds the options of a service. Each stands under a provider of its own.
type Service struct {
	Provider     string // default: Example Archive, the organisation in testpki's names
	Type         string // such as CA/QC
	Certificates [][]byte
	History      []Entry // the current entry first; default: one zero Entry
}

// Entry holds the options of one span of a service's history.
type Entry struct {
	Name, Type string    // default: "Example" and the type; the service's type
	Status     string    // default: granted
	Since      time.Time // default: testpki.Start
	Uses       []string  // additional service information; default for CA/QC: ForeSignatures and ForeSeals
	Extensions []string  // XML, such as from Qualifiers
}

// CA returns a service that issues qualified certificates.
func CA(id *testpki.Identity, history ...Entry) Service {
	return Service{Type: "CA/QC", Certificates: [][]byte{id.DER}, History: history}
}

// TSA returns a service that issues qualified timestamps.
func TSA(id *testpki.Identity, history ...Entry) Service {
	return Service{Type: "TSA/QTST", Certificates: [][]byte{id.DER}, History: history}
}

// WithdrawnOn returns the history of a service that was granted until a time.
func WithdrawnOn(t time.Time) []Entry { return []Entry{{Status: "withdrawn", Since: t}, {}} }

// XML returns the list without a signature.
func (l List) XML() string {
	kind, territory := kindAndTerritory(l.Type, l.Territory)
	nextUpdate := tag("dateTime", dateTime(l.NextUpdate, testpki.End))
	if l.Closed {
		nextUpdate = ""
	}
	pivots := each(l.Pivots, func(url string) string { return uri(html.EscapeString(url)) })
	return `<?xml version="1.0" encoding="UTF-8"?>
<TrustServiceStatusList xmlns="http://uri.etsi.org/02231/v2#" xmlns:add="http://uri.etsi.org/02231/v2/additionaltypes#"` +
		` xmlns:q="` + etsi + `SvcInfoExt/eSigDir-1999-93-EC-TrustedList/#" xmlns:xades="http://uri.etsi.org/01903/v1.3.2#"` +
		` Id="list" TSLTag="http://uri.etsi.org/19612/TSLTag">` + "\n" +
		tag("SchemeInformation",
			tag("TSLVersionIdentifier", fmt.Sprint(cmp.Or(l.Version, 5))),
			tag("TSLSequenceNumber", fmt.Sprint(cmp.Or(l.Sequence, 1))),
			kind,
			tag("SchemeOperatorName", `<Name xml:lang="fr">Autorité de contrôle</Name>`, name("Supervisory Body")),
			tag("SchemeInformationURI", pivots, uri("https://lists.example/notice.html")),
			territory,
			tag("PointersToOtherTSL", each(l.Pointers, Pointer.xml)),
			tag("ListIssueDateTime", dateTime(l.Issued, testpki.Date(2020, 1, 1))),
			tag("NextUpdate", nextUpdate)) +
		tag("TrustServiceProviderList", each(l.Services, Service.xml)) +
		"</TrustServiceStatusList>\n"
}

func kindAndTerritory(kind, territory string) (string, string) {
	if kind == OfLists {
		territory = cmp.Or(territory, "EU")
	}
	return tag("TSLType", etsi+"TrustedList/TSLType/"+cmp.Or(kind, "EUgeneric")), tag("SchemeTerritory", cmp.Or(territory, "BE"))
}

func (p Pointer) xml() string {
	kind, territory := kindAndTerritory(p.Type, p.Territory)
	other := []string{kind, territory, tag("add:MimeType", cmp.Or(p.MIMEType, "application/vnd.etsi.tsl+xml"))}
	return tag("OtherTSLPointer",
		tag("ServiceDigitalIdentities", each(p.Signers, func(id *testpki.Identity) string { return identity(id.DER) })),
		tag("TSLLocation", html.EscapeString(p.URL)),
		tag("AdditionalInformation", each(other, func(field string) string { return tag("OtherInformation", field) })))
}

func (s Service) xml() string {
	if len(s.History) == 0 {
		s.History = []Entry{{}}
	}
	earlier := each(s.History[1:], func(e Entry) string { return tag("ServiceHistoryInstance", e.xml(s.Type, nil)) })
	return tag("TrustServiceProvider",
		tag("TSPInformation", tag("TSPName", name(cmp.Or(s.Provider, "Example Archive")))),
		tag("TSPServices", tag("TSPService",
			tag("ServiceInformation", s.History[0].xml(s.Type, s.Certificates)), tag("ServiceHistory", earlier))))
}

func (e Entry) xml(serviceType string, certificates [][]byte) string {
	serviceType = cmp.Or(e.Type, serviceType)
	if e.Uses == nil && serviceType == "CA/QC" {
		e.Uses = []string{"ForeSignatures", "ForeSeals"}
	}
	uses := each(e.Uses, func(use string) string {
		return Extension(true, tag("AdditionalServiceInformation", uri(information+use)))
	})
	return tag("ServiceTypeIdentifier", etsi+"Svctype/"+serviceType) +
		tag("ServiceName", name(cmp.Or(e.Name, "Example "+serviceType))) +
		identity(certificates...) +
		tag("ServiceStatus", etsi+"TrustedList/Svcstatus/"+cmp.Or(e.Status, "granted")) +
		tag("StatusStartingTime", dateTime(e.Since, testpki.Start)) +
		tag("ServiceInformationExtensions", uses, strings.Join(e.Extensions, ""))
}

func identity(certificates ...[]byte) string {
	return tag("ServiceDigitalIdentity", each(certificates, func(der []byte) string {
		return tag("DigitalId", tag("X509Certificate", base64.StdEncoding.EncodeToString(der)))
	}))
}

func tag(name string, content ...string) string {
	return "<" + name + ">" + strings.Join(content, "") + "</" + name + ">\n"
}

func name(text string) string { return `<Name xml:lang="en">` + html.EscapeString(text) + "</Name>" }

func uri(text string) string { return `<URI xml:lang="en">` + text + "</URI>" }

func dateTime(t, fallback time.Time) string { return cmp.Or(t, fallback).Format(time.RFC3339) }

func each[T any](items []T, xml func(T) string) string {
	var all strings.Builder
	for _, item := range items {
		all.WriteString(xml(item))
	}
	return all.String()
}
