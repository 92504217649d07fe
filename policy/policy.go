package policy

import (
	"crypto/sha256"
	"encoding/hex"
	"time"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/pkix"
)

// A Level says what follows when a rule is not met. The zero Level is the strictest.
type Level int

// The levels.
const (
	Require Level = iota // no pass
	Warn
	Ignore
)

func (l Level) required() bool { return l != Warn && l != Ignore }

// A Quorum says how many of a file's signatures must pass.
type Quorum int

// The quorums.
const (
	All Quorum = iota
	Any        // forgives indeterminate signatures, never a failed one
)

// A Standing is how qualified a signature must be under eIDAS.
type Standing int

// The standings.
const (
	AnyStanding          Standing = iota
	QualifiedCertificate          // advanced with a qualified certificate, or better
	Qualified                     // a qualified signature or seal
)

// A Policy is a set of validation rules. Start from [Default] or [Load]; [Policy.YAML] explains each field.
type Policy struct {
	Name string

	Signatures struct {
		MustPass         Quorum
		MinLevel         cades.Level
		MinQualification Standing
		// Required rules out a pass on timestamps alone. So does any MinLevel or MinQualification.
		Required bool
	}
	Paths      pkix.PolicyInputs
	Revocation struct {
		Signer, Chain, AfterSigning, Timestamps Level
		// MaxAge, if set, is the greatest age of the signer's status at the best signature time.
		MaxAge *time.Duration
	}
	Timestamps struct {
		Intact, Trusted, Qualified Level
	}
	SigningTime struct {
		Plausible Level
		Tolerance time.Duration
	}
	Algorithms struct {
		Level   Level
		Sunsets []Sunset
	}
}

// A Sunset is the date from which an algorithm is no longer relied on.
type Sunset struct {
	Algorithm string // a digest such as "sha1", or a key type such as "rsa"
	BelowBits int    // for a key type: only keys smaller than this; 0 for all
	Date      time.Time
}

// Default returns the default policy. Its sunsets follow ETSI TS 119 312.
func Default() *Policy {
	date := func(year int, month time.Month) time.Time { return time.Date(year, month, 1, 0, 0, 0, 0, time.UTC) }
	p := &Policy{Name: "default"}
	p.Signatures.MinLevel = cades.LevelCMS
	p.Revocation.AfterSigning = Ignore
	p.Revocation.Timestamps = Warn
	p.Timestamps.Trusted = Warn
	p.Timestamps.Qualified = Ignore
	p.SigningTime.Plausible = Warn
	p.SigningTime.Tolerance = 5 * time.Minute
	p.Algorithms.Sunsets = []Sunset{
		{Algorithm: "md5", Date: date(2004, time.August)},
		{Algorithm: "sha1", Date: date(2012, time.August)},
		{Algorithm: "ripemd160", Date: date(2014, time.August)},
		{Algorithm: "sha224", Date: date(2029, time.January)},
		{Algorithm: "rsa", BelowBits: 1024, Date: date(2010, time.August)},
		{Algorithm: "rsa", BelowBits: 1900, Date: date(2019, time.October)},
		{Algorithm: "rsa", BelowBits: 3000, Date: date(2029, time.January)},
		{Algorithm: "dsa", BelowBits: 1900, Date: date(2015, time.December)},
		{Algorithm: "dsa", BelowBits: 3000, Date: date(2029, time.January)},
		{Algorithm: "ecdsa", BelowBits: 224, Date: date(2012, time.August)},
		{Algorithm: "ecdsa", BelowBits: 256, Date: date(2021, time.October)},
	}
	return p
}

// builtIn returns the policy of that name, or nil.
func builtIn(name string) *Policy {
	p := Default()
	p.Name = name
	switch name {
	case "default":
	case "legacy":
		p.Algorithms.Level = Warn
	case "qualified":
		p.Signatures.MinQualification = Qualified
		p.Revocation.MaxAge = new(qualifiedMaxAge)
	case "strict":
		p.Signatures.MinLevel = cades.LevelBT
		p.Signatures.Required = true
		p.Revocation.Timestamps = Require
		p.Revocation.AfterSigning = Require
		p.Timestamps.Trusted = Require
		p.SigningTime.Plausible = Require
	default:
		return nil
	}
	return p
}

// impliesSignature reports whether the policy asks something of a signature, and so for one.
func (p *Policy) impliesSignature() bool {
	hasLeastLevel := p.Signatures.MinLevel != "" && p.Signatures.MinLevel != cades.LevelCMS
	return hasLeastLevel || p.Signatures.MinQualification != AnyStanding
}

// SHA256 identifies the rules in hexadecimal, whatever their name and however they were written.
func (p *Policy) SHA256() string {
	sum := sha256.Sum256(p.appendSettings(nil, false))
	return hex.EncodeToString(sum[:])
}
