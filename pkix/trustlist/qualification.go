package trustlist

import (
	"slices"
	"strings"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

// A Level is the legal standing of a signature or timestamp under Regulation (EU) 910/2014 (eIDAS).
type Level string

// The levels.
const (
	QualifiedSignature           Level = "qualified-signature"
	QualifiedSeal                Level = "qualified-seal"
	AdvancedQualifiedCertificate Level = "advanced-qualified-certificate"
	Advanced                     Level = "advanced"
	QualifiedTimestamp           Level = "qualified-timestamp"
	Timestamp                    Level = "timestamp" // one that is not qualified
	NotDetermined                Level = "not-determined"
)

// A Qualification is a level, with the entry of a trusted list that it rests on, if any.
type Qualification struct {
	Level    Level  `json:"level"`
	Message  string `json:"message"` // one plain sentence
	List     string `json:"list,omitempty"`
	Provider string `json:"provider,omitempty"`
	Service  string `json:"service,omitempty"`
	Status   string `json:"status,omitempty"`
	// Wording is the message as a code with its arguments, so that it can be worded in another language.
	Wording msg.Text `json:"wording,omitzero"`
}

// eIDAS is when the regulation replaced Directive 1999/93/EC: 1 July 2016 in Brussels.
var eIDAS = time.Date(2016, time.June, 30, 22, 0, 0, 0, time.UTC)

// QualifySignature gives the level of a valid signature (TS 119 615, 4.4 and 4.5). The services are
// those whose certificate lies on the signer's validated path, and at is the best signature time.
// It does not validate: a signature that does not pass has no level.
func QualifySignature(signer *pkix.Certificate, services []*Service, at time.Time) Qualification {
	services = ofMemberStates(services)
	if len(services) == 0 {
		return listing{}.undetermined(msg.QualificationIssuerUnlisted)
	}
	signing := assess(signer, services, at)
	issuance := assess(signer, services, signer.NotBefore) // PRO-4.4.4-34
	switch {
	case signing.answer == no:
		return signing.advanced(msg.ListingWhenSigned(at, signing.why))
	case issuance.answer == no:
		return issuance.advanced(msg.ListingWhenIssued(signer.NotBefore, issuance.why))
	case signing.answer == unclear:
		return signing.undetermined(msg.ListingWhenSigned(at, signing.why))
	case issuance.answer == unclear:
		return issuance.undetermined(msg.ListingWhenIssued(signer.NotBefore, issuance.why))
	case signing.use != issuance.use: // PRO-4.4.4-36
		return signing.undetermined(msg.QualificationPurposeChanged)
	case signing.use == websites:
		return signing.advanced(msg.QualificationForWebsites)
	}
	onDevice := signing.grant.outcomes(func(q qualifiers) answer { return onQualifiedDevice(signer, q, at) })
	switch {
	case len(onDevice) > 1:
		return signing.undetermined(msg.ListingWhenSigned(at, msg.ListingCriterionNotUnderstood))
	case onDevice[0] == yes && signing.use == seals:
		return signing.qualification(QualifiedSeal, msg.QualificationSeal(at))
	case onDevice[0] == yes:
		return signing.qualification(QualifiedSignature, msg.QualificationSignature(at))
	case onDevice[0] == no && signing.use == seals:
		return signing.qualification(AdvancedQualifiedCertificate, msg.QualificationSealWithoutDevice(at))
	case onDevice[0] == no:
		return signing.qualification(AdvancedQualifiedCertificate, msg.QualificationSignatureWithoutDevice(at))
	default:
		return signing.undetermined(msg.QualificationDeviceContradictory)
	}
}

// QualifyTimestamp gives the level of a valid timestamp (TS 119 615, 4.6 and 4.7). The services are
// those whose certificate lies on the authority's validated path, and at is the token's time.
func QualifyTimestamp(authority *pkix.Certificate, services []*Service, at time.Time) Qualification {
	services = ofMemberStates(services)
	if len(services) == 0 {
		return listing{}.undetermined(msg.QualificationAuthorityUnlisted)
	}
	f := standing(services, qualifiedTSA, at)
	if f.answer == yes {
		f = statusOf(f.all, authority.Subject, at)
	}
	switch {
	case at.Before(eIDAS):
		return f.qualification(Timestamp, msg.QualificationPlainTimestamp(msg.ListingWhenStamped(at, msg.ListingBeforeRegulation)))
	case f.answer == no:
		return f.qualification(Timestamp, msg.QualificationPlainTimestamp(msg.ListingWhenStamped(at, f.why)))
	case f.answer == unclear:
		return f.undetermined(msg.ListingWhenStamped(at, f.why))
	}
	return f.qualification(QualifiedTimestamp, msg.QualificationTimestamp(at))
}

// ofMemberStates leaves out the services of other lists, which cannot make anything qualified in the EU.
func ofMemberStates(services []*Service) []*Service {
	return slices.DeleteFunc(slices.Clone(services), func(s *Service) bool { return s.List.Type != memberState })
}

// A listing is a service with the entry that held at some time.
type listing struct {
	service *Service
	entry   Entry
}

func (l listing) qualification(level Level, wording msg.Text) Qualification {
	q := Qualification{Level: level, Message: msg.English.Sentence(wording), Wording: wording, Service: l.entry.Name, Status: l.entry.Status}
	if l.service != nil {
		q.List = l.service.List.String()
		q.Provider = l.service.Provider
	}
	return q
}

func (l listing) advanced(why msg.Text) Qualification {
	return l.qualification(Advanced, msg.QualificationAdvanced(why))
}

func (l listing) undetermined(why msg.Text) Qualification {
	return l.qualification(NotDetermined, msg.QualificationUndetermined(why))
}

type answer int

const (
	unclear answer = iota
	no
	yes
)

// A finding is an answer, with the listing that it rests on.
type finding struct {
	listing
	answer answer
	why    msg.Text // unless the answer is yes

	all   []listing // from standing
	use   use       // from assess
	grant grant
	mayBe bool // the answer is yes on some reading of the grant
}

func (l listing) finds(a answer, why msg.Text) finding {
	return finding{listing: l, answer: a, why: why}
}

// standing finds the entries of a type that held at t (TS 119 615, 4.3).
func standing(services []*Service, serviceType string, t time.Time) finding {
	var all []listing
	nearest := listing{service: services[0]}
	for _, s := range services {
		entry, held := s.At(t)
		if held && entry.Type == serviceType {
			all = append(all, listing{service: s, entry: entry})
		} else if held && nearest.entry.Type == "" {
			nearest = listing{service: s, entry: entry}
		}
	}
	if len(all) > 0 {
		return finding{listing: all[0], answer: yes, all: all}
	}
	for _, s := range services {
		if len(s.history) == 0 {
			return listing{service: s}.finds(unclear, msg.ListingNoHistory)
		}
	}
	return nearest.finds(no, msg.ListingServiceNotQualified)
}

// statusOf tells whether the listings agree that a service, run by the holder of a name, had qualified status.
func statusOf(listings []listing, holder pkix.Name, t time.Time) finding {
	ended := func(l listing) bool { return slices.Contains(endedStatuses, l.entry.Status) }
	first := listings[0]
	for _, l := range listings {
		inForce := l.entry.Status == granted || t.Before(eIDAS) && slices.Contains(supervisedStatuses, l.entry.Status)
		switch {
		case ended(l) != ended(first):
			return l.finds(unclear, msg.ListingStatusesConflict)
		case ended(l):
		case l.entry.notUnderstood:
			return l.finds(unclear, msg.ListingCriticalExtension)
		case !inForce: // PRO-4.4.4-10A
			return l.finds(unclear, msg.ListingOtherStatus)
		}
	}
	if ended(first) {
		return first.finds(no, msg.ListingStatusEnded)
	}
	i := slices.IndexFunc(listings, func(l listing) bool { return l.service.isRunBy(holder) })
	if i >= 0 {
		return listings[i].finds(yes, msg.Text{})
	}
	return first.finds(unclear, msg.ListingOtherOrganisation)
}

// isRunBy keeps a listed root from lending its status to another organisation's CA or timestamp
// unit (PRO-4.4.4-06). The names in the service's own certificates count as the provider's.
func (s *Service) isRunBy(holder pkix.Name) bool {
	const oidOrganization = "2.5.4.10"
	known := slices.Clone(s.providerNames)
	for _, c := range s.Certificates {
		known = append(known, c.Subject.Values(oidOrganization)...)
	}
	organisations := holder.Values(oidOrganization)
	return len(organisations) == 0 || slices.ContainsFunc(organisations, func(organisation string) bool {
		return slices.ContainsFunc(known, func(name string) bool {
			return slices.EqualFunc(strings.Fields(name), strings.Fields(organisation), strings.EqualFold)
		})
	})
}
