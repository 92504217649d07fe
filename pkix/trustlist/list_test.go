package trustlist

import (
	"errors"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pngdsig/pngdsig/internal/limits"
	"github.com/pngdsig/pngdsig/internal/testing/testlist"
	"github.com/pngdsig/pngdsig/internal/testing/testpki"
	"github.com/pngdsig/pngdsig/pkix/trustlist/internal/xmldsig"
)

var (
	pki      = testpki.New()
	operator = testpki.SelfSigned(testpki.Cert{})
)

func year(y int) time.Time { return testpki.Date(y, 1, 1) }

func parseXML(t *testing.T, document string) (*List, error) {
	t.Helper()
	return Parse(testlist.SignXML(t, document, operator), testlist.Certificates(t, operator))
}

func signedServices(t *testing.T, list testlist.List) []*Service {
	t.Helper()
	parsed, err := parseXML(t, list.XML())
	if err != nil {
		t.Fatal(err)
	}
	return parsed.Services
}

func listOf(services ...testlist.Service) testlist.List { return testlist.List{Services: services} }

func TestHistory(t *testing.T) {
	service := signedServices(t, listOf(testlist.CA(pki.CA,
		testlist.Entry{Since: year(2022)},
		testlist.Entry{Status: "accredited", Since: year(2012)}, // out of order
		testlist.Entry{Status: "withdrawn", Since: year(2020)},
		testlist.Entry{Since: testlist.EIDAS},
		testlist.Entry{Status: "undersupervision", Since: year(2010)},
	)))[0]
	for _, c := range []struct {
		at                   time.Time
		status               string
		until, positiveUntil time.Time
	}{
		{year(2009), "", time.Time{}, year(2009)},
		{year(2010), "undersupervision", year(2012), year(2020)},
		{year(2013), "accredited", testlist.EIDAS, year(2020)},
		{year(2020).Add(-time.Nanosecond), "granted", year(2020), year(2020)},
		{year(2020), "withdrawn", year(2022), year(2020)},
		{year(2021), "withdrawn", year(2022), year(2021)},
		{year(2022), "granted", time.Time{}, time.Time{}},
	} {
		entry, held := service.At(c.at)
		if end := service.PositiveUntil(c.at); held != (c.status != "") || entry.Status != c.status || entry.Until != c.until || end != c.positiveUntil {
			t.Errorf("at %v: %+v, positive until %v", c.at, entry, end)
		}
	}
}

func TestEntries(t *testing.T) {
	const unknown = `<Limit xmlns="urn:example"/>`
	type kinds struct{ positive, issues, stamps bool }
	cases := []struct {
		entry testlist.Entry
		want  kinds
	}{
		{testlist.Entry{}, kinds{true, true, false}},
		{testlist.Entry{Type: "CA/PKC", Status: "recognisedatnationallevel"}, kinds{true, true, false}},
		{testlist.Entry{Type: "NationalRootCA-QC", Status: "setbynationallaw"}, kinds{true, true, false}},
		{testlist.Entry{Type: "TSA", Status: "supervisionincessation"}, kinds{true, false, true}},
		{testlist.Entry{Type: "TSA/QTST", Status: "withdrawn"}, kinds{false, false, true}},
		{testlist.Entry{Type: "Certstatus/OCSP/QC"}, kinds{true, false, false}},
		{testlist.Entry{Status: "supervisionrevoked"}, kinds{false, true, false}},
		{testlist.Entry{Status: "not/granted"}, kinds{false, true, false}},
		{testlist.Entry{Extensions: []string{testlist.Extension(true, unknown)}}, kinds{false, true, false}},
		{testlist.Entry{Extensions: []string{testlist.Extension(false, unknown)}}, kinds{true, true, false}},
		{testlist.Entry{Extensions: []string{testlist.Extension(true, "<add:TakenOverBy/>")}}, kinds{true, true, false}},
	}
	var list testlist.List
	for _, c := range cases {
		list.Services = append(list.Services, testlist.CA(pki.CA, c.entry))
	}
	services := signedServices(t, list)
	for i, c := range cases {
		e, _ := services[i].At(year(2021))
		if got := (kinds{e.Positive(), e.IssuesCertificates(), e.Timestamps()}); got != c.want {
			t.Errorf("%+v: %+v", c.entry, got)
		}
	}
}

func TestNoGrant(t *testing.T) {
	withdrawn := listOf(testlist.CA(pki.CA, testlist.WithdrawnOn(year(2018))...)).XML()
	closed := testlist.List{Closed: true, Services: []testlist.Service{testlist.CA(pki.CA)}}
	extension := "<TSPInformationExtensions>" + testlist.Extension(true, "<Limit/>") + "</TSPInformationExtensions></TSPInformation>"
	for name, document := range map[string]string{
		"withdrawal with no readable time": strings.Replace(withdrawn, "2018-01-01T", "soon", 1),
		"withdrawal dated before a grant":  listOf(testlist.CA(pki.CA, testlist.Entry{Status: "withdrawn", Since: year(2018)}, testlist.Entry{Since: year(2019)})).XML(),
		"closed list":                      closed.XML(),
		"critical provider extension":      strings.Replace(listOf(testlist.CA(pki.CA)).XML(), "</TSPInformation>", extension, 1),
	} {
		list, err := parseXML(t, document)
		if err != nil {
			t.Fatal(err)
		}
		if entry, _ := list.Services[0].At(year(2021)); entry.Positive() {
			t.Errorf("%s: %+v", name, entry)
		}
	}
	if end := signedServices(t, closed)[0].PositiveUntil(year(2019)); end != year(2020) {
		t.Errorf("a closed list's service ends at %v", end)
	}
}

func TestOddCertificateIsLeftOut(t *testing.T) {
	odd := testlist.Service{Type: "CA/QC", Certificates: [][]byte{[]byte("odd"), pki.CA.DER[:80], pki.CA.DER}}
	if got := signedServices(t, listOf(odd))[0].Certificates; len(got) != 1 || !slices.Equal(got[0].Raw, pki.CA.DER) {
		t.Errorf("certificates = %v", got)
	}
}

func TestListOfListsGivesNoServices(t *testing.T) {
	list, err := parseXML(t, testlist.List{Version: 6, Type: testlist.OfLists, Services: []testlist.Service{testlist.CA(pki.CA)}}.XML())
	if err != nil || !list.IsListOfLists() || len(list.Services) != 0 || list.Operator != "Supervisory Body" {
		t.Errorf("%+v, %v", list, err)
	}
}

func TestSignedButRefused(t *testing.T) {
	edit := func(old, replacement string) string {
		return strings.Replace(testlist.List{}.XML(), old, replacement, 1)
	}
	extension := "<SchemeExtensions>" + testlist.Extension(true, "<Limit/>") + "</SchemeExtensions><NextUpdate>"
	for want, document := range map[string]string{
		"not a trusted list":        edit("02231/v2#", "02231/v3#"),
		`version is "4"`:            testlist.List{Version: 4}.XML(),
		"TSLSequenceNumber":         edit("<TSLSequenceNumber>", "<TSLSequenceNumber>x"),
		"SchemeTerritory":           edit("<NextUpdate>", "<SchemeTerritory>AT</SchemeTerritory><NextUpdate>"),
		"ListIssueDateTime":         edit("2020-01-01", "0001-01-01"),
		"NextUpdate":                edit("<dateTime>", "<dateTime>x"),
		"critical scheme extension": edit("<NextUpdate>", extension),
	} {
		if _, err := parseXML(t, document); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error = %v, want %q", err, want)
		}
	}
	for limit, list := range map[limits.Limit]testlist.List{
		limits.ListPointers: {Pointers: make([]testlist.Pointer, limits.ListPointers.Max+1)},
		limits.ListPivots:   {Type: testlist.OfLists, Pivots: slices.Repeat([]string{"p.xml"}, limits.ListPivots.Max+1)},
	} {
		if _, err := parseXML(t, list.XML()); !errors.Is(err, limit) {
			t.Errorf("error = %v, want %v", err, limit)
		}
	}
}

// FuzzParse holds that no change to a signed list alters what is read from it. It also reads each
// input with no signature check, as if its operator had signed it.
func FuzzParse(f *testing.F) {
	read := func(name string) []byte {
		data, err := os.ReadFile("testdata/" + name)
		if err != nil {
			f.Fatal(err)
		}
		return data
	}
	signers := testlist.Certificates(f, &testpki.Identity{DER: read("operator.der")})
	signer := testlist.Certificates(f, &testpki.Identity{DER: read("seal.der")})[0]
	original, err := Parse(read("list.xml"), signers)
	if err != nil {
		f.Fatal(err)
	}
	criteria := testlist.Criteria("atLeastOne", testlist.Policies("1.2.3"), testlist.Purposes("1.2.4"),
		testlist.Criteria("none", testlist.KeyUsage("keyAgreement", true), testlist.SubjectAttributes("2.5.4.5")))
	f.Add(read("list.xml"))
	f.Add([]byte(listOf(qualifying(criteria, "QCWithQSCD"), testlist.TSA(pki.TSA, testlist.WithdrawnOn(year(2020))...)).XML()))
	f.Add([]byte(testlist.List{Type: testlist.OfLists, Pivots: []string{"p.xml"}, Pointers: []testlist.Pointer{{URL: "l.xml"}}}.XML()))
	f.Fuzz(func(t *testing.T, data []byte) {
		if list, err := Parse(data, signers); err == nil && !slices.Equal(describe(list), describe(original)) {
			t.Fatalf("an altered list was accepted: %q", describe(list))
		}
		if _, err := xmldsig.Parse(data); err != nil || !strings.Contains(string(data), "</") {
			return
		}
		signed, _ := testlist.Signed(string(data), operator) // What cannot be signed does not parse.
		list, err := Parse(signed, testlist.Certificates(t, operator))
		if err != nil {
			return
		}
		for _, s := range list.Services {
			at := year(2021)
			entry, _ := s.At(at)
			if end := s.PositiveUntil(at); entry.Positive() != (end.IsZero() || end.After(at)) {
				t.Fatalf("%+v is positive until %v", entry, end)
			}
			for _, q := range []Qualification{QualifySignature(signer, []*Service{s}, at), QualifyTimestamp(signer, []*Service{s}, at)} {
				if strings.Contains(string(q.Level), "qualified") && !entry.Positive() {
					t.Fatalf("%+v rests on %+v", q, entry)
				}
			}
		}
	})
}

func describe(list *List) []string {
	lines := []string{list.String(), list.Type, list.Operator, list.Issued.Format(time.DateOnly), list.NextUpdate.Format(time.DateOnly)}
	for _, s := range list.Services {
		for _, c := range s.Certificates {
			lines = append(lines, string(c.Raw))
		}
		for _, e := range s.history {
			lines = append(append(lines, s.Provider, e.Name, e.Type, e.Status, e.Since.String()), e.uses...)
		}
	}
	return lines
}
