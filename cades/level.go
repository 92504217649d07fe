package cades

import (
	"slices"

	"github.com/pngdsig/pngdsig/internal/oid"
)

// A Level is a signature's form. It says what the signature holds, not whether any of it is valid.
type Level string

// The baseline levels of ETSI EN 319 122-1, 6, and the forms of RFC 5126, 4.
const (
	LevelCMS  Level = "CMS" // no signing-certificate attribute
	LevelBES  Level = "BES"
	LevelEPES Level = "EPES"
	LevelT    Level = "T"
	LevelC    Level = "C"
	LevelX    Level = "X"
	LevelXL   Level = "XL"
	LevelA    Level = "A"
	LevelBB   Level = "B-B"
	LevelBT   Level = "B-T"
	LevelBLT  Level = "B-LT"
	LevelBLTA Level = "B-LTA"
)

var levelRanks = map[Level]int{
	LevelCMS: 1, LevelBES: 2, LevelEPES: 2, LevelBB: 2, LevelT: 3, LevelBT: 3,
	LevelC: 4, LevelX: 5, LevelXL: 6, LevelBLT: 6, LevelA: 7, LevelBLTA: 7,
}

// Reaches reports whether the level offers at least what the other does. A baseline level and its
// older counterpart reach each other. What is not a level reaches none.
func (l Level) Reaches(other Level) bool { return levelRanks[l] >= max(1, levelRanks[other]) }

// Level returns the signer's form. Any readable CRL or OCSP response counts towards a long-term one.
func (s *Signer) Level() Level {
	return s.LevelGiven(slices.ContainsFunc(holdingsWith(slices.Clone(s.data.Items), s).Items, Item.isStatus))
}

// LevelGiven is Level for a caller that knows whether the file holds the statuses that the signer's path needs.
func (s *Signer) LevelGiven(holdsStatus bool) Level {
	has := hasAttribute
	stamped := has(s.Unsigned, oid.SignatureTimestamp)
	archived := holdsStatus && has(s.Unsigned, oid.ArchiveTimestampV3)
	values := has(s.Unsigned, oid.CertificateValues, oid.RevocationValues)
	references := has(s.Unsigned, oid.CertificateRefs, oid.RevocationRefs)
	// ETSI EN 319 122-1, 6.3: a signing time at every level, and none of the older attributes from B-LT on.
	baseline := has(s.Signed, oid.SigningTime)
	switch {
	case !has(s.Signed, signingCertificateTypes...):
		return LevelCMS
	case holdsStatus && has(s.Unsigned, oid.ArchiveTimestampV1, oid.ArchiveTimestampV2):
		return LevelA
	case archived && baseline && stamped && !values && !references:
		return LevelBLTA
	case archived:
		return LevelA
	case holdsStatus && stamped && has(s.Unsigned, oid.RevocationValues):
		return LevelXL
	case stamped && references && has(s.Unsigned, oid.CompleteTimestamp, oid.ReferencesTimestamp):
		return LevelX
	case stamped && references:
		return LevelC
	case stamped && baseline && !values && holdsStatus:
		return LevelBLT
	case stamped && baseline:
		return LevelBT
	case stamped:
		return LevelT
	case baseline:
		return LevelBB
	case has(s.Signed, oid.SignaturePolicy):
		return LevelEPES
	}
	return LevelBES
}

func (item Item) isStatus() bool {
	if item.Kind != CRL && item.Kind != OCSP {
		return false
	}
	_, err := item.Evidence(nil)
	return err == nil
}
