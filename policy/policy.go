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

// A Policy is a set of validation rules. Start from [Default] or [Load]; docs/policy.md explains each field.
type Policy struct {
	Name string

	Signatures struct {
		MustPass         Quorum
		MinLevel         cades.Level
		MinQualification Standing
	}
	Paths      pkix.PolicyInputs
	Revocation struct {
		Signer, Chain, AfterSigning, Timestamps Level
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
	p.Revocation.AfterSigning, p.Revocation.Timestamps = Ignore, Warn
	p.Timestamps.Trusted, p.Timestamps.Qualified = Warn, Ignore
	p.SigningTime.Plausible, p.SigningTime.Tolerance = Warn, 5*time.Minute
	p.Algorithms.Sunsets = []Sunset{
		{"md5", 0, date(2004, time.August)},
		{"sha1", 0, date(2012, time.August)},
		{"ripemd160", 0, date(2014, time.August)},
		{"sha224", 0, date(2029, time.January)},
		{"rsa", 1024, date(2010, time.August)},
		{"rsa", 1900, date(2019, time.October)},
		{"rsa", 3000, date(2029, time.January)},
		{"dsa", 1900, date(2015, time.December)},
		{"dsa", 3000, date(2029, time.January)},
		{"ecdsa", 224, date(2012, time.August)},
		{"ecdsa", 256, date(2021, time.October)},
	}
	return p
}

// builtIn returns the policy of that name, or nil.
func builtIn(name string) *Policy {
	p := Default()
	switch p.Name = name; name {
	case "default":
	case "legacy":
		p.Algorithms.Level = Warn
	case "strict":
		p.Signatures.MinLevel = cades.LevelBT
		p.Revocation.Timestamps, p.Revocation.AfterSigning = Require, Require
		p.Timestamps.Trusted, p.SigningTime.Plausible = Require, Require
	default:
		return nil
	}
	return p
}

// SHA256 identifies the rules in hexadecimal, whatever their name and however they were written.
func (p *Policy) SHA256() string {
	sum := sha256.Sum256(p.appendSettings(nil, false))
	return hex.EncodeToString(sum[:])
}
