package web

import (
	"context"
	"net/netip"
	"slices"
	"strings"
	"syscall"

	"github.com/pngdsig/pngdsig/internal/msg"
)

// A PrivateAddressError is the refusal to reach an address that is not public.
type PrivateAddressError struct{ Address string }

func (e *PrivateAddressError) Error() string { return e.Wording().String() }

// Wording is the error as a text of the catalogue.
func (e *PrivateAddressError) Wording() msg.Text { return msg.WebPrivateAddress(e.Address) }

// special are the ranges that are not global though netip takes them for it (RFC 6890).
var special = []netip.Prefix{
	netip.MustParsePrefix("0.0.0.0/8"),
	netip.MustParsePrefix("100.64.0.0/10"),
	netip.MustParsePrefix("192.0.0.0/24"),
	netip.MustParsePrefix("198.18.0.0/15"),
	netip.MustParsePrefix("240.0.0.0/4"),
	netip.MustParsePrefix("::/96"),
	netip.MustParsePrefix("64:ff9b:1::/48"),
	netip.MustParsePrefix("2001::/32"),
	netip.MustParsePrefix("fec0::/10"),
}

var (
	nat64     = netip.MustParsePrefix("64:ff9b::/96")
	sixToFour = netip.MustParsePrefix("2002::/16")
)

// checkAddress refuses all but public addresses, in whatever IPv6 dress.
func checkAddress(given netip.Addr) error {
	address := given.WithZone("").Unmap()
	if bytes := address.As16(); nat64.Contains(address) {
		address = netip.AddrFrom4([4]byte(bytes[12:]))
	} else if sixToFour.Contains(address) {
		address = netip.AddrFrom4([4]byte(bytes[2:6]))
	}
	if !address.IsGlobalUnicast() || address.IsPrivate() || slices.ContainsFunc(special, func(p netip.Prefix) bool { return p.Contains(address) }) {
		return &PrivateAddressError{Address: given.String()}
	}
	return nil
}

// guardDial runs for each connection, after DNS and so after each redirect.
func guardDial(_, address string, _ syscall.RawConn) error {
	endpoint, err := netip.ParseAddrPort(address)
	if err != nil {
		return msg.Wrap(msg.WebAddressUncheckable, err)
	}
	return checkAddress(endpoint.Addr())
}

// checkProxiedHost does what can be done where a proxy makes the connection. A name that does not
// resolve here is left to the proxy, unless it can only be a local one.
func (c *Client) checkProxiedHost(ctx context.Context, host string) error {
	address, err := netip.ParseAddr(host)
	if err == nil {
		return checkAddress(address)
	}
	labels := strings.Split(strings.ToLower(strings.TrimSuffix(host, ".")), ".")
	top := labels[len(labels)-1]
	// A top label that begins with a digit is an address in some other notation.
	if len(labels) == 1 || top == "" || top[0] <= '9' || slices.Contains([]string{"localhost", "local", "internal", "arpa"}, top) {
		return &PrivateAddressError{Address: host}
	}
	addresses, _ := c.lookup(ctx, "ip", host)
	for _, address := range addresses {
		if err := checkAddress(address); err != nil {
			return err
		}
	}
	return nil
}
