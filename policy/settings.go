package policy

import (
	"cmp"
	"crypto/x509"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/pngdsig/pngdsig/cades"
	"github.com/pngdsig/pngdsig/internal/algo"
)

// A setting is one key of a policy file. The same table reads files and writes them.
type setting struct {
	section, key, comment string
	value                 value
	// saysNothing is true of a key, newer than the first policy file, whose value changes no rule.
	saysNothing bool
}

type value interface {
	set(*yaml.Node) error
	fmt.Stringer
}

func (p *Policy) settings() []setting {
	level := func(l *Level) value { return choice[Level]{field: l, names: []string{"require", "warn", "ignore"}} }
	return []setting{
		{section: "signatures", key: "must_pass", comment: "all, or any: one passed signature forgives indeterminate ones",
			value: choice[Quorum]{field: &p.Signatures.MustPass, names: []string{"all", "any"}}},
		{section: "signatures", key: "min_level", comment: "CMS, B-B, B-T, B-LT, B-LTA, or BES, EPES, T, C, X, XL, A", value: form{field: &p.Signatures.MinLevel}},
		{section: "signatures", key: "min_qualification", comment: "none, advanced-qualified-certificate or qualified; needs a trusted list",
			value: choice[Standing]{field: &p.Signatures.MinQualification, names: []string{"none", "advanced-qualified-certificate", "qualified"}}},
		{section: "signatures", key: "required", comment: "no pass on timestamps alone; any min_level or min_qualification implies it",
			value: flag{field: &p.Signatures.Required}, saysNothing: !p.Signatures.Required || p.impliesSignature()},
		{section: "paths", key: "initial_policies", comment: "acceptable certificate policies where one is required; empty: any", value: oids{field: &p.Paths.InitialPolicies}},
		{section: "paths", key: "require_explicit_policy", comment: "the signer's path must be valid for an acceptable policy", value: flag{field: &p.Paths.RequireExplicitPolicy}},
		{section: "paths", key: "inhibit_policy_mapping", comment: "CAs may not map one policy to another", value: flag{field: &p.Paths.InhibitPolicyMapping}},
		{section: "paths", key: "inhibit_any_policy", comment: "anyPolicy in a certificate matches nothing", value: flag{field: &p.Paths.InhibitAnyPolicy}},
		{section: "revocation", key: "signer", comment: "a fresh status for the signer", value: level(&p.Revocation.Signer)},
		{section: "revocation", key: "chain", comment: "a fresh status for each CA below the anchor", value: level(&p.Revocation.Chain)},
		{section: "revocation", key: "after_signing", comment: "the signer's status was issued at or after the best signature time", value: level(&p.Revocation.AfterSigning)},
		{section: "revocation", key: "max_age", comment: "none, or the greatest age of the signer's status at the best signature time",
			value: limit{field: &p.Revocation.MaxAge}, saysNothing: p.Revocation.MaxAge == nil},
		{section: "revocation", key: "timestamps", comment: "a fresh status for each timestamp authority and its CAs", value: level(&p.Revocation.Timestamps)},
		{section: "timestamps", key: "intact", comment: "no timestamp is unreadable, forged or over other data", value: level(&p.Timestamps.Intact)},
		{section: "timestamps", key: "trusted", comment: "require: at least one trusted timestamp covers the signature", value: level(&p.Timestamps.Trusted)},
		{section: "timestamps", key: "qualified", comment: "at least one qualified timestamp covers the signature; needs a trusted list", value: level(&p.Timestamps.Qualified)},
		{section: "signing_time", key: "plausible", comment: "the claimed time fits the certificate and the timestamps", value: level(&p.SigningTime.Plausible)},
		{section: "signing_time", key: "tolerance", comment: "how far the claimed time may lie after a proven one", value: span{field: &p.SigningTime.Tolerance}},
		{section: "algorithms", key: "level", comment: "no level lifts the sunsets of md5 and rsa<1024", value: level(&p.Algorithms.Level)},
		{section: "algorithms", key: "sunsets", comment: "a date, or never; a key size stands for sizes below it", value: sunsets{field: &p.Algorithms.Sunsets}},
	}
}

// word returns a scalar in lower case, and nothing for any other node.
func word(node *yaml.Node) string {
	if node.Kind != yaml.ScalarNode {
		return ""
	}
	return strings.ToLower(strings.TrimSpace(node.Value))
}

func expected(node *yaml.Node, what string) error {
	if node.Kind == yaml.ScalarNode {
		return fmt.Errorf("%q is not %s", node.Value, what)
	}
	return errors.New("expected " + what)
}

type choice[T ~int] struct {
	field *T
	names []string
}

func (c choice[T]) set(node *yaml.Node) error {
	i := slices.Index(c.names, word(node))
	if i < 0 {
		return expected(node, "one of "+strings.Join(c.names, ", "))
	}
	*c.field = T(i)
	return nil
}

func (c choice[T]) String() string {
	if i := int(*c.field); i >= 0 && i < len(c.names) {
		return c.names[i]
	}
	return strconv.Itoa(int(*c.field))
}

type flag struct{ field *bool }

func (f flag) set(node *yaml.Node) error {
	i := slices.Index([]string{"true", "yes", "on", "false", "no", "off"}, word(node))
	if i < 0 {
		return expected(node, "true or false")
	}
	*f.field = i < 3
	return nil
}

func (f flag) String() string { return strconv.FormatBool(*f.field) }

type form struct{ field *cades.Level }

func (f form) set(node *yaml.Node) error {
	level := cades.Level(strings.ToUpper(word(node)))
	if !level.Reaches(cades.LevelCMS) {
		return expected(node, "a signature level such as CMS, B-B, B-T, B-LT or B-LTA")
	}
	*f.field = level
	return nil
}

func (f form) String() string { return string(cmp.Or(*f.field, cades.LevelCMS)) }

type span struct{ field *time.Duration }

func (s span) set(node *yaml.Node) error {
	d, ok := parseSpan(word(node))
	if !ok {
		return expected(node, "a duration such as 90s, 5m or 2h")
	}
	*s.field = d
	return nil
}

var (
	unitNames = strings.NewReplacer(" ", "", "days", "d", "day", "d", "hours", "h", "hour", "h", "minutes", "m", "minute", "m", "min", "m", "seconds", "s", "second", "s")
	wholeDays = regexp.MustCompile(`^(\d{1,5})d(\d.*)?$`)
)

// parseSpan reads what time.ParseDuration does, and also days and units in full.
func parseSpan(text string) (time.Duration, bool) {
	text = unitNames.Replace(text)
	if parts := wholeDays.FindStringSubmatch(text); parts != nil {
		days, _ := strconv.Atoi(parts[1]) // They are digits.
		text = fmt.Sprintf("%dh%s", 24*days, parts[2])
	}
	d, err := time.ParseDuration(text)
	return d, err == nil && d >= 0
}

// spanText leaves out minutes and seconds where there are none.
func spanText(d time.Duration) string {
	if d > 0 && d%time.Hour == 0 {
		return fmt.Sprintf("%dh", int64(d.Hours()))
	}
	return span{field: &d}.String()
}

// A limit is a span that may be absent.
type limit struct{ field **time.Duration }

func (l limit) set(node *yaml.Node) error {
	d, ok := parseSpan(word(node))
	switch {
	case word(node) == "none":
		*l.field = nil
	case ok:
		*l.field = &d
	default:
		return expected(node, "none, or a duration such as 30m, 24h or 7d")
	}
	return nil
}

func (l limit) String() string {
	if *l.field == nil {
		return "none"
	}
	return spanText(**l.field)
}

func (s span) String() string {
	if *s.field%time.Minute == 0 {
		return fmt.Sprintf("%dm", int64(s.field.Minutes()))
	}
	return s.field.String()
}

type oids struct{ field *[]string }

func (o oids) set(node *yaml.Node) error {
	if node.Kind != yaml.SequenceNode {
		return expected(node, "a list of dotted identifiers")
	}
	*o.field = nil
	for _, item := range node.Content {
		oid, err := x509.ParseOID(word(item))
		if err != nil {
			return expected(item, "a dotted identifier")
		}
		*o.field = append(*o.field, oid.String())
	}
	return nil
}

func (o oids) String() string {
	quoted := make([]string, len(*o.field))
	for i, oid := range *o.field {
		quoted[i] = strconv.Quote(oid)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

type sunsets struct{ field *[]Sunset }

func (s sunsets) set(node *yaml.Node) error {
	return eachKey(node, func(key, date *yaml.Node) error {
		sunset, ok := parseSunsetKey(word(key))
		if !ok {
			return atLine(key, fmt.Errorf("unknown algorithm %q: expected a digest such as sha1, or a key size such as rsa<2048", key.Value))
		}
		*s.field = slices.DeleteFunc(*s.field, sunset.sameAlgorithm)
		if word(date) == "never" {
			return nil
		}
		var err error
		if sunset.Date, err = ParseTime(date.Value); err != nil {
			return atLine(date, fmt.Errorf("%s: %w", key.Value, err))
		}
		*s.field = append(*s.field, sunset)
		return nil
	})
}

func parseSunsetKey(key string) (Sunset, bool) {
	name, size, sized := strings.Cut(strings.ReplaceAll(key, " ", ""), "<")
	switch algo.Group(algo.Method(name)) {
	case algo.MLDSA, algo.SLHDSA:
		return Sunset{Algorithm: name}, !sized
	case algo.RSA, algo.DSA, algo.ECDSA, algo.Ed25519, algo.Ed448:
		bits, err := strconv.Atoi(size)
		return Sunset{Algorithm: name, BelowBits: bits}, !sized || err == nil && bits > 0
	}
	name = strings.Replace(name, "sha-", "sha", 1)
	return Sunset{Algorithm: name}, !sized && algo.Digest(name).Available()
}

func (s Sunset) sameAlgorithm(other Sunset) bool {
	return s.Algorithm == other.Algorithm && s.BelowBits == other.BelowBits
}

// String lists the sunsets, and as never those of the default policy that were taken out.
func (s sunsets) String() string {
	all := slices.Clone(*s.field)
	for _, inherited := range Default().Algorithms.Sunsets {
		if !slices.ContainsFunc(all, inherited.sameAlgorithm) {
			all = append(all, Sunset{Algorithm: inherited.Algorithm, BelowBits: inherited.BelowBits})
		}
	}
	slices.SortFunc(all, func(a, b Sunset) int {
		return cmp.Or(strings.Compare(a.Algorithm, b.Algorithm), cmp.Compare(a.BelowBits, b.BelowBits))
	})
	var lines strings.Builder
	for _, sunset := range all {
		key := sunset.Algorithm
		date := strings.TrimSuffix(sunset.Date.UTC().Format(time.RFC3339Nano), "T00:00:00Z")
		if sunset.BelowBits > 0 {
			key += "<" + strconv.Itoa(sunset.BelowBits)
		}
		if sunset.Date.IsZero() {
			date = "never"
		}
		fmt.Fprintf(&lines, "\n    %s: %s", key, date)
	}
	return lines.String()
}
