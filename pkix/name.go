package pkix

import (
	"cmp"
	"encoding/hex"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"

	"github.com/pngdsig/pngdsig/internal/ber"
)

const (
	oidCommonName   = "2.5.4.3"
	oidOrganization = "2.5.4.10"
	oidEmailAddress = "1.2.840.113549.1.9.1"
)

var attributeLabels = map[string]string{
	oidCommonName: "CN", "2.5.4.4": "SN", "2.5.4.5": "serialNumber", "2.5.4.6": "C", "2.5.4.7": "L",
	"2.5.4.8": "ST", "2.5.4.9": "street", oidOrganization: "O", "2.5.4.11": "OU", "2.5.4.12": "title",
	"2.5.4.17": "postalCode", "2.5.4.42": "GN", "2.5.4.43": "initials", "2.5.4.46": "dnQualifier",
	"2.5.4.65": "pseudonym", "2.5.4.97": "organizationIdentifier", oidEmailAddress: "emailAddress",
	"0.9.2342.19200300.100.1.1": "UID", "0.9.2342.19200300.100.1.25": "DC",
}

// A Name is a distinguished name.
type Name struct {
	Raw []byte

	rdns [][]attribute
	// key is equal for names that match by RFC 5280, 7.1. It delimits each RDN, so one name lies
	// within another's subtree exactly when the other's key is a prefix of its own.
	key  string
	text string
	// holder is the common name, else the organisation, else the text.
	holder string
	// alias is the first subjectAltName of the certificate whose subject this is.
	alias string
}

type attribute struct{ oid, value string }

// ParseName reads a DER distinguished name.
func ParseName(der []byte) (Name, error) {
	r := newReader(der)
	name := readName(r, "name")
	r.End("name")
	return name, r.Err()
}

func readName(r *ber.Reader, field string) Name {
	element := r.Next(ber.Sequence, field)
	name := Name{Raw: element.Raw}
	const usual = 8 // RDNs
	name.rdns = make([][]attribute, 0, usual)
	keys := make([]string, 0, usual)
	texts := make([]string, 0, usual)
	for rdns := r.Open(element.Body); rdns.More(); {
		rdn, key := readRDN(rdns.Enter(ber.Set, field), field)
		name.rdns = append(name.rdns, rdn)
		keys = append(keys, key)
		texts = append(texts, formatRDN(rdn))
	}
	slices.Reverse(texts) // RFC 4514, 2.1
	name.key = strings.Join(keys, "")
	name.text = shorten(strings.Join(texts, ", "), 2000)
	name.holder = name.text
	for _, oid := range []string{oidOrganization, oidCommonName} {
		for _, value := range name.Values(oid) {
			name.holder = value
		}
	}
	return name
}

func readRDN(set *ber.Reader, field string) (rdn []attribute, key string) {
	keys := make([]string, 0, 1)
	for set.More() {
		pair := set.Enter(ber.Sequence, field)
		oid := pair.OID(field)
		value := pair.Any(field)
		pair.End(field)
		text, isText := value.Text()
		comparable := prepare(text)
		kind := "="
		if !isText {
			text = "#" + hex.EncodeToString(value.Raw)
			comparable = text
			kind = "#"
		}
		rdn = append(rdn, attribute{oid: oid, value: text})
		keys = append(keys, oid+kind+strconv.Itoa(len(comparable))+":"+comparable) // The length delimits the value, whatever it holds.
	}
	slices.Sort(keys)
	return rdn, strings.Join(keys, "+") + "\n"
}

// prepare is the string preparation of RFC 4518, 2, that RFC 5280, 7.1 asks for.
func prepare(text string) string {
	if isPlain(text) {
		return strings.ToLower(text)
	}
	ascii := true
	text = strings.Map(func(c rune) rune {
		ascii = ascii && c <= unicode.MaxASCII
		switch { // RFC 4518, 2.2
		case unicode.IsSpace(c):
			return ' '
		case c > ' ' && c < unicode.MaxASCII:
			return c
		case unicode.In(c, unicode.Cc, unicode.Cf, unicode.Variation_Selector) || c == 0x034f || c == 0x1806 || c == 0xfffc:
			return -1
		}
		return c
	}, text)
	if ascii {
		text = strings.ToLower(text)
	} else {
		text = norm.NFKC.String(cases.Fold().String(norm.NFKC.String(text)))
	}
	return strings.Join(strings.Fields(text), " ") // RFC 4518, 2.6.1
}

// isPlain is true of printable ASCII with single spaces between its words, of which only the case needs preparing.
func isPlain(text string) bool {
	for _, c := range []byte(text) {
		if c < ' ' || c > '~' {
			return false
		}
	}
	return strings.TrimSpace(text) == text && !strings.Contains(text, "  ")
}

var rdnEscaper = strings.NewReplacer(`\`, `\\`, `,`, `\,`, `+`, `\+`, `"`, `\"`)

func formatRDN(rdn []attribute) string {
	parts := make([]string, 0, 1)
	for _, a := range rdn {
		label, known := attributeLabels[a.oid]
		if !known {
			label = a.oid
		}
		parts = append(parts, label+"="+rdnEscaper.Replace(a.value))
	}
	return strings.Join(parts, "+")
}

// Equal reports whether two names match by RFC 5280, 7.1.
func (n Name) Equal(other Name) bool { return n.key == other.key }

// String returns the name, most specific part first, cut off after 2,000 characters.
func (n Name) String() string { return n.text }

// Values returns the values of the attribute with the dotted identifier.
func (n Name) Values(oid string) []string {
	var values []string
	for _, rdn := range n.rdns {
		for _, a := range rdn {
			if a.oid == oid {
				values = append(values, a.value)
			}
		}
	}
	return values
}

// Short returns what people call the holder: the common name, else the organisation, else the whole name.
// For a certificate's empty subject it is the first subjectAltName (RFC 5280, 4.1.2.6).
func (n Name) Short() string { return shorten(cmp.Or(n.holder, n.alias), 100) }

// shorten keeps a name, which a report repeats many times, from swelling it.
func shorten(text string, runes int) string {
	if len(text) <= runes {
		return text
	}
	for at := range text {
		runes--
		if runes < 0 {
			return text[:at] + "…"
		}
	}
	return text
}
