package pkix

import (
	"net/netip"
	"net/url"
	"strings"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// formUnreadable stands for alternative names that could not be parsed. No constraint can clear them.
const formUnreadable nameForm = 0xff

var formLabels = map[nameForm]msg.Text{
	formEmail: msg.NameFormEmail, formDNS: msg.NameFormDNS, formDirectory: msg.NameFormDirectory,
	formURI: msg.NameFormURI, formIP: msg.NameFormIP,
}

// constrainedNames lists the names that constraints apply to (RFC 5280, 4.2.1.10).
func (c *Certificate) constrainedNames() []generalName {
	names := append([]generalName(nil), c.altNames...)
	if len(c.Subject.rdns) > 0 {
		names = append(names, directoryName(c.Subject))
	}
	for _, address := range c.Subject.Values(oidEmailAddress) {
		names = append(names, generalName{form: formEmail, value: address})
	}
	return names
}

// checkNames applies one CA's name constraints to a certificate below it (RFC 5280, 6.1.3 b and c).
// Applying each CA's in turn equals the intersection and union of 6.1.4 g.
func (v *Validator) checkNames(c, ca *Certificate) error {
	permitted := ca.constraints.permitted
	excluded := ca.constraints.excluded
	if len(permitted)+len(excluded) == 0 {
		return nil
	}
	names := c.constrainedNames()
	if !v.step(len(names) * (len(permitted) + len(excluded))) {
		return v.exhausted
	}
	for _, name := range names {
		constrained, inside, decided := name.among(permitted)
		_, isExcluded, alsoDecided := name.among(excluded)
		switch {
		case !decided || !alsoDecided:
			return msg.Error(msg.CertificateNameUncheckable(ca.Subject.Short()))
		case isExcluded:
			return msg.Error(msg.CertificateNameExcluded(formLabels[name.form], ca.Subject.Short()))
		case constrained && !inside:
			return msg.Error(msg.CertificateNameNotPermitted(formLabels[name.form], ca.Subject.Short()))
		}
	}
	return nil
}

// among reports whether any subtree has the name's form, whether one holds it, and whether that could be told.
func (n generalName) among(subtrees []generalName) (constrained, inside, decided bool) {
	decided = n.form != formUnreadable
	for _, base := range subtrees {
		if base.form == n.form {
			within, ok := n.within(base.value)
			constrained = true
			inside = inside || within
			decided = decided && ok
		}
	}
	return constrained, inside, decided
}

func (n generalName) within(base string) (within, ok bool) {
	switch n.form {
	case formDirectory:
		return strings.HasPrefix(n.value, base), true
	case formDNS:
		return base == "" || hostWithin(n.value, base) || hostWithin(n.value, "."+base), true
	case formEmail:
		at := strings.LastIndexByte(n.value, '@')
		if at < 0 {
			return false, false
		}
		if baseAt := strings.LastIndexByte(base, '@'); baseAt >= 0 {
			return n.value[:at] == base[:baseAt] && hostWithin(n.value[at+1:], base[baseAt+1:]), true
		}
		return hostWithin(n.value[at+1:], base), true
	case formURI:
		uri, err := url.Parse(n.value)
		if err != nil || uri.Hostname() == "" {
			return false, false
		}
		_, err = netip.ParseAddr(uri.Hostname()) // The host must be a domain name.
		return hostWithin(uri.Hostname(), base), err != nil
	case formIP:
		return addressWithin(n.value, base), len(n.value) == 4 || len(n.value) == 16
	}
	return false, false
}

// hostWithin matches one host exactly, or with a leading dot every host below a domain.
func hostWithin(host, base string) bool {
	host = strings.ToLower(strings.TrimSuffix(host, "."))
	base = strings.ToLower(strings.TrimSuffix(base, "."))
	if base == "" || base[0] == '.' {
		return strings.HasSuffix(host, base)
	}
	return host == base
}

func addressWithin(address, base string) bool {
	if len(base) != 2*len(address) {
		return false
	}
	for i := range len(address) {
		if (address[i]^base[i])&base[len(address)+i] != 0 {
			return false
		}
	}
	return true
}
