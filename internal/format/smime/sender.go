package smime

import (
	"fmt"
	"io"
	"mime"
	netmail "net/mail"
)

// anyCharset leaves a display name as it stands, so that none keeps an address from being read.
var anyCharset = &mime.WordDecoder{CharsetReader: func(_ string, in io.Reader) (io.Reader, error) { return in, nil }}

// senders returns the address of each author that a From header names (RFC 5322, 3.6.2).
// A header that cannot be read is given whole.
func (m *Message) senders() (addresses []string) {
	h := header{fields: m.Headers}
	for _, value := range h.values("from") {
		list, err := (&netmail.AddressParser{WordDecoder: anyCharset}).ParseList(value)
		if err != nil && value != "" {
			addresses = append(addresses, clip(value))
		}
		for _, author := range list {
			addresses = append(addresses, fmt.Sprintf("%.320s", author.Address))
		}
	}
	return addresses
}
