package trustlist

import (
	"slices"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist/internal/xmldsig"
)

const (
	serviceTypePrefix = "http://uri.etsi.org/TrstSvc/Svctype/"
	informationPrefix = "http://uri.etsi.org/TrstSvc/TrustedList/SvcInfoExt/"

	qualifiedCA  = "CA/QC"
	qualifiedTSA = "TSA/QTST"
	granted      = "granted"
)

// A history may keep the addresses that statuses had in earlier versions of the format.
var statusPrefixes = []string{
	"http://uri.etsi.org/TrstSvc/TrustedList/Svcstatus/",
	"http://uri.etsi.org/TrstSvc/eSigDir-1999-93-EC-TrustedList/Svcstatus/",
	"http://uri.etsi.org/TrstSvc/Svcstatus/",
}

// The statuses of TS 119 612, 5.5.4, and those under Directive 1999/93/EC.
var (
	supervisedStatuses = []string{"undersupervision", "supervisionincessation", "accredited"}
	positiveStatuses   = append([]string{granted, "recognisedatnationallevel", "setbynationallaw"}, supervisedStatuses...)
	endedStatuses      = []string{
		"withdrawn", "deprecatedatnationallevel", "deprecatedbynationallaw",
		"supervisionceased", "supervisionrevoked", "accreditationceased", "accreditationrevoked",
	}
)

// A Service is one trust service of a provider, with its history.
type Service struct {
	List         *List
	Provider     string
	Certificates []*pkix.Certificate // all for one key

	providerNames []string // legal and trade names, in every language
	history       []Entry  // newest first, with no gaps
}

// An Entry is what a list says of a service for a span of time.
type Entry struct {
	Name   string
	Type   string    // the end of a standard address, such as "CA/QC" or "TSA/QTST"; else the whole address
	Status string    // likewise, such as "granted" or "withdrawn"
	Since  time.Time // included
	Until  time.Time // not included; zero for the current entry

	uses          []string // additional service information, such as "ForeSeals"
	rules         []rule
	keepsExpired  time.Time
	notUnderstood bool // it has an unknown critical extension
}

// Positive reports whether the list vouches for the service, under eIDAS, the directive before it,
// or national law. An entry with a critical extension that is not understood is never positive.
func (e Entry) Positive() bool {
	return !e.notUnderstood && slices.Contains(positiveStatuses, e.Status)
}

// IssuesCertificates reports whether the service is a certification authority.
func (e Entry) IssuesCertificates() bool {
	return e.Type == qualifiedCA || e.Type == "CA/PKC" || e.Type == "NationalRootCA-QC"
}

// Timestamps reports whether the service is a timestamp authority.
func (e Entry) Timestamps() bool {
	return slices.Contains([]string{qualifiedTSA, "TSA", "TSA/TSS-QC", "TSA/TSS-AdESQCandQES"}, e.Type)
}

// AnswersOCSP reports whether the service is an OCSP responder.
func (e Entry) AnswersOCSP() bool {
	return e.Type == "Certstatus/OCSP" || e.Type == "Certstatus/OCSP/QC"
}

// KeepsExpiredSince returns the ExpiredCertsRevocationInfo, or the zero time: the service's CRLs and
// answers still tell of certificates that expired then or later (TS 119 612, 5.5.9.1).
func (e Entry) KeepsExpiredSince() time.Time {
	if e.notUnderstood {
		return time.Time{}
	}
	return e.keepsExpired
}

// At returns the entry that held at t. There is none before the service was first listed.
func (s *Service) At(t time.Time) (Entry, bool) {
	if i := s.indexAt(t); i >= 0 {
		return s.history[i], true
	}
	return Entry{}, false
}

// PositiveUntil returns the end of the unbroken run of positive entries that holds t, or the zero
// time if that run has not ended. Where no positive entry holds t, it returns t.
func (s *Service) PositiveUntil(t time.Time) time.Time {
	end := t
	for i := s.indexAt(t); i >= 0 && s.history[i].Positive(); i-- {
		end = s.history[i].Until
	}
	return end
}

func (s *Service) indexAt(t time.Time) int {
	return slices.IndexFunc(s.history, func(e Entry) bool {
		return !t.Before(e.Since) && (e.Until.IsZero() || t.Before(e.Until))
	})
}

// readProvider reads TS 119 612, 5.4 to 5.6.
func (l *List) readProvider(provider *xmldsig.Element) {
	information := provider.One(nsList, "TSPInformation")
	legalNames := information.All(nsList, "TSPName", "Name")
	name := english(legalNames)
	var names []string
	for _, n := range append(legalNames, information.All(nsList, "TSPTradeName", "Name")...) {
		names = append(names, n.Text())
	}
	notUnderstood := hasUnknownCritical(information.All(nsList, "TSPInformationExtensions", "Extension"))
	for _, service := range provider.All(nsList, "TSPServices", "TSPService") {
		current := service.One(nsList, "ServiceInformation")
		history := l.readHistory(current, service.All(nsList, "ServiceHistory", "ServiceHistoryInstance"))
		for i := range history {
			history[i].notUnderstood = history[i].notUnderstood || notUnderstood
		}
		l.Services = append(l.Services, &Service{
			List: l, Provider: name, providerNames: names, history: history,
			Certificates: xmldsig.Certificates(current.All(nsList, "ServiceDigitalIdentity", "DigitalId", "X509Certificate")),
		})
	}
}

// readHistory gives each entry its end. The current entry outranks any earlier one that overlaps it.
func (l *List) readHistory(current *xmldsig.Element, earlier []*xmldsig.Element) []Entry {
	var entries []Entry
	for _, node := range append([]*xmldsig.Element{current}, earlier...) {
		entry, ok := readEntry(node)
		if !ok {
			return nil // The entry without a time may be the one that ends a grant.
		}
		entries = append(entries, entry)
	}
	slices.SortStableFunc(entries[1:], func(a, b Entry) int { return b.Since.Compare(a.Since) })
	var history []Entry
	var end time.Time
	if l.NextUpdate.IsZero() {
		end = l.Issued // 5.3.15: nobody keeps a closed list's statuses up.
	}
	for _, entry := range entries {
		if end.IsZero() || entry.Since.Before(end) {
			entry.Until = end
			end = entry.Since
			history = append(history, entry)
		}
	}
	return history
}

func readEntry(node *xmldsig.Element) (Entry, bool) {
	since, err := parseTime(node.One(nsList, "StatusStartingTime").Text())
	extensions := node.All(nsList, "ServiceInformationExtensions", "Extension")
	e := Entry{
		Name:          english(node.All(nsList, "ServiceName", "Name")),
		Type:          strings.TrimPrefix(node.One(nsList, "ServiceTypeIdentifier").Text(), serviceTypePrefix),
		Status:        node.One(nsList, "ServiceStatus").Text(),
		Since:         since,
		notUnderstood: slices.ContainsFunc(extensions, isUnknownCriticalOfService),
	}
	for _, prefix := range statusPrefixes {
		e.Status = strings.TrimPrefix(e.Status, prefix)
	}
	for _, extension := range extensions {
		kept, err := parseTime(extension.One(nsList, "ExpiredCertsRevocationInfo").Text())
		if err == nil && kept.After(e.keepsExpired) {
			e.keepsExpired = kept
		}
		for _, uri := range extension.All(nsList, "AdditionalServiceInformation", "URI") {
			e.uses = append(e.uses, strings.TrimPrefix(uri.Text(), informationPrefix))
		}
		for _, element := range extension.All(nsQualifications, "Qualifications", "QualificationElement") {
			e.rules = append(e.rules, readRule(element, isCritical(extension)))
		}
	}
	return e, err == nil
}

// isUnknownCriticalOfService knows the four extensions of TS 119 612, 5.5.9.
func isUnknownCriticalOfService(extension *xmldsig.Element) bool {
	contents := extension.Children()
	return isCritical(extension) && (extension.Text() != "" || slices.ContainsFunc(contents, func(n *xmldsig.Element) bool {
		return !n.Is(nsList, "AdditionalServiceInformation") && !n.Is(nsList, "ExpiredCertsRevocationInfo") &&
			!n.Is(nsQualifications, "Qualifications") && !n.Is(nsAdditional, "TakenOverBy")
	}))
}

// hasUnknownCritical is for the extensions of a scheme or a provider, of which none is defined.
func hasUnknownCritical(extensions []*xmldsig.Element) bool {
	return slices.ContainsFunc(extensions, isCritical)
}

func isCritical(extension *xmldsig.Element) bool { return isTrue(extension.Attribute("Critical")) }

func isTrue(boolean string) bool { return boolean == "1" || strings.EqualFold(boolean, "true") }
