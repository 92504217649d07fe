package policy

import (
	"slices"
	"time"

	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
	"github.com/pngdsig/pngdsig/pkix/trustlist"
)

// A Qualification is the legal standing of a signature or timestamp, by ETSI TS 119 615.
type Qualification = trustlist.Qualification

// qualify applies one of trustlist's rules to the listed services on the path of what passed.
func (r *run) qualify(rule func(*pkix.Certificate, []*trustlist.Service, time.Time) Qualification, a *anchors, path pkix.Path, at time.Time) Qualification {
	if len(r.Trust.Services) == 0 {
		return r.undetermined()
	}
	var services []*trustlist.Service
	for _, c := range path {
		for _, service := range a.services[holderOf(c)] {
			if !slices.Contains(services, service) {
				services = append(services, service)
			}
		}
	}
	return rule(path[0], services, at)
}

// undetermined is the standing of what did not pass, and of everything where no list is trusted.
func (r *run) undetermined() Qualification {
	why := msg.StandingOnlyPassed
	if len(r.Trust.Services) == 0 {
		why = msg.StandingNoList
	}
	return Qualification{Level: trustlist.NotDetermined, Message: msg.English.Sentence(why), Wording: why}
}

var standings = map[trustlist.Level]Standing{
	trustlist.AdvancedQualifiedCertificate: QualifiedCertificate,
	trustlist.QualifiedSignature:           Qualified,
	trustlist.QualifiedSeal:                Qualified,
}

func (r *run) judgeQualification(results *checkResults, q Qualification) {
	if standings[q.Level] > AnyStanding && !results.agedStatus.IsZero() {
		results.warn(CheckQualification, results.agedStatus)
	}
	least := r.Policy.Signatures.MinQualification
	switch {
	case least == AnyStanding:
	case standings[q.Level] >= least:
		results.pass(CheckQualification, msg.StandingSufficient)
	case results.worst != nil:
		results.skip(CheckQualification, msg.StandingSignatureNotPassed)
	default:
		results.fail(CheckQualification, doubt(SigConstraintsFailure, msg.StandingTooLow(string(q.Level)), msg.RemedyListShowingMore))
	}
}
