package policy

import (
	"encoding/hex"
	"slices"

	"github.com/pngdsig/pngdsig/internal/algo"
	"github.com/pngdsig/pngdsig/internal/msg"
	"github.com/pngdsig/pngdsig/pkix"
)

func (s Sunset) String() string { return s.wording().String() }

func (s Sunset) wording() Wording {
	if s.BelowBits > 0 {
		return msg.NounShortKey(s.Algorithm, s.BelowBits)
	}
	return msg.Verbatim(s.Algorithm)
}

func (s *Sunset) applies(key *pkix.Key, digests []pkix.Digest) bool {
	return slices.Contains(digests, pkix.Digest(s.Algorithm)) ||
		key != nil && (s.BelowBits == 0 || key.Bits < s.BelowBits) && algo.Includes(algo.Method(s.Algorithm), key.Family)
}

func (s *Sunset) deadline() deadline {
	if s == nil {
		return deadline{}
	}
	return deadline{at: s.Date, cause: msg.RenewSunset(s.wording())}
}

// levelOf keeps algorithms that are broken outright from being waved through.
func (p *Policy) levelOf(s *Sunset) Level {
	if s.Algorithm == "md5" || s.Algorithm == "rsa" && s.BelowBits > 0 && s.BelowBits <= 1024 {
		return Require
	}
	return p.Algorithms.Level
}

// firstSunsets returns the earliest sunset of the key or the digests that the policy requires, and
// the earliest that it does not. Either may be nil.
func (p *Policy) firstSunsets(key *pkix.Key, digests ...pkix.Digest) (required, lenient *Sunset) {
	for i := range p.Algorithms.Sunsets {
		s := &p.Algorithms.Sunsets[i]
		if !s.applies(key, digests) {
			continue
		}
		first := &lenient
		if p.levelOf(s).required() {
			first = &required
		}
		if *first == nil || s.Date.Before((*first).Date) {
			*first = s
		}
	}
	return required, lenient
}

// judgeAlgorithms demands that what rests on the key or the digests is older than their sunsets
// (ETSI EN 319 102-1, 5.2.8 and 5.6.2.4). The key may be nil.
func (r *run) judgeAlgorithms(results *checkResults, o validationObject, what Wording, key *pkix.Key, digests ...pkix.Digest) {
	required, lenient := r.Policy.firstSunsets(key, digests...)
	for _, sunset := range [...]*Sunset{required, lenient} {
		if sunset == nil {
			continue
		}
		level := r.Policy.levelOf(sunset)
		if lapse, ok := r.meets(o, sunset.deadline()); ok {
			results.lastsUntil(level, lapse)
			continue
		}
		results.miss(level, CheckAlgorithms, doubt(CryptoConstraintsFailureNoPOE, msg.TimePastSunset(what, sunset.wording(), sunset.Date), msg.RemedyTimestampBeforeSunset))
		results.checks[len(results.checks)-1].weak = sunset.missedBy(o, key)
	}
}

func (s *Sunset) missedBy(o validationObject, key *pkix.Key) *WeakAlgorithm {
	weak := &WeakAlgorithm{Algorithm: s.Algorithm, Sunset: s.Date}
	if s.applies(key, nil) {
		weak.KeyBits = key.Bits
	}
	if o.object != nil {
		weak.SHA256 = hex.EncodeToString(o.object.SHA256[:])
	}
	return weak
}

// A tie is a digest by which a token covers something that lies outside it.
type tie struct {
	object validationObject
	digest pkix.Digest
}

// judgeTies demands that what a digest ties to the token is known from before that digest's sunset,
// since afterwards other bytes could be made to fit (ETSI EN 319 102-1, 5.6.2.3.4; RFC 4998, 5.2).
func (r *run) judgeTies(results *checkResults, ties []tie) {
	for _, t := range ties {
		var found checkResults
		r.judgeAlgorithms(&found, t.object, msg.NounCoveredData, nil, t.digest)
		if results.clean(CheckAlgorithms) {
			results.checks = append(results.checks, found.checks...)
		}
		results.count(found.worst)
		results.lastsUntil(Require, found.lapse)
	}
}
