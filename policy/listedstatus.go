package policy

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

// statusServices are the listed services that speak for one certificate's status.
type statusServices struct {
	issuers    []*trustlist.Service // its own CA
	responders []*trustlist.Service // of the provider of the nearest listed CA above it
}

func (r *run) listedFor(path pkix.Path) statusServices {
	var found statusServices
	for i, ca := range path[1:] {
		services := r.engine.signers.services[holderOf(ca)]
		if i == 0 {
			found.issuers = services
		}
		for _, service := range services {
			found.addRespondersOf(service)
		}
		if len(services) > 0 {
			break
		}
	}
	return found
}

func (s *statusServices) addRespondersOf(ca *trustlist.Service) {
	for _, service := range ca.List.Services {
		if ca.Provider == "" || service.Provider != ca.Provider || slices.Contains(s.responders, service) {
			continue
		}
		// A service keeps its type for life (ETSI TS 119 612, 5.6.1). A closed list has no entry after its issue.
		last, _ := service.At(ca.List.Issued.Add(-time.Second))
		latest, _ := service.At(ca.List.Issued.AddDate(100, 0, 0))
		if last.AnswersOCSP() || latest.AnswersOCSP() {
			s.responders = append(s.responders, service)
		}
	}
}

func (s statusServices) listing() pkix.Listing {
	if len(s.issuers)+len(s.responders) == 0 {
		return pkix.Listing{}
	}
	listing := pkix.Listing{KeepsExpiredSince: s.keepsExpiredSince}
	for _, service := range s.responders {
		listing.Responders = append(listing.Responders, service.Certificates...)
	}
	return listing
}

// respondersWith returns the OCSP services that have the certificate's key.
func (s statusServices) respondersWith(c *pkix.Certificate) []*trustlist.Service {
	return slices.DeleteFunc(slices.Clone(s.responders), func(service *trustlist.Service) bool {
		return !slices.ContainsFunc(service.Certificates, func(listed *pkix.Certificate) bool { return listed.Key.ID == c.Key.ID })
	})
}

// keepsExpiredSince returns the earliest ExpiredCertsRevocationInfo of the CA or the responder, as
// listed when the source was issued (ETSI TS 119 612, 5.5.9.1).
func (s statusServices) keepsExpiredSince(source pkix.Source) time.Time {
	var earliest time.Time
	for _, service := range slices.Concat(s.issuers, s.respondersWith(source.Signer[0])) {
		entry, _ := service.At(source.Issued)
		since := entry.KeepsExpiredSince()
		if !since.IsZero() && (earliest.IsZero() || since.Before(earliest)) {
			earliest = since
		}
	}
	return earliest
}

// judgeListedResponder demands that the list vouched for the responder when it answered, and that
// the answer is older than the end of that.
func (r *run) judgeListedResponder(rd *revocationData, source pkix.Source, path pkix.Path) {
	responder := source.Signer[0]
	vouched := vouching(r.listedFor(path).respondersWith(responder), responder, source.Issued, trustlist.Entry.AnswersOCSP)
	end := vouched.lapse
	if !vouched.found || !end.admits(source.Issued) {
		rd.discredited.consider(deadline{})
		rd.count(doubt(TryLater, msg.RevocationResponderNotVouched(source.Wording(), responder.String()), msg.Remedy{}))
		return
	}
	if !r.demand(&rd.checkResults, validationObject{object: source.Signed}, end) {
		rd.count(doubt(RevocationOutOfBoundsNoPOE, msg.RevocationResponderWithdrawn(source.Wording(), responder.String(), end.at), msg.RemedyOlderArchive))
	}
}
