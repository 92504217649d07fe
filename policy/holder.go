package policy

import (
	"cmp"
	"slices"
	"strings"

	"github.com/pngdsig/pngdsig/pkix"
)

// What a certificate says of itself, whoever vouches for it.

const (
	oidCommonName = "2.5.4.3"
	oidCountry    = "2.5.4.6"
	oidPseudonym  = "2.5.4.65"

	oidQcCompliance = "0.4.0.1862.1.1" // ETSI EN 319 412-5, 4.2.1
	// The policies for qualified certificates under Directive 1999/93/EC (ETSI TS 101 456, 5.2).
	oidQCPWithDevice = "0.4.0.1456.1.1"
	oidQCP           = "0.4.0.1456.1.2"
)

// hasPseudonym is for Regulation (EU) 910/2014, article 32(1)(e). German CAs mark one by ":PN" at the end of the name.
func hasPseudonym(c *pkix.Certificate) bool {
	countries := []string{countryOf(c.Subject), countryOf(c.Issuer)}
	mayBeGerman := slices.Contains(countries, "DE") || cmp.Or(countries...) == ""
	isMarked := slices.ContainsFunc(c.Subject.Values(oidCommonName), func(name string) bool {
		return strings.HasSuffix(strings.ToUpper(strings.Join(strings.Fields(name), "")), ":PN")
	})
	return len(c.Subject.Values(oidPseudonym)) > 0 || isMarked && mayBeGerman
}

func claimsQualified(c *pkix.Certificate) bool {
	return slices.Contains(c.QCStatements, oidQcCompliance) || slices.Contains(c.Policies, oidQCPWithDevice) || slices.Contains(c.Policies, oidQCP)
}

func countryOf(name pkix.Name) string {
	return strings.ToUpper(strings.TrimSpace(cmp.Or(name.Values(oidCountry)...)))
}

// territoryOf names a country as trusted lists do (ETSI TS 119 612, 5.1.5). It is empty unless the name has a code of two letters.
func territoryOf(name pkix.Name) string {
	country := countryOf(name)
	switch {
	case len(country) != 2 || strings.Trim(country, "ABCDEFGHIJKLMNOPQRSTUVWXYZ") != "":
		return ""
	case country == "GR":
		return "EL"
	case country == "GB":
		return "UK"
	}
	return country
}
